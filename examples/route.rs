//! Prints the streets of a route: `cargo run --example route -- city.way 8.69,49.41 8.47,49.49`.

use wayfile::{Database, Place};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, from, to] = &arguments[..] else { return Err("give DB FROM TO".into()) };

    let mut query = Database::open(path)?.query();
    let Some(route) = query.route(from.parse::<Place>()?, to.parse::<Place>()?)? else {
        return Err("there is no route".into());
    };
    println!("cost {}, from {} pages", route.cost(), query.last_io().total().pages_read);
    for street in query.details(&route)?.legs.chunk_by(|a, b| a.name == b.name) {
        println!("  {} ({} edges)", street[0].name, street.len());
    }
    Ok(())
}
