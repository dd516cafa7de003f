//! Version 2 of `geometry`, turned into version 1 by `format-spec.md` alone. It shares no code with the library.

use crate::container::Bytes;
use crate::topology::Topology;
use crate::unpack::Bits;

pub fn bit_length(number: u64) -> usize {
    64 - number.leading_zeros() as usize
}

pub fn unzigzag(number: u64) -> i64 {
    (number >> 1) as i64 ^ -((number & 1) as i64)
}

fn put_varint(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 128 {
        bytes.push(number as u8 | 128);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn put_signed(bytes: &mut Vec<u8>, number: i64) {
    put_varint(bytes, (number << 1 ^ number >> 63) as u64);
}

impl Bits<'_> {
    pub fn gamma(&mut self) -> u64 {
        let zeros = (0..).find(|_| self.take(1) == 1).unwrap();
        (1 << zeros) + self.take(zeros) - 1
    }

    /// The number, and its length.
    pub fn difference(&mut self, expected: usize) -> (i64, usize) {
        let length = (expected as i64 + unzigzag(self.gamma())) as usize;
        (
            unzigzag(if length == 0 { 0 } else { (1 << (length - 1)) + self.take(length - 1) }),
            length,
        )
    }
}

/// Both records are without their lengths. The bulges are left 0.
pub fn first_version(mut record: Bytes<'_>, leaf: &Topology) -> Vec<u8> {
    let (edges, flags, texts) = (record.size(1), record.uint(1), record.slice());
    let (bits, keys) = (&mut Bits { bytes: record.0, position: 0 }, &leaf.node_keys);
    let same = |vertex: usize| (0..keys.len()).filter(move |&other| keys[other] == keys[vertex]);
    let node = |vertex: usize| same(vertex).next().unwrap();
    let nodes = leaf
        .tails
        .iter()
        .zip(&leaf.heads)
        .map(|(&tail, &head)| [tail, head].map(|it| node(it.into())));
    let (nodes, mut arcs) = (Vec::from_iter(nodes), Vec::<(u8, u8)>::new());
    for (arc, &[tail, head]) in nodes.iter().enumerate() {
        arcs.push(match (0..arc).rfind(|&other| nodes[other] == [head, tail]) {
            Some(opposite) if bits.take(1) == 1 => (arcs[opposite].0, 1 - arcs[opposite].1),
            _ => ((bits.take(bit_length(edges as u64)) as u8).wrapping_sub(1), bits.take(1) as u8),
        });
    }
    let (mut first, mut all_ends, mut kinds) = (vec![edges as u8, flags as u8], Vec::new(), 0);
    for edge in 0..edges {
        let arc = arcs.iter().position(|arc| usize::from(arc.0) == edge).unwrap();
        let mut ends =
            nodes[arc].map(|node| same(node).find(|&it| it >= leaf.boundary).unwrap_or(node));
        ends.rotate_left(arcs[arc].1.into());
        if bits.take(1) == 0 {
            ends = [(); 2].map(|()| bits.take(8) as usize);
        }
        kinds = if bits.take(1) == 1 { kinds } else { bits.take(8) as u8 };
        first.extend([ends[0] as u8, ends[1] as u8, kinds]);
        all_ends.push(ends);
    }
    first.extend(arcs.iter().map(|arc| arc.0));
    first.extend(arcs.chunks(8).map(|arcs| arcs.iter().rfold(0, |sum, arc| sum << 1 | arc.1)));
    let (mut cells, mut expected) = (Vec::<[i64; 2]>::new(), 0);
    for vertex in (0..keys.len()).filter(|_| flags & 1 > 0) {
        let lower = |&[tail, head]: &[usize; 2]| {
            (tail != head && tail.max(head) == vertex).then_some(tail.min(head))
        };
        let near =
            nodes.iter().find_map(lower).or(vertex.checked_sub(1)).map_or([0; 2], |it| cells[it]);
        let cell = cells.get(node(vertex)).copied().unwrap_or_else(|| {
            near.map(|value| {
                let (difference, length) = bits.difference(expected);
                expected = (expected + length).div_ceil(2);
                value + difference
            })
        });
        first.extend(cell.iter().flat_map(|&value| (value as i32).to_le_bytes()));
        cells.push(cell);
    }
    let (mut last, mut greatest, mut last_id) = ([0; 2], [0; 2], 0);
    for [source, target] in all_ends.into_iter().filter(|_| flags & 2 > 0) {
        let mut detail = vec![0];
        for (last, greatest) in last.iter_mut().zip(&mut greatest) {
            let code = bits.gamma();
            *last = [*last, *greatest + 1].get(code as usize).copied().unwrap_or_else(|| code - 2);
            *greatest = (*greatest).max(*last);
            put_varint(&mut detail, *last);
        }
        let bends = if flags & 1 > 0 { bits.gamma() as i64 } else { 0 };
        put_varint(&mut detail, bends as u64);
        let mut point = cells.get(source).copied().unwrap_or_default();
        for bend in 0..bends {
            let step = [0, 1].map(|axis| (cells[target][axis] - point[axis]) / (bends + 1 - bend));
            let expected = bit_length(step[0].unsigned_abs().max(step[1].unsigned_abs()));
            for (value, step) in point.iter_mut().zip(step) {
                let difference = step + bits.difference(expected).0;
                *value += difference;
                put_signed(&mut detail, difference);
            }
        }
        if bends > 0 && bits.take(1) == 1 {
            last_id = [keys[source], keys[target], last_id, 0][bits.take(2) as usize];
            last_id = last_id.wrapping_add(bits.difference(8).0);
            put_signed(&mut detail, last_id);
            (1..bends).fold(0, |expected, _| {
                let (difference, length) = bits.difference(expected);
                last_id = last_id.wrapping_add(difference);
                put_signed(&mut detail, difference);
                length
            });
        }
        put_varint(&mut first, detail.len() as u64);
        first.extend(detail);
    }
    [&first, texts].concat()
}
