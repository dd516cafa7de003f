//! The states that a route can be in, and the turns that lead from one to another.

use std::collections::{HashMap, HashSet};

use super::{Arc, Model};

/// Turn restrictions, each a walk: the from arc, any via arcs, and the to arc.
#[derive(Clone, Default)]
pub struct Restrictions {
    /// No route contains one of these.
    pub no: Vec<Vec<Arc>>,
    /// A route that has begun some of these follows one of them to its end, or stops on the way.
    pub only: Vec<Vec<Arc>>,
}

/// A turn that is allowed in some state.
#[derive(Clone, Copy)]
pub struct Turn {
    pub onto: Arc,
    /// The state at the arc's head.
    pub next: usize,
    pub cost: u64,
}

/// A state is a node and a history: the last arcs of the route, as far as they bear on later turns.
/// The state with no history, in which routes start, has its node's number.
pub struct States {
    /// For each node, its states that have a history.
    with_history: Vec<Vec<usize>>,
    /// For each state.
    pub turns: Vec<Vec<Turn>>,
}

impl States {
    pub fn new(model: &Model, mut restrictions: Restrictions) -> Self {
        let mut out = vec![Vec::new(); model.nodes];
        for arc in (0..model.roads.len()).flat_map(|edge| arcs_of(model, edge)) {
            out[tail(model, arc)].push(arc);
        }
        restrictions.no.extend(model.forbidden.iter().flat_map(|edges| walks_along(model, edges)));
        let rules = Rules { prices_turns: model.turn_costs.is_some(), ..Rules::new(&restrictions) };

        let mut states = Vec::from_iter((0..model.nodes).map(|node| (node, Vec::new())));
        let (mut with_history, mut numbers) = (vec![Vec::new(); model.nodes], HashMap::new());
        let mut turns = Vec::new();
        // Each state's turns may add states to the end of the list.
        while let Some((node, mut walk)) = states.get(turns.len()).cloned() {
            let mut allowed = Vec::new();
            for &onto in &out[node] {
                walk.push(onto);
                let before = walk.iter().rev().nth(1);
                let is_closed =
                    |last: &Arc| model.closed_turns.contains(&[last.edge, node, onto.edge]);
                if rules.allow_last_turn(&walk) && !before.is_some_and(is_closed) {
                    let head = head(model, onto);
                    let cost = before.map_or(0, |last| model.turn_cost(last.edge, node, onto.edge));
                    let next = match rules.history(&walk) {
                        [] => head,
                        history => *numbers.entry(history.to_vec()).or_insert_with(|| {
                            with_history[head].push(states.len());
                            states.push((head, history.to_vec()));
                            states.len() - 1
                        }),
                    };
                    allowed.push(Turn { onto, next, cost });
                }
                walk.pop();
            }
            turns.push(allowed);
        }
        Self { with_history, turns }
    }

    pub fn nodes(&self) -> usize {
        self.with_history.len()
    }

    pub fn at(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::once(node).chain(self.with_history[node].iter().copied())
    }
}

/// The restrictions, as sets in which the end of a walk is looked up.
struct Rules<'a> {
    forbidden: HashSet<&'a [Arc]>,
    /// For each beginning of an `only` restriction, the arcs that may come next.
    mandatory: HashMap<&'a [Arc], Vec<Arc>>,
    /// The beginnings of all restrictions.
    begun: HashSet<&'a [Arc]>,
    prices_turns: bool,
}

impl<'a> Rules<'a> {
    fn new(Restrictions { no, only }: &'a Restrictions) -> Self {
        let beginnings = |walk: &'a Vec<Arc>| (1..walk.len()).map(|length| &walk[..length]);
        let mut mandatory = HashMap::<_, Vec<_>>::new();
        for walk in only {
            for begun in beginnings(walk) {
                mandatory.entry(begun).or_default().push(walk[begun.len()]);
            }
        }
        Self {
            forbidden: no.iter().map(Vec::as_slice).collect(),
            mandatory,
            begun: no.iter().chain(only).flat_map(beginnings).collect(),
            prices_turns: false,
        }
    }

    fn allow_last_turn(&self, walk: &[Arc]) -> bool {
        let (onto, before) = walk.split_last().unwrap();
        let strays = |begun| self.mandatory.get(begun).is_some_and(|next| !next.contains(onto));
        !suffixes(walk).any(|end| self.forbidden.contains(end)) && !suffixes(before).any(strays)
    }

    /// The longest end of a walk that bears on a later turn.
    fn history<'w>(&self, walk: &'w [Arc]) -> &'w [Arc] {
        suffixes(walk)
            .find(|&end| self.begun.contains(end) || (self.prices_turns && end.len() == 1))
            .unwrap_or_default()
    }
}

/// Longest first, and without the empty one.
fn suffixes(walk: &[Arc]) -> impl Iterator<Item = &[Arc]> {
    (0..walk.len()).map(|start| &walk[start..])
}

fn tail(model: &Model, arc: Arc) -> usize {
    model.roads[arc.edge].ends[arc.back]
}

fn head(model: &Model, arc: Arc) -> usize {
    model.roads[arc.edge].ends[1 - arc.back]
}

fn arcs_of(model: &Model, edge: usize) -> impl Iterator<Item = Arc> {
    let is_open = move |&back: &usize| model.roads[edge].costs[back].is_some();
    (0..2).filter(is_open).map(move |back| Arc { edge, back })
}

/// Every walk that takes these edges in order, each in either direction.
fn walks_along(model: &Model, edges: &[usize]) -> Vec<Vec<Arc>> {
    let mut walks = vec![Vec::new()];
    for &edge in edges {
        for walk in std::mem::take(&mut walks) {
            let end = walk.last().map(|&last| head(model, last));
            let joins = |&arc: &Arc| end.is_none_or(|node| node == tail(model, arc));
            walks
                .extend(arcs_of(model, edge).filter(joins).map(|arc| [&walk[..], &[arc]].concat()));
        }
    }
    walks
}
