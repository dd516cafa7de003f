//! The demo's lines for `batch`, `table` and `reach`.

use wayfile::{Answer, BatchOptions, Cost, Database, Place, Trip};

use super::steps::{Line, Tour};
use crate::itinerary::spoken;
use crate::output::{counted, grouped};

const REACH_SECONDS: u64 = 180;

/// Junctions all over the city. A large prime as the `stride` scatters them.
fn junctions(database: &Database, count: u64, stride: u64) -> Vec<Place> {
    let nodes = database.info().nodes;
    (0..count).map(|index| Place::node(index * stride % nodes + 1)).collect()
}

fn longest(database: &Database, costs: impl Iterator<Item = Option<Cost>>) -> String {
    spoken(&database.info().metrics[0], costs.flatten().max().unwrap_or_default())
}

pub fn batch(tour: &Tour) -> Line {
    let database = tour.open()?;
    let [starts, ends] = [7919, 104_729].map(|stride| junctions(&database, 5000, stride));
    let trips: Vec<Trip> =
        starts.iter().zip(ends.iter().rev()).map(|(from, to)| Trip::new(from, to)).collect();
    let mut query = database.query();
    let answers = query.batch(&trips, &BatchOptions::new().threads(1))?;
    let longest = longest(&database, answers.iter().map(Answer::cost));
    Ok((
        format!("{}, the longest {longest}", counted(answers.len() as u64, "trip")),
        query.last_io(),
    ))
}

pub fn table(tour: &Tour) -> Line {
    let database = tour.open()?;
    let (places, mut query) = (junctions(&database, 200, 7919), database.query());
    let table = query.table(&places, &places, &BatchOptions::new().threads(1))?;
    let (cells, longest) = (grouped(table.costs().len() as u64), longest(&database, table.costs()));
    Ok((
        format!("{cells} times among {} junctions, up to {longest}", places.len()),
        query.last_io(),
    ))
}

pub fn reach(tour: &Tour) -> Line {
    let mut query = tour.open()?.query();
    let nodes =
        query.reach(tour.city.home(), REACH_SECONDS, &wayfile::ReachOptions::new())?.nodes().len()
            as u64;
    Ok((
        format!("{} within {} min of home", counted(nodes, "junction"), REACH_SECONDS / 60),
        query.last_io(),
    ))
}
