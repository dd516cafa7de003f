//! Version 2 of a leaf's geometry record: what the topology does not predict, as a string of bits.
//!
//! It is unpacked into version 1's layout, which queries read in place.

use super::geometry::{Geometry, HAS_DETAILS, HAS_POSITIONS, NO_EDGE, malformed, put_detail};
use super::leaf::Leaf;
use super::point::Cell;
use super::word::Word;
use crate::bits::{BitReader, BitWriter, bit_length};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::store::View;

pub(crate) const PACKED_GEOMETRY: u32 = 2;

/// No record is shorter, so its offset divided by this tells it from the others.
pub(super) const SHORTEST_RECORD: u64 = 8;

/// The bit length that is expected of the difference between an edge's first bend id and its base.
const FIRST_ID_BITS: u32 = 8;

/// What a leaf's topology says of its geometry. A node goes by its lowest vertex.
struct Outline {
    /// Each vertex's node.
    nodes: [u8; 256],
    /// For each node, the vertex at which its edges usually end.
    ends: [u8; 256],
    /// For each node, a lower one that an arc joins it to, or else the vertex before it.
    neighbours: [u8; 256],
    /// Each arc's tail and head, as nodes.
    arcs: Vec<[u8; 2]>,
    /// For each arc, the latest before it that runs the other way between its nodes.
    opposites: Vec<Option<u8>>,
}

impl Outline {
    fn of(leaf: &Leaf) -> Self {
        let mut nodes: [u8; 256] = std::array::from_fn(|vertex| vertex as u8);
        let (mut ends, mut neighbours) = (nodes, nodes.map(|node| node.wrapping_sub(1)));
        let mut by_key =
            Vec::from_iter((0..leaf.vertices() as u8).map(|it| (leaf.node_key(it), it)));
        by_key.sort_unstable();
        for same in by_key.chunk_by(|a, b| a.0 == b.0) {
            let (node, mut vertices) = (same[0].1, same.iter().map(|&(_, vertex)| vertex));
            vertices.clone().for_each(|vertex| nodes[usize::from(vertex)] = node);
            let inner = vertices.find(|&vertex| usize::from(vertex) >= leaf.boundary());
            ends[usize::from(node)] = inner.unwrap_or(node);
        }
        let arcs = leaf.tails().iter().zip(leaf.heads());
        let arcs = Vec::from_iter(
            arcs.map(|(&tail, &head)| [tail, head].map(|it| nodes[usize::from(it)])),
        );
        for &[tail, head] in arcs.iter().rev().filter(|[tail, head]| tail != head) {
            neighbours[usize::from(tail.max(head))] = tail.min(head);
        }
        // A list of the arcs so far from each node.
        let (mut latest, mut earlier, mut opposites) = ([None; 256], [None; 256], Vec::new());
        for (arc, &[tail, head]) in (0..=u8::MAX).zip(&arcs) {
            let mut from_head = std::iter::successors(latest[usize::from(head)], |&it: &u8| {
                earlier[usize::from(it)]
            });
            opposites.push(from_head.find(|&other| arcs[usize::from(other)][1] == tail));
            earlier[usize::from(arc)] = latest[usize::from(tail)].replace(arc);
        }
        Self { nodes, ends, neighbours, arcs, opposites }
    }

    /// Each edge's ends as its first arc suggests them, given each arc's edge and direction.
    fn edge_ends(&self, arcs: &[(u8, bool)]) -> [[u8; 2]; 256] {
        let mut ends = [[0; 2]; 256];
        for (&(edge, reversed), &[tail, head]) in arcs.iter().zip(&self.arcs).rev() {
            let nodes = if reversed { [head, tail] } else { [tail, head] };
            ends[usize::from(edge)] = nodes.map(|node| self.ends[usize::from(node)]);
        }
        ends
    }

    /// The position from which that of a node is coded, given those of the vertices before it.
    fn near(&self, node: usize, positions: &[Cell]) -> Cell {
        positions.get(usize::from(self.neighbours[node])).copied().unwrap_or_default()
    }
}

/// Where a bend is expected if so many segments are `left`, and the bit length of the likely error.
fn next_bend(from: Cell, target: Cell, left: usize) -> ([i64; 2], u32) {
    let step = [0, 1].map(|axis| (i64::from(target[axis]) - i64::from(from[axis])) / left as i64);
    let expected = [0, 1].map(|axis| i64::from(from[axis]) + step[axis]);
    (expected, bit_length(step[0].unsigned_abs() | step[1].unsigned_abs()))
}

/// The numbers of the edges' names, or of their ids' texts. Most are the last again, or the next new one.
#[derive(Default)]
struct TextNumbers {
    last: u64,
    greatest: u64,
}

impl TextNumbers {
    fn note(&mut self, number: u64) -> u64 {
        (self.last, self.greatest) = (number, self.greatest.max(number));
        number
    }

    fn put(&mut self, bits: &mut BitWriter<'_>, number: u64) {
        bits.put_gamma(match number.min(u32::MAX.into()) {
            number if number == self.last => 0,
            number if number == self.greatest + 1 => 1,
            number => number + 2,
        });
        self.note(number.min(u32::MAX.into()));
    }

    fn take(&mut self, bits: &mut BitReader<'_>) -> Option<u64> {
        Some(self.note(match bits.take_gamma()? {
            0 => self.last,
            1 => self.greatest + 1,
            code => code - 2,
        }))
    }
}

/// [`pack_geometry`] for a leaf that is not written yet, from its two records.
pub(crate) fn pack_new_geometry(topology: &[u8], geometry: &[u8]) -> Result<Vec<u8>> {
    let leaf = Leaf::new(View::of(topology))?;
    pack_geometry(&leaf, &Geometry::new(View::of(geometry), &leaf)?)
}

/// A leaf's record in version 2.
pub(crate) fn pack_geometry(leaf: &Leaf, geometry: &Geometry) -> Result<Vec<u8>> {
    let (outline, edges, flags) = (Outline::of(leaf), geometry.edges(), geometry.flags());
    let mut record = vec![0, 0, 0, 0, edges.end, flags];
    record.put_slice(geometry.text_bytes());
    let mut bits = BitWriter::after(&mut record);

    let arc = |arc: u8| (geometry.edge_of(arc).unwrap_or(NO_EDGE), geometry.is_reversed(arc));
    let arcs = Vec::from_iter((0..leaf.arcs() as u8).map(arc));
    for (&(edge, reversed), opposite) in arcs.iter().zip(&outline.opposites) {
        let is_predicted = opposite.map(|other| arcs[usize::from(other)] == (edge, !reversed));
        is_predicted.into_iter().for_each(|bit| bits.put(bit.into(), 1));
        if is_predicted != Some(true) {
            bits.put(edge.wrapping_add(1).into(), bit_length(edges.end.into()));
            bits.put(reversed.into(), 1);
        }
    }
    let (ends, mut last_kinds) = (outline.edge_ends(&arcs), 0);
    for (row, ends) in geometry.edge_rows().chunks_exact(3).zip(ends) {
        let both = |ends: &[u8]| u64::from(ends[0]) | u64::from(ends[1]) << 8;
        bits.put_unless(both(&ends), both(row), 16);
        bits.put_unless(std::mem::replace(&mut last_kinds, row[2]).into(), row[2].into(), 8);
    }
    let (mut positions, mut expected) = (Vec::new(), 0);
    for vertex in (0..leaf.vertices()).filter(|_| flags & HAS_POSITIONS != 0) {
        let (cell, near) = (geometry.position(vertex as u8)?, outline.near(vertex, &positions));
        for axis in (0..2).filter(|_| usize::from(outline.nodes[vertex]) == vertex) {
            let length = bits.put_signed(i64::from(cell[axis]) - i64::from(near[axis]), expected);
            expected = (expected + length).div_ceil(2);
        }
        positions.push(cell);
    }
    if flags & HAS_DETAILS != 0 {
        pack_details(leaf, geometry, &mut bits)?;
    }
    bits.finish();
    let length = u32::try_from(record.len());
    length.map_err(|_| Error::limit("a few edges' shapes pass 4 GiB"))?.write(&mut record);
    Ok(record)
}

/// The ids that the id of an edge's first bend is likely to be near.
fn id_bases(leaf: &Leaf, [source, target]: [u8; 2], last_id: i64) -> [i64; 4] {
    [leaf.node_key(source), leaf.node_key(target), last_id, 0]
}

fn pack_details(leaf: &Leaf, geometry: &Geometry, bits: &mut BitWriter<'_>) -> Result<()> {
    let (mut names, mut id_texts) = (TextNumbers::default(), TextNumbers::default());
    let (mut line, mut last_id) = (Vec::new(), 0);
    for edge in geometry.edges() {
        let detail = geometry.detail(edge)?;
        names.put(bits, detail.name);
        id_texts.put(bits, detail.id);
        if geometry.flags() & HAS_POSITIONS == 0 {
            continue;
        }
        geometry.line(edge, &mut line)?;
        let bends = line.len() - 2;
        bits.put_gamma(bends as u64);
        if bends == 0 {
            continue;
        }
        for bend in 1..=bends {
            let (expected, length) = next_bend(line[bend - 1], line[bends + 1], bends + 2 - bend);
            for (value, expected) in line[bend].into_iter().zip(expected) {
                bits.put_signed(i64::from(value) - expected, length);
            }
        }
        let ids = geometry.shape_ids(edge)?.unwrap_or_default();
        bits.put((!ids.is_empty()).into(), 1);
        let Some(first) = ids.first() else { continue };
        let bases = id_bases(leaf, geometry.edge(edge).ends, last_id);
        let nearest = (0..4).min_by_key(|&base| first.abs_diff(bases[base])).unwrap_or(0);
        bits.put(nearest as u64, 2);
        bits.put_signed(first.wrapping_sub(bases[nearest]), FIRST_ID_BITS);
        ids.windows(2)
            .fold(0, |length, pair| bits.put_signed(pair[1].wrapping_sub(pair[0]), length));
        last_id = ids[bends - 1];
    }
    Ok(())
}

/// A leaf's record in version 1.
pub(super) fn unpack_geometry(leaf: &Leaf, packed: &[u8]) -> Result<Vec<u8>> {
    let mut cursor = Cursor(packed);
    let (_, edges, flags, texts) = (cursor.u32()?, cursor.u8()?, cursor.u8()?, cursor.slice()?);
    let mut record = Vec::with_capacity(3 * packed.len());
    record.extend([0, 0, 0, 0, edges, flags]);
    let bits = &mut BitReader::new(cursor.0);
    let unpacked = unpack_bits(leaf, edges, flags, bits, &mut record);
    unpacked.filter(|()| !bits.has_overrun()).ok_or_else(malformed)?;
    record.extend(texts);
    (record.len() as u32).write(&mut record);
    Ok(record)
}

fn unpack_bits(
    leaf: &Leaf,
    edges: u8,
    flags: u8,
    bits: &mut BitReader<'_>,
    record: &mut Vec<u8>,
) -> Option<()> {
    let (outline, mut arcs) = (Outline::of(leaf), Vec::<(u8, bool)>::with_capacity(leaf.arcs()));
    for opposite in &outline.opposites {
        arcs.push(match opposite.filter(|_| bits.take(1) == 1).map(|it| arcs[usize::from(it)]) {
            Some((edge, reversed)) => (edge, !reversed),
            None => {
                ((bits.take(bit_length(edges.into())) as u8).wrapping_sub(1), bits.take(1) == 1)
            }
        });
    }
    let (mut ends, mut kinds) = (outline.edge_ends(&arcs), 0);
    let ends = &mut ends[..edges.into()];
    for ends in ends.iter_mut() {
        *ends = (bits.take_unless(u16::from_le_bytes(*ends).into(), 16) as u16).to_le_bytes();
        kinds = bits.take_unless(kinds, 8);
        record.extend([ends[0], ends[1], kinds as u8]);
    }
    record.extend(arcs.iter().map(|&(edge, _)| edge));
    record.extend(
        arcs.chunks(8).map(|arcs| arcs.iter().rfold(0, |bits, arc| bits << 1 | u8::from(arc.1))),
    );
    let (mut positions, mut expected) = (Vec::<Cell>::with_capacity(leaf.vertices()), 0);
    for vertex in (0..leaf.vertices()).filter(|_| flags & HAS_POSITIONS != 0) {
        let known = positions.get(usize::from(outline.nodes[vertex])).copied();
        let mut cell = known.unwrap_or_else(|| outline.near(vertex, &positions));
        for value in cell.iter_mut().filter(|_| known.is_none()) {
            let (difference, length) = bits.take_signed(expected)?;
            (*value, expected) =
                (value.wrapping_add(difference as i32), (expected + length).div_ceil(2));
        }
        cell.iter().for_each(|&value| record.put_u32(value as u32));
        positions.push(cell);
    }
    if flags & HAS_DETAILS == 0 {
        Some(())
    } else {
        unpack_details(leaf, ends, &positions, bits, record)
    }
}

fn unpack_details(
    leaf: &Leaf,
    edges: &[[u8; 2]],
    positions: &[Cell],
    bits: &mut BitReader<'_>,
    record: &mut Vec<u8>,
) -> Option<()> {
    let (mut names, mut id_texts) = (TextNumbers::default(), TextNumbers::default());
    let (mut shape, mut ids, mut detail, mut last_id) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for &ends in edges {
        let texts = [names.take(bits)?, id_texts.take(bits)?];
        let bends =
            if positions.is_empty() { 0 } else { usize::try_from(bits.take_gamma()?).ok()? };
        let [source, target] =
            ends.map(|end| positions.get(usize::from(end)).copied().unwrap_or_default());
        shape.clear();
        ids.clear();
        // A count that is too large ends in an error where the bits do.
        for bend in 0..bends {
            let from = shape.last().copied().unwrap_or(source);
            let ([x, y], length) = next_bend(from, target, (bends - bend).checked_add(1)?);
            let errors = [bits.take_signed(length)?.0, bits.take_signed(length)?.0];
            shape.push([x.wrapping_add(errors[0]) as i32, y.wrapping_add(errors[1]) as i32]);
        }
        if bends > 0 && bits.take(1) == 1 {
            last_id = id_bases(leaf, ends, last_id)[bits.take(2) as usize];
            let mut expected = FIRST_ID_BITS;
            for bend in 0..bends {
                let (difference, length) = bits.take_signed(expected)?;
                (last_id, expected) =
                    (last_id.wrapping_add(difference), if bend == 0 { 0 } else { length });
                ids.push(last_id);
            }
        }
        detail.clear();
        put_detail(&mut detail, texts, [source, target], &shape, &ids);
        record.put_slice(&detail);
    }
    Some(())
}
