//! Chan and Zhang's DiskCP, on the tree's fragments.
//!
//! A *boundary set* is the vertices that two fragments share. The *sketch graph* has the sets as its
//! nodes, and joins those of one fragment. The *super graph* has the boundary vertices as its nodes,
//! and its arcs are the fragments' cliques, which together are a metric's *distance database*.
//!
//! A query prunes the sketch graph to a *corridor* by stored bounds, finds a *skeleton* path in what
//! is left of the super graph, and fills that in.
//!
//! A vertex may be in many sets. What the search relies on is that every set with a vertex of a
//! shortest path stays in the corridor, so a vertex is dropped as soon as one of its sets is.

mod augmented;
mod bounds;
mod corridor;
mod end;
mod measure;
mod options;
mod outline;
mod packed;
mod records;
mod route;
mod row;
mod sets;
mod skeleton;
#[cfg(test)]
mod tests;

pub(crate) use bounds::{Bounds, Index};
pub(crate) use measure::{Plan, verify};
pub use options::DiskcpOptions;
pub(crate) use route::{Diskcp, Question};
pub(crate) use sets::Sketch;
