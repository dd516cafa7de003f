//! A leaf's topology record: its arcs, and the ids that a path reports.

use std::ops::Range;

use super::id::Key;
use super::word::Word;
use crate::bytes::Put;
use crate::error::{Error, Result};
use crate::store::View;

/// With these limits a record fits one page, and a byte names any vertex or arc with two values to spare.
pub(crate) const MAX_VERTICES: usize = 160;
pub(crate) const MAX_ARCS: usize = 254;

const HEADER_BYTES: usize = 48;

/// One copy of a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Vertex {
    pub leaf: u32,
    pub index: u8,
}

/// A leaf's vertices, those on the boundary first, and its arcs, in order of tail.
///
/// Any byte is a safe argument: an index that a damaged file supplies is an error or gives a
/// meaningless value, and never a panic.
#[derive(Clone)]
pub(crate) struct Leaf {
    view: View,
    vertices: usize,
    arcs: usize,
    edge_ids: Column,
    node_ids: Column,
    first_out_at: usize,
}

/// Ids stored as their excess over the least, in as few bytes as the greatest needs.
#[derive(Clone, Copy)]
struct Column {
    at: usize,
    width: usize,
    mask: u64,
    base: Key,
}

impl Column {
    #[inline(always)]
    fn new(at: usize, width: u8, base: u64) -> Self {
        let mask = u64::MAX.checked_shr(64 - 8 * u32::from(width.min(8))).unwrap_or(0);
        Self { at, width: width.into(), mask, base: base as Key }
    }

    #[inline(always)]
    fn get(&self, bytes: &[u8], index: u8) -> Key {
        let at = self.at + usize::from(index) * self.width;
        self.base.wrapping_add((bytes.get(at..at + 8).map_or(0, u64::read) & self.mask) as Key)
    }
}

#[cold]
fn malformed() -> Error {
    Error::damaged("a leaf's record is malformed")
}

impl Leaf {
    #[inline(always)]
    pub fn new(view: View) -> Result<Self> {
        let header: &[u8; HEADER_BYTES] = view.first_chunk().ok_or_else(malformed)?;
        let (vertices, boundary, arcs) =
            (usize::from(header[4]), usize::from(header[5]), usize::from(header[6]));
        let edge_ids = Column::new(HEADER_BYTES + arcs, header[7] >> 4, u64::at(header, 2));
        let node_ids =
            Column::new(edge_ids.at + arcs * edge_ids.width, header[7] & 15, u64::at(header, 1));
        let first_out_at = node_ids.at + vertices * node_ids.width;
        if view.len() != first_out_at + vertices + 1 + arcs
            || boundary > vertices
            || arcs > MAX_ARCS
        {
            return Err(malformed());
        }
        Ok(Self { view, vertices, arcs, edge_ids, node_ids, first_out_at })
    }

    #[inline(always)]
    pub fn vertices(&self) -> usize {
        self.vertices
    }

    #[inline(always)]
    pub fn boundary(&self) -> usize {
        self.view[5].into()
    }

    #[inline(always)]
    pub fn arcs(&self) -> usize {
        self.arcs
    }

    /// The bytes of the record that a search reads: all but the ids.
    #[inline]
    pub fn searched(&self) -> [Range<usize>; 2] {
        [HEADER_BYTES..self.edge_ids.at, self.first_out_at..self.view.len()]
    }

    /// The first arc's index among all weights.
    #[inline(always)]
    pub fn first_arc(&self) -> u64 {
        u64::at(&self.view, 3)
    }

    /// The first boundary vertex's index among all links.
    #[inline(always)]
    pub fn first_link(&self) -> u64 {
        u64::at(&self.view, 4)
    }

    pub fn geometry_offset(&self) -> u64 {
        u64::at(&self.view, 5)
    }

    #[inline(always)]
    pub fn heads(&self) -> &[u8] {
        &self.view[HEADER_BYTES..][..self.arcs]
    }

    #[inline(always)]
    pub fn tails(&self) -> &[u8] {
        &self.view[self.first_out_at + self.vertices + 1..]
    }

    /// An arc's tail and head.
    #[inline]
    pub fn ends(&self, arc: u8) -> Result<[u8; 2]> {
        match (self.tails().get(usize::from(arc)), self.heads().get(usize::from(arc))) {
            (Some(&tail), Some(&head)) if usize::from(tail.max(head)) < self.vertices => {
                Ok([tail, head])
            }
            _ => Err(malformed()),
        }
    }

    /// The arcs that leave a vertex.
    #[inline(always)]
    pub fn out_arcs(&self, vertex: u8) -> Range<u8> {
        match self.view[self.first_out_at..][..=self.vertices].get(usize::from(vertex)..) {
            Some(&[start, end, ..]) => start..end.min(self.arcs as u8),
            _ => 0..0,
        }
    }

    /// The arcs that reach a vertex.
    #[inline(always)]
    pub fn in_arcs(&self, vertex: u8) -> impl Iterator<Item = u8> {
        memchr::memchr_iter(vertex, self.heads()).map(|arc| arc as u8)
    }

    #[inline(always)]
    pub fn node_key(&self, vertex: u8) -> Key {
        self.node_ids.get(self.view.padded(), vertex)
    }

    #[inline(always)]
    pub fn edge_key(&self, arc: u8) -> Key {
        self.edge_ids.get(self.view.padded(), arc)
    }

    /// All vertices of the node to which `vertex` belongs. The first is the one with no history.
    pub fn node_vertices(&self, vertex: u8) -> Range<u8> {
        let same = |other: &u8| self.node_key(*other) == self.node_key(vertex);
        let start = (0..vertex).rev().take_while(same).last().unwrap_or(vertex);
        start..(vertex..self.vertices as u8).take_while(same).last().map_or(vertex, |last| last + 1)
    }
}

/// A topology record before it is written.
#[derive(Default)]
pub(crate) struct LeafDraft {
    pub boundary: usize,
    /// For each vertex.
    pub node_keys: Vec<Key>,
    /// For each arc, as are `heads` and `edge_keys`. Ascending.
    pub tails: Vec<u8>,
    pub heads: Vec<u8>,
    pub edge_keys: Vec<Key>,
}

impl LeafDraft {
    pub fn encode(&self, first_arc: u64, first_link: u64, geometry_offset: u64) -> Vec<u8> {
        let pack = |keys: &[Key]| {
            let base = keys.iter().copied().min().unwrap_or(0);
            let excess = || keys.iter().map(move |key| key.wrapping_sub(base) as u64);
            let width = 8 - excess().max().unwrap_or(0).leading_zeros() as usize / 8;
            let bytes: Vec<u8> =
                excess().flat_map(|value| value.to_le_bytes().into_iter().take(width)).collect();
            (base as u64, width as u8, bytes)
        };
        let (node_base, node_width, node_ids) = pack(&self.node_keys);
        let (edge_base, edge_width, edge_ids) = pack(&self.edge_keys);
        let (vertices, arcs) = (self.node_keys.len(), self.heads.len());
        let mut record = Vec::new();
        record.put_u32(
            (HEADER_BYTES + 2 * arcs + edge_ids.len() + node_ids.len() + vertices + 1) as u32,
        );
        record.extend([
            vertices as u8,
            self.boundary as u8,
            arcs as u8,
            edge_width << 4 | node_width,
        ]);
        for field in [node_base, edge_base, first_arc, first_link, geometry_offset] {
            record.put_u64(field);
        }
        record.extend([&self.heads[..], &edge_ids, &node_ids].concat());
        record.extend(
            (0..=vertices as u8)
                .map(|vertex| self.tails.partition_point(|&tail| tail < vertex) as u8),
        );
        record.extend(&self.tails);
        record
    }
}
