//! Distances between a leaf's vertices and its boundary.
//!
//! In a plain graph they come from the leaf's derived rows. With turns those would take some
//! hundreds of bytes a node, so the leaf is searched instead.

use super::derived::Derived;
use super::kernel::{WIDTH, combine_in_page, relax_in_page};
use super::layout::LeafEntry;
use super::leaf_search::LeafSearch;
use super::leaf_weights::CompactWeights;
use super::region::malformed;
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Word};
use crate::store::{Reader, View};

/// About the bytes of a leaf's topology and of its weights for each vertex, with turns.
const TOPOLOGY_BYTES: usize = 11;
const WEIGHT_BYTES: usize = 5;

impl Tables<'_> {
    /// Whether leaves are searched, and have no rows.
    #[inline(always)]
    pub(super) fn searches_leaves(&self) -> bool {
        self.graph.turns.is_some()
    }

    /// A leaf's distances between its vertices and its boundary, a row for each vertex.
    #[inline(always)]
    pub(super) fn rows<L: Word>(
        &self,
        reader: &mut Reader,
        leaf: &LeafEntry,
        direction: Direction,
    ) -> Result<View> {
        let rows = Derived::Rows(direction).of(reader, self.graph, self.matrices, leaf.number)?;
        if rows.len() == leaf.block() as usize * L::BYTES { Ok(rows) } else { Err(malformed()) }
    }

    /// Says that a climb will start from an endpoint soon.
    #[inline(always)]
    pub(super) fn hint_start<L: Word>(
        &self,
        reader: &Reader,
        leaf: &LeafEntry,
        endpoint: &Endpoint,
        direction: Direction,
    ) {
        if self.searches_leaves() {
            let (key, vertices) =
                (CompactWeights::key(self.matrices, leaf.number), usize::from(leaf.vertices));
            reader.hint_derived(key, 0..WEIGHT_BYTES * vertices);
            return self.graph.hint_leaf(reader, leaf.number, 0..TOPOLOGY_BYTES * vertices);
        }
        let (key, row_bytes) = (
            Derived::Rows(direction).key(self.matrices, leaf.number),
            usize::from(leaf.boundary) * L::BYTES,
        );
        for start in endpoint.open().map(|access| usize::from(access.vertex) * row_bytes) {
            reader.hint_derived(key, start..start + row_bytes);
        }
    }

    /// Lowers `least` to the distances in `direction` from some vertices, each with a cost, to the
    /// boundary. It must have room for whole vectors. If the leaf is searched, `inside` keeps that search.
    #[inline(always)]
    pub(super) fn reach_boundary<L: Word>(
        &self,
        reader: &mut Reader,
        inside: &mut LeafSearch,
        leaf: &LeafEntry,
        starts: impl Iterator<Item = (u8, u64)> + Clone,
        direction: Direction,
        least: &mut [L],
    ) -> Result<()> {
        let columns = usize::from(leaf.boundary);
        if self.searches_leaves() {
            inside.search_from(reader, *self, leaf.number, starts, direction)?;
            inside.lower(&mut least[..columns]);
        } else if columns > 0 {
            let rows = self.rows::<L>(reader, leaf, direction)?;
            let vectors = least[..columns.next_multiple_of(WIDTH)].as_chunks_mut().0;
            for (vertex, cost) in starts {
                if vertex >= leaf.vertices {
                    return Err(malformed());
                }
                let row = &rows.padded()[usize::from(vertex) * columns * L::BYTES..];
                relax_in_page(row, 0, &[(0, L::saturating(cost))], vectors);
            }
        }
        Ok(())
    }

    /// Lowers `least` to the distances of a leaf's vertices in a search that runs in `direction`,
    /// given those of its `boundary`.
    #[inline(always)]
    pub(super) fn spread_from_boundary<L: Word>(
        &self,
        reader: &mut Reader,
        inside: &mut LeafSearch,
        leaf: &LeafEntry,
        boundary: &[L],
        direction: Direction,
        least: &mut [L],
    ) -> Result<()> {
        if self.searches_leaves() {
            let starts = (0..=u8::MAX).zip(boundary).filter(|start| *start.1 < L::INFINITY);
            let starts = starts.map(|(vertex, &cost)| (vertex, cost.into()));
            inside.search_from(reader, *self, leaf.number, starts, direction)?;
            inside.lower(least);
        } else if !boundary.is_empty() {
            let rows = self.rows::<L>(reader, leaf, direction.opposite())?;
            combine_in_page(rows.padded(), boundary, least);
        }
        Ok(())
    }
}
