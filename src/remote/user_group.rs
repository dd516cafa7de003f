//! Users who share an origin: the junction that they are heading for, or the position where they are.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::caller::{Caller, Halt};
use super::nearest::{k_nearest, milliseconds, tenths};
use super::options::Origins;
use super::range_search::{RangeSearch, Target};
use super::service::Request;
use super::site::{End, Site};
use super::turns::Probe;
use crate::error::Result;
use crate::graph::Key;

pub(super) struct Member {
    pub user: usize,
    /// The end of its road by which it joins the group. `None` if it is at the origin.
    side: Option<usize>,
}

pub(super) struct UserGroup {
    origin: Site,
    pub members: Vec<Member>,
}

/// What a group found for one of its members.
#[derive(Clone)]
pub(super) enum Outcome {
    /// Places with their milliseconds, in no order. One may be there twice.
    Places(Vec<(u64, Arc<Target>)>),
    /// The service does not lead from the user to the junction as our map does, or knows no such
    /// junction. The user must be asked for from where it is.
    Apart,
    Stranded(&'static str),
}

#[derive(PartialEq, Eq, Hash)]
enum Origin {
    Junction(Key),
    OnRoad(u64, [u64; 2], Option<u16>, Vec<bool>),
}

impl Origin {
    fn of(site: &Site) -> Self {
        match &site.ends[..] {
            [end] => Self::Junction(end.junction.key),
            ends => {
                let (point, open) = (site.point, ends.iter().map(|end| end.leaves).collect());
                Self::OnRoad(site.road, [point.x, point.y].map(f64::to_bits), site.heading, open)
            }
        }
    }
}

fn exits(site: &Site) -> impl Iterator<Item = (usize, &End)> {
    site.ends.iter().enumerate().filter(|(_, end)| end.leaves)
}

/// Puts `users`, which are indexes into `sites`, into groups, in the order in which they first appear.
///
/// With [`Origins::Junctions`], a user on a road joins the junction ahead, or both if it could go
/// either way. A group of n costs each member 1/n of a search. If that adds up to 1 or more for a
/// user, a search of its own costs no more and is more accurate, so it gets one.
pub(super) fn form(sites: &[Site], users: &[usize], origins: Origins) -> Vec<UserGroup> {
    let mut sizes = FxHashMap::<Key, u32>::default();
    for (_, end) in users.iter().flat_map(|&user| exits(&sites[user])) {
        *sizes.entry(end.junction.key).or_default() += 1;
    }
    let (mut groups, mut numbers) = (Vec::<UserGroup>::new(), FxHashMap::default());
    let mut join = |origin: Site, member: Member| {
        let number = *numbers.entry(Origin::of(&origin)).or_insert(groups.len());
        if number == groups.len() {
            groups.push(UserGroup { origin, members: Vec::new() });
        }
        groups[number].members.push(member);
    };
    for &user in users {
        let site = &sites[user];
        let request_share: f64 =
            exits(site).map(|(_, end)| f64::from(sizes[&end.junction.key]).recip()).sum();
        let may_share = origins == Origins::Junctions && site.ends.len() == 2;
        if may_share && request_share > 0.0 && request_share < 1.0 {
            exits(site).for_each(|(side, end)| {
                join(Site::at(end.junction), Member { user, side: Some(side) })
            });
        } else {
            join(site.clone(), Member { user, side: None });
        }
    }
    groups
}

/// How a member comes to the origin.
#[derive(Clone, Copy, Default)]
struct Approach {
    /// The seconds for a metre of its road.
    pace: f64,
    /// Its index among the probes.
    probe: usize,
}

impl Approach {
    fn milliseconds(self, metres: f64) -> u64 {
        milliseconds(tenths(self.pace * metres))
    }
}

impl UserGroup {
    /// An outcome for each member.
    pub fn serve(
        &self,
        caller: &mut Caller<'_>,
        range: &mut RangeSearch<'_>,
        sites: &[Site],
    ) -> Result<Vec<Outcome>> {
        let mut probes = vec![None];
        let approaches = self.approaches(caller, sites, &mut probes)?;
        // A member's approach, and its milliseconds to the origin.
        let lead = |&Member { user, side }: &Member| match side {
            None => Some((Approach::default(), 0)),
            Some(side) => approaches[&(sites[user].road, side)]
                .map(|approach| (approach, approach.milliseconds(sites[user].ends[side].metres))),
        };
        let Some(least) = self.members.iter().filter_map(lead).map(|lead| lead.1).min() else {
            return Ok(vec![Outcome::Apart; self.members.len()]);
        };
        let within = match caller.plan.within {
            u64::MAX => u64::MAX,
            limit => limit.saturating_sub(least),
        };
        let rankings = match k_nearest(caller, range, &self.origin, &probes, within) {
            Ok(rankings) => rankings,
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::Stranded(cause)) => {
                let outcome = |member: &Member| {
                    member.side.map_or(Outcome::Stranded(cause), |_| Outcome::Apart)
                };
                return Ok(self.members.iter().map(outcome).collect());
            }
        };
        let outcome = |member @ &Member { user, side }: &Member| {
            let Some((approach, lead)) = lead(member) else { return Ok(Outcome::Apart) };
            let onwards = rankings[approach.probe].best.iter();
            let mut places: Vec<_> = onwards
                .map(|((time, _), target)| (time.saturating_add(lead), target.clone()))
                .collect();
            for (place, _) in
                range.on_road(&sites[user])?.into_iter().filter(|on| Some(on.1) == side)
            {
                places.push((approach.milliseconds(place.metres), place.target));
            }
            Ok(Outcome::Places(places))
        };
        self.members.iter().map(outcome).collect()
    }

    /// The approach by each road and direction on which members come, from one request for the
    /// furthest of them. `None` where the service goes another way.
    fn approaches(
        &self,
        caller: &mut Caller<'_>,
        sites: &[Site],
        probes: &mut Vec<Option<Probe>>,
    ) -> Result<FxHashMap<(u64, usize), Option<Approach>>> {
        let mut arrivals: Vec<(&Site, usize)> = self
            .members
            .iter()
            .filter_map(|&Member { user, side }| Some((&sites[user], side?)))
            .collect();
        arrivals.sort_by(|a, b| b.0.ends[b.1].metres.total_cmp(&a.0.ends[a.1].metres));
        let mut approaches = FxHashMap::default();
        for (site, side) in arrivals {
            let Entry::Vacant(entry) = approaches.entry((site.road, side)) else { continue };
            let end = &site.ends[side];
            let request =
                Request { from: site.point, heading: Some(end.heading()), to: end.junction.point };
            let route = caller.route_if_any(&request)?;
            entry.insert(route.filter(|route| route.metres() <= 1.25 * end.metres + 25.0).map(
                |route| {
                    probes.push(Probe::on(&route));
                    Approach { pace: route.seconds / end.metres.max(1e-3), probe: probes.len() - 1 }
                },
            ));
        }
        Ok(approaches)
    }
}
