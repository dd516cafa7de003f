//! Exact answers: by A*, by the generalised A*, and through a cache.

use smallvec::{SmallVec, smallvec};

use super::super::searcher::Goal;
use super::cache::PathCache;
use super::worker::{MOST_TRACED, Worker, limit};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Ends, NO_WAY, Path, Vertex};

/// A cache that is being filled, and the bytes that it may take.
pub(crate) type Filling<'a> = (&'a mut PathCache, usize);

fn again<'a>(cache: &'a mut Option<Filling<'_>>) -> Option<Filling<'a>> {
    cache.as_mut().map(|(cache, limit)| (&mut **cache, *limit))
}

fn endpoint(ends: &Ends, end: usize) -> &Endpoint {
    [&ends.source, &ends.target][end]
}

/// The best way so far for a trip of a fan.
struct Best {
    cost: u64,
    /// Where the search that found it ended.
    end: Vertex,
    /// It is traced when it is needed, or before the next search.
    path: Option<Path>,
}

impl Worker<'_> {
    /// One A* for one trip.
    pub fn alone(&mut self, trip: u32, cache: Option<Filling<'_>>) -> Result<()> {
        self.fan(0, &[trip], cache)
    }

    /// One search for each fan of some trips, longest first.
    pub fn by_fans(&mut self, members: &[u32], mut cache: Option<Filling<'_>>) -> Result<()> {
        self.trips.fans(members).iter().try_for_each(|fan| {
            fan.members
                .chunks(MOST_TRACED)
                .try_for_each(|members| self.fan(fan.hub, members, again(&mut cache)))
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
        let entrances =
            [self.searcher.entrances(&ends.source)?, self.searcher.entrances(&ends.target)?];
        let Some(hit) = cache.find(self.trips.keys(trip), &entrances) else { return Ok(false) };
        let path =
            self.with_paths.then(|| self.searcher.path_of(hit.ends, hit.arcs)).transpose()?;
        self.cache_hits += 1;
        self.finish(trip, ends, Some((hit.cost, path)));
        Ok(true)
    }

    /// Answers what it can of a fan from the cache, and the rest by the generalised A*.
    fn fan(&mut self, hub: usize, members: &[u32], mut cache: Option<Filling<'_>>) -> Result<()> {
        let mut left = self.with_ends(members)?;
        loop {
            let mut missed = Vec::new();
            for (trip, ends) in left {
                if !cache.as_ref().map_or(Ok(false), |cache| self.hit(trip, &ends, cache.0))? {
                    missed.push((trip, ends));
                }
            }
            let Some(longest) = missed.first() else { return Ok(()) };
            // A search's work goes with the square of its length.
            let work = |(trip, _): &(u32, Ends)| self.trips.lines[*trip as usize].length.powi(2);
            let searches = self.starts(hub, &missed).len() as f64;
            let pays =
                searches == 1.0 || missed.iter().map(work).sum::<f64>() >= searches * work(longest);
            left = missed.split_off(if pays { missed.len() } else { 1 });
            self.search_fan(hub, &missed, again(&mut cache))?;
        }
    }

    /// Where a fan's searches start. If its hubs are one position, there is one search, from there:
    /// `None`. If they are different points of one edge, there is one from each end of that.
    fn starts(&self, hub: usize, trips: &[(u32, Ends)]) -> SmallVec<[Option<u8>; 2]> {
        let key = |(trip, _): &(u32, Ends)| self.trips.keys(*trip)[hub];
        if trips.iter().all(|trip| key(trip) == key(&trips[0])) {
            return smallvec![None];
        }
        let accesses = trips.iter().flat_map(|(_, ends)| endpoint(ends, hub).open());
        let mut vertices: SmallVec<_> = accesses.map(|access| Some(access.vertex)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }

    /// Searches from the end that some trips have in common, towards the furthest of them.
    fn search_fan(
        &mut self,
        hub: usize,
        trips: &[(u32, Ends)],
        mut cache: Option<Filling<'_>>,
    ) -> Result<()> {
        let (shared, aim) = (endpoint(&trips[0].1, hub), self.aim(&[trips[0].0], 1 - hub));
        let needs_paths = self.with_paths || cache.is_some();
        let mut best: Vec<Option<Best>> = trips.iter().map(|_| None).collect();
        for start in self.starts(hub, trips) {
            for best in best.iter_mut().flatten().filter(|best| needs_paths && best.path.is_none())
            {
                best.path = Some(self.searcher.trace(best.end)?);
            }
            let lead = |ends: &Ends| match start {
                Some(vertex) => endpoint(ends, hub).best_at(vertex).map_or(NO_WAY, |way| way.cost),
                None => 0,
            };
            let to_beat = |((_, ends), best): (&(u32, Ends), &Option<Best>)| {
                best.as_ref().map_or(limit(ends), |best| best.cost).saturating_sub(lead(ends))
            };
            let limits = trips.iter().zip(&best).map(to_beat);
            let goals: Vec<Goal<'_>> = (trips.iter().zip(limits))
                .map(|((_, ends), limit)| Goal::new(endpoint(ends, 1 - hub), limit))
                .collect();
            let from =
                [start.map_or_else(|| shared.clone(), |vertex| Endpoint::at(shared.leaf, vertex))];
            let reached = self.searcher.search(Direction::BOTH[hub], &from, &goals, aim)?;
            for ((reached, (_, ends)), best) in reached.into_iter().zip(trips).zip(&mut best) {
                if let Some((cost, end)) = reached {
                    *best = Some(Best { cost: cost + lead(ends), end, path: None });
                }
            }
        }
        for (index, ((trip, ends), best)) in trips.iter().zip(best).enumerate() {
            // A trip that lies along a longer one of the fan needs no path of its own in the cache.
            if let Some((cache, _)) = &cache
                && index > 0
                && self.hit(*trip, ends, cache)?
            {
                continue;
            }
            let Some(Best { cost, end, mut path }) = best else {
                self.finish(*trip, ends, None);
                continue;
            };
            if needs_paths && path.is_none() {
                path = Some(self.searcher.trace(end)?);
            }
            if let (Some((cache, limit)), Some(path)) = (&mut cache, &path) {
                let (keys, prefix_costs) =
                    (self.trips.keys(*trip), self.searcher.prefix_costs(path)?);
                self.cache_bytes += cache.insert(keys, &path.arcs, &prefix_costs, *limit) as u64;
            }
            self.finish(*trip, ends, Some((cost, path)));
        }
        Ok(())
    }
}
