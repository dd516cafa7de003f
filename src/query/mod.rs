//! The query object, and point-to-point routes.

mod cells;
mod constrained;
mod crew;
mod departures;
mod details;
mod fastest;
mod finder;
mod many;
mod nearby;
mod options;
mod quest;
#[cfg(feature = "remote")]
mod remote;
mod route;
mod router;
mod shared;
mod spreader;
mod timed;
mod trace;
mod trip;

use std::fmt;
use std::sync::Arc;

pub use cells::{CellEdge, CellKind, Cells, PlaceCell};
pub use departures::Departure;
pub use details::{Details, Leg};
use finder::Finder;
pub use nearby::Nearby;
pub use options::{Method, QueryOptions};
pub use route::Route;
pub(crate) use router::{Router, Way};
pub(crate) use spreader::Spreader;
pub use timed::TimeBounds;
pub use trace::Trace;

use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::graph::{Cost, Place, Snap, Time, When};
use crate::search::Constraints;
use crate::store::IoStats;

/// One thread's way to ask a database, with its options and reusable buffers.
///
/// Keep one for many queries: it gets faster as it learns where its pages are. It holds on to the
/// commit from which it was made.
pub struct Query {
    router: Router,
    /// Made at the first question about the nearest places.
    finder: Option<Box<Finder>>,
}

impl Query {
    pub(crate) fn with_defaults(contents: &Arc<Contents>) -> Self {
        Self { router: Router::new(contents, 0, QueryOptions::default()), finder: None }
    }

    pub(crate) fn new(contents: &Arc<Contents>, options: &QueryOptions) -> Result<Self> {
        options.check()?;
        let metric = contents.metric_index(options.metric.as_deref())?;
        let mut query =
            Self { router: Router::new(contents, metric, options.clone()), finder: None };
        query.router.bounds()?;
        query.router.check_labels()?;
        query.at(options.when)?;
        let constraints = std::mem::take(&mut query.router.options.constraints);
        query.constrain(&constraints).map(|()| query)
    }

    /// Replaces the constraints. This is cheaper than a new query object, whose buffers are cold.
    /// After an error the earlier ones still hold.
    pub fn constrain(&mut self, constraints: &Constraints) -> Result<()> {
        self.ask(|router| router.constrain(constraints))
    }

    /// Sets the clock for all following queries: their costs are then travel times through the
    /// metric's traffic. `None` returns to static costs. After an error the earlier clock still holds.
    ///
    /// Fails if the metric has no traffic, or the method cannot use it.
    pub fn at(&mut self, when: Option<When>) -> Result<()> {
        self.router.set_clock(when)
    }

    /// When the trip of the last cost or route leaves, if there was one and the clock was set.
    /// After [`When::Arrive`] that is the latest time that is early enough.
    pub fn departure(&self) -> Option<Time> {
        self.router.departure
    }

    /// The least and the greatest time that the best trip can take through the metric's traffic,
    /// or `None` if there is no route. This takes two searches by Dijkstra's algorithm.
    pub fn time_bounds(
        &mut self,
        from: impl Into<Place>,
        to: impl Into<Place>,
    ) -> Result<Option<TimeBounds>> {
        self.ask(|router| router.time_bounds(&from.into(), &to.into()))
    }

    /// The what-ifs that name a road or a direction that does not exist, by their places from 0.
    pub fn unmatched_what_ifs(&self) -> &[usize] {
        &self.router.prepared.rule.unmatched
    }

    /// Runs one query, with its own I/O counts.
    #[inline]
    pub(crate) fn ask<T>(&mut self, question: impl FnOnce(&mut Router) -> Result<T>) -> Result<T> {
        self.router.reader.begin_query();
        let answer = question(&mut self.router);
        self.router.reader.end_query();
        answer.map_err(|error| self.router.contents.blame(error))
    }

    /// The cost of the best route, or `None` if there is no route.
    pub fn cost(&mut self, from: impl Into<Place>, to: impl Into<Place>) -> Result<Option<Cost>> {
        self.cost_via(&[from.into(), to.into()])
    }

    /// The cost of the best route through two or more stops, in their order.
    pub fn cost_via(&mut self, stops: &[Place]) -> Result<Option<Cost>> {
        self.ask(|router| router.trip(stops, None))
    }

    /// The best route with its nodes and edges, or `None` if there is no route.
    pub fn route(&mut self, from: impl Into<Place>, to: impl Into<Place>) -> Result<Option<Route>> {
        self.route_via(&[from.into(), to.into()])
    }

    /// The best route through two or more stops, in their order. After a stop, the route may
    /// leave in any direction.
    pub fn route_via(&mut self, stops: &[Place]) -> Result<Option<Route>> {
        let mut route = Route::empty(self.router.contents.snapshot.fingerprint());
        Ok(self.ask(|router| router.trip(stops, Some(&mut route)))?.map(|_| route))
    }

    /// Finds a route as [`route_via`](Self::route_via) does, and notes which parts of the network
    /// that reads, for a [`Picture`](crate::Picture).
    pub fn trace(&mut self, stops: &[Place]) -> Result<Trace> {
        self.ask(|router| router.trace(stops))
    }

    /// The nearest point of the network to a coordinate.
    pub fn snap(&mut self, point: crate::Point) -> Result<Snap> {
        let located = self.ask(|router| router.locate(&Place::Point(point)))?;
        located.snap.ok_or_else(|| Error::unsupported("the network has no coordinates"))
    }

    /// A route's line on the map, and the name, length and cost of each of its edges.
    pub fn details(&mut self, route: &Route) -> Result<Details> {
        self.ask(|router| router.details(route))
    }

    /// What a route costs in any metric as it is stored, or `None` if that closes one of its edges.
    pub fn measure(&mut self, route: &Route, metric: &str) -> Result<Option<Cost>> {
        self.ask(|router| router.measure(route, metric))
    }

    /// What the last query read.
    pub fn io(&self) -> IoStats {
        self.router.reader.query_stats()
    }

    /// The work of all queries so far, by name: `settled` nodes, and the method's own counters.
    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        let mut counters = self.router.all_counters();
        self.finder.iter().for_each(|finder| finder.count(&mut counters));
        counters
    }
}

/// A clone has buffers and counters of its own, for another thread. It shares the prepared
/// constraints, with any private matrices.
impl Clone for Query {
    fn clone(&self) -> Self {
        Self { router: self.router.fork(), finder: None }
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query").field("options", &self.router.options).finish_non_exhaustive()
    }
}
