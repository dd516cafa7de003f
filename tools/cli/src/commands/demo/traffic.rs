//! The demo's rush hour.

use wayfile::{Time, TrafficOptions, TravelTimes, When, Writer};

use super::steps::{Line, Tour};
use crate::failure::Failure;
use crate::itinerary::{metric_named, spoken};

/// Hours of the day, with the km/h on the bridge then.
const SPEEDS: [(u32, f64); 3] = [(6, 70.0), (8, 4.0), (10, 70.0)];

/// Jams the bridge of the fastest route in the morning, and asks when to leave for work.
pub fn rush_hour(tour: &Tour) -> Line {
    let closed = || Failure::Usage("the demo's route is closed".into());
    let mut query = tour.open()?.query();
    let usual = query.route_via(&tour.stops())?.ok_or_else(closed)?;
    let mut writer = Writer::open(&tour.path)?;
    let mut load = writer.load_traffic(&TrafficOptions::new())?;
    for leg in query.details(&usual)?.legs.into_iter().filter(|leg| leg.name.contains("Bridge")) {
        let add = |times: TravelTimes, (hour, speed)| times.speed(Time::of_day(3600 * hour), speed);
        load.add(&SPEEDS.into_iter().fold(TravelTimes::edge(leg.edge), add))?;
    }
    load.finish()?;
    writer.commit()?;

    let database = tour.open()?;
    let mut query = database.query();
    query.set_when(Some(When::Arrive(Time::of_day(8 * 3600))))?;
    let route = query.route_via(&tour.stops())?.ok_or_else(closed)?;
    let (io, departure) = (query.last_io(), route.departure().ok_or_else(closed)?);
    let time = spoken(metric_named(&database.info(), None), route.cost());
    Ok((format!("{time} round a jam: leave at {departure:.0} to arrive by 08:00"), io))
}
