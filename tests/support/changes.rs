//! Random changes and constraints, each with what it does to a model.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use wayfile::{Action, Area, Change, Constraints, Cost, Point};

use super::model::Model;

/// A model whose weights change, remembering what reopening and resetting need.
#[derive(Clone)]
pub struct Changing {
    imported: Model,
    /// For each edge and direction that exists: its weight, and whether it is closed.
    states: Vec<[Option<(u64, bool)>; 2]>,
    /// The same for each turn that has been changed.
    turns: BTreeMap<[usize; 3], (u64, bool)>,
}

/// A change to some turns, each of which is named as in a [`Model`].
pub struct TurnChange {
    pub change: Change,
    turns: BTreeSet<[usize; 3]>,
    action: Action,
}

impl TurnChange {
    /// For a network that has edges. It names the turns in any of the three ways, and some may not exist.
    pub fn random(rng: &mut Rng, model: &Model) -> Self {
        let ends = |edge: usize| model.roads[edge].ends;
        let edges_at =
            |node| (0..model.roads.len()).filter(move |&edge| ends(edge).contains(&node));
        let from = rng.usize(..model.roads.len());
        let node = ends(from)[rng.usize(..2)];
        let to = rng.choice(Vec::from_iter(edges_at(node))).unwrap();
        let ids = [from, to].map(|edge| edge as u64 + 1);
        let (change, forward): (_, Vec<_>) = match rng.u8(..3) {
            0 => (Change::turn(ids[0], ids[1], Some(model.id(node))), vec![[from, node, to]]),
            1 => {
                let shared = ends(from).into_iter().filter(|node| ends(to).contains(node));
                (Change::turn(ids[0], ids[1], None), shared.map(|node| [from, node, to]).collect())
            }
            _ => {
                let far = |edge: usize| ends(edge)[usize::from(ends(edge)[0] == node)];
                let beside = |edge| edges_at(node).filter(move |&other| far(other) == far(edge));
                let [first, via, last] = [far(from), node, far(to)].map(|node| model.id(node));
                let turns =
                    beside(from).flat_map(|from| beside(to).map(move |to| [from, node, to]));
                (Change::turn_by_nodes(first, via, last), turns.collect())
            }
        };
        let typical: u64 = model.roads[from].costs.into_iter().flatten().sum();
        let action = match rng.u8(..8) {
            0..3 => Action::Set(Cost::from(rng.u64(..=2 * typical))),
            3 => Action::Scale(rng.choice([0.0, 2.0, 3.0]).unwrap()),
            4 => Action::Reopen,
            5 => Action::Reset,
            _ => Action::Close,
        };
        let (forward, backward) =
            (forward.iter().copied(), forward.iter().map(|&[from, node, to]| [to, node, from]));
        let (change, turns) = match rng.u8(..3) {
            0 => (change.forward(action), forward.collect()),
            1 => (change.backward(action), backward.collect()),
            _ => (change.both(action), forward.chain(backward).collect()),
        };
        Self { change, turns, action }
    }
}

/// Does to a weight, and to whether it is closed, what an action does.
fn act(action: Action, (weight, closed): &mut (u64, bool), imported: u64) {
    match action {
        Action::Set(cost) => (*weight, *closed) = (cost.as_u64().unwrap(), false),
        Action::Scale(factor) => *weight *= factor as u64,
        Action::Reset => (*weight, *closed) = (imported, false),
        other => *closed = other == Action::Close,
    }
}

impl Changing {
    pub fn new(model: &Model) -> Self {
        let states = model
            .roads
            .iter()
            .map(|road| road.costs.map(|cost| cost.map(|cost| (cost, false))))
            .collect();
        Self { imported: model.clone(), states, turns: BTreeMap::new() }
    }

    /// The network as it is now.
    pub fn model(&self) -> Model {
        let mut model = self.imported.clone();
        for (road, states) in model.roads.iter_mut().zip(&self.states) {
            road.costs = states.map(|state| state.filter(|state| !state.1).map(|state| state.0));
        }
        for (&turn, &(weight, closed)) in &self.turns {
            model.turn_costs.as_mut().unwrap().insert(turn, weight);
            model.closed_turns.extend(closed.then_some(turn));
        }
        model
    }

    pub fn change_turns(&mut self, change: &TurnChange) {
        for &[from, node, to] in &change.turns {
            let imported = self.imported.turn_cost(from, node, to);
            let state = self.turns.entry([from, node, to]).or_insert((imported, false));
            act(change.action, state, imported);
        }
    }

    /// Makes a random change to a network that has edges, and returns it.
    pub fn change(&mut self, rng: &mut Rng) -> Change {
        if self.imported.turn_costs.is_some() && rng.bool() {
            let turns = TurnChange::random(rng, &self.imported);
            self.change_turns(&turns);
            return turns.change;
        }
        let edge = rng.usize(..self.states.len());
        let (ends, typical) = (
            self.imported.roads[edge].ends,
            self.imported.roads[edge].costs.into_iter().flatten().sum::<u64>(),
        );
        let largest = self.states.iter().flatten().flatten().map(|state| state.0).max().unwrap();
        let action = match rng.u8(..8) {
            0 | 1 => Action::Set(Cost::from(rng.u64(..=2 * typical))),
            2 if largest < 50 * typical => Action::Scale(rng.choice([0.0, 1.0, 2.0, 3.0]).unwrap()),
            3 => Action::Reopen,
            4 => Action::Reset,
            _ => Action::Close,
        };
        let by_id = Change::edge(edge as u64 + 1);
        let (change, touched): (_, Vec<_>) = match rng.u8(..4) {
            0 => (by_id.forward(action), vec![(edge, 0)]),
            1 => (by_id.backward(action), vec![(edge, 1)]),
            2 => (by_id.both(action), vec![(edge, 0), (edge, 1)]),
            _ => {
                let alike = self
                    .imported
                    .roads
                    .iter()
                    .enumerate()
                    .filter(|(_, road)| road.ends == ends || road.ends == [ends[1], ends[0]]);
                let change = Change::between(self.imported.id(ends[0]), self.imported.id(ends[1]))
                    .forward(action);
                (change, alike.map(|(edge, road)| (edge, usize::from(road.ends != ends))).collect())
            }
        };
        for (edge, back) in touched {
            let Some(state) = &mut self.states[edge][back] else { continue };
            act(action, state, self.imported.roads[edge].costs[back].unwrap());
        }
        change
    }
}

/// Which roads some constraints forbid, apart from their what-ifs.
#[derive(Clone, Default)]
pub struct Bans {
    edges: Vec<usize>,
    nodes: Vec<usize>,
    disc: Option<(Point, f64)>,
    max_cost: Option<u64>,
    /// The predicate forbids going forward along every edge whose id this divides.
    divisor: Option<usize>,
}

impl Bans {
    /// A random mix, for a network that has edges. Only `with_predicate` may it have one.
    pub fn random(rng: &mut Rng, model: &Model, with_predicate: bool) -> Self {
        let mut some = |limit: usize| {
            let count = rng.choice([0, 0, 1, 3, limit / 20]).unwrap();
            (0..count).map(|_| rng.usize(..limit)).collect()
        };
        let (edges, nodes) = (some(model.roads.len()), some(model.nodes));
        let side = (model.nodes as f64).sqrt();
        let disc = (model.positions.is_some() && rng.u8(..3) == 0)
            .then(|| (Point::new(side * rng.f64(), side * rng.f64()), side * rng.f64() / 3.0));
        let costs: Vec<u64> = model.roads.iter().flat_map(|road| road.costs).flatten().collect();
        let max_cost = (rng.u8(..4) == 0)
            .then(|| (0..5).map(|_| costs[rng.usize(..costs.len())]).max().unwrap());
        Self {
            edges,
            nodes,
            disc,
            max_cost,
            divisor: (with_predicate && rng.u8(..4) == 0).then(|| rng.usize(2..20)),
        }
    }

    pub fn add_to(&self, mut constraints: Constraints, model: &Model) -> Constraints {
        constraints =
            self.edges.iter().fold(constraints, |all, &edge| all.avoid_edge(edge as u64 + 1));
        constraints =
            self.nodes.iter().fold(constraints, |all, &node| all.avoid_node(model.id(node)));
        if let Some((Point { x, y }, radius)) = self.disc {
            let corners = [(x - radius, y), (x, y + radius), (x + radius, y), (x, y - radius)];
            constraints = constraints.avoid_area(
                Area::new(vec![corners.map(|(x, y)| Point::new(x, y)).to_vec()]).unwrap(),
            );
        }
        if let Some(divisor) = self.divisor {
            let sources: Vec<_> = model.roads.iter().map(|road| model.id(road.ends[0])).collect();
            constraints = constraints.allow_only(move |edge| {
                let id = edge.id.as_i64().unwrap() as usize;
                !id.is_multiple_of(divisor) || edge.from != sources[id - 1]
            });
        }
        self.max_cost.into_iter().fold(constraints, |all, cost| all.max_edge_cost(cost))
    }

    /// The network without what is forbidden.
    pub fn apply(&self, mut model: Model) -> Model {
        // The area is a disc of the taxicab norm, which is least on a segment at an end or on an axis.
        let in_disc = |[a, b]: [Point; 2], (centre, radius): (Point, f64)| {
            let shares = [0.0, 1.0, (centre.x - a.x) / (b.x - a.x), (centre.y - a.y) / (b.y - a.y)];
            let mut on_segment = shares.into_iter().filter(|share| (0.0..=1.0).contains(share));
            on_segment.any(|t| {
                (a.x + t * (b.x - a.x) - centre.x).abs() + (a.y + t * (b.y - a.y) - centre.y).abs()
                    <= radius
            })
        };
        for (edge, road) in model.roads.iter_mut().enumerate() {
            let in_area = self.disc.is_some_and(|disc| {
                in_disc(road.ends.map(|end| model.positions.as_ref().unwrap()[end]), disc)
            });
            let banned = in_area
                || self.edges.contains(&edge)
                || road.ends.iter().any(|end| self.nodes.contains(end));
            for (back, cost) in road.costs.iter_mut().enumerate() {
                let refused = self.divisor.is_some_and(|divisor| {
                    (edge + 1) % divisor == 0 && road.ends[back] == road.ends[0]
                });
                *cost = cost.filter(|&cost| {
                    !banned && !refused && self.max_cost.is_none_or(|most| cost <= most)
                });
            }
        }
        model
    }
}

/// A random mix of all kinds of constraint, and the network that a query under them sees.
pub fn random_constraints(rng: &mut Rng, model: &Model) -> (Constraints, Model) {
    let mut changing = Changing::new(model);
    let count = rng.choice([0, 0, 1, 10, model.roads.len() / 4]).unwrap();
    let constraints =
        (0..count).map(|_| changing.change(rng)).fold(Constraints::new(), Constraints::what_if);
    let bans = Bans::random(rng, model, true);
    (bans.add_to(constraints, model), bans.apply(changing.model()))
}

/// A random network that has edges, perhaps with turn restrictions and turn costs.
pub fn random_network(rng: &mut Rng) -> Model {
    loop {
        let nodes: usize = rng.choice([4, 30, 150, 700]).unwrap();
        let mut model = if rng.u8(..4) == 0 {
            Model::grid(rng, nodes.isqrt())
        } else {
            Model::random(rng, nodes)
        };
        if nodes < 200 && rng.bool() {
            model.forbid_at_random(rng, nodes / 3);
        }
        if rng.u8(..5) < 2 {
            model.price_turns_at_random(rng);
        }
        if !model.roads.is_empty() {
            return model;
        }
    }
}
