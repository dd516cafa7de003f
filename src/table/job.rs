//! A table's located places, and the bands of rows that are worked out from them.

use std::sync::Arc;

use super::costs::CostTable;
use super::fill::Plan;
use super::measures;
use super::snaps::RowSnaps;
use super::stops::StopList;
use crate::batch::BatchOptions;
use crate::error::{Error, Result};
use crate::graph::{Direction, Metric, NO_WAY, Place, Time, When};
use crate::query::{Context, CostModel, Placement};
use crate::route;

pub(super) struct Job {
    pub sources: StopList,
    pub targets: StopList,
    pub options: BatchOptions,
    /// Whether some source has a time of its own.
    has_departures: bool,
    /// How many values a cell has: its cost, and its measures.
    pub values: usize,
}

impl Job {
    pub fn new(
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

    /// Gives the sources clocks of their own, if the metric has traffic.
    pub fn depart(&mut self, costs: &CostModel<'_>, times: &[Option<Time>]) -> Result<()> {
        let clock = |time: Time| Ok(costs.clock_at(When::Depart(time))?.map(Box::new));
        let clocks = times.iter().map(|time| time.map_or(Ok(None), clock));
        let clocks = clocks.collect::<Result<Vec<_>>>()?;
        self.sources.set_clocks(&clocks);
        self.has_departures = clocks.iter().any(Option::is_some);
        Ok(())
    }

    pub fn plan<'a>(&self, context: &mut Context, costs: &CostModel<'a>) -> Result<Plan<'a>> {
        match self.has_departures {
            true => Ok(Plan::searching(costs, self.targets.len())),
            false => Plan::choose(context, costs, self.sources.len(), self.targets.len()),
        }
    }

    /// The rows from `first` on: as many as `height` gives for the plan, or all that are left.
    pub fn band(
        &self,
        context: &mut Context,
        costs: &CostModel<'_>,
        first: usize,
        height: impl FnOnce(Plan<'_>) -> usize,
    ) -> Result<CostTable> {
        self.options.run(costs, || {
            let (plan, width) = (self.plan(context, costs)?, self.targets.len());
            let rows = first..self.sources.len().min(first + height(plan));
            let (mut layers, of_targets) =
                (Vec::new(), Arc::from(self.targets.snap_distances(0..width)));
            let of_sources = self.sources.snap_distances(rows.clone()).into_iter();
            let mut snaps =
                Vec::from_iter(of_sources.map(|it| RowSnaps::new(it, Arc::clone(&of_targets))));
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
                        if layers[0][at] == NO_WAY && moved[0][index] != NO_WAY {
                            snaps[at / width].place(at % width, placement);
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
                snaps: Vec::new(),
            };
            let (cells, measures) = (layers.remove(0), costs.measure_metrics().zip(layers));
            let measures = measures.map(|(metric, cells)| table(metric, cells, Vec::new()));
            Ok(CostTable { snaps, ..table(costs.metric(), cells, measures.collect()) })
        })
    }
}
