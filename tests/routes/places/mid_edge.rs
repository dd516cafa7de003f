//! Routes that start, stop or end inside an edge, against the oracle.

use fastrand::Rng;
use wayfile::{BuildOptions, ErrorKind, Place, Point, Query, Route};

use super::every_method;
use crate::support::changes::{Bans, random_network};
use crate::support::model::Model;
use crate::support::oracle::{Oracle, Position};
use crate::support::{Built, names, whole};

/// Stops lie on eighths of an edge and costs are multiples of eight, so nothing is rounded.
const PARTS: u64 = 8;

fn fraction(eighths: u64) -> f64 {
    eighths as f64 / PARTS as f64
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
    let sum: f64 = legs.iter().map(|leg| leg.cost.unwrap().as_f64()).sum();
    // Whole numbers must be equal. Only the sums of fractions are rounded.
    assert!((sum - route.cost().as_f64()).abs() <= (1e-13 * sum).min(0.5), "{sum}: {route:?}");
}

#[test]
fn positions_on_edges_with_stops_restrictions_and_constraints() {
    let (mut joined, mut paying) = (0, 0);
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
        let (oracle, mut edge) = (Oracle::new(&model), 0);
        paying += usize::from(model.pays_for_turns(0));
        for _ in 0..20 {
            let (mut stops, mut places) = (Vec::new(), Vec::new());
            for _ in 0..rng.choice([2, 2, 2, 3, 4]).unwrap() {
                edge = next_edge(&model, edge, rng);
                let (eighths, road) = (rng.u64(..=PARTS), &model.roads[edge]);
                stops.push(match eighths {
                    0 | PARTS => Position::Node(road.ends[usize::from(eighths > 0)]),
                    _ => Position::on_edge(edge, fraction(eighths)),
                });
                places.push(Place::on_edge(edge as u64 + 1, fraction(eighths)));
            }
            let expected: Option<u64> =
                stops.windows(2).map(|pair| oracle.search(&pair[0]).cost_to(&pair[1])).sum();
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
    assert!(paying > 10, "turns mattered in only {paying} networks");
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
        let oracle = Oracle::new(&model);
        for _ in 0..20 {
            let [(from, start), (to, end)] = [(); 2].map(|()| {
                edge = next_edge(&model, edge, rng);
                let (mut ends, eighths) = (model.roads[edge].ends, rng.u64(1..PARTS));
                ends.sort();
                let ([a, b], share) = (ends.map(|end| positions[end]), fraction(eighths));
                let under = model.roads.iter().enumerate().filter_map(|(edge, road)| {
                    let reversed = (road.ends == [ends[1], ends[0]]).then_some(PARTS - eighths);
                    Some((edge, fraction((road.ends == ends).then_some(eighths).or(reversed)?)))
                });
                let stop = if a == b {
                    Position::Node(ends[0])
                } else {
                    Position::OnEdges(under.collect())
                };
                (stop, Point::new(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y)))
            });
            // Without a route the ends may move off their islands, which has its own test.
            let Some(expected) = oracle.search(&from).cost_to(&to) else { continue };
            joined += 1;
            for query in &mut queries {
                let case = format!("seed {seed}, {from:?} to {to:?}, {query:?}");
                let route = query.route(start, end).unwrap().expect(&case);
                // Stored positions are rounded, which moves a point a little along its edge.
                let (found, slack) = (route.cost().as_f64(), largest as f64 / f64::from(1 << 18));
                assert!((found - expected as f64).abs() <= slack, "{found}, {expected}: {case}");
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
