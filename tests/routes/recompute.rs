//! When private matrices are computed, and when a query is refused for want of them.

use fastrand::Rng;
use wayfile::{
    BatchOptions, BuildOptions, Constraints, ErrorKind, Method, NewPlace, Place, Query,
    QueryOptions, ReachOptions, RoadKinds, Trip, Writer,
};

use crate::support::Built;
use crate::support::model::Model;

const SIDE: usize = 40;

/// A grid with no road of any kind, and the place set `shops`.
pub fn town() -> Built {
    let built =
        Model::grid(&mut Rng::with_seed(1), SIDE).build(&BuildOptions::new().fragment_size(200));
    let mut writer = Writer::open(&built.path).unwrap();
    let mut shops = writer.edit_places("shops").unwrap();
    for node in [700, 1599] {
        shops.put(&NewPlace::new(node, node)).unwrap();
    }
    shops.finish().unwrap();
    writer.commit().unwrap();
    built
}

pub fn trips(count: usize) -> Vec<Trip> {
    let (rng, nodes) = (&mut Rng::with_seed(2), (SIDE * SIDE) as i64);
    (0..count).map(|_| Trip::new(rng.i64(0..nodes), rng.i64(0..nodes))).collect()
}

fn counter(query: &Query, name: &str) -> u64 {
    query.counters().into_iter().find(|counter| counter.0 == name).unwrap().1
}

#[test]
fn avoiding_a_kind_that_no_road_has_reads_what_a_plain_query_reads() {
    let built = town();
    let [plain, avoiding] = [RoadKinds::NONE, RoadKinds::FERRY | RoadKinds::TOLL].map(|kinds| {
        let options = QueryOptions::new().constraints(Constraints::new().avoid(kinds));
        let mut query = built.open().query_with(&options).unwrap();
        let cost = query.cost(0, 1599).unwrap();
        (cost, query.last_io().total(), counter(&query, "settled"))
    });
    assert_eq!(avoiding, plain);
    assert_eq!(avoiding.2, 0);
}

#[test]
fn every_query_refuses_recompute_if_the_matrices_do_not_fit() {
    let built = town();
    let options = QueryOptions::new().constraints(Constraints::new().max_edge_cost(900));
    let cramped = options.clone().method(Method::Recompute).search_memory(10_000);
    let (stops, all) = ([Place::from(0), Place::from(1599)], BatchOptions::new());
    type Question<'a> = &'a dyn Fn(&mut Query) -> wayfile::Result<()>;
    let questions: [Question<'_>; 5] = [
        &|query| query.cost(0, 1599).map(drop),
        &|query| query.batch(&trips(3), &all).map(drop),
        &|query| query.table(&stops, &stops, &all).map(drop),
        &|query| query.reach(0, 500, &ReachOptions::new()).map(drop),
        &|query| query.nearest("shops", 699, 1).map(drop),
    ];
    for question in questions {
        let error = question(&mut built.open().query_with(&cramped).unwrap()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(error.message().contains("private matrices"), "{error}");

        let mut roomy =
            built.open().query_with(&options.clone().method(Method::Recompute)).unwrap();
        question(&mut roomy).unwrap();
        assert_eq!(counter(&roomy, "settled"), 0);
    }
}

#[test]
fn diskcp_does_the_same_work_under_constraints_on_any_number_of_threads() {
    let (built, trips) = (town(), trips(64));
    let options = QueryOptions::new().method(Method::Diskcp);
    let options = options.constraints(Constraints::new().max_edge_cost(950));
    let by_batch = |threads: usize| {
        let mut query = built.open().query_with(&options).unwrap();
        query.batch(&trips, &BatchOptions::new().threads(threads)).unwrap();
        query.counters()
    };
    let alone = by_batch(1);
    assert_eq!(by_batch(4), alone);

    // The host's own threads all ask at once, and all but one wait for the matrices.
    let query = built.open().query_with(&options).unwrap();
    let mut queries = vec![query; 4];
    std::thread::scope(|scope| {
        for (query, trips) in queries.iter_mut().zip(trips.chunks(16)) {
            scope.spawn(|| trips.iter().for_each(|trip| _ = query.cost_via(trip.stops()).unwrap()));
        }
    });
    for (name, count) in alone {
        assert_eq!(queries.iter().map(|query| counter(query, name)).sum::<u64>(), count, "{name}");
    }
}
