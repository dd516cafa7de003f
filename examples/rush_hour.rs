//! Shows how a route, and the nearest places, depend on the time of day.

use wayfile::{Time, When};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let mut query = wayfile::sample::village(folder.path().join("village.way"))?.query();

    for time in ["06:00", "08:00"] {
        query.set_when(Some(When::Depart(time.parse::<Time>()?)))?;
        let route = query.route("mill", "station")?.ok_or("there is no route")?;
        for (node, time) in route.nodes().zip(route.times()) {
            println!("{time} {node}");
        }
        for well in query.nearest("wells", "station", 1)? {
            println!("from the station, {} is {} s away\n", well.name, well.cost);
        }
    }
    Ok(())
}
