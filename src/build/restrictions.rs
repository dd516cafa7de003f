//! Compiling turn restrictions into the graph.
//!
//! The restricted sequences form an Aho-Corasick automaton over directed edges. Each state is a
//! sequence that may go on to break a rule, and becomes a further vertex of the node where that
//! sequence ends. An arc is a transition, and a forbidden turn is an arc that is not there.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::edge::Restriction;
use super::facts::ConditionTable;
use super::record::{Origin, SpooledRestriction};
use super::sequences::{DirectedEdge, named_roads, narrow, sequences};
use super::settings::Settings;
use super::spool::Files;
use crate::error::Result;
use crate::graph::Key;
use crate::scratch::{Sorter, Spill, SpillMap};

/// Both ends of an edge must fit one leaf.
pub(super) const MOST_VERTICES_PER_NODE: usize = 80;

/// At the gate of a zone, a node has its vertices three times.
const MOST_VERTICES_BESIDE_ZONES: usize = MOST_VERTICES_PER_NODE / 3;

/// A restriction that holds while a condition closes.
#[derive(Clone, Serialize, Deserialize)]
struct Timed {
    condition: u32,
    mandatory: bool,
    onward: u64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct State {
    parent: u32,
    code: u64,
    depth: u32,
    /// The longest proper suffix that is a state too.
    suffix: u32,
    /// Which of its node's vertices this is.
    vertex: u8,
    forbidden: Vec<u64>,
    /// If there are any, every other onward edge is forbidden.
    allowed: Vec<u64>,
    timed: Vec<Timed>,
}

pub(super) struct Automaton {
    /// State 0 is no history, at every node.
    states: SpillMap<u32, State>,
    count: u32,
    next: SpillMap<(u32, u64), u32>,
    at_node: SpillMap<Key, Vec<u32>>,
    pub compiled: u64,
    pub unmatched: u64,
    /// Those whose sign does not tell which turn is meant.
    pub ambiguous: u64,
    /// The optional ones for which a junction had no room, and the first such junction.
    pub crowded_out: u64,
    pub first_full: Option<Key>,
    /// A junction without room for a restriction that must hold. Whoever knows its id must refuse it.
    pub overfull: Option<(Key, Origin)>,
}

impl Automaton {
    /// With `conditions` the network may have zones.
    pub fn compile(
        settings: &Settings,
        restrictions: &Spill,
        (edges, files): (&Spill, &Files),
        mut conditions: Option<&mut ConditionTable>,
    ) -> Result<Self> {
        let mut automaton = Self {
            states: settings.map(),
            count: 0,
            next: settings.map(),
            at_node: settings.map(),
            compiled: 0,
            unmatched: 0,
            ambiguous: 0,
            crowded_out: 0,
            first_full: None,
            overfull: None,
        };
        let roads = named_roads(settings, restrictions, edges)?;
        let mut records = restrictions.records();
        while let Some(record) = records.next()? {
            let (restriction, origin) = SpooledRestriction::read(record)?;
            let (mut found, sign) = (sequences(&restriction, &roads), restriction.sign.as_ref());
            roads.check()?;
            if let (Ok(found), Some(sign)) = (&mut found, sign)
                && !narrow(found, sign)
            {
                automaton.ambiguous += 1;
                continue;
            }
            let Restriction { optional, mandatory, .. } = restriction;
            if optional && found.is_err() {
                automaton.unmatched += 1;
                continue;
            }
            let mut found = found.map_err(|error| files.with_origin(error, origin))?;
            found.retain(|sequence| sequence.iter().all(|directed| directed.exists));
            let most = match optional && conditions.is_some() {
                true => MOST_VERTICES_BESIDE_ZONES,
                false => MOST_VERTICES_PER_NODE,
            };
            if let Err(node) = found.iter().try_for_each(|it| automaton.add_states(it, most)) {
                if !optional {
                    automaton.overfull = Some((node, origin));
                    break;
                }
                automaton.crowded_out += 1;
                automaton.first_full.get_or_insert(node);
                continue;
            }
            let condition = sign.and_then(|sign| sign.condition.as_ref()).zip(conditions.as_mut());
            let condition = condition.map(|(it, table)| table.number(it)).transpose()?;
            found.iter().for_each(|sequence| automaton.add_rule(&restriction, condition, sequence));
            // Forbidding what cannot be driven anyway is no fault of the data.
            match found.is_empty() && optional && mandatory {
                true => automaton.unmatched += 1,
                false => automaton.compiled += 1,
            }
        }
        drop(roads);
        automaton.link_suffixes(settings)?;
        automaton.check().map(|()| automaton)
    }

    /// Fails if a temporary file did, and so its answers may have been wrong.
    pub fn check(&self) -> Result<()> {
        self.states.check().and(self.next.check()).and(self.at_node.check())
    }

    /// Adds a state for each beginning of a sequence, or gives a node that has its `most` vertices.
    fn add_states(&mut self, sequence: &[DirectedEdge], most: usize) -> Result<(), Key> {
        let mut parent = 0;
        for (depth, &DirectedEdge { code, head, .. }) in (1..).zip(&sequence[..sequence.len() - 1])
        {
            if let Some(state) = self.next.get((parent, code)) {
                parent = *state;
                continue;
            }
            let vertex = self.states_at(head).len() + 1;
            if vertex >= most || self.count == u32::MAX {
                return Err(head);
            }
            self.count += 1;
            let state = State { parent, code, depth, vertex: vertex as u8, ..State::default() };
            self.states.update(self.count, |it| *it = state);
            self.at_node.update(head, |states| states.push(self.count));
            self.next.update((parent, code), |it| *it = self.count);
            parent = self.count;
        }
        Ok(())
    }

    /// Gives the states of one of a restriction's sequences their rules.
    fn add_rule(&mut self, rule: &Restriction, condition: Option<u32>, sequence: &[DirectedEdge]) {
        let mut state = 0;
        for (index, pair) in sequence.windows(2).enumerate() {
            state = self.next.get((state, pair[0].code)).map_or(0, |state| *state);
            let mut add = |mandatory: bool, onward: u64| {
                self.states.update(state, |it| match condition {
                    Some(condition) => it.timed.push(Timed { condition, mandatory, onward }),
                    None if mandatory => it.allowed.push(onward),
                    None => it.forbidden.push(onward),
                });
            };
            if rule.mandatory || index + 2 == sequence.len() {
                add(rule.mandatory, pair[1].code);
            }
            // To turn back on a road in the middle would shake off the sign's history.
            if !rule.mandatory && index > 0 && rule.sign.is_some() {
                add(false, pair[0].code ^ 1);
            }
        }
    }

    /// Sets the automaton's failure links, the shallowest states first.
    fn link_suffixes(&mut self, settings: &Settings) -> Result<()> {
        let mut order = Sorter::new(&settings.scratch, settings.memory / 32);
        for number in 1..=self.count {
            if let depth @ 2.. = self.state(number).depth {
                order.push((depth.into(), number.into()), &[])?;
            }
        }
        let mut order = order.finish()?;
        while let Some(((_, number), _)) = order.peek() {
            let state = self.state(number as u32);
            let suffix = self.follow(self.state(state.parent).suffix, state.code);
            self.states.update(number as u32, |state| state.suffix = suffix);
            order.advance()?;
        }
        Ok(())
    }

    fn state(&self, number: u32) -> Arc<State> {
        self.states.get(number).unwrap_or_default()
    }

    /// A state and its suffixes, longest first. No history is left out, since it has no rules.
    fn suffixes(&self, state: u32) -> impl Iterator<Item = (u32, Arc<State>)> {
        let numbered = |number: u32| (number != 0).then(|| (number, self.state(number)));
        std::iter::successors(numbered(state), move |(_, state)| numbered(state.suffix))
    }

    /// The automaton's transition from `state` by the directed edge `code`.
    pub fn follow(&self, state: u32, code: u64) -> u32 {
        let mut suffixes = self.suffixes(state).map(|(number, _)| number).chain([0]);
        suffixes.find_map(|suffix| self.next.get((suffix, code))).map_or(0, |state| *state)
    }

    pub fn forbids(&self, state: u32, code: u64) -> bool {
        self.suffixes(state).any(|(_, rule)| {
            rule.forbidden.contains(&code)
                || !(rule.allowed.is_empty() || rule.allowed.contains(&code))
        })
    }

    /// The conditions that may close the way from a state into the directed edge `code`.
    pub fn conditions(&self, state: u32, code: u64) -> impl Iterator<Item = u32> {
        let timed = self.suffixes(state).flat_map(|(_, suffix)| suffix.timed.clone());
        timed.filter(move |it| (it.onward == code) != it.mandatory).map(|it| it.condition)
    }

    /// The directed edge by which a state is reached.
    pub fn code(&self, state: u32) -> u64 {
        self.state(state).code
    }

    /// The states at a node, which are its vertices from the second on.
    pub fn states_at(&self, node: Key) -> SmallVec<[u32; 4]> {
        self.at_node.get(node).map_or_else(SmallVec::new, |states| SmallVec::from_slice(&states))
    }

    /// Which of its node's vertices a state is.
    pub fn vertex(&self, state: u32) -> u8 {
        if state == 0 { 0 } else { self.state(state).vertex }
    }

    /// Whether any arc leads to a state. None does if its own sequence breaks a rule.
    pub fn can_reach(&self, state: u32) -> bool {
        let state = self.state(state);
        !self.forbids(state.parent, state.code)
    }

    /// The transitions by the directed edge `code` from the states at its tail, first from no history.
    pub fn transitions(&self, tail: Key, code: u64) -> impl Iterator<Item = [u32; 2]> {
        let states = [0].into_iter().chain(self.states_at(tail));
        states
            .filter(move |&state| !self.forbids(state, code))
            .map(move |state| [state, self.follow(state, code)])
    }
}
