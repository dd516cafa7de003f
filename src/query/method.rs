//! The methods, their names, and what each needs. Each family of queries says which it takes.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, Term};
use crate::graph::{Graph, Metric, When};
use crate::search::{Clock, traffic_of};
use crate::sketch::{self, Bounds};
use crate::store::Snapshot;
use crate::traffic::Labels;

/// How answers are found. A query that its method cannot serve fails with
/// [`ErrorKind::Unsupported`](crate::ErrorKind).
///
/// It parses from, and prints as, the name that the command takes.
///
/// ```
/// assert_eq!("diskcp-xhop".parse::<wayfile::Method>()?, wayfile::Method::DiskcpXhop);
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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
    /// DiskCP, pruned by the index that [`Writer::build_bsdm`](crate::Writer::build_bsdm) makes.
    DiskcpBsdm,
    /// DiskCP, pruned by the index that [`Writer::build_xhop`](crate::Writer::build_xhop) makes.
    DiskcpXhop,
    /// Demiryurek's A* through traffic, on the labels that
    /// [`Writer::build_labels`](crate::Writer::build_labels) makes. It needs a clock.
    UTdfp,
    /// U-TDFP's search, kept to a corridor by a search from the other end on the least times.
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
    /// The clock of a trip that leaves or arrives at a time. It has none if the time matters only to
    /// the roads' conditions. Fails if it matters to nothing, or the method can use traffic in no kind
    /// of query.
    pub(super) fn clock(self, graph: &Graph, metric: &Metric, when: When) -> Result<Option<Clock>> {
        if metric.traffic.is_none() && graph.conditions.is_some() && self != Self::TimeExpanded {
            return Ok(None);
        }
        let clock = Clock::new(metric, when)?;
        self.check_timed().map(|()| Some(clock))
    }

    /// Fails if it knows nothing of the time of day.
    pub(crate) fn check_timed(self) -> Result<()> {
        if self == Self::Recompute || self.is_diskcp() || self.is_shared() {
            return Err(self.refusal(
                "knows nothing of the time of day; use auto, dijkstra, astar, u-tdfp or b-tdfp",
            ));
        }
        Ok(())
    }

    /// Fails if it needs a time.
    #[inline]
    pub(crate) fn check_untimed(self) -> Result<()> {
        let [depart, arrive] = ["depart", "arrive"].map(Term::Option);
        match self {
            Self::UTdfp | Self::BTdfp => Err(self
                .refusal("finds routes through traffic")
                .advise("give a time with {} or {}", [depart, arrive])),
            Self::TimeExpanded => {
                Err(self.refusal("needs a time").advise("give one with {}", [depart]))
            }
            _ => Ok(()),
        }
    }

    /// Fails if it needs an index that the metric lacks, or that is stale.
    pub(super) fn check_indexes(self, snapshot: &Snapshot, metric: &Metric) -> Result<()> {
        self.diskcp_bounds(snapshot, metric)?;
        self.labels(snapshot, metric).map(drop)
    }

    /// The bounds by which it prunes DiskCP's search, if it does.
    pub(crate) fn diskcp_bounds(
        self,
        snapshot: &Snapshot,
        metric: &Metric,
    ) -> Result<Option<Bounds>> {
        let index = match self {
            Self::DiskcpBsdm => sketch::Index::Bsdm,
            Self::DiskcpXhop => sketch::Index::Xhop,
            _ => return Ok(None),
        };
        Bounds::open(snapshot, metric, index).map(Some)
    }

    /// The distance labels that are its potential, if it has such.
    pub(crate) fn labels(self, snapshot: &Snapshot, metric: &Metric) -> Result<Option<Labels>> {
        if !self.is_tdfp() {
            return Ok(None);
        }
        traffic_of(metric)?;
        let missing = || {
            self.refusal(&format!("needs the distance labels of the metric {:?}", metric.name))
                .advise("build them with {}", [Term::Operation("index", "DB labels".into())])
        };
        Labels::open(snapshot, &metric.name)?.ok_or_else(missing).map(Some)
    }

    /// `cause` completes "the method …".
    #[cold]
    pub(crate) fn refusal(self, cause: &str) -> Error {
        Error::unsupported(format!("the method `{self}` {cause}"))
    }

    /// Whether it is one of the shared-execution methods, which answer only batches.
    pub fn is_shared(self) -> bool {
        use Method::*;
        matches!(
            self,
            StraightLine | OneToMany | GlobalCache | Zigzag | SearchSpace | Region | Group
        )
    }

    pub(crate) fn finds_places(self) -> bool {
        matches!(self, Self::Expansion | Self::Cells | Self::TimeExpanded)
    }

    #[inline]
    pub(super) fn uses_matrices(self) -> bool {
        !matches!(self, Self::Dijkstra | Self::Expansion | Self::TimeExpanded) && !self.is_shared()
    }

    pub(crate) fn is_tdfp(self) -> bool {
        matches!(self, Self::UTdfp | Self::BTdfp)
    }

    pub(crate) fn is_diskcp(self) -> bool {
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
