//! Cuts a segment at shares of its length, which Overture measures on the ellipsoid.

use serde_json::Value;

use super::rules::Rule;
use crate::graph::{Id, Point};

/// WGS 84's.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;

/// A share that falls within so many metres of one of the line's points means that point.
const TOLERANCE: f64 = 0.25;

pub(super) struct Stretch {
    pub ends: [Id; 2],
    pub points: Vec<Point>,
    /// The metres from the segment's start to its ends.
    span: [f64; 2],
}

/// A segment's line, of two points or more.
pub(super) struct Course {
    points: Vec<Point>,
    /// The metres from the start to each.
    along: Vec<f64>,
}

/// Degrees east from one point to the next, the short way round.
fn eastward(from: Point, to: Point) -> f64 {
    (to.x - from.x + 180.0).rem_euclid(360.0) - 180.0
}

fn metres(from: Point, to: Point) -> f64 {
    let (sine, cosine) = f64::midpoint(from.y, to.y).to_radians().sin_cos();
    let flattened = 1.0 - ECCENTRICITY_SQUARED * sine * sine;
    let across = RADIUS / flattened.sqrt();
    let north = across * (1.0 - ECCENTRICITY_SQUARED) / flattened * (to.y - from.y).to_radians();
    north.hypot(across * cosine * eastward(from, to).to_radians())
}

impl Course {
    pub fn new(points: Vec<Point>) -> Self {
        let mut along = vec![0.0];
        for (index, pair) in points.windows(2).enumerate() {
            along.push(along[index] + metres(pair[0], pair[1]));
        }
        Self { points, along }
    }

    /// The metres from the start to a share of the length.
    fn place(&self, share: f64) -> f64 {
        let exact = share * self.along[self.along.len() - 1];
        let next = self.along.partition_point(|&it| it < exact).clamp(1, self.along.len() - 1);
        let [before, after] = [self.along[next - 1], self.along[next]];
        let nearest = if exact - before <= after - exact { before } else { after };
        if (nearest - exact).abs() <= TOLERANCE { nearest } else { exact }
    }

    fn point_at(&self, place: f64) -> Point {
        let next = self.along.partition_point(|&it| it < place).min(self.along.len() - 1);
        if next == 0 || self.along[next] <= place {
            return self.points[next];
        }
        let (from, to, start) = (self.points[next - 1], self.points[next], self.along[next - 1]);
        let share = (place - start) / (self.along[next] - start);
        let east = (from.x + share * eastward(from, to) + 180.0).rem_euclid(360.0) - 180.0;
        Point::new(east, from.y + share * (to.y - from.y))
    }

    /// The stretches between the connectors and the ends of the rules. A node that is no connector
    /// is named for the segment and the share. `None` if a connector is not understood.
    pub fn cut<'a>(
        &self,
        segment: &Id,
        connectors: &[Value],
        rules: impl Iterator<Item = &'a Rule>,
    ) -> Option<Vec<Stretch>> {
        let mut cuts = Vec::new();
        for connector in connectors {
            let share = connector["at"].as_f64().filter(|it| (0.0..=1.0).contains(it))?;
            let id = connector["connector_id"].as_str().filter(|it| !it.is_empty())?;
            cuts.push((self.place(share), share, Some(Id::from(id))));
        }
        cuts.sort_by(|a, b| a.1.total_cmp(&b.1));
        let bounds = rules.filter_map(|rule| rule.between).flatten().chain([0.0, 1.0]);
        cuts.extend(bounds.map(|share| (self.place(share), share, None)));
        // The sort is stable, so at one place the connectors come first.
        cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        cuts.dedup_by(|later, kept| later.0 == kept.0 && (later.2.is_none() || later.2 == kept.2));
        let node = |(_, share, id): &(f64, f64, Option<Id>)| {
            id.clone().unwrap_or_else(|| format!("{segment}@{share}").into())
        };
        let stretch = |pair: &[(f64, f64, Option<Id>)]| {
            let [start, end] = [pair[0].0, pair[1].0];
            let first = self.along.partition_point(|&it| it <= start);
            let inner = first..self.along.partition_point(|&it| it < end).max(first);
            let points = [&[self.point_at(start)], &self.points[inner], &[self.point_at(end)]];
            let ends = [node(&pair[0]), node(&pair[1])];
            Stretch { ends, points: points.concat(), span: [start, end] }
        };
        Some(cuts.windows(2).map(stretch).collect())
    }

    /// Whether a rule holds on a stretch. One for a single point holds for the stretch that leaves it.
    pub fn covers(&self, rule: &Rule, stretch: &Stretch) -> bool {
        let Some([start, end]) = rule.between.map(|it| it.map(|share| self.place(share))) else {
            return true;
        };
        let is_last = start == self.place(1.0) && start == stretch.span[1];
        (start <= stretch.span[0] && stretch.span[1] <= end)
            || (start == end && (start == stretch.span[0] || is_last))
    }
}
