//! The k nearest places from one origin, in as few requests as the strategy allows.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::caller::{Caller, Halt};
use super::directions::{Directions, bearing};
use super::grouping::{Goal, Group, group};
use super::options::Strategy;
use super::range_search::{Candidate, RangeSearch, Target};
use super::service::Request;
use super::site::{Junction, Site};
use super::turns::{Probe, Turns};
use crate::graph::{Id, Key, Point};

/// Each ring of candidates is this many times as large as the last.
const GROWTH: usize = 16;

/// With no time limit, an origin from which so many requests in a row find no route is given up.
/// Otherwise it would cost a request for every place of the set.
const MOST_DEAD_ENDS: u32 = 100;

/// The best places so far, for one way of arriving at the origin.
#[derive(Clone, Default)]
pub(super) struct Ranking {
    /// At most k, by milliseconds and then by id.
    pub best: BTreeMap<(u64, Id), Arc<Target>>,
    /// The time of each place that has one.
    times: FxHashMap<Id, u64>,
}

impl Ranking {
    /// Notes a time for a place, unless it has a better one. Times only fall, so what has been
    /// pruned stays so.
    fn offer(&mut self, target: &Arc<Target>, time: u64, k: usize) {
        let known = self.times.entry(target.id.clone()).or_insert(u64::MAX);
        if time < *known {
            self.best.remove(&(std::mem::replace(known, time), target.id.clone()));
            self.best.insert((time, target.id.clone()), target.clone());
            if self.best.len() > k {
                self.best.pop_last();
            }
        }
    }
}

/// An estimate, with no more digits than a service gives.
pub(super) fn tenths(seconds: f64) -> f64 {
    (seconds * 10.0).round() / 10.0
}

pub(super) fn milliseconds(seconds: f64) -> u64 {
    (seconds * 1000.0).round() as u64
}

/// A route from the origin, and the delay of turning into it for each ranking.
struct OutboundRoute {
    route: Directions,
    delays: Vec<f64>,
}

struct NearestSearch<'a, 'b> {
    caller: &'a mut Caller<'b>,
    origin: &'a Site,
    /// In milliseconds.
    within: u64,
    turns: Turns<'a>,
    rankings: Vec<Ranking>,
    /// Every reply, by the bits of its destination.
    replies: FxHashMap<[u64; 2], Option<Arc<OutboundRoute>>>,
    /// The replies that were asked for a junction's sake.
    junctions: FxHashMap<Key, Option<Arc<OutboundRoute>>>,
    /// The places with an estimated time, under each end of their roads that is yet to be asked for.
    provisional: FxHashMap<Key, Vec<Arc<Target>>>,
    dead_ends: u32,
}

/// The k nearest places that `origin` reaches `within` so many milliseconds, for each of `probes`.
pub(super) fn k_nearest(
    caller: &mut Caller<'_>,
    range: &mut RangeSearch<'_>,
    origin: &Site,
    probes: &[Option<Probe>],
    within: u64,
) -> Result<Vec<Ranking>, Halt> {
    let plan = caller.plan;
    let mut search = NearestSearch {
        caller,
        origin,
        within,
        turns: Turns::new(probes),
        rankings: vec![Ranking::default(); probes.len()],
        replies: FxHashMap::default(),
        junctions: FxHashMap::default(),
        provisional: FxHashMap::default(),
        dead_ends: 0,
    };
    range.restart(origin)?;
    // The range at top speed is far wider than the answer needs, so it is searched ring by ring.
    let mut count = plan.k.saturating_mul(2);
    loop {
        let ring = range.next(search.reach(), count)?;
        if ring.is_empty() {
            return Ok(search.rankings);
        }
        for group in group(plan.strategy, origin, ring, |key| search.junctions.contains_key(&key)) {
            search.serve(group)?;
        }
        count = count.saturating_mul(GROWTH);
    }
}

impl NearestSearch<'_, '_> {
    /// The metres beyond which no place can enter the answer, even at top speed.
    fn reach(&self) -> f64 {
        let plan = self.caller.plan;
        let limits = self.rankings.iter().map(|Ranking { best, .. }| {
            let is_full = best.len() == plan.k && plan.strategy != Strategy::Basic;
            best.keys().next_back().filter(|_| is_full).map_or(self.within, |last| last.0)
        });
        match limits.max().unwrap_or(0) {
            u64::MAX => f64::INFINITY,
            limit => (limit + 1) as f64 / 1000.0 * plan.speed,
        }
    }

    /// Notes that a place is so many seconds from the origin by an `outbound` route.
    fn offer(&mut self, target: &Arc<Target>, outbound: &OutboundRoute, seconds: f64) {
        for (ranking, &delay) in self.rankings.iter_mut().zip(&outbound.delays) {
            let time = milliseconds(seconds + tenths(delay));
            if time <= self.within {
                ranking.offer(target, time, self.caller.plan.k);
            }
        }
    }

    fn ask(&mut self, to: Point) -> Result<Option<Arc<OutboundRoute>>, Halt> {
        let key = [to.x, to.y].map(f64::to_bits);
        if let Some(reply) = self.replies.get(&key) {
            return Ok(reply.clone());
        }
        let request = Request { from: self.origin.point, heading: self.origin.heading, to };
        let reply = match self.caller.route(&request)? {
            Some(route) => Some(Arc::new(OutboundRoute {
                delays: self.turns.at_start(self.caller, &route, to)?,
                route,
            })),
            None => None,
        };
        self.dead_ends = if reply.is_some() { 0 } else { self.dead_ends + 1 };
        if self.dead_ends >= MOST_DEAD_ENDS && self.reach().is_infinite() {
            return Err(Halt::Stranded(
                "the service finds no route to place after place; give a time limit to ask on",
            ));
        }
        self.replies.insert(key, reply.clone());
        Ok(reply)
    }

    /// Asks for a place's own time.
    fn measure(&mut self, candidate: &Candidate) -> Result<Option<Arc<OutboundRoute>>, Halt> {
        if candidate.metres > self.reach() {
            return Ok(None);
        }
        let outbound = self.ask(candidate.target.site.point)?;
        outbound
            .iter()
            .for_each(|outbound| self.offer(&candidate.target, outbound, outbound.route.seconds));
        Ok(outbound)
    }

    fn serve(&mut self, Group { goal, mut members }: Group) -> Result<(), Halt> {
        let reach = self.reach();
        members.retain(|member| member.metres <= reach);
        let Some(furthest) = members.last() else { return Ok(()) };
        let is_one_position =
            members.iter().all(|member| member.target.site.point == furthest.target.site.point);
        match goal {
            Goal::Junction(junction)
                if !is_one_position || self.junctions.contains_key(&junction.key) =>
            {
                self.ask_junction(junction)?;
                members.retain(|member| !self.estimate(&member.target));
            }
            Goal::Furthest => {
                if let Some(outbound) = self.measure(furthest)? {
                    let end = furthest.metres;
                    members.retain(|Candidate { target, metres }| {
                        let time = outbound.route.passing(target.site.point, end - metres);
                        time.map(|time| self.offer(target, &outbound, tenths(time))).is_none()
                    });
                }
            }
            _ => {}
        }
        // What is left is alone, or the shared reply says nothing of it.
        members.iter().try_for_each(|member| self.measure(member).map(drop))
    }

    fn ask_junction(&mut self, junction: Junction) -> Result<(), Halt> {
        let route = self.ask(junction.point)?;
        self.junctions.insert(junction.key, route);
        for target in self.provisional.remove(&junction.key).unwrap_or_default() {
            self.estimate(&target);
        }
        Ok(())
    }

    /// Offers a time by each end of a place's road that has a route. Returns whether there is one.
    fn estimate(&mut self, target: &Arc<Target>) -> bool {
        let (site, mut is_estimated) = (&target.site, false);
        for end in &site.ends {
            let Some(Some(outbound)) = self.junctions.get(&end.junction.key).cloned() else {
                continue;
            };
            let route = &outbound.route;
            // The route to the junction passes the place, or else is extended along its road.
            let passing = route.passing(site.point, end.metres).filter(|_| end.leaves);
            let beyond = || {
                let turn = self.turns.at_end(route, bearing(end.junction.point, site.point));
                Some(route.beyond(end.metres).filter(|_| end.enters)? + turn)
            };
            let time =
                if end.metres == 0.0 { Some(route.seconds) } else { passing.or_else(beyond) };
            if let Some(seconds) = time {
                self.offer(target, &outbound, tenths(seconds));
                is_estimated = true;
            }
        }
        // A later reply for the other end may improve the estimate.
        for end in site.ends.iter().filter(|_| is_estimated) {
            if !self.junctions.contains_key(&end.junction.key) {
                self.provisional.entry(end.junction.key).or_default().push(target.clone());
            }
        }
        is_estimated
    }
}
