//! Routes through traffic.

mod cases;
mod daylight_saving;
mod exact;
#[cfg(feature = "import")]
pub mod manhattan;
pub mod oracle;
mod storage;
#[cfg(feature = "import")]
mod tables;
mod times;

use wayfile::{
    Cost, Database, Method, Query, QueryOptions, Time, TrafficOptions, TrafficReport, TravelTimes,
    When, Writer,
};

use crate::support::Built;

const METHODS: [Method; 5] =
    [Method::Auto, Method::Dijkstra, Method::Astar, Method::UTdfp, Method::BTdfp];

fn time(text: &str) -> Time {
    text.parse().unwrap()
}

fn depart(text: &str) -> Option<When> {
    Some(When::Depart(time(text)))
}

/// Adds points in the notation `08:00=600, 08:30=1800`.
fn with_points(times: TravelTimes, points: &str) -> TravelTimes {
    let points = points.split(", ").map(|point| point.split_once('=').unwrap());
    points.fold(times, |times, (at, seconds)| {
        times.seconds(time(at), seconds.parse::<wayfile::Cost>().unwrap())
    })
}

/// Loads profiles that must all match a road, with every index.
fn load(
    built: &Built,
    options: &TrafficOptions,
    profiles: impl IntoIterator<Item = TravelTimes>,
) -> wayfile::Result<TrafficReport> {
    let mut writer = Writer::open(&built.path)?;
    let mut load = writer.load_traffic(options)?;
    for times in profiles {
        assert!(load.add(&times)?, "{times:?}");
    }
    let report = load.finish()?;
    writer.build_labels(&writer.metrics()[0])?;
    writer.commit().map(|_| report)
}

fn queries(database: &Database, options: &QueryOptions) -> Vec<Query> {
    let query = |&method| database.query_with(&options.clone().method(method)).unwrap();
    METHODS.iter().map(query).collect()
}

/// The seconds from one place to another, on which all methods must agree.
fn seconds(built: &Built, when: Option<When>, stops: &[&str]) -> Option<f64> {
    let stops: Vec<_> = stops.iter().map(|stop| stop.parse().unwrap()).collect();
    let answer = |mut query: Query| {
        query.set_when(when).unwrap();
        let cost = query.cost_via(&stops).unwrap();
        assert_eq!(query.route_via(&stops).unwrap().map(|route| route.cost()), cost);
        cost
    };
    let costs: Vec<_> =
        queries(&built.open(), &QueryOptions::new()).into_iter().map(answer).collect();
    assert!(costs.iter().all(|&cost| cost == costs[0]), "{costs:?}");
    costs[0].map(Cost::as_f64)
}
