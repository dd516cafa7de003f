//! The costs of the baseline `time-expanded`.

use super::errand::Fare;
use crate::error::Result;
use crate::graph::{Graph, Part, Step};
use crate::search::{ArcCosts, Clock, Guide, Rule, Timed, Timing};
use crate::store::Reader;

/// The seconds from one snapshot to the next, as in the dissertation.
const INTERVAL: u64 = 300;

/// Gives each arc its time in the last snapshot before it is reached. The snapshots are read from
/// the profiles, and not stored.
pub(crate) struct Snapshots<'a> {
    /// By the clock of the snapshot before the departure.
    timed: Timed<'a>,
    /// How long after that the departure is, and how long a snapshot lasts.
    lag: u64,
    interval: u64,
}

impl<'a> Snapshots<'a> {
    pub fn new(
        graph: &'a Graph,
        rule: &'a Rule,
        costs: &'a mut ArcCosts,
        clock: Clock,
    ) -> Result<Self> {
        let interval = INTERVAL * rule.metric.traffic.as_ref().map_or(1, |traffic| traffic.second);
        let lag = clock.at.rem_euclid(interval as i64);
        let timing = Timing::At(Clock { at: clock.at - lag, ..clock });
        Ok(Self { timed: Timed::new(graph, rule, costs, timing)?, lag: lag as u64, interval })
    }

    fn last(&self, so_far: u64) -> u64 {
        so_far.saturating_add(self.lag) / self.interval * self.interval
    }
}

impl Guide for Snapshots<'_> {
    #[inline]
    fn enter(&mut self, reader: &mut Reader, leaf: u32, arcs: usize) -> Result<()> {
        self.timed.enter(reader, leaf, arcs)
    }

    #[inline]
    fn cost(&mut self, reader: &mut Reader, step: Step, weight: u64, so_far: u64) -> Result<u64> {
        self.timed.cost(reader, step, weight, self.last(so_far))
    }

    fn part_cost(
        &mut self,
        reader: &mut Reader,
        part: (u32, Part),
        weight: u64,
        so_far: u64,
    ) -> Result<u64> {
        self.timed.part_cost(reader, part, weight, self.last(so_far))
    }
}

impl Fare for Snapshots<'_> {}
