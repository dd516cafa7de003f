//! What every way to answer a subset needs: its trips' ends, searches from a vertex, and answers.

use rustc_hash::FxHashSet;

use super::super::searcher::{Goal, Searcher};
use super::super::space::Xyz;
use super::super::trip::Trips;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Ends, NO_WAY, Path, Vertex};
use crate::query::CostModel;
use crate::route::RouteLeg;

/// The most trips whose paths are held at once. Larger subsets repeat a search for each so many.
pub(super) const MOST_TRACED: usize = 1024;

/// A trip's cost in the metric's units, and its way if that was asked for.
pub(crate) struct Found {
    pub units: u64,
    pub leg: Option<Box<RouteLeg>>,
    pub approximate: bool,
}

#[derive(PartialEq, Eq)]
pub(super) enum Accuracy {
    Exact,
    Approximate,
}

/// Trips, each with its answer.
pub(crate) type Findings = Vec<(u32, Result<Option<Found>>)>;

pub(crate) struct Worker<'a> {
    pub(super) searcher: Searcher<'a>,
    costs: &'a CostModel<'a>,
    pub(super) trips: &'a Trips,
    pub(super) with_paths: bool,
    found: Findings,
    pub(super) cache_hits: u64,
    /// What it has added to caches.
    pub(super) cache_bytes: u64,
}

/// What a way through the graph must cost less than, to be of use.
pub(super) fn limit(ends: &Ends) -> u64 {
    ends.direct.map_or(NO_WAY, |(cost, _)| cost)
}

impl<'a> Worker<'a> {
    pub fn new(
        searcher: Searcher<'a>,
        costs: &'a CostModel<'a>,
        trips: &'a Trips,
        with_paths: bool,
    ) -> Self {
        Self {
            searcher,
            costs,
            trips,
            with_paths,
            found: Vec::new(),
            cache_hits: 0,
            cache_bytes: 0,
        }
    }

    /// The answers, and the counters.
    pub fn end(self) -> (Findings, [(&'static str, u64); 4]) {
        let approximate = self
            .found
            .iter()
            .filter(|found| matches!(&found.1, Ok(Some(found)) if found.approximate));
        let counters = [
            ("searches", self.searcher.searches),
            ("cache_hits", self.cache_hits),
            ("cache_bytes", self.cache_bytes),
            ("approximate", approximate.count() as u64),
        ];
        (self.found, counters)
    }

    /// Gives each trip that has no answer a search of its own, or that search's error.
    pub fn each_alone(&mut self, members: &[u32]) {
        let answered: FxHashSet<u32> = self.found.iter().map(|found| found.0).collect();
        for &trip in members.iter().filter(|trip| !answered.contains(trip)) {
            if let Err(error) = self.alone(trip, None) {
                self.found.push((trip, Err(error)));
            }
        }
    }

    pub(super) fn ends(&mut self, trip: u32) -> Result<Ends> {
        let [from, to] = self.trips.ends(trip).map(|end| &end.waypoint.snapped.position);
        self.costs.ends(self.searcher.reader, from, to)
    }

    pub(super) fn with_ends(&mut self, trips: &[u32]) -> Result<Vec<(u32, Ends)>> {
        trips.iter().map(|&trip| Ok((trip, self.ends(trip)?))).collect()
    }

    /// The point amid one end of some trips.
    pub(super) fn aim(&self, trips: &[u32], end: usize) -> Option<Xyz> {
        self.searcher.amid(trips.iter().map(|&trip| self.trips.ends(trip)[end].point))
    }

    /// Answers a trip, given its best way `through` the graph. It may stay on its edge instead.
    pub(super) fn finish(&mut self, trip: u32, ends: &Ends, through: Option<(u64, Option<Path>)>) {
        self.finish_as(trip, ends, through, Accuracy::Exact);
    }

    /// As [`finish`](Self::finish), for a way that may not be the best.
    pub(super) fn finish_as(
        &mut self,
        trip: u32,
        ends: &Ends,
        through: Option<(u64, Option<Path>)>,
        accuracy: Accuracy,
    ) {
        let leg = match through.filter(|through| through.0 < limit(ends)) {
            Some((units, path)) => Some(RouteLeg::through(units, ends, path)),
            None => ends.direct.map(|(units, part)| RouteLeg::direct(units, ends, part)),
        };
        let found = leg.map(|leg| Found {
            units: leg.cost,
            leg: self.with_paths.then(|| Box::new(leg)),
            approximate: accuracy == Accuracy::Approximate,
        });
        self.found.push((trip, Ok(found)));
    }

    /// The best path between a vertex and each of some endpoints, if it costs less than that one's limit.
    pub(super) fn spokes<'b>(
        &mut self,
        direction: Direction,
        hub: Vertex,
        endpoints: impl Iterator<Item = (&'b Endpoint, u64)>,
        aim: Option<Xyz>,
    ) -> Result<Vec<Option<Path>>> {
        let goals: Vec<Goal<'_>> =
            endpoints.map(|(endpoint, limit)| Goal::new(endpoint, limit)).collect();
        let reached =
            self.searcher.search(direction, &[Endpoint::at(hub.leaf, hub.index)], &goals, aim)?;
        reached
            .into_iter()
            .map(|reached| reached.map(|(_, end)| self.searcher.trace(end)).transpose())
            .collect()
    }

    /// A trip's way by a common path, given its spokes to and from that.
    pub(super) fn by_way_of(
        &mut self,
        trunk: &Path,
        spokes: (Option<Path>, Option<Path>),
        ends: &Ends,
    ) -> Result<Option<(u64, Path)>> {
        let (Some(head), Some(tail)) = spokes else { return Ok(None) };
        self.searcher.stitch([&head, trunk, &tail], [&ends.source, &ends.target])
    }
}
