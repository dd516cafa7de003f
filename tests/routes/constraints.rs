//! Routes under constraints equal an independent search on the transformed graph.

use fastrand::Rng;
use wayfile::{
    Action, Area, BuildOptions, Change, Constraints, Edge, ErrorKind, Method, Place, Point, Query,
    QueryOptions, RoadKinds, Writer,
};

use crate::support::changes::{random_constraints, random_network};
use crate::support::model::Model;
use crate::support::{Built, names, whole};

const METHODS: [Method; 4] = [Method::Auto, Method::Dijkstra, Method::Astar, Method::Recompute];

fn queries(built: &Built, constraints: &Constraints) -> [Query; 4] {
    METHODS.map(|method| {
        built
            .open()
            .query_with(&QueryOptions::new().method(method).constraints(constraints.clone()))
            .unwrap()
    })
}

fn counter(query: &Query, name: &str) -> u64 {
    query.counters().into_iter().find(|counter| counter.0 == name).unwrap().1
}

#[test]
fn random_mixes_by_every_method_and_as_a_stored_metric() {
    let mut paying = 0;
    for seed in 0..80 {
        let rng = &mut Rng::with_seed(seed);
        let model = random_network(rng);
        let built =
            model.build(&BuildOptions::new().fragment_size(rng.choice([2, 10, 60, 2500]).unwrap()));
        let mut queries = queries(&built, &Constraints::new());
        for round in 0..3 {
            let (constraints, seen) = random_constraints(rng, &model);
            queries.iter_mut().for_each(|query| query.set_constraints(&constraints).unwrap());
            seen.assert_answers(&mut queries, rng, 2);
            paying += usize::from(seen.pays_for_turns(0));
            // `auto` soon turns to private matrices, so its searches get a fresh start for each pair.
            for (from, to) in (0..10).map(|_| (rng.usize(..model.nodes), rng.usize(..model.nodes)))
            {
                queries[0].set_constraints(&constraints).unwrap();
                let route = queries[0].route(model.id(from), model.id(to)).unwrap();
                assert_eq!(
                    route.as_ref().map(|route| route.cost()),
                    queries[1].cost(model.id(from), model.id(to)).unwrap()
                );
                route.inspect(|route| seen.assert_real(route, from, to));
            }
            seen.assert_answers(&mut [queries[0].clone(), queries[3].clone()], rng, 1);
            if queries[0].unmatched_what_ifs().is_empty() {
                let (mut writer, name) =
                    (Writer::open(&built.path).unwrap(), format!("class{round}"));
                writer.add_frozen_metric(&name, "cost", &constraints).unwrap();
                writer.commit().unwrap();
                seen.assert_answers(
                    &mut [built.open().query_with(&QueryOptions::new().metric(name)).unwrap()],
                    rng,
                    1,
                );
            }
        }
        assert!(built.open().check().unwrap().is_empty(), "seed {seed}");
    }
    assert!(paying > 10, "turns mattered under only {paying} mixes");
}

#[test]
fn auto_searches_until_recomputing_pays() {
    let model = Model::grid(&mut Rng::with_seed(1), 120);
    let (built, far) = (model.build(&BuildOptions::new()), 120 * 120 - 1);
    let mut query = built.open().query();
    let edge = query.route(0, far).unwrap().unwrap().edges().nth(50).unwrap();
    query.set_constraints(&Constraints::new().avoid_edge(&edge)).unwrap();
    assert!(query.route(0, far).unwrap().unwrap().edges().all(|taken| taken != edge));
    assert_eq!(counter(&query, "leaves_recomputed"), 0);

    let cut_off = Constraints::new().avoid_node(far - 1).avoid_node(far - 120);
    query.set_constraints(&cut_off).unwrap();
    assert_eq!(query.cost(0, far).unwrap(), None);
    assert!(
        counter(&query, "leaves_recomputed") == 0 && counter(&query, "settled") < 120 * 120 / 4
    );

    // Asked often enough, or of much of the network, the constraints get matrices of their own.
    (1..200).for_each(|to| assert!(query.cost(far / 2, 71 * to).unwrap().is_some()));
    let recomputed = counter(&query, "leaves_recomputed");
    assert!(recomputed > 0);
    query.set_constraints(&cut_off.max_edge_cost(990)).unwrap();
    (0..30).for_each(|from| assert_eq!(query.cost(from, far).unwrap(), None));
    assert!(counter(&query, "leaves_recomputed") > recomputed);
}

#[test]
fn parallel_edges_are_avoided_one_by_one() {
    for (sketch, cheap) in [("a>b 7, a>b 4", 2), ("a>b 4, a>b 7", 1)] {
        for mut query in queries(&Built::sketch(sketch), &Constraints::new().avoid_edge(cheap)) {
            let route = query.route("a", "b").unwrap().unwrap();
            assert_eq!(
                (route.cost().as_u64(), names(route.edges())),
                (Some(7), (3 - cheap).to_string())
            );
        }
    }
}

#[test]
fn a_closure_inside_the_smallest_fragments_takes_the_bypass() {
    let chain: Vec<String> = (0..10).map(|node| format!("{node}-{} 1", node + 1)).collect();
    let built = Built::with(&BuildOptions::new().fragment_size(2), |loader| {
        crate::support::feed_sketch(loader, &format!("{}, 0-10 50", chain.join(", ")))
    });
    for mut query in queries(&built, &Constraints::new().avoid_edge(5)) {
        assert_eq!(whole(query.cost(0, 10).unwrap()), Some(50));
    }
}

/// Three parallel roads from west to east: a toll motorway, a ferry, and a lane.
fn three_roads() -> Built {
    Built::with(&BuildOptions::new(), |loader| {
        loader.add_node("west", Some(Point::new(0.0, 0.0))).unwrap();
        loader.add_node("east", Some(Point::new(0.01, 0.0))).unwrap();
        for (id, cost, kinds, bend) in [
            (1, 10, RoadKinds::TOLL | RoadKinds::MOTORWAY, 0.0),
            (2, 20, RoadKinds::FERRY, 0.001),
            (3, 40, RoadKinds::NONE, 0.002),
        ] {
            loader
                .add_edge(
                    Edge::new("west", "east")
                        .id(id)
                        .two_way(cost)
                        .kinds(kinds)
                        .shape(&[Point::new(0.005, bend)]),
                )
                .unwrap();
        }
    })
}

#[test]
fn kinds_are_avoided_and_snapping_skips_them() {
    let built = three_roads();
    for (kinds, cost, latitude) in [
        (RoadKinds::FERRY, 10, 0.0),
        // The ferry is nearer, but by too little to be taken for the road.
        (RoadKinds::TOLL, 20, 0.002),
        (RoadKinds::MOTORWAY | RoadKinds::FERRY, 40, 0.002),
    ] {
        for mut query in queries(&built, &Constraints::new().avoid(kinds)) {
            assert_eq!(whole(query.cost("west", "east").unwrap()), Some(cost));
            assert!(
                (query.snap(Point::new(0.005, 0.0)).unwrap().point.y - latitude).abs() < 0.0003
            );
            let on_motorway = query.cost(Place::on_edge(1, 0.5), "east").unwrap();
            assert_eq!(whole(on_motorway), (cost == 10).then_some(5));
        }
    }
}

#[test]
fn an_area_forbids_what_crosses_it_but_not_what_lies_in_its_hole() {
    let square = |x: f64, y: f64, half: f64| {
        [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|(dx, dy)| Point::new(x + dx * half, y + dy * half))
            .to_vec()
    };
    for (rings, cost) in [
        (vec![square(0.003, 0.0, 0.0001)], Some(20)),
        (vec![square(0.0, 0.0, 1.0)], None),
        (vec![square(0.0, 0.0, 1.0), square(0.0, 0.0, 0.5)], Some(10)),
    ] {
        for mut query in
            queries(&three_roads(), &Constraints::new().avoid_area(Area::new(rings).unwrap()))
        {
            assert_eq!(whole(query.cost("west", "east").unwrap()), cost);
        }
    }
}

#[test]
fn a_what_if_beyond_the_lanes_is_answered_or_refused_by_name() {
    let huge = Constraints::new().what_if(Change::edge(1).both(Action::Set(9_000_000_000.into())));
    let [auto, dijkstra, astar, mut recompute] = queries(&Built::sketch("a-b 1, b-c 1"), &huge);
    for mut query in [auto, dijkstra, astar] {
        assert_eq!(whole(query.cost("a", "c").unwrap()), Some(9_000_000_001));
        assert_eq!(whole(query.cost("c", Place::on_edge(1, 0.5)).unwrap()), Some(4_500_000_001));
    }
    assert_eq!(recompute.cost("a", "c").unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    let mut query = Built::sketch("a>b 1").open().query();
    let area =
        Area::new(vec![vec![Point::new(0.0, 0.0), Point::new(1.0, 0.0), Point::new(0.0, 1.0)]])
            .unwrap();
    for (constraints, kind) in [
        (Constraints::new().avoid_edge(9), ErrorKind::NotFound),
        (Constraints::new().avoid_node("z"), ErrorKind::NotFound),
        (Constraints::new().avoid_area(area), ErrorKind::Unsupported),
        (
            Constraints::new().what_if(Change::edge(1).both(Action::Speed(30.0))),
            ErrorKind::Unsupported,
        ),
        (
            Constraints::new().what_if(Change::edge(1).both(Action::Scale(f64::NAN))),
            ErrorKind::Input,
        ),
    ] {
        assert_eq!(query.set_constraints(&constraints).unwrap_err().kind(), kind);
    }
    let changes = [
        Change::edge(1).both(Action::Close),
        Change::edge(2).both(Action::Close),
        Change::edge(1).backward(Action::Reopen),
    ];
    query
        .set_constraints(&changes.into_iter().fold(Constraints::new(), Constraints::what_if))
        .unwrap();
    assert_eq!(query.unmatched_what_ifs(), [1, 2]);
}

#[test]
fn a_search_stops_at_its_memory_limit() {
    let database = Model::grid(&mut Rng::with_seed(2), 80).build(&BuildOptions::new()).open();
    let mut query = database
        .query_with(&QueryOptions::new().method(Method::Dijkstra).search_memory(10_000))
        .unwrap();
    assert_eq!(query.cost(0, 6399).unwrap_err().kind(), ErrorKind::Limit);
    assert!(query.cost(0, 1).unwrap().is_some());
}

#[test]
fn a_road_kind_parses_from_its_name() {
    use wayfile::RoadKinds;
    let parsed: Vec<RoadKinds> = RoadKinds::ALL.names().map(|name| name.parse().unwrap()).collect();
    assert_eq!(parsed, [RoadKinds::TOLL, RoadKinds::MOTORWAY, RoadKinds::FERRY]);
    let error = "bridge".parse::<RoadKinds>().unwrap_err();
    assert!(error.message().contains("toll, motorway, ferry"), "{error}");
}
