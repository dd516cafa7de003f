//! Where a metric's matrices lie for a given leaf or region.

use super::kernel::Block;
use super::layout::{LeafEntry, Matrices, Table, Tree};
use super::region::{Child, Region};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Graph, Metric, Word};
use crate::store::Reader;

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
    pub(super) fn outward<L: Word>(&self, region: &Region, direction: Direction) -> Block {
        self.block::<L>(region, usize::from(direction == Direction::Backward), region.boundary)
    }

    /// A region's distances from its separator to its separator.
    #[inline(always)]
    pub(super) fn across<L: Word>(&self, region: &Region) -> Block {
        self.block::<L>(region, 2, region.separator)
    }

    #[inline(always)]
    fn block<L: Word>(&self, region: &Region, index: usize, columns: usize) -> Block {
        let before = (index * region.separator * region.boundary * L::BYTES) as u64;
        let offset = self.matrices.start + Table::Matrices.stretch::<L>(region.matrices()) + before;
        Block { section: self.matrices.section(Table::Matrices), offset, columns }
    }

    /// A leaf's distances between its vertices and its boundary, in the given direction.
    #[inline(always)]
    pub(super) fn rows<L: Word>(&self, leaf: &LeafEntry, direction: Direction) -> Block {
        let before = u64::from(direction == Direction::Backward) * leaf.block() * L::BYTES as u64;
        let offset = Table::Rows.stretch::<L>(leaf.rows) + before;
        Block { section: self.matrices.section(Table::Rows), offset, columns: leaf.boundary.into() }
    }
}

impl Tree {
    /// The distances among a leaf's or a region's boundary, a row for each destination.
    pub fn clique<L: Word>(
        &self,
        reader: &mut Reader,
        matrices: &Matrices,
        child: Child,
    ) -> Result<Vec<L>> {
        let block = self.clique_block::<L>(reader, matrices, child)?;
        let bytes =
            reader.view(block.section, block.offset, block.columns * block.columns * L::BYTES)?;
        Ok(bytes.chunks_exact(L::BYTES).map(L::read).collect())
    }

    pub(super) fn clique_block<L: Word>(
        &self,
        reader: &mut Reader,
        matrices: &Matrices,
        child: Child,
    ) -> Result<Block> {
        let (table, offset, columns) = if child.height == 0 {
            let entry = self.leaf(reader, child.first_leaf)?;
            (Table::Rows, entry.rows.saturating_add(4 * entry.block()), usize::from(entry.boundary))
        } else {
            let region = self.region(reader, child.offset)?;
            (Table::Cliques, region.clique(), region.boundary)
        };
        Ok(Block { section: matrices.section(table), offset: table.stretch::<L>(offset), columns })
    }
}
