//! The settings of the shared-execution methods, and which method can honour which.

use super::options::{BatchOptions, Sharing};
use crate::error::{Error, Result};
use crate::query::Method;

const DEFAULT_ERROR: f64 = 0.05;
const DEFAULT_CACHE_BYTES: u64 = 64 << 20;

/// Mahmud et al.'s choice.
const DEFAULT_MIN_GROUP: usize = 30;

impl BatchOptions {
    /// For the methods with caches: the most bytes of one cache, and of all those that are kept
    /// for later batches. The default is 64 MiB.
    pub fn cache_size(mut self, bytes: u64) -> Self {
        self.sharing.cache_size = Some(bytes);
        self
    }

    /// For [`Method::Group`]: half the side of the square round each end of a trip in which its
    /// group is sought, in metres or planar units. The default is half the threshold if that is
    /// given, and otherwise 2% of the straight length of the batch's median trip.
    pub fn group_influence(mut self, length: f64) -> Self {
        self.sharing.influence = Some(length);
        self
    }

    /// For [`Method::Group`]: the furthest that a trip's line may be from its group's, as the sum of
    /// their parallel, perpendicular and angular distances. The default is twice the influence.
    pub fn group_threshold(mut self, length: f64) -> Self {
        self.sharing.threshold = Some(length);
        self
    }

    /// For [`Method::Group`]: the fewest trips of a group in the first pass, 30 by default. The
    /// second pass makes smaller groups of what is left.
    pub fn group_size(mut self, trips: usize) -> Self {
        self.sharing.min_group = Some(trips);
        self
    }

    /// Refuses the settings that `method` has no use for, or cannot keep.
    pub(crate) fn check_sharing(&self, method: Method) -> Result<()> {
        let Sharing { cache_size, influence, threshold, min_group } = self.sharing;
        let refuse = |cause: &str| Err(method.refusal(cause));
        let has_cache =
            matches!(method, Method::GlobalCache | Method::Zigzag | Method::SearchSpace);
        if cache_size.is_some() && !has_cache {
            return refuse(
                "has no cache to size; `zigzag`, `search-space` and `global-cache` have",
            );
        }
        if method == Method::Group && self.error.is_some() {
            return refuse("cannot bound its error; use `region`, or give no bound");
        }
        if method != Method::Group && (influence.or(threshold).is_some() || min_group.is_some()) {
            return refuse("makes no groups; their influence, threshold and size are for `group`");
        }
        for (name, length) in [("influence", influence), ("threshold", threshold)] {
            if let Some(length) = length.filter(|length| !(length.is_finite() && *length > 0.0)) {
                return Err(Error::input(format!(
                    "a group's {name} must be a length above zero, not {length}"
                )));
            }
        }
        match min_group {
            Some(0) => Err(Error::input("a group's size must be at least 1")),
            _ => Ok(()),
        }
    }

    pub(super) fn error_bound(&self) -> f64 {
        self.error.unwrap_or(DEFAULT_ERROR)
    }

    pub(super) fn cache_limit(&self) -> usize {
        usize::try_from(self.sharing.cache_size.unwrap_or(DEFAULT_CACHE_BYTES))
            .unwrap_or(usize::MAX)
    }

    pub(super) fn smallest_group(&self) -> usize {
        self.sharing.min_group.unwrap_or(DEFAULT_MIN_GROUP)
    }
}
