//! The next hops across a leaf, towards one vertex of its boundary.
//!
//! A plain leaf's are derived for all its boundary at once. With turns that table is large, and
//! routes use few of its rows, so each row is derived alone.

use std::ops::Range;

use super::derived::{Derived, HOP_ROW};
use super::inside::Inside;
use super::layout::Table;
use super::leaf_tables::{HAS_FREE_ARC, NO_ARC, has_free_arc};
use super::region::Child;
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Leaf};
use crate::store::{DerivedKey, Reader, View};

/// Where the row for a boundary vertex lies in the next hops of a leaf with so many `vertices`.
#[inline(always)]
pub(super) fn row_of(vertices: u8, boundary_vertex: usize) -> Range<usize> {
    let vertices = usize::from(vertices);
    boundary_vertex * vertices..(boundary_vertex + 1) * vertices
}

impl Tables<'_> {
    /// The block that has a leaf's next hops towards `to`, and where they lie in it.
    #[inline(always)]
    fn hops_key(&self, leaf: Child, to: usize) -> (DerivedKey, Range<usize>) {
        if !self.searches_leaves() {
            let key = Derived::NextHops(Direction::Forward).key(self.matrices, leaf.first_leaf);
            return (key, row_of(leaf.vertices, to));
        }
        let number = to as u64 * u64::from(self.graph.record.leaves) + u64::from(leaf.first_leaf);
        // The number has at most 40 bits, and the kind takes those above 32.
        let (section, kind) =
            (self.matrices.section(Table::Weights), HOP_ROW.saturating_add((number >> 32) as u8));
        (DerivedKey { section, kind, number: number as u32 }, row_of(leaf.vertices, 0))
    }

    /// Says that [`Self::hops_towards`] will be asked soon.
    #[inline(always)]
    pub(super) fn hint_hops(&self, reader: &Reader, leaf: Child, to: usize) {
        let (key, row) = self.hops_key(leaf, to);
        reader.hint_derived(key, row);
    }

    /// A block, and the range in it that has each vertex's first arc towards `to`.
    #[inline(always)]
    pub(super) fn hops_towards(
        &self,
        reader: &mut Reader,
        inside: &mut Inside,
        leaf: Child,
        to: usize,
    ) -> Result<(View, Range<usize>)> {
        let (key, row) = self.hops_key(leaf, to);
        let block = match self.searches_leaves() {
            true => reader
                .derived(key, |reader| self.search_hops(reader, inside, leaf.first_leaf, to as u8)),
            false => Derived::NextHops(Direction::Forward).of(
                reader,
                self.graph,
                self.matrices,
                leaf.first_leaf,
            ),
        };
        Ok((block?, row))
    }

    #[inline(never)]
    fn search_hops(
        &self,
        reader: &mut Reader,
        inside: &mut Inside,
        number: u32,
        to: u8,
    ) -> Result<Vec<u8>> {
        inside.search_from(reader, *self, number, std::iter::once((to, 0)), Direction::Backward)?;
        let leaf = self.graph.leaf(reader, number)?;
        let own = if self.has_free_arc(reader, &leaf)? { HAS_FREE_ARC } else { NO_ARC };
        let hop = |vertex: u8| inside.parent(vertex).map_or(own, |(_, arc)| arc);
        Ok((0..leaf.vertices() as u8).map(hop).collect())
    }

    pub(super) fn has_free_arc(&self, reader: &mut Reader, leaf: &Leaf) -> Result<bool> {
        let weights = self.metric.weights_of(reader, leaf, 0..leaf.arcs())?;
        Ok(has_free_arc(leaf, |arc| weights.at(arc) == 0))
    }
}
