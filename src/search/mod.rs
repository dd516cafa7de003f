//! The one search loop, which is Dijkstra's algorithm or A* as its potential says, and the weights
//! that it runs on: stored, constrained, or time-dependent.

mod arc_costs;
mod area;
mod clock;
mod conditional;
mod constrained;
mod constraints;
mod frontier;
mod query_weights;
mod route;
mod stored_constraints;
mod ties;
mod weights;
mod what_if_budget;

pub(crate) use arc_costs::ArcCosts;
pub use area::Area;
pub(crate) use clock::{Clock, traffic_of};
pub(crate) use conditional::Verdicts;
pub(crate) use constrained::ConstrainedMetric;
pub use constraints::{Constraints, EdgeView};
pub(crate) use frontier::{Search, Settled};
pub(crate) use query_weights::{QueryWeights, Timing};
pub(crate) use route::PathRequest;
pub(crate) use ties::TightArcs;
pub(crate) use weights::{Potential, StoredWeights, Subgraph, Weights, ZeroPotential};
pub use what_if_budget::WhatIfBudget;
