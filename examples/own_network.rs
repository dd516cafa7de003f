//! Builds a database from a host's own data, here the aisles of a warehouse, and asks for a table.

use wayfile::{BatchOptions, BuildOptions, Coordinates, Database, Edge, Loader, Place, Point};

const SIDE: u32 = 40;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("warehouse.way");

    let mut loader = Loader::new(&path, &BuildOptions::new())?;
    loader.set_coordinates(Coordinates::Planar)?;
    for node in 0..SIDE * SIDE {
        let (aisle, bay) = (node / SIDE, node % SIDE);
        loader.add_node(node, Some(Point::new(f64::from(3 * aisle), f64::from(bay))))?;
        if bay > 0 {
            loader.add_edge(Edge::new(node - 1, node).two_way(1))?;
        }
        // The aisles meet only at their ends.
        if aisle > 0 && (bay == 0 || bay == SIDE - 1) {
            loader.add_edge(Edge::new(node - SIDE, node).two_way(3))?;
        }
    }
    loader.finish()?;

    let picks = [Place::node(0), Place::point(30.0, 12.5), Place::point(93.0, 31.0)];
    let table = Database::open(&path)?.query().table(&picks, &picks, &BatchOptions::new())?;
    for source in table.sources() {
        let costs: Vec<String> = table.row(source).flatten().map(|it| it.to_string()).collect();
        println!("from {}: {}", picks[source], costs.join(", "));
    }
    Ok(())
}
