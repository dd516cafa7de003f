//! Seeded random networks: directed, with ties, free arcs, islands, turn restrictions, turn costs and constraints.

use std::collections::HashMap;

use fastrand::Rng;
use wayfile::{BatchOptions, BuildOptions, Constraints, Method, Place, Point, Trip};

use super::{assert_promise, counter, methods, query};
use crate::support::changes::{random_constraints, random_network};
use crate::support::model::Model;
use crate::support::oracle;

/// Any random network, or one whose costs follow its map apart from some free and one-way roads.
fn network(rng: &mut Rng) -> Model {
    if rng.bool() {
        return std::iter::repeat_with(|| random_network(rng))
            .find(|model| model.positions.is_some())
            .unwrap();
    }
    let mut model = Model::grid(rng, 16);
    let (least, rare) = (rng.choice([1, 1000]).unwrap(), rng.choice([8, 200]).unwrap());
    for road in &mut model.roads {
        road.costs = road.costs.map(|_| Some(rng.u64(least..=least + least / 4)));
        match rng.u8(..rare) {
            0 => road.costs[0] = Some(0),
            1 | 2 => road.costs[rng.usize(..2)] = None,
            _ => {}
        }
    }
    if rng.u8(..3) == 0 {
        model.forbid_at_random(rng, 30);
    }
    if rng.bool() {
        model.price_turns(rng, 0.5, least);
    }
    model
}

/// Pairs of numbers below `count`, in bunches that are near at both ends on a grid of that `side`.
fn bunches(rng: &mut Rng, count: usize, side: usize) -> Vec<[usize; 2]> {
    let mut pairs = Vec::new();
    for _ in 0..5 {
        let (centres, spread) =
            ([rng.usize(..count), rng.usize(..count)], rng.choice([1, 2, 2, 6]).unwrap());
        let near = |rng: &mut Rng, centre| {
            (centre + rng.usize(..spread) + side * rng.usize(..spread)) % count
        };
        pairs.extend((0..12).map(|_| centres.map(|centre| near(rng, centre))));
    }
    rng.shuffle(&mut pairs);
    pairs
}

fn settings(rng: &mut Rng, method: Method) -> (BatchOptions, f64) {
    let options = BatchOptions::new().threads(rng.choice([1, 1, 3]).unwrap());
    let error = rng.choice([0.0, 0.05, 0.3, 0.3, 2.0]).unwrap();
    let options = match method {
        Method::Region => options.error(error),
        Method::Group if rng.u8(..4) > 0 => {
            options.group_influence(0.1 + 3.0 * rng.f64()).group_size(rng.usize(1..6))
        }
        Method::Zigzag | Method::SearchSpace | Method::GlobalCache if rng.u8(..4) == 0 => {
            options.cache_size(rng.u64(..8000))
        }
        _ => options,
    };
    (options, error)
}

/// The tests would prove little if the methods had always searched for each trip alone.
#[derive(Default)]
struct Sharing(HashMap<String, u64>);

impl Sharing {
    fn note(&mut self, method: Method, query: &wayfile::Query) {
        *self.0.entry(method.to_string()).or_default() +=
            counter(query, "cache_hits") + counter(query, "approximate");
    }

    fn assert_much(&self) {
        for method in ["global-cache", "zigzag", "search-space", "region", "group"] {
            assert!(self.0[method] > 100, "{:?}", self.0);
        }
    }
}

#[test]
fn trips_between_nodes_under_constraints() {
    let (mut sharing, mut paying) = (Sharing::default(), 0);
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let model = network(rng);
        paying += usize::from(model.pays_for_turns(0));
        let built =
            model.build(&BuildOptions::new().fragment_size(rng.choice([4, 60, 2500]).unwrap()));
        let mut queries: Vec<_> = methods().map(|method| (method, query(&built, method))).collect();
        let pairs = bunches(rng, model.nodes, model.nodes.isqrt());
        let trips: Vec<Trip> =
            pairs.iter().map(|pair| Trip::new(model.id(pair[0]), model.id(pair[1]))).collect();
        // The same trips under other weights would find any cache that had outlived its own.
        for (constraints, seen) in
            [(Constraints::new(), model.clone()), random_constraints(rng, &model)]
        {
            let mut least = HashMap::new();
            for &[from, _] in &pairs {
                least.entry(from).or_insert_with(|| oracle::distances(&seen, from));
            }
            for (method, query) in &mut queries {
                query.set_constraints(&constraints).unwrap();
                let (options, error) = settings(rng, *method);
                let routes = query.batch(&trips, &options.clone().paths(true)).unwrap();
                let costs = query.batch(&trips, &options).unwrap();
                for ((&[from, to], answer), plain) in pairs.iter().zip(&routes).zip(&costs) {
                    let least = least[&from][to].map(|cost| cost as f64);
                    assert_promise(*method, error, answer, least, &(seed, from, to));
                    assert_eq!(
                        (plain.cost(), plain.is_approximate()),
                        (answer.cost(), answer.is_approximate())
                    );
                    assert_eq!(answer.route().map(|route| route.cost()), answer.cost());
                    answer.route().inspect(|route| seen.assert_real(route, from, to));
                    assert!(plain.route().is_none());
                }
            }
        }
        queries.iter().for_each(|(method, query)| sharing.note(*method, query));
    }
    sharing.assert_much();
    assert!(paying > 3, "turns mattered in only {paying} networks");
}

/// Single routes between such places are checked against an oracle in `tests/places`.
#[test]
fn trips_from_the_middle_of_edges_and_from_coordinates() {
    let mut sharing = Sharing::default();
    for seed in 100..120 {
        let rng = &mut Rng::with_seed(seed);
        let model = network(rng);
        let (built, side) = (model.build(&BuildOptions::new()), model.nodes.isqrt());
        let place = |rng: &mut Rng, node: usize| {
            let roads = (1..).zip(&model.roads).filter(|(_, road)| road.ends.contains(&node));
            let Point { x, y } = model.positions.as_ref().unwrap()[node];
            match (rng.u8(..6), rng.choice(roads.map(|road| road.0).collect::<Vec<i64>>())) {
                (0, _) | (_, None) => Place::node(model.id(node)),
                (1, _) => Place::point(x + 0.3, y + 0.1),
                (_, Some(edge)) => Place::on_edge(edge, rng.choice([0.25, 0.5, 0.9]).unwrap()),
            }
        };
        let mut single = query(&built, Method::Dijkstra);
        let mut pairs = bunches(rng, model.nodes, side);
        // Trips that stay on one edge, and trips along the routes of others.
        pairs.extend((0..8).map(|at| [pairs[at][0]; 2]).collect::<Vec<_>>());
        let numbers: HashMap<_, _> = (0..model.nodes).map(|node| (model.id(node), node)).collect();
        for at in 0..20 {
            if let Some(route) =
                single.route(model.id(pairs[at][0]), model.id(pairs[at][1])).unwrap()
            {
                let nodes: Vec<usize> = route.nodes().map(|id| numbers[&id]).collect();
                pairs.extend((0..3).map(|_| [0; 2].map(|_| nodes[rng.usize(..nodes.len())])));
            }
        }
        let trips: Vec<Trip> =
            pairs.iter().map(|pair| Trip::new(place(rng, pair[0]), place(rng, pair[1]))).collect();
        let best: Vec<_> =
            trips.iter().map(|trip| single.route_via(trip.stops()).unwrap()).collect();
        for method in methods() {
            let (mut query, (options, error)) = (query(&built, method), settings(rng, method));
            for _ in 0..2 {
                let answers = query.batch(&trips, &options.clone().paths(true)).unwrap();
                for ((trip, answer), best) in trips.iter().zip(&answers).zip(&best) {
                    let least = best.as_ref().map(|route| route.cost().as_f64());
                    assert_promise(method, error, answer, least, &(seed, trip));
                    if let (Some(route), Some(best)) = (answer.route(), best) {
                        assert_eq!(
                            single.measure(route, "cost").unwrap(),
                            answer.cost(),
                            "{method}, {seed}"
                        );
                        assert_eq!(route.snaps(), best.snaps());
                        assert_joined(&model, route, &numbers);
                    }
                }
            }
            sharing.note(method, &query);
        }
    }
    sharing.assert_much();
}

/// Asserts that each node of a route lies on one edge more than it needs, and that no turn is forbidden.
fn assert_joined(model: &Model, route: &wayfile::Route, numbers: &HashMap<wayfile::Id, usize>) {
    let edges: Vec<usize> = route.edges().map(|id| id.as_i64().unwrap() as usize - 1).collect();
    let nodes: Vec<usize> = route.nodes().map(|id| numbers[&id]).collect();
    let joins = |(pair, &edge): (&[usize], &usize)| {
        let ends = model.roads[edge].ends;
        pair == ends || pair == [ends[1], ends[0]]
    };
    // A route from the middle of an edge has that edge before its first node.
    let fits = |skip: usize| {
        edges.len() + 1 >= nodes.len() + skip && nodes.windows(2).zip(&edges[skip..]).all(joins)
    };
    assert!(fits(0) || fits(1), "{nodes:?} by {edges:?}");
    for walk in &model.forbidden {
        assert!(!edges.windows(walk.len()).any(|taken| taken == walk), "{walk:?} is forbidden");
    }
}

#[test]
fn a_decomposition_holds_each_trip_once_and_longest_first() {
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let model = network(rng);
        let (built, points) =
            (model.build(&BuildOptions::new()), model.positions.as_ref().unwrap());
        let pairs: Vec<_> =
            (0..5).flat_map(|_| bunches(rng, model.nodes, model.nodes.isqrt())).collect();
        let mut trips: Vec<Trip> =
            pairs.iter().map(|pair| Trip::new(model.id(pair[0]), model.id(pair[1]))).collect();
        trips.push(Trip::new("nowhere", model.id(0)));
        let length = |&trip: &usize| {
            let [a, b] = pairs[trip].map(|node| points[node]);
            (a.x - b.x).hypot(a.y - b.y)
        };
        for method in methods() {
            let subsets =
                query(&built, method).decompose(&trips, &settings(rng, method).0).unwrap();
            for subset in &subsets {
                assert!(
                    !subset.is_empty()
                        && subset.iter().map(length).is_sorted_by(|a, b| a + 1e-6 >= *b)
                );
            }
            let mut all = subsets.concat();
            all.sort_unstable();
            assert!(all.into_iter().eq(0..pairs.len()), "{method}, seed {seed}");
        }
    }
}
