//! Version 2 of `topology`, read by `format-spec.md` alone. It shares no code with the library.

use std::collections::VecDeque;

use crate::container::Bytes;
use crate::geometry::{bit_length, unzigzag};
use crate::unpack::Bits;

/// A leaf's record, of either version.
#[derive(Default)]
pub struct Topology {
    pub boundary: usize,
    pub first_arc: usize,
    pub geometry: usize,
    /// For each vertex, as are the tags.
    pub node_keys: Vec<i64>,
    pub tags: Vec<u8>,
    /// For each arc, as are the heads and the edges' keys.
    pub tails: Vec<u8>,
    pub heads: Vec<u8>,
    pub edge_keys: Vec<i64>,
    /// Each turn's vertex and arc.
    pub turns: Vec<[u8; 2]>,
}

impl Bits<'_> {
    fn keys(&mut self) -> Vec<i64> {
        let mut keys = Vec::<i64>::new();
        for _ in 0..self.gamma() {
            let length = self.gamma() as usize;
            let number = if length == 0 { 0 } else { (1 << (length - 1)) + self.take(length - 1) };
            let next = |last: &i64| last.wrapping_add_unsigned(number + 1);
            keys.push(keys.last().map_or(unzigzag(number), next));
        }
        keys
    }

    fn index(&mut self, count: usize) -> usize {
        self.take(bit_length(count as u64 - 1)) as usize
    }
}

impl Topology {
    /// The record is without its length.
    pub fn first_version(mut bytes: Bytes<'_>) -> Self {
        let [vertices, boundary, arcs, widths] = [(); 4].map(|()| bytes.size(1));
        let [node_base, edge_base, first_arc, _link, geometry] = [(); 5].map(|()| bytes.uint(8));
        let heads = bytes.take(arcs).to_vec();
        let mut keys = |count, base: u64, width| -> Vec<i64> {
            (0..count).map(|_| base.wrapping_add(bytes.uint(width)) as i64).collect()
        };
        let edge_keys = keys(arcs, edge_base, widths / 16);
        let node_keys = keys(vertices, node_base, widths % 16);
        bytes.take(vertices + 1);
        let (tails, tags, turns) = (bytes.take(arcs).to_vec(), vec![0; vertices], Vec::new());
        assert!(bytes.0.is_empty());
        let (first_arc, geometry) = (first_arc as usize, geometry as usize);
        Self { boundary, first_arc, geometry, node_keys, tags, tails, heads, edge_keys, turns }
    }

    pub fn second_version(mut bytes: Bytes<'_>) -> Self {
        let [vertices, boundary] = [(); 2].map(|()| bytes.size(1));
        let [first_arc, _link, geometry] = [(); 3].map(|()| bytes.varint() as usize);
        let mut leaf =
            Self { boundary, first_arc, geometry, tags: vec![0; vertices], ..Self::default() };
        let bits = &mut Bits { bytes: bytes.0, position: 0 };
        let has_turns = bits.take(1) == 1;
        if has_turns {
            let _ports = [bits.gamma(), bits.gamma()];
            leaf.tags[..boundary].fill_with(|| (64 * bits.take(2) + bits.gamma()) as u8);
        }
        let (keys, mut runs) = (bits.keys(), Vec::new());
        while leaf.node_keys.len() < vertices {
            let run = leaf.node_keys.len()..leaf.node_keys.len() + 1 + bits.gamma() as usize;
            leaf.node_keys.resize(run.end, keys[bits.index(keys.len())]);
            let arcs = leaf.tails.len()..leaf.tails.len() + bits.gamma() as usize;
            leaf.tails.resize(arcs.end, run.start as u8);
            let turns_freely = has_turns && run.len() > 1 && bits.take(1) == 1;
            for vertex in run.clone().skip(1).map(|vertex| vertex as u8) {
                if !turns_freely {
                    leaf.tails.extend(vec![vertex; bits.gamma() as usize]);
                }
                let open =
                    arcs.clone().filter(|_| turns_freely || (has_turns && bits.take(1) == 1));
                leaf.turns.extend(open.map(|arc| [vertex, arc as u8]));
            }
            runs.push(run);
        }
        leaf.read_arcs(bits, &runs);
        leaf
    }

    fn read_arcs(&mut self, bits: &mut Bits<'_>, runs: &[std::ops::Range<usize>]) {
        let (keys, mut queues) = (bits.keys(), vec![VecDeque::new(); runs.len()]);
        let (mut indexes, mut last) = (Vec::<usize>::new(), 0);
        for (arc, tail) in self.tails.iter().map(|&tail| usize::from(tail)).enumerate() {
            let from = runs.iter().position(|run| run.contains(&tail)).unwrap();
            let goes_back = !queues[from].is_empty() && bits.take(1) == 1;
            let opposite: Option<(usize, usize)> =
                goes_back.then(|| queues[from].pop_front().unwrap());
            if opposite.is_none() {
                last = (last as i64 + bits.difference(2).0) as usize;
                queues[from].retain(|&(_, run)| run > last);
                if last > from && self.tags[tail] == 0 {
                    queues[last].push_back((arc, from));
                }
            }
            let run = &runs[opposite.map_or(last, |(_, run)| run)];
            let head = run.start + bits.index(run.len());
            let is_connector = self.tags[tail] / 64 == 2 || self.tags[head] / 64 == 3;
            indexes.push(match opposite {
                _ if is_connector => 0,
                Some((other, _)) => (indexes[other] as i64 + unzigzag(bits.gamma())) as usize,
                None => bits.index(keys.len()),
            });
            self.heads.push(head as u8);
            self.edge_keys.push(keys[indexes[arc]]);
        }
    }
}
