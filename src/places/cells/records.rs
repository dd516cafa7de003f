//! What is stored for each leaf, and for each place.

use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Bounds, Id, Key, NO_WAY, is_text};
use crate::places::set::{Entry, PlaceSet};
use crate::store::Reader;

/// A place, by its leaf and its id's key. Unlike its offset, this outlasts other places' changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Site {
    pub leaf: u32,
    pub key: Key,
}

#[cold]
pub(crate) fn malformed() -> Error {
    Error::damaged("a record of cells is malformed")
}

impl Site {
    /// Its entry in the set.
    pub fn in_set(self, reader: &mut Reader, set: &PlaceSet) -> Result<Entry> {
        let entries = set.entries(reader, self.leaf)?;
        entries.into_iter().find(|entry| entry.key == self.key).ok_or_else(malformed)
    }

    pub fn id(self, reader: &mut Reader, set: &PlaceSet) -> Result<Id> {
        if !is_text(self.key) {
            return Ok(self.key.into());
        }
        let at = self.in_set(reader, set)?.at;
        Ok(set.owner(reader, at)?.0)
    }

    pub(super) fn encode(self, bytes: &mut Vec<u8>) {
        bytes.put_varint(self.leaf.into());
        bytes.put_signed(self.key);
    }

    #[inline]
    pub(super) fn decode(cursor: &mut Cursor<'_>) -> Result<Self> {
        let leaf = u32::try_from(cursor.varint()?).map_err(|_| malformed())?;
        Ok(Self { leaf, key: cursor.signed()? })
    }
}

/// A set of one leaf's vertices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Mask([u64; 4]);

impl Mask {
    #[inline]
    pub fn has(&self, vertex: u8) -> bool {
        self.0[usize::from(vertex / 64)] >> (vertex % 64) & 1 == 1
    }

    #[inline]
    pub fn add(&mut self, vertex: u8) {
        self.0[usize::from(vertex / 64)] |= 1 << (vertex % 64);
    }

    /// Removes and returns the lowest vertex.
    #[inline]
    pub fn pop(&mut self) -> Option<u8> {
        let (index, word) = (0_u8..).zip(&mut self.0).find(|word| *word.1 != 0)?;
        let bit = word.trailing_zeros() as u8;
        *word &= *word - 1;
        Some(64 * index + bit)
    }

    #[inline]
    pub fn or(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    #[inline]
    pub fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    #[inline]
    pub fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.and(other) != Self::default()
    }

    pub fn count(self) -> u64 {
        self.0.iter().map(|word| u64::from(word.count_ones())).sum()
    }
}

impl FromIterator<u8> for Mask {
    fn from_iter<T: IntoIterator<Item = u8>>(vertices: T) -> Self {
        let mut mask = Self::default();
        vertices.into_iter().for_each(|vertex| mask.add(vertex));
        mask
    }
}

/// The cells in one leaf. The default is a leaf from which no place can be reached.
#[derive(Default)]
pub(crate) struct LeafCells {
    /// Each loose cell's vertices, in order of site.
    pub members: Vec<(Site, Mask)>,
    /// Each vertex's ceiling and its owner's place in `members`, or [`NO_WAY`].
    pub owners: Vec<(u64, usize)>,
}

impl LeafCells {
    pub fn encode(&self, bytes: &mut Vec<u8>) {
        if self.members.is_empty() {
            return;
        }
        bytes.push(self.owners.len() as u8);
        bytes.put_varint(self.members.len() as u64);
        for (site, mask) in &self.members {
            site.encode(bytes);
            let bits = mask.0.map(u64::to_le_bytes);
            bytes.extend(&bits.as_flattened()[..self.owners.len().div_ceil(8)]);
        }
        for &(ceiling, owner) in &self.owners {
            bytes.put_varint(ceiling.wrapping_add(1));
            if ceiling != NO_WAY {
                bytes.put_varint(owner as u64);
            }
        }
    }

    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let (mut patch, cursor) = (Self::default(), &mut Cursor(bytes));
        if cursor.is_empty() {
            return Ok(patch);
        }
        let vertices = usize::from(cursor.u8()?);
        for _ in 0..cursor.varint()? {
            let (site, mut bits) = (Site::decode(cursor)?, [[0; 8]; 4]);
            let stored = cursor.take(vertices.div_ceil(8))?;
            bits.as_flattened_mut()[..stored.len()].copy_from_slice(stored);
            patch.members.push((site, Mask(bits.map(u64::from_le_bytes))));
        }
        for _ in 0..vertices {
            patch.owners.push(match cursor.varint()?.wrapping_sub(1) {
                NO_WAY => (NO_WAY, 0),
                ceiling => match usize::try_from(cursor.varint()?) {
                    Ok(owner) if owner < patch.members.len() => (ceiling, owner),
                    _ => return Err(malformed()),
                },
            });
        }
        Ok(patch)
    }
}

/// The vertices that lie in more than one of some cells.
pub(super) fn contested(masks: impl Iterator<Item = Mask>) -> Mask {
    let add = |[once, twice]: [Mask; 2], mask: Mask| [once.or(mask), twice.or(once.and(mask))];
    masks.fold(Default::default(), add)[1]
}

/// One place's cells. Pairs are for the tight cell and the loose one.
#[derive(Clone, Debug, Default)]
pub(crate) struct CellRecord {
    pub nodes: [u64; 2],
    pub bounds: [Bounds; 2],
    /// Ascending.
    pub neighbours: Vec<Site>,
    /// Those in which the loose cell has vertices, ascending.
    pub leaves: Vec<u32>,
}

impl CellRecord {
    pub(super) fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.nodes.iter().for_each(|&count| bytes.put_varint(count));
        self.bounds.iter().for_each(|bounds| bytes.extend(bounds.encode()));
        bytes.put_varint(self.neighbours.len() as u64);
        self.neighbours.iter().for_each(|site| site.encode(&mut bytes));
        let mut last = 0;
        for &leaf in &self.leaves {
            bytes.put_varint((leaf - std::mem::replace(&mut last, leaf)).into());
        }
        bytes
    }

    pub(super) fn decode(bytes: &[u8]) -> Result<Self> {
        let cursor = &mut Cursor(bytes);
        let nodes = [cursor.varint()?, cursor.varint()?];
        let bounds = [cursor.take(Bounds::BYTES)?, cursor.take(Bounds::BYTES)?].map(Bounds::decode);
        let neighbours =
            (0..cursor.varint()?).map(|_| Site::decode(cursor)).collect::<Result<_>>()?;
        let (mut leaves, mut last) = (Vec::new(), 0_u64);
        while !cursor.is_empty() {
            last = last.saturating_add(cursor.varint()?);
            leaves.push(u32::try_from(last).map_err(|_| malformed())?);
        }
        Ok(Self { nodes, bounds, neighbours, leaves })
    }

    /// The cells of the places in one leaf, each as its key and its bytes.
    pub(super) fn split(bytes: &[u8]) -> Result<Vec<(Key, &[u8])>> {
        let (mut cells, cursor) = (Vec::new(), &mut Cursor(bytes));
        while !cursor.is_empty() {
            cells.push((cursor.signed()?, cursor.slice()?));
        }
        Ok(cells)
    }
}
