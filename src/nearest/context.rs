//! One query's circumstances: its source, its set, and what travel costs.

use crate::error::Result;
use crate::graph::{Endpoint, NO_WAY, Part};
use crate::places::{Arrival, Entry, PlaceRef, PlaceSet, add_arrivals};
use crate::search::QueryWeights;
use crate::store::Reader;

/// A place with its cost, or with a bound on that.
pub(super) type Ranked = (u64, PlaceRef);

pub(super) struct NearestContext<'a> {
    pub reader: &'a mut Reader,
    pub weights: QueryWeights<'a>,
    pub set: PlaceSet,
    /// Its costs are those without traffic.
    pub source: &'a Endpoint,
}

impl NearestContext<'_> {
    /// Adds the ways to some places of one leaf.
    #[inline]
    pub fn add_arrivals(&mut self, entries: &[Entry], arrivals: &mut Vec<Arrival>) -> Result<()> {
        let load =
            || self.weights.constrained.costs(self.reader, self.weights.graph, entries[0].at.leaf);
        add_arrivals(entries, load, arrivals)
    }

    /// The least that an arrival can cost.
    #[inline]
    pub fn least(&mut self, arrival: &Arrival) -> Result<u64> {
        match arrival.part {
            Some(part) => {
                self.weights.least_part_cost(self.reader, arrival.place.leaf, part, arrival.cost)
            }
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
        let mut starts = self.source.accesses.iter().filter_map(|access| access.part);
        let Some(start) = starts.find(|start| start.arc == end.arc && start.from <= end.to) else {
            return Ok(None);
        };
        let part = Part { to: end.to, ..start };
        let costs =
            self.weights.constrained.costs(self.reader, self.weights.graph, self.source.leaf)?;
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
                best = best.min(self.weights.least_part_cost(
                    self.reader,
                    self.source.leaf,
                    part,
                    cost,
                )?);
            }
        }
        Ok(best)
    }

    /// The source with the least that each access arc can cost, and no more than `most`.
    pub fn least_source(&mut self, most: u64) -> Result<Endpoint> {
        let mut source = self.weights.least_endpoint(self.reader, self.source)?;
        for access in source.accesses.iter_mut().filter(|access| access.cost != NO_WAY) {
            access.cost = access.cost.min(most);
        }
        Ok(source)
    }
}
