//! Spreading labels against the arcs, a leaf at a time.
//!
//! It corrects labels and settles none, so it can start from cells that are already half right.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::records::{Mask, malformed};
use super::sheet::{Label, Sheets};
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
    /// The sheets in which a loose cell has trial costs.
    pub wetted: Vec<usize>,
}

impl Flood {
    pub fn new(growth: Growth) -> Self {
        Self { growth, queue: BinaryHeap::new(), wetted: Vec::new() }
    }

    /// Gives a vertex a label if that is better than the one it has. Returns whether it was.
    #[inline(always)]
    fn offer(
        &mut self,
        sheets: &mut Sheets<'_>,
        number: usize,
        vertex: u8,
        label: Label,
    ) -> Result<bool> {
        let sheet = &mut sheets.sheets[number];
        let count = sheet.owners.len();
        let owner = sheet.owners.get_mut(usize::from(vertex)).ok_or_else(malformed)?;
        if label.0 == NO_WAY {
            return Ok(false);
        }
        if self.growth == Growth::Owners {
            let is_better = Sheets::beats(&sheets.places, label, *owner);
            *owner = if is_better { label } else { *owner };
            return Ok(is_better);
        }
        if Sheets::beats(&sheets.places, *owner, label) {
            return Ok(false);
        }
        if sheet.trial.is_empty() {
            sheet.trial.resize(count, NO_WAY);
            self.wetted.push(number);
        }
        let trial = &mut sheet.trial[usize::from(vertex)];
        Ok(label.0 < std::mem::replace(trial, label.0.min(*trial)))
    }

    /// Has a vertex pass on its label, which is at about `cost`.
    pub fn wake(&mut self, sheets: &mut Sheets<'_>, number: usize, vertex: u8, cost: u64) {
        sheets.sheets[number].active.add(vertex);
        self.queue.push(Reverse((cost, number)));
    }

    /// Starts from a place.
    pub fn seed(&mut self, sheets: &mut Sheets<'_>, place: u32) -> Result<()> {
        let known = &sheets.places[place as usize];
        let Some(ways) = known.ways.clone().filter(|_| !known.is_shadowed) else { return Ok(()) };
        let number = sheets.sheet(known.site.leaf)?;
        for way in ways {
            let cost = way.costs[usize::from(self.growth == Growth::Owners)];
            if self.offer(sheets, number, way.tail, (cost, place))? {
                self.wake(sheets, number, way.tail, cost);
            }
        }
        Ok(())
    }

    pub fn run(&mut self, sheets: &mut Sheets<'_>) -> Result<()> {
        let bound = usize::from(self.growth == Growth::Owners);
        while let Some(Reverse((_, number))) = self.queue.pop() {
            let mut active = std::mem::take(&mut sheets.sheets[number].active);
            if active == Mask::default() {
                continue;
            }
            let (roads, mut changed) = (sheets.roads(sheets.sheets[number].leaf)?, Mask::default());
            // In rounds, as Bellman and Ford go.
            while active != Mask::default() {
                let mut round = std::mem::take(&mut active);
                changed = changed.or(round);
                while let Some(head) = round.pop() {
                    let (cost, place) = self.label(sheets, number, head);
                    check_cost(cost)?;
                    let [first, end] =
                        [0, 1].map(|next| roads.firsts[usize::from(head) + next].into());
                    for arc in &roads.arcs[first..end] {
                        let label = (cost.saturating_add(arc.costs[bound]), place);
                        if self.offer(sheets, number, arc.tail, label)? {
                            active.add(arc.tail);
                        }
                    }
                }
            }
            // The next copy passes it on round the ring.
            for (vertex, copy) in (0..=u8::MAX).zip(&roads.links).filter(|link| changed.has(link.0))
            {
                let (label, other) = (self.label(sheets, number, vertex), sheets.sheet(copy.leaf)?);
                if self.offer(sheets, other, copy.index, label)? {
                    self.wake(sheets, other, copy.index, label.0);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn label(&self, sheets: &Sheets<'_>, number: usize, vertex: u8) -> Label {
        let sheet = &sheets.sheets[number];
        match self.growth {
            Growth::Owners => sheet.owners[usize::from(vertex)],
            Growth::Loose(place) => (sheet.trial[usize::from(vertex)], place),
        }
    }
}
