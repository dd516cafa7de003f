//! The time of day during a search.

use std::sync::Arc;

use crate::error::{Error, Result, Term};
use crate::graph::{Direction, Metric, Time, Traffic, WEEK, When};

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
    /// The moment, in the form in which it was asked for.
    pub time: Time,
    pub transition: Transition,
}

/// The first change of daylight saving time that a search would meet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    /// As [`Clock::at`], which takes no notice of it.
    pub at: i64,
    /// What to add to a [reading](Clock::reading) for the time on the network's clocks.
    pub before: i64,
    pub after: i64,
}

impl Transition {
    const NEVER: Self = Self { at: i64::MAX, before: 0, after: 0 };
}

impl Clock {
    /// Fails if the metric has no traffic, or the time cannot be placed in it.
    pub fn new(metric: &Metric, when: When) -> Result<Self> {
        let traffic = traffic_of(metric)?;
        let (time, direction) = match when {
            When::Depart(time) => (time, Direction::Forward),
            When::Arrive(time) => (time, Direction::Backward),
        };
        let (name, unit) = (traffic.record.time_zone.as_deref(), 1_000_000_000 / traffic.second);
        let (time, zone) = time.placed(name)?;
        let at = (time.within(traffic.period(), name)? / unit) as i64;
        let transition = zone.and_then(|zone| {
            let (now, units) = (time.instant(zone)?, |nanos: i128| nanos.div_euclid(unit.into()));
            let (then, shift) = zone.transition(now, direction)?;
            let (wait, shift) = (i32::try_from((then - now) / 1_000_000_000), units(shift) as i64);
            let [before, after] =
                if direction == Direction::Forward { [0, shift] } else { [-shift, 0] };
            wait.is_ok().then(|| Transition {
                at: at + (units(then) - units(now)) as i64,
                before,
                after,
            })
        });
        Ok(Self { at, direction, time, transition: transition.unwrap_or(Transition::NEVER) })
    }

    /// How far the search comes before the clocks change.
    pub fn steady_for(&self) -> u64 {
        self.transition.at.abs_diff(self.at)
    }

    /// The time, as [`Self::at`], when the search has come so far.
    #[inline]
    pub fn reading(&self, so_far: u64) -> i64 {
        let gone = if so_far < WHOLE_WEEKS { so_far } else { so_far % WHOLE_WEEKS } as i64;
        if self.direction == Direction::Forward { self.at + gone } else { self.at - gone }
    }

    /// The clock of a search that begins where this one has come so far, and runs in `direction`.
    pub fn after(&self, metric: &Metric, so_far: u64, direction: Direction) -> Result<Self> {
        let time = match self.direction {
            Direction::Forward => self.time.plus(metric.cost(so_far)),
            Direction::Backward => self.time.minus(metric.cost(so_far)),
        };
        let is_forward = direction == Direction::Forward;
        Self::new(metric, if is_forward { When::Depart(time) } else { When::Arrive(time) })
    }
}

pub(crate) fn traffic_of(metric: &Metric) -> Result<&Arc<Traffic>> {
    metric.traffic.as_ref().ok_or_else(|| {
        Error::unsupported(format!(
            "the metric {:?} has no traffic, so the time of day means nothing to it",
            metric.name
        ))
        .advise("add some with {}", [Term::operation("traffic load")])
    })
}
