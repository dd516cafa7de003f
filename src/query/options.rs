//! What a query object is asked to do.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::graph::When;
use crate::search::Constraints;
use crate::sketch::DiskcpOptions;

/// How answers are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The fastest exact way.
    #[default]
    Auto,
    /// Dijkstra's algorithm over the paged graph, with no index: the baseline.
    Dijkstra,
    /// A* with the stored distances as its potential: quick under constraints that change little.
    Astar,
    /// Private matrices for the constraints, computed at the first query: quick for many queries.
    Recompute,
    /// Chan and Zhang's search of the fragments' boundary nodes, with no pruning and no index.
    Diskcp,
    /// The same, pruned by the index that [`Writer::build_bsdm`](crate::Writer::build_bsdm) makes.
    DiskcpBsdm,
    /// The same, pruned by the index that [`Writer::build_xhop`](crate::Writer::build_xhop) makes.
    DiskcpXhop,
    /// Demiryurek's A* through traffic, on the labels that
    /// [`Writer::build_labels`](crate::Writer::build_labels) makes. It needs a clock.
    UTdfp,
    /// The same, kept to a corridor by a search from the other end on the least times.
    BTdfp,
    /// Batches only: one A* for each trip, with the straight line as its estimate. It is the
    /// baseline of the six that follow, and like them it reads no matrix.
    StraightLine,
    /// Batches only: one generalised A* for the trips that share an end and go much the same way.
    OneToMany,
    /// Batches only: one cache of paths, made from the first fifth of the trips.
    GlobalCache,
    /// Batches only: Li et al.'s zigzag decomposition, with a cache of paths for each subset.
    Zigzag,
    /// Batches only: Li et al.'s decomposition by search spaces, with a cache for each subset.
    SearchSpace,
    /// Batches only: Li et al.'s region-to-region paths. Approximate, within
    /// [`BatchOptions::error`](crate::BatchOptions::error), which is 0.05 by default.
    Region,
    /// Batches only: Mahmud et al.'s group paths. Approximate, with no bound.
    Group,
    /// For the nearest places: Dijkstra's algorithm until enough are met. The exact baseline.
    Expansion,
    /// For the nearest places: Demiryurek's tight and loose cells.
    Cells,
    /// For the nearest places in traffic: an expansion on snapshots five minutes apart. It is
    /// **approximate**.
    TimeExpanded,
}

impl Method {
    /// Whether it is one of the shared-execution methods, which answer only batches.
    pub fn is_shared(self) -> bool {
        use Method::*;
        matches!(
            self,
            StraightLine | OneToMany | GlobalCache | Zigzag | SearchSpace | Region | Group
        )
    }

    pub(crate) fn is_tdfp(self) -> bool {
        matches!(self, Self::UTdfp | Self::BTdfp)
    }

    pub(super) fn is_diskcp(self) -> bool {
        matches!(self, Self::Diskcp | Self::DiskcpBsdm | Self::DiskcpXhop)
    }
}

const NAMES: &[(Method, &str)] = &[
    (Method::Auto, "auto"),
    (Method::Dijkstra, "dijkstra"),
    (Method::Astar, "astar"),
    (Method::Recompute, "recompute"),
    (Method::Diskcp, "diskcp"),
    (Method::DiskcpBsdm, "diskcp-bsdm"),
    (Method::DiskcpXhop, "diskcp-xhop"),
    (Method::UTdfp, "u-tdfp"),
    (Method::BTdfp, "b-tdfp"),
    (Method::StraightLine, "straight-line"),
    (Method::OneToMany, "one-to-many"),
    (Method::GlobalCache, "global-cache"),
    (Method::Zigzag, "zigzag"),
    (Method::SearchSpace, "search-space"),
    (Method::Region, "region"),
    (Method::Group, "group"),
    (Method::Expansion, "expansion"),
    (Method::Cells, "cells"),
    (Method::TimeExpanded, "time-expanded"),
];

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        NAMES.iter().find(|(_, name)| *name == text).map(|&(method, _)| method).ok_or_else(|| {
            let names: Vec<&str> = NAMES.iter().map(|&(_, name)| name).collect();
            Error::input(format!(
                "there is no method {text:?}; the methods are {}",
                names.join(", ")
            ))
        })
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        NAMES.iter().filter(|(method, _)| method == self).try_for_each(|(_, name)| name.fmt(f))
    }
}

/// Settings for a [`Query`](crate::Query).
///
/// ```
/// use wayfile::{Method, QueryOptions};
/// let options = QueryOptions::new().metric("distance").method(Method::Dijkstra);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct QueryOptions {
    pub(super) metric: Option<String>,
    pub(super) method: Method,
    pub(super) constraints: Constraints,
    pub(super) diskcp: DiskcpOptions,
    pub(super) when: Option<When>,
    pub(super) search_memory: u64,
    pub(super) snap_distance: Option<f64>,
}

impl Default for QueryOptions {
    fn default() -> Self {
        Self {
            metric: None,
            method: Method::Auto,
            constraints: Constraints::new(),
            diskcp: DiskcpOptions::new(),
            when: None,
            search_memory: 1 << 30,
            snap_distance: None,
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

    /// When trips leave or arrive: see [`Query::at`](crate::Query::at).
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

    pub(super) fn memory_limit(&self) -> usize {
        usize::try_from(self.search_memory).unwrap_or(usize::MAX)
    }

    pub(super) fn check(&self) -> Result<()> {
        if self.diskcp != DiskcpOptions::new() && !self.method.is_diskcp() {
            return Err(Error::unsupported(format!(
                "the method `{}` has none of DiskCP's optimisations to switch off",
                self.method
            )));
        }
        match self.snap_distance {
            Some(distance) if distance.is_nan() || distance < 0.0 => {
                Err(Error::input("the snap distance must be zero or more"))
            }
            _ => Ok(()),
        }
    }
}
