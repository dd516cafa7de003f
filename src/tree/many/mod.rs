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

use super::tables::Tables;

/// About the most bytes that the distances of one pass should take.
const PASS_BYTES: usize = 32 << 20;

impl Tables<'_> {
    /// The most sources, and the most targets, that one pass should have.
    pub fn most_ends(&self) -> usize {
        let bytes = 16 * (self.tree.record.largest_region as usize).max(1);
        (PASS_BYTES / bytes).clamp(64, 8192)
    }
}
