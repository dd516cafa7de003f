//! Routes equal an independent Dijkstra's, however the file was built and however it is read.

use fastrand::Rng;
use wayfile::{BuildOptions, Database, IoMode, Method, OpenOptions, QueryOptions};

use crate::support::model::{Model, Road};
use crate::support::whole;

fn assert_exact(model: &Model, database: &Database, rng: &mut Rng, sources: usize) {
    let query = |method| database.query_with(&QueryOptions::new().method(method)).unwrap();
    model.assert_answers(
        &mut [Method::Auto, Method::Dijkstra, Method::Astar].map(query),
        rng,
        sources,
    );
}

fn random_options(rng: &mut Rng) -> BuildOptions {
    BuildOptions::new().fragment_size(rng.choice([2, 3, 8, 40, 200, 1_000_000]).unwrap())
}

#[test]
fn random_graphs() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.choice([1, 2, 5, 20, 90, 300, 1200]).unwrap();
        let model = Model::random(rng, nodes);
        let built = model.build(&random_options(rng));
        let database = built.open();
        assert_eq!(
            (database.info().nodes, database.info().edges),
            (nodes as u64, model.roads.len() as u64)
        );
        assert!(database.check().unwrap().is_empty(), "seed {seed}: {:?}", database.check());
        assert_exact(&model, &database, rng, 5);
    }
}

#[test]
fn random_graphs_with_turn_restrictions() {
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.choice([3, 8, 30, 150]).unwrap();
        let mut model = Model::random(rng, nodes);
        let count = rng.usize(1..2 * nodes);
        model.forbid_at_random(rng, count);
        let built = model.build(&random_options(rng));
        assert!(built.open().check().unwrap().is_empty(), "seed {seed}");
        assert_exact(&model, &built.open(), rng, 4);
    }
}

#[test]
fn random_graphs_with_turn_costs() {
    let mut paying = 0;
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let nodes = rng.choice([1, 2, 3, 8, 30, 150, 500]).unwrap();
        let mut model = Model::random(rng, nodes);
        let count = rng.choice([0, nodes / 4, nodes]).unwrap();
        model.forbid_at_random(rng, count);
        model.price_turns_at_random(rng);
        let built = model.build(&random_options(rng));
        assert!(
            built.open().check().unwrap().is_empty(),
            "seed {seed}: {:?}",
            built.open().check()
        );
        assert_exact(&model, &built.open(), rng, 4);
        paying += usize::from(model.pays_for_turns(0));

        let mut listed = Vec::from_iter(built.open().nodes().map(|node| node.unwrap().id));
        let mut ids = Vec::from_iter((0..nodes).map(|node| model.id(node)));
        [&mut listed, &mut ids].into_iter().for_each(|ids| ids.sort());
        assert_eq!((built.open().info().nodes, listed), (nodes as u64, ids), "seed {seed}");
    }
    assert!(paying > 15, "turns mattered in only {paying} networks");
}

#[test]
fn hubs_bundles_and_coincident_nodes() {
    let rng = &mut Rng::with_seed(1);
    let mut road = |a, b| Road { ends: [a, b], costs: [Some(rng.u64(..50)), Some(rng.u64(..50))] };
    let star: Vec<Road> = (1..3000).map(|spoke| road(0, spoke)).collect();
    let bundle: Vec<Road> = (0..1500).map(|index| road(index % 2, 1 + index % 2)).collect();
    let clique: Vec<Road> =
        (0..60).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| road(a, b)).collect();
    for (nodes, roads) in [(3000, star), (3, bundle), (60, clique)] {
        for (positions, memory) in
            [(None, 1 << 26), (Some(vec![wayfile::Point::new(1.0, 1.0); nodes]), 256 << 10)]
        {
            let model = Model { nodes, roads: roads.clone(), positions, ..Model::default() };
            // Free turns change no answer.
            for turn_costs in [None, Some(Default::default())] {
                let built = Model { turn_costs, ..model.clone() }
                    .build(&BuildOptions::new().memory(memory));
                assert!(built.open().check().unwrap().is_empty());
                assert_exact(&model, &built.open(), rng, 1);
            }
        }
    }
}

#[test]
fn a_grid_that_costs_nothing_has_simple_paths() {
    let rng = &mut Rng::with_seed(2);
    let mut model = Model::grid(rng, 50);
    model.roads.iter_mut().for_each(|road| road.costs = [Some(0); 2]);
    assert_exact(&model, &model.build(&BuildOptions::new().fragment_size(30)).open(), rng, 5);
}

#[test]
fn totals_past_32_bits_are_right() {
    for (cost, lane_bits) in
        [(1 << 10, 32), (1 << 24, 64), ((1 << 31) - 1, 64), ((1 << 44) + 1, 64)]
    {
        let roads = (0..1000)
            .map(|node| Road { ends: [node, node + 1], costs: [Some(cost), None] })
            .collect();
        let built = Model { nodes: 1001, roads, ..Model::default() }.build(&BuildOptions::new());
        assert_eq!(built.open().info().metrics[0].lane_bits, lane_bits);
        assert_eq!(whole(built.open().query().cost(0, 1000).unwrap()), Some(1000 * cost));
        assert_eq!(built.open().query().cost(1000, 0).unwrap(), None);
        assert!(built.open().check().unwrap().is_empty());
    }
}

#[test]
fn answers_do_not_depend_on_pool_mode_or_threads() {
    assert_independent_of_pool_mode_and_threads(Model::grid(&mut Rng::with_seed(3), 90), 6);
}

#[test]
fn answers_with_turn_costs_do_not_depend_on_pool_mode_or_threads() {
    let rng = &mut Rng::with_seed(3);
    let mut model = Model::grid(rng, 38);
    model.price_turns(rng, 1.0, 500);
    assert_independent_of_pool_mode_and_threads(model, 1);
}

/// Six threads ask at once. Only so many `searchers` of them also use the methods that search.
fn assert_independent_of_pool_mode_and_threads(model: Model, searchers: u64) {
    let built = model.build(&BuildOptions::new().threads(1));
    assert_eq!(
        std::fs::read(&built.path).unwrap(),
        std::fs::read(&model.build(&BuildOptions::new().threads(5)).path).unwrap()
    );
    for (pool, mode) in [
        (256 << 10, IoMode::Read),
        (256 << 10, IoMode::Mmap),
        (1 << 20, IoMode::Direct),
        (1 << 30, IoMode::Read),
    ] {
        let database = match OpenOptions::new().pool(pool).io(mode).open(&built.path) {
            Err(error)
                if mode == IoMode::Direct && error.kind() == wayfile::ErrorKind::Unsupported =>
            {
                continue;
            }
            opened => opened.unwrap(),
        };
        std::thread::scope(|scope| {
            for seed in 0..6 {
                let (model, database) = (&model, &database);
                scope.spawn(move || {
                    let rng = &mut Rng::with_seed(seed);
                    match seed < searchers {
                        true => assert_exact(model, database, rng, 1),
                        false => model.assert_answers(&mut [database.query()], rng, 1),
                    }
                });
            }
        });
        assert_eq!(database.io().total().evictions > 0, pool < 1 << 30);
    }
}

#[test]
fn a_tiny_budget_spills_and_answers_the_same() {
    let rng = &mut Rng::with_seed(4);
    for (id_style, prices_turns) in [(0, false), (1, false), (2, false), (2, true)] {
        let mut model = Model { id_style, ..Model::grid(rng, 70) };
        model.nodes += 50;
        model
            .positions
            .as_mut()
            .unwrap()
            .extend((0..50).map(|_| wayfile::Point::new(70.0 * rng.f64(), 70.0 * rng.f64())));
        if prices_turns {
            model.forbid_at_random(rng, 20);
            model.price_turns(rng, 0.3, 500);
        }
        let built = crate::support::Built::empty();
        let mut loader =
            wayfile::Loader::new(&built.path, &BuildOptions::new().memory(256 << 10)).unwrap();
        model.feed(&mut loader);
        assert!(loader.finish().unwrap().spilled_bytes > 1 << 20);
        assert_eq!(std::fs::read_dir(built.folder.path()).unwrap().count(), 1);
        assert!(built.open().check().unwrap().is_empty());
        assert_exact(&model, &built.open(), rng, 3);
    }
}
