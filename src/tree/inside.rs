//! Shortest paths that stay inside one leaf, which the leaf's rows do not hold.
//!
//! No stored distance bounds a path that touches no boundary, so these are summed in 64 bits
//! whatever the metric's words. A caller that narrows one to a word gets only a lower bound.

use std::hint::select_unpredictable;

use super::leaf_tables::NO_ARC;
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, LARGEST_COST, Leaf, NO_WAY, Word, check_cost};
use crate::store::Reader;

/// Each vertex's distance from or to the starts, and how it was reached.
#[derive(Default)]
pub(super) struct Inside(Option<Box<Labels>>);

struct Labels {
    distances: [u64; 256],
    /// The vertex from which the search came, and the arc.
    parents: [[u8; 2]; 256],
    /// A ring buffer of vertices, which holds none twice and so never overflows.
    queue: [u8; 256],
    waits: [bool; 256],
    /// For a backward search: each turn's vertex, and the next turn into the same arc.
    turns: Vec<(u8, u16)>,
}

impl Inside {
    pub fn search(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        endpoint: &Endpoint,
        direction: Direction,
    ) -> Result<()> {
        let starts = endpoint.open().map(|access| (access.vertex, access.cost));
        self.search_from(reader, tables, endpoint.leaf, starts, direction)
    }

    /// Searches from some vertices of a leaf, each with a cost. It is Bellman-Ford with a FIFO
    /// queue, which for so few arcs beats a heap.
    pub fn search_from(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        leaf: u32,
        starts: impl Iterator<Item = (u8, u64)>,
        direction: Direction,
    ) -> Result<()> {
        let leaf = tables.graph.leaf(reader, leaf)?;
        tables.metric.hint_weights(reader, &leaf);
        let (labels, mut back) = (self.0.get_or_insert_with(Labels::new), 0);
        labels.distances.fill(NO_WAY);
        labels.parents.fill([0, NO_ARC]);
        for (vertex, cost) in starts {
            labels.relax(&mut back, vertex, cost, [0, NO_ARC]);
        }
        let weights = tables.metric.weights(reader, &leaf);
        let weights = weights.inspect_err(|_| labels.waits.fill(false))?;
        match (direction, tables.metric.record.wide) {
            (Direction::Forward, false) => labels.forward::<u32>(&leaf, weights.bytes(), back),
            (Direction::Forward, true) => labels.forward::<u64>(&leaf, weights.bytes(), back),
            (Direction::Backward, false) => labels.backward::<u32>(&leaf, weights.bytes(), back),
            (Direction::Backward, true) => labels.backward::<u64>(&leaf, weights.bytes(), back),
        }
        // A path has fewer than 256 arcs, so only such weights can make a sum saturate.
        if tables.metric.largest_weight() > LARGEST_COST / 256 {
            labels.distances.iter().copied().try_for_each(check_cost)?;
        }
        Ok(())
    }

    #[inline]
    pub fn distance(&self, vertex: u8) -> u64 {
        self.0.as_ref().map_or(NO_WAY, |labels| labels.distances[usize::from(vertex)])
    }

    /// Lowers the values of the first vertices to their distances.
    #[inline]
    pub fn lower<L: Word>(&self, values: &mut [L]) {
        let Some(labels) = &self.0 else { return };
        for (value, &distance) in values.iter_mut().zip(&labels.distances) {
            *value = L::saturating(distance).min(*value);
        }
    }

    /// The vertex from which a vertex was reached, and the arc. `None` for a start.
    pub fn parent(&self, vertex: u8) -> Option<(u8, u8)> {
        let [parent, arc] = self.0.as_ref()?.parents[usize::from(vertex)];
        (arc != NO_ARC).then_some((parent, arc))
    }
}

impl Labels {
    fn new() -> Box<Self> {
        let (distances, parents) = ([NO_WAY; 256], [[0, NO_ARC]; 256]);
        Box::new(Self {
            distances,
            parents,
            queue: [0; 256],
            waits: [false; 256],
            turns: Vec::new(),
        })
    }

    /// Offers a vertex a distance. It has no branch, since the outcome is unpredictable.
    ///
    /// No vertex has the number 255, so the queue's `back` is always free to be written.
    #[inline(always)]
    fn relax(&mut self, back: &mut u8, vertex: u8, distance: u64, parent: [u8; 2]) {
        let at = usize::from(vertex.min(254));
        let is_nearer = distance < self.distances[at];
        self.distances[at] = distance.min(self.distances[at]);
        let parents = [parent, self.parents[at]].map(u16::from_le_bytes);
        self.parents[at] = select_unpredictable(is_nearer, parents[0], parents[1]).to_le_bytes();
        self.queue[usize::from(*back)] = at as u8;
        *back = back.wrapping_add(u8::from(is_nearer & !self.waits[at]));
        self.waits[at] |= is_nearer;
    }

    /// The next vertex in the queue, and its distance.
    #[inline(always)]
    fn pop(&mut self, front: &mut u8, back: u8) -> Option<(u8, u64)> {
        let vertex = (*front != back).then(|| self.queue[usize::from(*front)])?;
        (*front, self.waits[usize::from(vertex)]) = (front.wrapping_add(1), false);
        Some((vertex, self.distances[usize::from(vertex)]))
    }

    #[inline(never)]
    fn forward<L: Word>(&mut self, leaf: &Leaf, weights: &[u8], mut back: u8) {
        let (heads, turn_arcs, mut front) = (leaf.heads(), leaf.turn_arcs(), 0);
        let (weights, turn_weights) = weights.split_at(heads.len() * L::BYTES);
        while let Some((vertex, so_far)) = self.pop(&mut front, back) {
            let turns = leaf.turns_from(vertex);
            if turns.is_empty() {
                for arc in leaf.out_arcs(vertex) {
                    let distance = so_far.saturating_add(L::at(weights, arc.into()).widen());
                    self.relax(&mut back, heads[usize::from(arc)], distance, [vertex, arc]);
                }
            }
            let costs = turn_weights[turns.start * L::BYTES..].chunks_exact(L::BYTES).map(L::read);
            for (&arc, turn) in turn_arcs[turns].iter().zip(costs) {
                let Some(&head) = heads.get(usize::from(arc)) else { break };
                let weight = L::at(weights, arc.into()).widen().saturating_add(turn.widen());
                self.relax(&mut back, head, so_far.saturating_add(weight), [vertex, arc]);
            }
        }
    }

    #[inline(never)]
    fn backward<L: Word>(&mut self, leaf: &Leaf, weights: &[u8], mut back: u8) {
        let (tails, turn_arcs, mut front) = (leaf.tails(), leaf.turn_arcs(), 0);
        let (weights, turn_weights) = weights.split_at(tails.len() * L::BYTES);
        // Linked lists of the arcs into each vertex, and of the turns into each arc.
        let (mut first_arc, mut next_arc, mut first_turn) =
            ([NO_ARC; 256], [NO_ARC; 256], [u16::MAX; 256]);
        for (arc, &head) in (0..NO_ARC).zip(leaf.heads()).rev() {
            next_arc[usize::from(arc)] = std::mem::replace(&mut first_arc[usize::from(head)], arc);
        }
        let mut turns = std::mem::take(&mut self.turns);
        // Each turn's vertex is the running maximum of marks at the vertices' first turns.
        turns.clear();
        turns.resize(turn_arcs.len() + 1, (0, 0));
        for (vertex, &first) in (0..=u8::MAX).zip(leaf.first_turns()) {
            turns[usize::from(u16::from_le_bytes(first)).min(turn_arcs.len())].0 = vertex;
        }
        let mut last = 0;
        for ((turn, &arc), (from, next)) in (0..).zip(turn_arcs).zip(&mut turns) {
            last = last.max(*from);
            *from = last;
            *next = std::mem::replace(&mut first_turn[usize::from(arc)], turn);
        }
        while let Some((vertex, so_far)) = self.pop(&mut front, back) {
            let mut arc = first_arc[usize::from(vertex)];
            while arc != NO_ARC {
                let distance = so_far.saturating_add(L::at(weights, arc.into()).widen());
                self.relax(&mut back, tails[usize::from(arc)], distance, [vertex, arc]);
                let mut turn = usize::from(first_turn[usize::from(arc)]);
                while let Some(&(from, next)) = turns.get(turn) {
                    let distance = distance.saturating_add(L::at(turn_weights, turn).widen());
                    self.relax(&mut back, from, distance, [vertex, arc]);
                    turn = next.into();
                }
                arc = next_arc[usize::from(arc)];
            }
        }
        self.turns = turns;
    }
}
