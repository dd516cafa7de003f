//! What all searches for a fastest path share.

use crate::error::Result;
use crate::graph::{Anchor, NO_WAY, Part, Path, Step, Vertex};
use crate::search::{Clock, Guide, Search, Timed, Timing};
use crate::store::Reader;
use crate::tree::Tables;

/// One fastest path that is wanted.
pub(crate) struct Request<'a, 'b> {
    pub tables: Tables<'a>,
    /// The costs, by `clock`.
    pub timed: Timed<'a>,
    pub clock: Clock,
    /// The end that has the clock, and the other one.
    pub start: &'a Anchor,
    pub goal: &'a Anchor,
    /// A time that is this or more need not be found.
    pub limit: u64,
    pub path: Option<&'b mut Path>,
}

impl Request<'_, '_> {
    /// An anchor whose approaches cost their least times.
    pub(super) fn at_best(&mut self, reader: &mut Reader, anchor: &Anchor) -> Result<Anchor> {
        let mut anchor = anchor.clone();
        self.timed.timing = Timing::Least;
        for approach in &mut anchor.approaches {
            approach.cost = self.timed.approach_cost(reader, anchor.leaf, approach, 0)?;
        }
        self.timed.timing = Timing::At(self.clock);
        Ok(anchor)
    }

    /// A* with a potential. Returns the least time, and the lower
    /// bound with which the search began.
    pub fn search(
        &mut self,
        reader: &mut Reader,
        search: &mut Search,
        potential: impl FnMut(&mut Reader, Vertex) -> Result<u64>,
    ) -> Result<(Option<u64>, u64)> {
        let (network, timed) = ((self.tables.graph, self.tables.metric), &mut self.timed);
        let guide = &mut Guided { timed, potential };
        search.begin(reader, network.0, guide, (self.start, self.clock.direction))?;
        let (bound, path) = (search.least_bound(), self.path.as_deref_mut());
        Ok((search.run_to(reader, network, guide, self.goal, self.limit, path)?, bound))
    }
}

/// Travel times with a potential.
pub(super) struct Guided<'a, 'b, P> {
    pub timed: &'b mut Timed<'a>,
    pub potential: P,
}

impl<P: FnMut(&mut Reader, Vertex) -> Result<u64>> Guide for Guided<'_, '_, P> {
    #[inline]
    fn enter(&mut self, reader: &mut Reader, leaf: u32, arcs: usize) -> Result<()> {
        self.timed.enter(reader, leaf, arcs)
    }

    #[inline(always)]
    fn cost(&mut self, reader: &mut Reader, step: Step, weight: u64, so_far: u64) -> Result<u64> {
        self.timed.cost(reader, step, weight, so_far)
    }

    #[inline(always)]
    fn potential(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<u64> {
        (self.potential)(reader, vertex)
    }

    fn part_cost(
        &mut self,
        reader: &mut Reader,
        part: (u32, Part),
        weight: u64,
        so_far: u64,
    ) -> Result<u64> {
        self.timed.part_cost(reader, part, weight, so_far)
    }
}

/// A bound less what paths may have gained since it was computed.
#[inline]
pub(super) fn slackened(bound: u64, slack: u64) -> u64 {
    if bound == NO_WAY { bound } else { bound.saturating_sub(slack) }
}
