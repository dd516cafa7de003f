//! A search that notes the places that it passes. Unguided, it is the baseline `expansion`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::errand::{Arrival, Errand, Fare};
use super::ranking::Ranked;
use super::set::{Entry, PlaceRef};
use crate::error::Result;
use crate::graph::{Direction, NO_WAY, Step, Vertex};
use crate::search::{Guide, Search};
use crate::store::Reader;

/// A lower bound on the cost still to come, as in [`Guide::potential`].
pub(super) trait Potential {
    fn at(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<u64>;
}

struct Blind;

impl Potential for Blind {
    #[inline(always)]
    fn at(&mut self, _: &mut Reader, _: Vertex) -> Result<u64> {
        Ok(0)
    }
}

/// A fare's costs with another potential.
struct Steered<'a, F, P>(&'a mut F, &'a mut P);

impl<F: Fare, P: Potential> Guide for Steered<'_, F, P> {
    #[inline]
    fn enter(&mut self, reader: &mut Reader, leaf: u32, arcs: usize) -> Result<()> {
        self.0.enter(reader, leaf, arcs)
    }

    #[inline(always)]
    fn cost(&mut self, reader: &mut Reader, step: Step, weight: u64, so_far: u64) -> Result<u64> {
        self.0.cost(reader, step, weight, so_far)
    }

    #[inline(always)]
    fn potential(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<u64> {
        self.1.at(reader, vertex)
    }
}

/// How a search for the next place ends.
pub(crate) enum Outcome {
    Found(Option<Ranked>),
    /// It needs bounds, or other ones, that serve trips of this cost.
    Outgrown(u64),
}

pub(crate) struct Expansion {
    pub search: Search,
    /// The greatest bound settled under the present potential. [`NO_WAY`] once nothing is left.
    pub(super) front: u64,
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
    pub(super) fn still_wanted(&self) -> usize {
        let given = self.given.len();
        if self.wanted > given { self.wanted - given } else { given.max(1) }
    }

    /// Begins the search, unless that is done.
    pub fn set_out<F: Fare>(&mut self, errand: &mut Errand<'_, F>) -> Result<()> {
        self.pause_at = u64::MAX;
        if std::mem::replace(&mut self.has_set_out, true) {
            return Ok(());
        }
        self.search.restart(Direction::Forward);
        self.leaves.clear();
        self.arrivals.clear();
        self.hits.clear();
        self.given.clear();
        (self.front, self.last) = (0, None);
        let leaf = errand.source.leaf;
        for approach in &errand.source.approaches {
            let cost = match approach.part {
                Some(part) => {
                    errand.fare.part_cost(errand.reader, (leaf, part), approach.cost, 0)?
                }
                None => 0,
            };
            let (vertex, guide) = (
                Vertex { leaf, index: approach.vertex },
                &mut Steered(&mut errand.fare, &mut Blind),
            );
            self.search.begin_at(errand.reader, errand.graph, guide, vertex, cost)?;
        }
        for index in self.ways_in(errand, leaf)? {
            let arrival = self.arrivals[index];
            if let Some((part, cost)) = errand.direct(&arrival)? {
                self.hit(
                    errand.fare.part_cost(errand.reader, (leaf, part), cost, 0)?,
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
    fn ways_in<F: Fare>(&mut self, errand: &mut Errand<'_, F>, leaf: u32) -> Result<Range<usize>> {
        if let Some((_, ways)) = self.last.as_ref().filter(|last| last.0 == leaf) {
            return Ok(ways.clone());
        }
        let ways = match self.leaves.get(&leaf) {
            Some(ways) => ways.clone(),
            None => {
                let start = self.arrivals.len();
                errand.set.read_leaf(errand.reader, leaf, &mut self.entries)?;
                errand.add_arrivals(&self.entries, &mut self.arrivals)?;
                self.arrivals[start..].sort_unstable_by_key(|arrival| arrival.vertex);
                self.leaves.entry(leaf).or_insert(start..self.arrivals.len()).clone()
            }
        };
        self.last = Some((leaf, ways.clone()));
        Ok(ways)
    }

    /// Searches until the front is at `goal` or a place is hit.
    pub(super) fn advance<F: Fare>(
        &mut self,
        errand: &mut Errand<'_, F>,
        potential: &mut impl Potential,
        goal: u64,
    ) -> Result<()> {
        let hits = self.hits.len();
        while self.front < goal && self.hits.len() == hits && self.search.settled < self.pause_at {
            let (metric, guide) = (&errand.rule.metric, &mut Steered(&mut errand.fare, potential));
            let Some(settled) = self.search.next(errand.reader, errand.graph, metric, guide)?
            else {
                self.front = NO_WAY;
                break;
            };
            self.front = self.front.max(settled.bound);
            let Vertex { leaf, index } = settled.vertex;
            let mut ways = self.ways_in(errand, leaf)?;
            ways.start += self.arrivals[ways.clone()].partition_point(|way| way.vertex < index);
            for way in ways {
                let Arrival { place, vertex, part, cost } = self.arrivals[way];
                let rest = match part {
                    _ if vertex != index => break,
                    Some(part) => {
                        errand.fare.part_cost(errand.reader, (leaf, part), cost, settled.cost)?
                    }
                    None => 0,
                };
                self.hit(settled.cost.saturating_add(rest), place);
            }
        }
        Ok(())
    }

    /// Goes on under another potential.
    pub(super) fn steer<F: Fare>(
        &mut self,
        errand: &mut Errand<'_, F>,
        potential: &mut impl Potential,
    ) -> Result<()> {
        self.front = 0;
        self.search.rekey(errand.reader, &mut Steered(&mut errand.fare, potential))
    }

    /// The cheapest way so far to a place that has not been given.
    pub(super) fn best(&mut self) -> Option<Ranked> {
        while self.given.contains(&self.hits.peek()?.0.1) {
            self.hits.pop();
        }
        self.hits.peek().map(|best| best.0)
    }

    pub(super) fn give(&mut self, place: PlaceRef) {
        self.given.insert(place);
    }

    pub(super) fn has_given(&self, place: PlaceRef) -> bool {
        self.given.contains(&place)
    }

    /// The nearest place that is left, unless it is further than `limit`, by a blind search that
    /// gives up once `until` vertices have been settled over all searches.
    pub fn next<F: Fare>(
        &mut self,
        errand: &mut Errand<'_, F>,
        limit: u64,
        until: u64,
    ) -> Result<Outcome> {
        self.set_out(errand)?;
        self.pause_at = until;
        while (self.given.len() as u64) < errand.set.record.places {
            let best = self.best().filter(|best| best.0 <= limit);
            let goal = best.map_or(limit.saturating_add(1), |best| best.0);
            if self.front >= goal {
                best.inspect(|best| self.give(best.1));
                return Ok(Outcome::Found(best));
            }
            if self.search.settled >= until {
                return Ok(Outcome::Outgrown(self.front));
            }
            self.advance(errand, &mut Blind, goal)?;
        }
        Ok(Outcome::Found(None))
    }
}
