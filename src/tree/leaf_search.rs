//! Shortest paths that stay inside one leaf, by Bellman-Ford with a FIFO queue, which for so few
//! arcs beats a heap.
//!
//! No stored distance bounds a path that touches no boundary, so these are summed exactly whatever
//! the metric's words. A caller that narrows one to a word gets only a lower bound.

use std::hint::select_unpredictable;
use std::ops::{Add, BitOr, Shl};

use super::leaf_tables::NO_ARC;
use super::leaf_weights::{CompactWeights, Width};
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Leaf, NO_WAY, Word, check_cost};
use crate::store::Reader;

/// A vertex's distance, above 16 bits for the vertex and the arc by which it was reached. One
/// comparison and one store then do for both.
trait Label:
    Copy + Ord + From<u64> + Add<Output = Self> + BitOr<Output = Self> + Shl<u32, Output = Self>
{
    /// A distance that no path has, and three of which still fit.
    const FAR: Self;

    fn without_parent(self) -> Self;
}

impl Label for u64 {
    const FAR: Self = 1 << 45;

    #[inline(always)]
    fn without_parent(self) -> Self {
        self >> PARENT_BITS << PARENT_BITS
    }
}

impl Label for u128 {
    const FAR: Self = 1 << 100;

    #[inline(always)]
    fn without_parent(self) -> Self {
        self >> PARENT_BITS << PARENT_BITS
    }
}

const PARENT_BITS: u32 = 16;
const NO_PARENT: [u8; 2] = [0, NO_ARC];

/// The most that a start may cost if labels have 64 bits.
const DEAREST_START: u64 = 1 << 44;

/// Each vertex's distance from or to the starts, and how it was reached.
#[derive(Default)]
pub(super) struct LeafSearch {
    narrow: Vec<u64>,
    /// Empty unless the last search needed these.
    wide: Vec<u128>,
    /// For a backward search: each turn's vertex, and the next turn into the same arc.
    turns: Vec<(u8, u16)>,
}

impl LeafSearch {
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

    /// Searches from some vertices of a leaf, each with a cost.
    pub fn search_from(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        number: u32,
        starts: impl Iterator<Item = (u8, u64)> + Clone,
        direction: Direction,
    ) -> Result<()> {
        let leaf = &tables.graph.leaf(reader, number)?;
        let weights = CompactWeights::of(reader, tables.matrices, number, leaf)?;
        let Self { narrow, wide, turns } = self;
        wide.clear();
        let are_cheap = starts.clone().all(|(_, cost)| cost <= DEAREST_START);
        match weights.width() {
            Width::Two if are_cheap => {
                let words = weights.bytes().as_chunks().0;
                let weight = |index: usize| far_from(u16::from_le_bytes(words[index]), u16::MAX);
                Run::new(narrow, starts).go(leaf, direction, weight, turns);
            }
            Width::Four if are_cheap => {
                let words = weights.bytes().as_chunks().0;
                let weight =
                    |index: usize| far_from(u32::from_le_bytes(words[index]), u32::INFINITY);
                Run::new(narrow, starts).go(leaf, direction, weight, turns);
            }
            _ => {
                let weight = |index| weights.get(index).map_or(u128::FAR, u128::from);
                Run::new(wide, starts).go(leaf, direction, weight, turns);
                (0..=u8::MAX).try_for_each(|vertex| check_cost(self.distance(vertex)))?;
            }
        }
        Ok(())
    }

    #[inline]
    pub fn distance(&self, vertex: u8) -> u64 {
        if let Some(label) = self.wide.get(usize::from(vertex)) {
            let distance = Some(label >> PARENT_BITS).filter(|&distance| distance < u128::FAR);
            return distance.map_or(NO_WAY, |distance| distance.min((NO_WAY - 1).into()) as u64);
        }
        let distance = self.narrow.get(usize::from(vertex)).map(|label| label >> PARENT_BITS);
        distance.filter(|&distance| distance < u64::FAR).unwrap_or(NO_WAY)
    }

    /// Lowers the values of the first vertices to their distances.
    #[inline]
    pub fn lower<L: Word>(&self, values: &mut [L]) {
        for (vertex, value) in (0..=u8::MAX).zip(values) {
            *value = L::saturating(self.distance(vertex)).min(*value);
        }
    }

    /// The vertex from which a vertex was reached, and the arc. `None` for a start.
    pub fn parent(&self, vertex: u8) -> Option<(u8, u8)> {
        let wide = self.wide.get(usize::from(vertex)).map(|&label| label as u64);
        let label = wide.or_else(|| self.narrow.get(usize::from(vertex)).copied())?;
        let [parent, arc] = (label as u16).to_le_bytes();
        (arc != NO_ARC).then_some((parent, arc))
    }
}

#[inline(always)]
fn far_from<W: Into<u64> + Ord + Copy>(weight: W, no_way: W) -> u64 {
    select_unpredictable(weight < no_way, weight.into(), u64::FAR)
}

/// A search in progress. Its distances are shifted left, as they lie in labels.
struct Run<'a, K> {
    labels: &'a mut [K; 256],
    /// A ring buffer of vertices, which holds none twice and so never overflows.
    queue: [u8; 256],
    front: u8,
    back: u8,
    waits: [bool; 256],
}

impl<'a, K: Label> Run<'a, K> {
    #[inline(always)]
    fn new(labels: &'a mut Vec<K>, starts: impl Iterator<Item = (u8, u64)>) -> Self {
        labels.clear();
        labels.resize(256, K::FAR << PARENT_BITS | Self::parent(NO_PARENT));
        let labels = &mut labels.as_chunks_mut().0[0];
        let mut run = Self { labels, queue: [0; 256], front: 0, back: 0, waits: [false; 256] };
        // No vertex has the number 255, so the queue's back is always free to be written.
        run.waits[255] = true;
        for (vertex, cost) in starts.filter(|&(_, cost)| cost != NO_WAY) {
            run.relax(vertex, K::from(cost) << PARENT_BITS, NO_PARENT);
        }
        run
    }

    #[inline(always)]
    fn parent(parent: [u8; 2]) -> K {
        u64::from(u16::from_le_bytes(parent)).into()
    }

    /// Offers a vertex a distance. It has no branch, since the outcome is unpredictable.
    #[inline(always)]
    fn relax(&mut self, vertex: u8, distance: K, parent: [u8; 2]) {
        let (label, waits) =
            (&mut self.labels[usize::from(vertex)], &mut self.waits[usize::from(vertex)]);
        let is_nearer = distance | Self::parent([u8::MAX; 2]) < *label;
        *label = select_unpredictable(is_nearer, distance | Self::parent(parent), *label);
        self.queue[usize::from(self.back)] = vertex;
        self.back = self.back.wrapping_add(u8::from(is_nearer & !*waits));
        *waits |= is_nearer;
    }

    /// The next vertex in the queue, and its distance.
    #[inline(always)]
    fn pop(&mut self) -> Option<(u8, K)> {
        let vertex = (self.front != self.back).then(|| self.queue[usize::from(self.front)])?;
        (self.front, self.waits[usize::from(vertex)]) = (self.front.wrapping_add(1), false);
        Some((vertex, self.labels[usize::from(vertex)].without_parent()))
    }

    #[inline(always)]
    fn go(
        self,
        leaf: &Leaf,
        direction: Direction,
        weight: impl Fn(usize) -> K,
        turns: &mut Vec<(u8, u16)>,
    ) {
        let weight = |index: usize| weight(index) << PARENT_BITS;
        match direction {
            Direction::Forward => self.forward(leaf, weight),
            Direction::Backward => self.backward(leaf, weight, turns),
        }
    }

    #[inline(never)]
    fn forward(self, leaf: &Leaf, weight: impl Fn(usize) -> K) {
        let (mut run, heads, turn_arcs) = (self, leaf.heads(), leaf.turn_arcs());
        while let Some((vertex, so_far)) = run.pop() {
            let turns = leaf.turns_from(vertex);
            if turns.is_empty() {
                for arc in leaf.out_arcs(vertex) {
                    run.relax(heads[usize::from(arc)], so_far + weight(arc.into()), [vertex, arc]);
                }
            }
            for (turn, &arc) in (heads.len() + turns.start..).zip(&turn_arcs[turns]) {
                let Some(&head) = heads.get(usize::from(arc)) else { break };
                run.relax(head, so_far + weight(arc.into()) + weight(turn), [vertex, arc]);
            }
        }
    }

    #[inline(never)]
    fn backward(self, leaf: &Leaf, weight: impl Fn(usize) -> K, turns: &mut Vec<(u8, u16)>) {
        let (mut run, tails, turn_arcs) = (self, leaf.tails(), leaf.turn_arcs());
        // Linked lists of the arcs into each vertex, and of the turns into each arc.
        let (mut first_arc, mut next_arc, mut first_turn) =
            ([NO_ARC; 256], [NO_ARC; 256], [u16::MAX; 256]);
        for (arc, &head) in leaf.heads().iter().enumerate().rev() {
            next_arc[arc % 256] = std::mem::replace(&mut first_arc[usize::from(head)], arc as u8);
        }
        // A vertex that no arc reaches need never join the queue.
        run.waits.iter_mut().zip(first_arc).for_each(|(waits, arc)| *waits |= arc == NO_ARC);
        // Each turn's vertex is the running maximum of marks at the vertices' first turns.
        turns.clear();
        turns.resize(turn_arcs.len() + 1, (0, 0));
        let (turns, mut last) = (&mut turns[..], 0);
        for (vertex, &first) in leaf.first_turns().iter().enumerate() {
            turns[usize::from(u16::from_le_bytes(first)).min(turn_arcs.len())].0 = vertex as u8;
        }
        for (turn, (&arc, (from, next))) in turn_arcs.iter().zip(&mut *turns).enumerate() {
            last = last.max(*from);
            (*from, *next) =
                (last, std::mem::replace(&mut first_turn[usize::from(arc)], turn as u16));
        }
        while let Some((vertex, so_far)) = run.pop() {
            let mut arc = first_arc[usize::from(vertex)];
            while arc != NO_ARC {
                let distance = so_far + weight(arc.into());
                run.relax(tails[usize::from(arc)], distance, [vertex, arc]);
                let mut turn = usize::from(first_turn[usize::from(arc)]);
                while let Some(&(from, next)) = turns.get(turn) {
                    run.relax(from, distance + weight(tails.len() + turn), [vertex, arc]);
                    turn = next.into();
                }
                arc = next_arc[usize::from(arc)];
            }
        }
    }
}
