//! The methods, their names, and what each can serve.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result};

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

/// The kinds of query.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ask {
    /// One route, or a table of them.
    Routes,
    Batch,
    Reach,
    Nearest,
}

impl Method {
    /// The one place that says which method serves which kind of query, with a time or without.
    #[inline]
    pub(crate) fn admit(self, ask: Ask, has_time: bool) -> Result<()> {
        use Method::*;
        let finds_places = matches!(self, Expansion | Cells | TimeExpanded);
        let cause = match (self, ask) {
            (Auto | Dijkstra, _) => return Ok(()),
            (_, Ask::Reach) if self != Recompute => {
                "cannot find everything within a cost; use auto or dijkstra"
            }
            (_, Ask::Nearest) if !finds_places && !matches!(self, Astar | Recompute) => {
                "does not find nearest places; use auto, expansion, cells or time-expanded"
            }
            (_, Ask::Routes | Ask::Batch) if finds_places => {
                "finds nearest places, and no routes; use auto"
            }
            (_, Ask::Routes) if self.is_shared() => {
                "answers only a batch of trips; use `auto` for anything else"
            }
            _ if has_time => return self.admit_time(),
            (UTdfp | BTdfp, _) => {
                "finds routes through traffic; give a time with --depart or --arrive"
            }
            (TimeExpanded, _) => "needs a time; give one with --depart",
            _ => return Ok(()),
        };
        Err(self.refusal(cause))
    }

    /// Fails if it can use a time in no kind of query.
    pub(super) fn admit_time(self) -> Result<()> {
        if self == Self::Recompute || self.is_diskcp() || self.is_shared() {
            return Err(self.refusal(
                "knows nothing of the time of day; use auto, dijkstra, astar, u-tdfp or b-tdfp",
            ));
        }
        Ok(())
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
