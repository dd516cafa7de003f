//! Routes that start, stop or end inside an edge, against a search of the graph cut at the stops.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use fastrand::Rng;
use wayfile::{BuildOptions, ErrorKind, Place, Point, Query, Route};

use super::every_method;
use crate::support::changes::{Bans, random_network};
use crate::support::model::Model;
use crate::support::{Built, names, whole};

/// Stops lie on eighths of an edge and costs are multiples of eight, so nothing is rounded.
const PARTS: u64 = 8;

#[derive(Clone, Debug, PartialEq)]
enum Stop {
    Node(usize),
    /// Edges that lie on top of each other, each with the eighths from its source.
    Inside(Vec<(usize, u64)>),
}

/// The least cost in the graph with a new node at each stop. A walk cannot turn round at those.
fn oracle(model: &Model, stops: [&Stop; 2]) -> Option<u64> {
    let node_of = |which: usize| match stops[which] {
        Stop::Node(node) => *node,
        stop => model.nodes + usize::from(stop != stops[0]),
    };
    let mut out = vec![Vec::new(); model.nodes + 2];
    for (edge, road) in model.roads.iter().enumerate() {
        let mut cuts = vec![(0, road.ends[0]), (PARTS, road.ends[1])];
        for (which, stop) in stops.iter().enumerate() {
            if let Stop::Inside(edges) = stop {
                cuts.extend(
                    edges.iter().filter(|on| on.0 == edge).map(|on| (on.1, node_of(which))),
                );
            }
        }
        cuts.sort();
        cuts.dedup();
        for (pair, back) in cuts.windows(2).flat_map(|pair| [(pair, 0), (pair, 1)]) {
            let cost = road.costs[back].map(|cost| cost / PARTS * (pair[1].0 - pair[0].0));
            out[pair[back].1].extend(cost.map(|cost| (pair[1 - back].1, cost, (edge, back))));
        }
    }
    // A stop on an edge that is closed both ways is not in the graph at all.
    if node_of(0) >= model.nodes && out[node_of(0)].is_empty() {
        return None;
    }
    let memory = model.forbidden.iter().map(Vec::len).max().unwrap_or(1) - 1;
    let mut queue = BinaryHeap::from([Reverse((0, node_of(0), None, Vec::new()))]);
    let mut seen = HashSet::new();
    while let Some(Reverse((cost, node, heading, history))) = queue.pop() {
        if node == node_of(1) {
            return Some(cost);
        }
        if !seen.insert((node, heading, history.clone())) {
            continue;
        }
        for &(head, weight, way) in &out[node] {
            let mut walk = history.clone();
            walk.extend(heading.is_none().then_some(way.0));
            if heading.is_none_or(|heading| heading == way)
                && !model.forbidden.iter().any(|forbidden| walk.ends_with(forbidden))
            {
                walk.drain(..walk.len().saturating_sub(memory));
                queue.push(Reverse((
                    cost + weight,
                    head,
                    (head >= model.nodes).then_some(way),
                    walk,
                )));
            }
        }
    }
    None
}

fn network(rng: &mut Rng) -> (Model, Built) {
    let mut model = random_network(rng);
    model
        .roads
        .iter_mut()
        .flat_map(|road| &mut road.costs)
        .flatten()
        .for_each(|cost| *cost *= PARTS);
    let options = BuildOptions::new().fragment_size(rng.choice([2, 8, 2500]).unwrap());
    let built = model.build(&options.threads(1));
    (model, built)
}

/// An edge that is often the same as `last`, or beside it, or restricted.
fn next_edge(model: &Model, last: usize, rng: &mut Rng) -> usize {
    let touches = |edge: &usize| model.roads[*edge].ends.contains(&model.roads[last].ends[1]);
    match rng.u8(..4) {
        0 => Some(last),
        1 => rng.choice((0..model.roads.len()).filter(touches).collect::<Vec<_>>()),
        2 => rng.choice(model.forbidden.concat()),
        _ => None,
    }
    .unwrap_or_else(|| rng.usize(..model.roads.len()))
}

fn assert_legs_add_up(query: &mut Query, route: &Route) {
    let legs = query.details(route).unwrap().legs;
    assert!(legs.iter().map(|leg| leg.edge.clone()).eq(route.edges()));
    assert_eq!(legs.iter().map(|leg| whole(leg.cost)).sum::<Option<u64>>(), route.cost().as_u64());
}

#[test]
fn positions_on_edges_with_stops_restrictions_and_constraints() {
    let mut joined = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (mut model, built) = network(rng);
        let mut queries = every_method(&built.open());
        if seed % 3 == 0 {
            let bans = Bans::random(rng, &model, true);
            let constraints = bans.add_to(wayfile::Constraints::new(), &model);
            queries.iter_mut().for_each(|query| query.set_constraints(&constraints).unwrap());
            model = bans.apply(model);
        }
        let mut edge = 0;
        for _ in 0..20 {
            let (mut stops, mut places) = (Vec::new(), Vec::new());
            for _ in 0..rng.choice([2, 2, 2, 3, 4]).unwrap() {
                edge = next_edge(&model, edge, rng);
                let (eighths, road) = (rng.u64(..=PARTS), &model.roads[edge]);
                stops.push(match eighths {
                    0 | PARTS => Stop::Node(road.ends[usize::from(eighths > 0)]),
                    _ => Stop::Inside(vec![(edge, eighths)]),
                });
                places.push(Place::on_edge(edge as u64 + 1, eighths as f64 / PARTS as f64));
            }
            let expected: Option<u64> =
                stops.windows(2).map(|pair| oracle(&model, [&pair[0], &pair[1]])).sum();
            joined += usize::from(expected.is_some());
            for query in &mut queries {
                let case = format!("seed {seed}, {places:?}, {query:?}");
                assert_eq!(whole(query.cost_via(&places).unwrap()), expected, "{case}");
                let route = query.route_via(&places).unwrap();
                assert_eq!(whole(route.as_ref().map(Route::cost)), expected, "{case}");
                let Some(route) = route else { continue };
                assert_legs_add_up(query, &route);
                assert_eq!(query.measure(&route, "cost").unwrap(), Some(route.cost()), "{case}");
                let taken: Vec<usize> =
                    route.edges().map(|id| id.as_i64().unwrap() as usize - 1).collect();
                let breaks = |rule: &Vec<usize>| taken.windows(rule.len()).any(|part| part == rule);
                assert!(stops.len() > 2 || !model.forbidden.iter().any(breaks), "{case}");
            }
        }
    }
    assert!(joined > 1000, "only {joined} trips had a route");
}

#[test]
fn a_coordinate_may_use_every_edge_that_lies_under_it() {
    let mut joined = 0;
    for seed in 200..350 {
        let rng = &mut Rng::with_seed(seed);
        let (model, built) = network(rng);
        let Some(positions) = &model.positions else { continue };
        let largest = model.roads.iter().flat_map(|road| road.costs).flatten().max().unwrap();
        let (mut queries, mut edge) = (every_method(&built.open()), 0);
        for _ in 0..20 {
            let [(from, start), (to, end)] = [(); 2].map(|()| {
                edge = next_edge(&model, edge, rng);
                let (mut ends, eighths) = (model.roads[edge].ends, rng.u64(1..PARTS));
                ends.sort();
                let ([a, b], share) =
                    (ends.map(|end| positions[end]), eighths as f64 / PARTS as f64);
                let under = model.roads.iter().enumerate().filter_map(|(edge, road)| {
                    let reversed = (road.ends == [ends[1], ends[0]]).then_some(PARTS - eighths);
                    Some((edge, (road.ends == ends).then_some(eighths).or(reversed)?))
                });
                let stop = if a == b { Stop::Node(ends[0]) } else { Stop::Inside(under.collect()) };
                (stop, Point::new(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)))
            });
            // Without a route the ends may move off their islands, which has its own test.
            let Some(expected) = oracle(&model, [&from, &to]) else { continue };
            joined += 1;
            for query in &mut queries {
                let case = format!("seed {seed}, {from:?} to {to:?}, {query:?}");
                let route = query.route(start, end).unwrap().expect(&case);
                // Stored positions are rounded, which moves a point a little along its edge.
                let found = route.cost().as_u64().unwrap();
                assert!(found.abs_diff(expected) <= largest >> 18, "{found}, {expected}: {case}");
                assert_legs_add_up(query, &route);
            }
        }
    }
    assert!(joined > 500, "only {joined} trips had a route");
}

#[test]
fn both_ends_on_one_edge() {
    for (edges, from, to, expected) in [
        ("a>b 80", 0.25, 0.75, "40 by 1"),
        ("a>b 80", 0.75, 0.25, "none"),
        ("a-b 80", 0.75, 0.25, "40 by 1"),
        ("a-b 80, a-b 1", 0.125, 0.875, "21 by 1 2 1"),
        ("a>b 80, b>a 1", 0.75, 0.25, "41 by 1 2 1"),
        ("a>a 80", 0.75, 0.25, "40 by 1 1"),
        ("a-a 80", 0.125, 0.875, "20 by 1 1"),
    ] {
        for mut query in every_method(&Built::sketch(edges).open()) {
            let route = query.route(Place::on_edge(1, from), Place::on_edge(1, to)).unwrap();
            let shown = |route: Route| format!("{} by {}", route.cost(), names(route.edges()));
            assert_eq!(route.map_or("none".into(), shown), expected, "{edges}, {query:?}");
        }
    }
}

#[test]
fn impossible_places_are_refused() {
    let mut query = Built::sketch("a-b 8").open().query();
    for (place, kind) in [
        (Place::on_edge(1, 1.5), ErrorKind::Input),
        (Place::on_edge(1, -0.1), ErrorKind::Input),
        (Place::on_edge(1, f64::NAN), ErrorKind::Input),
        (Place::on_edge(2, 0.5), ErrorKind::NotFound),
        (Place::node("z"), ErrorKind::NotFound),
        (Place::point(0.0, 0.0), ErrorKind::Unsupported),
    ] {
        assert_eq!(query.cost("a", &place).unwrap_err().kind(), kind, "{place}");
    }
    assert_eq!(query.cost_via(&["a".into()]).unwrap_err().kind(), ErrorKind::Input);
}
