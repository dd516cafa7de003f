//! Li et al.'s co-clustering: a trip joins a longer one if both its ends are near that one's.

use std::collections::BTreeMap;

use super::line::{Line, distance};
use super::pair_grid::PairGrid;

/// The paper's guess at how much longer a route is than its straight line.
const DETOUR: f64 = 1.2;

/// Clusters whose members are likely to be answered within `error` by way of their first.
///
/// The radius is the 2r* of the paper's Theorem 1. It is only a guess, and bounds nothing.
pub(crate) fn co_cluster(lines: &[Line], error: f64) -> Vec<Vec<u32>> {
    let share = (DETOUR * error / (4.0 + 2.0 * error)).min(0.25);
    // A cluster's radius grows with its length, so each doubling of that has a grid of its own.
    let level = |length: f64| length.max(1.0).log2().ceil() as i32;
    let mut grids = BTreeMap::<i32, PairGrid>::new();
    let mut clusters = Vec::<Vec<u32>>::new();
    for (trip, line) in (0..).zip(lines) {
        let (lowest, mut nearest) = (level(line.length), None);
        let highest = level(line.length / (1.0 - 2.0 * share)).max(lowest);
        for (_, grid) in grids.range_mut(lowest..=highest) {
            grid.visit(line.ends, |&(centre, cluster)| {
                let gap = distance(centre[0], line.ends[0]).max(distance(centre[1], line.ends[1]));
                if gap <= share * distance(centre[0], centre[1])
                    && nearest.is_none_or(|(least, _)| gap < least)
                {
                    nearest = Some((gap, cluster));
                }
                true
            });
        }
        if let Some((_, cluster)) = nearest {
            clusters[cluster as usize].push(trip);
        } else {
            let grid =
                grids.entry(lowest).or_insert_with(|| PairGrid::new(share * 2_f64.powi(lowest)));
            grid.insert(line.ends, clusters.len() as u32);
            clusters.push(vec![trip]);
        }
    }
    clusters
}
