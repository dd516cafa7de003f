//! Where a metric's matrices lie for a given region.

use super::kernel::{Block, Row, Vector, WIDTH};
use super::layout::{Matrices, Table, Tree};
use super::region::Region;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Graph, Metric, Word};
use crate::store::Reader;

/// Of a larger matrix a climb reads too little, or it is high in the tree and in the cache anyway.
const LARGEST_HINTED: usize = 2048;

/// One metric on the tree.
#[derive(Clone, Copy)]
pub(crate) struct Tables<'a> {
    pub graph: &'a Graph,
    pub tree: &'a Tree,
    pub metric: &'a Metric,
    pub matrices: &'a Matrices,
}

impl Tables<'_> {
    /// Whether the words hold every sum that starts with one of an endpoint's access arcs. They may
    /// not where a what-if or a closed segment makes an access arc dearer than any arc.
    #[inline]
    pub fn can_start_at(&self, endpoint: &Endpoint) -> bool {
        endpoint.open().all(|access| access.cost <= self.metric.largest_weight())
    }

    /// A region's distances between its separator and its boundary, in the given direction.
    #[inline(always)]
    pub(super) fn outward<L: Word>(&self, region: &Region, direction: Direction) -> Outward {
        let own = region.ports.ways_out(region.boundary, direction);
        let exits = region.boundary - region.ports.entries;
        let before = if direction == Direction::Forward { 0 } else { exits };
        let block = self.block::<L>(region, before, own.len());
        Outward { block, first: own.start, is_cut_short: own.end < region.boundary }
    }

    /// Says that a climb will go through a region soon.
    #[inline(always)]
    pub(super) fn hint_step<L: Word>(
        &self,
        reader: &Reader,
        region: &Region,
        direction: Direction,
    ) {
        region.parent().inspect(|&(parent, _)| self.tree.hint_region(reader, parent));
        let block = self.outward::<L>(region, direction).block;
        let bytes = region.separator * block.columns * L::BYTES;
        reader.hint(block.section, block.offset, if bytes <= LARGEST_HINTED { bytes } else { 0 });
    }

    /// A region's distances from its separator to its separator.
    #[inline(always)]
    pub(super) fn across<L: Word>(&self, region: &Region) -> Block {
        let before = 2 * region.boundary - region.ports.exits - region.ports.entries;
        self.block::<L>(region, before, region.separator)
    }

    /// A region's matrix of so many `columns`, after its others with so many in all.
    #[inline(always)]
    fn block<L: Word>(&self, region: &Region, before: usize, columns: usize) -> Block {
        let before = (before * region.separator * L::BYTES) as u64;
        let offset = self.matrices.start + Table::Matrices.stretch::<L>(region.matrices()) + before;
        Block { section: self.matrices.section(Table::Matrices), offset, columns }
    }
}

/// A matrix with a row for each separator vertex, and a column for each of the boundary's exits or
/// for each of its entries. Its methods are those of a [`Block`] with all the boundary's columns.
#[derive(Clone, Copy)]
pub(super) struct Outward {
    pub block: Block,
    /// The boundary vertex of the first column.
    pub first: usize,
    /// Whether the boundary goes on after the last.
    pub is_cut_short: bool,
}

impl Outward {
    /// `least` must have room for a vector more than the boundary.
    #[inline(always)]
    pub fn relax<L: Word>(
        &self,
        reader: &mut Reader,
        rows: &[Row<L>],
        least: &mut [L],
    ) -> Result<()> {
        let (least, end) = (&mut least[self.first..], self.block.columns);
        let after: Option<Vector<L>> =
            self.is_cut_short.then(|| least[end..].first_chunk().copied()).flatten();
        self.block.relax(reader, rows, least)?;
        if let Some(after) = after {
            least[end..end + WIDTH].copy_from_slice(&after);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn combine<L: Word>(
        &self,
        reader: &mut Reader,
        costs: &[L],
        least: &mut [L],
    ) -> Result<()> {
        self.block.combine(reader, &costs[self.first..], least)
    }
}
