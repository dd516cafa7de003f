//! What things cost in one query: a metric, its constraints and a clock.

use std::sync::Arc;

use super::method::Method;
use super::options::QueryOptions;
use super::shared::SharedState;
use super::variants::Variants;
use crate::contents::Contents;
use crate::error::Result;
use crate::graph::{
    Cost, Direction, Endpoint, Ends, Graph, Metric, RoadPosition, Snapper, Time, Way, When,
};
use crate::search::{ArcCosts, Clock, ConstrainedMetric, QueryWeights, Timing};
use crate::store::Reader;

/// It never changes. A trip with a time of its own gets a copy [for that time](Self::at).
#[derive(Clone, Copy)]
pub(crate) struct CostModel<'a> {
    pub contents: &'a Contents,
    pub variants: &'a Variants,
    /// The variant for the time.
    pub shared: &'a SharedState,
    pub when: Option<When>,
    /// Without one, costs are static. A time gives one only if the metric has traffic.
    pub clock: Option<Clock>,
    /// The only way by which a leg may leave its start, and the only one by which it may arrive.
    pub ways: [Option<Way>; 2],
    pub method: Method,
    /// The metrics to sum along each route, by their indexes among the database's.
    pub measures: &'a [usize],
    pub options: &'a QueryOptions,
}

/// What a trip's own time changes in a [`CostModel`].
#[derive(Clone)]
pub(crate) struct Timed {
    shared: Arc<SharedState>,
    when: When,
    pub clock: Option<Clock>,
}

impl Timed {
    pub fn apply<'a>(&'a self, costs: &CostModel<'a>) -> CostModel<'a> {
        CostModel { shared: &self.shared, when: Some(self.when), clock: self.clock, ..*costs }
    }

    /// Whether the same roads are open as in `costs`.
    pub fn has_roads_of(&self, costs: &CostModel<'_>) -> bool {
        std::ptr::eq(&*self.shared, costs.shared)
    }
}

impl<'a> CostModel<'a> {
    #[inline]
    pub fn graph(&self) -> &'a Graph {
        &self.contents.graph
    }

    #[inline]
    pub fn constrained(&self) -> &'a ConstrainedMetric {
        &self.shared.constrained
    }

    #[inline]
    pub fn metric(&self) -> &'a Metric {
        &self.shared.constrained.metric
    }

    /// For a trip that leaves or arrives at a time of its own. Fails as [`Method::clock`] does.
    pub fn at(&self, reader: &mut Reader, when: When) -> Result<Timed> {
        let clock = self.clock_at(when)?;
        Ok(Timed { shared: self.variants.at(reader, self.graph(), Some(when))?, when, clock })
    }

    pub fn clock_at(&self, when: When) -> Result<Option<Clock>> {
        self.method.clock(self.graph(), self.metric(), when)
    }

    /// When a trip of this `cost` leaves, if it has a time and its static costs are seconds.
    #[inline]
    pub fn static_departure(&self, cost: Cost) -> Option<Time> {
        match self.when.filter(|_| self.clock.is_none() && self.metric().record.unit == "s")? {
            When::Depart(time) => Some(time),
            When::Arrive(time) => Some(time.minus(cost)),
        }
    }

    /// The weights on which searches run. `cache` is the thread's own.
    #[inline]
    pub fn weights<'b>(&self, cache: &'b mut ArcCosts) -> QueryWeights<'b>
    where
        'a: 'b,
    {
        let timing = self.clock.map(|clock| match self.method {
            Method::TimeExpanded => Timing::Snapshots(clock),
            _ => Timing::At(clock),
        });
        QueryWeights::new(self.graph(), self.constrained(), cache, timing)
    }

    /// Lends a snapper that sees only the roads which the constraints leave open.
    #[inline]
    pub fn with_snapper<T>(&self, work: impl FnOnce(&Snapper<'_>) -> T) -> T {
        let (graph, constrained) = (self.graph(), self.constrained());
        let leaf_costs = &|reader: &mut Reader, leaf: u32| constrained.costs(reader, graph, leaf);
        work(&Snapper { graph, reach: self.options.snap_distance, leaf_costs })
    }

    /// The ways from a position to the graph, or to it from the graph, at their costs without traffic.
    #[inline]
    pub fn endpoint(
        &self,
        reader: &mut Reader,
        position: &RoadPosition,
        direction: Direction,
    ) -> Result<Endpoint> {
        self.with_snapper(|snapper| Endpoint::new(reader, snapper.leaf_costs, position, direction))
    }

    /// The [`endpoint`](Self::endpoint)s of both ends of a trip.
    #[inline]
    pub fn ends(
        &self,
        reader: &mut Reader,
        from: &RoadPosition,
        to: &RoadPosition,
    ) -> Result<Ends> {
        self.with_snapper(|snapper| Ends::new(reader, snapper.leaf_costs, [from, to], self.ways))
    }
}
