//! Version 2 of a leaf's topology record: a string of bits, without what the order of the arcs gives.
//!
//! It is unpacked into version 1's layout, which queries read in place.

use std::ops::Range;

use super::id::Key;
use super::leaf::{MAX_ARCS, PortCounts, is_connector, malformed};
use super::leaf_draft::LeafDraft;
use super::word::Word;
use crate::bits::{BitReader, BitWriter, bit_length, unzigzag, zigzag};
use crate::bytes::{Cursor, Put};
use crate::error::Result;

pub(crate) const PACKED_TOPOLOGY: u32 = 2;

/// The bit length that is expected of the step from one head's run to the next.
const STEP_BITS: u32 = 2;

const NONE: u8 = u8::MAX;

/// A leaf's vertices in *runs*: those of one node, or a port alone.
struct Runs {
    /// Each run's first vertex, then the number of vertices.
    starts: Vec<u8>,
    of_vertex: [u8; 256],
}

impl Runs {
    fn new() -> Self {
        let mut starts = Vec::with_capacity(256);
        starts.push(0);
        Self { starts, of_vertex: [0; 256] }
    }

    fn of(draft: &LeafDraft) -> Self {
        let continues = |&before: &usize, &vertex: &usize| {
            draft.node_keys[before] == draft.node_keys[vertex]
                && vertex != draft.boundary
                && draft.tag(before as u8) | draft.tag(vertex as u8) == 0
        };
        let mut runs = Self::new();
        let vertices = Vec::from_iter(0..draft.node_keys.len());
        vertices.chunk_by(continues).for_each(|run| runs.push(run.len() as u8));
        runs
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    fn end(&self) -> u8 {
        self.starts[self.len()]
    }

    fn push(&mut self, vertices: u8) {
        let (start, run) = (self.end(), self.len() as u8);
        self.of_vertex[start.into()..][..vertices.into()].fill(run);
        self.starts.push(start + vertices);
    }

    fn vertices(&self, run: usize) -> Range<u8> {
        self.starts[run]..self.starts[run + 1]
    }
}

/// The bits that tell one of so many things from the others.
fn index_bits(count: usize) -> u32 {
    bit_length(count.saturating_sub(1) as u64)
}

/// For each run, a queue of the arcs that have led into it from earlier runs. Most roads are
/// two-way, so the run's next arc usually goes back along the first of those.
struct Incoming {
    first: [u8; 256],
    last: [u8; 256],
    next: [u8; 256],
    /// The run of each arc's tail.
    tails: [u8; 256],
}

impl Incoming {
    fn new() -> Self {
        Self { first: [NONE; 256], last: [NONE; 256], next: [NONE; 256], tails: [0; 256] }
    }

    /// The first arc in a run's queue, and the run from which it comes.
    fn front(&self, run: u8) -> Option<(usize, u8)> {
        let arc = Some(self.first[usize::from(run)]).filter(|&arc| arc != NONE)?;
        Some((arc.into(), self.tails[usize::from(arc)]))
    }

    fn pop(&mut self, run: u8) {
        let first = &mut self.first[usize::from(run)];
        *first = self.next[usize::from(*first)];
    }

    /// Notes an arc that did not go back along the first in its tail's queue.
    fn add(&mut self, arc: u8, [tail, head]: [u8; 2], leaves_a_port: bool) {
        while self.front(tail).is_some_and(|(_, from)| from <= head) {
            self.pop(tail);
        }
        if head > tail && !leaves_a_port {
            self.tails[usize::from(arc)] = tail;
            match std::mem::replace(&mut self.last[usize::from(head)], arc) {
                NONE => self.first[usize::from(head)] = arc,
                last => self.next[usize::from(last)] = arc,
            }
        }
    }
}

/// Writes the distinct keys in ascending order, and returns them.
fn put_keys(bits: &mut BitWriter<'_>, keys: impl Iterator<Item = Key>) -> Vec<Key> {
    let mut keys = Vec::from_iter(keys);
    keys.sort_unstable();
    keys.dedup();
    bits.put_gamma(keys.len() as u64);
    keys.first().into_iter().for_each(|&first| bits.put_delta(zigzag(first)));
    keys.windows(2).for_each(|pair| bits.put_delta(pair[1].abs_diff(pair[0]) - 1));
    keys
}

fn take_keys(bits: &mut BitReader<'_>) -> Option<Vec<Key>> {
    let count = u8::try_from(bits.take_gamma()?).ok()?;
    let mut keys = Vec::<Key>::with_capacity(count.into());
    for _ in 0..count {
        let number = bits.take_delta()?;
        keys.push(match keys.last() {
            Some(last) => last.wrapping_add(number as Key).wrapping_add(1),
            None => unzigzag(number) as Key,
        });
    }
    Some(keys)
}

/// A leaf's record in version 2.
pub(crate) fn pack_topology(draft: &LeafDraft) -> Vec<u8> {
    let mut record = vec![0; 4];
    record.extend([draft.node_keys.len() as u8, draft.boundary as u8]);
    [draft.first_arc, draft.first_link, draft.geometry_offset]
        .into_iter()
        .for_each(|field| record.put_varint(field));
    let mut bits = BitWriter::after(&mut record);
    bits.put(draft.has_turns().into(), 1);
    if draft.has_turns() {
        bits.put_gamma(draft.ports.exits as u64);
        bits.put_gamma(draft.ports.entries as u64);
        for &tag in &draft.tags {
            bits.put((tag >> 6).into(), 2);
            bits.put_gamma((tag & 63).into());
        }
    }
    let runs = Runs::of(draft);
    pack_vertices(draft, &runs, &mut bits);
    pack_arcs(draft, &runs, &mut bits);
    bits.finish();
    (record.len() as u32).write(&mut record);
    record
}

fn pack_vertices(draft: &LeafDraft, runs: &Runs, bits: &mut BitWriter<'_>) {
    let keys = put_keys(bits, draft.node_keys.iter().copied());
    let arcs_of = |vertex: u8| {
        let before = |vertex: u8| draft.tails.partition_point(|&tail| tail < vertex) as u8;
        before(vertex)..before(vertex + 1)
    };
    for Range { start: first, end } in (0..runs.len()).map(|run| runs.vertices(run)) {
        bits.put_gamma((end - first - 1).into());
        let key = keys.partition_point(|&key| key < draft.node_keys[usize::from(first)]);
        bits.put(key as u64, index_bits(keys.len()));
        bits.put_gamma(arcs_of(first).len() as u64);
        let has_turn = |vertex: u8, arc: u8| draft.turns.binary_search(&[vertex, arc]).is_ok();
        let turns_freely = |vertex: u8| {
            arcs_of(vertex).is_empty() && arcs_of(first).all(|arc| has_turn(vertex, arc))
        };
        let is_unrestricted = draft.has_turns() && (first + 1..end).all(turns_freely);
        if draft.has_turns() && end > first + 1 {
            bits.put(is_unrestricted.into(), 1);
        }
        for vertex in (first + 1..end).filter(|_| !is_unrestricted) {
            bits.put_gamma(arcs_of(vertex).len() as u64);
            if draft.has_turns() {
                arcs_of(first).for_each(|arc| bits.put(has_turn(vertex, arc).into(), 1));
            }
        }
    }
}

fn pack_arcs(draft: &LeafDraft, runs: &Runs, bits: &mut BitWriter<'_>) {
    let is_road =
        |arc: usize| !is_connector(draft.tag(draft.tails[arc]), draft.tag(draft.heads[arc]));
    let roads = (0..draft.heads.len()).filter(|&arc| is_road(arc));
    let keys = put_keys(bits, roads.map(|arc| draft.edge_keys[arc]));
    let (mut incoming, mut indexes, mut last_head) = (Incoming::new(), [0; 256], 0);
    for (arc, (&tail, &head)) in draft.tails.iter().zip(&draft.heads).enumerate() {
        let ends @ [from, to] = [tail, head].map(|vertex| runs.of_vertex[usize::from(vertex)]);
        let front = incoming.front(from);
        let opposite = front.filter(|&(_, run)| run == to).map(|(arc, _)| arc);
        front.into_iter().for_each(|_| bits.put(opposite.is_some().into(), 1));
        if opposite.is_some() {
            incoming.pop(from);
        } else {
            let step = i64::from(to) - i64::from(std::mem::replace(&mut last_head, to));
            bits.put_signed(step, STEP_BITS);
            incoming.add(arc as u8, ends, draft.tag(tail) != 0);
        }
        let vertices = runs.vertices(to.into());
        bits.put((head - vertices.start).into(), index_bits(vertices.len()));
        if is_road(arc) {
            indexes[arc] = keys.partition_point(|&key| key < draft.edge_keys[arc]) as i64;
            match opposite {
                Some(opposite) => bits.put_gamma(zigzag(indexes[arc] - indexes[opposite])),
                None => bits.put(indexes[arc] as u64, index_bits(keys.len())),
            }
        }
    }
}

/// A leaf's record in version 1.
pub(super) fn unpack_topology(packed: &[u8]) -> Result<Vec<u8>> {
    let mut cursor = Cursor(packed);
    let (_, vertices, boundary) = (cursor.u32()?, cursor.u8()?, cursor.u8()?);
    let mut draft = LeafDraft {
        boundary: boundary.into(),
        first_arc: cursor.varint()?,
        first_link: cursor.varint()?,
        geometry_offset: cursor.varint()?,
        ..LeafDraft::with_room()
    };
    let bits = &mut BitReader::new(cursor.0);
    let runs = unpack_vertices(&mut draft, vertices, bits);
    let unpacked = runs.and_then(|runs| unpack_arcs(&mut draft, &runs, bits));
    unpacked.filter(|()| !bits.has_overrun()).ok_or_else(malformed)?;
    Ok(draft.encode())
}

fn take_byte(bits: &mut BitReader<'_>) -> Option<u8> {
    u8::try_from(bits.take_gamma()?).ok()
}

fn unpack_vertices(draft: &mut LeafDraft, vertices: u8, bits: &mut BitReader<'_>) -> Option<Runs> {
    let has_turns = bits.take(1) == 1;
    if has_turns {
        draft.ports =
            PortCounts { exits: take_byte(bits)?.into(), entries: take_byte(bits)?.into() };
        for _ in 0..draft.boundary {
            draft.tags.push((bits.take(2) as u8) << 6 | take_byte(bits)?);
        }
    }
    let (keys, mut runs) = (take_keys(bits)?, Runs::new());
    let take_arcs = |tails: &mut Vec<u8>, bits: &mut BitReader<'_>, vertex: u8| {
        let (start, count) = (tails.len(), usize::from(take_byte(bits)?));
        tails.resize(Some(start + count).filter(|&end| end <= MAX_ARCS)?, vertex);
        Some(start as u8..tails.len() as u8)
    };
    while runs.end() < vertices {
        let first = runs.end();
        let others = take_byte(bits).filter(|&others| others < vertices - first)?;
        runs.push(others + 1);
        let key = *keys.get(bits.take(index_bits(keys.len())) as usize)?;
        draft.node_keys.resize(runs.end().into(), key);
        let arcs = take_arcs(&mut draft.tails, bits, first)?;
        let is_unrestricted = has_turns && others > 0 && bits.take(1) == 1;
        for vertex in first + 1..runs.end() {
            if is_unrestricted {
                draft.turns.extend(arcs.clone().map(|arc| [vertex, arc]));
                continue;
            }
            take_arcs(&mut draft.tails, bits, vertex)?;
            let turns = arcs.clone().filter(|_| has_turns && bits.take(1) == 1);
            draft.turns.extend(turns.map(|arc| [vertex, arc]));
        }
    }
    Some(runs)
}

fn unpack_arcs(draft: &mut LeafDraft, runs: &Runs, bits: &mut BitReader<'_>) -> Option<()> {
    let keys = take_keys(bits)?;
    let (mut incoming, mut indexes, mut last_head) = (Incoming::new(), [0_u64; 256], 0_u8);
    for arc in 0..draft.tails.len() {
        let tail = draft.tails[arc];
        let from = runs.of_vertex[usize::from(tail)];
        let opposite = incoming.front(from).filter(|_| bits.take(1) == 1);
        let to = if let Some((_, run)) = opposite {
            incoming.pop(from);
            run
        } else {
            let run = bits.take_signed(STEP_BITS)?.0.checked_add(last_head.into())?;
            last_head = u8::try_from(run).ok().filter(|&run| usize::from(run) < runs.len())?;
            incoming.add(arc as u8, [from, last_head], draft.tag(tail) != 0);
            last_head
        };
        let mut vertices = runs.vertices(to.into());
        let head = vertices.nth(bits.take(index_bits(vertices.len())) as usize)?;
        draft.heads.push(head);
        if is_connector(draft.tag(tail), draft.tag(head)) {
            // It repeats an id, which keeps the leaf's ids in their narrow range.
            draft.edge_keys.push(keys.first().copied().unwrap_or_default());
            continue;
        }
        indexes[arc] = match opposite {
            Some((opposite, _)) => indexes[opposite].wrapping_add(unzigzag(bits.take_gamma()?)),
            None => bits.take(index_bits(keys.len())),
        };
        draft.edge_keys.push(*keys.get(usize::try_from(indexes[arc]).ok()?)?);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::graph::MAX_VERTICES;

    /// Any arcs among any vertices, with keys from the whole range and turns at some nodes.
    fn draft(rng: &mut Rng) -> LeafDraft {
        let vertices = rng.choice([1, 2, 9, 90, MAX_VERTICES as u8]).unwrap();
        let key = |rng: &mut Rng| {
            let any = [Key::MIN, Key::MAX, 0, rng.i64(..) >> rng.u8(..64)];
            rng.choice(any).unwrap()
        };
        let mut draft = LeafDraft { first_arc: rng.u64(..), ..LeafDraft::default() };
        while draft.node_keys.len() < vertices.into() {
            let end = (draft.node_keys.len() + rng.usize(1..5)).min(vertices.into());
            draft.node_keys.resize(end, key(rng));
        }
        draft.boundary = rng.u8(..=vertices).into();
        draft.tags = vec![0; draft.boundary];
        for _ in 0..rng.choice([0, 1, 40, MAX_ARCS]).unwrap() {
            draft.tails.push(rng.u8(..vertices));
            draft.heads.push(rng.u8(..vertices));
            draft.edge_keys.push(key(rng));
        }
        draft.tails.sort_unstable();
        let (runs, share) = (Runs::of(&draft), rng.choice([0.0, 0.7, 1.0]).unwrap());
        for Range { start, end } in (0..runs.len()).map(|run| runs.vertices(run)) {
            for (vertex, arc) in (start + 1..end).flat_map(|v| (0..=253).map(move |arc| (v, arc))) {
                if draft.tails.get(usize::from(arc)) == Some(&start) && rng.f32() < share {
                    draft.turns.push([vertex, arc]);
                }
            }
        }
        draft
    }

    #[test]
    fn any_leaf_comes_back_and_changed_bits_cause_no_panic() {
        let (rng, mut refused) = (&mut Rng::with_seed(1), 0);
        for _ in 0..400 {
            let draft = draft(rng);
            let mut packed = pack_topology(&draft);
            assert!(unpack_topology(&packed).unwrap() == draft.encode());
            for _ in 0..20 {
                let at = rng.usize(4..packed.len());
                packed[at] ^= 1 << rng.u8(..8);
                refused += usize::from(unpack_topology(&packed).is_err());
            }
        }
        assert!(refused > 1000, "{refused}");
    }
}
