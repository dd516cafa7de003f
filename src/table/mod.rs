//! Tables: the cost from every source to every target.

mod costs;
mod fill;
mod measures;
mod stops;

use std::fmt;

pub use self::costs::CostTable;
use self::fill::Plan;
use self::stops::StopList;
use crate::batch::BatchOptions;
use crate::error::{Error, Result};
use crate::graph::{Direction, Metric, NO_WAY, Place, Time, When};
use crate::query::{Context, CostModel, Placement, Query};
use crate::{parallel, route};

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
    sources: StopList,
    targets: StopList,
    options: BatchOptions,
    /// Whether some source has a time of its own.
    has_departures: bool,
    /// How many values a cell has: its cost, and its measures.
    values: usize,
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
        let job = self.ask(|context, costs| Job::new(context, costs, sources, targets, options))?;
        Ok(TableBands { query: self, job, next: 0 })
    }
}

impl TableBands<'_> {
    /// Gives sources times of departure of their own. There is an entry for each source, and
    /// `None` leaves one to the query's [clock](Query::set_when).
    pub fn departing(mut self, times: &[Option<Time>]) -> Result<Self> {
        let Job { sources, has_departures, .. } = &mut self.job;
        if times.len() != sources.len() {
            let (times, sources) = (times.len(), sources.len());
            return Err(Error::input(format!(
                "there are {times} departures for {sources} sources"
            )));
        }
        if times.iter().any(Option::is_some) {
            let clocks = self.query.ask(|_, costs| {
                let clock =
                    |time: Time| costs.at(When::Depart(time)).map(|at| at.clock.map(Box::new));
                times.iter().map(|time| time.map_or(Ok(None), clock)).collect::<Result<Vec<_>>>()
            })?;
            sources.set_clocks(&clocks);
            *has_departures = true;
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
        let band = (first < job.sources.len())
            .then(|| self.query.ask(|context, costs| job.band(context, costs, first, height)))?;
        self.next = band.as_ref().map_or(job.sources.len(), |band| band.sources.end);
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
        context: &mut Context,
        costs: &CostModel<'_>,
        sources: &[Place],
        targets: &[Place],
        options: &BatchOptions,
    ) -> Result<Self> {
        options.check()?;
        // Whether a time is missing shows later, since the sources may yet be given their own.
        route::check_method(costs.method)?;
        options.check_sharing(costs.method)?;
        if options.paths {
            return Err(Error::unsupported("a table has only costs; ask a batch for routes"));
        }
        options.run(costs, || {
            let sources = StopList::locate(context, costs, sources, Direction::Forward)?;
            let targets = StopList::locate(context, costs, targets, Direction::Backward)?;
            let job = Self {
                sources,
                targets,
                options: options.clone(),
                has_departures: false,
                values: 1 + costs.measures.len(),
            };
            job.plan(context, costs).map(|_| job)
        })
    }

    fn plan<'a>(&self, context: &mut Context, costs: &CostModel<'a>) -> Result<Plan<'a>> {
        match self.has_departures {
            true => Ok(Plan::searching(costs, self.targets.len())),
            false => Plan::choose(context, costs, self.sources.len(), self.targets.len()),
        }
    }

    /// The rows from `first` on: as many as `height` gives for the plan, or all that are left.
    fn band(
        &self,
        context: &mut Context,
        costs: &CostModel<'_>,
        first: usize,
        height: impl FnOnce(Plan<'_>) -> usize,
    ) -> Result<CostTable> {
        self.options.run(costs, || {
            let (plan, width) = (self.plan(context, costs)?, self.targets.len());
            let rows = first..self.sources.len().min(first + height(plan));
            let mut layers = Vec::new();
            // As in a single route, each cell comes from the first placement that has a route.
            for placement in Placement::in_order(0..2) {
                let [sources, targets] =
                    [(&self.sources, rows.clone(), 0), (&self.targets, 0..width, 1)].map(
                        |(list, all, end)| match placement.moves(end) {
                            true => list.on_mainland(all),
                            false => list.snapped(all),
                        },
                    );
                let at = || {
                    let starts = sources.iter().map(|source| (source.index - first) * width);
                    starts.flat_map(|start| targets.iter().map(move |target| start + target.index))
                };
                let mut fill = || {
                    measures::fill(self.plan(context, costs)?, context, costs, [&sources, &targets])
                };
                if placement == Placement::AsSnapped {
                    layers = fill()?;
                } else if at().any(|at| layers[0][at] == NO_WAY) {
                    let moved = fill()?;
                    for (index, at) in at().enumerate() {
                        if layers[0][at] == NO_WAY {
                            layers.iter_mut().zip(&moved).for_each(|(own, it)| own[at] = it[index]);
                        }
                    }
                }
            }
            let table = |metric: &Metric, cells, measures| CostTable {
                sources: rows.clone(),
                targets: width,
                decimals: metric.record.decimals,
                cells,
                measures,
            };
            let (cells, measures) = (layers.remove(0), costs.measure_metrics().zip(layers));
            let measures = measures.map(|(metric, cells)| table(metric, cells, Vec::new()));
            Ok(table(costs.metric(), cells, measures.collect()))
        })
    }
}
