//! One A* towards several candidates at once, where the tree gives only lower bounds.
//!
//! The potential is the least, over the *targets*, of the distance to one plus its surcharge. The
//! surcharges make near targets and far ones come up together, so one field serves them all. When
//! a place outside the targets may be next, more are taken and the same search goes on.

use super::errand::{Arrival, Errand, Fare};
use super::expansion::{Expansion, Potential};
use super::ranking::{Candidates, Ranked};
use super::set::PlaceRef;
use crate::error::Result;
use crate::graph::{NO_WAY, Vertex, scale_bound};
use crate::store::Reader;
use crate::tree::{Basin, Tables};

/// The potential of a vertex that is not to be settled. It is above every real cost, and finite so
/// that the vertex stays in the queue for a later round.
const BARRED: u64 = 1 << 62;

/// Beyond those wanted, candidates become targets while they are at most this part further.
const MARGIN: u64 = 8;

/// True costs are taken to exceed their bounds by this part.
const SLACK: u64 = 16;

#[derive(Clone, Copy)]
struct Target {
    /// In the tables, which is not yet scaled to a bound.
    distance: u64,
    place: PlaceRef,
    surcharge: u64,
}

pub(crate) struct Pursuit {
    basin: Basin,
    /// From the nearest on, so the surcharges fall. Those before `first` have been given.
    targets: Vec<Target>,
    first: usize,
    /// How many places the caller still expects to take.
    wanted: usize,
    /// The most targets that the next round adds beyond those.
    spare: usize,
    ends: Vec<(Vertex, u64)>,
    arrivals: Vec<Arrival>,
    /// How often targets were chosen, over all pursuits.
    pub rounds: u64,
}

struct Slope<'a, C> {
    basin: &'a mut Basin,
    tables: Tables<'a>,
    ratio: f64,
    candidates: &'a mut C,
}

impl<C: Candidates> Potential for Slope<'_, C> {
    #[inline(always)]
    fn at(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<u64> {
        if !self.candidates.allows(reader, vertex)? {
            return Ok(BARRED);
        }
        Ok(scale_bound(self.basin.distance(reader, self.tables, vertex)?.min(BARRED), self.ratio))
    }
}

impl Pursuit {
    pub fn new() -> Self {
        let (targets, ends, arrivals) = Default::default();
        Self {
            basin: Basin::new(),
            targets,
            first: 0,
            wanted: 0,
            spare: 0,
            ends,
            arrivals,
            rounds: 0,
        }
    }

    /// Begins, or begins again with other tables. The caller expects to take `wanted` places.
    pub fn start(&mut self, wanted: usize) {
        self.targets.clear();
        (self.first, self.wanted, self.spare) = (0, wanted, wanted.saturating_add(8));
    }

    /// The nearest place that is left, unless it is further than `limit`. No arc may cost less than
    /// the rule's least ratio times its weight in `tables`.
    pub fn next<F: Fare, C: Candidates>(
        &mut self,
        errand: &mut Errand<'_, F>,
        (expansion, candidates): (&mut Expansion, &mut C),
        tables: Tables<'_>,
        limit: u64,
    ) -> Result<Option<Ranked>> {
        let ratio = errand.rule.least_ratio;
        loop {
            while self.targets.get(self.first).is_some_and(|next| expansion.has_given(next.place)) {
                self.first += 1;
            }
            let best = expansion.best().filter(|best| best.0 <= limit);
            let cost = best.map_or(limit.saturating_add(1), |best| best.0);
            let outside = match expansion.front {
                NO_WAY => None,
                _ => candidates.peek(errand, tables, NO_WAY)?,
            };
            let outside = outside.map_or(NO_WAY, |next| scale_bound(next.0, ratio));
            // Once the front is here, no target can be reached for less than `proven`.
            let proven = cost.min(outside);
            let goal = match self.targets.get(self.first) {
                Some(next) if scale_bound(next.distance, ratio) < proven => {
                    proven.saturating_add(next.surcharge).min(BARRED)
                }
                _ => 0,
            };
            if expansion.front < goal {
                let slope = &mut Slope { basin: &mut self.basin, tables, ratio, candidates };
                expansion.advance(errand, slope, goal)?;
            } else if outside < cost {
                self.take_targets(errand, (expansion, candidates), tables, limit)?;
            } else {
                if let Some((_, place)) = best {
                    expansion.give(place);
                    candidates.found(errand, place)?;
                    self.wanted = self.wanted.saturating_sub(1);
                }
                return Ok(best);
            }
        }
    }

    /// Adds at least one candidate to the targets, and turns the search towards them.
    fn take_targets<F: Fare, C: Candidates>(
        &mut self,
        errand: &mut Errand<'_, F>,
        (expansion, candidates): (&mut Expansion, &mut C),
        tables: Tables<'_>,
        limit: u64,
    ) -> Result<()> {
        self.rounds += 1;
        let ratio = errand.rule.least_ratio;
        if self.wanted == 0 {
            self.wanted = self.first.max(1);
        }
        self.targets.retain(|target| !expansion.has_given(target.place));
        let needed = self.wanted.max(self.targets.len() + 1);
        let mut reach = if ratio == 1.0 { limit } else { NO_WAY };
        while self.targets.len() < needed.saturating_add(self.spare)
            && let Some((distance, place)) = candidates.peek(errand, tables, reach)?
        {
            candidates.pop();
            candidates.admit(errand.reader, place)?;
            if !expansion.has_given(place) {
                self.targets.push(Target { distance, place, surcharge: 0 });
            }
            if self.targets.len() == needed {
                reach = reach.min(distance.saturating_add(distance / MARGIN));
            }
        }
        (self.first, self.spare) = (0, self.spare.max(self.targets.len().saturating_mul(3)));
        self.targets.sort_unstable_by_key(|target| target.distance);

        // A scaled potential would scale the surcharges too, so it has none.
        let furthest = self.targets.iter().take(self.wanted).next_back().filter(|_| ratio == 1.0);
        let level = furthest.map_or(0, |target| target.distance);
        self.ends.clear();
        for target in &mut self.targets {
            let nearer = level.saturating_sub(target.distance);
            target.surcharge = nearer.saturating_add(nearer / SLACK);
            self.arrivals.clear();
            let entry = errand.set.entry(errand.reader, target.place)?;
            errand.add_arrivals(&[entry], &mut self.arrivals)?;
            for arrival in &self.arrivals {
                let vertex = Vertex { leaf: target.place.leaf, index: arrival.vertex };
                self.ends.push((vertex, errand.least(arrival)?.saturating_add(target.surcharge)));
            }
        }
        self.basin.drain_to(errand.reader, tables, &self.ends)?;
        expansion.steer(errand, &mut Slope { basin: &mut self.basin, tables, ratio, candidates })
    }
}
