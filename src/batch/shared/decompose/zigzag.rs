//! Li et al.'s zigzag decomposition: petals of sources and petals of targets, merged in turn.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Subset;
use super::cover::{Cover, Footprint, Frame};
use super::line::{Line, SPREAD, median_length};
use super::pending::Pending;
use super::petals::Petals;

/// A square is as wide as the median trip is long. Beyond so many trips it shrinks, so that subsets
/// do not outgrow their caches.
const LARGE_BATCH: f64 = 20_000.0;

pub(crate) fn zigzag(lines: &[Line], frame: &Frame) -> Vec<Subset> {
    // Ends count as the same within a square. The paper's are the same only at one node, which
    // trips between coordinates almost never are.
    let share = (LARGE_BATCH / lines.len() as f64).sqrt().min(1.0);
    let size = (share * median_length(lines)).max(1.0);
    let petals = [0, 1].map(|end| {
        let square = |line: &Line| line.ends[end].map(|value| (value / size).floor() as i32);
        Petals::new(lines.iter().map(|line| (square(line), line.direction)), SPREAD)
    });
    let (subsets, mut taken) = merge(&petals);

    let lone = (0..lines.len() as u32).filter(|&trip| !taken[trip as usize]);
    let mut pending = Pending::new(frame, lines, lone);
    let hull = |members: &[u32], ends: &[usize]| {
        let lines = members.iter().map(|&trip| &lines[trip as usize]);
        Cover::hull(lines.flat_map(|line| ends.iter().map(|&end| frame.square(line.ends[end]))))
    };
    let cloud = |mut members: Vec<u32>| {
        members.sort_unstable();
        let direction = lines[members[0] as usize].direction;
        Subset { footprint: Footprint::new(hull(&members, &[0, 1]), direction), members }
    };
    let mut clouds = Vec::new();
    for mut members in subsets {
        let hulls = [hull(&members, &[0]), hull(&members, &[1])];
        pending.take(hulls.each_ref(), lines[members[0] as usize].direction, |trip| {
            taken[trip as usize] = true;
            members.push(trip);
        });
        clouds.push(cloud(members));
    }
    let lone = (0..lines.len() as u32).filter(|&trip| !taken[trip as usize]);
    clouds.extend(lone.map(|trip| cloud(vec![trip])));
    clouds
}

/// Takes the largest petal with the opposite petals of all its trips, again and again. Returns
/// those subsets, and which trips are in one.
fn merge(petals: &[Petals; 2]) -> (Vec<Vec<u32>>, Vec<bool>) {
    let mut sizes: [Vec<usize>; 2] =
        petals.each_ref().map(|petals| petals.members.iter().map(|trips| trips.len()).collect());
    let mut largest = BinaryHeap::new();
    for (end, sizes) in sizes.iter().enumerate() {
        let sized = sizes.iter().enumerate().filter(|&(_, &size)| size > 1);
        largest.extend(sized.map(|(petal, &size)| (size, Reverse((end, petal)))));
    }
    let (mut subsets, mut taken) = (Vec::new(), vec![false; petals[0].of.len()]);
    while let Some((size, Reverse((end, petal)))) = largest.pop() {
        // Sizes only fall, so an entry that is out of date can go back when it comes up.
        let now = sizes[end][petal];
        if now < size {
            largest.extend((now > 1).then_some((now, Reverse((end, petal)))));
            continue;
        }
        let mut members = Vec::new();
        for &seed in &petals[end].members[petal] {
            if taken[seed as usize] {
                continue;
            }
            for &trip in petals[1 - end].around(seed as usize) {
                if !std::mem::replace(&mut taken[trip as usize], true) {
                    (0..2).for_each(|end| sizes[end][petals[end].of[trip as usize] as usize] -= 1);
                    members.push(trip);
                }
            }
        }
        subsets.push(members);
    }
    (subsets, taken)
}
