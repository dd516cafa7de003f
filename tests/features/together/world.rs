//! A network with its changes, traffic and places, and the right answers about it.

use std::collections::BTreeMap;

use fastrand::Rng;
use wayfile::{Constraints, NewPlace, Place, TrafficOptions, Writer};

use crate::support::changes::{Bans, Changing};
use crate::support::model::Model;
use crate::support::oracle::{Oracle, Position};
use crate::traffic::oracle::{DAY, Profile, Traffic};

#[derive(Clone, Copy, Debug)]
pub enum Spot {
    Node(usize),
    /// An edge's index, and quarters of its length.
    Along(usize, i64),
}

impl Spot {
    pub fn random(rng: &mut Rng, model: &Model) -> Self {
        match rng.bool() {
            true => Self::Node(rng.usize(..model.nodes)),
            false => Self::Along(rng.usize(..model.roads.len()), rng.i64(1..4)),
        }
    }

    fn position(self) -> Position {
        match self {
            Self::Node(node) => Position::Node(node),
            Self::Along(edge, quarters) => Position::on_edge(edge, quarters as f64 / 4.0),
        }
    }

    pub fn place(self, model: &Model) -> Place {
        match self {
            Self::Node(node) => Place::node(model.id(node)),
            Self::Along(edge, quarters) => Place::on_edge(edge as u64 + 1, quarters as f64 / 4.0),
        }
    }
}

pub struct World {
    pub imported: Model,
    pub weights: Changing,
    pub profiles: Option<Vec<[Option<Profile>; 2]>>,
    pub places: BTreeMap<i64, Spot>,
}

impl World {
    pub fn random(rng: &mut Rng, prices_turns: bool) -> Self {
        let mut model = Model::default();
        while model.roads.len() < 20 {
            model = if rng.bool() { Model::grid(rng, 9) } else { Model::random(rng, 80) };
        }
        let costs = model.roads.iter_mut().flat_map(|road| &mut road.costs).flatten();
        costs.for_each(|cost| *cost %= 900);
        model.forbid_at_random(rng, 15);
        if prices_turns {
            model.price_turns(rng, 0.7, 400);
            assert!((0..model.nodes).any(|node| model.pays_for_turns(node)));
        }
        let weights = Changing::new(&model);
        Self { imported: model, weights, profiles: None, places: BTreeMap::new() }
    }

    /// Does one random thing to both the model and the transaction.
    pub fn change(&mut self, rng: &mut Rng, writer: &mut Writer) {
        match rng.u8(..12) {
            0..4 => {
                for _ in 0..rng.choice([1, 5, 40]).unwrap() {
                    writer.change(&self.weights.change(rng)).unwrap();
                }
            }
            4 => {
                writer.reset_metric("cost").unwrap();
                self.weights = Changing::new(&self.imported);
            }
            5..8 => self.load_traffic(rng, writer),
            8 => assert_eq!(writer.remove_traffic("cost").unwrap(), self.profiles.take().is_some()),
            _ => self.change_places(rng, writer),
        }
    }

    fn load_traffic(&mut self, rng: &mut Rng, writer: &mut Writer) {
        let mut profile = |cost: Option<u64>| {
            cost.filter(|_| rng.u8(..4) > 0).map(|usual| Profile::random(rng, usual as i64, DAY))
        };
        let profiles = self.imported.roads.iter().map(|road| road.costs.map(&mut profile));
        let traffic = Traffic { model: Model::default(), profiles: profiles.collect(), ticks: 1 };
        let mut load = writer.load_traffic(&TrafficOptions::new()).unwrap();
        traffic.travel_times().iter().for_each(|times| assert!(load.add(times).unwrap()));
        load.finish().unwrap();
        self.profiles = Some(traffic.profiles);
    }

    pub fn change_places(&mut self, rng: &mut Rng, writer: &mut Writer) {
        let mut editor = writer.edit_places("shops").unwrap();
        for id in 0..12 {
            match rng.u8(..4) {
                0 if self.places.remove(&id).is_some() => editor.remove(id).unwrap(),
                0 | 1 => {
                    let spot = Spot::random(rng, &self.imported);
                    editor.put(&NewPlace::new(id, spot.place(&self.imported))).unwrap();
                    self.places.insert(id, spot);
                }
                _ => {}
            }
        }
        editor.finish().unwrap();
    }

    /// Random constraints, and the network that they leave. A what-if may reopen a closed road.
    pub fn constrain(&self, rng: &mut Rng) -> (Constraints, Model) {
        let (mut supposed, count) = (self.weights.clone(), rng.choice([0, 1, 20]).unwrap());
        let what_ifs = (0..count).map(|_| supposed.change(rng));
        let constraints = what_ifs.fold(Constraints::new(), Constraints::what_if);
        let bans = Bans::random(rng, &self.imported, true);
        (bans.add_to(constraints, &self.imported), bans.apply(supposed.model()))
    }

    /// The travel times that a query sees, if its constraints leave `seen` of the network. A changed
    /// cost moves a profile by as much, until its quickest point is zero.
    pub fn traffic(&self, seen: Model, timed: bool, ticks: i64) -> Traffic {
        let moved = |edge: usize, back: usize| {
            let mut profile = self.profiles.as_ref().filter(|_| timed)?[edge][back].clone()?;
            let [now, was] = [&seen, &self.imported].map(|model| model.roads[edge].costs[back]);
            let quickest = profile.points.iter().map(|point| point.1).min()?;
            let shift = (now? as i64 - was? as i64).max(-quickest);
            profile.points.iter_mut().for_each(|point| point.1 += shift);
            Some(profile)
        };
        let profiles = (0..seen.roads.len()).map(|edge| [moved(edge, 0), moved(edge, 1)]).collect();
        Traffic { model: seen, profiles, ticks }
    }
}

/// The seconds from a node to each spot, leaving at `start` ticks.
pub fn seconds(traffic: &Traffic, source: usize, start: i64, spots: &[Spot]) -> Vec<Option<f64>> {
    let oracle = Oracle::new(&traffic.model.with_turn_costs_times(4 * traffic.ticks as u64));
    // The search counts quarters of a tick, so that no part of an edge is rounded.
    let mut search = oracle.search_by(&Position::Node(source), |stretch, so_far| {
        let now = start + so_far as i64 / 4;
        let then = traffic.cross(stretch.arc.edge, stretch.arc.back, now)?;
        Some(stretch.share_of(4 * (then - now) as u64))
    });
    let in_seconds = |quarters: u64| quarters as f64 / 4.0 / traffic.ticks as f64;
    spots.iter().map(|spot| search.cost_to(&spot.position()).map(in_seconds)).collect()
}
