//! One A* towards several candidates at once, where the tree gives only lower bounds.
//!
//! The potential is the least, over the *targets*, of the distance to one plus its surcharge. The
//! surcharges make near targets and far ones come up together, so one potential serves them all. When
//! a place outside the targets may be next, more are taken and the same search goes on.

use super::candidates::Candidates;
use super::context::NearestContext;
use super::expansion::{Expansion, Outcome};
use crate::error::Result;
use crate::graph::{NO_WAY, Vertex, cost_overflow, scale_bound};
use crate::places::{Arrival, PlaceRef};
use crate::search::Potential;
use crate::store::Reader;
use crate::tree::{MultiTargetPotential, Tables};

/// The potential of a vertex that is not to be settled. It is finite, so that the vertex stays in
/// the queue for a later round.
const BARRED: u64 = 1 << 62;

/// Beyond those wanted, candidates become targets while they are at most this part further.
const MARGIN: u64 = 8;

/// Tables whose distances bound a query's costs from below.
#[derive(Clone, Copy)]
pub(super) struct LowerBounds<'a> {
    pub tables: Tables<'a>,
    /// A path costs at least this share of its distance, less `slack`.
    pub ratio: f64,
    pub slack: u64,
    /// That holds for paths that cost no more than this.
    pub horizon: u64,
}

impl LowerBounds<'_> {
    #[inline(always)]
    fn bound(&self, distance: u64) -> u64 {
        scale_bound(distance, self.ratio).saturating_sub(self.slack)
    }
}

#[derive(Clone, Copy)]
struct Target {
    distance: u64,
    place: PlaceRef,
    surcharge: u64,
}

pub(super) struct MultiTargetSearch {
    potential: MultiTargetPotential,
    /// From the nearest on, so the surcharges fall. Those before `first` have been given.
    targets: Vec<Target>,
    first: usize,
    /// The most targets that the next round takes beyond those wanted.
    spare: usize,
    ends: Vec<(Vertex, u64)>,
    arrivals: Vec<Arrival>,
    /// How often a search was turned towards new targets, in all.
    pub rounds: u64,
}

struct TargetPotential<'a> {
    potential: &'a mut MultiTargetPotential,
    bounds: LowerBounds<'a>,
    candidates: &'a mut Candidates,
}

impl Potential for TargetPotential<'_> {
    #[inline(always)]
    fn at(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<u64> {
        if !self.candidates.allows(reader, vertex)? {
            return Ok(BARRED);
        }
        let distance = self.potential.distance(reader, self.bounds.tables, vertex)?;
        Ok(self.bounds.bound(distance.min(BARRED)))
    }
}

fn with_margin(distance: u64) -> u64 {
    distance.saturating_add(distance / MARGIN)
}

impl MultiTargetSearch {
    pub fn new() -> Self {
        let (targets, ends, arrivals) = Default::default();
        Self {
            potential: MultiTargetPotential::new(),
            targets,
            first: 0,
            spare: 0,
            ends,
            arrivals,
            rounds: 0,
        }
    }

    /// Begins, or begins again with other bounds.
    pub fn restart(&mut self) {
        self.targets.clear();
        (self.first, self.spare) = (0, 0);
    }

    /// The nearest place that is left, unless it is further than `limit`.
    ///
    /// The cheapest place that the search has hit is the answer once three things cannot beat it:
    /// the targets, by the search's front; the candidates that are not targets yet, by their lower
    /// bounds; and trips beyond the horizon, for which the bounds do not hold.
    pub fn next(
        &mut self,
        context: &mut NearestContext<'_>,
        expansion: &mut Expansion,
        candidates: &mut Candidates,
        bounds: LowerBounds<'_>,
        limit: u64,
    ) -> Result<Outcome> {
        let beyond = bounds.horizon.saturating_add(1);
        // Only cells bar vertices. Without them, a bound of `BARRED` or more belongs to a real path.
        let greatest_goal = if candidates.uses_cells { BARRED } else { NO_WAY };
        loop {
            while self.targets.get(self.first).is_some_and(|next| expansion.has_given(next.place)) {
                self.first += 1;
            }
            let best = expansion.best().filter(|best| best.0 <= limit);
            let cost = best.map_or(limit.saturating_add(1), |best| best.0);
            let outside = candidates.peek(context, bounds.tables, NO_WAY)?;
            let outside = outside.map_or(NO_WAY, |next| bounds.bound(next.0));
            let target = self.targets.get(self.first);
            // Once the front is at the goal, no target can be reached for less than `proven`.
            let proven = cost.min(outside).min(beyond);
            let goal = (target.filter(|next| bounds.bound(next.distance) < proven))
                .map_or(0, |next| proven.saturating_add(next.surcharge).min(greatest_goal));
            if expansion.front < goal {
                // A target may still be nearer.
                let towards_targets =
                    &mut TargetPotential { potential: &mut self.potential, bounds, candidates };
                expansion.advance(context, towards_targets, goal)?;
            } else if cost == proven
                || expansion.front == NO_WAY
                || (target.is_none() && outside == NO_WAY)
            {
                // Nothing can be nearer, or nothing is left.
                if let Some((_, place)) = best {
                    expansion.give(place);
                    candidates.found(context, place)?;
                }
                return Ok(Outcome::Found(best));
            } else if outside == proven {
                // A candidate that is no target may be nearer.
                let level = self.take_targets(context, expansion, candidates, bounds, limit)?;
                // With cells, the real bounds must stay well below those of barred vertices.
                let furthest = self.targets.last().map_or(0, |target| target.distance);
                if candidates.uses_cells && furthest >= BARRED / 2 {
                    return Err(cost_overflow());
                }
                let expected = bounds.bound(with_margin(level)).min(limit);
                if expected > bounds.horizon {
                    return Ok(Outcome::Outgrown(expected));
                }
                self.aim(context, bounds, level)?;
                expansion.steer(
                    context,
                    &mut TargetPotential { potential: &mut self.potential, bounds, candidates },
                )?;
            } else {
                // The next place lies beyond the horizon.
                return Ok(Outcome::Outgrown(with_margin(beyond)));
            }
        }
    }

    /// Takes at least one more candidate. Returns the distance of the last target that is wanted.
    fn take_targets(
        &mut self,
        context: &mut NearestContext<'_>,
        expansion: &Expansion,
        candidates: &mut Candidates,
        bounds: LowerBounds<'_>,
        limit: u64,
    ) -> Result<u64> {
        self.targets.retain(|target| !expansion.has_given(target.place));
        let wanted = expansion.still_wanted();
        let needed = wanted.max(self.targets.len() + 1);
        let most = needed.saturating_add(self.spare.max(wanted)).saturating_add(8);
        let mut reach =
            if bounds.ratio == 1.0 { limit.saturating_add(bounds.slack) } else { NO_WAY };
        while self.targets.len() < most
            && let Some((distance, place)) = candidates.peek(context, bounds.tables, reach)?
        {
            candidates.pop();
            if !expansion.has_given(place) {
                self.targets.push(Target { distance, place, surcharge: 0 });
            }
            if self.targets.len() == needed {
                reach = reach.min(with_margin(distance).saturating_add(bounds.slack));
            }
        }
        (self.first, self.spare) = (0, self.targets.len().saturating_mul(3));
        self.targets.sort_unstable_by_key(|target| target.distance);
        Ok(self.targets.iter().take(wanted).next_back().map_or(0, |target| target.distance))
    }

    /// Makes the potential that of the targets, with those nearer than `level` surcharged up to it.
    fn aim(
        &mut self,
        context: &mut NearestContext<'_>,
        bounds: LowerBounds<'_>,
        level: u64,
    ) -> Result<()> {
        self.rounds += 1;
        self.ends.clear();
        for target in &mut self.targets {
            // A scaled potential would scale the surcharges too, so it has none.
            target.surcharge =
                if bounds.ratio == 1.0 { level.saturating_sub(target.distance) } else { 0 };
            self.arrivals.clear();
            let entry = context.set.entry(context.reader, target.place)?;
            context.add_arrivals(&[entry], &mut self.arrivals)?;
            for arrival in &self.arrivals {
                let vertex = Vertex { leaf: target.place.leaf, index: arrival.vertex };
                self.ends.push((vertex, context.least(arrival)?.saturating_add(target.surcharge)));
            }
        }
        self.potential.set_targets(context.reader, bounds.tables, &self.ends)
    }
}
