//! A batch of users: their groups, served on some threads, and their answers.

use std::convert::Infallible;

use parking_lot::Mutex;
use rustc_hash::FxHashSet;

use super::caller::Caller;
use super::client::{Client, Usage};
use super::options::{Origins, Plan, ServiceOptions, User};
use super::range_search::{Map, RangeSearch};
use super::site::Site;
use super::user_group::{self, Outcome, UserGroup};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Cost, Id, Point};
use crate::parallel;
use crate::query::{Stops, Waypoint};
use crate::store::Reader;

/// A place, and about how long it takes to get there.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The place's id.
    pub id: Id,
    /// Its name. It may be empty.
    pub name: String,
    /// Where it lies on its road.
    pub point: Point,
    /// In seconds.
    pub cost: Cost,
}

/// The answers to a batch of users, and what they took.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Estimates {
    /// For each user in order: its places, by time and then by id, or why it has no answer.
    pub answers: Vec<Result<Vec<Estimate>>>,
    /// Why the service could not be asked any more, such as a spent quota. The answers that were
    /// complete by then are kept.
    pub stopped: Option<Error>,
    /// The requests made.
    pub usage: Usage,
    /// From how many junctions and positions places were sought.
    pub origins: u64,
    /// How many routes were faster than the top speed. If there are any, places may be missing.
    pub too_fast: u64,
    /// The vertices settled in finding candidates.
    pub(crate) settled: u64,
}

/// What all threads write to.
struct Tally {
    /// One for each site.
    outcomes: Vec<Merged>,
    report: Estimates,
}

/// What a user's groups have found so far.
#[derive(Clone)]
struct Merged {
    known: Outcome,
    /// How many of them are still to be served.
    pending: usize,
}

const NOTHING_YET: Merged = Merged { known: Outcome::Places(Vec::new()), pending: 0 };

struct Run<'a> {
    map: Map<'a>,
    client: &'a Client,
    plan: Plan,
    sites: Vec<Site>,
    tally: Mutex<Tally>,
}

/// Where a user meets the network.
pub(super) struct Start {
    waypoint: [Waypoint; 1],
    heading: Option<f64>,
}

impl Start {
    pub fn new(user: &User, waypoint: Waypoint) -> Result<Self> {
        match user.heading {
            Some(heading) if !(0.0..=360.0).contains(&heading) => {
                Err(Error::input(format!("the heading {heading} is not from 0 to 360 degrees")))
            }
            heading => Ok(Self { waypoint: [waypoint], heading }),
        }
    }

    fn site(&self, map: Map<'_>, reader: &mut Reader) -> Result<Site> {
        let [Waypoint { snapped, mainland }] = &self.waypoint;
        let reaching = |stops: Stops<'_>| {
            let site = map.site(reader, &stops.get(0).position)?;
            let mut range = RangeSearch::new(map, reader);
            range.restart(&site)?;
            Ok((!range.next(f64::INFINITY, 1)?.is_empty()).then_some(site))
        };
        // A start that cannot move is spared the search for a first place.
        let found =
            if mainland.is_some() { Stops::first_answer(&self.waypoint, reaching)? } else { None };
        let mut site = found.map_or_else(|| map.site(reader, &snapped.position), Ok)?;
        if let Some(heading) = self.heading {
            site.face(heading);
        }
        Ok(site)
    }
}

/// Answers each user that has a start.
pub(super) fn run(
    reader: &mut Reader,
    map: Map<'_>,
    starts: Vec<Result<Start>>,
    options: &ServiceOptions,
    client: &Client,
) -> Result<Estimates> {
    let (plan, mut sites, mut numbers) = (options.plan()?, Vec::new(), Vec::new());
    map.grid()?;
    for start in starts {
        let number = sites.len();
        if let Ok(start) = &start {
            sites.push(start.site(map, reader)?);
        }
        numbers.push(start.map(|_| number));
    }
    let outcomes = vec![NOTHING_YET; sites.len()];
    let tally = Mutex::new(Tally { outcomes, report: Estimates::default() });
    let run = Run { map, client, plan, sites, tally };
    if run.plan.k > 0 {
        let mut users: Vec<usize> = (0..run.sites.len()).collect();
        run.serve(reader, &users, run.plan.origins);
        // Those who could not be served through a junction are asked for from where they are.
        users.retain(|&user| matches!(run.tally.lock().outcomes[user].known, Outcome::Apart));
        run.serve(reader, &users, Origins::Positions);
    }
    let Tally { outcomes, mut report } = run.tally.into_inner();
    if let Some(error) = report.stopped.take_if(|error| error.kind() != ErrorKind::Service) {
        return Err(error);
    }
    report.answers = numbers.into_iter().map(|number| answer(&outcomes[number?])).collect();
    Ok(report)
}

fn answer(merged: &Merged) -> Result<Vec<Estimate>> {
    match (&merged.known, merged.pending) {
        (Outcome::Places(places), 0) => {
            let estimates = places.iter().map(|(time, target)| Estimate {
                id: target.id.clone(),
                name: target.name.clone(),
                point: target.site.point,
                cost: Cost::from_units(*time, 3),
            });
            Ok(estimates.collect())
        }
        (Outcome::Stranded(cause), _) => Err(Error::not_found(*cause)),
        _ => Err(Error::new(ErrorKind::Service, "the run stopped before this was answered")),
    }
}

impl Run<'_> {
    /// Answers `users` afresh. The caller's thread takes part, with its `reader`.
    fn serve(&self, reader: &mut Reader, users: &[usize], origins: Origins) {
        let groups = user_group::form(&self.sites, users, origins);
        let mut tally = self.tally.lock();
        users.iter().for_each(|&user| tally.outcomes[user] = NOTHING_YET);
        for member in groups.iter().flat_map(|group| &group.members) {
            tally.outcomes[member.user].pending += 1;
        }
        drop(tally);
        let queue = Mutex::new(groups.iter());
        let threads = self.plan.threads.min(groups.len()).max(1);
        let Ok(()) = parallel::with_threads(threads, || {
            parallel::for_each(reader, 0..threads, |reader, (): &mut (), _| {
                self.work(reader, &queue);
                Ok::<_, Infallible>(())
            })
        });
    }

    fn work(&self, reader: &mut Reader, queue: &Mutex<std::slice::Iter<'_, UserGroup>>) {
        let interrupt = reader.interrupt.clone();
        let mut range = RangeSearch::new(self.map, reader);
        let mut caller =
            Caller { client: self.client, plan: &self.plan, usage: Usage::default(), too_fast: 0 };
        let next = || queue.lock().next().filter(|_| self.tally.lock().report.stopped.is_none());
        while let Some(group) = next() {
            let served =
                interrupt.check().and_then(|()| group.serve(&mut caller, &mut range, &self.sites));
            let mut tally = self.tally.lock();
            tally.report.origins += 1;
            match served {
                Ok(outcomes) => {
                    for (member, outcome) in group.members.iter().zip(outcomes) {
                        self.merge(&mut tally.outcomes[member.user], outcome);
                    }
                }
                Err(error) => _ = tally.report.stopped.get_or_insert(error),
            }
        }
        let report = &mut self.tally.lock().report;
        report.usage.add(caller.usage);
        report.too_fast += caller.too_fast;
        report.settled += range.settled();
    }

    fn merge(&self, Merged { known, pending }: &mut Merged, outcome: Outcome) {
        *pending -= 1;
        match (&mut *known, outcome) {
            (Outcome::Places(places), Outcome::Places(more)) => {
                let mut seen = FxHashSet::default();
                places.extend(more);
                places.sort_by(|a, b| (a.0, &a.1.id).cmp(&(b.0, &b.1.id)));
                places.retain(|(time, target)| {
                    *time <= self.plan.within && seen.insert(target.id.clone())
                });
                places.truncate(self.plan.k);
            }
            (Outcome::Places(_), other) => *known = other,
            _ => {}
        }
    }
}
