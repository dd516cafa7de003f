//! Dijkstra's algorithm with no one goal, under a query's constraints and clock.

use super::Router;
use super::constrained::Ruled;
use crate::error::Result;
use crate::graph::{
    Anchor, Approach, Direction, Ends, Graph, LeafCosts, NO_WAY, Part, Step, Vertex,
};
use crate::search::{Guide, Rule, Search, Timed, Timing};
use crate::store::Reader;

enum Costs<'a> {
    Static(Ruled<'a>),
    Timed(Timed<'a>),
}

impl Guide for Costs<'_> {
    #[inline]
    fn enter(&mut self, reader: &mut Reader, leaf: u32, arcs: usize) -> Result<()> {
        match self {
            Self::Static(guide) => guide.enter(reader, leaf, arcs),
            Self::Timed(guide) => guide.enter(reader, leaf, arcs),
        }
    }

    #[inline(always)]
    fn cost(&mut self, reader: &mut Reader, step: Step, weight: u64, so_far: u64) -> Result<u64> {
        match self {
            Self::Static(guide) => guide.cost(reader, step, weight, so_far),
            Self::Timed(guide) => guide.cost(reader, step, weight, so_far),
        }
    }

    fn part_cost(
        &mut self,
        reader: &mut Reader,
        part: (u32, Part),
        weight: u64,
        so_far: u64,
    ) -> Result<u64> {
        match self {
            Self::Static(_) => Ok(weight),
            Self::Timed(guide) => guide.part_cost(reader, part, weight, so_far),
        }
    }
}

pub(crate) struct Spreader<'a> {
    pub reader: &'a mut Reader,
    graph: &'a Graph,
    rule: &'a Rule,
    search: &'a mut Search,
    guide: Costs<'a>,
}

impl Router {
    pub fn spreader(&mut self) -> Result<Spreader<'_>> {
        let Self { contents, prepared, reader, search, arc_costs: costs, clock, .. } = self;
        let (graph, rule) = (&contents.graph, &prepared.rule);
        let guide = match *clock {
            Some(clock) => Costs::Timed(Timed::new(graph, rule, costs, Timing::At(clock))?),
            None => Costs::Static(Ruled { graph, rule, costs, field: None }),
        };
        Ok(Spreader { reader, graph, rule, search, guide })
    }
}

impl Spreader<'_> {
    /// Starts anew from an anchor, or towards it. A clock must run the same way.
    pub fn begin(&mut self, anchor: &Anchor, direction: Direction) -> Result<()> {
        self.search.begin(self.reader, self.graph, &mut self.guide, (anchor, direction))
    }

    /// The next vertex in order of cost, with that. Each copy comes in its turn.
    #[inline]
    pub fn settle(&mut self) -> Result<Option<(Vertex, u64)>> {
        let next = self.search.next(self.reader, self.graph, &self.rule.metric, &mut self.guide)?;
        Ok(next.map(|settled| (settled.vertex, settled.cost)))
    }

    /// A leaf's static costs.
    pub fn costs(&mut self, leaf: u32) -> Result<LeafCosts> {
        self.rule.costs(self.reader, self.graph, leaf)
    }

    /// What part of an arc costs when the search has come `so_far`, given its static `weight`.
    pub fn part_cost(&mut self, part: (u32, Part), weight: u64, so_far: u64) -> Result<u64> {
        self.guide.part_cost(self.reader, part, weight, so_far)
    }

    /// The same for an approach of an anchor in `leaf`.
    pub fn approach_cost(&mut self, leaf: u32, approach: &Approach, so_far: u64) -> Result<u64> {
        self.guide.approach_cost(self.reader, leaf, approach, so_far)
    }

    /// The cost of the way that stays on one edge, or [`NO_WAY`].
    pub fn direct(&mut self, ends: &Ends) -> Result<u64> {
        let direct = match &mut self.guide {
            Costs::Static(_) => ends.direct,
            Costs::Timed(guide) => guide.direct(self.reader, ends)?,
        };
        Ok(direct.map_or(NO_WAY, |(cost, _)| cost))
    }
}
