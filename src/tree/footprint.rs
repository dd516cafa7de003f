//! The memory that computing a metric's tables will take, from the regions' records alone.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::kernel::WIDTH;
use super::layout::{Table, Tree};
use super::region::{Child, malformed};
use crate::error::Result;
use crate::store::Reader;

/// The words of a leaf's output: its weights, and its rows and next hops if those are stored.
const WORDS_PER_LEAF: u64 = 512;
const WORDS_PER_LEAF_WITH_ROWS: u64 = 6 << 10;

/// In words.
#[derive(Default)]
pub(super) struct Footprint {
    /// The regions, by offset, whose children are computed one after the other, and whose output
    /// goes straight on. Each other subtree may hold all that it ever makes, on any number of threads.
    pub sequential: FxHashSet<u64>,
    /// The most that the sequential regions hold at once.
    pub peak: u64,
}

pub(super) struct Survey<'a> {
    pub tree: &'a Tree,
    /// How many of some leaves are to be computed.
    pub count: &'a dyn Fn(&Range<u32>) -> usize,
    /// The most words that a subtree may make and not be sequential.
    pub room: u64,
}

impl Survey<'_> {
    pub fn run(&self, reader: &mut Reader, leaves: u32) -> Result<Footprint> {
        let mut footprint = Footprint::default();
        self.subtree(reader, (self.tree.root(), 0..leaves), 0, &mut footprint).map(|_| footprint)
    }

    /// Returns all the words that a subtree makes. The cliques that wait above it take `held`.
    fn subtree(
        &self,
        reader: &mut Reader,
        (top, leaves): (Child, Range<u32>),
        held: u64,
        footprint: &mut Footprint,
    ) -> Result<u64> {
        match ((self.count)(&leaves), top.height) {
            (0, _) => return Ok(0),
            (_, 0) if self.tree.stores_leaf_tables() => return Ok(WORDS_PER_LEAF_WITH_ROWS),
            (_, 0) => return Ok(WORDS_PER_LEAF),
            _ => {}
        }
        let region = self.tree.region(reader, top.offset)?;
        let square = |side: usize| (side as u64).pow(2);
        // The matrices must be in the file already, which bounds what a damaged record can ask for.
        let holds = |table: Table, side: usize| 4 * square(side) <= self.tree.length(table, false);
        if region.height() != top.height
            || !holds(Table::Cliques, region.boundary)
            || !holds(Table::Matrices, region.separator)
        {
            return Err(malformed());
        }
        let (mut total, mut cliques) = (0, 0);
        for (index, child) in region.children_of(leaves)?.into_iter().enumerate() {
            total += self.subtree(reader, child, held + cliques, footprint)?;
            cliques += square(region.slots_of(index)?.len());
        }
        // Distances and next hops, beside the children's cliques and then its own.
        let tables = 2 * region.size() as u64 * region.size().next_multiple_of(WIDTH) as u64;
        let own = tables + cliques.max(square(region.boundary));
        total += own + square(region.size()) * 3 / 2;
        if total > self.room {
            footprint.sequential.insert(region.offset);
            footprint.peak = footprint.peak.max(held + own);
        }
        Ok(total)
    }
}
