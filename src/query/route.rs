//! A route, as the caller gets it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::graph::{Cost, Id, Key, Part, Snap, Step, Time, Vertex, is_text};

/// The best way through some stops.
///
/// Between two stops it passes no node twice, unless a turn restriction makes it go round.
/// [`Query::details`](crate::Query::details) gives its line on the map and its street names.
#[derive(Clone, Debug)]
pub struct Route {
    pub(super) cost: Cost,
    pub(super) nodes: Vec<Key>,
    pub(super) edges: Vec<Key>,
    /// The ids among those that are text.
    pub(super) texts: FxHashMap<Key, Id>,
    /// One for each edge.
    pub(super) steps: Vec<Step>,
    /// The steps that cover only part of their arc, by their place in `steps`.
    pub(super) parts: Vec<(usize, Part)>,
    /// Where a route without steps lies.
    pub(super) start: Vertex,
    pub(super) snaps: SmallVec<[Option<Snap>; 2]>,
    /// That of the commit whose leaves the steps name.
    pub(super) fingerprint: u64,
    pub(super) schedule: Option<Schedule>,
}

/// When a route by the clock leaves, and how long after that it ends each step and passes each node.
#[derive(Clone, Debug)]
pub(super) struct Schedule {
    pub departure: Time,
    pub steps: Vec<Cost>,
    pub nodes: Vec<Cost>,
}

impl Schedule {
    pub fn time_of(&self, step: usize) -> Cost {
        self.steps[step].minus(step.checked_sub(1).map_or(Cost::default(), |last| self.steps[last]))
    }
}

impl Route {
    pub(super) fn empty(fingerprint: u64) -> Self {
        Self {
            cost: Cost::default(),
            nodes: Vec::new(),
            edges: Vec::new(),
            texts: FxHashMap::default(),
            steps: Vec::new(),
            parts: Vec::new(),
            start: Vertex::default(),
            snaps: SmallVec::new(),
            schedule: None,
            fingerprint,
        }
    }

    /// The total, in the metric's input units.
    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// The nodes passed, in order. A stop in the middle of an edge is not one.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Id> + DoubleEndedIterator {
        self.nodes.iter().map(|&key| self.id(key))
    }

    /// The edges taken, in order, including those on which the route starts, stops or ends.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = Id> + DoubleEndedIterator {
        self.edges.iter().map(|&key| self.id(key))
    }

    /// When the route leaves, if it was asked for [at a time](crate::Query::set_when).
    pub fn departure(&self) -> Option<Time> {
        self.schedule.as_ref().map(|schedule| schedule.departure)
    }

    /// When it arrives, if it was asked for at a time.
    pub fn arrival(&self) -> Option<Time> {
        self.departure().map(|departure| departure.plus(self.cost))
    }

    /// When it passes each of its [`nodes`](Self::nodes). There are none unless it was asked for at a time.
    pub fn times(&self) -> impl Iterator<Item = Time> {
        let schedule = self.schedule.iter();
        schedule.flat_map(|it| it.nodes.iter().map(|&elapsed| it.departure.plus(elapsed)))
    }

    /// For each stop that was a coordinate, where it met the network.
    pub fn snaps(&self) -> &[Option<Snap>] {
        &self.snaps
    }

    #[inline]
    pub(super) fn id(&self, key: Key) -> Id {
        if is_text(key)
            && let Some(id) = self.texts.get(&key)
        {
            id.clone()
        } else {
            key.into()
        }
    }

    /// The stretch of its arc that a step covers.
    pub(super) fn part(&self, step: usize) -> Part {
        let found = self.parts.binary_search_by_key(&step, |&(at, _)| at);
        found.map_or(Part { arc: self.steps[step].arc, from: 0.0, to: 1.0 }, |index| {
            self.parts[index].1
        })
    }
}
