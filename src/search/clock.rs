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
            "the metric {:?} has no traffic, so the time of day means nothing to it",
            metric.name
        ))
        .advise("add some with {}", [Term::operation("traffic load")])
    })
}
