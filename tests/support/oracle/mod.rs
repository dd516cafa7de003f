//! The right answers, by Dijkstra's algorithm in memory. It shares no code with the library.
//!
//! ```text
//! let oracle = Oracle::new(&model);
//! oracle.search(&Position::Node(3)).costs_to_nodes();
//! oracle.search_by(&Position::on_edge(7, 0.25), |stretch, so_far| ...).cost_to(&Position::Node(3));
//! ```
//!
//! The search runs over states, each a node with the last arcs that led to it. `states` says which
//! turns lead from one state to another, and `search` says what a route adds up and how routes compare.

mod dimacs;
mod search;
mod states;

#[allow(unused_imports)]
pub use dimacs::read_dimacs;
pub use search::Search;
pub use states::Restrictions;
use states::States;

use super::model::{Model, Road};

/// One direction of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arc {
    pub edge: usize,
    /// 0 from the edge's source to its target, and 1 the other way.
    pub back: usize,
}

/// Part or all of an arc, between two fractions of its length that count from its tail.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch {
    pub arc: Arc,
    pub from: f64,
    pub to: f64,
}

impl Stretch {
    /// Its share of what the whole arc costs, rounded half up.
    pub fn share_of(self, whole: u64) -> u64 {
        let share = self.to - self.from;
        if share == 1.0 { whole } else { (share * whole as f64).round() as u64 }
    }
}

/// Where a route starts or ends.
#[derive(Clone, Debug, PartialEq)]
pub enum Position {
    Node(usize),
    /// Inside edges that lie on top of each other, each with the fraction of its length from its
    /// source. A route may use any of them, and cannot turn round there.
    OnEdges(Vec<(usize, f64)>),
}

impl Position {
    pub fn on_edge(edge: usize, fraction: f64) -> Self {
        Self::OnEdges(vec![(edge, fraction)])
    }
}

/// A network that is ready for any number of searches.
pub struct Oracle {
    roads: Vec<Road>,
    states: States,
    /// The same roads and turns, with the weights of a measure.
    measure: Option<Model>,
}

impl Oracle {
    /// Routes use the directions that have a cost in the model, and none of its forbidden sequences.
    pub fn new(model: &Model) -> Self {
        Self::with_restrictions(model, Restrictions::default())
    }

    /// Routes obey these restrictions as well as the model's.
    pub fn with_restrictions(model: &Model, restrictions: Restrictions) -> Self {
        Self { roads: model.roads.clone(), states: States::new(model, restrictions), measure: None }
    }

    /// Routes also sum the costs of another model of the same roads, and break ties by that sum.
    pub fn measured_by(self, measure: &Model) -> Self {
        Self { measure: Some(measure.clone()), ..self }
    }

    /// A search by the model's costs.
    pub fn search(&self, from: &Position) -> Search<'_, impl ArcCost + use<'_>> {
        self.search_by(from, |stretch: Stretch, _| {
            Some(stretch.share_of(self.roads[stretch.arc.edge].costs[stretch.arc.back]?))
        })
    }

    /// A search by other costs: those of another metric, of constraints or of a time of day.
    pub fn search_by<F>(&self, from: &Position, cost: F) -> Search<'_, F>
    where
        F: Fn(Stretch, u64) -> Option<u64>,
    {
        Search::new(self, from, cost)
    }
}

/// What a stretch costs a route that has cost so much when it enters, or `None` if it is closed.
/// To enter later must never be to leave earlier.
pub trait ArcCost: Fn(Stretch, u64) -> Option<u64> {}

impl<F: Fn(Stretch, u64) -> Option<u64>> ArcCost for F {}

/// The least cost from `source` to every node, by the model's costs and restrictions.
pub fn distances(model: &Model, source: usize) -> Vec<Option<u64>> {
    Oracle::new(model).search(&Position::Node(source)).costs_to_nodes()
}

/// For each node: head, cost and edge index of each way out.
pub fn ways_out(model: &Model) -> Vec<Vec<(usize, u64, usize)>> {
    let mut out = vec![Vec::new(); model.nodes];
    for (edge, road) in model.roads.iter().enumerate() {
        for back in 0..2 {
            out[road.ends[back]]
                .extend(road.costs[back].map(|cost| (road.ends[1 - back], cost, edge)));
        }
    }
    out
}

/// The least cost from `source` to every node, ignoring restrictions.
pub fn dijkstra(out: &[Vec<(usize, u64, usize)>], source: usize) -> Vec<Option<u64>> {
    let roads = out.iter().enumerate().flat_map(|(tail, ways)| {
        ways.iter()
            .map(move |&(head, cost, _)| Road { ends: [tail, head], costs: [Some(cost), None] })
    });
    distances(&Model { nodes: out.len(), roads: roads.collect(), ..Model::default() }, source)
}
