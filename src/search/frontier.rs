//! Dijkstra's algorithm and A*: the state of a search, and settling one vertex. The state grows by a block of labels for each leaf touched.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::weights::{Potential, StoredWeights, Weights};
use crate::error::{Error, Result, Term};
use crate::graph::{
    ArcRef, Direction, Graph, LARGEST_COST, Leaf, NO_WAY, Path, Transition, Vertex, cost_overflow,
};
use crate::store::Reader;

/// In place of an arc: the vertex was reached as another copy, or is where the search began.
const BY_LINK: u8 = 254;
const AT_START: u8 = 255;

/// How a vertex was reached, and whether it waits to be settled.
#[derive(Clone, Copy)]
struct Mark {
    arc: u8,
    /// The vertex of its leaf that was being settled.
    parent: u8,
    waits: bool,
}

impl Mark {
    const fn by(arc: u8, parent: u8) -> Self {
        Self { arc, parent, waits: false }
    }
}

/// The most leaves that one search can number.
const MOST_BLOCKS: usize = 1 << 24;

#[derive(Clone, Copy)]
struct Block {
    leaf: u32,
    vertices: u8,
    /// Whether one of them has been settled.
    is_entered: bool,
    first_label: usize,
}

/// A vertex whose cost is final, unless the potential is inconsistent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settled {
    pub vertex: Vertex,
    pub cost: u64,
    /// The cost plus the potential: no path through a vertex still to come costs less.
    pub bound: u64,
}

/// A block's number and a vertex of its leaf.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Slot(u32);

impl Slot {
    fn new(block: u32, vertex: u8) -> Self {
        Self(block << 8 | u32::from(vertex))
    }

    fn block(self) -> u32 {
        self.0 >> 8
    }

    fn vertex(self) -> u8 {
        self.0 as u8
    }
}

pub(crate) struct Search {
    direction: Direction,
    limit: usize,
    numbers: FxHashMap<u32, u32>,
    blocks: Vec<Block>,
    costs: Vec<u64>,
    marks: Vec<Mark>,
    /// Bound, a countdown that puts the latest of equals first, and slot.
    /// As one number, they compare without a branch.
    queue: BinaryHeap<Reverse<u128>>,
    countdown: u32,
    /// The other copies of the vertex settled last, and its bound.
    copies: Vec<(Slot, u64)>,
    /// How many vertices were settled, over all searches. Copies count once.
    pub settled: u64,
    /// How many entries were put into the queue or taken from it, over all searches.
    pub queue_operations: u64,
    /// Once `settled` is this, [`Search::next`] finds nothing more.
    give_up_at: u64,
}

impl Search {
    /// A search whose state may take `limit` bytes.
    pub fn new(limit: usize) -> Self {
        Self {
            direction: Direction::Forward,
            limit,
            numbers: FxHashMap::default(),
            blocks: Vec::new(),
            costs: Vec::new(),
            marks: Vec::new(),
            queue: BinaryHeap::new(),
            countdown: 0,
            copies: Vec::new(),
            settled: 0,
            queue_operations: 0,
            give_up_at: u64::MAX,
        }
    }

    /// The bytes that its state may take.
    pub fn memory(&self) -> usize {
        self.limit
    }

    pub fn restart(&mut self, direction: Direction) {
        self.direction = direction;
        self.blocks.drain(..).for_each(|block| _ = self.numbers.remove(&block.leaf));
        self.costs.clear();
        self.marks.clear();
        self.queue.clear();
        self.copies.clear();
        self.countdown = u32::MAX;
    }

    /// Runs `work`, in which at most `budget` vertices are settled. `None` if it used them up.
    pub fn with_budget<T>(&mut self, budget: u64, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.give_up_at = self.settled.saturating_add(budget);
        let done = work(self);
        (self.settled < std::mem::replace(&mut self.give_up_at, u64::MAX)).then_some(done)
    }

    /// Lets the search begin at a vertex, which it costs `cost` to reach.
    pub fn begin_at(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        potential: &mut impl Potential,
        vertex: Vertex,
        cost: u64,
    ) -> Result<()> {
        let slot = self.slot(reader, graph, vertex)?;
        self.reach(reader, potential, slot, cost, Mark::by(AT_START, 0))
    }

    /// No vertex still to be settled has a lower bound. It is [`NO_WAY`] if none is left.
    pub fn least_bound(&self) -> u64 {
        let queued = self.queue.peek().map_or(NO_WAY, |&Reverse(entry)| (entry >> 64) as u64);
        self.copies.last().map_or(queued, |&(_, bound)| bound.min(queued))
    }

    /// Orders what waits by another potential, which prunes nothing. The costs stay.
    pub fn rekey(&mut self, reader: &mut Reader, potential: &mut impl Potential) -> Result<()> {
        let mut entries = std::mem::take(&mut self.queue).into_vec();
        entries.retain(|entry| {
            self.label(Slot(entry.0 as u32)).is_ok_and(|label| self.marks[label].waits)
        });
        for Reverse(entry) in &mut entries {
            let slot = Slot(*entry as u32);
            let bound = self.costs[self.label(slot)?]
                .saturating_add(potential.at(reader, self.vertex(slot))?);
            *entry = u128::from(bound) << 64 | u128::from(*entry as u64);
        }
        self.queue = entries.into();
        self.copies.iter_mut().for_each(|copy| copy.1 = 0);
        Ok(())
    }

    /// The least cost at which a vertex has been reached so far, or [`NO_WAY`].
    #[inline]
    pub fn cost_of(&self, vertex: Vertex) -> u64 {
        let block = self.numbers.get(&vertex.leaf).map(|&number| &self.blocks[number as usize]);
        let block = block.filter(|block| vertex.index < block.vertices);
        block.map_or(NO_WAY, |block| self.costs[block.first_label + usize::from(vertex.index)])
    }

    /// Settles the next vertex. Each copy of a boundary vertex is returned in its turn.
    #[inline]
    pub fn next(
        &mut self,
        reader: &mut Reader,
        weights: &mut impl Weights,
        potential: &mut impl Potential,
    ) -> Result<Option<Settled>> {
        let is_copy = !self.copies.is_empty();
        let Some((slot, bound)) = self.copies.pop().or_else(|| self.pop()) else { return Ok(None) };
        let (block, index) = (self.blocks[slot.block() as usize], slot.vertex());
        let cost = self.costs[block.first_label + usize::from(index)];
        let StoredWeights { graph, metric } = weights.stored();
        let leaf = graph.leaf(reader, block.leaf)?;
        if !block.is_entered {
            self.blocks[slot.block() as usize].is_entered = true;
            metric.hint_weights(reader, &leaf);
            weights.prefetch(reader, block.leaf, leaf.arcs())?;
        }
        if !is_copy && usize::from(index) < leaf.boundary() {
            self.settle_copies(reader, weights.stored().graph, slot, bound)?;
        }
        let forward = self.direction == Direction::Forward;
        let settled = Settled { vertex: Vertex { leaf: block.leaf, index }, cost, bound };
        if leaf.has_turns() {
            self.relax_with_turns(reader, weights, potential, &leaf, slot, cost)?;
            return Ok(Some(settled));
        }
        let (mut arcs, far) = match forward {
            true => (leaf.out_arcs(index), leaf.heads()),
            false => (0..leaf.arcs() as u8, leaf.tails()),
        };
        if !arcs.is_empty() {
            let stored = weights.stored().metric.weights_of(
                reader,
                &leaf,
                arcs.start.into()..arcs.end.into(),
            )?;
            let mut inward = leaf.in_arcs(index);
            while let Some(arc) = if forward { arcs.next() } else { inward.next() } {
                let weight = weights.cost(
                    reader,
                    ArcRef { leaf: block.leaf, index: arc },
                    stored.get(arc),
                    cost,
                )?;
                self.reach(
                    reader,
                    potential,
                    Slot::new(slot.block(), far[usize::from(arc)]),
                    cost.saturating_add(weight),
                    Mark::by(arc, index),
                )?;
            }
        }
        Ok(Some(settled))
    }

    #[inline(never)]
    fn relax_with_turns(
        &mut self,
        reader: &mut Reader,
        weights: &mut impl Weights,
        potential: &mut impl Potential,
        leaf: &Leaf,
        slot: Slot,
        cost: u64,
    ) -> Result<()> {
        let (Vertex { leaf: number, index }, direction) = (self.vertex(slot), self.direction);
        let stored = weights.stored().metric.weights(reader, leaf)?;
        let mut relax = |way: Transition, far: u8| {
            let weight =
                weights.transition_cost(reader, (number, &stored), way, direction, cost)?;
            let (far, mark) = (Slot::new(slot.block(), far), Mark::by(way.arc, index));
            self.reach(reader, potential, far, cost.saturating_add(weight), mark)
        };
        match direction {
            Direction::Forward => (leaf.transitions_from(index))
                .try_for_each(|way| relax(way, leaf.heads()[usize::from(way.arc)])),
            Direction::Backward => (leaf.in_arcs(index).flat_map(|arc| leaf.transitions_onto(arc)))
                .try_for_each(|way| relax(way, way.from)),
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<(Slot, u64)> {
        while self.settled < self.give_up_at {
            let Reverse(entry) = self.queue.pop()?;
            let (bound, slot) = ((entry >> 64) as u64, Slot(entry as u32));
            self.queue_operations += 1;
            let label = self.blocks[slot.block() as usize].first_label + usize::from(slot.vertex());
            if std::mem::take(&mut self.marks[label].waits) {
                self.settled += 1;
                return Some((slot, bound));
            }
        }
        None
    }

    #[inline]
    fn label(&self, slot: Slot) -> Result<usize> {
        let block = &self.blocks[slot.block() as usize];
        if slot.vertex() >= block.vertices {
            return Err(Error::damaged("an arc or a link leads to no vertex"));
        }
        Ok(block.first_label + usize::from(slot.vertex()))
    }

    #[inline(always)]
    fn reach(
        &mut self,
        reader: &mut Reader,
        potential: &mut impl Potential,
        slot: Slot,
        cost: u64,
        mark: Mark,
    ) -> Result<()> {
        let label = self.label(slot)?;
        if cost < self.costs[label] {
            let estimate = potential.at(reader, self.vertex(slot))?;
            let bound = cost.saturating_add(estimate);
            (self.costs[label], self.marks[label]) =
                (cost, Mark { waits: bound <= LARGEST_COST, ..mark });
            if bound <= LARGEST_COST {
                self.countdown = self.countdown.wrapping_sub(1);
                self.queue_operations += 1;
                self.queue.push(Reverse(
                    u128::from(bound) << 64 | u128::from(self.countdown) << 32 | u128::from(slot.0),
                ));
            } else if estimate != NO_WAY {
                return Err(cost_overflow());
            }
        }
        Ok(())
    }

    #[inline]
    fn vertex(&self, slot: Slot) -> Vertex {
        Vertex { leaf: self.blocks[slot.block() as usize].leaf, index: slot.vertex() }
    }

    fn slot(&mut self, reader: &mut Reader, graph: &Graph, vertex: Vertex) -> Result<Slot> {
        if let Some(&block) = self.numbers.get(&vertex.leaf) {
            return Ok(Slot::new(block, vertex.index));
        }
        let bytes = self.costs.len() * (size_of::<u64>() + size_of::<Mark>())
            + self.blocks.len() * 48
            + self.queue.len() * 16;
        if bytes > self.limit || self.blocks.len() == MOST_BLOCKS {
            let cause = format!("the search needs more than {} bytes of state", self.limit);
            return Err(Error::limit(cause).advise(
                "raise the limit with {}, or use the method `auto`",
                [Term::Option("search_memory")],
            ));
        }
        let leaf = graph.leaf(reader, vertex.leaf)?;
        graph.hint_arcs(reader, vertex.leaf, &leaf);
        let (vertices, first_label) = (leaf.vertices(), self.costs.len());
        self.numbers.insert(vertex.leaf, self.blocks.len() as u32);
        self.blocks.push(Block {
            leaf: vertex.leaf,
            vertices: vertices as u8,
            is_entered: false,
            first_label,
        });
        self.costs.resize(first_label + vertices, NO_WAY);
        self.marks.resize(first_label + vertices, Mark::by(AT_START, 0));
        Ok(Slot::new(self.blocks.len() as u32 - 1, vertex.index))
    }

    fn leaf(&self, reader: &mut Reader, graph: &Graph, slot: Slot) -> Result<Leaf> {
        graph.leaf(reader, self.blocks[slot.block() as usize].leaf)
    }

    /// Visits the other copies of a boundary vertex, until `visit` returns true.
    fn ring(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        start: Slot,
        mut visit: impl FnMut(&mut Self, Slot, usize) -> bool,
    ) -> Result<Slot> {
        let mut slot = start;
        for _ in 0..graph.record.leaves {
            let leaf = self.leaf(reader, graph, slot)?;
            let next = graph.next_copy(reader, &leaf, slot.vertex())?;
            slot = self.slot(reader, graph, next)?;
            if slot == start || visit(self, slot, self.label(slot)?) {
                return Ok(slot);
            }
        }
        Err(Error::damaged("a vertex's links do not close"))
    }

    fn settle_copies(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        slot: Slot,
        bound: u64,
    ) -> Result<()> {
        let cost = self.costs[self.label(slot)?];
        let settle = |search: &mut Self, copy: Slot, label: usize| {
            if cost <= search.costs[label] {
                (search.costs[label], search.marks[label]) = (cost, Mark::by(BY_LINK, 0));
                search.copies.push((copy, bound));
            }
            false
        };
        self.ring(reader, graph, slot, settle).map(drop)
    }

    /// Replaces `path` by the way between the search's start and a vertex that it has settled, in
    /// the direction of travel.
    pub fn trace(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        end: Vertex,
        path: &mut Path,
    ) -> Result<()> {
        let (mut slot, mut arcs) = (self.slot(reader, graph, end)?, Vec::new());
        for hops in 0.. {
            let mark = self.marks[self.label(slot)?];
            match mark.arc {
                _ if hops > self.costs.len() => {
                    return Err(Error::damaged("a path goes round in circles"));
                }
                AT_START => break,
                BY_LINK => {
                    let cost = self.costs[self.label(slot)?];
                    slot = self.ring(reader, graph, slot, |search, _, label| {
                        search.marks[label].arc != BY_LINK && search.costs[label] <= cost
                    })?;
                }
                arc => {
                    let parent = Slot::new(slot.block(), mark.parent);
                    arcs.push((
                        if self.direction == Direction::Forward { parent } else { slot },
                        arc,
                    ));
                    slot = parent;
                }
            }
        }
        let mut ends = [end, self.vertex(slot)];
        if self.direction == Direction::Forward {
            arcs.reverse();
            ends.reverse();
        }
        path.restart(&graph.leaf(reader, ends[0].leaf)?, ends[0]);
        path.last = ends[1];
        arcs.into_iter().try_for_each(|(slot, arc)| {
            path.push(&self.leaf(reader, graph, slot)?, self.vertex(slot).leaf, slot.vertex(), arc)
        })
    }
}
