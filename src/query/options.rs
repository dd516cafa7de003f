//! What a query object is asked to do.

use super::method::Method;
use crate::error::{Error, Result};
use crate::graph::When;
use crate::search::{Constraints, WhatIfBudget};
use crate::sketch::DiskcpOptions;

/// Settings for a [`Query`](crate::Query).
///
/// ```
/// use wayfile::{Method, QueryOptions};
/// # let (database, path) = wayfile::sample::temporary_village()?;
/// let options = QueryOptions::new().metric("distance").method(Method::Dijkstra);
/// assert_eq!(database.query_with(&options)?.cost("mill", "station")?, Some(1400.into()));
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct QueryOptions {
    pub(super) metric: Option<String>,
    pub(super) measures: Vec<String>,
    pub(super) method: Method,
    pub(super) constraints: Constraints,
    pub(crate) diskcp: DiskcpOptions,
    pub(super) when: Option<When>,
    pub(super) search_memory: u64,
    pub(super) snap_distance: Option<f64>,
    pub(crate) threads: usize,
}

impl Default for QueryOptions {
    fn default() -> Self {
        Self {
            metric: None,
            measures: Vec::new(),
            method: Method::Auto,
            constraints: Constraints::new(),
            diskcp: DiskcpOptions::new(),
            when: None,
            search_memory: 1 << 30,
            snap_distance: None,
            threads: 0,
        }
    }
}

impl QueryOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The metric to minimise. The default is the first one built.
    pub fn metric(mut self, name: impl Into<String>) -> Self {
        self.metric = Some(name.into());
        self
    }

    /// Adds a *measure*: a metric to sum along each route that is found. See
    /// [`Query::set_measures`](crate::Query::set_measures).
    pub fn measure(mut self, name: impl Into<String>) -> Self {
        self.measures.push(name.into());
        self
    }

    /// How to find answers.
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// What routes may not do. They are prepared once, when the query object is made.
    pub fn constraints(mut self, constraints: Constraints) -> Self {
        self.constraints = constraints;
        self
    }

    /// When trips leave or arrive: see [`Query::set_when`](crate::Query::set_when).
    pub fn when(mut self, when: When) -> Self {
        self.when = Some(when);
        self
    }

    /// Switches optimisations of the `diskcp` methods off. Other methods refuse that.
    pub fn diskcp(mut self, options: DiskcpOptions) -> Self {
        self.diskcp = options;
        self
    }

    /// The most bytes that a search's own state may take, 1 GiB by default. A search that needs
    /// more fails with [`ErrorKind::Limit`](crate::ErrorKind). Plain routes by [`Method::Auto`]
    /// do not search. Private matrices for constraints have the same limit.
    pub fn search_memory(mut self, bytes: u64) -> Self {
        self.search_memory = bytes;
        self
    }

    /// The furthest that a coordinate may lie from a road, in metres or planar units.
    ///
    /// On the Earth the default is 10 km, or a fiftieth of the network's diagonal if that is more.
    /// On a plane it is the diagonal.
    pub fn snap_distance(mut self, distance: f64) -> Self {
        self.snap_distance = Some(distance);
        self
    }

    /// The most threads that a query runs on, the caller's among them. 0, the default, is one for
    /// each core. Only batches, tables and the computing of private matrices use more than one.
    /// A count in [`BatchOptions`](crate::BatchOptions::threads) takes precedence.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    #[doc(hidden)]
    pub fn what_if_budget(&self) -> WhatIfBudget {
        WhatIfBudget::Search(self.search_memory)
    }

    pub(crate) fn memory_limit(&self) -> usize {
        usize::try_from(self.search_memory).unwrap_or(usize::MAX)
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.diskcp != DiskcpOptions::new() && !self.method.is_diskcp() {
            return Err(self.method.refusal("has none of DiskCP's optimisations to switch off"));
        }
        match self.snap_distance {
            Some(distance) if distance.is_nan() || distance < 0.0 => {
                Err(Error::input("the snap distance must be zero or more"))
            }
            _ => Ok(()),
        }
    }
}
