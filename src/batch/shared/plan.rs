//! Each method as a decomposition and a way to answer its subsets.

use std::cmp::Reverse;

use parking_lot::Mutex;

use super::Kept;
use super::answer::{Found, Worker};
use super::decompose::{Grouping, Subset, co_cluster, groups, search_space, zigzag};
use super::searcher::{Buffers, Searcher};
use super::trip::Trips;
use crate::batch::{Answer, BatchOptions, Trip};
use crate::error::{ErrorKind, Result};
use crate::query::{Method, Router};

/// The global cache is made from the first so-manyth of a batch, which stands for a log of queries.
const LOG_SHARE: usize = 5;

pub(super) struct Batch<'a> {
    pub method: Method,
    pub options: &'a BatchOptions,
    pub kept: &'a Kept,
    pub asked: &'a [Trip],
    pub trips: &'a Trips,
    pub answers: Mutex<Vec<Answer>>,
}

impl Batch<'_> {
    pub fn decompose(&self) -> Vec<Subset> {
        let (trips, lines) = (self.trips, &self.trips.lines[..]);
        let plain = |subsets: Vec<Vec<u32>>| subsets.into_iter().map(Subset::from).collect();
        match (self.method, self.kept.survey.get()) {
            _ if lines.is_empty() => Vec::new(),
            (Method::Zigzag, Some(survey)) => zigzag(lines, &survey.roads.frame),
            (Method::SearchSpace, Some(survey)) => search_space(lines, &survey.roads),
            (Method::Region, _) => plain(co_cluster(lines, self.options.error_bound())),
            (Method::Group, Some(survey)) => {
                let (lengths, fewest) = self.options.grouping();
                let [influence, threshold] = lengths.map(|given| Some(survey.space.length(given?)));
                plain(groups(lines, Grouping { influence, threshold, fewest }))
            }
            (Method::OneToMany, _) => {
                let fans = trips.fans(&trips.numbers());
                plain(fans.into_iter().map(|fan| fan.members.into_vec()).collect())
            }
            (Method::GlobalCache, _) => plain(vec![trips.numbers()]),
            _ => plain(trips.numbers().into_iter().map(|trip| vec![trip]).collect()),
        }
    }

    pub fn answer(self, router: &mut Router) -> Result<Vec<Answer>> {
        let (subsets, limit) = (self.decompose(), self.options.cache_limit());
        router.count("subsets", subsets.len() as u64);
        let plain =
            |subsets: Vec<Subset>| subsets.into_iter().map(|subset| (subset.members, ())).collect();
        match self.method {
            Method::Zigzag | Method::SearchSpace => {
                let lent = self.kept.shelf.lock().lend(subsets);
                self.run(router, lent, |worker, members, mut cache| {
                    worker.by_fans(members, Some((&mut cache.paths, limit)))?;
                    self.kept.shelf.lock().keep(cache, members.len(), limit);
                    Ok(())
                })
            }
            Method::GlobalCache => self.by_global_cache(router),
            Method::Region => self.run(router, plain(subsets), |worker, members, ()| {
                worker.region(members, self.options.error_bound())
            }),
            Method::Group => {
                self.run(router, plain(subsets), |worker, members, ()| worker.group(members))
            }
            _ => self
                .run(router, plain(subsets), |worker, members, ()| worker.by_fans(members, None)),
        }?;
        Ok(self.answers.into_inner())
    }

    /// One cache for all. The log fills it, longest first, and it stays as it is for the rest.
    fn by_global_cache(&self, router: &mut Router) -> Result<()> {
        let (trips, limit) = (self.trips, self.options.cache_limit());
        let is_logged = |&trip: &u32| {
            (trips.rows[trip as usize] as usize) < self.asked.len().div_ceil(LOG_SHARE)
        };
        let (log, rest): (Vec<u32>, Vec<u32>) = trips.numbers().into_iter().partition(is_logged);
        let mut cache = std::mem::take(&mut *self.kept.global.lock());
        self.run(router, vec![(log, &mut cache)], |worker, log, cache| {
            log.iter().try_for_each(|&trip| worker.alone(trip, Some((&mut *cache, limit))))
        })?;
        let shares = rest.chunks(16).map(|share| (share.to_vec(), ())).collect();
        self.run(router, shares, |worker, share, ()| {
            share.iter().try_for_each(|&trip| worker.by_fixed_cache(trip, &cache))
        })?;
        if cache.bytes() <= limit {
            *self.kept.global.lock() = cache;
        }
        Ok(())
    }

    /// Answers subsets on all threads, the largest first so that the threads end together.
    fn run<T: Send>(
        &self,
        router: &mut Router,
        mut subsets: Vec<(Vec<u32>, T)>,
        work: impl Fn(&mut Worker<'_>, &[u32], T) -> Result<()> + Sync,
    ) -> Result<()> {
        subsets.sort_by_key(|subset| Reverse(subset.0.len()));
        let threads = self.options.thread_count();
        router.share_out(
            threads,
            subsets.into_iter(),
            |router, buffers: &mut Buffers, (members, with)| {
                let searcher = Searcher::new(router, self.kept.survey.get(), buffers);
                let mut worker = Worker::new(searcher, self.trips, self.options.paths);
                match work(&mut worker, &members, with) {
                    // A search that is too large for several trips may do for each.
                    Err(error) if error.kind() == ErrorKind::Limit => worker.each_alone(&members),
                    done => done?,
                }
                let (found, counters) = worker.end();
                counters.into_iter().for_each(|(name, count)| router.count(name, count));
                found.into_iter().try_for_each(|(trip, found)| {
                    let answer = found.and_then(|found| self.write(router, trip, found));
                    self.answers.lock()[self.trips.rows[trip as usize] as usize] =
                        answer.or_else(Answer::failed)?;
                    Ok(())
                })
            },
        )
    }

    fn write(&self, router: &mut Router, trip: u32, found: Option<Found>) -> Result<Answer> {
        let located = self.trips.ends(trip).map(|end| &end.located);
        if let Some(Found { units, way, approximate }) = found {
            let cost = router.metric().cost(units);
            let route = way.map(|way| router.route_along(cost, located, *way)).transpose()?;
            return Ok(Answer::found(cost, route, approximate));
        }
        if !located.iter().any(|end| end.on_island) {
            return Ok(Answer::default());
        }
        // As in a single route, a coordinate on an island may stand for one on the mainland.
        let stops = &self.asked[self.trips.rows[trip as usize] as usize].stops;
        let moved = router.by_method(Method::Dijkstra, |router| {
            router.located_trip(stops, &mut located.map(Clone::clone), self.options.paths)
        });
        Ok(moved?.map_or_else(Answer::default, |(cost, route)| Answer::found(cost, route, false)))
    }
}
