//! Format 2: what an upgrade keeps, what the spec says of it, and whose pages are whose.

use std::path::Path;

use wayfile::{Action, BuildOptions, Change, Database, Edge, ErrorKind, Loader, Method, Point};

use crate::chores::{WRITING, commit, options};
use crate::container::Container;
use crate::questions::Question;
use crate::reader::Graph;
use crate::specimen::{golden, upgraded};
use crate::{Scratch, examine, oracle};

#[test]
fn a_file_keeps_its_format_until_it_is_upgraded() {
    let copy = Scratch::of(&golden());
    WRITING.iter().for_each(|(name, chore)| chore(&copy.path).expect(name));
    let compacted = options().compact(&copy.path).unwrap();
    assert_eq!([compacted.format_after, copy.checked().info().format_version], [1, 1]);
    assert!(Container::read(&copy.bytes()).sections.iter().all(|it| it.packed_pages.is_empty()));

    let (before, report) = (copy.checked(), options().upgrade(&copy.path).unwrap());
    assert_eq!([report.format_before, report.format_after], [1, 2]);
    assert!(report.bytes_after < report.bytes_before * 2 / 3, "{report:?}");
    let after = before.latest().unwrap();
    assert_eq!((after.info().format_version, after.info().commit), (2, before.info().commit + 1));
    assert_eq!(before.query().cost(200, 2500).unwrap(), after.query().cost(200, 2500).unwrap());
}

#[test]
fn only_an_upgraded_file_stores_a_measure() {
    let copy = Scratch::of(&golden());
    let add = || {
        let mut writer = options().open(&copy.path)?;
        writer.add_measure("time", "distance").and_then(|()| writer.commit())
    };
    assert_eq!(add().unwrap_err().kind(), ErrorKind::Unsupported);
    options().upgrade(&copy.path).unwrap();
    add().unwrap();
    assert_eq!(copy.checked().info().metrics[0].measures, ["distance"]);
}

#[test]
fn an_upgraded_file_gives_the_golden_answers_by_the_library_and_by_the_spec() {
    let copy = Scratch::of(&golden());
    options().upgrade(&copy.path).unwrap();
    examine(&copy, |_| true);
    let (old, new) = (Container::read(&golden()), Container::read(&copy.bytes()));
    assert!(new.sections.iter().filter(|section| !section.packed_pages.is_empty()).count() > 5);
    for section in &new.sections {
        let same = old.find(&section.name).unwrap();
        match section.name.split(':').next().unwrap() {
            "rows" | "least-rows" => assert!(section.content.is_empty()),
            "geometry" | "topology" => assert!(section.content.len() < same.content.len() * 2 / 3),
            "leaf-offsets" | "steps" => assert_eq!(section.content.len(), same.content.len()),
            _ => assert!(section.content == same.content, "{}", same.name),
        }
        assert!(section.record == same.record || section.name == "regions", "{}", same.name);
    }
    let edges = |file: &Container| {
        let edges = Graph::read(file).edges.into_iter();
        Vec::from_iter(
            edges.map(|it| (it.id, it.ends, it.name, it.kinds, it.points, it.bend_ids, it.arcs)),
        )
    };
    assert!(edges(&old) == edges(&new));
    assert_eq!(new.catalog[0], 2);
}

#[test]
fn an_upgrade_writes_the_same_bytes_whatever_its_resources() {
    let [small, large] = [(256 << 10, 1), (1 << 30, 3)].map(|(memory, threads)| {
        let copy = Scratch::of(&golden());
        options().memory(memory).threads(threads).upgrade(&copy.path).unwrap();
        copy.bytes()
    });
    assert!(small == large);
}

#[test]
fn an_upgraded_file_takes_every_kind_of_write() {
    let copy = Scratch::of(&upgraded());
    let graph = Graph::read(&Container::read(&copy.bytes()));
    for (name, chore) in WRITING {
        chore(&copy.path).expect(name);
        let (database, file) = (copy.checked(), Container::read(&copy.bytes()));
        assert_eq!(database.info().format_version, 2);
        let question = Question::parse("table time 200 n99 2500").unwrap();
        let answer = question.ask(&database, Method::Auto).ok();
        assert_eq!(answer, oracle::answer(&file, &graph, &question), "{name}");
        for section in database.info().sections {
            let found = file.find(&section.name).unwrap();
            let pages = found.pages.iter().flatten().count() + found.packed_pages.len();
            assert_eq!(section.pages, pages as u64, "{} after {name}", section.name);
        }
    }
}

const SIDE: u32 = 24;

/// A grid whose edges cost `cost` and a little more.
fn grid(cost: u32, options: BuildOptions) -> Scratch {
    let copy = Scratch::of(&[]);
    let mut loader = Loader::new(&copy.path, &options.overwrite(true)).unwrap();
    for node in 0..SIDE * SIDE {
        let (x, y) = (node % SIDE, node / SIDE);
        loader.add_node(node, Some(Point::new(x.into(), y.into()))).unwrap();
        for next in [(x > 0).then(|| node - 1), node.checked_sub(SIDE)].into_iter().flatten() {
            loader
                .add_edge(Edge::new(node, next).two_way(u64::from(cost + node * 37 % 90)))
                .unwrap();
        }
    }
    loader.finish().unwrap();
    copy
}

#[test]
fn packing_changes_no_section() {
    let [packed, plain] = [true, false].map(|pack| grid(100, BuildOptions::new().pack(pack)));
    let [small, large] = [&packed, &plain].map(|copy| Container::read(&copy.bytes()));
    assert!(large.sections.iter().all(|section| section.packed_pages.is_empty()));
    assert!(packed.bytes().len() < plain.bytes().len());
    let contents = |file: Container| Vec::from_iter(file.sections.into_iter().map(|it| it.content));
    assert!(contents(small) == contents(large));
}

/// Overwrites an open file in place, as `cp` does. The reader must notice.
#[track_caller]
fn assert_noticed(ours: &Path, theirs: &Path) {
    let cost = |database: &Database| database.query().cost(0, SIDE * SIDE - 1);
    let right = [ours, theirs].map(|path| cost(&Database::open(path).unwrap()).unwrap());
    assert_ne!(right[0], right[1]);
    let [untouched, warm] = [(); 2].map(|()| Database::open(ours).unwrap());
    assert_eq!(untouched.info().commit, Database::open(theirs).unwrap().info().commit);
    cost(&warm).unwrap();
    std::fs::copy(theirs, ours).unwrap();
    let error = cost(&untouched).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Damaged && error.message().contains("another file"),
        "{error}"
    );
    // What the pool holds of the old file serves the old commit only.
    assert_eq!([cost(&warm).unwrap(), cost(&warm.latest().unwrap()).unwrap()], right);
}

#[test]
fn a_page_of_another_file_does_not_pass() {
    let [ours, theirs] = [100, 101].map(|cost| grid(cost, BuildOptions::new()));
    assert_noticed(&ours.path, &theirs.path);
}

#[test]
fn a_page_of_a_sibling_copy_does_not_pass() {
    let original = grid(100, BuildOptions::new()).bytes();
    for compacted in [false, true] {
        let [ours, theirs] = [2.0, 3.0].map(|factor| {
            let copy = Scratch::of(&original);
            let scale = |edge| Change::edge(edge).both(Action::Scale(factor));
            commit(&copy.path, |writer| {
                (1..1000).try_for_each(|edge| writer.change(&scale(edge)).map(drop))
            })
            .unwrap();
            if compacted {
                options().compact(&copy.path).unwrap();
            }
            copy
        });
        assert_noticed(&ours.path, &theirs.path);
    }
}
