use std::collections::HashMap;

use fastrand::Rng;
use wayfile::{
    BuildOptions, Constraints, Cost, Edge, ErrorKind, Id, Method, Place, Point, Query,
    QueryOptions, Reach, ReachOptions, TurnCost,
};

use super::{any_options, any_place, islands, network};
use crate::support::model::Model;
use crate::support::{Built, oracle};

#[test]
fn nodes_equal_the_oracles() {
    let mut paying = 0;
    for seed in 400..432 {
        let (mut rng, model, built) = network(seed);
        let from = rng.usize(..model.nodes);
        paying += usize::from(model.pays_for_turns(from));
        let costs = oracle::distances(&model, from).into_iter().enumerate();
        let mut all: Vec<(u64, Id)> =
            costs.filter_map(|(node, cost)| Some((cost?, model.id(node)))).collect();
        all.sort();
        let limit = all[rng.usize(..all.len())].0;
        for method in [Method::Auto, Method::Dijkstra] {
            let mut query = built.open().query_with(&QueryOptions::new().method(method)).unwrap();
            for limit in [0, limit.saturating_sub(1), limit, u64::MAX] {
                let found = query.reach(model.id(from), limit, &ReachOptions::new()).unwrap();
                let expected = all.iter().filter(|node| node.0 <= limit);
                let expected = expected.map(|(cost, id)| (id.clone(), Cost::from(*cost)));
                assert!(found.nodes().eq(expected), "seed {seed}, {method} within {limit}");
            }
        }
    }
    assert!(paying > 1, "turns mattered in only {paying} networks");
}

#[test]
fn any_place_under_any_constraints_reaches_what_single_routes_do() {
    for seed in (500..564).filter(|seed| seed % 4 != 3) {
        let (mut rng, model, built) = network(seed);
        let method = [Method::Auto, Method::Recompute, Method::Dijkstra][rng.usize(..3)];
        let options = any_options(&mut rng, &model).method(method);
        let mut query = built.open().query_with(&options).unwrap();
        let (place, inbound) = (any_place(&mut rng, &model), rng.bool());
        let mut single = built.open().query_with(&options.method(Method::Dijkstra)).unwrap();
        let cost = |node: usize| {
            let mut stops = [place.clone(), model.id(node).into()];
            stops.rotate_left(inbound.into());
            Some((model.id(node), single.cost_via(&stops).ok()??))
        };
        let mut expected: HashMap<Id, Cost> = (0..model.nodes).filter_map(cost).collect();
        let mut costs: Vec<Cost> = expected.values().copied().collect();
        costs.sort();
        let Some(within) = rng.choice(costs) else { continue };
        expected.retain(|_, cost| *cost <= within);
        let found = query.reach(&place, within, &ReachOptions::new().inbound(inbound)).unwrap();
        assert_eq!(found.nodes().len(), expected.len(), "seed {seed}");
        assert_eq!(found.nodes().collect::<HashMap<_, _>>(), expected, "seed {seed}");
    }
}

#[test]
fn a_limit_between_two_units_is_rounded_down() {
    let mut query = Built::sketch("a>b 0.5, b>c 0.25").open().query();
    for (within, count) in [("0.499999999999", 1), ("0.5", 2), ("0.749999999999", 2), ("1e19", 3)] {
        assert_eq!(
            query
                .reach("a", within.parse::<wayfile::Cost>().unwrap(), &ReachOptions::new())
                .unwrap()
                .nodes()
                .len(),
            count
        );
    }
}

#[test]
fn a_coordinate_on_an_island_reaches_the_mainland_too() {
    let found =
        islands().open().query().reach(Place::point(1.0, 3.1), 1, &ReachOptions::new()).unwrap();
    assert_eq!(crate::support::names(found.nodes().map(|node| node.0)), "1 x 0 2");
}

#[test]
fn what_cannot_be_done_is_refused() {
    let database = Built::sketch("a>b 3").open();
    let refusal = |options: QueryOptions, isochrone| {
        let reach = ReachOptions::new().isochrone(isochrone);
        database.query_with(&options).unwrap().reach("a", 5, &reach).unwrap_err().kind()
    };
    assert_eq!(refusal(QueryOptions::new(), true), ErrorKind::Unsupported);
    assert_eq!(refusal(QueryOptions::new().method(Method::Astar), false), ErrorKind::Unsupported);
    assert_eq!(refusal(QueryOptions::new().search_memory(10), false), ErrorKind::Limit);
}

fn sides(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    ring.windows(2).map(|pair| [pair[0], pair[1]])
}

fn encloses(ring: &[Point], Point { x, y }: Point) -> bool {
    let crosses = |&[a, b]: &[Point; 2]| {
        (a.y > y) != (b.y > y) && x < a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x)
    };
    sides(ring).filter(crosses).count() % 2 == 1
}

fn holds(reach: &Reach, x: f64, y: f64) -> bool {
    let inside = |ring: &Vec<Point>| encloses(ring, Point::new(x, y));
    reach
        .isochrone()
        .iter()
        .map(wayfile::Area::rings)
        .any(|rings| inside(&rings[0]) && !rings[1..].iter().any(inside))
}

/// The isochrone, checked to have closed rings that turn the right way and share no corner.
fn isochrone(query: &mut Query, place: Place, within: u64, inbound: bool) -> Reach {
    let options = ReachOptions::new().isochrone(true).inbound(inbound);
    let (reach, mut corners) = (query.reach(place, within, &options).unwrap(), Vec::new());
    for rings in reach.isochrone().iter().map(wayfile::Area::rings) {
        for (index, ring) in rings.iter().enumerate() {
            let Point { x, y } = ring[0];
            let area: f64 =
                sides(ring).map(|[a, b]| (a.x - x) * (b.y - y) - (b.x - x) * (a.y - y)).sum();
            assert!(ring.len() >= 4 && ring[0] == ring[ring.len() - 1]);
            assert_eq!(
                (area > 0.0, index > 0 && encloses(&rings[0], ring[0])),
                (index == 0, index > 0)
            );
            corners.extend(ring[1..].iter().map(|point| [point.x, point.y].map(f64::to_bits)));
        }
    }
    corners.sort_unstable();
    assert!(!corners.is_empty() && corners.windows(2).all(|pair| pair[0] != pair[1]));
    reach
}

#[test]
fn an_isochrone_of_a_grid_holds_exactly_the_reached_nodes() {
    let rng = &mut Rng::with_seed(5);
    let model = Model::grid(rng, 30);
    let database = model.build(&BuildOptions::new()).open();
    let shut = QueryOptions::new().constraints(Constraints::new().avoid_node(15 * 30 + 16));
    for (within, inbound) in
        [(0, false), (700, true), (3000, false), (5000, true), (1 << 30, false)]
    {
        let mut query = database.query_with(&shut).unwrap();
        let reach = isochrone(&mut query, Place::node(15 * 30 + 15), within, inbound);
        // A node just out of reach may lie in the area's rim.
        let nearly = isochrone(&mut query, Place::node(15 * 30 + 15), within + 400, inbound);
        for (node, point) in model.positions.iter().flatten().enumerate() {
            let is_in = |reach: &Reach| reach.nodes().any(|found| found.0 == model.id(node));
            if is_in(&reach) == is_in(&nearly) {
                assert_eq!(
                    holds(&reach, point.x, point.y),
                    is_in(&reach),
                    "{node} within {within}"
                );
            }
        }
        assert!(within < 3000 || holds(&reach, 14.5, 14.5), "a block is left out");
    }
}

#[test]
fn an_isochrone_of_any_network_holds_the_reached_nodes() {
    for seed in 600..624 {
        let (mut rng, model, built) = network(seed);
        let Some(positions) = &model.positions else { continue };
        let from = rng.usize(..model.nodes);
        let costs = oracle::distances(&model, from);
        let within = rng.choice(Vec::from_iter(costs.iter().flatten().copied())).unwrap();
        let reach = isochrone(&mut built.open().query(), model.id(from).into(), within, false);
        for (point, _) in
            positions.iter().zip(costs).filter(|node| node.1.is_some_and(|cost| cost <= within))
        {
            assert!(holds(&reach, point.x, point.y), "seed {seed}: {point:?}");
        }
    }
}

#[test]
fn an_isochrone_ends_where_the_cost_runs_out_and_crosses_the_date_line() {
    let built = Built::with(&BuildOptions::new(), |loader| {
        loader.add_node("west", Some(Point::new(179.99, 0.0))).unwrap();
        loader.add_node("east", Some(Point::new(-179.99, 0.0))).unwrap();
        loader.add_edge(Edge::new("west", "east").one_way(1000)).unwrap();
    });
    let mut query = built.open().query();
    for (inbound, [first, last]) in [(false, [179.998, 180.004]), (true, [179.992, 179.998])] {
        let reach = isochrone(&mut query, Place::on_edge(1, 0.4), 300, inbound);
        let held = [first - 0.0005, first, last, last + 0.0005].map(|x| holds(&reach, x, 0.0));
        assert_eq!((reach.nodes().len(), held), (0, [false, true, true, false]));
    }
}

#[test]
fn an_isochrone_pays_for_each_turn_before_it_goes_on() {
    // Each road lies in a leaf of its own, or all lie in one.
    for (fragment_size, method) in [(2, Method::Auto), (2, Method::Dijkstra), (99, Method::Auto)] {
        let built = Built::with(&BuildOptions::new().fragment_size(fragment_size), |loader| {
            for node in 0..5 {
                loader.add_node(node, Some(Point::new(f64::from(node) / 100.0, 0.0))).unwrap();
            }
            (1..5).for_each(|id| loader.add_edge(Edge::new(id - 1, id).one_way(1000)).unwrap());
            (1..4).for_each(|id| loader.add_turn_cost(TurnCost::new(id, id + 1, 500)).unwrap());
        });
        let mut query = built.open().query_with(&QueryOptions::new().method(method)).unwrap();
        for (place, within, inbound, [first, last]) in [
            (Place::node(0), 1400, false, [0.0, 0.01]),
            (Place::node(0), 3300, false, [0.0, 0.023]),
            (Place::node(4), 3300, true, [0.017, 0.04]),
            (Place::on_edge(2, 0.5), 1400, false, [0.015, 0.024]),
            (Place::on_edge(3, 0.5), 1400, true, [0.016, 0.025]),
        ] {
            let reach = isochrone(&mut query, place.clone(), within, inbound);
            // The area has a rim of up to 0.003, and a turn is worth 0.005.
            let held = [first - 0.004, first, last, last + 0.004].map(|x| holds(&reach, x, 0.0));
            assert_eq!(held, [false, true, true, false], "{place} within {within}");
        }
    }
}
