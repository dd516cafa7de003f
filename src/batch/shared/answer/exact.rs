//! Exact answers: by A*, by the generalised A*, and through a cache.

use super::super::decompose::{Fan, fans};
use super::super::searcher::Goal;
use super::Worker;
use super::cache::PathCache;
use crate::error::Result;
use crate::graph::{Direction, Ends};

/// A cache that is being filled, and the bytes that it may take.
pub(crate) type Filling<'a> = (&'a mut PathCache, usize);

impl Worker<'_> {
    /// One A* for one trip.
    pub fn alone(&mut self, trip: u32, cache: Option<Filling<'_>>) -> Result<()> {
        self.fan(&Fan { hub: 0, members: [trip].into_iter().collect() }, cache)
    }

    /// One search for each fan of some trips, longest first.
    pub fn by_fans(&mut self, members: &[u32], mut cache: Option<Filling<'_>>) -> Result<()> {
        let trips = self.trips;
        fans(&trips.lines, members, |trip, end| trips.keys(trip)[end]).iter().try_for_each(|fan| {
            self.fan(fan, cache.as_mut().map(|(cache, limit)| (&mut **cache, *limit)))
        })
    }

    /// Answers a trip from a cache that is not to grow, or else by A*.
    pub fn by_fixed_cache(&mut self, trip: u32, cache: &PathCache) -> Result<()> {
        let ends = self.ends(trip)?;
        if self.hit(trip, &ends, cache)? {
            Ok(())
        } else {
            self.search_fan(0, &[(trip, ends)], None)
        }
    }

    fn hit(&mut self, trip: u32, ends: &Ends, cache: &PathCache) -> Result<bool> {
        let gates = [self.searcher.gates(&ends.source)?, self.searcher.gates(&ends.target)?];
        let Some(hit) = cache.find(self.trips.keys(trip), &gates) else { return Ok(false) };
        let path =
            self.with_paths.then(|| self.searcher.path_of(hit.ends, hit.steps)).transpose()?;
        self.cache_hits += 1;
        self.finish(trip, ends, Some((hit.cost, path)), false);
        Ok(true)
    }

    /// Answers what it can of a fan from the cache, and the rest by one search.
    fn fan(&mut self, fan: &Fan, cache: Option<Filling<'_>>) -> Result<()> {
        let mut missed = Vec::new();
        for &trip in &fan.members {
            let ends = self.ends(trip)?;
            if !cache.as_ref().map_or(Ok(false), |cache| self.hit(trip, &ends, cache.0))? {
                missed.push((trip, ends));
            }
        }
        self.search_fan(fan.hub, &missed, cache)
    }

    /// One search from the end that some trips have in common, aimed at the furthest of them.
    fn search_fan(
        &mut self,
        hub: usize,
        missed: &[(u32, Ends)],
        mut cache: Option<Filling<'_>>,
    ) -> Result<()> {
        let Some((longest, ends)) = missed.first() else { return Ok(()) };
        let rim = 1 - hub;
        let goals: Vec<Goal<'_>> = (missed.iter())
            .map(|(_, ends)| Goal::new([&ends.source, &ends.target][rim], super::limit(ends)))
            .collect();
        let reached = self.searcher.search(
            [Direction::Forward, Direction::Backward][hub],
            std::slice::from_ref([&ends.source, &ends.target][hub]),
            &goals,
            self.aim(&[*longest], rim),
        )?;
        for ((trip, ends), reached) in missed.iter().zip(reached) {
            let mut through = reached.map(|(cost, _)| (cost, None));
            if let Some((cost, vertex)) = reached.filter(|_| self.with_paths || cache.is_some()) {
                let path = self.searcher.trace(vertex)?;
                if let Some((cache, limit)) = &mut cache {
                    let course = self.searcher.course(&path)?;
                    self.cache_bytes +=
                        cache.insert(self.trips.keys(*trip), &path.steps, &course, *limit) as u64;
                }
                through = Some((cost, Some(path)));
            }
            self.finish(*trip, ends, through, false);
        }
        Ok(())
    }
}
