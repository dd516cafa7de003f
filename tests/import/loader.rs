//! What a build leaves on disk, what it refuses, and how it reads DIMACS files.

use fastrand::Rng;
use wayfile::{BuildOptions, Edge, ErrorKind, Loader, Point, QueryOptions, Restriction, Result};

use crate::support::inputs::{Inputs, cost};
use crate::support::model::{Model, Road};
use crate::support::{Built, feed_sketch};

fn files_in(built: &Built) -> usize {
    std::fs::read_dir(built.folder.path()).unwrap().count()
}

#[test]
fn a_build_that_fails_or_is_dropped_leaves_nothing() {
    let model = Model::grid(&mut Rng::with_seed(1), 40);
    let faults: [fn(&mut Loader) -> Result<()>; 5] = [
        |loader| loader.add_restriction(Restriction::forbid([1, 999_999])),
        |loader| loader.add_restriction(Restriction::forbid([1, 999])),
        |loader| loader.add_edge(Edge::new(0, "without a position").one_way(1)),
        |loader| loader.add_node(0, Some(Point::new(5.0, 5.0))),
        |loader| loader.add_node("nowhere", Some(Point::new(f64::NAN, 0.0))),
    ];
    let built = Built::empty();
    let start = || {
        let mut loader = Loader::new(&built.path, &BuildOptions::new().memory(256 << 10)).unwrap();
        model.feed(&mut loader);
        loader
    };
    for fault in faults {
        let mut loader = start();
        let error = fault(&mut loader).and_then(|()| loader.finish()).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Input | ErrorKind::NotFound), "{error:?}");
        assert_eq!(files_in(&built), 0, "{error}");
    }
    drop(start());
    assert_eq!(files_in(&built), 0);
}

#[test]
fn a_file_is_replaced_only_when_asked_and_only_by_a_complete_one() {
    let built = Built::sketch("a>b 1");
    let answer = || cost(&built.open(), "cost", "a", "b");
    let error = Loader::new(&built.path, &BuildOptions::new()).err().unwrap();
    assert!(error.file() == Some(&built.path) && error.message().contains("exists"), "{error}");

    let start = || {
        let mut loader = Loader::new(&built.path, &BuildOptions::new().overwrite(true)).unwrap();
        feed_sketch(&mut loader, "a>b 2");
        loader
    };
    let mut failing = start();
    failing.add_restriction(Restriction::forbid([1, 9])).unwrap();
    failing.finish().unwrap_err();
    let (old, loader) = (built.open(), start());
    assert_eq!(answer(), "1");
    loader.finish().unwrap();
    assert_eq!((answer(), cost(&old, "cost", "a", "b")), ("2".into(), "1".into()));
    assert_eq!(files_in(&built), 1);
}

#[test]
fn a_file_that_appears_during_the_build_is_kept() {
    let built = Built::empty();
    let mut loader = Loader::new(&built.path, &BuildOptions::new()).unwrap();
    feed_sketch(&mut loader, "a>b 1");
    std::fs::write(&built.path, "precious").unwrap();
    loader.finish().unwrap_err();
    assert_eq!(std::fs::read_to_string(&built.path).unwrap(), "precious");
    assert_eq!(files_in(&built), 1);
}

#[test]
fn metrics_have_their_own_costs_directions_and_resolutions() {
    let built = Built::with(&BuildOptions::new(), |loader| {
        ["time", "length"].into_iter().for_each(|name| loader.add_metric(name).unwrap());
        assert!(loader.add_metric("time").is_err());
        let decimal = |text: &str| text.parse().ok();
        loader.add_edge(Edge::new("a", "b").two_way(9).costs(decimal("0.25"), None)).unwrap();
        loader.add_edge(Edge::new("a", "b").one_way(4).costs(decimal("7.5"), None)).unwrap();
        assert!(loader.add_edge(Edge::new("b", "c").two_way(1)).is_err());
        assert!(loader.add_metric("late").is_err());
    });
    let database = built.open();
    let costs = |metric| [cost(&database, metric, "a", "b"), cost(&database, metric, "b", "a")];
    assert_eq!([costs("time"), costs("length")], [["4", "9"], ["0.25", "none"]]);
    let mut query = database.query();
    let fastest = query.route("a", "b").unwrap().unwrap();
    assert_eq!(query.measure(&fastest, "length").unwrap().unwrap().to_string(), "7.5");
    assert_eq!((database.info().nodes, database.info().edges), (2, 2));
    let error = database.query_with(&QueryOptions::new().metric("toll")).unwrap_err();
    assert!(error.kind() == ErrorKind::NotFound && error.message().contains("length"), "{error}");
}

#[test]
fn dimacs_may_count_from_zero_and_lack_its_header() {
    for (text, first, nodes) in [
        ("c a comment\np sp 4 2\na 1 2 5\na 2 3 6\n", 1, 4),
        ("p sp 4 2\r\n\r\na 0 1 5\r\nc\r\na\t1  2 6", 0, 4),
        ("a 0 1 5\na 1 2 6\n", 0, 3),
        ("\u{feff}a 7 8 5\na 8 9 6\n", 7, 3),
    ] {
        let inputs = Inputs::new(&[("roads.gr", text)]);
        let database = inputs.build(inputs.import("roads.gr"));
        assert_eq!(database.info().nodes, nodes, "{text}");
        assert_eq!(cost(&database, "cost", first, first + 2), "11");
        assert_eq!(cost(&database, "cost", first + 2, first), "none");
    }
}

#[test]
fn bad_dimacs_is_refused_with_its_file_and_line() {
    for (line, words) in [
        ("a 2 3", "a TAIL HEAD WEIGHT"),
        ("a 2 3 4 5", "a TAIL HEAD WEIGHT"),
        ("e 2 3 4", "a TAIL HEAD WEIGHT"),
        ("a 2 x 4", "\"x\""),
        ("a -2 3 4", "\"-2\""),
        ("a 2 3 -4", "-4"),
        ("a 2 3 nan", "nan"),
        ("a 2 4 1", "beyond the 3 nodes"),
        ("a 2 3 18446744073709551614", "too large"),
        ("p sp 3 2", "once"),
        ("c the end is missing", "complete"),
    ] {
        let inputs = Inputs::new(&[("roads.gr", format!("c roads\np sp 3 2\na 1 2 1\n{line}\n"))]);
        inputs.assert_refused(inputs.import("roads.gr"), "roads.gr, line 4", words);
        assert_eq!(files_in(&inputs.0), 1);
    }
    let inputs = Inputs::new(&[
        ("roads.gr", "a 1 2 1\na 2 3 1\n"),
        ("shuffled.gr", "a 1 2 1\na 3 2 1\n"),
        ("huge.gr", "c\nc\na 1 2 1\na 2 3 18446744073709551614\n"),
        ("bad.co", "v 1 0 0\nv 2 0 east\n"),
        ("short.co", "v 1 0 0\nv 2 0 1\n"),
    ]);
    let metric = |file| inputs.import("roads.gr").metric("time", inputs.path(file));
    let nodes = |file| inputs.import("roads.gr").nodes(inputs.path(file));
    inputs.assert_refused(metric("shuffled.gr"), "shuffled.gr, line 2", "same order");
    inputs.assert_refused(nodes("bad.co"), "bad.co, line 2", "\"east\"");
    inputs.assert_refused(nodes("short.co"), "roads.gr, line 2", "3");
    inputs.assert_refused(metric("huge.gr"), "huge.gr, line 4", "too large");
}

#[test]
fn a_cost_too_large_is_blamed_on_the_table_of_its_metric() {
    let inputs = Inputs::new(&[
        ("edges.csv", "id,source,target,cost\n1,a,b,1\n2,b,c,1\n"),
        ("time.csv", "id,cost\n2,18446744073709551614\n1,1\n"),
    ]);
    let import = inputs.import("edges.csv").metric("time", inputs.path("time.csv"));
    inputs.assert_refused(import, "time.csv, line 2", "too large");
}

#[test]
fn dimacs_in_a_tiny_budget_spills_and_answers_as_in_memory() {
    let rng = &mut Rng::with_seed(3);
    let mut model = Model::grid(rng, 60);
    let both_ways = |&Road { ends: [a, b], costs }: &Road| {
        [
            Road { ends: [a, b], costs: [costs[0], None] },
            Road { ends: [b, a], costs: [costs[1], None] },
        ]
    };
    model.roads = model.roads.iter().flat_map(both_ways).collect();
    rng.shuffle(&mut model.roads);
    let arc = |Road { ends: [a, b], costs }: &Road| format!("a {a} {b} {}\n", costs[0].unwrap());
    let node = |node| format!("v {node} {} {}\n", node % 60 * 1000, node / 60 * 1000);
    let inputs = Inputs::new(&[
        ("roads.gr", model.roads.iter().map(arc).collect::<String>()),
        ("roads.co", (0..model.nodes).map(node).collect()),
    ]);
    let import = inputs.import("roads.gr").nodes(inputs.path("roads.co"));
    let [(small, tiny), (large, roomy)] = [256 << 10, 1 << 30].map(|memory| {
        let options = BuildOptions::new().memory(memory).overwrite(true);
        (import.build(&inputs.0.path, &options).unwrap().spilled_bytes, inputs.0.open())
    });
    assert!(small > large + (1 << 20), "{small} and {large} bytes were spilled");
    assert!(tiny.check().unwrap().is_empty() && files_in(&inputs.0) == 3);
    model.assert_answers(&mut [tiny.query(), roomy.query()], rng, 5);
}

#[test]
fn the_default_metric_takes_a_unit_before_the_first_edge() {
    let built = Built::with(&BuildOptions::new(), |loader| {
        assert_eq!(loader.set_unit("time", "s").unwrap_err().kind(), ErrorKind::NotFound);
        loader.set_unit("cost", "s").unwrap();
        feed_sketch(loader, "a-b 2");
    });
    let metrics = built.open().info().metrics;
    assert_eq!((metrics.len(), &*metrics[0].name, &*metrics[0].unit), (1, "cost", "s"));
}
