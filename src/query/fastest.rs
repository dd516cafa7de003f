//! A route by the clock, by the query's method.

use super::constrained::Prepared;
use super::method::{Ask, Method};
use super::router::Router;
use crate::error::{Error, Result};
use crate::graph::{Anchor, Direction, NO_WAY};
use crate::search::{Clock, Search, Timed, Timing, traffic_of};
use crate::store::Reader;
use crate::traffic::{Labels, Planner, Request, Windows, bidirectional, unidirectional};
use crate::tree::Tables;

/// A metric's lower bounds, and the buffers of the searches that they guide.
pub(super) struct Guidance {
    windows: Windows,
    labels: Option<Labels>,
    planner: Planner,
    pub scout: Search,
    /// The sums of the times found, and of the lower bounds with which those searches began.
    milliseconds: [f64; 2],
}

impl Guidance {
    pub fn counters(&self) -> [(&'static str, u64); 4] {
        [
            ("settled_on_least_times", self.scout.settled),
            ("searches_repeated", self.planner.repeats),
            ("milliseconds_found", self.milliseconds[0] as u64),
            ("milliseconds_bound", self.milliseconds[1] as u64),
        ]
    }
}

fn no_labels(method: Method, metric: &str) -> Error {
    method.refusal(&format!( "needs the distance labels of the metric {metric:?}; build them with `wayfile index DB labels`"
    ))
}

impl Prepared {
    /// The most that a path under these constraints has gained on the windows' bounds.
    pub(super) fn slack_in(
        &self,
        windows: &Windows,
        reader: &mut Reader,
        tables: Tables<'_>,
    ) -> Result<u64> {
        if let Some(&slack) = self.slack.get() {
            return Ok(slack);
        }
        let supposed = windows.drift(reader, tables, &self.rule, self.rule.cheapened_leaves())?;
        Ok(*self.slack.get_or_init(|| windows.record.drift.plus(supposed).down))
    }
}

impl Router {
    /// Fails if the method needs labels that the metric lacks.
    pub(super) fn check_labels(&self) -> Result<()> {
        let (method, metric) = (self.options.method, self.metric());
        if method.is_tdfp() {
            traffic_of(metric)?;
            Labels::open(&self.contents.snapshot, &metric.name)?
                .ok_or_else(|| no_labels(method, &metric.name))?;
        }
        Ok(())
    }

    /// The least time between two anchors, with a clock at either. It need not be found if it is
    /// `limit` or more.
    pub(super) fn fastest(
        &mut self,
        [source, target]: [&Anchor; 2],
        clock: Clock,
        limit: u64,
        with_path: bool,
    ) -> Result<Option<u64>> {
        self.options.method.admit(Ask::Routes, true)?;
        let (tables, rule) = (self.contents.tables(self.metric), &self.prepared.rule);
        let (reader, search, method) = (&mut self.reader, &mut self.search, self.options.method);
        let [start, goal] =
            if clock.direction == Direction::Forward { [source, target] } else { [target, source] };
        let timed = Timed::new(tables.graph, rule, &mut self.arc_costs, Timing::At(clock))?;
        let path = with_path.then_some(&mut self.path);
        let request = &mut Request { tables, timed, clock, start, goal, limit, path };
        if method == Method::Dijkstra {
            return Ok(request.search(reader, search, |_, _| Ok(0))?.0);
        }

        let Guidance { windows, labels, planner, scout, milliseconds } = match &mut self.guidance {
            Some(guidance) => &mut **guidance,
            none => none.insert(Box::new(Guidance {
                windows: Windows::open(&self.contents.snapshot, tables)?,
                labels: Labels::open(&self.contents.snapshot, &tables.metric.name)?,
                planner: Planner::new(),
                scout: Search::new(self.options.memory_limit()),
                milliseconds: [0.0; 2],
            })),
        };
        let slack = self.prepared.slack_in(windows, reader, tables)?;
        let labels =
            || labels.map(|it| (it, slack)).ok_or_else(|| no_labels(method, &tables.metric.name));
        let (found, bound) = match method {
            // A what-if has opened a road that the bounds know nothing of.
            _ if slack == NO_WAY => request.search(reader, search, |_, _| Ok(0)),
            Method::UTdfp => unidirectional(reader, search, request, labels()?),
            Method::BTdfp => bidirectional(reader, [search, scout], request, labels()?),
            _ => planner.route(reader, search, request, (windows, slack, method != Method::Astar)),
        }?;
        for (sum, units) in milliseconds.iter_mut().zip(found.map_or([0; 2], |time| [time, bound]))
        {
            *sum += 1000.0 * tables.metric.cost(units).as_f64();
        }
        Ok(found)
    }
}
