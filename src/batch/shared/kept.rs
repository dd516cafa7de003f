//! What the shared-execution methods keep from one batch to the next.

use std::sync::{Arc, OnceLock};

use super::answer::{CachePool, PathCache};
use super::euclidean::EuclideanBounds;
use super::space::Space;
use crate::error::{Error, Result};
use crate::fork::ForkSafeMutex;
use crate::query::{CostModel, Method};
use crate::store::Reader;

/// It belongs to the prepared constraints, and so goes when the weights change.
#[derive(Default)]
pub(super) struct Retained {
    pub euclidean: OnceLock<EuclideanBounds>,
    pub cache_pool: ForkSafeMutex<CachePool>,
    pub global: ForkSafeMutex<PathCache>,
}

impl Retained {
    /// Refuses what the method cannot do, and computes the straight-line bounds on first use.
    pub fn prepare(reader: &mut Reader, costs: &CostModel<'_>) -> Result<Arc<Self>> {
        let (method, graph) = (costs.method, costs.graph());
        let kept = costs.shared.cache::<Self>();
        match Space::of(graph) {
            Some(space) if kept.euclidean.get().is_none() => {
                let euclidean = EuclideanBounds::new(reader, graph, costs.constrained(), space)?;
                kept.euclidean.get_or_init(|| euclidean);
            }
            None if method != Method::GlobalCache => {
                return Err(Error::unsupported(format!(
                    "the method `{method}` needs coordinates, and the network has none; use `auto`, or build it with a nodes file"
                )));
            }
            _ => {}
        }
        Ok(kept)
    }
}
