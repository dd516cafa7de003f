//! Positions, and how they are stored.

use serde::{Deserialize, Serialize};

/// The Earth's mean radius in metres.
const EARTH_RADIUS: f64 = 6_371_008.8;

/// The length of a degree of latitude in metres.
pub(crate) const METRES_PER_DEGREE: f64 = EARTH_RADIUS * std::f64::consts::PI / 180.0;

/// A position: longitude and latitude in degrees, or `x` and `y` on a plane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// Longitude, or `x`.
    pub x: f64,
    /// Latitude, or `y`.
    pub y: f64,
}

impl Point {
    /// Longitude comes first, as in GeoJSON.
    pub fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// Whether this can be a longitude and a latitude.
    pub(crate) fn is_on_earth(self) -> bool {
        self.x.abs() <= 180.0 && self.y.abs() <= 90.0
    }

    /// The direction of a point nearby on the Earth, in degrees clockwise from north.
    pub(crate) fn bearing_to(self, other: Self) -> f64 {
        let east = (other.x - self.x + 180.0).rem_euclid(360.0) - 180.0;
        (east * self.y.to_radians().cos()).atan2(other.y - self.y).to_degrees()
    }
}

/// The box round some points, as its lowest and highest corner. That of none meets no box.
#[inline]
pub(crate) fn box_round(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    let empty = [Point::new(f64::MAX, f64::MAX), Point::new(f64::MIN, f64::MIN)];
    points.into_iter().fold(empty, |[low, high], point| {
        [
            Point::new(low.x.min(point.x), low.y.min(point.y)),
            Point::new(high.x.max(point.x), high.y.max(point.y)),
        ]
    })
}

/// What a network's positions mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coordinates {
    /// Longitude and latitude in degrees. Distances are metres.
    #[default]
    Geographic,
    /// `x` and `y` in one unit of length. Distances are in that unit.
    Planar,
}

impl Coordinates {
    /// The distance between two points: along a great circle, or straight.
    pub fn distance(self, a: Point, b: Point) -> f64 {
        match self {
            Self::Planar => (a.x - b.x).hypot(a.y - b.y),
            Self::Geographic => {
                let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
                let across = a.y.to_radians().cos() * b.y.to_radians().cos();
                let h = haversine(a.y - b.y) + across * haversine(a.x - b.x);
                2.0 * EARTH_RADIUS * h.sqrt().min(1.0).asin()
            }
        }
    }

    /// The length of a line through `points`.
    pub fn length(self, points: &[Point]) -> f64 {
        points.windows(2).fold(0.0, |sum, pair| sum + self.distance(pair[0], pair[1]))
    }
}

/// A position in grid cells.
pub(crate) type Cell = [i32; 2];

/// How the file spells [`Coordinates`]. It keeps serde out of the public API.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Coordinates")]
enum StoredCoordinates {
    Geographic,
    Planar,
}

/// The fixed-point grid on which a database stores positions.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Grid {
    #[serde(with = "StoredCoordinates")]
    pub coordinates: Coordinates,
    /// The position of cell (0, 0), in cells.
    pub origin: [f64; 2],
    /// NextHops in one degree or planar unit.
    pub cells_per_unit: f64,
}

impl Grid {
    /// The grid for points between `low` and `high`: OpenStreetMap's on the Earth, and on a
    /// plane the finest decimal one that spans them.
    pub fn covering(coordinates: Coordinates, low: Point, high: Point) -> Self {
        if coordinates == Coordinates::Geographic {
            return Self { coordinates, origin: [0.0; 2], cells_per_unit: 1e7 };
        }
        let span = (high.x - low.x).max(high.y - low.y);
        let cells_per_unit = 10_f64.powi((2e9 / span).log10().floor().min(9.0) as i32);
        let origin = [low.x, low.y].map(|value| (value * cells_per_unit).floor());
        Self { coordinates, origin, cells_per_unit }
    }

    #[inline]
    pub fn cell(&self, point: Point) -> Cell {
        let cell = |value: f64, origin: f64| (value * self.cells_per_unit - origin).round() as i32;
        [cell(point.x, self.origin[0]), cell(point.y, self.origin[1])]
    }

    #[inline]
    pub fn point(&self, cell: Cell) -> Point {
        let value = |axis: usize| (f64::from(cell[axis]) + self.origin[axis]) / self.cells_per_unit;
        Point::new(value(0), value(1))
    }

    /// The point a `share` of the way from `a` to `b`, the short way round the Earth.
    pub fn between(&self, a: Cell, b: Cell, share: f64) -> Point {
        let wrap = |x: f64| match self.coordinates {
            Coordinates::Geographic if x.abs() > 180.0 => x - 360_f64.copysign(x),
            _ => x,
        };
        let (a, b) = (self.point(a), self.point(b));
        self.point(
            self.cell(Point::new(wrap(a.x + share * wrap(b.x - a.x)), a.y + share * (b.y - a.y))),
        )
    }

    /// The length of each segment of a line.
    pub fn segment_lengths<'a>(&'a self, line: &'a [Cell]) -> impl Iterator<Item = f64> + 'a {
        line.windows(2)
            .map(|pair| self.coordinates.distance(self.point(pair[0]), self.point(pair[1])))
    }

    /// Appends the points of a line between two fractions of its length.
    pub fn append_stretch(&self, points: &mut Vec<Point>, line: &[Cell], [from, to]: [f64; 2]) {
        let last = line.len() - 1;
        let (first_segment, start) =
            if from > 0.0 { self.along(line, from) } else { (0, self.point(line[0])) };
        let (last_segment, end) =
            if to < 1.0 { self.along(line, to) } else { (last - 1, self.point(line[last])) };
        let bends = line.iter().take(last_segment + 1).skip(first_segment + 1);
        points.push(start);
        points.extend(bends.map(|&cell| self.point(cell)));
        points.push(end);
    }

    /// The segment in which a `fraction` of a line's length ends, and the point there.
    pub fn along(&self, line: &[Cell], fraction: f64) -> (usize, Point) {
        let mut left = fraction * self.segment_lengths(line).sum::<f64>();
        for (segment, length) in self.segment_lengths(line).enumerate() {
            if left < length {
                return (segment, self.between(line[segment], line[segment + 1], left / length));
            }
            left -= length;
        }
        (line.len() - 2, self.point(line[line.len() - 1]))
    }
}
