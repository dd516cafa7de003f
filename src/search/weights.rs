//! The two things that vary from one search to another: its weights and its potential.

use crate::error::Result;
use crate::graph::{Anchor, Approach, Graph, Metric, NO_WAY, Part, Step, Vertex};
use crate::store::Reader;

/// A graph, and what its arcs cost in a search.
pub(crate) trait Weights {
    /// The graph, and the metric whose stored weights [`cost`](Self::cost) is given.
    fn stored(&self) -> StoredWeights<'_>;

    /// Learns that the costs of a leaf's first `arcs` will be asked for soon.
    #[inline]
    fn prefetch(&mut self, _reader: &mut Reader, _leaf: u32, _arcs: usize) -> Result<()> {
        Ok(())
    }

    /// What an arc costs, given its stored `weight` and the cost `so_far` at which it is reached.
    /// [`NO_WAY`] closes it.
    fn cost(&mut self, reader: &mut Reader, step: Step, weight: u64, so_far: u64) -> Result<u64>;

    /// What part of an arc of some leaf costs, given its cost `weight` without traffic.
    #[inline]
    fn part_cost(
        &mut self,
        _reader: &mut Reader,
        _leaf: u32,
        _part: Part,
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
            Some(part) if approach.cost != NO_WAY => {
                self.part_cost(reader, leaf, part, approach.cost, so_far)
            }
            _ => Ok(approach.cost),
        }
    }

    /// The cheapest way between an anchor and a vertex of its leaf, with its cost in this search.
    #[inline]
    fn best_approach(
        &mut self,
        reader: &mut Reader,
        anchor: &Anchor,
        vertex: u8,
        so_far: u64,
    ) -> Result<Option<Approach>> {
        let mut best = Approach { vertex, cost: NO_WAY, part: None };
        for approach in anchor.open().filter(|approach| approach.vertex == vertex) {
            let cost = self.approach_cost(reader, anchor.leaf, approach, so_far)?;
            if cost < best.cost {
                best = Approach { cost, ..*approach };
            }
        }
        Ok((best.cost != NO_WAY).then_some(best))
    }
}

/// A metric's weights as the file has them.
#[derive(Clone, Copy)]
pub(crate) struct StoredWeights<'a> {
    pub graph: &'a Graph,
    pub metric: &'a Metric,
}

impl Weights for StoredWeights<'_> {
    #[inline]
    fn stored(&self) -> StoredWeights<'_> {
        *self
    }

    #[inline]
    fn cost(&mut self, _: &mut Reader, _: Step, weight: u64, _: u64) -> Result<u64> {
        Ok(weight)
    }
}

/// The stored weights inside a range of leaves. All other arcs are closed.
pub(crate) struct Subgraph<'a> {
    pub stored: StoredWeights<'a>,
    pub leaves: std::ops::Range<u32>,
}

impl Weights for Subgraph<'_> {
    #[inline]
    fn stored(&self) -> StoredWeights<'_> {
        self.stored
    }

    #[inline]
    fn cost(&mut self, _: &mut Reader, step: Step, weight: u64, _: u64) -> Result<u64> {
        Ok(if self.leaves.contains(&step.leaf) { weight } else { NO_WAY })
    }
}

/// A*'s estimate of the cost still to come.
pub(crate) trait Potential {
    /// A lower bound that is equal for all copies of a vertex. It need not be consistent.
    /// [`NO_WAY`] prunes the vertex.
    fn at(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<u64>;
}

impl<F: FnMut(&mut Reader, Vertex) -> Result<u64>> Potential for F {
    #[inline(always)]
    fn at(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<u64> {
        self(reader, vertex)
    }
}

/// The potential that makes A* Dijkstra's algorithm.
pub(crate) struct ZeroPotential;

impl Potential for ZeroPotential {
    #[inline(always)]
    fn at(&mut self, _: &mut Reader, _: Vertex) -> Result<u64> {
        Ok(0)
    }
}
