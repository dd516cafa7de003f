//! Numbering a node's vertices, and making the arcs of an edge between them.
//!
//! In a graph with turn costs a node is *split*: it has a vertex for each way of arriving, and an
//! *exit* for each arc that leaves it. Edges far apart in the input must agree on those numbers.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::record::{EdgeArc, EdgeEnd, End, Spooled};
use super::restrictions::Automaton;
use crate::graph::Key;

/// The most vertices and exits of a split node, together. With their ports, both ends of an edge
/// then fit one leaf.
pub(super) const MOST_WAYS: usize = 60;

/// What an edge's end has in a split node.
#[derive(Clone, Copy, Default)]
pub(super) struct Ways {
    /// The vertex at which it arrives, if the automaton has no state for that.
    pub arrival: u8,
    pub first_exit: u8,
}

/// The turns of a split node at which a restriction has begun.
pub(super) struct Restricted {
    /// For each vertex, a bit for each exit that it may take.
    pub exits: Vec<u64>,
    /// A bit for each vertex that no arc reaches.
    pub unreached: u64,
}

pub(super) struct Junctions<'a> {
    pub automaton: &'a Automaton,
    pub are_split: bool,
    pub restricted: FxHashMap<Key, Restricted>,
    /// How many had too many ways to be split.
    pub plain: u64,
}

impl Junctions<'_> {
    /// Numbers a node. Sets its vertices and exits in `node`, and replaces `ways` by those of its `ends`.
    pub fn number(&mut self, node: &mut End, ends: &[EdgeEnd], ways: &mut Vec<Ways>) {
        let states = self.automaton.states_at(node.key);
        node.vertices = 1 + states.len() as u8;
        ways.clear();
        ways.resize(ends.len(), Ways::default());
        if !self.are_split || ends.is_empty() {
            return;
        }
        // Each exit is a directed edge, and the state to which it leads.
        let (mut vertices, mut exits) = (1 + states.len(), SmallVec::<[(u64, u32); 8]>::new());
        for (end, ways) in ends.iter().zip(ways) {
            *ways = Ways { arrival: vertices as u8, first_exit: exits.len() as u8 };
            vertices += usize::from(end.arrives() && self.automaton.follow(0, end.number ^ 1) == 0);
            if end.leaves() {
                exits.extend(
                    self.heads(node.key, end.number).into_iter().map(|head| (end.number, head)),
                );
            }
            if vertices + exits.len() > MOST_WAYS {
                self.plain += 1;
                return;
            }
        }
        (node.vertices, node.exits) = (vertices as u8, Some(exits.len() as u8));
        if states.is_empty() {
            return;
        }
        let automaton = self.automaton;
        let allowed = |vertex: usize| {
            let state = states.get(vertex.wrapping_sub(1)).copied().unwrap_or(0);
            let takes = |&(code, head): &(u64, u32)| {
                !automaton.forbids(state, code) && automaton.follow(state, code) == head
            };
            exits.iter().rev().fold(0, |bits, exit| bits << 1 | u64::from(takes(exit)))
        };
        let unreached = states.iter().filter(|&&state| !automaton.can_reach(state));
        let unreached = unreached.map(|&state| 1 << automaton.vertex(state)).sum();
        self.restricted.insert(
            node.key,
            Restricted { exits: (0..vertices).map(allowed).collect(), unreached },
        );
    }

    /// The different states to which a directed edge can lead. The first is that from no history.
    fn heads(&self, tail: Key, code: u64) -> SmallVec<[u32; 2]> {
        let mut heads = SmallVec::new();
        for [_, head] in self.automaton.transitions(tail, code) {
            if !heads.contains(&head) {
                heads.push(head);
            }
        }
        heads
    }

    /// Replaces `arcs` by those of an edge.
    pub fn arcs_of(&self, edge: &Spooled<'_>, ends: [(End, Ways); 2], arcs: &mut Vec<EdgeArc>) {
        arcs.clear();
        for backward in (0..2).filter(|&backward| edge.directions()[backward]) {
            let ((tail, leaving), (head, arriving)) = (ends[backward], ends[1 - backward]);
            let code = 2 * edge.number + backward as u64;
            let arc = |from: u8, state: u32| match state {
                0 if head.exits.is_some() => [backward as u8, from, arriving.arrival],
                _ => [backward as u8, from, self.automaton.vertex(state)],
            };
            if tail.exits.is_some() {
                let exits = (leaving.first_exit..).zip(self.heads(tail.key, code));
                arcs.extend(exits.map(|(exit, state)| arc(exit, state)));
            } else {
                let transitions = self.automaton.transitions(tail.key, code);
                arcs.extend(transitions.map(|[from, to]| arc(self.automaton.vertex(from), to)));
            }
        }
    }
}
