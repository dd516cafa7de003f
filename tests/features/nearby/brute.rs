//! Random places, and the cost to every one of them by the oracle.

use std::collections::BTreeMap;

use fastrand::Rng;
use wayfile::{BuildOptions, Id, NewPlace, Place, Query, Writer};

use super::SET;
use crate::support::Built;
use crate::support::changes::random_network;
use crate::support::model::Model;
use crate::support::oracle::{Oracle, Position, Stretch};

/// Places lie on eighths of an edge and costs are multiples of eight, so nothing is rounded.
pub const PARTS: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    Node(usize),
    /// An edge, and the eighths from its source.
    Inside(usize, u64),
}

impl Stop {
    pub fn random(rng: &mut Rng, model: &Model, on_edges: bool) -> Self {
        match on_edges && rng.bool() {
            true => Self::Inside(rng.usize(..model.roads.len()), rng.u64(1..PARTS)),
            false => Self::Node(rng.usize(..model.nodes)),
        }
    }

    /// Often the same stop, or one on the same edge.
    pub fn near(self, rng: &mut Rng) -> Self {
        match self {
            Self::Inside(edge, _) if rng.bool() => Self::Inside(edge, rng.u64(1..PARTS)),
            same => same,
        }
    }

    fn position(self) -> Position {
        match self {
            Self::Node(node) => Position::Node(node),
            Self::Inside(edge, at) => Position::on_edge(edge, at as f64 / PARTS as f64),
        }
    }

    pub fn place(self, model: &Model) -> Place {
        match self {
            Self::Node(node) => model.id(node).into(),
            Self::Inside(edge, at) => Place::on_edge(edge as u64 + 1, at as f64 / PARTS as f64),
        }
    }
}

#[derive(Clone, Default)]
pub struct Places(pub BTreeMap<Id, Stop>);

impl Places {
    /// Adds, moves and removes about `count` places, here and in a transaction.
    pub fn change(
        &mut self,
        rng: &mut Rng,
        (model, on_edges): (&Model, bool),
        writer: &mut Writer,
        count: usize,
    ) {
        let mut editor = writer.edit_places(SET).unwrap();
        for _ in 0..count {
            let known = rng.choice(self.0.clone());
            let number = rng.i64(-20..400);
            let id = if rng.bool() { Id::from(number) } else { Id::from(format!("p{number}")) };
            let (id, stop) = match (rng.u8(..8), known) {
                (0, Some((id, _))) => {
                    editor.remove(&id).unwrap();
                    self.0.remove(&id);
                    continue;
                }
                (1, Some((id, _))) => (id, Stop::random(rng, model, on_edges)),
                (2, Some((_, stop))) => (id, stop.near(rng)),
                _ => (id, Stop::random(rng, model, on_edges)),
            };
            editor.put(&NewPlace::new(&id, stop.place(model))).unwrap();
            self.0.insert(id, stop);
        }
        assert_eq!(editor.finish().unwrap().places, self.0.len() as u64);
    }

    /// A start that is often at or beside a place.
    pub fn start(&self, rng: &mut Rng, model: &Model, on_edges: bool) -> Stop {
        match rng.choice(self.0.values()).filter(|_| rng.u8(..4) == 0) {
            Some(stop) => stop.near(rng),
            None => Stop::random(rng, model, on_edges),
        }
    }

    /// Every place that can be reached, by cost and then by id.
    pub fn ranked(&self, model: &Model, from: Stop) -> Vec<(u64, Id)> {
        let leg = |edge: usize, back: usize, [start, end]: [u64; 2], _| {
            model.roads[edge].costs[back].map(|cost| cost * (end - start) / PARTS)
        };
        self.ranked_by((model, 1), from, leg)
    }

    /// The same, where `leg` gives the cost of an edge in a direction, between two eighths counted
    /// in that direction, when it is begun at some cost. It counts so many `parts` to a unit.
    pub fn ranked_by(
        &self,
        (model, parts): (&Model, u64),
        from: Stop,
        leg: impl Fn(usize, usize, [u64; 2], u64) -> Option<u64>,
    ) -> Vec<(u64, Id)> {
        let oracle = Oracle::new(&model.with_turn_costs_times(parts));
        let mut search = oracle.search_by(&from.position(), |Stretch { arc, from, to }, so_far| {
            leg(arc.edge, arc.back, [from, to].map(|at| (at * PARTS as f64) as u64), so_far)
        });
        let mut cost_of = |stop: Stop| search.cost_to(&stop.position());
        let mut ranked: Vec<_> =
            self.0.iter().filter_map(|(id, &stop)| Some((cost_of(stop)?, id.clone()))).collect();
        ranked.sort();
        ranked
    }
}

/// Asks in each of three ways, and asserts that the answers are the start of `expected`, whose costs
/// have so many `ticks` to a unit.
#[track_caller]
pub fn assert_nearest(
    query: &mut Query,
    rng: &mut Rng,
    from: &Place,
    (expected, ticks): (&[(u64, Id)], i64),
    case: &str,
) {
    let case = format!("{case}, from {from}, {query:?}");
    let plain = |found: Vec<wayfile::Neighbour>| -> Vec<_> {
        found
            .into_iter()
            .map(|place| ((place.cost.as_f64() * ticks as f64).round() as u64, place.id))
            .collect()
    };
    let k = rng.choice([1, 1, 2, 5, 10, 1000]).unwrap();
    let found = plain(query.nearest(SET, from, k).unwrap());
    assert_eq!(found, expected[..k.min(expected.len())], "k = {k}, {case}");
    if rng.u8(..3) == 0 {
        let all = query.nearby(SET, from).unwrap().map(Result::unwrap).collect();
        assert_eq!(plain(all), expected, "one by one, {case}");
    }
    if let Some((cost, _)) = rng.choice(expected) {
        let within = cost.saturating_sub(rng.u64(..2));
        let limit: wayfile::Cost = format!("{within}e-{}", ticks.ilog10()).parse().unwrap();
        let found = query.nearby(SET, from).unwrap().within(limit).first(k).unwrap();
        let count = expected.iter().take(k).filter(|place| place.0 <= within).count();
        assert_eq!(plain(found), expected[..count], "within {within}, {case}");
    }
}

/// A random network with a random set. Only `on_edges` do places lie inside edges.
pub fn town(rng: &mut Rng, on_edges: bool) -> (Model, Built, Places) {
    let mut model = random_network(rng);
    if on_edges {
        let costs = model.roads.iter_mut().flat_map(|road| &mut road.costs).flatten();
        costs.for_each(|cost| *cost *= PARTS);
    }
    let options = BuildOptions::new().fragment_size(rng.choice([2, 8, 2500]).unwrap());
    let (built, mut places) = (model.build(&options.threads(1)), Places::default());
    let mut writer = wayfile::WriteOptions::new().threads(1).open(&built.path).unwrap();
    let count = rng.choice([0, 1, 3, 12, 12, 60, 200]).unwrap();
    places.change(rng, (&model, on_edges), &mut writer, count);
    writer.commit().unwrap();
    (model, built, places)
}
