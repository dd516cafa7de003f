//! Each method as a decomposition and a way to answer its subsets.

use std::cmp::Reverse;
use std::sync::Arc;

use parking_lot::Mutex;

use super::answer::{Found, Worker};
use super::decompose::{Grouping, Subset, co_cluster, groups, search_space, zigzag};
use super::kept::Retained;
use super::searcher::{Buffers, Searcher};
use super::trip::Trips;
use crate::batch::{Answer, BatchOptions, Trip};
use crate::error::{ErrorKind, Result};
use crate::parallel;
use crate::query::{Context, CostModel, Method, SnapDistance};
use crate::route::{self, Output, Route};

/// The global cache is made from the first so-manyth of a batch, which stands for a log of queries.
const LOG_SHARE: usize = 5;

pub(super) struct Batch<'a> {
    costs: &'a CostModel<'a>,
    options: &'a BatchOptions,
    kept: Arc<Retained>,
    pub trips: Trips,
    answers: Mutex<Vec<Answer>>,
}

impl<'a> Batch<'a> {
    /// Places the trips. Those that cannot be placed have their answers after this.
    pub fn new(
        context: &mut Context,
        costs: &'a CostModel<'a>,
        asked: &[Trip],
        options: &'a BatchOptions,
    ) -> Result<Self> {
        let kept = Retained::prepare(&mut context.reader, costs)?;
        let mut answers: Vec<Answer> = asked.iter().map(|_| Answer::default()).collect();
        let trips = Trips::locate(context, costs, asked, &mut answers)?;
        Ok(Self { costs, options, kept, trips, answers: Mutex::new(answers) })
    }

    pub fn decompose(&self) -> Vec<Subset> {
        let (trips, lines) = (&self.trips, &self.trips.lines[..]);
        let plain = |subsets: Vec<Vec<u32>>| subsets.into_iter().map(Subset::from).collect();
        match (self.costs.method, self.kept.euclidean.get()) {
            _ if lines.is_empty() => Vec::new(),
            (Method::Zigzag, Some(euclidean)) => zigzag(lines, &euclidean.roads.frame),
            (Method::SearchSpace, Some(euclidean)) => search_space(lines, &euclidean.roads),
            (Method::Region, _) => plain(co_cluster(lines, self.options.error_bound())),
            (Method::Group, Some(euclidean)) => {
                let length = |given: Option<f64>| Some(euclidean.space.length(given?));
                let (sharing, fewest) = (self.options.sharing, self.options.smallest_group());
                let (influence, threshold) = (length(sharing.influence), length(sharing.threshold));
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

    pub fn answer(self, context: &mut Context) -> Result<Vec<Answer>> {
        let (subsets, limit) = (self.decompose(), self.options.cache_limit());
        context.counters.add([("subsets", subsets.len() as u64)]);
        let plain =
            |subsets: Vec<Subset>| subsets.into_iter().map(|subset| (subset.members, ())).collect();
        match self.costs.method {
            Method::Zigzag | Method::SearchSpace => {
                let lent = self.kept.cache_pool.lock().lend(subsets);
                self.run(context, lent, |worker, members, mut cache| {
                    worker.by_fans(members, Some((&mut cache.paths, limit)))?;
                    self.kept.cache_pool.lock().keep(cache, members.len(), limit);
                    Ok(())
                })
            }
            Method::GlobalCache => self.by_global_cache(context),
            Method::Region => self.run(context, plain(subsets), |worker, members, ()| {
                worker.region(members, self.options.error_bound())
            }),
            Method::Group => {
                self.run(context, plain(subsets), |worker, members, ()| worker.group(members))
            }
            _ => self
                .run(context, plain(subsets), |worker, members, ()| worker.by_fans(members, None)),
        }?;
        Ok(self.answers.into_inner())
    }

    /// One cache for all. The log fills it, longest first, and it stays as it is for the rest.
    fn by_global_cache(&self, context: &mut Context) -> Result<()> {
        let (trips, limit) = (&self.trips, self.options.cache_limit());
        let logged = self.answers.lock().len().div_ceil(LOG_SHARE);
        let is_logged = |&trip: &u32| (trips.rows[trip as usize] as usize) < logged;
        let (log, rest): (Vec<u32>, Vec<u32>) = trips.numbers().into_iter().partition(is_logged);
        let mut cache = std::mem::take(&mut *self.kept.global.lock());
        self.run(context, vec![(log, &mut cache)], |worker, log, cache| {
            log.iter().try_for_each(|&trip| worker.alone(trip, Some((&mut *cache, limit))))
        })?;
        let shares = rest.chunks(16).map(|share| (share.to_vec(), ())).collect();
        self.run(context, shares, |worker, share, ()| {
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
        context: &mut Context,
        mut subsets: Vec<(Vec<u32>, T)>,
        work: impl Fn(&mut Worker<'_>, &[u32], T) -> Result<()> + Sync,
    ) -> Result<()> {
        subsets.sort_by_key(|subset| Reverse(subset.0.len()));
        parallel::for_each(
            context,
            subsets.into_iter(),
            |context, buffers: &mut Buffers, (members, with)| {
                let searcher =
                    Searcher::new(context, self.costs, self.kept.euclidean.get(), buffers);
                let sums_paths = !self.costs.measures.is_empty()
                    && matches!(self.costs.method, Method::Region | Method::Group);
                let mut worker = Worker::new(
                    searcher,
                    self.costs,
                    &self.trips,
                    self.options.paths || sums_paths,
                );
                match work(&mut worker, &members, with) {
                    // A search that is too large for several trips may do for each.
                    Err(error) if error.kind() == ErrorKind::Limit => worker.each_alone(&members),
                    done => done?,
                }
                let (found, counters) = worker.end();
                context.counters.add(counters);
                found.into_iter().try_for_each(|(trip, found)| {
                    let answer = found.and_then(|found| self.write(context, trip, found));
                    let (mut answer, ends) =
                        (answer.or_else(Answer::failed)?, self.trips.ends(trip));
                    answer.or_snapped(ends.map(|end| SnapDistance::of(&end.waypoint.snapped)));
                    self.answers.lock()[self.trips.rows[trip as usize] as usize] = answer;
                    Ok(())
                })
            },
        )
    }

    fn write(&self, context: &mut Context, trip: u32, found: Option<Found>) -> Result<Answer> {
        let (costs, waypoints) = (self.costs, self.trips.ends(trip).map(|end| &end.waypoint));
        let output = if self.options.paths { Output::Route } else { Output::Cost };
        let Some(Found { units, leg, approximate }) = found else {
            if waypoints.iter().all(|waypoint| waypoint.mainland.is_none()) {
                return Ok(Answer::default());
            }
            // An end on an island may move, as in a single route. That too reads no matrix.
            let costs = &CostModel { method: Method::Dijkstra, ..*costs };
            return Answer::solved(route::solve(
                context,
                costs,
                &waypoints.map(Clone::clone),
                output,
            ));
        };
        if !costs.measures.is_empty() && !approximate {
            // These searches break no ties.
            let (costs, waypoints) = (&costs.for_measuring(), &waypoints.map(Clone::clone));
            return Answer::solved(route::solve(context, costs, waypoints, output));
        }
        let leg = leg.map(|leg| leg.measured(&mut context.reader, costs)).transpose()?;
        let measures =
            leg.as_ref().map_or_else(Vec::new, |leg| costs.measure_values(&leg.measures));
        let stops = waypoints.into_iter().map(|waypoint| &waypoint.snapped);
        let leg = leg.filter(|_| self.options.paths);
        let mut route = leg
            .map(|leg| Route::new(&mut context.reader, costs, stops, [leg], None))
            .transpose()?;
        route.iter_mut().for_each(|route| route.measures.clone_from(&measures));
        Ok(Answer::found(costs.metric().cost(units), measures, route, approximate))
    }
}
