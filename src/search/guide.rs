//! What varies from one search to another.

use crate::error::Result;
use crate::graph::{Anchor, Approach, NO_WAY, Part, Step, Vertex};
use crate::store::Reader;

/// The costs and the potential of a search.
pub(crate) trait Guide {
    /// Learns that the costs of a leaf's first `arcs` will be asked for soon.
    #[inline]
    fn enter(&mut self, _reader: &mut Reader, _leaf: u32, _arcs: usize) -> Result<()> {
        Ok(())
    }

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

    /// What part of an arc of some leaf costs, given its static cost `weight` under the search's rule.
    #[inline]
    fn part_cost(
        &mut self,
        _reader: &mut Reader,
        _part: (u32, Part),
        weight: u64,
        _so_far: u64,
    ) -> Result<u64> {
        Ok(weight)
    }

    /// What an approach of an anchor in `leaf` costs.
    #[inline]
    fn approach_cost(
        &mut self,
        reader: &mut Reader,
        leaf: u32,
        approach: &Approach,
        so_far: u64,
    ) -> Result<u64> {
        match approach.part {
            Some(part) => self.part_cost(reader, (leaf, part), approach.cost, so_far),
            None => Ok(approach.cost),
        }
    }

    /// The cost and the stretch of the cheapest way between an anchor and a vertex of its leaf.
    #[inline]
    fn best_approach(
        &mut self,
        reader: &mut Reader,
        anchor: &Anchor,
        vertex: u8,
        so_far: u64,
    ) -> Result<Option<(u64, Option<Part>)>> {
        let mut best = (NO_WAY, None);
        for approach in anchor.open().filter(|approach| approach.vertex == vertex) {
            let cost = self.approach_cost(reader, anchor.leaf, approach, so_far)?;
            best = if cost < best.0 { (cost, approach.part) } else { best };
        }
        Ok((best.0 != NO_WAY).then_some(best))
    }
}

/// Dijkstra's algorithm on the stored weights.
pub(crate) struct Plain;

impl Guide for Plain {}
