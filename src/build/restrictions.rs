//! Compiling turn restrictions into the graph.
//!
//! The restricted sequences form an Aho-Corasick automaton over directed edges. Each state is a
//! sequence that may go on to break a rule, and becomes a further vertex of the node where that
//! sequence ends. An arc is a transition, and a forbidden turn is an arc that is not there.

use rustc_hash::{FxHashMap, FxHashSet};

use super::edge::Restriction;
use super::facts::{ConditionTable, Manoeuvre, Sign};
use super::record::{Origin, Spooled};
use super::spool::Files;
use crate::error::{Error, Result};
use crate::graph::{Id, Key};
use crate::scratch::Spill;

/// Both ends of an edge must fit one leaf.
pub(super) const MOST_VERTICES_PER_NODE: usize = 80;

/// How many pieces of road one restriction may try before it is refused as ambiguous.
const MOST_ATTEMPTS: usize = 1_000_000;

/// An edge in one direction.
#[derive(Clone, Copy)]
struct DirectedEdge {
    /// Twice the edge's number, plus one if it is taken backward.
    code: u64,
    tail: Key,
    head: Key,
    exists: bool,
    /// In degrees, as it sets out and as it arrives. Both are 0 if the importer gave none.
    bearings: [f64; 2],
}

/// A restriction that holds while a condition closes.
struct Timed {
    condition: u32,
    mandatory: bool,
    onward: u64,
}

#[derive(Default)]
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
    states: Vec<State>,
    next: FxHashMap<(u32, u64), u32>,
    at_node: FxHashMap<Key, Vec<u32>>,
    pub compiled: u64,
    pub unmatched: u64,
    /// Those whose sign does not tell which turn is meant.
    pub ambiguous: u64,
}

impl Automaton {
    pub fn compile(
        restrictions: &[(Restriction, Origin)],
        edges: &Spill,
        files: &Files,
        mut conditions: Option<&mut ConditionTable>,
    ) -> Result<Self> {
        let mut automaton = Self {
            states: vec![State::default()],
            next: FxHashMap::default(),
            at_node: FxHashMap::default(),
            compiled: 0,
            unmatched: 0,
            ambiguous: 0,
        };
        let roads = named_roads(restrictions, edges)?;
        for (restriction, origin) in restrictions {
            let (mut found, sign) = (sequences(restriction, &roads), restriction.sign.as_ref());
            if let (Ok(found), Some(sign)) = (&mut found, sign)
                && !narrow(found, sign)
            {
                automaton.ambiguous += 1;
                continue;
            }
            let condition = sign.and_then(|sign| sign.condition.as_ref()).zip(conditions.as_mut());
            let condition = condition.map(|(it, table)| table.number(it)).transpose()?;
            let joins = found.is_ok();
            let added = match found {
                Err(_) if restriction.optional => Ok(false),
                found => found.and_then(|found| automaton.add(restriction, condition, &found)),
            };
            match added.map_err(|error| files.with_origin(error, *origin))? {
                // Forbidding what cannot be driven anyway is no fault of the data.
                false if restriction.optional && (restriction.mandatory || !joins) => {
                    automaton.unmatched += 1
                }
                _ => automaton.compiled += 1,
            }
        }
        automaton.link_suffixes();
        Ok(automaton)
    }

    /// Adds those of a rule's sequences that can be driven, and says whether there were any.
    fn add(
        &mut self,
        restriction: &Restriction,
        condition: Option<u32>,
        sequences: &[Vec<DirectedEdge>],
    ) -> Result<bool> {
        let (mandatory, mut any) = (restriction.mandatory, false);
        for sequence in
            sequences.iter().filter(|sequence| sequence.iter().all(|directed| directed.exists))
        {
            let mut state = 0;
            for (index, pair) in sequence.windows(2).enumerate() {
                state = self.extend(state, pair[0])?;
                let (State { allowed, forbidden, timed, .. }, onward) =
                    (&mut self.states[state as usize], pair[1].code);
                let mut add = |mandatory: bool, onward: u64| match condition {
                    Some(condition) => timed.push(Timed { condition, mandatory, onward }),
                    None if mandatory => allowed.push(onward),
                    None => forbidden.push(onward),
                };
                if mandatory || index + 2 == sequence.len() {
                    add(mandatory, onward);
                }
                // To turn back on a road in the middle would shake off the sign's history.
                if !mandatory && index > 0 && restriction.sign.is_some() {
                    add(false, pair[0].code ^ 1);
                }
            }
            any = true;
        }
        Ok(any)
    }

    fn extend(&mut self, parent: u32, directed: DirectedEdge) -> Result<u32> {
        if let Some(&state) = self.next.get(&(parent, directed.code)) {
            return Ok(state);
        }
        let (state, here) =
            (self.states.len() as u32, self.at_node.entry(directed.head).or_default());
        here.push(state);
        if here.len() >= MOST_VERTICES_PER_NODE {
            let most = MOST_VERTICES_PER_NODE - 1;
            return Err(Error::limit(format!(
                "more than {most} different restricted approaches meet at one junction"
            )));
        }
        let depth = self.states[parent as usize].depth + 1;
        self.states.push(State {
            parent,
            code: directed.code,
            depth,
            vertex: here.len() as u8,
            ..State::default()
        });
        self.next.insert((parent, directed.code), state);
        Ok(state)
    }

    /// Sets the automaton's failure links, the shallowest states first.
    fn link_suffixes(&mut self) {
        let mut order: Vec<usize> =
            (0..self.states.len()).filter(|&state| self.states[state].depth > 1).collect();
        order.sort_by_key(|&state| self.states[state].depth);
        for state in order {
            let State { parent, code, .. } = self.states[state];
            self.states[state].suffix = self.follow(self.states[parent as usize].suffix, code);
        }
    }

    /// A state and its suffixes, longest first, down to no history.
    fn suffixes(&self, state: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(state), |&state| {
            (state != 0).then(|| self.states[state as usize].suffix)
        })
    }

    /// The automaton's transition from `state` by the directed edge `code`.
    pub fn follow(&self, state: u32, code: u64) -> u32 {
        self.suffixes(state).find_map(|suffix| self.next.get(&(suffix, code)).copied()).unwrap_or(0)
    }

    pub fn forbids(&self, state: u32, code: u64) -> bool {
        let mut rules = self.suffixes(state).map(|suffix| &self.states[suffix as usize]);
        rules.any(|rule| {
            rule.forbidden.contains(&code)
                || !(rule.allowed.is_empty() || rule.allowed.contains(&code))
        })
    }

    /// The conditions that may close the way from a state into the directed edge `code`.
    pub fn conditions(&self, state: u32, code: u64) -> impl Iterator<Item = u32> {
        let timed = self.suffixes(state).flat_map(|suffix| &self.states[suffix as usize].timed);
        timed.filter(move |it| (it.onward == code) != it.mandatory).map(|it| it.condition)
    }

    /// The directed edge by which a state is reached.
    pub fn code(&self, state: u32) -> u64 {
        self.states[state as usize].code
    }

    /// The states at a node, which are its vertices from the second on.
    pub fn states_at(&self, node: Key) -> &[u32] {
        self.at_node.get(&node).map_or(&[], Vec::as_slice)
    }

    /// Which of its node's vertices a state is.
    pub fn vertex(&self, state: u32) -> u8 {
        self.states[state as usize].vertex
    }

    /// Whether any arc leads to a state. None does if its own sequence breaks a rule.
    pub fn can_reach(&self, state: u32) -> bool {
        let State { parent, code, .. } = self.states[state as usize];
        !self.forbids(parent, code)
    }

    /// The transitions by the directed edge `code` from the states at its tail, first from no history.
    pub fn transitions(&self, tail: Key, code: u64) -> impl Iterator<Item = [u32; 2]> {
        let states = [0].iter().chain(self.states_at(tail)).copied();
        states
            .filter(move |&state| !self.forbids(state, code))
            .map(move |state| [state, self.follow(state, code)])
    }
}

/// Leaves the one of a restriction's sequences that its sign means, and says whether that is clear.
/// There are several where a way runs through the junction, or begins and ends there.
fn narrow(sequences: &mut Vec<Vec<DirectedEdge>>, sign: &Sign) -> bool {
    let ends = |sequence: &[DirectedEdge]| [sequence[0], sequence[sequence.len() - 1]];
    if sequences.len() > 1 || sign.is_doubtful {
        sequences.retain(|sequence| {
            let [first, last] = ends(sequence);
            sign.manoeuvre
                .fits((last.bearings[0] - first.bearings[1] + 180.0).rem_euclid(360.0) - 180.0)
        });
    }
    let drivable =
        sequences.iter().filter(|sequence| sequence.iter().all(|directed| directed.exists));
    let meanings =
        drivable.map(|sequence| match (sign.manoeuvre, ends(sequence).map(|it| it.code)) {
            (Manoeuvre::Entry, [_, last]) => [last; 2],
            (Manoeuvre::Exit, [first, _]) => [first; 2],
            (_, both) => both,
        });
    !sequences.is_empty() && FxHashSet::from_iter(meanings).len() <= 1
}

fn directions_of(edge: &Spooled<'_>) -> Result<[DirectedEdge; 2]> {
    let facts = edge.details()?.facts;
    Ok([0, 1].map(|backward| DirectedEdge {
        code: 2 * edge.number + backward as u64,
        tail: edge.ends[backward],
        head: edge.ends[1 - backward],
        exists: edge.directions()[backward],
        bearings: [facts.bearing(backward), facts.bearing(1 - backward) + 180.0],
    }))
}

/// Both directions of every edge whose id a restriction names.
fn named_roads(
    restrictions: &[(Restriction, Origin)],
    edges: &Spill,
) -> Result<FxHashMap<Key, Vec<DirectedEdge>>> {
    let named: FxHashSet<Key> =
        restrictions.iter().flat_map(|(rule, _)| &rule.edges).map(|id| id.key()).collect();
    let (mut roads, mut records) =
        (FxHashMap::<Key, Vec<DirectedEdge>>::default(), edges.records());
    while let Some(record) = records.next()?.filter(|_| !named.is_empty()) {
        let edge = Spooled::read(record)?;
        if named.contains(&edge.id) {
            roads.entry(edge.id).or_default().extend(directions_of(&edge)?);
        }
    }
    Ok(roads)
}

/// Every sequence of directed edges that a restriction describes, drivable or not.
fn sequences(
    restriction: &Restriction,
    roads: &FxHashMap<Key, Vec<DirectedEdge>>,
) -> Result<Vec<Vec<DirectedEdge>>> {
    let ids = &restriction.edges;
    let road = |id: &Id| {
        roads.get(&id.key()).ok_or_else(|| {
            Error::not_found(format!("the restriction names edge {id}, which the network lacks"))
        })
    };
    let roads = ids.iter().map(road).collect::<Result<Vec<_>>>()?;
    let fits = |end: usize, directed: &DirectedEdge| {
        restriction.sides[end].is_none_or(|side| directed.code % 2 == side as u64)
    };
    let starts = roads[0].iter().filter(|directed| fits(0, directed)).filter(|directed| {
        restriction.junction.as_ref().is_none_or(|node| node.key() == directed.head)
    });
    // Each entry is a sequence, the road that it is on, and where in the sequence that road began.
    let mut open: Vec<(Vec<DirectedEdge>, usize, usize)> =
        starts.map(|&directed| (vec![directed], 0, 0)).collect();
    let (mut found, mut attempts) = (Vec::new(), 0);
    while let Some((sequence, index, began)) = open.pop() {
        if index + 1 == roads.len() {
            found.extend(fits(1, &sequence[sequence.len() - 1]).then_some(sequence));
            continue;
        }
        attempts += roads[index].len() + roads[index + 1].len() + sequence.len();
        if attempts > MOST_ATTEMPTS {
            return Err(Error::limit(
                "the restriction's edges join in too many ways; give each edge an id of its own",
            ));
        }
        let last = sequence[sequence.len() - 1];
        let with = |directed: &DirectedEdge| [&sequence[..], &[*directed]].concat();
        let same_edge = |a: &DirectedEdge, b: &DirectedEdge| a.code / 2 == b.code / 2;
        // Go on to the next road. One id twice in a row means a U-turn on the same edge.
        let onward = roads[index + 1].iter().filter(|directed| directed.tail == last.head);
        let onward =
            onward.filter(|directed| ids[index] != ids[index + 1] || same_edge(directed, &last));
        open.extend(onward.map(|directed| (with(directed), index + 1, sequence.len())));
        // Or stay on a via road that has several edges, taking none of them twice.
        if index > 0 {
            let further = roads[index].iter().filter(|directed| {
                directed.tail == last.head
                    && !sequence[began..].iter().any(|taken| same_edge(taken, directed))
            });
            open.extend(further.map(|directed| (with(directed), index, began)));
        }
    }
    if found.is_empty() {
        let list: Vec<String> = ids.iter().map(ToString::to_string).collect();
        return Err(Error::input(format!(
            "the restriction's edges {} do not follow each other",
            list.join(", ")
        )));
    }
    Ok(found)
}
