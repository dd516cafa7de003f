//! Place sets, the nearest places and cells, against brute force.

mod brute;
mod cells;
mod exact;
#[cfg(feature = "import")]
mod real;
mod sets;
mod timed;

use std::path::Path;

use wayfile::{Database, Method, Neighbour, NewPlace, Place, Query, QueryOptions, Writer};

const SET: &str = "shops";

const EXACT: [Method; 5] =
    [Method::Auto, Method::Cells, Method::Expansion, Method::Astar, Method::Recompute];

fn ask(database: &Database, method: Method) -> Query {
    database.query_with(&QueryOptions::new().method(method)).unwrap()
}

/// Commits places written as `id=place`, with spaces between them.
fn put(path: &Path, set: &str, places: &str) {
    let mut writer = Writer::open(path).unwrap();
    let mut editor = writer.edit_places(set).unwrap();
    for (id, at) in places.split_whitespace().map(|place| place.split_once('=').unwrap()) {
        editor.put(&NewPlace::new(id, at.parse::<Place>().unwrap())).unwrap();
    }
    editor.finish().unwrap();
    writer.commit().unwrap();
}

/// Answers as `id:cost`, with spaces between them.
fn shown(found: &[Neighbour]) -> String {
    found.iter().map(|place| format!("{}:{}", place.id, place.cost)).collect::<Vec<_>>().join(" ")
}
