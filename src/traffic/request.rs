//! What all searches for a fastest path share.

use super::windows::Windows;
use crate::error::Result;
use crate::graph::{Endpoint, NO_WAY, Vertex};
use crate::search::{PathRequest, QueryWeights, Search};
use crate::store::Reader;
use crate::tree::Tables;

/// One fastest path that is wanted, and the means to search for it.
pub(crate) struct TimedSearch<'a, 'b> {
    pub reader: &'a mut Reader,
    pub search: &'a mut Search,
    pub weights: QueryWeights<'a>,
    /// Its start is the end that has the clock.
    pub request: &'a mut PathRequest<'b>,
    /// The tables of the metric itself, and its lower bounds.
    pub real: Tables<'a>,
    pub windows: &'a Windows,
    /// No path has gained more than this on the lower-bound graph.
    pub slack: u64,
}

pub(crate) struct Fastest {
    pub time: Option<u64>,
    /// The lower bound on it with which the search began.
    pub first_bound: u64,
}

impl TimedSearch<'_, '_> {
    /// The start and the goal, with access arcs that cost their least times.
    pub(super) fn least_ends(&mut self) -> Result<[Endpoint; 2]> {
        let Self { reader, weights, request, .. } = self;
        Ok([
            weights.least_endpoint(reader, request.start)?,
            weights.least_endpoint(reader, request.goal)?,
        ])
    }

    /// A*, given each vertex's `distance` to the goal on the lower-bound graph.
    pub(super) fn run(
        &mut self,
        distance: impl FnMut(&mut Reader, Vertex) -> Result<u64>,
    ) -> Result<Fastest> {
        let Self { reader, search, weights, request, slack, .. } = self;
        let potential = &mut less_slack(distance, *slack);
        search.begin(reader, weights, potential, request.start, request.direction)?;
        let first_bound = search.least_bound();
        Ok(Fastest { time: search.finish_route(reader, weights, potential, request)?, first_bound })
    }
}

/// A potential: a distance, less what paths may have gained since it was computed.
#[inline]
pub(super) fn less_slack(
    mut distance: impl FnMut(&mut Reader, Vertex) -> Result<u64>,
    slack: u64,
) -> impl FnMut(&mut Reader, Vertex) -> Result<u64> {
    #[inline(always)]
    move |reader, vertex| {
        let bound = distance(reader, vertex)?;
        Ok(if bound == NO_WAY { bound } else { bound.saturating_sub(slack) })
    }
}
