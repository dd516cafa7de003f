//! Settings for batches and tables.

use crate::error::{Error, Result};
use crate::parallel;
use crate::query::CostModel;

/// The settings of the shared-execution methods.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sharing {
    pub cache_size: Option<u64>,
    pub influence: Option<f64>,
    pub threshold: Option<f64>,
    pub min_group: Option<usize>,
}

/// Settings for [`Query::batch`](crate::Query::batch) and for tables.
///
/// ```
/// let options = wayfile::BatchOptions::new().threads(4).paths(true);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct BatchOptions {
    threads: usize,
    pub(crate) paths: bool,
    pub(super) error: Option<f64>,
    pub(super) sharing: Sharing,
}

impl BatchOptions {
    /// How many trips of a batch the shared-execution methods divide and answer together. Their
    /// approximate answers depend on which trips those are, so a host that cuts a long input into
    /// batches gets the same answers as for the whole if it cuts at multiples of this.
    pub const SHARED_TRIPS: usize = 1 << 20;

    /// The defaults: costs only, on every core.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most threads that answer, the caller's among them. The default, 0, leaves it to
    /// [`QueryOptions::threads`](crate::QueryOptions::threads), and so is usually one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Whether each answer of a batch has its route, and not only its cost. A table has no routes.
    pub fn paths(mut self, paths: bool) -> Self {
        self.paths = paths;
        self
    }

    /// The share by which a cost may exceed the least, such as 0.05. Exact methods keep any bound.
    pub fn error(mut self, share: f64) -> Self {
        self.error = Some(share);
        self
    }

    /// Runs `work` on the threads that these options allow, or else the query's.
    pub(crate) fn run<T>(&self, costs: &CostModel<'_>, work: impl FnOnce() -> T) -> T {
        let threads = if self.threads > 0 { self.threads } else { costs.options.threads };
        parallel::with_threads(threads, work)
    }

    pub(crate) fn check(&self) -> Result<()> {
        match self.error {
            Some(share) if !(share.is_finite() && share >= 0.0) => Err(Error::input(format!(
                "the error {share} is no share of a cost; give zero or more, such as 0.05"
            ))),
            _ => Ok(()),
        }
    }
}
