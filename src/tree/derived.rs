//! A leaf's tables, which are not stored: they are derived into the pool from its weights.

use super::kernel::{Block, bytes_of};
use super::layout::{Matrices, Table, Tree, blocks};
use super::leaf_tables::LeafTables;
use super::leaf_weights::CompactWeights;
use super::region::{Child, Region, malformed};
use crate::error::Result;
use crate::graph::{Direction, Graph, NO_WAY, Word};
use crate::store::{DerivedKey, Reader, View};

#[derive(Clone, Copy)]
pub(super) enum Derived {
    /// For each vertex, its distances to the boundary or from it.
    Rows(Direction),
    /// For each boundary vertex, every vertex's first arc towards it, or its last arc from it.
    NextHops(Direction),
    /// The distances among the boundary, a row for each destination.
    Clique,
    /// With turns, in place of the next hops: see [`LeafTables::crossings`].
    Crossings,
}

impl Derived {
    #[inline(always)]
    pub fn key(self, matrices: &Matrices, leaf: u32) -> DerivedKey {
        let kind = match self {
            Self::Rows(direction) => blocks::ROWS + direction as u8,
            Self::NextHops(direction) => blocks::NEXT_HOPS + direction as u8,
            Self::Clique => blocks::CLIQUE,
            Self::Crossings => blocks::CROSSINGS,
        };
        DerivedKey { section: matrices.section(Table::Weights), kind, number: leaf }
    }

    #[inline(always)]
    pub fn of(
        self,
        reader: &mut Reader,
        graph: &Graph,
        matrices: &Matrices,
        leaf: u32,
    ) -> Result<View> {
        reader.derived(self.key(matrices, leaf), |reader| match matrices.wide {
            true => self.derive::<u64>(reader, graph, matrices, leaf),
            false => self.derive::<u32>(reader, graph, matrices, leaf),
        })
    }

    #[inline(never)]
    fn derive<L: Word>(
        self,
        reader: &mut Reader,
        graph: &Graph,
        matrices: &Matrices,
        number: u32,
    ) -> Result<Vec<u8>> {
        let leaf = graph.leaf(reader, number)?;
        let mut tables = LeafTables::new();
        let weights = CompactWeights::of(reader, matrices, number, &leaf)?;
        tables.load(&leaf, |index| L::saturating(weights.get(index).unwrap_or(NO_WAY)));
        tables.compute(
            &leaf,
            match self {
                Self::Rows(direction) | Self::NextHops(direction) => direction,
                Self::Crossings => Direction::Forward,
                Self::Clique => Direction::Backward,
            },
        );
        Ok(match self {
            Self::Rows(_) => bytes_of(&tables.rows),
            Self::Clique => bytes_of(tables.clique(&leaf)),
            Self::NextHops(_) => tables.next_hops,
            Self::Crossings => tables.crossings(&leaf),
        })
    }
}

impl Tree {
    /// The distances among a leaf's or a region's boundary, a row for each destination.
    pub fn clique<L: Word>(
        &self,
        reader: &mut Reader,
        graph: &Graph,
        matrices: &Matrices,
        child: Child,
    ) -> Result<Vec<L>> {
        if child.height == 0 {
            let bytes = Derived::Clique.of(reader, graph, matrices, child.first_leaf)?;
            return Ok(bytes.chunks_exact(L::BYTES).map(L::read).collect());
        }
        let block = matrices.clique::<L>(&self.region(reader, child.offset)?);
        let (end, mut words) = (block.row_offset::<L>(block.columns as u32), Vec::new());
        while block.offset + (size_of_val(&words[..]) as u64) < end {
            let piece = reader.view_towards(
                block.section,
                block.offset + size_of_val(&words[..]) as u64,
                end,
            )?;
            if piece.len() % L::BYTES != 0 {
                return Err(malformed());
            }
            words.reserve_exact(block.columns.pow(2) - words.len());
            words.extend(piece.chunks_exact(L::BYTES).map(L::read));
        }
        Ok(words)
    }
}

impl Matrices {
    pub(super) fn clique<L: Word>(&self, region: &Region) -> Block {
        let offset = Table::Cliques.stretch::<L>(region.clique());
        Block { section: self.section(Table::Cliques), offset, columns: region.boundary }
    }
}
