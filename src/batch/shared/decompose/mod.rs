//! Dividing trips into subsets that can share work. This is geometry alone: nothing here reads a page.
//!
//! Every function takes its lines longest first, and names a trip by its index among them. The
//! members of a subset ascend, so they are longest first too.

mod co_cluster;
mod cover;
mod groups;
mod line;
mod pair_grid;
mod pending;
mod petals;
mod search_space;
mod zigzag;

pub(super) use co_cluster::co_cluster;
pub(super) use cover::{Footprint, Frame};
pub(super) use groups::{Grouping, groups};
pub(super) use line::{Line, Xy};
pub(super) use petals::{Fan, fans};
pub(super) use search_space::{Roads, search_space};
pub(super) use zigzag::zigzag;

/// Trips that are answered together.
pub(super) struct Subset {
    pub members: Vec<u32>,
    /// Where they go. It is empty unless they are to have a cache.
    pub footprint: Footprint,
}

impl From<Vec<u32>> for Subset {
    fn from(members: Vec<u32>) -> Self {
        Self { members, footprint: Footprint::default() }
    }
}
