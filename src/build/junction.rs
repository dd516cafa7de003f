//! Numbering a node's vertices, and making the arcs of an edge between them.
//!
//! In a graph with turn costs a node is *split*: it has a vertex for each way of arriving, and an
//! *exit* for each arc that leaves it. Edges far apart in the input must agree on those numbers.
//!
//! An edge in a zone has two arcs for each that it would have: one for a trip that started in the
//! zone, and one for a trip that has *entered* it, and so can never leave. A node where a zone meets
//! other roads is a *gate*. A trip that passes one is on those roads, and so enters the zone beyond.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::record::{EdgeArc, EdgeEnd, End, Spooled, ZoneWays};
use super::restrictions::{Automaton, MOST_VERTICES_PER_NODE};
use super::zones::Zones;
use crate::error::Result;
use crate::graph::{Id, Key};
use crate::scratch::SpillMap;

/// The most vertices and exits of a split node, together. With their ports, both ends of an edge
/// then fit one leaf.
pub(super) const MOST_WAYS: usize = 60;

/// What an edge's end has in a split node.
#[derive(Clone, Copy, Default)]
pub(super) struct Ways {
    /// The vertex at which it arrives, if the automaton has no state for that. In a zone, the next
    /// is for a trip that has entered.
    pub arrival: u8,
    pub first_exit: u8,
}

/// The turns of a split node at which a restriction has begun.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Restricted {
    /// For each vertex, a bit for each exit that it may take.
    pub exits: Vec<u64>,
    /// A bit for each vertex that no arc reaches.
    pub unreached: u64,
}

/// A way on from a node: an exit if that is split, and otherwise a directed edge's code.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Onward {
    Exit(u8),
    Edge(u64),
}

/// A way on from one of a node's vertices that a condition may close.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct TimedTurn {
    pub vertex: u8,
    pub onward: Onward,
    pub condition: u32,
}

pub(super) type TimedTurns = SpillMap<Key, Vec<TimedTurn>>;

/// Where a trip stands towards zones. A node in or at a zone that is not split has its vertices once
/// for each, in this order. Only a gate has the last.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Started,
    Entered,
    Outside,
}

pub(super) struct Junctions<'a> {
    pub automaton: &'a Automaton,
    pub zones: Zones,
    pub are_split: bool,
    pub restricted: SpillMap<Key, Restricted>,
    pub timed: TimedTurns,
    /// How many had too many ways to be split.
    pub plain: u64,
    /// The id of [`Automaton::first_full`].
    pub first_full: Option<Id>,
}

impl Junctions<'_> {
    /// Numbers a node. Sets its vertices and exits in `node`, and replaces `ways` by those of its `ends`.
    /// Returns whether its restrictions fit.
    pub fn number(
        &mut self,
        node: &mut End,
        ends: &[EdgeEnd],
        ways: &mut Vec<Ways>,
    ) -> Result<bool> {
        ways.clear();
        ways.resize(ends.len(), Ways::default());
        let (mut has_zone, mut has_others) = (false, false);
        for end in ends {
            for (code, exists) in [(end.number, end.leaves()), (end.number ^ 1, end.arrives())] {
                let is_in_zone = self.zones.has(code)?;
                (has_zone, has_others) =
                    (has_zone | is_in_zone, has_others | (exists && !is_in_zone));
            }
        }
        if self.are_split && !ends.is_empty() {
            if self.split(node, ends, ways, has_zone && has_others)? {
                return Ok(true);
            }
            self.plain += 1;
        }
        let stages = if has_zone { 2 + usize::from(has_others) } else { 1 };
        let vertices = stages * (1 + self.automaton.states_at(node.key).len());
        node.vertices = vertices as u8;
        Ok(vertices <= MOST_VERTICES_PER_NODE)
    }

    /// Numbers it as a split node, unless it has too many ways.
    fn split(
        &mut self,
        node: &mut End,
        ends: &[EdgeEnd],
        ways: &mut [Ways],
        is_gate: bool,
    ) -> Result<bool> {
        let (automaton, states) = (self.automaton, self.automaton.states_at(node.key));
        // Each vertex is a state. Each exit is a directed edge, and the state to which it leads.
        let mut vertices = SmallVec::<[(u32, Stage); 12]>::from_slice(&[(0, Stage::Outside)]);
        let mut exits = SmallVec::<[(u64, u32, Stage); 8]>::new();
        for stage in 0..2 {
            for &state in &states {
                vertices
                    .extend(self.stages(automaton.code(state))?.get(stage).map(|&it| (state, it)));
            }
        }
        for (end, ways) in ends.iter().zip(ways) {
            *ways = Ways { arrival: vertices.len() as u8, first_exit: exits.len() as u8 };
            if end.arrives() && automaton.follow(0, end.number ^ 1) == 0 {
                vertices.extend(self.stages(end.number ^ 1)?.iter().map(|&stage| (0, stage)));
            }
            for &stage in if end.leaves() { self.stages(end.number)? } else { &[] } {
                let heads = self.heads(node.key, end.number);
                exits.extend(heads.into_iter().map(|head| (end.number, head, stage)));
            }
            if vertices.len() + exits.len() > MOST_WAYS {
                return Ok(false);
            }
        }
        (node.vertices, node.exits) = (vertices.len() as u8, Some(exits.len() as u8));
        let zone = [Stage::Started, Stage::Entered];
        node.zone = ZoneWays {
            vertices: zone.map(|stage| mask(vertices.iter().map(|vertex| vertex.1 == stage))),
            exits: zone.map(|stage| mask(exits.iter().map(|exit| exit.2 == stage))),
            // A restriction may leave no other way into the zone than across the gate.
            parts_zones: is_gate && states.is_empty(),
        };
        if states.is_empty() {
            return Ok(true);
        }
        let allowed = |&(state, _): &(u32, Stage)| {
            mask(exits.iter().map(|&(code, head, _)| {
                !automaton.forbids(state, code) && automaton.follow(state, code) == head
            }))
        };
        let unreached =
            mask(vertices.iter().map(|&(state, _)| state != 0 && !automaton.can_reach(state)));
        let exits_by_vertex = vertices.iter().map(allowed).collect();
        self.restricted
            .update(node.key, |it| *it = Restricted { exits: exits_by_vertex, unreached });
        for (vertex, &(state, _)) in (0..).zip(&vertices) {
            for (exit, &(code, ..)) in (0..).zip(&exits) {
                self.time(node.key, vertex, Onward::Exit(exit), state, code);
            }
        }
        Ok(true)
    }

    /// The stages in which a trip can be on a directed edge.
    fn stages(&mut self, code: u64) -> Result<&'static [Stage]> {
        Ok(if self.zones.has(code)? {
            &[Stage::Started, Stage::Entered]
        } else {
            &[Stage::Outside]
        })
    }

    /// Notes the conditions on the way from a vertex, whose `state` it is, into the directed edge `code`.
    fn time(&mut self, node: Key, vertex: u8, onward: Onward, state: u32, code: u64) {
        for condition in self.automaton.conditions(state, code) {
            self.timed.update(node, |turns| turns.push(TimedTurn { vertex, onward, condition }));
        }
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

    /// How many vertices a node that is not split has for each stage, and how many stages.
    fn layout(&self, node: &End) -> [u8; 2] {
        let each = 1 + self.automaton.states_at(node.key).len() as u8;
        [each, node.vertices / each]
    }

    /// The vertex at which a trip arrives in a state and a stage.
    fn arrival(&mut self, (node, ways): &(End, Ways), state: u32, stage: Stage) -> Result<u8> {
        let (vertex, has_entered) = (self.automaton.vertex(state), stage == Stage::Entered);
        if node.exits.is_none() {
            return Ok(match (self.layout(node), stage) {
                ([1, 3], Stage::Started) => Stage::Outside as u8,
                ([each, stages], _) => {
                    vertex + each * if (stage as u8) < stages { stage as u8 } else { 0 }
                }
            });
        }
        if state == 0 || !has_entered {
            return Ok(if state == 0 { ways.arrival + u8::from(has_entered) } else { vertex });
        }
        // After the states come those of them that are in a zone, again.
        let states = self.automaton.states_at(node.key);
        states[..usize::from(vertex)].iter().try_fold(states.len() as u8, |sum, &state| {
            Ok(sum + u8::from(self.zones.has(self.automaton.code(state))?))
        })
    }

    /// Replaces `arcs` by those of an edge.
    pub fn arcs_of(
        &mut self,
        edge: &Spooled<'_>,
        ends: [(End, Ways); 2],
        arcs: &mut Vec<EdgeArc>,
    ) -> Result<()> {
        use Stage::{Entered, Outside, Started};
        arcs.clear();
        for backward in (0..2).filter(|&backward| edge.directions()[backward]) {
            let ((tail, leaving), head) = (&ends[backward], &ends[1 - backward]);
            let code = 2 * edge.number + backward as u64;
            if tail.exits.is_some() {
                let (mut exit, heads) = (leaving.first_exit, self.heads(tail.key, code));
                for &stage in self.stages(code)? {
                    for &state in &heads {
                        arcs.push([backward as u8, exit, self.arrival(head, state, stage)?]);
                        exit += 1;
                    }
                }
                continue;
            }
            let ([each, stages], automaton) = (self.layout(tail), self.automaton);
            let steps: &[[Stage; 2]] = match (self.zones.has(code)?, each, stages) {
                (false, _, 1) => &[[Started, Outside]],
                (false, ..) => &[[Started, Outside], [Outside, Outside]],
                (true, _, 2) => &[[Started, Started], [Entered, Entered]],
                (true, 1, _) => &[[Started, Started], [Outside, Entered]],
                (true, ..) => &[[Started, Started], [Entered, Entered], [Outside, Entered]],
            };
            for &[before, after] in steps {
                for [from, to] in automaton.transitions(tail.key, code) {
                    let vertex = each * before as u8 + automaton.vertex(from);
                    arcs.push([backward as u8, vertex, self.arrival(head, to, after)?]);
                    self.time(tail.key, vertex, Onward::Edge(code), from, code);
                }
            }
        }
        Ok(())
    }
}

/// A bit for each item, from the lowest on.
fn mask(bits: impl DoubleEndedIterator<Item = bool>) -> u64 {
    bits.rev().fold(0, |mask, bit| mask << 1 | u64::from(bit))
}
