//! Lengths and nearest points on an edge's line of longitudes and latitudes. It shares no code with the library.

pub type Point = [f64; 2];

/// The great circle between two points, in radians.
fn distance(a: Point, b: Point) -> f64 {
    let haversine = |axis: usize| ((b[axis] - a[axis]).to_radians() / 2.0).sin().powi(2);
    let shrink = a[1].to_radians().cos() * b[1].to_radians().cos();
    2.0 * (haversine(1) + shrink * haversine(0)).sqrt().asin()
}

/// For each point of a line, the fraction of the line's length that lies before it.
pub fn fractions(line: &[Point]) -> Vec<f64> {
    let mut before = vec![0.0];
    for pair in line.windows(2) {
        before.push(before[before.len() - 1] + distance(pair[0], pair[1]));
    }
    before.iter().map(|length| length / before[line.len() - 1]).collect()
}

/// The point of a line that is nearest to another.
pub struct Projection {
    pub point: Point,
    /// In degrees of latitude.
    pub distance: f64,
    pub fraction: f64,
}

/// Nearness is judged on a flat map that is true to scale at `point`.
pub fn project(point: Point, line: &[Point]) -> Projection {
    let (shrink, fractions) = (point[1].to_radians().cos(), fractions(line));
    let offset = |from: Point, to: Point| [(to[0] - from[0]) * shrink, to[1] - from[1]];
    let dot = |a: Point, b: Point| a[0] * b[0] + a[1] * b[1];
    let projections = line.windows(2).zip(fractions.windows(2)).map(|(ends, before)| {
        let segment = offset(ends[0], ends[1]);
        let along = (dot(offset(ends[0], point), segment) / dot(segment, segment)).clamp(0.0, 1.0);
        let between = |first: f64, last: f64| first + along * (last - first);
        let foot = [0, 1].map(|axis| between(ends[0][axis], ends[1][axis]));
        let [x, y] = offset(point, foot);
        Projection { point: foot, distance: x.hypot(y), fraction: between(before[0], before[1]) }
    });
    projections.min_by(|a, b| a.distance.total_cmp(&b.distance)).unwrap()
}
