//! Networks as plain lists, and seeded random ones.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use fastrand::Rng;
use wayfile::{
    BuildOptions, Coordinates, Cost, Edge, Id, Loader, Point, Query, Restriction, Route, TurnCost,
};

use super::{Built, oracle, whole};

#[derive(Clone, Debug)]
pub struct Road {
    pub ends: [usize; 2],
    /// From source to target, and back.
    pub costs: [Option<u64>; 2],
}

/// Nodes are numbered from 0, and edges have their index plus one as id.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub nodes: usize,
    pub roads: Vec<Road>,
    pub positions: Option<Vec<Point>>,
    /// Forbidden sequences of edge indexes.
    pub forbidden: Vec<Vec<usize>>,
    /// By the edge of arrival, the node and the edge of departure. `None` builds no turns.
    pub turn_costs: Option<BTreeMap<[usize; 3], u64>>,
    /// Named in the same way.
    pub closed_turns: BTreeSet<[usize; 3]>,
    /// 0 for ids from zero, 1 for scattered integers, 2 for text.
    pub id_style: u8,
}

impl Model {
    /// Mostly short edges on a plane, with some long ones, loops, parallel edges, zeros and islands.
    pub fn random(rng: &mut Rng, nodes: usize) -> Self {
        let side = nodes.isqrt().max(1);
        let scale = [1, 3, 100, 1 << 20, 1 << 40][rng.usize(..5)];
        let (zeros, one_way) =
            (rng.choice([0.0, 0.1, 0.6]).unwrap(), rng.choice([0.1, 0.5, 1.0]).unwrap());
        let count = (nodes as f32 * rng.choice([0.0, 0.8, 1.6, 2.2, 3.0, 3.0]).unwrap()) as usize;
        let road = |rng: &mut Rng| {
            let source = rng.usize(..nodes);
            let target = match rng.u8(..100) {
                0 => source,
                1 => rng.usize(..nodes),
                _ => (source + rng.choice([1, side, side + 1]).unwrap()) % nodes,
            };
            let mut cost = || Some(if rng.f32() < zeros { 0 } else { rng.u64(1..=scale) });
            let mut costs = [cost(), cost()];
            if rng.f32() < one_way {
                costs[rng.usize(..2)] = None;
            }
            Road { ends: if rng.bool() { [source, target] } else { [target, source] }, costs }
        };
        let roads = (0..count).map(|_| road(rng)).collect();
        let position = |node: usize, rng: &mut Rng| {
            Point::new(
                (node % side) as f64 + rng.f64() / 2.0,
                (node / side) as f64 + rng.f64() / 2.0,
            )
        };
        let positions =
            (rng.u8(..4) > 0).then(|| (0..nodes).map(|node| position(node, rng)).collect());
        Self { nodes, roads, positions, id_style: rng.u8(..3), ..Self::default() }
    }

    /// A connected grid of two-way streets with positions.
    pub fn grid(rng: &mut Rng, side: usize) -> Self {
        let pairs = (0..side * side).flat_map(|node| {
            [
                (node, node + 1, node % side + 1 < side),
                (node, node + side, node + side < side * side),
            ]
        });
        let roads = pairs.filter(|pair| pair.2).map(|(a, b, _)| Road {
            ends: [a, b],
            costs: [Some(rng.u64(100..1000)), Some(rng.u64(100..1000))],
        });
        let positions = (0..side * side)
            .map(|node| Point::new((node % side) as f64, (node / side) as f64))
            .collect();
        Self {
            nodes: side * side,
            roads: roads.collect(),
            positions: Some(positions),
            ..Self::default()
        }
    }

    /// Forbids `count` random walks of two to four edges, U-turns and overlaps included.
    pub fn forbid_at_random(&mut self, rng: &mut Rng, count: usize) {
        for _ in 0..count.min(self.roads.len()) {
            let mut walk = vec![rng.usize(..self.roads.len())];
            let mut node = self.roads[walk[0]].ends[rng.usize(..2)];
            for _ in 0..rng.usize(1..4) {
                let next = rng
                    .choice(
                        (0..self.roads.len())
                            .filter(|&edge| self.roads[edge].ends.contains(&node))
                            .collect::<Vec<_>>(),
                    )
                    .unwrap();
                node = self.roads[next].ends[usize::from(self.roads[next].ends[0] == node)];
                walk.push(next);
            }
            self.forbidden.push(walk);
        }
    }

    /// Gives none, some or all of the turns a cost, from far below the roads' own to far above.
    pub fn price_turns_at_random(&mut self, rng: &mut Rng) {
        let dearest = self.roads.iter().flat_map(|road| road.costs).flatten().max().unwrap_or(0);
        let most = rng.choice([1, dearest / 4 + 1, 3 * dearest + 1]).unwrap();
        let share = rng.choice([0.0, 0.3, 1.0, 1.0]).unwrap();
        self.price_turns(rng, share, most);
    }

    /// Gives a share of the turns a random cost up to `most`.
    pub fn price_turns(&mut self, rng: &mut Rng, share: f32, most: u64) {
        let mut edges_at = vec![Vec::new(); self.nodes];
        for (edge, road) in self.roads.iter().enumerate() {
            road.ends.iter().for_each(|&node| edges_at[node].push(edge));
        }
        let costs = self.turn_costs.insert(BTreeMap::new());
        // A junction with very many roads has no turns.
        for (node, edges) in edges_at.iter().enumerate().filter(|(_, edges)| edges.len() < 12) {
            for (&from, &to) in edges.iter().flat_map(|from| edges.iter().map(move |to| (from, to)))
            {
                if rng.f32() < share {
                    costs.insert([from, node, to], rng.u64(..=most));
                }
            }
        }
    }

    pub fn turn_cost(&self, from: usize, node: usize, to: usize) -> u64 {
        self.turn_costs
            .as_ref()
            .and_then(|costs| costs.get(&[from, node, to]))
            .map_or(0, |&cost| cost)
    }

    /// What the turn between two edges costs at the node with this id. It must be open.
    pub fn turn_cost_at(&self, from: usize, id: &Id, to: usize) -> u64 {
        let node = self.roads[from].ends.into_iter().find(|&node| self.id(node) == *id).unwrap();
        assert!(!self.closed_turns.contains(&[from, node, to]), "a turn at {id} is closed");
        self.turn_cost(from, node, to)
    }

    /// The network for a search that counts so many parts to a unit of cost, and prices roads itself.
    pub fn with_turn_costs_times(&self, parts: u64) -> Self {
        let mut model = self.clone();
        model.turn_costs.iter_mut().flatten().for_each(|(_, cost)| *cost *= parts);
        model
    }

    /// Whether some node would be nearer to this one if turns were free.
    pub fn pays_for_turns(&self, from: usize) -> bool {
        self.turn_costs.is_some()
            && oracle::distances(self, from)
                != oracle::distances(&self.with_turn_costs_times(0), from)
    }

    pub fn id(&self, node: usize) -> Id {
        match self.id_style {
            0 => Id::from(node as i64),
            1 => Id::from((node as i64 - 5).wrapping_mul(0x1234_5678_9abc_def1)),
            _ => Id::from(format!("n{node}")),
        }
    }

    pub fn feed(&self, loader: &mut Loader) {
        loader.set_coordinates(Coordinates::Planar).unwrap();
        for node in 0..self.nodes {
            loader
                .add_node(self.id(node), self.positions.as_ref().map(|positions| positions[node]))
                .unwrap();
        }
        for Road { ends, costs } in &self.roads {
            loader
                .add_edge(
                    Edge::new(self.id(ends[0]), self.id(ends[1]))
                        .costs(costs[0].map(Cost::from), costs[1].map(Cost::from)),
                )
                .unwrap();
        }
        if let Some(costs) = &self.turn_costs {
            loader.enable_turn_costs();
            for (&[from, node, to], &cost) in costs {
                let turn =
                    TurnCost::new(from as u64 + 1, to as u64 + 1, cost).at_node(self.id(node));
                loader.add_turn_cost(turn).unwrap();
            }
        }
        for &[from, node, to] in &self.closed_turns {
            let rule = Restriction::forbid([from as u64 + 1, to as u64 + 1]);
            loader.add_restriction(rule.at_node(self.id(node)).optional()).unwrap();
        }
        for walk in &self.forbidden {
            loader
                .add_restriction(Restriction::forbid(walk.iter().map(|&edge| edge as u64 + 1)))
                .unwrap();
        }
    }

    pub fn build(&self, options: &BuildOptions) -> Built {
        Built::with(options, |loader| self.feed(loader))
    }

    /// Asserts that queries agree with the oracle on random pairs, and that their routes are real.
    pub fn assert_answers(&self, queries: &mut [Query], rng: &mut Rng, sources: usize) {
        for _ in 0..sources {
            let from = rng.usize(..self.nodes);
            let expected = oracle::distances(self, from);
            let reachable: Vec<usize> =
                (0..self.nodes).filter(|&node| expected[node].is_some()).collect();
            for round in 0..12 {
                let to = if round % 3 == 0 {
                    rng.usize(..self.nodes)
                } else {
                    reachable[rng.usize(..reachable.len())]
                };
                for query in &mut *queries {
                    assert_eq!(
                        whole(query.cost(self.id(from), self.id(to)).unwrap()),
                        expected[to],
                        "{from} to {to}, {query:?}"
                    );
                    let route = query.route(self.id(from), self.id(to)).unwrap();
                    assert_eq!(whole(route.as_ref().map(|route| route.cost())), expected[to]);
                    route.inspect(|route| self.assert_real(route, from, to));
                }
            }
        }
    }

    /// Asserts that a route is a real, permitted sequence of edges between two nodes that sums to
    /// its cost, and that it repeats no node unless there are restrictions or turn costs.
    pub fn assert_real(&self, route: &Route, from: usize, to: usize) {
        let nodes: Vec<Id> = route.nodes().collect();
        let edges: Vec<usize> = route.edges().map(|id| id.as_i64().unwrap() as usize - 1).collect();
        assert_eq!(
            (nodes.len(), &nodes[0], &nodes[edges.len()]),
            (edges.len() + 1, &self.id(from), &self.id(to))
        );
        let cost_of = |(pair, &edge): (&[Id], &usize)| {
            let Road { ends, costs } = &self.roads[edge];
            let fitting = [0, 1].into_iter().filter(|&back| {
                pair[0] == self.id(ends[back]) && pair[1] == self.id(ends[1 - back])
            });
            fitting.filter_map(|back| costs[back]).min().expect("the edge does not lead there")
        };
        let turn_cost = |(pair, id): (&[usize], &Id)| self.turn_cost_at(pair[0], id, pair[1]);
        let turns: u64 = edges.windows(2).zip(&nodes[1..]).map(turn_cost).sum();
        let roads: u64 = nodes.windows(2).zip(&edges).map(cost_of).sum();
        assert_eq!(route.cost().as_u64(), Some(roads + turns));
        for walk in &self.forbidden {
            assert!(!edges.windows(walk.len()).any(|taken| taken == walk), "{walk:?} is forbidden");
        }
        if self.forbidden.is_empty() && self.turn_costs.is_none() {
            assert_eq!(
                nodes.iter().collect::<HashSet<_>>().len(),
                nodes.len(),
                "a node is repeated"
            );
        }
    }
}
