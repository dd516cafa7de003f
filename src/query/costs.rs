//! What things cost in one query: a metric, its constraints and a clock.

use super::method::Method;
use super::options::QueryOptions;
use super::shared::SharedState;
use crate::contents::Contents;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Ends, Graph, Metric, RoadPosition, Snapper, When};
use crate::search::{ArcCosts, Clock, ConstrainedMetric, QueryWeights, Timing};
use crate::store::Reader;

/// It never changes. A trip with a time of its own gets a copy with another clock.
#[derive(Clone, Copy)]
pub(crate) struct CostModel<'a> {
    pub contents: &'a Contents,
    pub shared: &'a SharedState,
    /// Without one, costs are static.
    pub clock: Option<Clock>,
    pub method: Method,
    /// The metrics to sum along each route, by their indexes among the database's.
    pub measures: &'a [usize],
    pub options: &'a QueryOptions,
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

    /// These costs for a trip that leaves or arrives at a time. Fails if the metric has no traffic,
    /// or the method cannot use it.
    pub fn at(&self, when: When) -> Result<Self> {
        Ok(Self { clock: Some(self.method.clock(self.metric(), when)?), ..*self })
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
        self.with_snapper(|snapper| Ends::new(reader, snapper.leaf_costs, from, to))
    }
}
