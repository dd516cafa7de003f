//! Settings for batches and tables.

use super::sharing::Sharing;
use crate::error::{Error, Result};

/// Settings for [`Query::batch`](crate::Query::batch) and for tables.
///
/// ```
/// let options = wayfile::BatchOptions::new().threads(4).paths(true);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct BatchOptions {
    threads: usize,
    pub(super) paths: bool,
    pub(super) error: Option<f64>,
    pub(super) sharing: Sharing,
}

impl BatchOptions {
    /// The defaults: costs only, on every core.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most threads that answer, the caller's among them. 0, the default, is one for each core.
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

    pub(super) fn thread_count(&self) -> usize {
        match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads.min(1024),
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.error {
            Some(share) if !(share.is_finite() && share >= 0.0) => Err(Error::input(format!(
                "the error {share} is no share of a cost; give zero or more, such as 0.05"
            ))),
            _ => Ok(()),
        }
    }
}
