//! Tight and loose cells, against their definitions.

use std::collections::BTreeMap;

use fastrand::Rng;
use wayfile::{
    Action, BuildOptions, CellKind, Change, Constraints, ErrorKind, Id, Method, NewPlace, Point,
    QueryOptions, WriteOptions, Writer,
};

use super::brute::{PARTS, Places, Stop, town};
use super::timed::{city, ranked_at};
use super::{SET, ask, put, shown};
use crate::support::Built;
use crate::support::model::Model;

#[test]
fn without_traffic_they_are_the_voronoi_diagram() {
    let mut named = 0;
    for seed in 600..640 {
        let rng = &mut Rng::with_seed(seed);
        let (model, built, places) = town(rng, true);
        // The oracle runs from every node, and is slow with turn restrictions.
        if model.nodes > if model.forbidden.is_empty() { 200 } else { 30 } {
            continue;
        }
        let mut query = built.open().query();
        let (mut cells, mut sizes) = (query.cells(SET).unwrap(), BTreeMap::<Id, u64>::new());
        let nearest = |stop| places.ranked(&model, stop).into_iter().next().map(|place| place.1);
        for node in 0..model.nodes {
            let owner = nearest(Stop::Node(node));
            assert_eq!(
                cells.holding(model.id(node)).unwrap(),
                Vec::from_iter(owner.clone()),
                "seed {seed}"
            );
            owner.iter().for_each(|id| *sizes.entry(id.clone()).or_default() += 1);
            if let Some(positions) = &model.positions
                && model.roads.iter().any(|road| road.ends.contains(&node))
            {
                assert_eq!(
                    cells.block_at(positions[node]).unwrap(),
                    owner,
                    "seed {seed}, node {node}"
                );
                named += usize::from(owner.is_some());
            }
        }
        let (all, mut edges) = (cells.all().unwrap(), BTreeMap::new());
        assert_eq!(all.len(), places.0.len());
        for cell in &all {
            let size = sizes.get(&cell.place.id).copied().unwrap_or(0);
            assert_eq!([cell.tight_nodes, cell.loose_nodes], [size; 2], "seed {seed}");
            for edge in cells.edges(cell).unwrap() {
                edges
                    .entry(edge.edge)
                    .or_insert(Vec::new())
                    .push((cell.place.id.clone(), edge.tight));
            }
        }
        for edge in (0..model.roads.len()).step_by(5) {
            let claims = edges.remove(&Id::from(edge as u64 + 1)).unwrap_or_default();
            assert!(claims.iter().all(|claim| claim.1 == (claims.len() == 1)), "seed {seed}");
            let owner = nearest(Stop::Inside(edge, rng.u64(1..PARTS)));
            assert!(owner.is_none_or(|id| claims.iter().any(|claim| claim.0 == id)), "seed {seed}");
        }
    }
    assert!(named > 200, "the quad-tree named only {named} owners");
}

#[test]
fn with_traffic_they_are_at_least_as_sharp_as_the_dissertations() {
    let (mut tight, mut contested) = (0, 0);
    for seed in 700..712 {
        let rng = &mut Rng::with_seed(seed);
        let (traffic, built, places, _) = city(rng, 0);
        let (model, mut query) = (&traffic.model, built.open().query());
        let mut cells = query.cells(SET).unwrap();
        for _ in 0..40 {
            let node = rng.usize(..model.nodes);
            let [least, greatest] = [Iterator::min, Iterator::max].map(|pick| {
                places.ranked_by(
                    (model, PARTS),
                    Stop::Node(node),
                    |edge, back, [first, last], _| {
                        let usual = model.roads[edge].costs[back]?;
                        let points = traffic.profiles[edge][back].iter().flat_map(|it| &it.points);
                        let times: Vec<u64> =
                            points.map(|point| point.1 as u64).chain([usual]).collect();
                        Some(pick(times.into_iter())? * (last - first))
                    },
                )
            });
            let holding = cells.holding(model.id(node)).unwrap();
            let loose: Vec<_> =
                least.iter().filter(|place| **place <= greatest[0]).map(|it| &it.1).collect();
            assert!(holding.iter().all(|id| loose.contains(&id)), "seed {seed}, node {node}");
            for hour in [3, 8, 17] {
                let nearest =
                    ranked_at(&traffic, &places, Stop::Node(node), hour * 3600 * traffic.ticks);
                assert!(nearest.first().is_none_or(|it| holding.contains(&it.1)), "seed {seed}");
            }
            tight += usize::from(holding.len() == 1);
            contested += usize::from(holding.len() > 1);
        }
    }
    assert!(tight > 50 && contested > 50, "{tight} tight, {contested} contested");
}

fn grid_with_places(side: usize, count: usize) -> (Model, Built) {
    let rng = &mut Rng::with_seed(5);
    let model = Model::grid(rng, side);
    let built = model.build(&BuildOptions::new());
    let mut writer = Writer::open(&built.path).unwrap();
    Places::default().change(rng, (&model, false), &mut writer, count);
    writer.commit().unwrap();
    (model, built)
}

#[test]
fn a_change_regrows_only_the_cells_round_it() {
    let (_, built) = grid_with_places(70, 300);
    let places = built.open().info().place_sets[0].places;
    let edit = |writer: &mut Writer, at: Option<i32>| {
        let mut editor = writer.edit_places(SET).unwrap();
        match at {
            Some(node) => editor.put(&NewPlace::new("new", node)),
            None => editor.remove("new"),
        }
        .unwrap();
        editor.finish().unwrap();
    };
    for step in 0..4 {
        let mut writer = Writer::open(&built.path).unwrap();
        match step {
            0 => edit(&mut writer, Some(2485)),
            1 => edit(&mut writer, Some(2487)),
            2 => edit(&mut writer, None),
            _ => assert!(writer.change(&Change::edge(4000).both(Action::Close)).unwrap()),
        }
        let grown = writer.commit().unwrap().cells_grown;
        assert!((1..places / 4).contains(&grown), "step {step} grew {grown} of {places} cells");
        assert!(built.open().check().unwrap().is_empty());
    }
}

#[test]
fn a_tight_cell_answers_without_a_search_and_the_r_tree_misses_nothing() {
    let (model, built) = grid_with_places(50, 120);
    let (mut query, mut auto) = (ask(&built.open(), Method::Cells), built.open().query());
    for node in (0..model.nodes).step_by(37).map(|node| model.id(node)) {
        assert_eq!(query.nearest(SET, &node, 1).unwrap(), auto.nearest(SET, &node, 1).unwrap());
    }
    let counters = BTreeMap::from_iter(query.counters());
    assert_eq!(
        ["settled", "cell_candidates", "tight_cell_hits"].map(|it| counters[it]),
        [0, 0, 68]
    );

    let mut cells = query.cells(SET).unwrap();
    let (all, window) = (cells.all().unwrap(), [Point::new(10.0, 30.0), Point::new(14.0, 33.0)]);
    let is_inside = |at: &Point| (10.0..=14.0).contains(&at.x) && (30.0..=33.0).contains(&at.y);
    for kind in [CellKind::Tight, CellKind::Loose] {
        let found = cells.meeting(kind, window).unwrap();
        assert!((1..all.len() / 3).contains(&found.len()), "{} of {}", found.len(), all.len());
        for cell in all.iter().filter(|cell| found.iter().all(|it| it.place != cell.place)) {
            let mut edges = cells.edges(cell).unwrap();
            edges.retain(|edge| edge.tight || kind == CellKind::Loose);
            assert!(!edges.iter().flat_map(|edge| &edge.points).any(is_inside));
        }
    }
}

#[test]
fn nodes_of_two_cells_on_one_position_end_the_quad_trees_splitting() {
    let built = Built::with(&BuildOptions::new(), |loader| {
        for (id, x) in [("a", 0.0), ("over", 0.001), ("under", 0.001), ("b", 0.002)] {
            loader.add_node(id, Some(Point::new(x, 0.0))).unwrap();
        }
        crate::support::feed_sketch(loader, "a-over 1, under-b 1");
    });
    put(&built.path, SET, "p=a q=b");
    let mut query = built.open().query();
    let mut cells = query.cells(SET).unwrap();
    let found = [0.0, 0.001, 0.002, 5.0].map(|x| cells.block_at(Point::new(x, 0.0)).unwrap());
    assert_eq!(found, [Some("p".into()), None, Some("q".into()), None]);
}

#[test]
fn cells_come_and_go_with_metrics_and_on_request() {
    let built = Built::sketch("a-b 1, b-c 1, a-d 5");
    put(&built.path, SET, "p=c q=d");
    let commit = |change: &dyn Fn(&mut Writer)| {
        let mut writer = Writer::open(&built.path).unwrap();
        change(&mut writer);
        writer.commit().unwrap();
        assert!(built.open().check().unwrap().is_empty());
        built.open().info().place_sets[0].cells.join(" ")
    };
    let nearest = |metric: &str| {
        let options = QueryOptions::new().metric(metric).method(Method::Cells);
        built.open().query_with(&options)?.nearest(SET, "a", 1).map(|found| shown(&found))
    };
    let avoiding = |edge: i32| Constraints::new().avoid_edge(edge);
    assert_eq!(
        commit(&|writer| writer.add_metric("other", "cost", &avoiding(2)).unwrap()),
        "cost other"
    );
    assert_eq!([nearest("cost").unwrap(), nearest("other").unwrap()], ["p:2", "q:5"]);
    commit(&|writer| {
        writer.remove_metric("other").unwrap();
        writer.add_metric("other", "cost", &avoiding(3)).unwrap();
    });
    commit(&|writer| _ = writer.change(&Change::edge(1).both(Action::Scale(7.0))).unwrap());
    assert_eq!([nearest("cost").unwrap(), nearest("other").unwrap()], ["q:5", "p:8"]);

    let keep = |writer: &mut Writer, keep: bool| {
        let mut editor = writer.edit_places(SET).unwrap();
        editor.set_cells(keep);
        editor.finish().unwrap();
    };
    assert_eq!(commit(&|writer| keep(writer, false)), "");
    assert_eq!(nearest("cost").unwrap_err().kind(), ErrorKind::Unsupported);
    assert_eq!(commit(&|writer| keep(writer, true)), "cost other");

    let mut query = ask(&built.open(), Method::Cells);
    query.set_constraints(&avoiding(3)).unwrap();
    assert_eq!(query.nearest(SET, "a", 1).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn cells_beyond_the_memory_budget_are_left_out_until_a_commit_has_room() {
    let built = Built::sketch("a-b 1, b-c 1");
    let mut writer = WriteOptions::new().memory(16 << 20).open(&built.path).unwrap();
    let mut editor = writer.edit_places(SET).unwrap();
    (0..50_000).for_each(|id| editor.put(&NewPlace::new(id, "c")).unwrap());
    editor.finish().unwrap();
    assert_eq!(writer.commit().unwrap().cells_left_out, ["cells:shops:cost"]);
    assert_eq!(shown(&built.open().query().nearest(SET, "a", 2).unwrap()), "0:2 1:2");
    let sections = built.open().info().sections;
    let marker = sections.iter().find(|section| section.name == "cells:shops:cost");
    assert_eq!(marker.map(|section| section.bytes), Some(0), "it keeps commits from trying again");
    let mut writer = WriteOptions::new().memory(16 << 20).open(&built.path).unwrap();
    writer.change(&Change::edge(2).both(Action::Scale(2.0))).unwrap();
    let report = writer.commit().unwrap();
    assert_eq!(report.cells_left_out, ["cells:shops:cost"]);
    put(&built.path, SET, "near=b");
    assert_eq!(shown(&ask(&built.open(), Method::Cells).nearest(SET, "a", 1).unwrap()), "near:1");
}
