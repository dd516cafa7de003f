//! A row's geometry, in whichever form its file has it.

mod json;
mod wkb;
mod wkt;

use crate::error::Result;
use crate::graph::{Point, box_round};

/// Real collections nest two deep.
const MAX_DEPTH: usize = 16;

/// Why a geometry cannot be read, as the end of a sentence about it.
pub(super) type Fault = &'static str;

const CURVED: Fault = "has curves or surfaces, which are not read; convert it to straight segments";

/// A point of a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Vertex {
    pub point: Point,
    pub height: Option<f64>,
}

impl Vertex {
    pub fn new(x: f64, y: f64, height: Option<f64>) -> Self {
        Self { point: Point::new(x, y), height: height.filter(|height| height.is_finite()) }
    }
}

/// The parts of a geometry, by kind.
#[derive(Clone, Debug, Default)]
pub(super) struct Geometry {
    pub points: Vec<Point>,
    pub lines: Vec<Vec<Vertex>>,
    pub polygons: Vec<Vec<Vec<Point>>>,
    /// The EPSG code that PostGIS writes into each value.
    pub srid: Option<u32>,
}

impl Geometry {
    pub fn is_empty(&self) -> bool {
        self.positions().next().is_none()
    }

    pub fn positions(&self) -> impl Iterator<Item = Point> {
        let lines = self.lines.iter().flatten().map(|vertex| vertex.point);
        self.points.iter().chain(self.polygons.iter().flatten().flatten()).copied().chain(lines)
    }

    pub fn transform(&mut self, apply: impl Fn(Point) -> Result<Point>) -> Result<()> {
        let lines = self.lines.iter_mut().flatten().map(|vertex| &mut vertex.point);
        let points = self.points.iter_mut().chain(self.polygons.iter_mut().flatten().flatten());
        points.chain(lines).try_for_each(|point| apply(*point).map(|moved| *point = moved))
    }

    /// The middle of the box round it.
    pub fn middle(&self) -> Option<Point> {
        middle(self.positions())
    }

    /// Replaces `line` with its points, none or at least two. It fails unless each part begins
    /// where the one before ends, which may be on the other side of the date line.
    pub fn unbroken_line(&self, line: &mut Vec<Point>) -> Option<()> {
        line.clear();
        for part in self.lines.iter().filter(|part| !part.is_empty()) {
            if let Some(joint) = line.pop() {
                let start = part[0].point;
                let is_round = [joint.x, start.x].map(f64::abs) == [180.0; 2] && joint.y == start.y;
                (joint == start || is_round).then_some(())?;
            }
            line.extend(part.iter().map(|vertex| vertex.point));
        }
        (line.len() != 1 && self.points.is_empty() && self.polygons.is_empty()).then_some(())
    }

    /// Adds a polygon whose rings were read as lines.
    fn add_polygon(&mut self, rings: Vec<Vec<Vertex>>) {
        let ring = |ring: Vec<Vertex>| ring.into_iter().map(|vertex| vertex.point).collect();
        if !rings.is_empty() {
            self.polygons.push(rings.into_iter().map(ring).collect());
        }
    }

    pub fn checked(self) -> Result<Self, Fault> {
        let is_finite = self.positions().all(|point| point.x.is_finite() && point.y.is_finite());
        if is_finite { Ok(self) } else { Err("has a position that is not a pair of numbers") }
    }
}

/// The middle of the box round some points.
pub(super) fn middle(points: impl IntoIterator<Item = Point>) -> Option<Point> {
    let [low, high] = box_round(points);
    (low.x <= high.x).then(|| Point::new(low.x.midpoint(high.x), low.y.midpoint(high.y)))
}
