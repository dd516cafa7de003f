//! The two things that vary from one search to another: its weights and its potential.

use crate::error::Result;
use crate::graph::{
    AccessArc, ArcRef, Direction, Endpoint, Graph, LeafWeights, Metric, NO_WAY, Part, Transition,
    Vertex,
};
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
    fn cost(&mut self, reader: &mut Reader, arc: ArcRef, weight: u64, so_far: u64) -> Result<u64>;

    /// What a turn costs, by its index among a leaf's weights, given the stored `weight`. The time
    /// of day does not change it.
    #[inline]
    fn turn_cost(
        &mut self,
        _reader: &mut Reader,
        _leaf: u32,
        _turn: u16,
        weight: u64,
    ) -> Result<u64> {
        Ok(weight)
    }

    /// What an arc costs with the turn into it, when a search in `direction` has come `so_far`.
    #[inline]
    fn transition_cost(
        &mut self,
        reader: &mut Reader,
        (leaf, stored): (u32, &LeafWeights),
        Transition { arc: index, turn, .. }: Transition,
        direction: Direction,
        so_far: u64,
    ) -> Result<u64> {
        let turn = match turn {
            Some(turn) => self.turn_cost(reader, leaf, turn, stored.at(turn.into()))?,
            None => 0,
        };
        let so_far =
            if direction == Direction::Forward { so_far.saturating_add(turn) } else { so_far };
        Ok(self
            .cost(reader, ArcRef { leaf, index }, stored.get(index), so_far)?
            .saturating_add(turn))
    }

    /// What part of an arc of some leaf costs with any turn into it, given that `weight` without traffic.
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

    /// What an access arc of an endpoint in `leaf` costs.
    #[inline]
    fn access_cost(
        &mut self,
        reader: &mut Reader,
        leaf: u32,
        access: &AccessArc,
        so_far: u64,
    ) -> Result<u64> {
        match access.part {
            Some(part) if access.cost != NO_WAY => {
                self.part_cost(reader, leaf, part, access.cost, so_far)
            }
            _ => Ok(access.cost),
        }
    }

    /// The cheapest way between an endpoint and a vertex of its leaf, with its cost in this search.
    #[inline]
    fn best_access(
        &mut self,
        reader: &mut Reader,
        endpoint: &Endpoint,
        vertex: u8,
        so_far: u64,
    ) -> Result<Option<AccessArc>> {
        let mut best = AccessArc { vertex, cost: NO_WAY, part: None };
        for access in endpoint.open().filter(|access| access.vertex == vertex) {
            let cost = self.access_cost(reader, endpoint.leaf, access, so_far)?;
            if cost < best.cost {
                best = AccessArc { cost, ..*access };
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
    fn cost(&mut self, _: &mut Reader, _: ArcRef, weight: u64, _: u64) -> Result<u64> {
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
    fn cost(&mut self, _: &mut Reader, arc: ArcRef, weight: u64, _: u64) -> Result<u64> {
        Ok(if self.leaves.contains(&arc.leaf) { weight } else { NO_WAY })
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
