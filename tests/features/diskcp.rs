//! The `diskcp` methods and their indexes.

use fastrand::Rng;
use wayfile::{
    Action, BuildOptions, Change, Constraints, Database, DiskcpOptions, Edge, ErrorKind, Method,
    Place, Query, QueryOptions, WriteOptions, Writer,
};

use crate::support::changes::{Changing, random_constraints, random_network};
use crate::support::model::Model;
use crate::support::{Built, whole};

const METHODS: [Method; 3] = [Method::Diskcp, Method::DiskcpBsdm, Method::DiskcpXhop];

/// Each bit switches one optimisation off.
fn switches(off: u8) -> DiskcpOptions {
    DiskcpOptions::new()
        .breadth_first(off & 1 == 0)
        .query_super_graph(off & 2 == 0)
        .successor_fragments(off & 4 == 0)
        .dynamic_pruning(off & 8 == 0)
        .packed_matrices(off & 16 == 0)
}

fn query(database: &Database, metric: &str, method: Method, off: u8) -> Query {
    let options = QueryOptions::new().metric(metric).method(method).diskcp(switches(off));
    database.query_with(&options).unwrap()
}

/// Every method with all optimisations, and with those of `off` switched off.
fn queries(built: &Built, metric: &str, off: u8) -> Vec<Query> {
    let database = built.open();
    METHODS
        .into_iter()
        .flat_map(|it| [0, off].map(|off| query(&database, metric, it, off)))
        .collect()
}

fn index(built: &Built, metric: &str, hops: u8) {
    let mut writer = Writer::open(&built.path).unwrap();
    writer.build_bsdm(metric).unwrap();
    writer.build_xhop(metric, hops).unwrap();
    writer.commit().unwrap();
}

fn counter(query: &Query, name: &str) -> u64 {
    query.counters().into_iter().find(|counter| counter.0 == name).unwrap().1
}

fn random_database(rng: &mut Rng) -> (Model, Built) {
    let model = random_network(rng);
    let sizes = if model.nodes < 100 { [2, 5, 10, 2500] } else { [20, 40, 100, 300] };
    let built = model.build(&BuildOptions::new().fragment_size(rng.choice(sizes).unwrap()));
    (model, built)
}

fn grid(side: usize, fragment_size: u32) -> (Model, Built) {
    let model = Model::grid(&mut Rng::with_seed(1), side);
    let built = model.build(&BuildOptions::new().fragment_size(fragment_size));
    (model, built)
}

#[test]
fn every_method_and_switch_equals_the_oracle_under_random_constraints() {
    let (mut second_passes, mut paying) = (0, 0);
    for seed in 0..90 {
        let (rng, off) = (&mut Rng::with_seed(seed), (seed % 31 + 1) as u8);
        let (model, built) = random_database(rng);
        paying += usize::from(model.pays_for_turns(0));
        // Before any index, the boundary sets come from the tree.
        model.assert_answers(&mut [query(&built.open(), "cost", Method::Diskcp, off)], rng, 1);
        index(&built, "cost", rng.u8(1..4));
        let mut asked = queries(&built, "cost", off);
        model.assert_answers(&mut asked, rng, 2);
        // A second pass would mean that an upper bound was below the true cost.
        assert!(asked.iter().all(|query| counter(query, "second_passes") == 0), "seed {seed}");

        let (constraints, seen) = random_constraints(rng, &model);
        asked.iter_mut().for_each(|query| query.set_constraints(&constraints).unwrap());
        seen.assert_answers(&mut asked, rng, 2);
        second_passes += counter(&asked[2], "second_passes");
        if asked[0].unmatched_what_ifs().is_empty() {
            let mut writer = Writer::open(&built.path).unwrap();
            writer.add_frozen_metric("class", "cost", &constraints).unwrap();
            writer.commit().unwrap();
            index(&built, "class", rng.u8(1..4));
            seen.assert_answers(&mut queries(&built, "class", off), rng, 1);
        }
        assert!(built.open().check().unwrap().is_empty(), "seed {seed}");
    }
    assert!(paying > 8, "turns mattered in only {paying} networks");
    assert!(second_passes > 0, "no constraint broke an upper bound");
}

#[test]
fn bounds_are_scaled_where_weights_fall() {
    let (mut model, built) = grid(24, 30);
    index(&built, "cost", 2);
    let mut constraints = Constraints::new();
    for (id, road) in (1_u64..).zip(&mut model.roads).filter(|(_, road)| road.ends[0] / 24 % 8 == 0)
    {
        road.costs = [Some(90); 2];
        constraints = constraints.what_if(Change::edge(id).both(Action::Set(90.into())));
    }
    let mut asked = queries(&built, "cost", 1);
    asked.iter_mut().for_each(|query| query.set_constraints(&constraints).unwrap());
    model.assert_answers(&mut asked, &mut Rng::with_seed(3), 6);
    assert!(counter(&asked[2], "lower_bounds") > 0);
}

#[test]
fn places_along_edges_cost_what_dijkstra_says() {
    for seed in 100..140 {
        let rng = &mut Rng::with_seed(seed);
        let (model, built) = random_database(rng);
        index(&built, "cost", 2);
        let mut dijkstra = query(&built.open(), "cost", Method::Dijkstra, 0);
        let mut asked = queries(&built, "cost", rng.u8(1..32));
        for _ in 0..20 {
            let stops = [(); 2].map(|()| {
                let edge = rng.u64(1..=model.roads.len() as u64);
                Place::on_edge(edge, rng.choice([0.0, 0.25, 0.5, 1.0]).unwrap())
            });
            let expected = dijkstra.cost_via(&stops).unwrap();
            for query in &mut asked {
                let route = query.route_via(&stops).unwrap();
                assert_eq!(route.as_ref().map(|route| route.cost()), expected, "seed {seed}");
                let measured = route.and_then(|route| query.measure(&route, "cost").unwrap());
                assert_eq!(measured, expected, "seed {seed}");
            }
        }
    }
}

#[test]
fn each_optimisation_saves_the_work_that_it_is_meant_to() {
    let (_, built) = grid(60, 100);
    index(&built, "cost", 3);
    let work = |method: Method, off: u8, name: &str| {
        let mut query = query(&built.open(), "cost", method, off);
        for from in (0..2400).step_by(97) {
            assert!(query.cost(from, from + 912).unwrap().is_some());
        }
        counter(&query, name)
    };
    let closed = "boundary_nodes_closed";
    for method in [Method::DiskcpBsdm, Method::DiskcpXhop] {
        let names = ["lower_bounds", "queue_operations", "super_edges_relaxed", closed];
        for (bit, name) in names.into_iter().enumerate() {
            assert!(work(method, 0, name) < work(method, 1 << bit, name), "{method}: {name}");
        }
        assert!(work(method, 8, closed) < work(Method::Diskcp, 0, closed), "{method}");
    }
}

#[test]
fn packed_matrices_are_read_in_place_of_the_closures_and_take_fewer_pages() {
    // A commit writes an index at its full size, so the closures are compared at theirs.
    let options = BuildOptions::new().fragment_size(100).pack(false);
    let built = grid(60, 100).0.build(&options);
    index(&built, "cost", 2);
    let pages = |off: u8| {
        let mut query = query(&built.open(), "cost", Method::DiskcpXhop, off);
        assert!(query.route(0, 3599).unwrap().is_some());
        let io = query.last_io();
        ["dmdb:cost", "closures:cost"].map(|name| {
            io.sections().find(|section| section.0 == name).map_or(0, |it| it.1.pages_read)
        })
    };
    let (on, off) = (pages(0), pages(16));
    assert!(on[1] == 0 && off[0] == 0 && 0 < on[0] && on[0] < off[1], "{on:?}, {off:?}");
}

#[test]
fn an_update_makes_the_indexes_stale_until_they_are_rebuilt() {
    let (model, built) = grid(20, 40);
    let (rng, mut changing) = (&mut Rng::with_seed(5), Changing::new(&model));
    let mut writer = Writer::open(&built.path).unwrap();
    writer.add_metric("follower", "cost", &Constraints::new()).unwrap();
    writer.add_frozen_metric("frozen", "cost", &Constraints::new()).unwrap();
    writer.commit().unwrap();
    ["cost", "follower", "frozen"].into_iter().for_each(|metric| index(&built, metric, 2));
    let stale = || -> Vec<String> {
        let sections = built.open().info().sections.into_iter();
        sections.filter(|section| section.stale).map(|section| section.name).collect()
    };
    let mut earlier = queries(&built, "cost", 1);

    let mut writer = Writer::open(&built.path).unwrap();
    (0..80).for_each(|_| _ = writer.change(&changing.change(rng)).unwrap());
    let mut reported = writer.commit().unwrap().stale_indexes;
    let expected = ["dmdb:cost", "bsdm:cost", "xhop:cost"];
    let mut expected = [expected, ["dmdb:follower", "bsdm:follower", "xhop:follower"]].concat();
    assert_eq!(stale(), expected);
    expected.sort_unstable();
    reported.sort();
    assert_eq!(reported, expected);
    let (database, changed) = (built.open(), changing.model());
    for (method, advice) in [(METHODS[1], "bsdm --metric cost"), (METHODS[2], "xhop --hops 2")] {
        let error = database.query_with(&QueryOptions::new().method(method)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        let says = |part: &str| error.message().contains(part);
        assert!(says("stale") && says("wayfile index") && says(advice), "{error}");
    }
    changed.assert_answers(
        &mut [database.query(), query(&database, "cost", METHODS[0], 0)],
        rng,
        2,
    );
    model.assert_answers(&mut earlier, rng, 1);
    model.assert_answers(&mut queries(&built, "frozen", 1), rng, 1);
    assert!(database.check().unwrap().is_empty());

    let mut writer = Writer::open(&built.path).unwrap();
    writer.remove_metric("follower").unwrap();
    writer.commit().unwrap();
    index(&built, "cost", 1);
    assert_eq!(stale(), [""; 0]);
    changed.assert_answers(&mut queries(&built, "cost", 1), rng, 2);

    // An index that is rebuilt in the same commit as a change never shows as stale.
    let mut writer = Writer::open(&built.path).unwrap();
    writer.reset_metric("cost").unwrap();
    writer.build_bsdm("cost").unwrap();
    assert_eq!(writer.commit().unwrap().stale_indexes, ["xhop:cost"]);
    assert_eq!(stale(), ["xhop:cost"]);
    model.assert_answers(&mut [query(&built.open(), "cost", METHODS[1], 0)], rng, 2);
}

#[test]
fn an_index_is_the_same_whatever_the_threads_and_memory() {
    let fingerprints = [(1, 32 << 20), (3, 1 << 30)].map(|(threads, memory)| {
        let (_, built) = grid(30, 20);
        let mut writer =
            WriteOptions::new().threads(threads).memory(memory).open(&built.path).unwrap();
        writer.build_xhop("cost", 2).unwrap();
        writer.commit().unwrap();
        built.open().info().fingerprint
    });
    assert_eq!(fingerprints[0], fingerprints[1]);
}

#[test]
fn too_large_a_matrix_is_refused_and_the_transaction_goes_on() {
    let built = Built::with(&BuildOptions::new().fragment_size(2), |loader| {
        (0..9_500).for_each(|node| loader.add_edge(Edge::new(node, node + 1).two_way(2)).unwrap())
    });
    let mut writer = Writer::open(&built.path).unwrap();
    let error = writer.build_bsdm("cost").unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.message().contains("xhop"), "{error}");
    assert_eq!(writer.build_xhop("cost", 0).unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(writer.build_xhop("time", 2).unwrap_err().kind(), ErrorKind::NotFound);
    writer.build_xhop("cost", 2).unwrap();
    writer.commit().unwrap();
    let mut query = query(&built.open(), "cost", Method::DiskcpXhop, 0);
    assert_eq!(whole(query.cost(9_000, 7).unwrap()), Some(17_986));
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    let database = grid(30, 20).1.open();
    let refusal = |options: QueryOptions| database.query_with(&options).unwrap_err();
    let missing = refusal(QueryOptions::new().method(Method::DiskcpBsdm));
    assert!(missing.message().contains("has no bsdm index; build it with `wayfile index"));
    assert_eq!(refusal(QueryOptions::new().diskcp(switches(1))).kind(), ErrorKind::Unsupported);

    let cramped = QueryOptions::new().method(Method::Diskcp).search_memory(20_000);
    let mut query = database.query_with(&cramped).unwrap();
    assert_eq!(query.cost(0, 899).unwrap_err().kind(), ErrorKind::Limit);
    assert!(query.cost(0, 1).unwrap().is_some());
}
