//! What the caches answer, how large they grow, and how long they last.

use fastrand::Rng;
use wayfile::{
    Action, BatchOptions, BuildOptions, Change, Constraints, Method, Place, Query, Trip,
};

use super::{counter, query};
use crate::support::model::Model;
use crate::support::{Built, whole};

const LOCAL: [Method; 2] = [Method::Zigzag, Method::SearchSpace];

/// The costs of a batch, and how many searches it took.
fn ask(query: &mut Query, trips: &[Trip], options: &BatchOptions) -> (Vec<Option<u64>>, u64) {
    let before = counter(query, "searches");
    let costs =
        query.batch(trips, options).unwrap().iter().map(|answer| whole(answer.cost())).collect();
    (costs, counter(query, "searches") - before)
}

/// Ten by ten nodes. The first row costs 10 an edge eastwards and 20 westwards, and the rest 100.
fn avenue() -> Built {
    let mut model = Model::grid(&mut Rng::with_seed(1), 10);
    for road in &mut model.roads {
        road.costs = if road.ends[1] < 10 { [10, 20] } else { [100; 2] }.map(Some);
    }
    model.build(&BuildOptions::new())
}

#[test]
fn the_longest_trip_goes_first_and_answers_those_along_it() {
    let trips =
        [Trip::new(2, 5), Trip::new(Place::on_edge(3, 0.5), 7), Trip::new(1, 8), Trip::new(0, 9)];
    let mut query = query(&avenue(), Method::SearchSpace);
    assert_eq!(
        ask(&mut query, &trips, &BatchOptions::new()),
        ([30, 55, 70, 90].map(Some).into(), 1)
    );
    assert_eq!(counter(&query, "cache_hits"), 3);
}

#[test]
fn a_cached_path_answers_only_forwards() {
    let mut query = query(&avenue(), Method::GlobalCache);
    let trips = [Trip::new(0, 9), Trip::new(2, 5), Trip::new(5, 2)];
    assert_eq!(ask(&mut query, &trips, &BatchOptions::new()), ([90, 30, 60].map(Some).into(), 2));
}

#[test]
fn caches_last_until_the_weights_change() {
    let (built, options) = (avenue(), &BatchOptions::new());
    for method in LOCAL.into_iter().chain([Method::GlobalCache]) {
        let (mut query, part) = (query(&built, method), &[Trip::new(2, 5)]);
        assert_eq!(ask(&mut query, &[Trip::new(0, 9)], options), (vec![Some(90)], 1));
        assert_eq!(ask(&mut query, part, options), (vec![Some(30)], 0), "{method}");
        let mut clone = query.clone();
        let slower = Change::between(3, 4).forward(Action::Scale(3.0));
        query.set_constraints(&Constraints::new().what_if(slower)).unwrap();
        assert_eq!(ask(&mut query, part, options), (vec![Some(50)], 1), "{method}");
        assert_eq!(ask(&mut clone, part, options), (vec![Some(30)], 0), "{method}");
    }
}

#[test]
fn caches_keep_to_their_size() {
    let (rng, options) = (&mut Rng::with_seed(2), BatchOptions::new().threads(1));
    let built = Model::grid(rng, 20).build(&BuildOptions::new());
    let trips: Vec<Trip> = (0..1500).map(|_| Trip::new(rng.i64(0..400), rng.i64(0..400))).collect();
    let mut global = query(&built, Method::GlobalCache);
    let (costs, _) = ask(&mut global, &trips, &options.clone().cache_size(20_000));
    assert!((15_000..=20_000).contains(&counter(&global, "cache_bytes")));

    for method in LOCAL {
        let searches = [0, 20_000, 64 << 20].map(|size| {
            let (mut query, options) = (query(&built, method), options.clone().cache_size(size));
            let first = ask(&mut query, &trips, &options);
            assert!(counter(&query, "cache_bytes") <= size * counter(&query, "subsets"));
            let second = ask(&mut query, &trips, &options);
            assert!(first.0 == costs && second.0 == costs);
            [first.1, second.1]
        });
        let [none, small, large] = searches;
        assert!(none[0] == none[1] && large[0] < none[0], "{method}: {searches:?}");
        // What is kept has the limit too, so a small one holds only part of the first batch.
        assert!(large[1] < large[0] / 10 && small[1] > small[0] / 2, "{method}: {searches:?}");
    }
}
