//! Tables: the cost from every source to every target.

mod costs;
mod fill;
mod stops;

use std::fmt;
use std::ops::Range;

pub use self::costs::CostTable;
use self::fill::{Filler, Plan};
use self::stops::Stops;
use super::options::BatchOptions;
use crate::error::{Error, Result};
use crate::graph::{Direction, NO_WAY, Place, Time, When};
use crate::query::{Ask, Query, Router};

/// About the most cells in a band: 32 MiB of them.
const BAND_CELLS: usize = 1 << 22;

/// How many sources a band has for each thread, where each needs searches of its own.
const SEARCHED_ROWS: usize = 8;

/// A table that is worked out a band of rows at a time. It ends after an error.
pub struct TableBands<'a> {
    query: &'a mut Query,
    job: Job,
    next: usize,
}

struct Job {
    sources: Stops,
    targets: Stops,
    filler: Filler,
}

impl Query {
    /// The cost from every source to every target, on several threads.
    ///
    /// It fails if a place is not on the network, or if the cells, of 8 bytes each, pass the
    /// [search memory](crate::QueryOptions::search_memory).
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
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
        self.ask(|router| {
            let limit = router.memory_limit();
            if sources.len().saturating_mul(targets.len()).saturating_mul(8) > limit {
                return Err(Error::limit(format!(
                    "a table of {} by {} takes more than {limit} bytes; work it out in bands, or raise the search memory",
                    sources.len(),
                    targets.len()
                )));
            }
            Job::new(router, sources, targets, options)?.band(router, 0..sources.len())
        })
    }

    /// The same table in bands of at most 32 MiB, or of one row, however many sources there are.
    /// Every place is located before this returns.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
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
        let job = self.ask(|router| Job::new(router, sources, targets, options))?;
        Ok(TableBands { query: self, job, next: 0 })
    }
}

impl TableBands<'_> {
    /// Gives sources times of departure of their own. There is an entry for each source, and
    /// `None` leaves one to the query's [clock](Query::set_when).
    pub fn departing(mut self, times: &[Option<Time>]) -> Result<Self> {
        let Job { sources, targets, filler } = &mut self.job;
        if times.len() != sources.own.len() {
            let (times, sources) = (times.len(), sources.own.len());
            return Err(Error::input(format!(
                "there are {times} departures for {sources} sources"
            )));
        }
        if times.iter().any(Option::is_some) {
            self.query.ask(|router| {
                let usual = router.clock;
                let clock = |time: &Option<Time>| {
                    router.set_clock(time.map(When::Depart))?;
                    Ok(std::mem::replace(&mut router.clock, usual).map(Box::new))
                };
                sources.set_clocks(&times.iter().map(clock).collect::<Result<Vec<_>>>()?);
                filler.plan = Plan::searching(router, targets.own.len());
                Ok(())
            })?;
        }
        Ok(self)
    }
}

impl Iterator for TableBands<'_> {
    type Item = Result<CostTable>;

    fn next(&mut self) -> Option<Self::Item> {
        let Job { sources, targets, filler } = &self.job;
        let mut rows = (BAND_CELLS / targets.own.len().max(1)).max(1);
        if filler.plan != Plan::Sweep {
            rows = rows.min(SEARCHED_ROWS * filler.threads);
        }
        let rows = self.next..sources.own.len().min(self.next + rows);
        let band = (!rows.is_empty())
            .then(|| self.query.ask(|router| self.job.band(router, rows.clone())))?;
        self.next = if band.is_ok() { rows.end } else { sources.own.len() };
        Some(band)
    }
}

impl fmt::Debug for TableBands<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableBands").field("next", &self.next).finish_non_exhaustive()
    }
}

impl Job {
    fn new(
        router: &mut Router,
        sources: &[Place],
        targets: &[Place],
        options: &BatchOptions,
    ) -> Result<Self> {
        options.check()?;
        // The sources may yet be given times of their own.
        router.method().admit(Ask::Routes, router.clock.is_some() || router.method().is_tdfp())?;
        options.check_sharing(router.method())?;
        if options.paths {
            return Err(Error::unsupported("a table has only costs; ask a batch for routes"));
        }
        let threads = options.thread_count();
        Ok(Self {
            sources: Stops::locate(router, threads, sources, Direction::Forward)?,
            targets: Stops::locate(router, threads, targets, Direction::Backward)?,
            filler: Filler { plan: Plan::choose(router, sources.len(), targets.len())?, threads },
        })
    }

    fn band(&self, router: &mut Router, rows: Range<usize>) -> Result<CostTable> {
        let width = self.targets.own.len();
        let own = [self.sources.own(rows.clone()), self.targets.own(0..width)];
        let moved = [self.sources.moved(rows.clone()), self.targets.moved(0..width)];
        let mut cells = self.filler.fill(router, &own[0], &own[1])?;

        // Where there is no route, a coordinate on an island moves to the mainland: first the
        // source, then the target, then both. That is what a single route does.
        for (sources, targets) in
            [(&moved[0], &own[1]), (&own[0], &moved[1]), (&moved[0], &moved[1])]
        {
            let at = || {
                let starts = sources.iter().map(|source| (source.number - rows.start) * width);
                starts.flat_map(|start| targets.iter().map(move |target| start + target.number))
            };
            if at().any(|at| cells[at] == NO_WAY) {
                for (at, cost) in at().zip(self.filler.fill(router, sources, targets)?) {
                    if cells[at] == NO_WAY {
                        cells[at] = cost;
                    }
                }
            }
        }
        let decimals = router.metric().record.decimals;
        Ok(CostTable { sources: rows, targets: width, decimals, cells })
    }
}
