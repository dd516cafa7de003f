//! The one search loop: Dijkstra's algorithm, and A* when its guide has a potential.

mod frontier;
mod guide;
mod route;

pub(crate) use frontier::Search;
pub(crate) use guide::Plain;
