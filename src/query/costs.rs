//! What things cost in one query: a metric, its constraints and a clock.

use super::constrained::Constrained;
use super::method::Method;
use super::options::QueryOptions;
use crate::contents::Contents;
use crate::error::Result;
use crate::graph::{Anchor, Direction, Ends, Graph, Metric, Snapper, Spot, When};
use crate::search::{ArcCosts, Clock, QueryWeights, Rule, Timing};
use crate::store::Reader;

/// It never changes. A trip with a time of its own gets a copy with another clock.
#[derive(Clone, Copy)]
pub(crate) struct CostModel<'a> {
    pub contents: &'a Contents,
    pub constrained: &'a Constrained,
    /// Without one, costs are static.
    pub clock: Option<Clock>,
    pub method: Method,
    pub options: &'a QueryOptions,
}

impl<'a> CostModel<'a> {
    #[inline]
    pub fn graph(&self) -> &'a Graph {
        &self.contents.graph
    }

    #[inline]
    pub fn rule(&self) -> &'a Rule {
        &self.constrained.rule
    }

    #[inline]
    pub fn metric(&self) -> &'a Metric {
        &self.constrained.rule.metric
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
        QueryWeights::new(self.graph(), self.rule(), cache, timing)
    }

    /// Lends a snapper that sees only the roads which the constraints leave open.
    #[inline]
    pub fn with_snapper<T>(&self, work: impl FnOnce(&Snapper<'_>) -> T) -> T {
        let (graph, rule) = (self.graph(), self.rule());
        let tariff = &|reader: &mut Reader, leaf: u32| rule.costs(reader, graph, leaf);
        work(&Snapper { graph, reach: self.options.snap_distance, tariff })
    }

    /// The ways from a spot to the graph, or to it from the graph, at their costs without traffic.
    #[inline]
    pub fn anchor(&self, reader: &mut Reader, spot: &Spot, direction: Direction) -> Result<Anchor> {
        self.with_snapper(|snapper| Anchor::new(reader, snapper.tariff, spot, direction))
    }

    /// The [`anchor`](Self::anchor)s of both ends of a trip.
    #[inline]
    pub fn ends(&self, reader: &mut Reader, from: &Spot, to: &Spot) -> Result<Ends> {
        self.with_snapper(|snapper| Ends::new(reader, snapper.tariff, from, to))
    }
}
