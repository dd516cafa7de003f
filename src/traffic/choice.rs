//! Choosing the windows of the day for which lower bounds are worth their space.
//!
//! A window is a set of slots, and its metric has each arc's least time within them. Its *level* is
//! the sum of those times over a sample of the arcs. A stretch of a trip gets the highest window
//! that covers it, so the choice makes the sum of those levels, over all stretches, as high as it can.

use super::function::Function;
use crate::graph::DAY;

/// The seconds in a slot.
pub(super) const SLOT: u32 = 900;

const SLOTS_PER_DAY: usize = (DAY / SLOT) as usize;

/// The most slots in a row that a window is made from.
const LONGEST: usize = 64;

/// A slot joins a window if that costs no more than this share of the window's level.
const NEGLIGIBLE: f32 = 0.005;

/// The least excess of some profiles in each slot.
pub(super) struct Sample {
    slots: Vec<Vec<f32>>,
    /// For each slot, the sum of the excesses in its middle.
    pub levels: Vec<f32>,
}

/// A possible window: one run of slots, repeated on some days.
struct Candidate {
    days: &'static [usize],
    start: usize,
    length: usize,
    level: f32,
}

impl Sample {
    pub fn new(period: u32) -> Self {
        let slots = (period / SLOT) as usize;
        Self { slots: vec![Vec::new(); slots], levels: vec![0.0; slots] }
    }

    pub fn add(&mut self, excess: &Function) {
        for ((start, slot), level) in
            (0..).step_by(SLOT as usize).zip(&mut self.slots).zip(&mut self.levels)
        {
            slot.push(excess.least_within(start..start + SLOT) as f32);
            *level += excess.at(start + SLOT / 2) as f32;
        }
    }

    /// Lowers `least` to a slot's excesses, and returns their new sum.
    fn lower(&self, least: &mut [f32], slot: usize) -> f32 {
        let excesses = &self.slots[slot % self.slots.len()];
        least.iter_mut().zip(excesses).for_each(|(least, &excess)| *least = least.min(excess));
        least.iter().sum()
    }

    fn unbounded(&self) -> Vec<f32> {
        vec![f32::INFINITY; self.slots[0].len()]
    }

    fn candidates(&self) -> Vec<Candidate> {
        let weekly = self.slots.len() > SLOTS_PER_DAY;
        let groups: &[&[usize]] = if weekly { &[&[0, 1, 2, 3, 4], &[5, 6]] } else { &[&[0]] };
        let mut candidates = Vec::<Candidate>::new();
        for (&days, start) in
            groups.iter().flat_map(|days| (0..SLOTS_PER_DAY).map(move |start| (days, start)))
        {
            let (mut least, mut last) = (self.unbounded(), f32::INFINITY);
            for length in 1..=LONGEST {
                let slots = days.iter().map(|day| day * SLOTS_PER_DAY + start + length - 1);
                let level = slots.fold(0.0, |_, slot| self.lower(&mut least, slot));
                if level == 0.0 {
                    break;
                }
                // A longer window of the same level is better, and long ones need not be finely spaced.
                if level == last || (length > 16 && length % 4 != 1) {
                    candidates.pop();
                }
                candidates.push(Candidate { days, start, length, level });
                last = level;
            }
        }
        candidates
    }

    /// At most `count` windows for trips of up to `longest` slots, from the highest level down.
    /// Each says whether it has each slot.
    pub fn windows(&self, count: usize, longest: usize) -> Vec<Vec<bool>> {
        let (slots, candidates) = (self.slots.len(), self.candidates());
        let lengths = [12, 6, 3].map(|parts| longest.div_ceil(parts).clamp(1, LONGEST / 2));
        let best_beside = |chosen: &[&Candidate]| {
            let mut levels = vec![[0.0_f32; 3]; slots];
            for window in chosen {
                window.for_each_stretch(lengths, slots, |start, kind| {
                    levels[start][kind] = levels[start][kind].max(window.level);
                });
            }
            let gain = |window: &Candidate| {
                let mut gain = 0.0;
                window.for_each_stretch(lengths, slots, |start, kind| {
                    gain += (window.level - levels[start][kind]).max(0.0);
                });
                gain
            };
            let gains = candidates.iter().map(|window| (gain(window), window));
            gains.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > 0.0).map(|best| best.1)
        };
        let mut chosen = Vec::new();
        // Once all are chosen, each in its turn gives way to the best beside the others.
        for _ in 0..2 * count {
            if chosen.len() == count {
                chosen.remove(0);
            }
            let Some(best) = best_beside(&chosen) else { break };
            chosen.push(best);
        }
        chosen.sort_by(|a, b| b.level.total_cmp(&a.level));
        chosen.into_iter().map(|window| self.widened(window)).collect()
    }

    /// A candidate's slots, and all others that hardly lower its level.
    fn widened(&self, window: &Candidate) -> Vec<bool> {
        let (mut has, mut least) = (vec![false; self.slots.len()], self.unbounded());
        for day in window.days {
            for slot in (day * SLOTS_PER_DAY + window.start..).take(window.length) {
                has[slot % self.slots.len()] = true;
                self.lower(&mut least, slot);
            }
        }
        for (slot, has) in has.iter_mut().enumerate() {
            let mut lowered = least.clone();
            if self.lower(&mut lowered, slot) >= window.level * (1.0 - NEGLIGIBLE) {
                (*has, least) = (true, lowered);
            }
        }
        has
    }
}

impl Candidate {
    /// Visits the first slot and the index in `lengths` of each stretch that it covers.
    #[inline]
    fn for_each_stretch(
        &self,
        lengths: [usize; 3],
        slots: usize,
        mut visit: impl FnMut(usize, usize),
    ) {
        for first in self.days.iter().map(|day| day * SLOTS_PER_DAY + self.start) {
            for (kind, length) in lengths.into_iter().enumerate() {
                for start in first..(first + self.length + 1).saturating_sub(length) {
                    visit(if start < slots { start } else { start - slots }, kind);
                }
            }
        }
    }
}
