//! A region's record: its children, and where their boundaries lie in its own numbering.
//!
//! A region numbers its boundary first and its separator after. Each boundary vertex of each
//! child has a *slot*, which holds that vertex's number in the region.

use std::ops::Range;

use crate::bytes::Put;
use crate::error::{Error, Result};
use crate::graph::{PortCounts, Word};
use crate::store::View;

const HEADER_BYTES: usize = 48;
const CHILD_BYTES: usize = 22;

/// A leaf or a region, as its parent knows it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Child {
    /// The offset of a region's record.
    pub offset: u64,
    pub first_leaf: u32,
    /// 0 for a leaf.
    pub height: u8,
    /// A leaf's vertices.
    pub vertices: u8,
}

impl Child {
    pub fn leaf(number: u32, vertices: u8) -> Self {
        Self { first_leaf: number, vertices, ..Self::default() }
    }
}

pub(crate) struct Region {
    view: View,
    pub offset: u64,
    pub separator: usize,
    pub boundary: usize,
    pub children: usize,
    pub ports: PortCounts,
    slots: usize,
}

#[cold]
pub(super) fn malformed() -> Error {
    Error::damaged("a region's record is malformed")
}

#[inline(always)]
pub(super) fn u16_at(bytes: &[u8], index: usize) -> usize {
    u16::from_le_bytes([bytes[2 * index], bytes[2 * index + 1]]).into()
}

impl Region {
    #[inline(always)]
    pub fn new(view: View, offset: u64) -> Result<Self> {
        let header: &[u8; HEADER_BYTES] = view.first_chunk().ok_or_else(malformed)?;
        let [separator, boundary, children, slots] =
            [2, 3, 4, 5].map(|field| u16_at(header, field));
        let ports =
            match view.get(HEADER_BYTES + 2 * (children + 1 + slots) + CHILD_BYTES * children..) {
                Some([]) => PortCounts::default(),
                Some(rest @ [_, _, _, _]) => {
                    PortCounts { exits: u16_at(rest, 0), entries: u16_at(rest, 1) }
                }
                _ => return Err(malformed()),
            };
        if separator + boundary > slots || ports.exits + ports.entries > boundary {
            return Err(malformed());
        }
        Ok(Self { view, offset, separator, boundary, children, ports, slots })
    }

    /// The vertices that the region numbers.
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.boundary + self.separator
    }

    #[inline(always)]
    pub fn height(&self) -> u8 {
        self.view[12]
    }

    /// The parent's offset, and which of its children this is.
    ///
    /// A parent's record comes after its children's, so a climb cannot go round in circles.
    #[inline(always)]
    pub fn parent(&self) -> Option<(u64, usize)> {
        let parent = u64::at(&self.view, 2);
        (parent > self.offset).then(|| (parent, u16_at(&self.view, 7)))
    }

    #[inline(always)]
    pub fn matrices(&self) -> u64 {
        u64::at(&self.view, 3)
    }

    #[inline(always)]
    pub fn next_hops(&self) -> u64 {
        u64::at(&self.view, 4)
    }

    /// How its table of next hops is laid out.
    #[inline(always)]
    pub fn hop_layout(&self) -> HopLayout {
        HopLayout::new(self.boundary, self.separator, self.ports, self.slots)
    }

    pub fn clique(&self) -> u64 {
        u64::at(&self.view, 5)
    }

    /// Each child's first slot, then the number of slots.
    #[inline(always)]
    fn starts(&self) -> &[[u8; 2]] {
        &self.view[HEADER_BYTES..].as_chunks().0[..=self.children]
    }

    #[inline(always)]
    pub fn slots_of(&self, child: usize) -> Result<Range<usize>> {
        let Some(&[start, end, ..]) = self.starts().get(child..) else { return Err(malformed()) };
        let slots = u16::from_le_bytes(start).into()..usize::from(u16::from_le_bytes(end));
        if slots.start > slots.end || slots.end > self.slots {
            return Err(malformed());
        }
        Ok(slots)
    }

    /// The child that has a slot.
    #[inline(always)]
    pub fn child_with(&self, slot: usize) -> usize {
        self.starts()[1..]
            .iter()
            .filter(|&&start| usize::from(u16::from_le_bytes(start)) <= slot)
            .count()
    }

    /// The region's number for each of some slots, as [`Self::slots_of`] gives them.
    #[inline(always)]
    pub fn numbers(&self, slots: Range<usize>) -> impl ExactSizeIterator<Item = usize> + Clone {
        let all = self.view[HEADER_BYTES + 2 * (self.children + 1)..].as_chunks().0;
        all[slots].iter().map(|&number| u16::from_le_bytes(number).into())
    }

    /// The region's number for each vertex of a child's boundary, checked to be in range.
    pub fn checked_numbers(&self, child: usize) -> Result<Vec<usize>> {
        let numbers: Vec<usize> = self.numbers(self.slots_of(child)?).collect();
        if numbers.iter().any(|&number| number >= self.size()) {
            Err(malformed())
        } else {
            Ok(numbers)
        }
    }

    /// A child is lower than its parent, so a descent ends within 255 levels.
    #[inline(always)]
    pub fn child(&self, index: usize) -> Result<Child> {
        let all = self.view[HEADER_BYTES + 2 * (self.children + 1 + self.slots)..]
            .as_chunks::<CHILD_BYTES>()
            .0;
        let bytes =
            all.get(index).filter(|bytes| bytes[20] < self.height()).ok_or_else(malformed)?;
        Ok(Child {
            offset: u64::at(bytes, 0),
            first_leaf: u32::at(bytes, 4),
            height: bytes[20],
            vertices: bytes[21],
        })
    }

    /// A child with its leaves, given where those `end`.
    #[inline(always)]
    pub fn child_before(&self, index: usize, end: u32) -> Result<(Child, Range<u32>)> {
        let child = self.child(index)?;
        if child.first_leaf >= end || (child.height == 0 && end - child.first_leaf != 1) {
            return Err(malformed());
        }
        Ok((child, child.first_leaf..end))
    }

    /// The children with their leaves, given the region's own. The ranges are checked to divide
    /// those, so a walk over the tree meets no leaf twice.
    pub fn children_of(&self, leaves: Range<u32>) -> Result<Vec<(Child, Range<u32>)>> {
        let (mut children, mut end) = (Vec::with_capacity(self.children), leaves.end);
        for index in (0..self.children).rev() {
            let (child, leaves) = self.child_before(index, end)?;
            end = leaves.start;
            children.push((child, leaves));
        }
        children.reverse();
        if end == leaves.start { Ok(children) } else { Err(malformed()) }
    }
}

/// A region's table of next hops has a row for each vertex to which a path can lead, and a column
/// for each from which one can. An entry is a slot.
#[derive(Clone, Copy)]
pub(crate) struct HopLayout {
    boundary: usize,
    size: usize,
    ports: PortCounts,
    /// The bytes of an entry.
    pub width: usize,
}

impl HopLayout {
    #[inline(always)]
    pub fn new(boundary: usize, separator: usize, ports: PortCounts, slots: usize) -> Self {
        let is_narrow = ports != PortCounts::default() && slots <= u8::MAX.into();
        Self { boundary, size: boundary + separator, ports, width: if is_narrow { 1 } else { 2 } }
    }

    /// The vertices that have a row.
    pub fn rows(self) -> impl Iterator<Item = usize> {
        (0..self.boundary - self.ports.entries).chain(self.boundary..self.size)
    }

    /// The vertices that have a column.
    #[inline(always)]
    pub fn columns(self) -> Range<usize> {
        self.ports.exits..self.size
    }

    #[inline(always)]
    pub fn row_bytes(self) -> usize {
        self.columns().len() * self.width
    }

    pub fn bytes(self) -> usize {
        (self.size - self.ports.entries) * self.row_bytes()
    }

    /// Where the row for the paths to a vertex starts. An entry has none, and gets another's.
    #[inline(always)]
    pub fn row_offset(self, to: usize) -> u64 {
        let row = if to < self.boundary - self.ports.entries {
            to
        } else {
            to.saturating_sub(self.ports.entries)
        };
        (row * self.row_bytes()) as u64
    }

    /// A row's entry for the path from a vertex.
    #[inline(always)]
    pub fn slot(self, row: &[u8], from: usize) -> Option<usize> {
        let column = from.checked_sub(self.ports.exits)?;
        Some(if self.width == 1 { row[column].into() } else { u16_at(row, column) })
    }
}

/// A region's record before it is written.
pub(crate) struct RegionDraft {
    pub separator: usize,
    pub boundary: usize,
    pub ports: PortCounts,
    pub height: u8,
    pub matrices: u64,
    pub next_hops: u64,
    pub clique: u64,
    /// Each child, with the numbers in its slots.
    pub children: Vec<(Child, Vec<u16>)>,
}

impl RegionDraft {
    /// Where the two fields that name the parent start. They are written once it is known.
    pub const PARENT_AT: u64 = 14;

    pub fn encode(&self) -> Vec<u8> {
        let slots: usize = self.children.iter().map(|(_, numbers)| numbers.len()).sum();
        let mut record = vec![0; 4];
        for field in
            [self.separator, self.boundary, self.children.len(), slots, self.height.into(), 0]
        {
            record.put_u16(field as u16);
        }
        [0, self.matrices, self.next_hops, self.clique]
            .into_iter()
            .for_each(|field| record.put_u64(field));
        let mut start = 0;
        for (_, numbers) in &self.children {
            record.put_u16(start);
            start += numbers.len() as u16;
        }
        record.put_u16(start);
        self.children
            .iter()
            .flat_map(|(_, numbers)| numbers)
            .for_each(|&number| record.put_u16(number));
        for (child, _) in &self.children {
            record.put_u64(child.offset);
            record.put_u64(0);
            record.put_u32(child.first_leaf);
            record.extend([child.height, child.vertices]);
        }
        if self.ports != PortCounts::default() {
            record.put_u16(self.ports.exits as u16);
            record.put_u16(self.ports.entries as u16);
        }
        (record.len() as u32).write(&mut record);
        record
    }
}
