//! A search from one endpoint to another.

use super::frontier::Search;
use super::weights::{Potential, Weights};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Ends, Path, Vertex};
use crate::store::Reader;

/// One shortest path that is wanted.
pub(crate) struct PathRequest<'a> {
    /// Where the search begins: the source, or the target if it runs backward.
    pub start: &'a Endpoint,
    pub goal: &'a Endpoint,
    pub direction: Direction,
    /// A cost that is this or more need not be found.
    pub limit: u64,
    /// It gets the path if there is one.
    pub path: Option<&'a mut Path>,
}

impl<'a> PathRequest<'a> {
    /// The cost between two ends, by a search in this direction.
    #[inline]
    pub fn between(ends: &'a Ends, direction: Direction, limit: u64) -> Self {
        let (start, goal) = match direction {
            Direction::Forward => (&ends.source, &ends.target),
            Direction::Backward => (&ends.target, &ends.source),
        };
        Self { start, goal, direction, limit, path: None }
    }
}

impl Search {
    /// Starts anew from every way out of an endpoint, or into it.
    pub fn begin(
        &mut self,
        reader: &mut Reader,
        weights: &mut impl Weights,
        potential: &mut impl Potential,
        endpoint: &Endpoint,
        direction: Direction,
    ) -> Result<()> {
        self.restart(direction);
        for access in endpoint.open() {
            let cost = weights.access_cost(reader, endpoint.leaf, access, 0)?;
            let vertex = Vertex { leaf: endpoint.leaf, index: access.vertex };
            self.begin_at(reader, weights.stored().graph, potential, vertex, cost)?;
        }
        Ok(())
    }

    /// The least cost from a request's start to its goal, if that is below its limit.
    pub fn route(
        &mut self,
        reader: &mut Reader,
        weights: &mut impl Weights,
        potential: &mut impl Potential,
        request: &mut PathRequest<'_>,
    ) -> Result<Option<u64>> {
        self.begin(reader, weights, potential, request.start, request.direction)?;
        self.finish_route(reader, weights, potential, request)
    }

    /// The rest of [`route`](Self::route), for a search that has begun.
    pub fn finish_route(
        &mut self,
        reader: &mut Reader,
        weights: &mut impl Weights,
        potential: &mut impl Potential,
        request: &mut PathRequest<'_>,
    ) -> Result<Option<u64>> {
        let (goal, mut best, mut last) = (request.goal, request.limit, None);
        while let Some(settled) = self.next(reader, weights, potential)? {
            if settled.vertex.leaf == goal.leaf
                && let Some(rest) =
                    weights.best_access(reader, goal, settled.vertex.index, settled.cost)?
                && settled.cost.saturating_add(rest.cost) < best
            {
                (best, last) = (settled.cost + rest.cost, Some(settled.vertex));
            }
            if settled.bound >= best {
                break;
            }
        }
        if let (Some(last), Some(path)) = (last, &mut request.path) {
            self.trace(reader, weights.stored().graph, last, path)?;
        }
        Ok(last.map(|_| best))
    }
}
