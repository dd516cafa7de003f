//! Li et al.'s co-clustering: a trip joins a longer one if both its ends are near that one's.

use super::line::{Line, distance};
use super::pair_grid::PairGrid;

/// The paper's guess at how much longer a route is than its straight line.
const DETOUR: f64 = 1.2;

/// Clusters whose members are likely to be answered within `error` by way of their first.
///
/// The radius is the 2r* of the paper's Theorem 1. It is only a guess, and bounds nothing.
pub(crate) fn co_cluster(lines: &[Line], error: f64) -> Vec<Vec<u32>> {
    let share = (DETOUR * error / (4.0 + 2.0 * error)).min(0.25);
    // A member is at least this share of its centre's length. So as the lines get shorter, the grid
    // is made anew: with smaller cells, and without the centres that have become too long.
    let shortest = 1.0 - 2.0 * share;
    let (mut grid, mut serves_down_to) = (PairGrid::new(0.0), f64::INFINITY);
    let mut clusters = Vec::<Vec<u32>>::new();
    for (trip, line) in (0..).zip(lines) {
        if line.length < serves_down_to {
            let longest = line.length / shortest;
            (grid, serves_down_to) = (PairGrid::new(share * longest), line.length * shortest);
            let centres = clusters.iter().map(|cluster| &lines[cluster[0] as usize]).enumerate();
            let alive = centres.rev().take_while(|(_, centre)| centre.length <= longest);
            alive.for_each(|(cluster, centre)| grid.insert(centre.ends, cluster as u32));
        }
        let gaps = grid.near(line.ends).filter_map(|&(centre, cluster)| {
            let gap = distance(centre[0], line.ends[0]).max(distance(centre[1], line.ends[1]));
            (gap <= share * distance(centre[0], centre[1])).then_some((gap, cluster))
        });
        if let Some((_, cluster)) = gaps.min_by(|a, b| a.0.total_cmp(&b.0)) {
            clusters[cluster as usize].push(trip);
        } else {
            grid.insert(line.ends, clusters.len() as u32);
            clusters.push(vec![trip]);
        }
    }
    clusters
}
