//! What varies from one search to another.

use crate::error::Result;
use crate::graph::{Step, Vertex};
use crate::store::Reader;

/// The costs and the potential of a search.
pub(crate) trait Guide {
    /// What an arc costs, given its stored `weight` and the cost `so_far` at which it is reached.
    /// [`NO_WAY`](crate::graph::NO_WAY) closes it.
    #[inline]
    fn cost(
        &mut self,
        _reader: &mut Reader,
        _step: Step,
        weight: u64,
        _so_far: u64,
    ) -> Result<u64> {
        Ok(weight)
    }

    /// A lower bound on the cost still to come, the same for all copies of a vertex. It need not be
    /// consistent. [`NO_WAY`](crate::graph::NO_WAY) prunes the vertex.
    #[inline]
    fn potential(&mut self, _reader: &mut Reader, _vertex: Vertex) -> Result<u64> {
        Ok(0)
    }
}

/// Dijkstra's algorithm on the stored weights.
pub(crate) struct Plain;

impl Guide for Plain {}
