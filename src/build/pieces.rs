//! The disconnected pieces of a network that has been written, found a leaf at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use crate::error::{Diagnostic, Result, Severity};
use crate::graph::Graph;
use crate::store::Reader;

/// How many of the largest pieces a report lists.
const LISTED: usize = 5;

/// The parts of a network between which there is no road in either direction.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pieces {
    /// How many there are. A lone node is none.
    pub count: u64,
    /// The nodes in each of the five largest, the largest first.
    pub largest: Vec<u64>,
}

/// Union-find, with the number of nodes in each set.
#[derive(Default)]
struct Sets {
    parents: Vec<u32>,
    sizes: Vec<u64>,
}

impl Sets {
    fn add(&mut self, size: u64) -> u32 {
        self.parents.push(self.parents.len() as u32);
        self.sizes.push(size);
        self.parents.len() as u32 - 1
    }

    fn find(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let grandparent = self.parents[self.parents[member as usize] as usize];
            (self.parents[member as usize], member) = (grandparent, grandparent);
        }
        member
    }

    fn unite(&mut self, one: u32, other: u32) {
        let (one, other) = (self.find(one), self.find(other));
        if one != other {
            self.parents[one.max(other) as usize] = one.min(other);
            self.sizes[one.min(other) as usize] += self.sizes[one.max(other) as usize];
        }
    }

    /// Each set's representative and size.
    fn roots(&self) -> impl Iterator<Item = (u32, u64)> {
        let members = (0..).zip(self.parents.iter().zip(&self.sizes));
        members
            .filter_map(|(member, (&parent, &size))| (member == parent).then_some((member, size)))
    }
}

impl Pieces {
    /// Only the pieces that cross a leaf's boundary are held, so the memory goes by the leaves.
    pub(super) fn of(reader: &mut Reader, graph: &Graph) -> Result<Self> {
        let (mut pieces, mut open) = (Self::default(), Sets::default());
        // The copies of boundary vertices in leaves still to come, each with its open piece.
        let mut waiting = BinaryHeap::<Reverse<(u32, u8, u32)>>::new();
        for number in 0..graph.record.leaves {
            let leaf = graph.leaf(reader, number)?;
            let (mut sets, mut by_key) = (Sets::default(), FxHashMap::default());
            let (mut members, mut onward) = (Vec::new(), Vec::new());
            for vertex in (0..leaf.vertices()).map(|vertex| vertex as u8) {
                let is_boundary = usize::from(vertex) < leaf.boundary();
                let next =
                    is_boundary.then(|| graph.next_copy(reader, &leaf, vertex)).transpose()?;
                let next = next.filter(|next| next.leaf > number);
                let member = *by_key.entry(leaf.node_key(vertex)).or_insert_with(|| sets.add(0));
                // A node counts in its home, or in the last leaf that has it.
                sets.sizes[member as usize] |= u64::from(!leaf.is_port(vertex) && next.is_none());
                members.push(member);
                onward.extend(next.map(|next| (member, next)));
            }
            for arc in (0..leaf.arcs()).map(|arc| arc as u8) {
                let [tail, head] = leaf.ends(arc)?.map(|vertex| members[usize::from(vertex)]);
                sets.unite(tail, head);
            }
            let mut opened = FxHashMap::default();
            let mut open_piece = |member: u32, open: &mut Sets| {
                let root = sets.find(member);
                *opened.entry(root).or_insert_with(|| open.add(sets.sizes[root as usize]))
            };
            while let Some(&Reverse((_, vertex, piece))) =
                waiting.peek().filter(|it| it.0.0 == number)
            {
                let own = open_piece(members[usize::from(vertex)], &mut open);
                open.unite(own, piece);
                waiting.pop();
            }
            for (member, next) in onward {
                waiting.push(Reverse((next.leaf, next.index, open_piece(member, &mut open))));
            }
            let closed = sets.roots().filter(|(root, _)| !opened.contains_key(root));
            closed.for_each(|(_, nodes)| pieces.add(nodes));
        }
        open.roots().for_each(|(_, nodes)| pieces.add(nodes));
        Ok(pieces)
    }

    fn add(&mut self, nodes: u64) {
        if nodes > 1 {
            self.count += 1;
            self.largest.insert(self.largest.partition_point(|&size| size >= nodes), nodes);
            self.largest.truncate(LISTED);
        }
    }

    /// Every extract has a few stray roads, so it is a warning only where they are many.
    pub(super) fn note(&self, nodes: u64) -> Option<Diagnostic> {
        let [largest, others @ ..] = &self.largest[..] else { return None };
        let sizes: Vec<String> = others.iter().map(u64::to_string).collect();
        let more = if self.count > self.largest.len() as u64 { " and fewer" } else { "" };
        let note = format!(
            "The network is in {} disconnected pieces. The largest has {largest} of the {nodes} \
             nodes, and the others {}{more}.",
            self.count,
            sizes.join(", ")
        );
        let severity = if 10 * largest < 9 * nodes { Severity::Warning } else { Severity::Info };
        (self.count > 1).then(|| Diagnostic::from(note).with_severity(severity))
    }
}
