//! Which candidates share a request.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::options::Strategy;
use super::range_search::Candidate;
use super::site::{End, Junction, Site};
use crate::graph::Key;

/// Where a group's request leads.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// To each member.
    Each,
    /// To a junction at an end of every member's road.
    Junction(Junction),
    /// To the furthest member, past the others, along a road that starts at the origin.
    Furthest,
}

pub(super) struct Group {
    pub goal: Goal,
    /// Nearest first.
    pub members: Vec<Candidate>,
}

#[derive(PartialEq, Eq, Hash)]
enum Label {
    Junction(Key),
    /// A road and a direction on it.
    Home(u64, usize),
}

/// Groups candidates, which come nearest first. The groups are in order of their nearest members.
/// `is_known` tells the junctions whose routes have been asked for already.
pub(super) fn group(
    strategy: Strategy,
    origin: &Site,
    ring: Vec<Candidate>,
    is_known: impl Fn(Key) -> bool,
) -> Vec<Group> {
    let away = || ring.iter().filter(|candidate| home(origin, &candidate.target.site).is_none());
    let cover = match strategy {
        Strategy::Basic | Strategy::Pruned => {
            let alone = |candidate| Group { goal: Goal::Each, members: vec![candidate] };
            return ring.into_iter().map(alone).collect();
        }
        Strategy::MinIn => cover(away(), is_known),
        Strategy::NearestIn => FxHashMap::default(),
    };
    let (mut groups, mut numbers) = (Vec::<Group>::new(), FxHashMap::default());
    for candidate in ring {
        let site = &candidate.target.site;
        let junction = entries(site).min_by(|a, b| {
            let rank = |end: &End| cover.get(&end.junction.key).copied().unwrap_or(usize::MAX);
            rank(a).cmp(&rank(b)).then(a.metres.total_cmp(&b.metres))
        });
        let (label, goal) = match (home(origin, site), junction) {
            (None, Some(end)) => (Label::Junction(end.junction.key), Goal::Junction(end.junction)),
            (side, _) => (Label::Home(site.road, side.unwrap_or(0)), Goal::Furthest),
        };
        let number = *numbers.entry(label).or_insert(groups.len());
        if number == groups.len() {
            groups.push(Group { goal, members: Vec::new() });
        }
        groups[number].members.push(candidate);
    }
    groups
}

/// The ends from which a site can be reached. A one-way road has only its start.
fn entries(site: &Site) -> impl Iterator<Item = &End> {
    site.ends.iter().filter(|end| end.enters)
}

/// If the origin reaches a site without passing another junction, the end towards which it drives.
///
/// A request to the junction would not do for these: from a junction to itself there is no route
/// to take a speed from, and from the middle of a road it may lead away from the site.
fn home(origin: &Site, site: &Site) -> Option<usize> {
    match &origin.ends[..] {
        [here] => {
            let is_entry = |end: &End| end.enters && end.junction.key == here.junction.key;
            site.ends.iter().position(is_entry).map(|side| 1 - side)
        }
        _ => origin.along_to(site).map(|(_, side)| side),
    }
}

/// A greedy vertex cover of the candidates' roads: each chosen junction, with its rank of choice.
///
/// The junction that leads into the most uncovered roads goes first, and of equals the one that
/// has the nearest candidate. Known junctions cost nothing, and so come before all others.
fn cover<'a>(
    candidates: impl Iterator<Item = &'a Candidate>,
    is_known: impl Fn(Key) -> bool,
) -> FxHashMap<Key, usize> {
    // For each junction: the distance of its nearest candidate, and the roads that it enters.
    // A road's stretches with one entrance and with two count as different roads.
    let mut roads = FxHashMap::<Key, (u64, Vec<(u64, usize)>)>::default();
    for Candidate { target, metres } in candidates {
        let road = (target.site.road, entries(&target.site).count());
        for end in entries(&target.site) {
            let distance = ((metres + end.metres) * 1000.0) as u64;
            let (nearest, own) = roads.entry(end.junction.key).or_insert((distance, Vec::new()));
            *nearest = distance.min(*nearest);
            if !own.contains(&road) {
                own.push(road);
            }
        }
    }
    let mut queue: BinaryHeap<_> = roads
        .iter()
        .map(|(&key, (nearest, own))| (is_known(key), own.len(), Reverse(*nearest), key))
        .collect();
    let (mut covered, mut chosen) = (FxHashSet::default(), FxHashMap::default());
    while let Some((known, degree, nearest, key)) = queue.pop() {
        let own = &roads[&key].1;
        // Degrees in the queue may be stale: an entry that has lost roads goes back in.
        match own.iter().filter(|road| !covered.contains(*road)).count() {
            0 => {}
            left if left < degree => queue.push((known, left, nearest, key)),
            _ => {
                covered.extend(own.iter().copied());
                chosen.insert(key, chosen.len());
            }
        }
    }
    chosen
}
