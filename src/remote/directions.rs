//! A service's route, and the times near its end that follow from it.

use crate::graph::{Coordinates, Point};

/// No trip takes longer: about three years. It keeps sums of milliseconds far from overflowing.
const LONGEST_SECONDS: f64 = 1e8;

/// The last segment's speed is taken over at least this many metres, since services round each
/// segment's time, and the last one may have no length at all.
const LAST_METRES: f64 = 25.0;

/// A place counts as on a route within this many metres of it, as two maps seldom agree better.
const BESIDE_METRES: f64 = 12.0;

/// Close to a junction every road is that near. There the place must lie within this share of its
/// distance from the junction, which is an angle of about 25 degrees.
const BESIDE_SHARE: f64 = 0.43;

pub(super) fn metres(a: Point, b: Point) -> f64 {
    Coordinates::Geographic.distance(a, b)
}

/// How far east `b` lies of `a` in degrees, the short way round.
fn eastwards(a: Point, b: Point) -> f64 {
    (b.x - a.x + 180.0).rem_euclid(360.0) - 180.0
}

/// The direction from one point to another near it, in degrees clockwise from north.
pub(super) fn bearing(a: Point, b: Point) -> f64 {
    (eastwards(a, b) * a.y.to_radians().cos()).atan2(b.y - a.y).to_degrees().rem_euclid(360.0)
}

/// The degrees between two bearings, up to 180.
pub(super) fn angle(a: f64, b: f64) -> f64 {
    ((a - b + 180.0).rem_euclid(360.0) - 180.0).abs()
}

/// A route's time and line, as a [`Service`](super::Service) gives them.
#[derive(Clone, Debug, PartialEq)]
pub struct Directions {
    pub(super) seconds: f64,
    pub(super) points: Vec<Point>,
    /// One for each segment, or none.
    pub(super) segment_seconds: Vec<f64>,
}

impl Directions {
    /// A trip of so many `seconds` along a line, at one speed throughout.
    pub fn new(seconds: f64, points: Vec<Point>) -> Self {
        Self { seconds, points, segment_seconds: Vec::new() }
    }

    /// The time from each point of the line to the next, which makes estimates better. These may
    /// add up to less than the whole, if that includes turns.
    #[must_use]
    pub fn with_segments(self, segment_seconds: Vec<f64>) -> Self {
        Self { segment_seconds, ..self }
    }

    /// The whole trip's time.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// What is impossible about it, if anything is.
    pub(super) fn flaw(&self) -> Option<&'static str> {
        let is_time = |seconds: &f64| (0.0..=LONGEST_SECONDS).contains(seconds);
        if !is_time(&self.seconds) || !self.segment_seconds.iter().all(is_time) {
            Some("a time is negative or absurd")
        } else if !self.points.iter().all(|point| point.is_on_earth()) {
            Some("a point is no longitude and latitude")
        } else if ![0, self.points.len().saturating_sub(1)].contains(&self.segment_seconds.len()) {
            Some("its segments' times do not match its line")
        } else {
            None
        }
    }

    pub(super) fn metres(&self) -> f64 {
        Coordinates::Geographic.length(&self.points)
    }

    /// The direction of each segment that is long enough to have one.
    fn bearings(&self) -> impl DoubleEndedIterator<Item = f64> {
        let segments = self.points.windows(2).filter(|pair| metres(pair[0], pair[1]) >= 0.5);
        segments.map(|pair| bearing(pair[0], pair[1]))
    }

    pub(super) fn first_bearing(&self) -> Option<f64> {
        self.bearings().next()
    }

    pub(super) fn last_bearing(&self) -> Option<f64> {
        self.bearings().next_back()
    }

    /// The seconds that lie between its segments, and the degrees that it turns.
    pub(super) fn turning(&self) -> (f64, f64) {
        if self.segment_seconds.is_empty() {
            return (0.0, 0.0);
        }
        let bearings: Vec<f64> = self.bearings().collect();
        let degrees = bearings.windows(2).map(|pair| angle(pair[0], pair[1])).sum();
        ((self.seconds - self.segment_seconds.iter().sum::<f64>()).max(0.0), degrees)
    }

    /// The point that lies `wanted` metres before the end, and the seconds from there. `None` if
    /// the route is shorter.
    pub(super) fn before_end(&self, wanted: f64) -> Option<(Point, f64)> {
        let even_pace = self.segment_seconds.is_empty().then(|| self.seconds / self.metres());
        let (mut left, mut seconds) = (wanted, 0.0);
        for (index, pair) in self.points.windows(2).enumerate().rev() {
            let (start, end, length) = (pair[0], pair[1], metres(pair[0], pair[1]));
            if length == 0.0 {
                continue;
            }
            let time = even_pace.map_or_else(|| self.segment_seconds[index], |pace| pace * length);
            // The slack lets the whole length, summed in another order, still fit.
            if left <= length + 1e-6 {
                let share = left / length;
                let point = Point::new(
                    end.x + share * eastwards(end, start),
                    end.y + share * (start.y - end.y),
                );
                return Some((point, seconds + share * time));
            }
            (left, seconds) = (left - length, seconds + time);
        }
        None
    }

    /// The time to a place, if the route passes it `ahead` metres before its end.
    pub(super) fn passing(&self, place: Point, ahead: f64) -> Option<f64> {
        let (point, seconds) = self.before_end(ahead)?;
        // The service may know other roads than ours, so the rest can outlast the whole.
        (metres(point, place) <= BESIDE_METRES.min(BESIDE_SHARE * ahead))
            .then_some((self.seconds - seconds).max(0.0))
    }

    /// The time to a place `further` metres past the end, at the speed of the last segment.
    /// `None` if the route has no length, and so no speed.
    pub(super) fn beyond(&self, further: f64) -> Option<f64> {
        let stretch = LAST_METRES.min(self.metres());
        let (_, seconds) = self.before_end(stretch).filter(|_| stretch >= 1.0)?;
        Some(self.seconds + further * seconds / stretch)
    }
}
