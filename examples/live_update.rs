//! Closes a road while another thread goes on asking the commit that it opened.

use wayfile::{Action, Change, Database, Writer, sample::City};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, city) = (tempfile::tempdir()?, City::new());
    let path = folder.path().join("city.way");
    city.build(&path)?;

    let (database, home, work) = (Database::open(&path)?, city.home(), city.work());
    let route = database.query().route(home, work)?.ok_or("there is no route")?;
    let middle = route.edges().nth(route.edges().len() / 2).ok_or("the route is empty")?;

    let mut query = database.query();
    let reader = std::thread::spawn(move || query.cost(home, work));

    let mut writer = Writer::open(&path)?;
    writer.change(&Change::edge(&middle).both(Action::Close))?;
    println!("closing edge {middle} wrote {} pages", writer.commit()?.pages_written);

    let before = reader.join().map_err(|_| "the reader failed")??;
    let after = database.latest()?.query().cost(home, work)?;
    for (commit, cost) in [("old", before), ("new", after)] {
        println!("the {commit} commit: {} s", cost.ok_or("there is no route")?);
    }
    Ok(())
}
