//! The ground on which the city stands. Positions are metres east and north of its centre.

use std::f64::consts::TAU;

pub(super) type Position = [f64; 2];

/// Half the width and half the height of the ring motorway.
const RADII: [f64; 2] = [2900.0, 1560.0];

/// The angle at which each avenue leaves the centre.
pub(super) const AVENUES: [f64; 9] = [0.12, 0.78, 1.5, 2.2, 2.85, 3.6, 4.3, 5.0, 5.68];

/// Each park's centre and radius.
pub(super) const PARKS: [(Position, f64); 4] = [
    ([-1150.0, 500.0], 190.0),
    ([1750.0, 640.0], 220.0),
    ([-520.0, -1210.0], 160.0),
    ([1000.0, -1000.0], 130.0),
];

pub(super) fn distance(a: Position, b: Position) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub(super) fn between(a: Position, b: Position, share: f64) -> Position {
    [0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis]))
}

/// A number from 0 to 1 that looks random, and depends only on its arguments.
pub(super) fn chance(seeds: [usize; 3]) -> f64 {
    let bytes = seeds.map(|seed| (seed as u64).to_le_bytes());
    (xxhash_rust::xxh3::xxh3_64(bytes.as_flattened()) >> 11) as f64 / (1_u64 << 53) as f64
}

fn wobble(angle: f64) -> f64 {
    1.0 + 0.045 * (3.0 * angle + 0.6).sin() + 0.025 * (5.0 * angle + 2.0).sin()
}

/// The spot at an angle, and at a `reach` that is 0 at the centre and 1 on the motorway.
pub(super) fn polar(reach: f64, angle: f64) -> Position {
    let reach = reach * wobble(angle);
    [reach * RADII[0] * angle.cos(), reach * RADII[1] * angle.sin()]
}

/// The inverse of [`polar`].
pub(super) fn reach_and_angle([x, y]: Position) -> (f64, f64) {
    let (x, y) = (x / RADII[0], y / RADII[1]);
    let angle = y.atan2(x);
    (x.hypot(y) / wobble(angle), angle)
}

/// How far the avenues have curved at a reach.
pub(super) fn twist(reach: f64) -> f64 {
    0.07 * (5.0 * reach).sin()
}

/// The avenue that lies clockwise of a spot, and the angle to the nearest one.
pub(super) fn sector(spot: Position) -> (usize, f64) {
    let (reach, angle) = reach_and_angle(spot);
    let past = AVENUES.map(|avenue| (angle - twist(reach) - avenue).rem_euclid(TAU));
    let sector = (0..past.len()).min_by(|&a, &b| past[a].total_cmp(&past[b])).unwrap_or(0);
    (sector, past[sector].min(TAU - past[(sector + 1) % past.len()]))
}

/// The spot at `x` whose `side` is -1 on the river's south quay, 0 midstream and 1 on the north quay.
pub(super) fn river(x: f64, side: f64) -> Position {
    let middle = -330.0 + 0.13 * x + 250.0 * (x / 760.0 - 1.75).sin() + 45.0 * (x / 270.0).sin();
    [x, middle + side * (112.0 + 0.008 * x + 14.0 * (x / 410.0).cos())]
}

/// Whether a spot lies between the quays.
pub(super) fn is_wet([x, y]: Position) -> bool {
    river(x, -1.0)[1] < y && y < river(x, 1.0)[1]
}

pub(super) fn park_edge(centre: Position, radius: f64, angle: f64) -> Position {
    let radius = radius * (1.0 + 0.16 * (2.0 * angle + radius).sin() + 0.07 * (3.0 * angle).cos());
    [centre[0] + radius * angle.cos(), centre[1] + radius * angle.sin()]
}

pub(super) fn is_in_park(spot: Position) -> bool {
    PARKS.into_iter().any(|(centre, radius)| {
        let edge = park_edge(centre, radius, (spot[1] - centre[1]).atan2(spot[0] - centre[0]));
        distance(centre, spot) < distance(centre, edge)
    })
}

/// A curve's spots at `segments + 1` even values from `from` to `to`.
pub(super) fn curve(
    [from, to]: [f64; 2],
    segments: usize,
    at: impl Fn(f64) -> Position,
) -> Vec<Position> {
    (0..=segments).map(|index| at(from + (to - from) * index as f64 / segments as f64)).collect()
}
