//! Spreading labels against the arcs, a leaf at a time.
//!
//! It corrects labels and settles none, so it can start from cells that are already half right.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::labels::{Label, Labelling};
use super::records::{Mask, malformed};
use crate::error::Result;
use crate::graph::{NO_WAY, check_cost};

/// What is spread.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Growth {
    /// All places at once by greatest costs, each keeping what it reaches first.
    Owners,
    /// One place by least costs, as far as it stays under the ceilings.
    Loose(u32),
}

pub(super) struct Flood {
    growth: Growth,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// The labelled leaves in which a loose cell has trial costs.
    pub reached: Vec<usize>,
}

impl Flood {
    pub fn new(growth: Growth) -> Self {
        Self { growth, queue: BinaryHeap::new(), reached: Vec::new() }
    }

    /// Gives a vertex a label if that is better than the one it has. Returns whether it was.
    #[inline(always)]
    fn offer(
        &mut self,
        labelling: &mut Labelling<'_>,
        number: usize,
        vertex: u8,
        label: Label,
    ) -> Result<bool> {
        let labels = &mut labelling.leaves[number];
        let count = labels.owners.len();
        let owner = labels.owners.get_mut(usize::from(vertex)).ok_or_else(malformed)?;
        if label.0 == NO_WAY {
            return Ok(false);
        }
        if self.growth == Growth::Owners {
            let is_better = Labelling::beats(&labelling.places, label, *owner);
            *owner = if is_better { label } else { *owner };
            return Ok(is_better);
        }
        if Labelling::beats(&labelling.places, *owner, label) {
            return Ok(false);
        }
        if labels.trial.is_empty() {
            labels.trial.resize(count, NO_WAY);
            self.reached.push(number);
        }
        let trial = &mut labels.trial[usize::from(vertex)];
        Ok(label.0 < std::mem::replace(trial, label.0.min(*trial)))
    }

    /// Has a vertex pass on its label, which is at about `cost`.
    pub fn wake(&mut self, labelling: &mut Labelling<'_>, number: usize, vertex: u8, cost: u64) {
        labelling.leaves[number].active.add(vertex);
        self.queue.push(Reverse((cost, number)));
    }

    /// Starts from a place.
    pub fn seed(&mut self, labelling: &mut Labelling<'_>, place: u32) -> Result<()> {
        let known = &labelling.places[place as usize];
        let Some(ways) = known.ways.clone().filter(|_| !known.is_shadowed) else { return Ok(()) };
        let number = labelling.labels(known.site.leaf)?;
        for way in ways {
            let cost = way.costs[usize::from(self.growth == Growth::Owners)];
            if self.offer(labelling, number, way.tail, (cost, place))? {
                self.wake(labelling, number, way.tail, cost);
            }
        }
        Ok(())
    }

    pub fn run(&mut self, labelling: &mut Labelling<'_>) -> Result<()> {
        let bound = usize::from(self.growth == Growth::Owners);
        while let Some(Reverse((_, number))) = self.queue.pop() {
            let mut active = std::mem::take(&mut labelling.leaves[number].active);
            if active == Mask::default() {
                continue;
            }
            let (roads, mut changed) =
                (labelling.roads(labelling.leaves[number].leaf)?, Mask::default());
            // Bellman-Ford inside the leaf: each round relaxes the vertices that the last improved.
            while active != Mask::default() {
                let mut round = std::mem::take(&mut active);
                changed = changed.or(round);
                while let Some(head) = round.pop() {
                    let (cost, place) = self.label(labelling, number, head);
                    check_cost(cost)?;
                    let [first, end] =
                        [0, 1].map(|next| roads.firsts[usize::from(head) + next].into());
                    for arc in &roads.arcs[first..end] {
                        let label = (cost.saturating_add(arc.costs[bound]), place);
                        if self.offer(labelling, number, arc.tail, label)? {
                            active.add(arc.tail);
                        }
                    }
                }
            }
            // The next copy passes it on round the ring.
            for (vertex, copy) in (0..=u8::MAX).zip(&roads.links).filter(|link| changed.has(link.0))
            {
                let (label, other) =
                    (self.label(labelling, number, vertex), labelling.labels(copy.leaf)?);
                if self.offer(labelling, other, copy.index, label)? {
                    self.wake(labelling, other, copy.index, label.0);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn label(&self, labelling: &Labelling<'_>, number: usize, vertex: u8) -> Label {
        let labels = &labelling.leaves[number];
        match self.growth {
            Growth::Owners => labels.owners[usize::from(vertex)],
            Growth::Loose(place) => (labels.trial[usize::from(vertex)], place),
        }
    }
}
