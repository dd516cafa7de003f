//! A leaf's topology before it is written, and its record in version 1.

use super::id::Key;
use super::leaf::{HEADER_BYTES, Leaf, MAX_VERTICES, PortCounts, malformed};
use super::word::Word;
use crate::bytes::Put;
use crate::error::Result;

#[derive(Default)]
pub(crate) struct LeafDraft {
    pub boundary: usize,
    /// For each vertex.
    pub node_keys: Vec<Key>,
    /// For each arc, as are `heads` and `edge_keys`. Ascending.
    pub tails: Vec<u8>,
    pub heads: Vec<u8>,
    pub edge_keys: Vec<Key>,
    pub ports: PortCounts,
    /// For each boundary vertex, if the leaf has turns.
    pub tags: Vec<u8>,
    /// Each turn's vertex and arc. Ascending.
    pub turns: Vec<[u8; 2]>,
    pub first_arc: u64,
    pub first_link: u64,
    pub geometry_offset: u64,
}

/// The least of some keys, and the bytes that the greatest needs above that.
fn base_and_width(keys: &[Key]) -> (Key, usize) {
    let (least, greatest) = (keys.iter().min().unwrap_or(&0), keys.iter().max().unwrap_or(&0));
    (*least, 8 - greatest.abs_diff(*least).leading_zeros() as usize / 8)
}

fn put_keys(record: &mut Vec<u8>, keys: &[Key], (base, width): (Key, usize)) {
    for key in keys {
        // A copy of a known length is a single move.
        record.put_u64(key.abs_diff(base));
        record.truncate(record.len() + width - 8);
    }
}

/// For each of so many vertices and one more, how many of `owners` are less.
fn prefix_counts(vertices: usize, owners: impl Iterator<Item = u8>) -> impl Iterator<Item = u16> {
    let mut counts = [0; 257];
    owners.for_each(|vertex| counts[usize::from(vertex) + 1] += 1);
    counts.into_iter().take(vertices + 1).scan(0, |sum, count| {
        *sum += count;
        Some(*sum)
    })
}

impl LeafDraft {
    /// An empty one that will seldom have to grow.
    pub(super) fn with_room() -> Self {
        Self {
            node_keys: Vec::with_capacity(256),
            tails: Vec::with_capacity(256),
            heads: Vec::with_capacity(256),
            edge_keys: Vec::with_capacity(256),
            turns: Vec::with_capacity(512),
            ..Self::default()
        }
    }

    /// That of a leaf of format 1, which has no turns.
    pub fn of(leaf: &Leaf) -> Result<Self> {
        let arcs = 0..leaf.arcs() as u8;
        arcs.clone().try_for_each(|arc| leaf.ends(arc).map(drop))?;
        if leaf.has_turns() || !leaf.tails().is_sorted() || leaf.vertices() > MAX_VERTICES {
            return Err(malformed());
        }
        Ok(Self {
            boundary: leaf.boundary(),
            node_keys: (0..leaf.vertices() as u8).map(|vertex| leaf.node_key(vertex)).collect(),
            tails: leaf.tails().to_vec(),
            heads: leaf.heads().to_vec(),
            edge_keys: arcs.map(|arc| leaf.edge_key(arc)).collect(),
            first_arc: leaf.first_arc(),
            first_link: leaf.first_link(),
            geometry_offset: leaf.geometry_offset(),
            ..Self::default()
        })
    }

    /// Whether it has any turn or port.
    pub(super) fn has_turns(&self) -> bool {
        !self.turns.is_empty() || self.ports != PortCounts::default()
    }

    /// 0 for all but ports.
    pub(super) fn tag(&self, vertex: u8) -> u8 {
        self.tags.get(usize::from(vertex)).copied().unwrap_or(0)
    }

    pub fn encode(&self) -> Vec<u8> {
        let (nodes, edges) = (base_and_width(&self.node_keys), base_and_width(&self.edge_keys));
        let (vertices, arcs) = (self.node_keys.len(), self.heads.len());
        let mut record =
            Vec::with_capacity(HEADER_BYTES + 16 + 12 * (vertices + arcs) + self.turns.len());
        record.put_u32(0);
        record.extend([vertices, self.boundary, arcs, edges.1 << 4 | nodes.1].map(|it| it as u8));
        [nodes.0 as u64, edges.0 as u64, self.first_arc, self.first_link, self.geometry_offset]
            .into_iter()
            .for_each(|field| record.put_u64(field));
        record.extend(&self.heads);
        put_keys(&mut record, &self.edge_keys, edges);
        put_keys(&mut record, &self.node_keys, nodes);
        record.extend(prefix_counts(vertices, self.tails.iter().copied()).map(|arc| arc as u8));
        record.extend(&self.tails);
        if self.has_turns() {
            record.extend([self.ports.exits as u8, self.ports.entries as u8]);
            record.extend(&self.tags);
            prefix_counts(vertices, self.turns.iter().map(|turn| turn[0]))
                .for_each(|turn| record.put_u16(turn));
            record.extend(self.turns.iter().map(|turn| turn[1]));
        }
        (record.len() as u32).write(&mut record);
        record
    }
}
