//! The weights on which a search breaks the ties among the cheapest routes by a measure.

use super::frontier::Search;
use super::query_weights::QueryWeights;
use super::weights::{StoredWeights, Weights};
use crate::error::Result;
use crate::graph::{ArcRef, Direction, Leaf, LeafWeights, Metric, NO_WAY, Transition, Vertex};
use crate::store::Reader;

/// The *tight* arcs, those that lie on a shortest path from a source, each weighed by a measure. All
/// other arcs are closed.
pub(crate) struct TightArcs<'a> {
    costs: QueryWeights<'a>,
    /// A forward search on the static `costs`. It has settled every vertex from which a search on
    /// these weights goes on.
    distances: &'a Search,
    /// Without one, every tight arc is free.
    measure: Option<&'a Metric>,
    /// The leaf asked for last, with its number.
    leaf: Option<(u32, Leaf)>,
}

impl<'a> TightArcs<'a> {
    pub fn new(
        costs: QueryWeights<'a>,
        distances: &'a Search,
        measure: Option<&'a Metric>,
    ) -> Self {
        Self { costs, distances, measure, leaf: None }
    }

    fn leaf(&mut self, reader: &mut Reader, number: u32) -> Result<&Leaf> {
        let leaf = match self.leaf.take() {
            Some((last, leaf)) if last == number => leaf,
            _ => self.costs.graph.leaf(reader, number)?,
        };
        Ok(&self.leaf.insert((number, leaf)).1)
    }

    fn weigh(
        &mut self,
        reader: &mut Reader,
        number: u32,
        way: Transition,
        cost: u64,
    ) -> Result<u64> {
        let (distances, measure) = (self.distances, self.measure);
        let leaf = self.leaf(reader, number)?;
        let [before, after] = [way.from, leaf.ends(way.arc)?[1]]
            .map(|index| distances.cost_of(Vertex { leaf: number, index }));
        if after == NO_WAY || before.saturating_add(cost) != after {
            return Ok(NO_WAY);
        }
        measure.map_or(Ok(0), |measure| Ok(measure.weights(reader, leaf)?.of(way)))
    }
}

impl Weights for TightArcs<'_> {
    fn stored(&self) -> StoredWeights<'_> {
        self.costs.stored()
    }

    fn cost(&mut self, reader: &mut Reader, arc: ArcRef, weight: u64, _: u64) -> Result<u64> {
        let cost = self.costs.cost(reader, arc, weight, 0)?;
        let [from, _] = self.leaf(reader, arc.leaf)?.ends(arc.index)?;
        self.weigh(reader, arc.leaf, Transition { from, arc: arc.index, turn: None }, cost)
    }

    fn transition_cost(
        &mut self,
        reader: &mut Reader,
        leaf: (u32, &LeafWeights),
        way: Transition,
        direction: Direction,
        _: u64,
    ) -> Result<u64> {
        let cost = self.costs.transition_cost(reader, leaf, way, direction, 0)?;
        self.weigh(reader, leaf.0, way, cost)
    }
}
