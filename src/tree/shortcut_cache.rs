//! The arcs of much-used shortcuts, kept in the pool as derived blocks.
//!
//! Long routes share their main roads, so most of a path is a few of these, each copied whole.

use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use rustc_hash::FxBuildHasher;

use super::layout::{Table, blocks};
use super::shortcut::{Cycles, Shortcut};
use super::tables::Tables;
use crate::bytes::Put;
use crate::graph::{Key, Path, PathArc, Word};
use crate::store::{DerivedKey, Reader};

/// A block is rows of three words: first what it is, then for each arc the arc, its head and its edge.
const ROW_BYTES: usize = 24;

/// About the length of a block.
const USUAL_BYTES: usize = 512;

fn name(shortcut: Shortcut) -> [u64; 2] {
    [shortcut.across.offset, (shortcut.from as u64) << 32 | shortcut.to as u64]
}

impl Tables<'_> {
    /// The heights of the regions whose shortcuts are kept. These have some thousands of nodes: lower
    /// shortcuts save little, and higher ones are too many. With turns the tree has more levels.
    #[inline(always)]
    pub(super) fn cached_heights(&self) -> RangeInclusive<u8> {
        if self.searches_leaves() { 4..=6 } else { 2..=4 }
    }

    /// Two shortcuts may have one key, so a block begins with its shortcut's name.
    #[inline(always)]
    fn shortcut_key(&self, shortcut: Shortcut) -> DerivedKey {
        let number = FxBuildHasher.hash_one(name(shortcut)) as u32;
        DerivedKey {
            section: self.matrices.section(Table::Weights),
            kind: blocks::SHORTCUT,
            number,
        }
    }

    /// Says that [`Self::append_cached`] will be asked soon.
    #[inline(always)]
    pub(super) fn hint_cached(&self, reader: &Reader, shortcut: Shortcut) {
        reader.hint_derived(self.shortcut_key(shortcut), 0..USUAL_BYTES);
    }

    /// Appends a shortcut's arcs, if the pool has them.
    pub(super) fn append_cached(
        &self,
        reader: &mut Reader,
        shortcut: Shortcut,
        path: &mut Path,
    ) -> Option<Cycles> {
        let block = reader.derived_if_present(self.shortcut_key(shortcut))?;
        let (header, rows) = block.as_chunks::<ROW_BYTES>().0.split_first()?;
        if [0, 1].map(|word| u64::at(header, word)) != name(shortcut) {
            return None;
        }
        path.arcs.extend(rows.iter().map(|row| PathArc {
            leaf: u32::read(row),
            index: row[4],
            from: row[5],
            is_connector: row[6] != 0,
        }));
        path.nodes.extend(rows.iter().map(|row| u64::at(row, 1) as Key));
        path.edges.extend(rows.iter().map(|row| u64::at(row, 2) as Key));
        Some(Cycles::possible_if(header[16] != 0))
    }

    /// Offers the pool a shortcut whose arcs are those of `path` from `first` on.
    pub(super) fn offer(
        &self,
        reader: &mut Reader,
        shortcut: Shortcut,
        (path, first): (&Path, usize),
        cycles: Cycles,
    ) {
        reader.offer(self.shortcut_key(shortcut), || {
            let mut block = Vec::with_capacity(ROW_BYTES * (1 + path.arcs.len() - first));
            name(shortcut).into_iter().for_each(|word| block.put_u64(word));
            block.put_u64((cycles == Cycles::Possible).into());
            for at in first..path.arcs.len() {
                let PathArc { leaf, index, from, is_connector } = path.arcs[at];
                block.put_u32(leaf);
                block.extend([index, from, is_connector.into(), 0]);
                block.put_u64(path.nodes[at + 1] as u64);
                block.put_u64(path.edges[at] as u64);
            }
            block
        });
    }
}
