use fastrand::Rng;
use wayfile::{
    Answer, BatchOptions, BuildOptions, Constraints, ErrorKind, Method, OpenOptions, Place,
    QueryOptions, Status, Trip,
};

use super::{any_options, any_place, network};
use crate::support::model::Model;
use crate::support::{Built, oracle, whole};

#[test]
fn costs_and_routes_equal_the_oracles() {
    let mut paying = 0;
    for seed in 0..32 {
        let (mut rng, model, built) = network(seed);
        let count = if model.forbidden.is_empty() { 12 } else { 2 };
        let sources: Vec<usize> = (0..count).map(|_| rng.usize(..model.nodes)).collect();
        let expected: Vec<_> =
            sources.iter().map(|&from| oracle::distances(&model, from)).collect();
        paying += usize::from(model.pays_for_turns(sources[0]));
        let pairs: Vec<_> =
            (0..2500).map(|_| (rng.usize(..count), rng.usize(..model.nodes))).collect();
        let trips: Vec<Trip> = pairs
            .iter()
            .map(|&(from, to)| Trip::new(model.id(sources[from]), model.id(to)))
            .collect();
        let mut query = built.open().query();
        for (count, paths) in [(2500, false), (20, false), (200, true)] {
            let options = BatchOptions::new().threads(1 + seed as usize % 3).paths(paths);
            let answers = query.batch(&trips[..count], &options).unwrap();
            assert_eq!(answers.len(), count);
            for (answer, &(from, to)) in answers.iter().zip(&pairs) {
                let cost = expected[from][to];
                assert_eq!(whole(answer.cost()), cost, "seed {seed}: {} to {to}", sources[from]);
                assert_eq!(answer.status(), cost.map_or(Status::NoRoute, |_| Status::Ok));
                assert_eq!(answer.route().is_some(), paths && cost.is_some());
                assert!(!answer.is_approximate());
                answer.route().inspect(|route| model.assert_real(route, sources[from], to));
            }
        }
    }
    assert!(paying > 1, "turns mattered in only {paying} networks");
}

#[test]
fn any_places_under_any_constraints_cost_what_single_routes_do() {
    for seed in 100..140 {
        let (mut rng, model, built) = network(seed);
        let (database, options) = (built.open(), any_options(&mut rng, &model));
        let trips: Vec<Trip> = (0..250)
            .map(|_| Trip::new(any_place(&mut rng, &model), any_place(&mut rng, &model)))
            .collect();
        let mut query = database.query_with(&options).unwrap();
        let answers = query.batch(&trips, &BatchOptions::new().threads(2)).unwrap();
        let mut single = database.query_with(&options.method(Method::Dijkstra)).unwrap();
        for (trip, answer) in trips.iter().zip(answers) {
            let found = answer.error().map_or(Ok(answer.cost()), |error| Err(error.to_string()));
            let expected = single.cost_via(trip.stops()).map_err(|error| error.to_string());
            assert_eq!(found, expected, "seed {seed}: {trip:?}");
        }
    }
}

#[test]
fn a_bad_trip_has_its_own_error() {
    let mut query = Built::sketch("a>b 3").open().query();
    let trips = [
        Trip::new("q", "p"),
        Trip::new("p", "q"),
        Trip::new("a", "b"),
        Trip::new("a", Place::point(0.0, 0.0)),
        Trip::new(Place::on_edge(1, f64::NAN), "b"),
    ];
    let answers = query.batch(&trips, &BatchOptions::new()).unwrap();
    let said: Vec<&str> =
        answers.iter().map(|answer| answer.error().map_or("", |error| error.message())).collect();
    assert_eq!(said[..3], ["the network has no node q", "the network has no node p", ""]);
    assert!(said[3].contains("no coordinates") && said[4].contains("fraction"), "{said:?}");
    assert_eq!(whole(answers[2].cost()), Some(3));

    assert!(query.batch(&[], &BatchOptions::new()).unwrap().is_empty());
    for share in [-0.1, f64::NAN, f64::INFINITY] {
        let refused = query.batch(&trips, &BatchOptions::new().error(share)).unwrap_err();
        assert_eq!(refused.kind(), ErrorKind::Input);
    }
}

fn grid_with_trips(side: usize, count: usize) -> (Built, Vec<Trip>) {
    let rng = &mut Rng::with_seed(7);
    let model = Model::grid(rng, side);
    let mut node = || model.id(rng.usize(..model.nodes));
    (model.build(&BuildOptions::new()), (0..count).map(|_| Trip::new(node(), node())).collect())
}

#[test]
fn a_batch_reads_at_most_a_third_of_the_pages() {
    let (built, trips) = grid_with_trips(100, 3000);
    let open = || OpenOptions::new().pool(256 << 10).open(&built.path).unwrap();
    let (alone, together) = (open(), open());
    let mut query = alone.query();
    let costs: Vec<_> = trips.iter().map(|trip| query.cost_via(trip.stops()).unwrap()).collect();
    let mut query = together.query();
    let answers = query.batch(&trips, &BatchOptions::new().threads(2)).unwrap();
    assert_eq!(answers.iter().map(Answer::cost).collect::<Vec<_>>(), costs);

    let [alone, together] = [alone, together].map(|database| database.io().total().pages_read);
    assert!(3 * together <= alone, "{together} pages against {alone}");
    // Only the pages read at opening are not the batch's, whichever thread read them.
    assert_eq!(query.last_io().total().pages_read, together - open().io().total().pages_read);
}

#[test]
fn constraints_too_large_for_private_matrices_are_searched_or_refused() {
    let (built, trips) = grid_with_trips(30, 40);
    let constrained = QueryOptions::new().constraints(Constraints::new().max_edge_cost(950));
    let [sources, targets] =
        [0, 1].map(|side| Vec::from_iter(trips.iter().map(|trip| trip.stops()[side].clone())));
    let answer = |options: QueryOptions| {
        let mut query = built.open().query_with(&options)?;
        let costs =
            Vec::from_iter(query.batch(&trips, &BatchOptions::new())?.iter().map(Answer::cost));
        let table = query.table(&sources, &targets, &BatchOptions::new())?;
        Ok::<_, wayfile::Error>((costs, Vec::from_iter(table.costs())))
    };
    let cramped = constrained.clone().search_memory(48 << 10);
    assert_eq!(answer(cramped.clone()).unwrap(), answer(constrained).unwrap());
    assert_eq!(answer(cramped.method(Method::Recompute)).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn every_threads_work_is_counted() {
    let (built, trips) = grid_with_trips(20, 200);
    let settled = |options: &QueryOptions, threads| {
        let mut query = built.open().query_with(options).unwrap();
        query.batch(&trips, &BatchOptions::new().threads(threads)).unwrap();
        query.counters().into_iter().find(|counter| counter.0 == "settled").unwrap().1
    };
    let dijkstra = QueryOptions::new().method(Method::Dijkstra);
    assert!(settled(&dijkstra, 1) > 10_000);
    assert_eq!(settled(&dijkstra, 1), settled(&dijkstra, 4));
    // A batch this long pays for private matrices at once.
    assert_eq!(settled(&QueryOptions::new().constraints(Constraints::new().avoid_edge(5)), 4), 0);
}
