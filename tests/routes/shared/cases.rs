//! Small networks on which one thing can be seen, and what is refused.

use fastrand::Rng;
use wayfile::{
    BatchOptions, BuildOptions, Coordinates, Edge, ErrorKind, Method, Place, Point, QueryOptions,
    Status, Trip,
};

use super::{assert_promise, counter, methods, query};
use crate::support::model::{Model, Road};
use crate::support::{Built, oracle, whole};

/// A grid on which every edge costs about its length.
fn even_grid(side: usize) -> Model {
    let rng = &mut Rng::with_seed(3);
    let mut model = Model::grid(rng, side);
    model.roads.iter_mut().for_each(|road| road.costs = [Some(rng.u64(1000..1100)); 2]);
    model
}

#[test]
fn one_free_road_neither_breaks_the_estimate_nor_ruins_it() {
    let mut model = even_grid(40);
    // From the middle of the second row, going backwards first is the short cut.
    model.roads.push(Road { ends: [49, 54], costs: [Some(0); 2] });
    let (built, trips) =
        (model.build(&BuildOptions::new()), [Trip::new(50, 79), Trip::new(800, 839)]);
    let mut settled = Vec::new();
    for method in [Method::StraightLine, Method::Dijkstra] {
        let mut query = query(&built, method);
        let answers = query.batch(&trips, &BatchOptions::new()).unwrap();
        assert_eq!(whole(answers[0].cost()), oracle::distances(&model, 50)[79]);
        assert_eq!(whole(answers[1].cost()), oracle::distances(&model, 800)[839]);
        settled.push(counter(&query, "settled"));
    }
    assert!(3 * settled[0] < 2 * settled[1], "{settled:?}");
}

#[test]
fn one_search_serves_a_petal_in_either_direction() {
    let built = even_grid(30).build(&BuildOptions::new());
    // From the middle of the west side: five to the east and one to the north.
    let ends = [419, 449, 479, 509, 465, 870];
    for trips in [ends.map(|end| Trip::new(450, end)), ends.map(|end| Trip::new(end, 450))] {
        let mut query = query(&built, Method::OneToMany);
        query.batch(&trips, &BatchOptions::new()).unwrap();
        assert_eq!(counter(&query, "searches"), 2);
    }
}

#[test]
fn trips_from_different_points_of_one_edge_take_a_search_from_each_of_its_ends() {
    let model = even_grid(30);
    let built = model.build(&BuildOptions::new());
    let (number, road) =
        model.roads.iter().enumerate().find(|road| road.1.ends == [450, 480]).unwrap();
    let least = road.ends.map(|end| oracle::distances(&model, end));
    let (cost, ends) = (road.costs[0].unwrap(), [(1, 419), (3, 449), (5, 479), (7, 509), (9, 539)]);
    for outwards in [true, false] {
        let trips = ends.map(|(tenths, end)| {
            let hub = Place::on_edge(number as i64 + 1, tenths as f64 / 10.0);
            if outwards { Trip::new(hub, end) } else { Trip::new(end, hub) }
        });
        let mut query = query(&built, Method::OneToMany);
        let answers = query.batch(&trips, &BatchOptions::new()).unwrap();
        for ((tenths, end), answer) in ends.into_iter().zip(answers) {
            let by =
                |side: usize, tenths: u64| 10 * least[side][end as usize].unwrap() + tenths * cost;
            let expected = by(0, tenths).min(by(1, 10 - tenths)) as f64 / 10.0;
            assert!((answer.cost().unwrap().as_f64() - expected).abs() <= 0.5);
        }
        assert_eq!(counter(&query, "searches"), 2);
    }
}

#[test]
fn a_bunch_of_long_trips_takes_a_few_searches() {
    let model = even_grid(100);
    let built = model.build(&BuildOptions::new());
    let pairs: Vec<[usize; 2]> =
        [0, 1, 100, 101].iter().flat_map(|a| [0, 1, 100, 101].map(|b| [*a, 9898 + b])).collect();
    let trips: Vec<Trip> =
        pairs.iter().map(|pair| Trip::new(pair[0] as i64, pair[1] as i64)).collect();
    for (method, searches) in [(Method::Group, 3), (Method::Region, 5)] {
        let mut query = query(&built, method);
        let answers = query.batch(&trips, &BatchOptions::new()).unwrap();
        assert_eq!(
            [counter(&query, "subsets"), counter(&query, "searches")],
            [1, searches],
            "{method}"
        );
        for (pair, answer) in pairs.iter().zip(&answers) {
            let least = oracle::distances(&model, pair[0])[pair[1]].map(|cost| cost as f64);
            assert_promise(method, 0.05, answer, least, pair);
            assert!(answer.cost().unwrap().as_f64() < 1.05 * least.unwrap());
        }
    }
}

/// `near` is beside `a` and has a road to it, but has a far better one of its own to `b`. Only the
/// distance back from `a` shows that.
#[test]
fn region_looks_in_both_directions() {
    let built = Built::with(&BuildOptions::new(), |loader| {
        loader.set_coordinates(Coordinates::Planar).unwrap();
        for (id, x) in [("a", 0.0), ("near", 1.0), ("b", 1000.0)] {
            loader.add_node(id, Some(Point::new(x, 0.0))).unwrap();
        }
        for (from, to, cost) in
            [("a", "b", 1000), ("near", "a", 1), ("near", "b", 500), ("a", "near", 600)]
        {
            loader.add_edge(Edge::new(from, to).one_way(cost)).unwrap();
        }
    });
    let trips = [Trip::new("a", "b"), Trip::new("near", "b")];
    let mut query = query(&built, Method::Region);
    assert_eq!(query.decompose(&trips, &BatchOptions::new()).unwrap(), [[0, 1]]);
    let answers = query.batch(&trips, &BatchOptions::new()).unwrap();
    assert_eq!((whole(answers[1].cost()), answers[1].is_approximate()), (Some(500), false));
}

#[test]
fn across_the_date_line() {
    let built = Built::with(&BuildOptions::new(), |loader| {
        for (id, x, y) in [
            (1, 179.98, 0.0),
            (2, 179.999, 0.0),
            (3, -179.999, 0.0),
            (4, -179.98, 0.0),
            (5, 179.99, 0.01),
        ] {
            loader.add_node(id, Some(Point::new(x, y))).unwrap();
        }
        for (from, to, cost) in
            [(1, 2, 2113), (2, 3, 222), (3, 4, 2113), (1, 5, 1600), (5, 4, 3600)]
        {
            loader.add_edge(Edge::new(from, to).two_way(cost)).unwrap();
        }
    });
    for method in methods() {
        let trips = [Trip::new(1, 4), Trip::new(2, 3), Trip::new(4, 2)];
        let answers = query(&built, method).batch(&trips, &BatchOptions::new()).unwrap();
        assert!(
            answers.iter().map(|answer| whole(answer.cost())).eq([4448, 222, 2335].map(Some)),
            "{method}"
        );
    }
}

#[test]
fn a_bad_trip_does_not_stop_the_rest() {
    let built = even_grid(60).build(&BuildOptions::new());
    let trips = [
        Trip::new("x", "y"),
        Trip::new(0, 1),
        Trip::new(0, Place::point(f64::NAN, 0.0)),
        Trip::new(0, 3599),
        Trip::new(0, 61),
    ];
    for method in methods() {
        let options = QueryOptions::new().method(method).search_memory(10_000);
        let mut query = built.open().query_with(&options).unwrap();
        let answers = query.batch(&trips, &BatchOptions::new()).unwrap();
        let kinds: Vec<_> =
            answers.iter().map(|answer| answer.error().map(|error| error.kind())).collect();
        assert_eq!(
            kinds,
            [Some(ErrorKind::NotFound), None, Some(ErrorKind::Input), Some(ErrorKind::Limit), None]
        );
        assert!(answers[0].error().unwrap().message().ends_with("node x"));
        assert_eq!([answers[1].status(), answers[4].status()], [Status::Ok; 2]);
        assert!(query.batch(&[], &BatchOptions::new()).unwrap().is_empty());
    }
}

#[test]
fn many_equal_trips_take_linear_time() {
    let mut model = even_grid(5);
    model.nodes += 1;
    model.positions.as_mut().unwrap().push(Point::new(9.0, 9.0));
    let built = model.build(&BuildOptions::new());
    let trips: Vec<Trip> =
        (0..15_000).map(|number| Trip::new(0, [0, 24, 25][number % 3])).collect();
    for method in
        [Method::OneToMany, Method::Zigzag, Method::SearchSpace, Method::Region, Method::Group]
    {
        let mut query = query(&built, method);
        let answers = query.batch(&trips, &BatchOptions::new()).unwrap();
        assert!(
            answers
                .chunks(3)
                .all(|three| three[0].cost() == Some(0.into())
                    && three[2].status() == Status::NoRoute)
        );
        assert!(counter(&query, "settled") < 25 * 20 + 2 * 5000, "{method}");
    }
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: wayfile::Result<T>, kind: ErrorKind, words: &[&str]) {
    let error = result.unwrap_err();
    assert!(
        error.kind() == kind && words.iter().all(|word| error.message().contains(word)),
        "{error:?}"
    );
}

#[test]
fn what_a_method_cannot_honour_is_refused_by_name() {
    let (mapped, bare) = (even_grid(3).build(&BuildOptions::new()), Built::sketch("0-1 5, 1-2 6"));
    let (trips, plain) = (&[Trip::new(0, 2)], BatchOptions::new);
    for method in methods() {
        let name = &format!("`{method}`")[..];
        assert_eq!(method.to_string().parse::<Method>().unwrap(), method);
        assert_refused(query(&mapped, method).cost(0, 2), ErrorKind::Unsupported, &[name, "batch"]);
        let without = query(&bare, method).batch(trips, &plain());
        if method == Method::GlobalCache {
            assert_eq!(whole(without.unwrap()[0].cost()), Some(11));
        } else {
            assert_refused(without, ErrorKind::Unsupported, &[name, "coordinates"]);
        }
    }
    for (method, options, kind, word) in [
        (Method::Group, plain().error(0.05), ErrorKind::Unsupported, "`group` cannot bound"),
        (Method::Region, plain().cache_size(1), ErrorKind::Unsupported, "`region` has no cache"),
        (Method::Auto, plain().cache_size(1), ErrorKind::Unsupported, "`auto` has no cache"),
        (Method::Zigzag, plain().group_size(2), ErrorKind::Unsupported, "`zigzag` makes no groups"),
        (Method::Group, plain().group_influence(f64::NAN), ErrorKind::Input, "influence"),
        (Method::Group, plain().group_threshold(0.0), ErrorKind::Input, "threshold"),
        (Method::Group, plain().group_size(0), ErrorKind::Input, "size"),
        (Method::Region, plain().error(-1.0), ErrorKind::Input, "error"),
    ] {
        assert_refused(query(&mapped, method).batch(trips, &options), kind, &[word]);
    }
    assert_refused(
        query(&mapped, Method::Auto).decompose(trips, &plain()),
        ErrorKind::Unsupported,
        &["`auto`"],
    );
}
