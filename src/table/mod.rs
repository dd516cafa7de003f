//! Tables: the cost from every source to every target.

mod costs;
mod fill;
mod job;
mod measures;
mod snaps;
mod stops;
mod timed;

use std::fmt;

pub use self::costs::CostTable;
use self::fill::Plan;
use self::job::Job;
use self::timed::TimedRows;
use crate::batch::BatchOptions;
use crate::error::{Error, Result};
use crate::graph::{Place, Time};
use crate::parallel;
use crate::query::Query;

/// About the most cells in a band: 32 MiB of them.
const BAND_CELLS: usize = 1 << 22;

/// How many sources a band has for each thread, where each needs searches of its own.
const SEARCHED_ROWS: usize = 8;

/// A table that is worked out a band of rows at a time. It ends after an error.
pub struct TableBands<'a> {
    query: &'a mut Query,
    job: Job,
    /// Only where the time decides which roads are open.
    timed: Option<TimedRows>,
    next: usize,
}

impl Query {
    /// The cost from every source to every target, on several threads.
    ///
    /// It fails if a place is not on the network, or if the cells, of 8 bytes for each value, pass the
    /// [search memory](crate::QueryOptions::search_memory).
    ///
    /// ```
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// let places = ["farm".into(), "station".into()];
    /// let table = query.table(&places, &places, &wayfile::BatchOptions::new())?;
    /// assert_eq!((table.get(0, 1), table.get(1, 0)), (Some(90.into()), Some(190.into())));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn table(
        &mut self,
        sources: &[Place],
        targets: &[Place],
        options: &BatchOptions,
    ) -> Result<CostTable> {
        self.ask(|context, costs| {
            let limit = costs.options.memory_limit();
            let bytes = 8 * (1 + costs.measures.len());
if sources.len().saturating_mul(targets.len()).saturating_mul(bytes) > limit {
                return Err(Error::limit(format!(
                    "a table of {} by {} takes more than {limit} bytes; work it out in bands, or raise the search memory",
                    sources.len(),
                    targets.len()
                )));
            }
            Job::new(context, costs, sources, targets, options)?.band(context, costs, 0, |_| sources.len())
        })
    }

    /// A [`table`](Self::table) in bands of at most 32 MiB, or of one row, however many sources there are.
    /// Every place is located before this returns.
    ///
    /// ```
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// let places = ["farm".into(), "station".into()];
    /// for band in query.table_bands(&places, &places, &wayfile::BatchOptions::new())? {
    ///     let band = band?;
    ///     band.sources().for_each(|source| println!("{:?}", Vec::from_iter(band.row(source))));
    /// }
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn table_bands(
        &mut self,
        sources: &[Place],
        targets: &[Place],
        options: &BatchOptions,
    ) -> Result<TableBands<'_>> {
        let (job, timed) = self.ask(|context, costs| {
            let timed =
                costs.graph().has_timed_conditions().then(|| TimedRows::new(sources, targets));
            Ok((Job::new(context, costs, sources, targets, options)?, timed))
        })?;
        Ok(TableBands { query: self, job, timed, next: 0 })
    }
}

impl TableBands<'_> {
    /// Gives sources times of departure of their own. There is an entry for each source, and
    /// `None` leaves one to the query's [clock](Query::set_when).
    pub fn departing(mut self, times: &[Option<Time>]) -> Result<Self> {
        let sources = &self.job.sources;
        if times.len() != sources.len() {
            let (times, sources) = (times.len(), sources.len());
            return Err(Error::input(format!(
                "there are {times} departures for {sources} sources"
            )));
        }
        if times.iter().any(Option::is_some) {
            self.query.ask(|_, costs| self.job.depart(costs, times))?;
            self.timed.iter_mut().for_each(|timed| timed.times = times.to_vec());
        }
        Ok(self)
    }
}

impl Iterator for TableBands<'_> {
    type Item = Result<CostTable>;

    fn next(&mut self) -> Option<Self::Item> {
        let (job, first) = (&self.job, self.next);
        let height = |plan: Plan<'_>| {
            let fitting = (BAND_CELLS / job.values / job.targets.len().max(1)).max(1);
            match plan {
                Plan::Sweep(_) => fitting,
                _ => fitting.min(SEARCHED_ROWS * parallel::threads()),
            }
        };
        let timed = self.timed.as_ref().filter(|timed| !timed.times.is_empty());
        let band = (first < job.sources.len()).then(|| {
            self.query.ask(|context, costs| match timed {
                Some(timed) => {
                    let plan = job.plan(context, costs)?;
                    let rows = first..job.sources.len().min(first + height(plan));
                    timed.band(context, costs, rows, &job.options)
                }
                None => job.band(context, costs, first, height),
            })
        })?;
        self.next = band.as_ref().map_or(job.sources.len(), |band| band.sources.end);
        Some(band)
    }
}

impl fmt::Debug for TableBands<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableBands").field("next", &self.next).finish_non_exhaustive()
    }
}
