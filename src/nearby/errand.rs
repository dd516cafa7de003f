//! One query's circumstances: its source, its set, and what travel costs.

use super::set::{Entry, PlaceRef, PlaceSet};
use crate::error::Result;
use crate::graph::{Anchor, Direction, Graph, LeafCosts, NO_WAY, Part, Spot};
use crate::search::{Guide, Plain, Rule, Timed, Timing};
use crate::store::Reader;

/// What travel costs.
pub(crate) trait Fare: Guide {
    /// The least that part of an arc of some leaf can cost, given its `cost` without traffic.
    #[inline]
    fn least(&mut self, _: &mut Reader, _leaf: u32, _: Part, cost: u64) -> Result<u64> {
        Ok(cost)
    }
}

impl Fare for Timed<'_> {
    fn least(&mut self, reader: &mut Reader, leaf: u32, part: Part, cost: u64) -> Result<u64> {
        let timing = std::mem::replace(&mut self.timing, Timing::Least);
        let least = self.part_cost(reader, (leaf, part), cost, 0);
        self.timing = timing;
        least
    }
}

impl Fare for Plain {}

/// One way from a vertex to a place in its leaf.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrival {
    pub place: PlaceRef,
    pub vertex: u8,
    /// `None` if the place is the vertex's node.
    pub part: Option<Part>,
    /// Without traffic. It may be [`NO_WAY`].
    pub cost: u64,
}

/// Adds the ways to some places of one leaf, place by place. `load` gives the leaf's costs, and is
/// called only if a place lies on an edge.
#[inline]
pub(crate) fn add_arrivals(
    entries: &[Entry],
    mut load: impl FnMut() -> Result<LeafCosts>,
    arrivals: &mut Vec<Arrival>,
) -> Result<()> {
    let mut costs = None;
    for &Entry { at: place, ref spot, .. } in entries {
        match spot {
            Spot::Node(first, count) => arrivals.extend(
                (first.index..first.index.saturating_add(*count)).map(|vertex| Arrival {
                    place,
                    vertex,
                    part: None,
                    cost: 0,
                }),
            ),
            Spot::Edges(leaf, edges) => {
                let costs = match &mut costs {
                    Some(costs) => costs,
                    empty => empty.insert(load()?),
                };
                let anchor = Anchor::on_edges(costs, *leaf, edges, Direction::Backward)?;
                arrivals.extend(anchor.approaches.iter().map(|approach| Arrival {
                    place,
                    vertex: approach.vertex,
                    part: approach.part,
                    cost: approach.cost,
                }));
            }
        }
    }
    Ok(())
}

pub(crate) struct Errand<'a, F> {
    pub reader: &'a mut Reader,
    pub graph: &'a Graph,
    pub rule: &'a Rule,
    pub set: PlaceSet,
    /// Its costs are those without traffic.
    pub source: &'a Anchor,
    pub fare: F,
}

impl<F: Fare> Errand<'_, F> {
    /// Adds the ways to some places of one leaf.
    #[inline]
    pub fn add_arrivals(&mut self, entries: &[Entry], arrivals: &mut Vec<Arrival>) -> Result<()> {
        let load = || self.rule.costs(self.reader, self.graph, entries[0].at.leaf);
        add_arrivals(entries, load, arrivals)
    }

    /// The least that an arrival can cost.
    #[inline]
    pub fn least(&mut self, arrival: &Arrival) -> Result<u64> {
        match arrival.part {
            Some(part) => self.fare.least(self.reader, arrival.place.leaf, part, arrival.cost),
            None => Ok(0),
        }
    }

    /// The stretch from the source to an arrival's place that reaches no node, with its cost
    /// without traffic.
    #[inline]
    pub fn direct(&mut self, arrival: &Arrival) -> Result<Option<(Part, u64)>> {
        let Some(end) = arrival.part.filter(|_| arrival.place.leaf == self.source.leaf) else {
            return Ok(None);
        };
        let mut starts = self.source.approaches.iter().filter_map(|approach| approach.part);
        let Some(start) = starts.find(|start| start.arc == end.arc && start.from <= end.to) else {
            return Ok(None);
        };
        let part = Part { to: end.to, ..start };
        let costs = self.rule.costs(self.reader, self.graph, self.source.leaf)?;
        Ok(Some((part, costs.cost_of(part)?)))
    }

    /// The least that the way to one place can cost, given that for each vertex.
    #[inline]
    pub fn least_to(
        &mut self,
        arrivals: &[Arrival],
        mut distance: impl FnMut(&mut Reader, u8) -> Result<u64>,
    ) -> Result<u64> {
        let mut best = NO_WAY;
        for arrival in arrivals {
            let rest = self.least(arrival)?;
            best = best.min(distance(self.reader, arrival.vertex)?.saturating_add(rest));
            if let Some((part, cost)) = self.direct(arrival)? {
                best = best.min(self.fare.least(self.reader, self.source.leaf, part, cost)?);
            }
        }
        Ok(best)
    }

    /// The source with the least that each approach can cost, and no more than `most`.
    pub fn least_source(&mut self, most: u64) -> Result<Anchor> {
        let mut source = self.source.clone();
        for approach in &mut source.approaches {
            if let Some(part) = approach.part {
                let least = self.fare.least(self.reader, source.leaf, part, approach.cost)?;
                approach.cost = if least == NO_WAY { NO_WAY } else { least.min(most) };
            }
        }
        Ok(source)
    }
}
