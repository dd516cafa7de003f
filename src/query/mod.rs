//! The query object, and point-to-point routes.

mod cells;
mod constrained;
mod crew;
mod departures;
mod details;
mod fastest;
mod finder;
mod many;
mod method;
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
pub(crate) use method::Ask;
pub use method::Method;
pub use nearby::Nearby;
pub use options::QueryOptions;
pub use route::Route;
pub(crate) use router::{Router, Way};
pub(crate) use spreader::Spreader;
pub use timed::TimeBounds;
pub use trace::Trace;

use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::graph::{Cost, Place, Point, Snap, Time, When};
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
        query.set_when(options.when)?;
        let constraints = std::mem::take(&mut query.router.options.constraints);
        query.set_constraints(&constraints).map(|()| query)
    }

    /// Replaces the constraints. This is cheaper than a new query object, whose buffers are cold.
    /// After an error the earlier ones still hold.
    ///
    /// ```
    /// use wayfile::{Constraints, RoadKinds};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// query.set_constraints(&Constraints::new().avoid(RoadKinds::TOLL))?;
    /// assert_eq!(query.cost("mill", "station")?, Some(170.into()));
    /// assert_eq!(query.cost("station", "mill")?, None);
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn set_constraints(&mut self, constraints: &Constraints) -> Result<()> {
        self.ask(|router| router.constrain(constraints))
    }

    /// Sets the clock for all following queries: their costs are then travel times through the
    /// metric's traffic. `None` returns to static costs. After an error the earlier clock still holds.
    ///
    /// Fails if the metric has no traffic, or the method cannot use it.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// query.set_when(Some(wayfile::When::Arrive("08:15".parse()?)))?;
    /// assert_eq!(query.cost("mill", "station")?, Some(170.into()));
    /// assert_eq!(query.last_departure(), Some("08:12:10".parse()?));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn set_when(&mut self, when: Option<When>) -> Result<()> {
        self.router.set_clock(when)
    }

    /// When the trip of the last cost or route leaves, if there was one and the clock was set.
    /// After [`When::Arrive`] that is the latest time that is early enough.
    pub fn last_departure(&self) -> Option<Time> {
        self.router.departure
    }

    /// The least and the greatest time that the best trip can take through the metric's traffic,
    /// or `None` if there is no route. This takes two searches by Dijkstra's algorithm.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// let bounds = query.time_bounds("mill", "station")?.unwrap();
    /// assert_eq!((bounds.least, bounds.greatest), (110.into(), 170.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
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
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// assert_eq!(query.cost("mill", wayfile::Place::on_edge(2, 0.5))?, Some(85.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn cost(&mut self, from: impl Into<Place>, to: impl Into<Place>) -> Result<Option<Cost>> {
        self.cost_via(&[from.into(), to.into()])
    }

    /// The cost of the best route through two or more stops, in their order.
    pub fn cost_via(&mut self, stops: &[Place]) -> Result<Option<Cost>> {
        self.ask(|router| router.trip(stops, None))
    }

    /// The best route with its nodes and edges, or `None` if there is no route.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// let route = query.route("mill", "station")?.unwrap();
    /// assert!(route.nodes().eq(["mill".into(), "church".into(), "station".into()]));
    /// assert!(route.edges().eq([1.into(), 2.into()]));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn route(&mut self, from: impl Into<Place>, to: impl Into<Place>) -> Result<Option<Route>> {
        self.route_via(&[from.into(), to.into()])
    }

    /// The best route through two or more stops, in their order. After a stop, the route may
    /// leave in any direction.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// let route = query.route_via(&["mill".into(), "farm".into(), "church".into()])?.unwrap();
    /// assert_eq!(route.cost(), 220.into());
    /// # Ok::<(), wayfile::Error>(())
    /// ```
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
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// let snap = query.snap(wayfile::Point::new(-30.001, 45.0))?;
    /// assert_eq!(snap.distance.round(), 79.0);
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn snap(&mut self, point: Point) -> Result<Snap> {
        let located = self.ask(|router| router.locate(&Place::Point(point)))?;
        located.snap.ok_or_else(|| Error::unsupported("the network has no coordinates"))
    }

    /// A route's line on the map, and the name, length and cost of each of its edges.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// let route = query.route("mill", "station")?.unwrap();
    /// let details = query.details(&route)?;
    /// assert_eq!((details.points.len(), &*details.legs[1].name), (3, "Bridge Street"));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn details(&mut self, route: &Route) -> Result<Details> {
        self.ask(|router| router.details(route))
    }

    /// What a route costs in any metric as it is stored, or `None` if that closes one of its edges.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// let route = query.route("mill", "station")?.unwrap();
    /// assert_eq!(query.measure(&route, "distance")?, Some(1400.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn measure(&mut self, route: &Route, metric: &str) -> Result<Option<Cost>> {
        self.ask(|router| router.measure(route, metric))
    }

    /// What the last query read.
    pub fn last_io(&self) -> IoStats {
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
        let router = &self.router;
        f.debug_struct("Query")
            .field("metric", &router.metric().name)
            .field("method", &router.method())
            .field("constrained", &!router.prepared.rule.is_plain())
            .field("time", &router.clock.map(|clock| clock.time))
            .finish_non_exhaustive()
    }
}
