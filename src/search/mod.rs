//! The one search loop, which is Dijkstra's algorithm or A* as its guide says, and constraints.

mod arc_costs;
mod area;
mod constraints;
mod frontier;
mod guide;
mod route;
mod rule;
mod stored_rule;
mod timed;

pub(crate) use arc_costs::ArcCosts;
pub use area::Area;
pub use constraints::{Constraints, EdgeView};
pub(crate) use frontier::Search;
pub(crate) use guide::{Guide, Plain};
pub(crate) use rule::Rule;
pub(crate) use timed::{Clock, Timed, Timing, traffic_of};
