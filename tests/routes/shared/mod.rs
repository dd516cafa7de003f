//! The shared-execution methods for batches, against an independent search.

mod caches;
mod cases;
mod random;
#[cfg(feature = "import")]
mod taxi;

use wayfile::{Answer, Method, Query, QueryOptions};

use crate::support::Built;

const EXACT: [Method; 5] = [
    Method::StraightLine,
    Method::OneToMany,
    Method::GlobalCache,
    Method::Zigzag,
    Method::SearchSpace,
];

fn methods() -> impl Iterator<Item = Method> {
    EXACT.into_iter().chain([Method::Region, Method::Group])
}

fn query(built: &Built, method: Method) -> Query {
    built.open().query_with(&QueryOptions::new().method(method)).unwrap()
}

fn counter(query: &Query, name: &str) -> u64 {
    query.counters().into_iter().find(|counter| counter.0 == name).map_or(0, |counter| counter.1)
}

/// Asserts what a method promises of an answer, given the least cost and `region`'s bound.
#[track_caller]
fn assert_promise(
    method: Method,
    error: f64,
    answer: &Answer,
    least: Option<f64>,
    trip: &dyn std::fmt::Debug,
) {
    let cost = answer.cost().map(|cost| cost.as_f64());
    let keeps = match (cost, least) {
        (Some(cost), Some(least)) if answer.is_approximate() => match method {
            Method::Region => least <= cost && cost <= least * (1.0 + error),
            Method::Group => least <= cost,
            _ => false,
        },
        _ => cost == least && answer.error().is_none(),
    };
    assert!(keeps, "{method}, {trip:?}: {answer:?}, and the least is {least:?}");
}
