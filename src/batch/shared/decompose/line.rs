//! A trip as a straight line on a flat map: Mahmud et al.'s Q-line.

use std::f64::consts::TAU;

pub(crate) type Xy = [f64; 2];

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Line {
    /// The source and the target.
    pub ends: [Xy; 2],
    pub length: f64,
    /// In radians, from -π to π.
    pub direction: f64,
}

impl Line {
    pub fn new(ends: [Xy; 2]) -> Self {
        let [x, y] = minus(ends[1], ends[0]);
        Self { ends, length: distance(ends[0], ends[1]), direction: y.atan2(x) }
    }
}

#[inline]
pub(super) fn minus(a: Xy, b: Xy) -> Xy {
    [a[0] - b[0], a[1] - b[1]]
}

#[inline]
pub(super) fn distance(a: Xy, b: Xy) -> f64 {
    let [x, y] = minus(a, b);
    (x * x + y * y).sqrt()
}

/// Li et al.'s δ for the trips that share a cache. A stretch of a route often points well away from
/// the whole, so this is wider than the angle within which trips can share a search.
pub(super) const SPREAD: f64 = std::f64::consts::PI / 2.0;

/// The smaller angle between two directions.
#[inline]
pub(super) fn turn(a: f64, b: f64) -> f64 {
    let difference = (a - b).abs();
    difference.min(TAU - difference)
}

/// The middle length of lines that are in order of length.
pub(super) fn median_length(lines: &[Line]) -> f64 {
    let moving = lines.partition_point(|line| line.length > 0.0);
    lines.get(moving / 2).map_or(0.0, |line| line.length)
}
