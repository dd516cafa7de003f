//! The demo's line for the shared-execution methods.

use wayfile::{Answer, BatchOptions, Method, Point, QueryOptions, Trip};

use super::steps::{Line, Tour};

/// The neighbours lie on a square of so many points a side, this many degrees apart.
const SIDE: u32 = 6;
const STEP: f64 = 0.0002;

pub fn group(tour: &Tour) -> Line {
    let near = |point: Point, number: u32| {
        let [east, north] = [number % SIDE, number / SIDE].map(|steps| f64::from(steps) * STEP);
        Point::new(point.x + east, point.y + north)
    };
    let trip = |number| Trip::new(near(tour.city.home(), number), near(tour.city.work(), number));
    let trips: Vec<Trip> = (0..SIDE * SIDE).map(trip).collect();
    let (database, options) = (tour.open()?, BatchOptions::new().threads(1));
    let mut query = database.query_with(&QueryOptions::new().method(Method::Group))?;
    let answers = [query.batch(&trips, &options)?, database.query().batch(&trips, &options)?];
    let [total, least] = answers.map(|answers| {
        answers.iter().filter_map(Answer::cost).map(|cost| cost.as_f64()).sum::<f64>()
    });
    let searches = query.counters().into_iter().find(|counter| counter.0 == "searches");
    let (searches, excess) = (searches.unwrap_or_default().1, 100.0 * (total / least - 1.0));
    let trips = trips.len();
    Ok((
        format!("{trips} neighbours' trips in {searches} searches, {excess:.1}% over the best"),
        query.last_io(),
    ))
}
