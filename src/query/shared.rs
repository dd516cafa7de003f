//! A metric under constraints, with what has been computed for it. Query objects share it.

use std::any::Any;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use crate::fork::ForkSafeMutex;
use crate::search::ConstrainedMetric;
use crate::traffic::Windows;
use crate::tree::PrivateMatrices;

/// Lower bounds through traffic.
pub(crate) struct TrafficBounds {
    pub windows: Windows,
    /// The most that any path has gained on the windows since they were computed, by updates and
    /// what-ifs.
    pub slack: u64,
}

pub(crate) struct SharedState {
    pub constrained: ConstrainedMetric,
    /// The metric's index among the database's.
    pub metric: usize,
    /// `None` inside if the matrices were tried and do not fit.
    pub(super) private: OnceLock<Option<PrivateMatrices>>,
    /// The process in which a thread is computing them, or 0.
    recomputing: AtomicU32,
    /// The queries that searched for want of them, and the vertices that those settled.
    pub(super) queries: AtomicU64,
    pub(super) settled: AtomicU64,
    pub(super) traffic: OnceLock<TrafficBounds>,
    /// At most one of each type.
    caches: ForkSafeMutex<Vec<Arc<dyn Any + Send + Sync>>>,
}

pub(super) struct Claim<'a>(&'a AtomicU32);

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.0.store(0, SeqCst);
    }
}

impl SharedState {
    pub fn new(constrained: ConstrainedMetric, metric: usize) -> Arc<Self> {
        let (private, recomputing, queries, settled, traffic, caches) = Default::default();
        Arc::new(Self {
            constrained,
            metric,
            private,
            recomputing,
            queries,
            settled,
            traffic,
            caches,
        })
    }

    /// The right to compute the private matrices, unless another thread has it. One that had it
    /// when the process forked is not in the child.
    pub(super) fn claim_recomputation(&self) -> Option<Claim<'_>> {
        let process = std::process::id();
        (self.recomputing.swap(process, SeqCst) != process).then(|| Claim(&self.recomputing))
    }

    pub(super) fn is_recomputing(&self) -> bool {
        let process = self.recomputing.load(SeqCst);
        process != 0 && process == std::process::id()
    }

    /// What a family of queries keeps for as long as these weights stand.
    pub fn cache<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        let mut caches = self.caches.lock();
        caches.iter().find_map(|cache| cache.clone().downcast().ok()).unwrap_or_else(|| {
            let cache = Arc::new(T::default());
            caches.push(cache.clone());
            cache
        })
    }
}
