//! What the tree can do for a query: give its exact costs, bound them from below, or neither.
//!
//! This is the only place that chooses, and the only one that recomputes matrices or refuses to.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::context::Context;
use super::costs::CostModel;
use super::method::Method;
use super::shared::TrafficBounds;
use crate::error::{Error, Result};
use crate::graph::{Leaf, NO_WAY};
use crate::parallel;
use crate::store::Reader;
use crate::traffic::Windows;
use crate::tree::{Customization, PrivateMatrices, Tables};

/// About how many vertices A* settles in a microsecond.
const SETTLED_PER_MICROSECOND: f64 = 8.0;

/// About the least that a route under constraints takes without private matrices.
const MICROSECONDS_PER_SEARCH: f64 = 100.0;

/// The least that a changed leaf adds to private matrices.
const BYTES_PER_LEAF: usize = 8 << 10;

/// A set of constraints that has served some queries is expected to serve as many again, up to this.
const MOST_EXPECTED_QUERIES: u64 = 32;

/// How often a thread that waits for another's matrices checks whether its own query was cancelled.
const WAIT: Duration = Duration::from_millis(10);

#[derive(Clone, Copy)]
pub(crate) enum Index<'a> {
    /// These tables hold the query's own costs.
    Exact(Tables<'a>),
    /// The stored distances, times this ratio, are lower bounds. It is above 0 and at most 1.
    LowerBound(Tables<'a>, f64),
    /// The windows of the day on this tree hold lower bounds on the travel times.
    TrafficBound(Tables<'a>, &'a TrafficBounds),
    /// The method uses no matrices, or a what-if has opened a road that they know nothing of.
    None,
}

/// How much work the tree would save.
#[derive(Clone, Copy)]
pub(crate) enum Workload {
    /// One search, which reports its work to [`CostModel::note_search`].
    OneSearch,
    /// So many routes.
    Routes(u64),
}

impl<'a> CostModel<'a> {
    /// Under constraints it first computes private matrices, if the method asks for them or they
    /// would pay for themselves. The tables can be read by the context's reader and its forks.
    #[inline]
    pub fn index(&self, context: &mut Context, workload: Workload) -> Result<Index<'a>> {
        let (stored, constrained) = (self.contents.tables(self.shared.metric), self.constrained());
        if !self.method.uses_matrices() {
            return Ok(Index::None);
        }
        if self.clock.is_some() {
            let bounds = self.traffic_bounds(&mut context.reader, stored)?;
            let holds = bounds.slack != NO_WAY;
            return Ok(if holds { Index::TrafficBound(stored, bounds) } else { Index::None });
        }
        if self.method != Method::Astar {
            if constrained.is_plain() {
                return Ok(Index::Exact(stored));
            }
            if let Some(private) = self.private_matrices(context, workload)? {
                return Ok(Index::Exact(private.tables(&mut context.reader, stored)));
            }
        }
        let holds = constrained.least_ratio > 0.0;
        Ok(if holds { Index::LowerBound(stored, constrained.least_ratio) } else { Index::None })
    }

    /// How many vertices the next search may settle before recomputing is the better buy.
    ///
    /// This is the ski-rental rule. One query searches for half of what recomputing would cost, so
    /// that it never pays much more than had it known. The more queries there have been, the
    /// sooner the matrices are made.
    pub fn settle_budget(&self) -> u64 {
        let shared = self.shared;
        let is_open_question = shared.private.get().is_none() && !shared.is_recomputing();
        if self.method != Method::Auto || !is_open_question {
            return u64::MAX;
        }
        // Where weights fall the stored distances are a poor bound, and the search would be long.
        let share = if shared.constrained.least_ratio < 0.9 { 16 } else { 2 };
        let earlier = shared.queries.load(Relaxed).saturating_sub(1).min(MOST_EXPECTED_QUERIES);
        let whole = self.recomputation_time() * SETTLED_PER_MICROSECOND;
        (whole as u64 / earlier.max(share)).saturating_sub(shared.settled.load(Relaxed))
    }

    /// Takes the vertices that a search has settled out of the [budget](Self::settle_budget).
    pub fn note_search(&self, settled: u64) {
        if self.clock.is_none() && !self.constrained().is_plain() {
            self.shared.settled.fetch_add(settled, Relaxed);
        }
    }

    /// In microseconds.
    fn recomputation_time(&self) -> f64 {
        self.contents.tree.recomputation_time(self.constrained().reach(self.graph()))
    }

    fn private_matrices(
        &self,
        context: &mut Context,
        workload: Workload,
    ) -> Result<Option<&'a PrivateMatrices>> {
        let (shared, is_required) = (self.shared, self.method != Method::Auto);
        let pays = || match workload {
            Workload::Routes(routes) => {
                routes as f64 * MICROSECONDS_PER_SEARCH >= self.recomputation_time()
            }
            Workload::OneSearch => {
                shared.queries.fetch_add(1, Relaxed);
                self.settle_budget() == 0
            }
        };
        // While another thread computes them, `auto` searches, and the other methods wait.
        while shared.private.get().is_none() && (is_required || pays()) {
            context.reader.interrupt.check()?;
            match shared.claim_recomputation() {
                Some(_claim) if shared.private.get().is_none() => {
                    let private = self.recompute(context)?;
                    shared.private.get_or_init(|| private);
                }
                None if is_required => std::thread::sleep(WAIT),
                _ => break,
            }
        }
        match shared.private.get() {
            Some(None) if is_required => Err(Error::limit(
                "private matrices for these constraints do not fit the search memory, or the metric's lanes; use the method `auto`, or store them as a metric",
            )),
            private => Ok(private.and_then(Option::as_ref)),
        }
    }

    /// `None` if the matrices do not fit.
    fn recompute(&self, context: &mut Context) -> Result<Option<PrivateMatrices>> {
        let (stored, limit) =
            (self.contents.tables(self.shared.metric), self.options.memory_limit());
        let (Tables { graph, tree, metric, matrices }, reader) = (stored, &mut context.reader);
        let Some(dirty) =
            self.constrained().changed_leaves(reader, graph, limit / BYTES_PER_LEAF)?
        else {
            return Ok(None);
        };
        let interrupt = reader.interrupt.clone();
        let weights = &|reader: &mut Reader, number: u32, leaf: &Leaf, weights: &mut [u64]| {
            interrupt.check()?;
            self.constrained().copy_weights(reader, graph, number, leaf, weights)
        };
        let job = Customization {
            snapshot: &self.contents.snapshot,
            graph,
            tree,
            weights,
            dirty: Some((&dirty, *matrices)),
            memory: limit / 2,
        };
        let private = parallel::with_threads(self.options.threads, || {
            PrivateMatrices::compute(reader, &job, (metric, matrices), limit)
        })?;
        context.counters.add([("leaves_recomputed", dirty.len() as u64)]);
        Ok(private)
    }

    fn traffic_bounds(&self, reader: &mut Reader, stored: Tables<'_>) -> Result<&'a TrafficBounds> {
        if let Some(bounds) = self.shared.traffic.get() {
            return Ok(bounds);
        }
        let (windows, constrained) =
            (Windows::open(&self.contents.snapshot, stored)?, self.constrained());
        let supposed =
            windows.drift(reader, stored, constrained, constrained.cheapened_leaves())?;
        let slack = windows.record.drift.plus(supposed).down;
        Ok(self.shared.traffic.get_or_init(|| TrafficBounds { windows, slack }))
    }
}
