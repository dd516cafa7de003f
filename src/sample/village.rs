//! A network small enough to check by eye.

use std::path::Path;

use crate::build::{BuildOptions, Edge, Loader};
use crate::database::Database;
use crate::error::{Error, Result};
use crate::graph::{Cost, Place, Point, RoadKinds, Time};
use crate::places::NewPlace;
use crate::traffic::{TrafficOptions, TravelTimes};
use crate::write::Writer;

/// Writes a new database of a synthetic village, and opens it. The examples of this reference use it.
///
/// ```text
///       ┌─── 1 ─── church ─── 2 ───┐
///     mill                      station
///       └─── 3 ──── farm ──── 4 ──>┘
/// ```
///
/// | edge | name | `time` | `distance` | |
/// |---|---|---|---|---|
/// | 1 | Mill Lane | 60 s | 600 m | |
/// | 2 | Bridge Street | 50 s | 800 m | a toll road, which takes up to 200 s around 08:00 |
/// | 3 | Farm Track | 80 s | 700 m | |
/// | 4 | Station Road | 90 s | 900 m | one-way |
///
/// The place set `wells` has `old` at the church, and `new` halfway along edge 3.
///
/// ```
/// let folder = tempfile::tempdir().unwrap();
/// let database = wayfile::sample::village(folder.path().join("village.way"))?;
/// assert_eq!(database.info().nodes, 4);
/// # Ok::<(), wayfile::Error>(())
/// ```
pub fn village(path: impl AsRef<Path>) -> Result<Database> {
    let path = path.as_ref();
    build_roads(path)?;
    let mut writer = Writer::open(path)?;

    let mut traffic = writer.load_traffic(&TrafficOptions::new())?;
    let at = |hour: u32| Time::of_day(hour * 3600);
    traffic.add(&TravelTimes::edge(2).seconds(at(7), 50).seconds(at(8), 200).seconds(at(9), 50))?;
    traffic.finish()?;

    let mut wells = writer.edit_places("wells")?;
    wells.put(&NewPlace::new("old", "church").name("Old Well"))?;
    wells.put(&NewPlace::new("new", Place::on_edge(3, 0.5)).name("New Well"))?;
    wells.finish()?;

    writer.commit()?;
    Database::open(path)
}

/// The [`village`] in a temporary file, for the examples. Dropping the path deletes the file.
#[doc(hidden)]
pub fn temporary_village() -> Result<(Database, tempfile::TempPath)> {
    let file = tempfile::Builder::new().make(|path| village(path).map_err(std::io::Error::other));
    Ok(file.map_err(|error| Error::io("create a temporary file", error))?.into_parts())
}

fn build_roads(path: &Path) -> Result<()> {
    let mut loader = Loader::new(path, &BuildOptions::new())?;
    super::declare(&mut loader)?;
    for (node, x, y) in [
        ("mill", -30.0, 45.0),
        ("church", -29.994, 45.003),
        ("farm", -29.993, 44.996),
        ("station", -29.985, 45.0),
    ] {
        loader.add_node(node, Some(Point::new(x, y)))?;
    }
    let road = |id: u32, [from, to]: [&str; 2], name| Edge::new(from, to).id(id).name(name);
    for (mut edge, costs, is_two_way) in [
        (road(1, ["mill", "church"], "Mill Lane"), [60, 600], true),
        (road(2, ["church", "station"], "Bridge Street").kinds(RoadKinds::TOLL), [50, 800], true),
        (road(3, ["mill", "farm"], "Farm Track"), [80, 700], true),
        (road(4, ["farm", "station"], "Station Road"), [90, 900], false),
    ] {
        for cost in costs.map(Cost::from) {
            edge = edge.costs(Some(cost), is_two_way.then_some(cost));
        }
        loader.add_edge(edge)?;
    }
    loader.finish().map(drop)
}
