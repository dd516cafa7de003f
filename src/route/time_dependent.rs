//! Fastest paths through traffic, on lower bounds for the time of day.

use super::result::RouteLeg;
use crate::error::{Error, Result};
use crate::graph::{Direction, Ends, Path};
use crate::query::{Context, CostModel, Method, TrafficBounds};
use crate::search::{PathRequest, Search, Weights};
use crate::traffic::{Planner, TimedSearch, bidirectional, unidirectional};
use crate::tree::Tables;

pub(super) struct TimeDependent {
    planner: Planner,
    /// B-TDFP's search from the goal, on the lower-bound graph.
    backward: Search,
    /// The sums of the times found, and of the lower bounds with which those searches began.
    milliseconds_found: f64,
    milliseconds_bound: f64,
}

impl TimeDependent {
    /// Its search may take `memory` bytes.
    pub fn new(memory: usize) -> Self {
        let (planner, backward) = (Planner::default(), Search::new(memory));
        Self { planner, backward, milliseconds_found: 0.0, milliseconds_bound: 0.0 }
    }

    pub fn counters(&self) -> [(&'static str, u64); 5] {
        [
            ("settled", self.backward.settled),
            ("settled_on_least_times", self.backward.settled),
            ("searches_repeated", self.planner.repeats),
            ("milliseconds_found", self.milliseconds_found as u64),
            ("milliseconds_bound", self.milliseconds_bound as u64),
        ]
    }

    /// The least time for a request, whose start has the clock.
    pub fn fastest_path(
        &mut self,
        Context { reader, search, arc_costs, .. }: &mut Context,
        costs: &CostModel<'_>,
        real: Tables<'_>,
        &TrafficBounds { ref windows, slack }: &TrafficBounds,
        request: &mut PathRequest<'_>,
    ) -> Result<Option<u64>> {
        let (method, weights) = (costs.method, costs.weights(arc_costs));
        let timed = &mut TimedSearch { reader, search, weights, request, real, windows, slack };
        let found = match (method.labels(&costs.contents.snapshot, real.metric)?, costs.clock) {
            (Some(labels), _) if method == Method::UTdfp => unidirectional(timed, labels),
            (Some(labels), _) => bidirectional(timed, &mut self.backward, labels),
            (None, Some(clock)) if method == Method::Auto => self.planner.by_windows(timed, clock),
            (None, _) => self.planner.by_least_times(timed),
        }?;
        if let Some(time) = found.time {
            self.milliseconds_found += 1000.0 * real.metric.cost(time).as_f64();
            self.milliseconds_bound += 1000.0 * real.metric.cost(found.first_bound).as_f64();
        }
        Ok(found.time)
    }
}

/// Drives a path by the clock, from the start of the stretch before it to the end of the one after.
pub(super) fn timed_leg(
    Context { reader, arc_costs, .. }: &mut Context,
    costs: &CostModel<'_>,
    Ends { source, target, .. }: &Ends,
    path: Path,
) -> Result<RouteLeg> {
    let (weights, lost) =
        (&mut costs.weights(arc_costs), || Error::damaged("a path does not reach its ends"));
    let head = weights.best_access(reader, source, path.first.index, 0)?.ok_or_else(lost)?;
    let mut times = Vec::with_capacity(path.arcs.len() + 2);
    times.extend(head.part.map(|_| head.cost));
    let so_far = weights
        .follow(reader, &path.arcs, Direction::Forward, head.cost, |time| times.push(time))?;
    let tail = weights.best_access(reader, target, path.last.index, so_far)?.ok_or_else(lost)?;
    let cost = so_far.saturating_add(tail.cost);
    times.extend(tail.part.map(|_| cost));
    Ok(RouteLeg {
        cost,
        head: head.part.map(|part| (source.leaf, part)),
        tail: tail.part.map(|part| (target.leaf, part)),
        path: Some(path),
        times,
        measures: Vec::new(),
    })
}

/// Says when a leg at static costs ends each of its arcs and stretches.
pub(super) fn add_static_times(
    Context { reader, arc_costs, .. }: &mut Context,
    costs: &CostModel<'_>,
    RouteLeg { cost, head, tail, path, times, .. }: &mut RouteLeg,
) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    if let Some((leaf, part)) = *head {
        times.push(costs.constrained().costs(reader, costs.graph(), leaf)?.cost_of(part)?);
    }
    let (weights, so_far) = (&mut costs.weights(arc_costs), times.last().copied().unwrap_or(0));
    weights.follow(reader, &path.arcs, Direction::Forward, so_far, |time| times.push(time))?;
    times.extend(tail.map(|_| *cost));
    Ok(())
}
