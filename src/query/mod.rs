//! The query object, and what every family of queries needs of it.
//!
//! A query gets two things. The [`CostModel`] says what things cost, and does not change. The
//! [`Context`] is its thread's reader and buffers. Each family is a folder above this one, with an
//! `impl Query` of its own: it resolves its stops to [`Waypoint`]s, asks which [`Index`] it has, and
//! returns its result.

mod context;
mod costs;
mod index;
mod measures;
mod method;
mod options;
mod shared;
mod variants;
mod waypoint;

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

pub(crate) use context::{Buffers, Context, Counters};
pub(crate) use costs::{CostModel, Timed};
pub(crate) use index::{Index, Workload};
pub use method::Method;
pub use options::QueryOptions;
use shared::SharedState;
pub(crate) use shared::TrafficBounds;
use variants::Variants;
pub(crate) use waypoint::{Placement, SnapDistance, Stops, Waypoint};

use crate::cancel::CancelToken;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::graph::{Cost, Place, Point, Snap, Time, When};
use crate::parallel::Worker;
use crate::search::{Clock, ConstrainedMetric, Constraints};
use crate::sketch::Diskcp;
use crate::store::{IoStats, Reader};

/// One thread's way to ask a database, with its options and reusable buffers.
///
/// Keep one for many queries: it gets faster as it learns where its pages are. It holds on to the
/// commit from which it was made.
pub struct Query {
    contents: Arc<Contents>,
    /// Its constraints, its time and its measures have moved to the next fields.
    options: QueryOptions,
    variants: Arc<Variants>,
    /// The variant for its time.
    shared: Arc<SharedState>,
    when: Option<When>,
    clock: Option<Clock>,
    measures: Vec<usize>,
    context: Context,
    /// For [`Self::last_departure`].
    pub(crate) last_departure: Option<Time>,
    /// For [`Self::last_measures`].
    pub(crate) last_measures: Vec<Option<Cost>>,
}

impl Query {
    pub(crate) fn with_defaults(contents: &Arc<Contents>) -> Self {
        Self::unconstrained(contents, 0, QueryOptions::default())
    }

    pub(crate) fn new(contents: &Arc<Contents>, options: &QueryOptions) -> Result<Self> {
        options.check()?;
        let metric = contents.metric_index(options.metric.as_deref())?;
        options.method.check_indexes(&contents.snapshot, &contents.metrics[metric].0)?;
        let mut query = Self::unconstrained(contents, metric, options.clone());
        query.set_when(options.when)?;
        query.set_measures(&options.measures)?;
        let constraints = std::mem::take(&mut query.options.constraints);
        query.set_constraints(&constraints).map(|()| query)
    }

    fn unconstrained(contents: &Arc<Contents>, metric: usize, options: QueryOptions) -> Self {
        let mut reader = Reader::new(&contents.snapshot);
        reader.set_scanning(options.method == Method::Dijkstra);
        let shared =
            SharedState::new(ConstrainedMetric::plain(&contents.metrics[metric].0), metric);
        Self {
            contents: contents.clone(),
            variants: Variants::new(Constraints::new(), shared.clone()),
            shared,
            when: None,
            clock: None,
            measures: Vec::new(),
            last_measures: Vec::new(),
            context: Context::new(reader, options.memory_limit()),
            last_departure: None,
            options,
        }
    }

    /// Begins a query whose answer is given piece by piece. The caller ends its reader's query.
    #[inline]
    pub(crate) fn begin(&mut self) -> Result<(&mut Context, CostModel<'_>)> {
        let Self { contents, options, variants, shared, when, clock, measures, context, .. } = self;
        context.reader.begin_query();
        context.reader.interrupt.check()?;
        let (method, when, clock, ways) = (options.method, *when, *clock, [None; 2]);
        let costs =
            CostModel { contents, variants, shared, when, clock, ways, method, measures, options };
        Ok((context, costs))
    }

    /// Runs one query, with its own I/O counts.
    #[inline]
    pub(crate) fn ask<T>(
        &mut self,
        question: impl FnOnce(&mut Context, &CostModel<'_>) -> Result<T>,
    ) -> Result<T> {
        let (context, costs) = self.begin()?;
        let answer = question(context, &costs);
        context.reader.end_query();
        answer.map_err(|error| costs.contents.with_path(error))
    }

    /// Replaces the constraints. This is cheaper than a new query object, whose buffers are cold.
    /// After an error the earlier ones still hold.
    ///
    /// ```
    /// use wayfile::{Constraints, RoadKinds};
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// query.set_constraints(&Constraints::new().avoid(RoadKinds::TOLL))?;
    /// assert_eq!(query.cost("mill", "station")?, Some(170.into()));
    /// assert_eq!(query.cost("station", "mill")?, None);
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn set_constraints(&mut self, constraints: &Constraints) -> Result<()> {
        self.options.what_if_budget().check(constraints.what_ifs.len())?;
        (self.shared, self.variants) = self.ask(|Context { reader, .. }, costs| {
            let untimed =
                ConstrainedMetric::new(reader, costs.graph(), costs.metric(), constraints)?;
            let untimed = SharedState::new(untimed, costs.shared.metric);
            let variants = Variants::new(constraints.clone(), untimed);
            Ok((variants.at(reader, costs.graph(), costs.when)?, variants))
        })?;
        Ok(())
    }

    /// Sets the clock for all following queries: their costs are then travel times through the
    /// metric's traffic. `None` returns to static costs. After an error the earlier clock still holds.
    ///
    /// In a network from OpenStreetMap, the roads and turns that are closed at that moment are
    /// closed for the whole trip, with or without traffic. In any other it fails if the metric has no
    /// traffic. It also fails if the method cannot use the traffic that there is.
    ///
    /// ```
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// query.set_when(Some(wayfile::When::Arrive("08:15".parse()?)))?;
    /// assert_eq!(query.cost("mill", "station")?, Some(170.into()));
    /// assert_eq!(query.last_departure(), Some("08:12:10".parse()?));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn set_when(&mut self, when: Option<When>) -> Result<()> {
        let Self { contents, options, variants, context: Context { reader, .. }, .. } = self;
        let (graph, metric) = (&contents.graph, &self.shared.constrained.metric);
        let clock = when.map(|when| options.method.clock(graph, metric, when)).transpose()?;
        let shared = variants.at(reader, graph, when).map_err(|error| contents.with_path(error))?;
        (self.shared, self.when, self.clock) = (shared, when, clock.flatten());
        Ok(())
    }

    /// Replaces the *measures*: metrics to sum along each route, such as the length of the fastest.
    /// After an error the earlier ones still hold.
    ///
    /// Routes, batches, tables and nearest places report them, in this order. A measure is taken as
    /// it is stored, without constraints or traffic, and is `None` if it closes part of the route.
    ///
    /// Of the cheapest routes, one with the least first measure is then chosen, so that all exact
    /// methods agree. By the clock, and for approximate answers, ties are not broken.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// # let mut query = database.query();
    /// query.set_measures(&["distance"])?;
    /// let route = query.route("mill", "station")?.unwrap();
    /// assert_eq!((route.cost(), route.measures()), (110.into(), &[Some(1400.into())][..]));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn set_measures(&mut self, names: &[impl AsRef<str>]) -> Result<()> {
        let mut measures = Vec::new();
        for name in names.iter().map(AsRef::as_ref) {
            let index = self.contents.metric_index(Some(name))?;
            if measures.contains(&index) {
                return Err(Error::input(format!("the measure {name:?} is given twice")));
            }
            measures.push(index);
        }
        self.measures = measures;
        Ok(())
    }

    /// The [measures](Self::set_measures) of the last cost or route. There are none if it found no route.
    pub fn last_measures(&self) -> &[Option<Cost>] {
        &self.last_measures
    }

    /// Lets a token stop this object's queries, and those of its later clones. A query that is
    /// stopped fails with [`ErrorKind::Cancelled`](crate::ErrorKind), and the object stays usable.
    pub fn set_cancel_token(&mut self, token: Option<CancelToken>) {
        self.context.reader.interrupt.token = token;
    }

    /// Stops queries at a moment, as a [token](Self::set_cancel_token) would. `None` lifts it.
    ///
    /// ```
    /// use std::time::{Duration, Instant};
    /// # let (database, path) = wayfile::sample::temporary_village()?;
    /// let mut query = database.query();
    /// query.set_deadline(Some(Instant::now() + Duration::from_secs(60)));
    /// assert_eq!(query.cost("mill", "station")?, Some(110.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.context.reader.interrupt.deadline = deadline;
    }

    /// When the trip of the last cost or route leaves, if there was one and the clock was set.
    /// After [`When::Arrive`] that is the latest time that is early enough.
    pub fn last_departure(&self) -> Option<Time> {
        self.last_departure
    }

    /// The indexes of the what-ifs that name a road or a direction that does not exist.
    pub fn unmatched_what_ifs(&self) -> &[usize] {
        &self.shared.constrained.unmatched
    }

    /// The nearest point of the network to a coordinate.
    ///
    /// ```
    /// # let mut query = wayfile::sample::temporary_village()?.0.query();
    /// let snap = query.snap(wayfile::Point::new(-30.001, 45.0))?;
    /// assert_eq!(snap.distance.round(), 79.0);
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn snap(&mut self, point: Point) -> Result<Snap> {
        let located = self.ask(|context, costs| {
            costs.with_snapper(|snapper| snapper.locate(&mut context.reader, &Place::Point(point)))
        })?;
        located.snap.ok_or_else(|| Error::unsupported("the network has no coordinates"))
    }

    /// What the last query read.
    pub fn last_io(&self) -> IoStats {
        self.context.reader.query_stats()
    }

    /// The work of all queries so far, by name: `settled` nodes, and the method's own counters.
    pub fn counters(&self) -> Vec<(&'static str, u64)> {
        // These are listed even before anything has counted them.
        let mut counters = Counters(vec![("settled", 0), ("leaves_recomputed", 0)]);
        if self.options.method.is_diskcp() {
            counters.add(Diskcp::new(self.options.diskcp, 0).counters());
        }
        self.context.count(&mut counters);
        counters.0
    }
}

/// A clone has buffers and counters of its own, for another thread. It shares the prepared
/// constraints, with any private matrices.
impl Clone for Query {
    fn clone(&self) -> Self {
        Self {
            contents: self.contents.clone(),
            options: self.options.clone(),
            variants: self.variants.clone(),
            shared: self.shared.clone(),
            when: self.when,
            clock: self.clock,
            measures: self.measures.clone(),
            last_measures: Vec::new(),
            context: self.context.fork(),
            last_departure: None,
        }
    }
}

impl fmt::Debug for Query {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let constrained = &self.shared.constrained;
        f.debug_struct("Query")
            .field("metric", &constrained.metric.name)
            .field("method", &self.options.method)
            .field("constrained", &!constrained.is_plain())
            .field("time", &self.when.map(When::time))
            .finish_non_exhaustive()
    }
}
