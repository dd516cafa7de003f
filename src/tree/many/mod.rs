//! Many cost queries in one pass over the tree.
//!
//! The climbs of all ends go up together, so each region's matrices are read once and applied as
//! dense min-plus products. Pairs and tables differ only in how the climbs meet.

mod ascent;
mod pairs;
mod panel;
mod table;

pub(crate) use pairs::PairSweeper;
pub(crate) use table::TableSweeper;

use super::sweep::Tables;
use crate::graph::Anchor;

/// About the most bytes that the distances of one pass should take.
const PASS_BYTES: usize = 32 << 20;

impl Tables<'_> {
    /// Whether the lanes hold every sum that starts with one of an anchor's approaches. They may
    /// not where a what-if or a closed segment makes an approach dearer than any arc.
    #[inline]
    pub fn can_start_at(&self, anchor: &Anchor) -> bool {
        anchor.open().all(|approach| approach.cost <= self.metric.largest_weight())
    }

    /// The most sources, and the most targets, that one pass should have.
    pub fn most_ends(&self) -> usize {
        let bytes = 16 * (self.tree.record.largest_region as usize).max(1);
        (PASS_BYTES / bytes).clamp(64, 8192)
    }
}
