//! Places between nodes, coordinates and turn rules, against brute force.

#[cfg(feature = "import")]
mod islands;
mod mid_edge;
mod snapping;
mod turn_rules;

use wayfile::{Database, Method, Query, QueryOptions};

fn every_method(database: &Database) -> [Query; 4] {
    [Method::Auto, Method::Dijkstra, Method::Astar, Method::Recompute]
        .map(|method| database.query_with(&QueryOptions::new().method(method)).unwrap())
}
