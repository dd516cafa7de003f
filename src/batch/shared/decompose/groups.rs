//! Mahmud et al.'s clustering of Q-lines, in two passes.

use super::line::{Line, Xy, distance, median_length, minus};
use super::pair_grid::PairGrid;

/// The default Δ as a share of the median trip's length. The paper's is about that on its map.
const INFLUENCE: f64 = 0.02;

/// A line that so many first-pass clusters refuse waits for the second pass. Without this, a
/// threshold far below the influence would compare all pairs.
const MOST_REFUSALS: u8 = 8;

/// No end of a line is further from a line's within ψ than this times ψ: a Lehmer mean of two is
/// at least 2√2 - 2 times the greater.
const FURTHEST_END: f64 = 1.21;

/// The paper's three parameters. The lengths are those of the flat map.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grouping {
    /// Δ: half the side of the square round each end in which the first pass looks.
    pub influence: Option<f64>,
    /// ψ: the furthest that a line may be from its cluster's representative.
    pub threshold: Option<f64>,
    /// μ: the fewest lines of a cluster in the first pass.
    pub fewest: usize,
}

/// The sum of the parallel, perpendicular and angular distances of `other` from `base`.
fn separation(base: [Xy; 2], other: [Xy; 2]) -> f64 {
    let [length, other_length] = [base, other].map(|[source, target]| distance(source, target));
    if length == 0.0 {
        return distance(base[0], other[0]) + distance(base[1], other[1]);
    }
    let [x, y] = minus(base[1], base[0]).map(|step| step / length);
    let offsets = [0, 1].map(|end| minus(other[end], base[end]));
    let along = offsets.map(|offset| (offset[0] * x + offset[1] * y).abs());
    let [a, b] = offsets.map(|offset| offset[1] * x - offset[0] * y);
    // The paper's mean is 0/0 for lines that are collinear.
    let perpendicular =
        if a == 0.0 && b == 0.0 { 0.0 } else { (a * a + b * b) / (a.abs() + b.abs()) };
    let sine = if other_length > 0.0 { (a - b).abs() / other_length } else { 0.0 };
    along[0].max(along[1]) + perpendicular + length.max(other_length) * sine
}

/// Some lines, and their mean.
#[derive(Default)]
struct Cluster {
    members: Vec<u32>,
    representative: [Xy; 2],
}

impl Cluster {
    fn add(&mut self, trip: u32, ends: [Xy; 2]) {
        self.members.push(trip);
        let count = self.members.len() as f64;
        for (mean, value) in
            self.representative.as_flattened_mut().iter_mut().zip(ends.as_flattened())
        {
            *mean = if count == 1.0 { *value } else { *mean + (value - *mean) / count };
        }
    }
}

pub(crate) fn groups(lines: &[Line], grouping: Grouping) -> Vec<Vec<u32>> {
    let influence = (grouping.influence.or(grouping.threshold.map(|threshold| threshold / 2.0)))
        .unwrap_or_else(|| INFLUENCE * median_length(lines));
    let threshold = grouping.threshold.unwrap_or(2.0 * influence);
    // A trip whose two areas meet has no common stretch to share, and would only be led astray.
    let (long, short) = lines.split_at(lines.partition_point(|line| line.length > 2.0 * influence));

    let order = PairGrid::new(FURTHEST_END * threshold).order(long);
    let ends: Vec<[Xy; 2]> = order.iter().map(|&trip| long[trip as usize].ends).collect();
    let mut clusters = first_pass(&ends, influence, threshold, grouping.fewest);
    second_pass(&ends, threshold, &mut clusters);
    let sorted = |Cluster { mut members, .. }| {
        members.iter_mut().for_each(|member| *member = order[*member as usize]);
        members.sort_unstable();
        members
    };
    let alone = (long.len()..long.len() + short.len()).map(|trip| vec![trip as u32]);
    clusters.into_iter().map(sorted).chain(alone).collect()
}

/// Makes a cluster of the lines in each line's areas of influence, if enough are near their mean.
fn first_pass(lines: &[[Xy; 2]], influence: f64, threshold: f64, fewest: usize) -> Vec<Cluster> {
    let mut grid = PairGrid::new(influence);
    (0..).zip(lines).for_each(|(trip, &line)| grid.insert(line, trip));
    let (mut clusters, mut refusals) = (Vec::new(), vec![0; lines.len()]);
    let (mut nearby, mut cluster) = (Cluster::default(), Cluster::default());
    for (seed, &line) in lines.iter().enumerate() {
        if refusals[seed] >= MOST_REFUSALS {
            continue;
        }
        nearby.members.clear();
        let open = grid.near(line).filter(|entry| refusals[entry.1 as usize] < MOST_REFUSALS);
        open.for_each(|&(ends, trip)| nearby.add(trip, ends));
        cluster.members.clear();
        cluster.representative = nearby.representative;
        for &trip in &nearby.members {
            let ends = lines[trip as usize];
            refusals[trip as usize] += 1;
            if separation(cluster.representative, ends) <= threshold {
                cluster.add(trip, ends);
                refusals[trip as usize] = MOST_REFUSALS;
            }
        }
        // The paper's line 2.12 has this comparison the wrong way round.
        if cluster.members.len() >= fewest.max(1) {
            clusters.push(std::mem::take(&mut cluster));
        }
    }
    clusters
}

/// Adds each line that is left to the nearest cluster, or starts one with it.
fn second_pass(lines: &[[Xy; 2]], threshold: f64, clusters: &mut Vec<Cluster>) {
    let (mut grid, mut placed) =
        (PairGrid::new(FURTHEST_END * threshold), vec![false; lines.len()]);
    for (number, cluster) in (0..).zip(&*clusters) {
        grid.insert(cluster.representative, number);
        cluster.members.iter().for_each(|&trip| placed[trip as usize] = true);
    }
    for (trip, &line) in (0..).zip(lines).filter(|&(trip, _)| !placed[trip as usize]) {
        let gaps = grid.near(line).map(|&(mean, number)| (separation(mean, line), number));
        if let Some((_, number)) =
            gaps.filter(|gap| gap.0 <= threshold).min_by(|a, b| a.0.total_cmp(&b.0))
        {
            let cluster = &mut clusters[number as usize];
            let before = cluster.representative;
            cluster.add(trip, line);
            grid.shift(number, [before, cluster.representative]);
        } else {
            grid.insert(line, clusters.len() as u32);
            clusters.push(Cluster { members: vec![trip], representative: line });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_three_distances() {
        let base = [[0.0, 0.0], [10.0, 0.0]];
        assert_eq!(separation(base, base), 0.0);
        assert_eq!(separation(base, [[1.0, 0.0], [13.0, 0.0]]), 3.0, "collinear");
        assert_eq!(separation(base, [[0.0, 2.0], [10.0, 2.0]]), 2.0, "side by side");
        assert_eq!(separation(base, [base[1], base[0]]), 10.0, "opposite");
        // 6 along, (1 + 16) / (1 + 4) across, and 10 times a sine of 3/5.
        assert!((separation(base, [[0.0, 1.0], [4.0, 4.0]]) - (6.0 + 3.4 + 6.0)).abs() < 1e-12);
    }

    #[test]
    fn a_first_pass_cluster_needs_at_least_the_fewest() {
        let lines: Vec<Line> =
            [0.0, 0.1, 0.2, 50.0, 50.1].map(|y| Line::new([[0.0, y], [100.0, y]])).into();
        let clusters = first_pass(&Vec::from_iter(lines.iter().map(|line| line.ends)), 1.0, 2.0, 3);
        assert_eq!(clusters.iter().map(|cluster| cluster.members.len()).collect::<Vec<_>>(), [3]);
        let grouping = Grouping { influence: Some(1.0), threshold: None, fewest: 3 };
        assert_eq!(groups(&lines, grouping), [vec![0, 1, 2], vec![3, 4]]);
    }
}
