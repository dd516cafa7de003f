//! The weights that a query's searches see: a metric under its constraints and through its traffic.

use super::arc_costs::ArcCosts;
use super::clock::{Clock, Transition};
use super::constrained::ConstrainedMetric;
use super::weights::{StoredWeights, Weights};
use crate::error::Result;
use crate::graph::{
    ArcRef, Curve, Direction, Endpoint, Ends, Graph, NO_WAY, Part, PathArc, Timetable,
};
use crate::store::Reader;

/// The seconds from one snapshot to the next, as in Demiryurek's dissertation.
const SNAPSHOT_SECONDS: u64 = 300;

/// Which of an arc's travel times is its cost.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Timing {
    /// The one when the search gets there. Against the clock, an arc costs the time from the latest
    /// start that reaches its head in time.
    At(Clock),
    /// The one at the last full five minutes before that, as in a time-expanded network.
    Snapshots(Clock),
    /// The least of all: the lower-bound graph.
    Least,
    /// The greatest of all: the upper-bound graph.
    Greatest,
}

/// Leaving later never arrives earlier (the FIFO property), so Dijkstra's algorithm is exact on
/// these weights, with every timing but [`Timing::Snapshots`].
pub(crate) struct QueryWeights<'a> {
    pub graph: &'a Graph,
    pub constrained: &'a ConstrainedMetric,
    /// `None` if the constrained metric changes no weight.
    cache: Option<&'a mut ArcCosts>,
    /// `None` for static costs.
    traffic: Option<Profiles<'a>>,
}

/// A metric's travel-time profiles, as one search reads them.
struct Profiles<'a> {
    timetable: Timetable<'a>,
    timing: Timing,
    /// In the metric's units.
    snapshot_interval: i64,
}

impl<'a> QueryWeights<'a> {
    /// The costs are static without a `timing`, or if the metric has no traffic.
    #[inline]
    pub fn new(
        graph: &'a Graph,
        constrained: &'a ConstrainedMetric,
        cache: &'a mut ArcCosts,
        timing: Option<Timing>,
    ) -> Self {
        let traffic =
            timing.zip(constrained.metric.traffic.as_ref()).map(|(timing, traffic)| Profiles {
                timetable: Timetable::new(traffic),
                timing,
                snapshot_interval: (SNAPSHOT_SECONDS * traffic.second) as i64,
            });
        Self {
            graph,
            constrained,
            cache: (!constrained.is_plain()).then(|| cache.of(constrained)),
            traffic,
        }
    }

    /// Runs `work` on the lower-bound graph.
    #[inline]
    pub fn at_least_times<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let own = self.traffic.as_mut().map(|it| std::mem::replace(&mut it.timing, Timing::Least));
        let done = work(self);
        if let (Some(traffic), Some(own)) = (&mut self.traffic, own) {
            traffic.timing = own;
        }
        done
    }

    /// The least that part of an arc can cost at any time, given its cost `weight` without traffic.
    #[inline]
    pub fn least_part_cost(
        &mut self,
        reader: &mut Reader,
        leaf: u32,
        part: Part,
        weight: u64,
    ) -> Result<u64> {
        if self.traffic.is_none() {
            return Ok(weight);
        }
        self.at_least_times(|weights| weights.part_cost(reader, leaf, part, weight, 0))
    }

    /// An endpoint whose access arcs cost the least that they can at any time.
    pub fn least_endpoint(&mut self, reader: &mut Reader, endpoint: &Endpoint) -> Result<Endpoint> {
        let mut endpoint = endpoint.clone();
        for access in &mut endpoint.accesses {
            if let Some(part) = access.part {
                access.cost = self.least_part_cost(reader, endpoint.leaf, part, access.cost)?;
            }
        }
        Ok(endpoint)
    }

    /// The turn takes its own time, before the part is entered.
    fn part_cost_after_turn(
        &mut self,
        reader: &mut Reader,
        number: u32,
        mut part: Part,
        weight: u64,
        so_far: u64,
    ) -> Result<u64> {
        let (leaf, turn) = (self.graph.leaf(reader, number)?, part.turn.take());
        let Some(turn) =
            turn.filter(|&turn| usize::from(turn) < leaf.weights() && weight != NO_WAY)
        else {
            return Ok(NO_WAY);
        };
        let index = usize::from(turn);
        let stored = self.constrained.metric.weights_of(reader, &leaf, index..index + 1)?.at(index);
        let turn = self.turn_cost(reader, number, turn, stored)?;
        let is_against_clock = self.traffic.as_ref().is_some_and(
            |it| matches!(it.timing, Timing::At(clock) if clock.direction == Direction::Backward),
        );
        let so_far = if is_against_clock { so_far } else { so_far.saturating_add(turn) };
        let time = self.part_cost(reader, number, part, weight.saturating_sub(turn), so_far)?;
        Ok(time.saturating_add(turn))
    }

    /// The cheapest way between two ends that stays on one edge and reaches no node, with its cost.
    #[inline]
    pub fn direct(&mut self, reader: &mut Reader, ends: &Ends) -> Result<Option<(u64, Part)>> {
        if self.traffic.is_none() || ends.direct.is_none() {
            return Ok(ends.direct);
        }
        let (leaf, mut best) = (ends.source.leaf, None);
        let costs = self.constrained.costs(reader, self.graph, leaf)?;
        for part in ends.stretches() {
            let time = self.part_cost(reader, leaf, part, costs.cost_of(part)?, 0)?;
            if time < best.map_or(NO_WAY, |(least, _)| least) {
                best = Some((time, part));
            }
        }
        Ok(best)
    }

    /// Takes some arcs in the order of a search in `direction`, from `so_far` on.
    /// Tells `note` when each ends, and returns when the last does.
    pub fn follow(
        &mut self,
        reader: &mut Reader,
        arcs: &[PathArc],
        direction: Direction,
        mut so_far: u64,
        mut note: impl FnMut(u64),
    ) -> Result<u64> {
        for arcs in arcs.chunk_by(|a, b| a.leaf == b.leaf) {
            let leaf = self.graph.leaf(reader, arcs[0].leaf)?;
            let weights = self.constrained.metric.weights(reader, &leaf)?;
            for &arc in arcs {
                let way = leaf.transition(arc.from, arc.index)?;
                let time =
                    self.transition_cost(reader, (arc.leaf, &weights), way, direction, so_far)?;
                so_far = so_far.saturating_add(time);
                note(so_far);
            }
        }
        Ok(so_far)
    }
}

impl Profiles<'_> {
    /// The time for a `share` of an arc, whose least time for that share is `least`.
    #[inline(always)]
    fn time(
        &mut self,
        reader: &mut Reader,
        curve: &Curve,
        least: u64,
        share: impl Fn(u64) -> u64,
        so_far: u64,
    ) -> Result<u64> {
        let excess = match &self.timing {
            Timing::At(clock) if clock.direction == Direction::Forward => {
                self.excess(reader, curve, clock.reading(so_far), clock.transition, share)?
            }
            Timing::At(clock) => {
                let latest = clock.reading(so_far.saturating_add(least));
                self.head_start(reader, curve, latest, clock.transition, share)?
            }
            Timing::Snapshots(clock) => {
                let now = clock.reading(so_far);
                let taken_at = now - now.rem_euclid(self.snapshot_interval);
                self.excess(reader, curve, taken_at, clock.transition, share)?
            }
            Timing::Least => 0,
            Timing::Greatest => share(self.timetable.greatest_excess(reader, curve)?),
        };
        Ok(least.saturating_add(excess))
    }

    /// A `share` of a profile's excess for whoever enters `at` a clock's reading.
    ///
    /// A profile may drop as the clocks change. Nobody then arrives later than by waiting for the
    /// change, which keeps the arc FIFO.
    #[inline(always)]
    fn excess(
        &mut self,
        reader: &mut Reader,
        curve: &Curve,
        at: i64,
        transition: Transition,
        share: impl Fn(u64) -> u64,
    ) -> Result<u64> {
        let is_before = at < transition.at;
        let shift = if is_before { transition.before } else { transition.after };
        let excess = share(self.timetable.excess(reader, curve, at + shift)?);
        let wait = transition.at.abs_diff(at);
        if !is_before || excess <= wait {
            return Ok(excess);
        }
        let later =
            share(self.timetable.excess(reader, curve, transition.at + transition.after)?);
        Ok(excess.min(later.saturating_add(wait)))
    }

    /// Inverts a profile: the least `t` such that entering at `latest - t` meets an excess of at
    /// most `t`.
    fn head_start(
        &mut self,
        reader: &mut Reader,
        curve: &Curve,
        latest: i64,
        transition: Transition,
        share: impl Fn(u64) -> u64,
    ) -> Result<u64> {
        // The answer lies in this range. Fixed-point iteration finds it at once where the excess
        // changes slowly, and bisection takes over where that does not converge.
        let (mut low, mut high) = (0, share(self.timetable.greatest_excess(reader, curve)?));
        let (mut guess, mut round) = (0, 0);
        while low < high {
            let excess = self.excess(reader, curve, latest - guess as i64, transition, &share)?;
            if excess <= guess {
                high = guess
            } else {
                low = guess + 1
            }
            round += 1;
            guess = if round < 6 { excess } else { low.midpoint(high) };
            guess = guess.min(high.saturating_sub(1)).max(low);
        }
        Ok(high)
    }
}

impl Weights for QueryWeights<'_> {
    #[inline]
    fn stored(&self) -> StoredWeights<'_> {
        StoredWeights { graph: self.graph, metric: &self.constrained.metric }
    }

    #[inline]
    fn prefetch(&mut self, reader: &mut Reader, leaf: u32, arcs: usize) -> Result<()> {
        self.traffic.as_mut().map_or(Ok(()), |traffic| traffic.timetable.hint(reader, leaf, arcs))
    }

    #[inline(always)]
    fn cost(&mut self, reader: &mut Reader, arc: ArcRef, weight: u64, so_far: u64) -> Result<u64> {
        let weight = match &mut self.cache {
            Some(cache) => cache.get(
                reader,
                self.graph,
                self.constrained,
                arc.leaf,
                arc.index.into(),
                weight,
            )?,
            None => weight,
        };
        let Some(traffic) = &mut self.traffic else { return Ok(weight) };
        match traffic.timetable.curve(reader, arc)? {
            Some(curve) if weight != NO_WAY => {
                traffic.time(reader, &curve, curve.least(weight), |excess| excess, so_far)
            }
            _ => Ok(weight),
        }
    }

    #[inline]
    fn turn_cost(&mut self, reader: &mut Reader, leaf: u32, turn: u16, weight: u64) -> Result<u64> {
        let Some(cache) = &mut self.cache else { return Ok(weight) };
        cache.get(reader, self.graph, self.constrained, leaf, turn.into(), weight)
    }

    /// Part of an arc takes its share of the arc's time, as that is when the part is entered.
    #[inline]
    fn part_cost(
        &mut self,
        reader: &mut Reader,
        leaf: u32,
        part: Part,
        weight: u64,
        so_far: u64,
    ) -> Result<u64> {
        if part.turn.is_some() && self.traffic.is_some() {
            return self.part_cost_after_turn(reader, leaf, part, weight, so_far);
        }
        let Some(traffic) = &mut self.traffic else { return Ok(weight) };
        let Some(curve) = traffic.timetable.curve(reader, ArcRef { leaf, index: part.arc })? else {
            return Ok(weight);
        };
        let share = |units: f64| (units * (part.to - part.from)).round();
        let least = Curve { lift: share(curve.lift as f64) as i64, ..curve }.least(weight);
        traffic.time(reader, &curve, least, |excess| share(excess as f64) as u64, so_far)
    }
}
