//! Costs that change with the time of day.

use std::sync::Arc;

use super::arc_costs::ArcCosts;
use super::guide::Guide;
use super::rule::Rule;
use crate::error::{Error, Result};
use crate::graph::{
    Curve, Direction, Ends, Graph, Metric, NO_WAY, Part, Step, Time, Timetable, Traffic, WEEK, When,
};
use crate::store::Reader;

/// A whole number of weeks in every unit that traffic allows. Longer times are taken modulo this,
/// so that no sum of them wraps.
const WHOLE_WEEKS: u64 = WEEK as u64 * 1_000_000_000;

/// The time at which a search begins, and the way in which it runs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    /// In the metric's units, from a Monday's midnight.
    pub at: i64,
    /// Forward from a departure, or backward from an arrival.
    pub direction: Direction,
    /// The same moment, in the form in which it was asked for.
    pub time: Time,
}

impl Clock {
    /// Fails if the metric has no traffic, or the time cannot be placed in it.
    pub fn new(metric: &Metric, when: When) -> Result<Self> {
        let traffic = traffic_of(metric)?;
        let (time, direction) = match when {
            When::Depart(time) => (time, Direction::Forward),
            When::Arrive(time) => (time, Direction::Backward),
        };
        let nanos = time.within(traffic.period(), traffic.record.time_zone.as_deref())?;
        Ok(Self { at: (nanos / (1_000_000_000 / traffic.second)) as i64, direction, time })
    }

    /// The time, as [`Self::at`], when the search has come so far.
    #[inline]
    pub fn reading(&self, so_far: u64) -> i64 {
        let gone = if so_far < WHOLE_WEEKS { so_far } else { so_far % WHOLE_WEEKS } as i64;
        if self.direction == Direction::Forward { self.at + gone } else { self.at - gone }
    }

    /// The clock of a search that begins where this one has come so far.
    #[must_use]
    pub fn after(&self, metric: &Metric, so_far: u64) -> Self {
        let time = match self.direction {
            Direction::Forward => self.time.plus(metric.cost(so_far)),
            Direction::Backward => self.time.minus(metric.cost(so_far)),
        };
        let period = metric.traffic.as_ref().map_or(1, |it| u64::from(it.period()) * it.second);
        Self { at: self.reading(so_far).rem_euclid(period as i64), time, ..*self }
    }
}

pub(crate) fn traffic_of(metric: &Metric) -> Result<&Arc<Traffic>> {
    metric.traffic.as_ref().ok_or_else(|| {
        Error::unsupported(format!(
            "the metric {:?} has no traffic, so the time of day means nothing to it; add some with `wayfile traffic load`",
            metric.name
        ))
    })
}

/// Which of an arc's times is its cost.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Timing {
    /// The one when the search gets there. Against the clock, an arc costs the time from the latest
    /// start that reaches its head in time.
    At(Clock),
    /// The least of all: the lower-bound graph.
    Least,
    /// The greatest of all: the upper-bound graph.
    Greatest,
}

/// Guides a search by travel times under a rule. It has no potential.
///
/// Leaving later never arrives earlier, so Dijkstra's algorithm is exact with these costs.
pub(crate) struct Timed<'a> {
    pub timing: Timing,
    graph: &'a Graph,
    rule: &'a Rule,
    costs: &'a mut ArcCosts,
    times: Timetable<'a>,
}

impl<'a> Timed<'a> {
    /// Fails if the rule's metric has no traffic.
    pub fn new(
        graph: &'a Graph,
        rule: &'a Rule,
        costs: &'a mut ArcCosts,
        timing: Timing,
    ) -> Result<Self> {
        Ok(Self { timing, graph, rule, costs, times: Timetable::new(traffic_of(&rule.metric)?) })
    }

    /// The quickest way between two ends that stays on one edge and reaches no node, with its time.
    pub fn direct(&mut self, reader: &mut Reader, ends: &Ends) -> Result<Option<(u64, Part)>> {
        if ends.direct.is_none() {
            return Ok(None);
        }
        let (leaf, mut best) = (ends.source.leaf, None);
        let costs = self.rule.costs(reader, self.graph, leaf)?;
        for part in ends.stretches() {
            let time = self.part_cost(reader, (leaf, part), costs.cost_of(part)?, 0)?;
            if time < best.map_or(NO_WAY, |(least, _)| least) {
                best = Some((time, part));
            }
        }
        Ok(best)
    }

    /// Takes some steps, from `so_far` on. Tells `note` when each ends, and returns when the last does.
    pub fn follow(
        &mut self,
        reader: &mut Reader,
        steps: &[Step],
        mut so_far: u64,
        mut note: impl FnMut(u64),
    ) -> Result<u64> {
        for steps in steps.chunk_by(|a, b| a.leaf == b.leaf) {
            let leaf = self.graph.leaf(reader, steps[0].leaf)?;
            let weights = self.rule.metric.weights(reader, &leaf)?;
            for &step in steps {
                leaf.ends(step.arc)?;
                let time = self.cost(reader, step, weights.get(step.arc), so_far)?;
                so_far = so_far.saturating_add(time);
                note(so_far);
            }
        }
        Ok(so_far)
    }

    /// The time for a `share` of an arc, whose least time for that share is `least`.
    #[inline(always)]
    fn time(
        &mut self,
        reader: &mut Reader,
        curve: &Curve,
        (least, share): (u64, impl Fn(u64) -> u64),
        so_far: u64,
    ) -> Result<u64> {
        let excess = match self.timing {
            Timing::At(clock) if clock.direction == Direction::Forward => {
                share(self.times.excess(reader, curve, clock.reading(so_far))?)
            }
            Timing::At(clock) => {
                let latest = clock.reading(so_far.saturating_add(least));
                self.head_start(reader, curve, latest, share)?
            }
            Timing::Least => 0,
            Timing::Greatest => share(self.times.greatest_excess(reader, curve)?),
        };
        Ok(least.saturating_add(excess))
    }

    /// The least time before `latest` at which the excess is no more than that time.
    fn head_start(
        &mut self,
        reader: &mut Reader,
        curve: &Curve,
        latest: i64,
        share: impl Fn(u64) -> u64,
    ) -> Result<u64> {
        // The answer lies in this range. Where the excess changes slowly, the excess at one guess
        // is a far better next guess; where that does not end it soon, halving does.
        let (mut low, mut high) = (0, share(self.times.greatest_excess(reader, curve)?));
        let (mut guess, mut round) = (0, 0);
        while low < high {
            let excess = share(self.times.excess(reader, curve, latest - guess as i64)?);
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

impl Guide for Timed<'_> {
    #[inline]
    fn enter(&mut self, reader: &mut Reader, leaf: u32, arcs: usize) -> Result<()> {
        self.times.hint(reader, leaf, arcs)
    }

    #[inline(always)]
    fn cost(&mut self, reader: &mut Reader, step: Step, weight: u64, so_far: u64) -> Result<u64> {
        let weight = self.costs.get(reader, self.graph, self.rule, step, weight)?;
        match self.times.curve(reader, step)? {
            Some(curve) if weight != NO_WAY => {
                self.time(reader, &curve, (curve.least(weight), |excess| excess), so_far)
            }
            _ => Ok(weight),
        }
    }

    /// Part of an arc takes its share of the arc's time, as that is when the part is entered.
    fn part_cost(
        &mut self,
        reader: &mut Reader,
        (leaf, part): (u32, Part),
        weight: u64,
        so_far: u64,
    ) -> Result<u64> {
        let Some(curve) = self.times.curve(reader, Step { leaf, arc: part.arc })? else {
            return Ok(weight);
        };
        let share = |units: f64| (units * (part.to - part.from)).round();
        let least = Curve { lift: share(curve.lift as f64) as i64, ..curve }.least(weight);
        self.time(reader, &curve, (least, |excess| share(excess as f64) as u64), so_far)
    }
}
