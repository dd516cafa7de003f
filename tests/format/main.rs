//! Format version 1 is frozen: a file that the first release wrote must open, answer and take
//! updates for good, and `format-spec.md` must be enough to read it and version 2.

mod cells;
mod chores;
mod container;
mod damage;
mod district;
mod findings;
mod geometry;
mod golden;
mod later;
mod line;
mod network;
mod oracle;
mod places;
mod questions;
mod reader;
mod records;
mod roads;
mod second;
mod specimen;
#[path = "../support/mod.rs"]
mod support;
mod topology;
mod turns;
mod unpack;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use container::Container;
use questions::Question;
use reader::{Graph, Weights};
use specimen::golden;
use wayfile::{
    BuildOptions, Constraints, Coordinates, Database, Edge, Loader, Method, Place, Point,
    QueryOptions, RoadKinds,
};

/// A database in a temporary folder.
struct Scratch {
    path: PathBuf,
    _folder: tempfile::TempDir,
}

impl Scratch {
    fn of(file: &[u8]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("copy.way");
        std::fs::write(&path, file).unwrap();
        Self { path, _folder: folder }
    }

    fn bytes(&self) -> Vec<u8> {
        std::fs::read(&self.path).unwrap()
    }

    #[track_caller]
    fn checked(&self) -> Database {
        let database = Database::open(&self.path).unwrap();
        let problems = database.check().unwrap();
        assert!(problems.is_empty(), "{problems:?}");
        database
    }
}

/// Some of the questions must get their recorded answers, by each of their methods.
fn examine(copy: &Scratch, is_asked: impl Fn(&Question) -> bool) {
    let database = copy.checked();
    for question in questions::all().into_iter().filter(is_asked) {
        for &method in &question.methods {
            let answer = question.ask(&database, method).map_err(|error| error.to_string());
            assert_eq!(answer.as_deref(), Ok(question.answer), "{} by {method}", question.text);
        }
    }
}

#[test]
fn the_golden_file_and_the_spec_have_every_kind_of_section() {
    let known = support::sections::known_kinds();
    let file = Container::read(&golden());
    let filled = file.sections.iter().filter(|section| !section.content.is_empty());
    let kinds = filled.map(|section| section.name.split(':').next().unwrap());
    // Format 1 has no turns, no stored measures, no CRS and no rules of the road.
    assert!(Container::read(&specimen::with_turns()).find("turns").is_some());
    let later = ["crs", "turns", "measures", "measure-closures", "conditions", "road-attributes"];
    assert_eq!(known, kinds.chain(later).collect());
    let spec = include_str!("../../format-spec.md");
    for kind in known {
        assert!(['`', ':'].iter().any(|end| spec.contains(&format!("`{kind}{end}"))), "{kind}");
    }
    assert!(!file.tables.is_empty() && file.free_list_length > 0);
    let is_dense = |index| file.record(index).at(8).uint(1) == 1;
    assert!(is_dense("shape-ids") && !is_dense("node-ids"));
    // The trees of boxes have a second level.
    assert!(file.content("leaf-offsets").0.len() / 8 > 16);
}

#[test]
fn the_golden_file_gives_its_answers_before_and_after_compaction() {
    let copy = Scratch::of(&golden());
    examine(&copy, |_| true);
    chores::READING.iter().for_each(|(name, chore)| chore(&copy.path).expect(name));
    let report = chores::options().compact(&copy.path).unwrap();
    assert!(report.bytes_after < report.bytes_before);
    examine(&copy, |_| true);
}

#[test]
fn dijkstra_on_the_edges_that_the_spec_gives_finds_the_same_answers() {
    let file = Container::read(&golden());
    let (graph, mut count) = (Graph::read(&file), 0);
    for question in questions::all() {
        if let Some(answer) = oracle::answer(&file, &graph, &question) {
            assert_eq!(answer, question.answer, "{}", question.text);
            count += 1;
        }
    }
    assert_eq!([count, questions::all().len()], [36; 2]);
}

#[test]
fn the_golden_file_takes_every_kind_of_write() {
    let copy = Scratch::of(&golden());
    let graph = Graph::read(&Container::read(&copy.bytes()));
    for (name, chore) in chores::WRITING {
        let before = copy.checked().info().commit;
        chore(&copy.path).expect(name);
        let (database, file) = (copy.checked(), Container::read(&copy.bytes()));
        assert!(database.info().commit > before, "{name}");
        for line in ["table time 200 n99 2500", "table distance 100 n124 2400"] {
            let question = Question::parse(line).unwrap();
            let answer = question.ask(&database, Method::Auto).ok();
            assert_eq!(answer, oracle::answer(&file, &graph, &question), "{name}");
        }
    }
}

#[test]
fn the_spec_gives_the_edges_that_the_library_sees() {
    let (copy, file) = (Scratch::of(&golden()), Container::read(&golden()));
    let (database, graph) = (copy.checked(), Graph::read(&file));
    let (weights, seen) = (Weights::read(&file, "distance"), Arc::new(Mutex::new(BTreeSet::new())));
    let note = seen.clone();
    let constraints = Constraints::new().allow_only(move |edge| {
        let [toll, motorway] =
            [RoadKinds::TOLL, RoadKinds::MOTORWAY].map(|it| edge.kinds.intersects(it));
        let (kinds, cost) = (u8::from(toll) + 2 * u8::from(motorway), edge.cost.unwrap());
        let line = format!("{} {} {} {cost} {kinds} {}", edge.id, edge.from, edge.to, edge.name);
        note.lock().unwrap().insert(line);
        true
    });
    let options = QueryOptions::new().metric("distance");
    let watched = options.clone().method(Method::Recompute).constraints(constraints);
    database.query_with(&watched).unwrap().cost(200, 2500).unwrap();

    let (mut listed, mut query) = (BTreeSet::new(), database.query_with(&options).unwrap());
    let mut shapes = 0;
    for reader::Edge { id, ends, name, kinds, points, bend_ids, arcs } in &graph.edges {
        for (back, arc) in arcs.iter().enumerate() {
            let Some(weight) = arc.and_then(|arc| weights.of_arcs[arc]) else { continue };
            let (cost, from, to) =
                (weight as f64 / weights.scale as f64, &ends[back], &ends[1 - back]);
            listed.insert(format!("{id} {from} {to} {cost} {kinds} {name}"));
        }
        assert_eq!(bend_ids.len() + 2, points.len());
        assert!(bend_ids.windows(2).all(|pair| pair[0] >= 1_000_000 && pair[1] == pair[0] + 1));
        let stops = [&ends[0], &ends[1]].map(|end| Place::node(end.as_str()));
        let route = query.route_via(&stops).unwrap();
        if let Some(route) = route.filter(|route| route.edges().eq([id.as_str().into()])) {
            let drawn = query.details(&route).unwrap().points;
            assert_eq!(
                Vec::from_iter(drawn.iter().map(|point| [point.x, point.y])),
                *points,
                "{id}"
            );
            shapes += 1;
        }
    }
    assert_eq!(listed, *seen.lock().unwrap());
    assert!(shapes > 400);
}

/// The golden file is geographic, and has details in every leaf.
#[test]
fn the_spec_reads_planar_and_bare_files_as_they_are_written_now() {
    for points in [vec![], vec![[500_000.25, -7.5], [500_100.0, 3.0]]] {
        let copy = Scratch::of(&[]);
        let mut loader = Loader::new(&copy.path, &BuildOptions::new().overwrite(true)).unwrap();
        loader.set_coordinates(Coordinates::Planar).unwrap();
        for (id, &[x, y]) in [i64::MIN, 8].into_iter().zip(&points) {
            loader.add_node(id, Some(Point::new(x, y))).unwrap();
        }
        loader.add_edge(Edge::new(i64::MIN, 8).id(-3).kinds(RoadKinds::FERRY).one_way(5)).unwrap();
        loader.finish().unwrap();
        let file = Container::read(&copy.bytes());
        let (graph, weights) = (Graph::read(&file), Weights::read(&file, "cost"));
        let [edge] = &graph.edges[..] else { panic!("there is one edge") };
        assert_eq!(graph.is_planar, points.first().map(|_| true));
        assert_eq!(
            (&*edge.id, edge.kinds, &edge.points, edge.arcs),
            ("-3", 4, &points, [Some(0), None])
        );
        assert_eq!(edge.ends, [i64::MIN, 8].map(|id| id.to_string()));
        assert_eq!(weights.of_arcs, [Some(5 * weights.scale)]);
    }
}

#[test]
fn a_crs_is_kept_through_updates_and_damage_to_it_is_no_panic() {
    let built = support::Built::with(&wayfile::BuildOptions::new(), |loader| {
        loader.set_coordinates(wayfile::Coordinates::Planar).unwrap();
        loader.set_crs("EPSG:32632").unwrap();
        for node in 1..=2 {
            loader.add_node(node, Some(wayfile::Point::new(5e5, 5e6 + f64::from(node)))).unwrap();
        }
        loader.add_edge(wayfile::Edge::new(1, 2).two_way(1)).unwrap();
    });
    let closed = wayfile::Change::edge(1).both(wayfile::Action::Close);
    chores::commit(&built.path, |writer| writer.change(&closed).map(drop)).unwrap();
    chores::options().compact(&built.path).unwrap();
    assert_eq!(built.open().info().crs.as_deref(), Some("EPSG:32632"));
    assert!(built.open().check().unwrap().is_empty());
    let sound = std::fs::read(&built.path).unwrap();
    let file = Container::read(&sound);
    assert_eq!(file.record("crs").0, b"\x0a\0\0\0\0\0\0\0EPSG:32632");

    let parts = specimen::Part::all(&file);
    let entry = parts.iter().find(|part| part.name == "entry crs").unwrap();
    for (offset, byte) in (0..entry.length).flat_map(|at| [(at, b'9'), (at, 0xff)]) {
        let mut bytes = sound.clone();
        entry.write(&mut bytes, offset, 0, &[byte]);
        match wayfile::Database::open(&Scratch::of(&bytes).path) {
            Ok(database) => assert_eq!(database.query().cost(1, 1).unwrap(), Some(0.into())),
            Err(error) => assert!(error.kind().is_fatal(), "{error}"),
        }
    }
}
