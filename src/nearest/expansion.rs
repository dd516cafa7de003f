//! A search that notes the places that it passes. Unguided, it is the baseline `expansion`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{NearestContext, Ranked};
use crate::error::Result;
use crate::graph::{Direction, NO_WAY, Vertex};
use crate::places::{Arrival, Entry, PlaceRef};
use crate::search::{Potential, Search, Weights, ZeroPotential};

/// How a search for the next place ends.
pub(super) enum Outcome {
    Found(Option<Ranked>),
    /// It needs bounds, or other ones, that serve trips of this cost.
    Outgrown(u64),
}

pub(super) struct Expansion {
    pub search: Search,
    /// The greatest bound settled under the present potential. [`NO_WAY`] once nothing is left.
    pub front: u64,
    /// Where the ways to each leaf's places lie in `arrivals`, in order of vertex.
    leaves: FxHashMap<u32, Range<usize>>,
    last: Option<(u32, Range<usize>)>,
    arrivals: Vec<Arrival>,
    entries: Vec<Entry>,
    /// The cost of each way to a place that was found.
    hits: BinaryHeap<Reverse<Ranked>>,
    given: FxHashSet<PlaceRef>,
    /// How many places the caller expects to take in all.
    wanted: usize,
    has_set_out: bool,
    /// The search pauses once it has settled so many vertices, over all searches.
    pause_at: u64,
}

impl Expansion {
    /// An expansion whose search may take `limit` bytes.
    pub fn new(limit: usize) -> Self {
        let (leaves, last, arrivals, entries, hits, given) = Default::default();
        Self {
            search: Search::new(limit),
            front: 0,
            leaves,
            last,
            arrivals,
            entries,
            hits,
            given,
            wanted: 0,
            has_set_out: false,
            pause_at: u64::MAX,
        }
    }

    /// Forgets the last query. The caller expects to take `wanted` places.
    pub fn restart(&mut self, wanted: usize) {
        (self.wanted, self.has_set_out) = (wanted, false);
    }

    /// Once the caller has taken what it expected, it is expected to take as many again.
    pub fn still_wanted(&self) -> usize {
        let given = self.given.len();
        if self.wanted > given { self.wanted - given } else { given.max(1) }
    }

    /// Begins the search, unless that is done.
    pub fn set_out(&mut self, context: &mut NearestContext<'_>) -> Result<()> {
        self.pause_at = u64::MAX;
        if std::mem::replace(&mut self.has_set_out, true) {
            return Ok(());
        }
        self.leaves.clear();
        self.arrivals.clear();
        self.hits.clear();
        self.given.clear();
        (self.front, self.last) = (0, None);
        let NearestContext { reader, weights, source, .. } = context;
        self.search.begin(reader, weights, &mut ZeroPotential, source, Direction::Forward)?;
        let leaf = source.leaf;
        for index in self.ways_in(context, leaf)? {
            let arrival = self.arrivals[index];
            if let Some((part, cost)) = context.direct(&arrival)? {
                self.hit(
                    context.weights.part_cost(context.reader, leaf, part, cost, 0)?,
                    arrival.place,
                );
            }
        }
        Ok(())
    }

    fn hit(&mut self, cost: u64, place: PlaceRef) {
        if cost != NO_WAY {
            self.hits.push(Reverse((cost, place)));
        }
    }

    #[inline]
    fn ways_in(&mut self, context: &mut NearestContext<'_>, leaf: u32) -> Result<Range<usize>> {
        if let Some((_, ways)) = self.last.as_ref().filter(|last| last.0 == leaf) {
            return Ok(ways.clone());
        }
        let ways = match self.leaves.get(&leaf) {
            Some(ways) => ways.clone(),
            None => {
                let start = self.arrivals.len();
                context.set.read_leaf(context.reader, leaf, &mut self.entries)?;
                context.add_arrivals(&self.entries, &mut self.arrivals)?;
                self.arrivals[start..].sort_unstable_by_key(|arrival| arrival.vertex);
                self.leaves.entry(leaf).or_insert(start..self.arrivals.len()).clone()
            }
        };
        self.last = Some((leaf, ways.clone()));
        Ok(ways)
    }

    /// Searches until the front is at `goal` or a place is hit.
    pub fn advance(
        &mut self,
        context: &mut NearestContext<'_>,
        potential: &mut impl Potential,
        goal: u64,
    ) -> Result<()> {
        let hits = self.hits.len();
        while self.front < goal && self.hits.len() == hits && self.search.settled < self.pause_at {
            let Some(settled) =
                self.search.next(context.reader, &mut context.weights, potential)?
            else {
                self.front = NO_WAY;
                break;
            };
            self.front = self.front.max(settled.bound);
            let Vertex { leaf, index } = settled.vertex;
            let mut ways = self.ways_in(context, leaf)?;
            ways.start += self.arrivals[ways.clone()].partition_point(|way| way.vertex < index);
            for way in ways {
                let Arrival { place, vertex, part, cost } = self.arrivals[way];
                let rest = match part {
                    _ if vertex != index => break,
                    Some(part) => {
                        context.weights.part_cost(context.reader, leaf, part, cost, settled.cost)?
                    }
                    None => 0,
                };
                self.hit(settled.cost.saturating_add(rest), place);
            }
        }
        Ok(())
    }

    /// Goes on under another potential.
    pub fn steer(
        &mut self,
        context: &mut NearestContext<'_>,
        potential: &mut impl Potential,
    ) -> Result<()> {
        self.front = 0;
        self.search.rekey(context.reader, potential)
    }

    /// The cheapest way so far to a place that has not been given.
    pub fn best(&mut self) -> Option<Ranked> {
        while self.given.contains(&self.hits.peek()?.0.1) {
            self.hits.pop();
        }
        self.hits.peek().map(|best| best.0)
    }

    pub fn give(&mut self, place: PlaceRef) {
        self.given.insert(place);
    }

    pub fn has_given(&self, place: PlaceRef) -> bool {
        self.given.contains(&place)
    }

    /// The nearest place that is left, unless it is further than `limit`, by a blind search that
    /// gives up once `until` vertices have been settled over all searches.
    pub fn next(
        &mut self,
        context: &mut NearestContext<'_>,
        limit: u64,
        until: u64,
    ) -> Result<Outcome> {
        self.set_out(context)?;
        self.pause_at = until;
        while (self.given.len() as u64) < context.set.size() {
            let best = self.best().filter(|best| best.0 <= limit);
            let goal = best.map_or(limit.saturating_add(1), |best| best.0);
            if self.front >= goal {
                best.inspect(|best| self.give(best.1));
                return Ok(Outcome::Found(best));
            }
            if self.search.settled >= until {
                return Ok(Outcome::Outgrown(self.front));
            }
            self.advance(context, &mut ZeroPotential, goal)?;
        }
        Ok(Outcome::Found(None))
    }
}
