//! Li et al.'s angle and distance decomposition of the trips that have one end in common.

use smallvec::SmallVec;

use super::line::{Line, turn};

/// Li et al. find that one search for trips further apart than this costs more than it saves.
const FAN_SPREAD: f64 = std::f64::consts::PI / 6.0;

/// A division of trips, numbered from 0, into petals.
pub(super) struct Petals {
    /// Each trip's petal.
    pub of: Vec<u32>,
    pub members: Vec<SmallVec<[u32; 4]>>,
}

impl Petals {
    /// Among the trips with one key, the longest that has no petal becomes the axis of a new one,
    /// which takes all within half the `spread`.
    pub fn new<K: Ord + Copy>(trips: impl Iterator<Item = (K, f64)>, spread: f64) -> Self {
        let mut trips: Vec<_> =
            (0_u32..).zip(trips).map(|(trip, (key, direction))| (key, trip, direction)).collect();
        trips.sort_unstable_by_key(|&(key, trip, _)| (key, trip));
        let mut petals = Self { of: vec![0; trips.len()], members: Vec::new() };
        let mut axes = Vec::new();
        for alike in trips.chunk_by(|a, b| a.0 == b.0) {
            let first = petals.members.len();
            axes.clear();
            for &(_, trip, direction) in alike {
                let near = axes.iter().position(|&axis| turn(axis, direction) <= spread / 2.0);
                let petal = first + near.unwrap_or(axes.len());
                if near.is_none() {
                    axes.push(direction);
                    petals.members.push(SmallVec::new());
                }
                petals.of[trip as usize] = petal as u32;
                petals.members[petal].push(trip);
            }
        }
        petals
    }

    pub fn around(&self, trip: usize) -> &[u32] {
        &self.members[self.of[trip] as usize]
    }
}

/// Trips that are searched for together.
pub(crate) struct Fan {
    /// The end that they have in common: 0 for the source, 1 for the target.
    pub hub: usize,
    pub members: SmallVec<[u32; 4]>,
}

/// Divides `members` into fans, in order of their longest trips. `key` names an end of a trip.
pub(crate) fn fans<K: Ord + Copy>(
    lines: &[Line],
    members: &[u32],
    key: impl Fn(u32, usize) -> K,
) -> Vec<Fan> {
    let petals = [0, 1].map(|end| {
        Petals::new(
            members.iter().map(|&trip| (key(trip, end), lines[trip as usize].direction)),
            FAN_SPREAD,
        )
    });
    let mut sizes: [Vec<usize>; 2] =
        petals.each_ref().map(|petals| petals.members.iter().map(SmallVec::len).collect());
    let (mut taken, mut fans) = (vec![false; members.len()], Vec::new());
    for seed in 0..members.len() {
        if taken[seed] {
            continue;
        }
        let size = |end: usize| sizes[end][petals[end].of[seed] as usize];
        let mut fan = Fan { hub: usize::from(size(1) > size(0)), members: SmallVec::new() };
        for at in petals[fan.hub].around(seed).iter().map(|&at| at as usize) {
            if !std::mem::replace(&mut taken[at], true) {
                (0..2).for_each(|end| sizes[end][petals[end].of[at] as usize] -= 1);
                fan.members.push(members[at]);
            }
        }
        fans.push(fan);
    }
    fans
}
