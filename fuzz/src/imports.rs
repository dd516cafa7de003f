//! Takes an input all the way into a database, which must then be sound.

use std::path::Path;
use std::sync::LazyLock;

use wayfile::import::PlaceFile;
use wayfile::{
    BuildOptions, Cost, Database, Edge, ErrorKind, Import, Loader, Picture, Point, Result,
    WriteOptions, Writer,
};

use crate::{file, scratch};

fn build_options() -> BuildOptions {
    BuildOptions::new().threads(1).memory(16 << 20).fragment_size(8).overwrite(true)
}

/// No input may make a file that the library itself then calls damaged.
#[track_caller]
fn sound<T>(outcome: Result<T>) -> Option<T> {
    outcome.inspect_err(|error| assert_ne!(error.kind(), ErrorKind::Damaged, "{error}")).ok()
}

fn check(path: &Path) -> Database {
    let database = Database::open(path).unwrap();
    let problems = database.check().unwrap();
    assert!(problems.is_empty(), "{problems:?}");
    database
}

/// Builds a database and, if that succeeds, checks and uses it.
pub fn import(import: &Import) {
    let path = scratch("built.way");
    if sound(import.build(&path, &build_options())).is_none() {
        return;
    }
    let database = check(&path);
    let nodes: Vec<_> = database.nodes().map(Result::unwrap).collect();
    let (Some(first), Some(last)) = (nodes.first(), nodes.last()) else { return };
    let mut query = database.query();
    if let Some(route) = query.route(&first.id, &last.id).unwrap() {
        query.details(&route).unwrap();
    }
    if let Some((from, to)) = first.position.zip(last.position) {
        sound(query.route(Point::new(from.x, to.y), to));
        sound(database.draw(&Picture::new().width(600), std::io::sink()));
    }
}

/// A grid of three by three nodes, 1 to 9, a thousandth of a degree apart. Edge `n` has bend `100 + n`.
static TOWN: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let path = scratch("town.way");
    let mut loader = Loader::new(&path, &build_options()).unwrap();
    loader.add_metric("time").unwrap();
    loader.set_unit("time", "s").unwrap();
    let at = |node: i64, aside: f64| {
        let [x, y] = [(node - 1) % 3, (node - 1) / 3].map(|steps| steps as f64 / 1000.0 + aside);
        Point::new(x, y)
    };
    (1..=9).for_each(|node| loader.add_node(node, Some(at(node, 0.0))).unwrap());
    let across = (1..=9).filter(|node| node % 3 > 0).map(|node| (node, node + 1));
    for (id, (from, to)) in (1_i64..).zip(across.chain((1..=6).map(|node| (node, node + 3)))) {
        let (bend, bend_id, cost) = ([at(from, 0.0002)], [100 + id], Some(Cost::from(20)));
        let edge = Edge::new(from, to).costs(cost, cost.filter(|_| id % 5 > 0));
        loader.add_edge(edge.shape(&bend).shape_ids(&bend_id)).unwrap();
    }
    loader.finish().unwrap();
    std::fs::read(path).unwrap()
});

/// Changes a copy of a small town and, if that succeeds, commits and checks it.
pub fn with_writer(change: impl FnOnce(&mut Writer) -> Result<()>) -> Option<Database> {
    let path = file("changed.way", &TOWN);
    let mut writer = WriteOptions::new().threads(1).memory(16 << 20).open(&path).unwrap();
    sound(change(&mut writer).and_then(|()| writer.commit())).map(|_| check(&path))
}

/// Puts a file's places into the small town.
pub fn read_places(places: &PlaceFile) {
    let changed = with_writer(|writer| {
        let mut editor = writer.edit_places("shops")?;
        places.read_into(&mut editor)?;
        editor.finish().map(drop)
    });
    changed.map(|database| sound(database.query().nearest("shops", 5, 3)));
}
