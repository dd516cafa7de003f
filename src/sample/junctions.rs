//! Cutting roads into blocks where they cross.

use super::land::{Position, between};
use super::plan::Road;

/// The stretch of a road between two junctions.
pub(super) struct Block {
    pub road: usize,
    pub ends: [usize; 2],
    /// From end to end.
    pub line: Vec<Position>,
}

/// How far along each of two segments they cross.
fn crossing([a, b]: [Position; 2], [c, d]: [Position; 2]) -> Option<[f64; 2]> {
    let area = turn([a, b], [c, d]);
    let shares = [turn([a, c], [c, d]) / area, turn([a, c], [a, b]) / area];
    shares.iter().all(|share| (0.0..1.0).contains(share)).then_some(shares)
}

/// The cross product of two segments: positive if the second points to the left of the first.
pub(super) fn turn([a, b]: [Position; 2], [c, d]: [Position; 2]) -> f64 {
    (b[0] - a[0]) * (d[1] - c[1]) - (b[1] - a[1]) * (d[0] - c[0])
}

/// The junctions, and the blocks between them. What lies beyond a road's last junction is left out.
pub(super) fn cut(roads: &[Road]) -> (Vec<Position>, Vec<Block>) {
    let mut segments: Vec<(usize, usize, [Position; 2])> = Vec::new();
    for (number, road) in roads.iter().enumerate() {
        let pairs = road.line.windows(2).enumerate();
        segments.extend(pairs.map(|(index, pair)| (number, index, [pair[0], pair[1]])));
    }
    let west = |[a, b]: [Position; 2]| a[0].min(b[0]);
    segments.sort_by(|a, b| west(a.2).total_cmp(&west(b.2)));

    // For each road: its junctions, each with its place on the line in segments.
    let (mut junctions, mut stops) = (Vec::new(), vec![Vec::new(); roads.len()]);
    for (next, &(road, index, ends)) in (1..).zip(&segments) {
        let east = ends[0][0].max(ends[1][0]);
        for &(other, other_index, other_ends) in
            segments[next..].iter().take_while(|other| west(other.2) <= east)
        {
            if road != other
                && roads[road].class.meets(roads[other].class)
                && let Some([share, other_share]) = crossing(ends, other_ends)
            {
                stops[road].push((index as f64 + share, junctions.len()));
                stops[other].push((other_index as f64 + other_share, junctions.len()));
                junctions.push(between(ends[0], ends[1], share));
            }
        }
    }

    let mut blocks = Vec::new();
    for (road, mut stops) in stops.into_iter().enumerate() {
        let line = &roads[road].line;
        let segments = line.len() - 1;
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(&(place, junction)) = stops.first().filter(|_| line[0] == line[segments]) {
            stops.push((place + segments as f64, junction));
        }
        blocks.extend(stops.windows(2).map(|pair| {
            let ends = [pair[0].1, pair[1].1];
            let bends = (pair[0].0 as usize + 1..=pair[1].0 as usize).map(|at| line[at % segments]);
            let line = [junctions[ends[0]]].into_iter().chain(bends).chain([junctions[ends[1]]]);
            Block { road, ends, line: line.collect() }
        }));
    }
    keep_connected(roads, junctions.len(), &mut blocks);
    (junctions, blocks)
}

/// Keeps the blocks that can be reached from the first, and from which it can be reached.
fn keep_connected(roads: &[Road], junctions: usize, blocks: &mut Vec<Block>) {
    let start = blocks[0].ends[0];
    for (tail, head) in [(0, 1), (1, 0)] {
        let mut next = vec![Vec::new(); junctions];
        for block in blocks.iter() {
            next[block.ends[tail]].push(block.ends[head]);
            if !roads[block.road].one_way {
                next[block.ends[head]].push(block.ends[tail]);
            }
        }
        let (mut reached, mut stack) = (vec![false; junctions], vec![start]);
        while let Some(junction) = stack.pop() {
            if !std::mem::replace(&mut reached[junction], true) {
                stack.extend(&next[junction]);
            }
        }
        blocks.retain(|block| block.ends.iter().all(|&end| reached[end]));
    }
}
