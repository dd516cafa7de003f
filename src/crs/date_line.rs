//! Cuts lines and polygons at the antimeridian, as RFC 7946 asks.

use crate::graph::Point;

type Ring = Vec<Point>;

/// Moves each point by whole turns to within half a turn of the one before, the first of `near`.
fn unwrap(points: &mut [Point], mut near: f64) {
    for point in points {
        point.x += 360.0 * ((near - point.x) / 360.0).round();
        near = point.x;
    }
}

/// Where the segment from `a` to `b` meets a meridian.
fn crossing(a: Point, b: Point, x: f64) -> Point {
    Point::new(x, a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x))
}

/// Moves points back by whole turns, and drops the noise that adding those left.
fn wrap(points: &mut [Point], turns: f64) {
    if turns != 0.0 {
        points.iter_mut().for_each(|it| it.x = ((it.x - 360.0 * turns) * 1e9).round() / 1e9);
    }
}

pub(super) fn cut_line(mut line: Vec<Point>) -> Vec<Vec<Point>> {
    if line.windows(2).all(|pair| (pair[0].x - pair[1].x).abs() <= 180.0) {
        return vec![line];
    }
    let start = line[0].x;
    unwrap(&mut line, start);
    // Each part with the number of turns that it lies east of the first point.
    let mut parts: Vec<(f64, Vec<Point>)> = Vec::new();
    for pair in line.windows(2) {
        let (a, b) = (pair[0], pair[1]);
        let meridian = 180.0 + 360.0 * ((a.x.max(b.x) - 180.0) / 360.0).floor();
        let crosses = a.x.min(b.x) < meridian && meridian < a.x.max(b.x);
        let middle = crosses.then(|| crossing(a, b, meridian));
        let stops: Vec<Point> = [a].into_iter().chain(middle).chain([b]).collect();
        for step in stops.windows(2).filter(|step| step[0] != step[1]) {
            let turns = (step[0].x.midpoint(step[1].x) / 360.0).round();
            match parts.last_mut() {
                Some(part) if part.0 == turns => part.1.push(step[1]),
                _ => parts.push((turns, step.to_vec())),
            }
        }
    }
    parts.iter_mut().for_each(|part| wrap(&mut part.1, part.0));
    if parts.is_empty() { vec![line] } else { parts.into_iter().map(|part| part.1).collect() }
}

/// Twice the area, which is positive for a ring that runs anticlockwise.
fn signed_area(ring: &[Point]) -> f64 {
    let origin = ring.first().copied().unwrap_or_default();
    let cross = |a: Point, b: Point| {
        (a.x - origin.x) * (b.y - origin.y) - (b.x - origin.x) * (a.y - origin.y)
    };
    ring.windows(2).map(|pair| cross(pair[0], pair[1])).sum()
}

pub(crate) fn ring_contains(ring: &[Point], point: Point) -> bool {
    let is_crossed = |pair: &&[Point]| {
        let (a, b) = (pair[0], pair[1]);
        (a.x > point.x) != (b.x > point.x) && crossing(a, b, point.x).y > point.y
    };
    ring.windows(2).filter(is_crossed).count() % 2 == 1
}

/// The rings are closed, and the first is the outer one. It comes out anticlockwise.
pub(super) fn cut_polygon(mut rings: Vec<Ring>) -> Vec<Vec<Ring>> {
    let Some(start) = rings.first().and_then(|outer| outer.first()).map(|it| it.x) else {
        return Vec::new();
    };
    for (index, ring) in rings.iter_mut().enumerate() {
        unwrap(ring, start);
        if (signed_area(ring) > 0.0) != (index == 0) {
            ring.reverse();
        }
    }
    let Some(beyond) = rings[0].iter().find(|point| point.x.abs() > 180.0) else {
        return vec![rings];
    };
    let meridian = 180_f64.copysign(beyond.x);
    let mut polygons = Vec::new();
    for side in [-1.0, 1.0] {
        let mut half = clip(&rings, meridian, side);
        let turns = if side * meridian > 0.0 { side } else { 0.0 };
        half.iter_mut().flatten().for_each(|ring| wrap(ring, turns));
        polygons.extend(half);
    }
    polygons
}

/// The polygons on one `side` of a meridian: 1 for the east, and -1 for the west.
fn clip(rings: &[Ring], meridian: f64, side: f64) -> Vec<Vec<Ring>> {
    let is_inside = |point: &Point| (point.x - meridian) * side > 0.0;
    // A chain is a stretch of a ring from the meridian back to it.
    let (mut chains, mut outers, mut holes) = (Vec::<Ring>::new(), Vec::new(), Vec::new());
    for (index, ring) in rings.iter().enumerate() {
        let Some(first) = ring.iter().position(|point| !is_inside(point)) else {
            if index == 0 { &mut outers } else { &mut holes }.push(ring.clone());
            continue;
        };
        let turned: Ring = ring[first..].iter().chain(&ring[1..=first]).copied().collect();
        for pair in turned.windows(2) {
            let (a, b) = (pair[0], pair[1]);
            match (is_inside(&a), is_inside(&b), chains.last_mut()) {
                (false, true, _) => chains.push(vec![crossing(a, b, meridian), b]),
                (true, true, Some(chain)) => chain.push(b),
                (true, false, Some(chain)) => chain.push(crossing(b, a, meridian)),
                _ => {}
            }
        }
    }
    // The inside lies to the left, so a ring goes on along the meridian: southwards in the east.
    while let Some(mut ring) = chains.pop() {
        loop {
            let end = ring[ring.len() - 1];
            let gap = |chain: &Ring| Some((end.y - chain[0].y) * side).filter(|gap| *gap >= 0.0);
            let gaps = chains.iter().enumerate().filter_map(|(at, it)| Some((gap(it)?, at)));
            match gaps.min_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((next, at)) if gap(&ring).is_none_or(|own| next < own) => {
                    ring.extend(chains.swap_remove(at));
                }
                _ => break,
            }
        }
        ring.push(ring[0]);
        ring.dedup();
        outers.push(ring);
    }
    let with_holes = |outer: Ring| {
        let own: Vec<Ring> = holes.extract_if(.., |hole| ring_contains(&outer, hole[0])).collect();
        [outer].into_iter().chain(own).collect()
    };
    outers.into_iter().filter(|outer| outer.len() > 3).map(with_holes).collect()
}
