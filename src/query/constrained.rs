//! Routes under constraints: searches on the stored distances, until private matrices are the better buy.

use std::any::Any;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::graph::{Graph, Leaf, Step, Vertex, scale_bound};
use crate::search::{ArcCosts, Guide, Rule};
use crate::store::Reader;
use crate::tree::{Customization, Field, PrivateMatrices, Tables};

/// About how many vertices A* settles in a microsecond.
const SETTLED_PER_MICROSECOND: f64 = 8.0;

/// Up to this many changed leaves, the search crosses the rest of the tree by its closures.
pub(super) const MOST_BYPASSED: usize = 128;

/// What a vertex settled in that way costs, in vertices settled by A* on the graph.
pub(super) const BYPASS_EFFORT: u64 = 3;

/// The least that a changed leaf adds to private matrices.
const BYTES_PER_LEAF: usize = 8 << 10;

/// A set of constraints that has served some queries is expected to serve as many again, up to this.
const FORESIGHT: u64 = 32;

/// For a method that needs private matrices and cannot have them.
pub(super) fn too_large_to_recompute() -> Error {
    let cause = "private matrices for these constraints do not fit the search memory, or the metric's lanes";
    Error::limit(format!("{cause}; use the method `auto`, or store them as a metric"))
}

/// Constraints made ready, and shared by every query object that has them.
pub(crate) struct Prepared {
    pub rule: Rule,
    /// `None` inside if the matrices were tried and do not fit.
    private: OnceLock<Option<PrivateMatrices>>,
    /// Whether some thread has set about computing them. Others do not wait, but search meanwhile.
    claimed: AtomicBool,
    queries: AtomicU64,
    settled: AtomicU64,
    /// The most that a path through traffic has gained on the stored bounds, once that is known.
    pub slack: OnceLock<u64>,
    companion: OnceLock<Arc<dyn Any + Send + Sync>>,
}

impl Prepared {
    pub fn new(rule: Rule) -> Self {
        Self {
            rule,
            private: OnceLock::new(),
            claimed: AtomicBool::new(false),
            queries: AtomicU64::new(0),
            settled: AtomicU64::new(0),
            slack: OnceLock::new(),
            companion: OnceLock::new(),
        }
    }

    /// What a query family keeps for as long as these weights stand. Only the first type that is
    /// asked for is kept.
    pub fn companion<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let kept = self.companion.get_or_init(|| Arc::new(T::default()));
        kept.clone().downcast().unwrap_or_default()
    }

    pub fn private(&self) -> Option<&PrivateMatrices> {
        self.private.get()?.as_ref()
    }

    pub fn is_claimed(&self) -> bool {
        self.claimed.load(Relaxed)
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.private.get(), Some(None))
    }

    /// How many vertices the next search may settle before recomputing is the better buy.
    ///
    /// One query searches for half of what recomputing would cost, so that it never pays much more
    /// than had it known. The more queries there have been, the sooner the matrices are made.
    pub fn patience(&self, contents: &Contents) -> u64 {
        if self.is_claimed() {
            return u64::MAX;
        }
        let whole = contents.tree.recomputation_time(self.rule.reach(&contents.graph))
            * SETTLED_PER_MICROSECOND;
        // Where weights fall the stored distances are a poor bound, and the search would be long.
        let share = if self.rule.least_ratio < 0.9 { 16 } else { 2 };
        (whole as u64 / share.max(self.queries.fetch_add(1, Relaxed).min(FORESIGHT)))
            .saturating_sub(self.settled.load(Relaxed))
    }

    pub fn note_search(&self, settled: u64) {
        self.settled.fetch_add(settled, Relaxed);
    }

    /// Computes the private matrices of metric number `metric` within `limit` bytes, unless that is
    /// under way or done. Returns how many leaves were recomputed.
    pub fn recompute(
        &self,
        reader: &mut Reader,
        contents: &Contents,
        metric: usize,
        limit: usize,
    ) -> Result<u64> {
        if self.claimed.swap(true, Relaxed) {
            return Ok(0);
        }
        let (Contents { snapshot, graph, tree, .. }, (metric, stored)) =
            (contents, &contents.metrics[metric]);
        let Some(dirty) = self.rule.changed_leaves(reader, graph, limit / BYTES_PER_LEAF)? else {
            self.private.get_or_init(|| None);
            return Ok(0);
        };
        let weights = &|reader: &mut Reader, number: u32, leaf: &Leaf, weights: &mut [u64]| {
            self.rule.copy_weights(reader, graph, number, leaf, weights)
        };
        let job = Customization {
            snapshot,
            graph,
            tree,
            weights,
            dirty: Some((&dirty, *stored)),
            memory: (limit / 4).min(16 << 20),
        };
        let private = PrivateMatrices::compute(reader, &job, (metric, stored), limit)?;
        self.private.get_or_init(|| private);
        Ok(dirty.len() as u64)
    }
}

/// Guides a search by a rule's costs, and by the stored distances to the target if there is a field.
pub(super) struct Ruled<'a> {
    pub graph: &'a Graph,
    pub rule: &'a Rule,
    pub costs: &'a mut ArcCosts,
    pub field: Option<(&'a mut Field, Tables<'a>)>,
}

impl Guide for Ruled<'_> {
    #[inline]
    fn cost(&mut self, reader: &mut Reader, step: Step, weight: u64, _: u64) -> Result<u64> {
        self.costs.get(reader, self.graph, self.rule, step, weight)
    }

    #[inline]
    fn potential(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<u64> {
        let Some((field, tables)) = &mut self.field else { return Ok(0) };
        Ok(scale_bound(field.distance(reader, *tables, vertex)?, self.rule.least_ratio))
    }
}
