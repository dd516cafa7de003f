//! A metric under constraints, with what has been computed for it. Query objects share it.

use std::any::Any;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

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
    /// Held while they are computed.
    pub(super) recomputing: Mutex<()>,
    /// The queries that searched for want of them, and the vertices that those settled.
    pub(super) queries: AtomicU64,
    pub(super) settled: AtomicU64,
    pub(super) traffic: OnceLock<TrafficBounds>,
    /// At most one of each type.
    caches: Mutex<Vec<Arc<dyn Any + Send + Sync>>>,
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
