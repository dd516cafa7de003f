//! Polygons: what a route must keep out of, and what lies within reach.

use crate::error::{Error, Result};
use crate::graph::Point;

/// A polygon, which may have holes. As a constraint, an edge that touches it anywhere lies in it.
///
/// Its sides are straight in the network's coordinates, so on the Earth it must not cross the date line.
///
/// ```
/// use wayfile::{Area, Constraints, Point};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("village.way");
/// # let database = wayfile::sample::village(&path)?;
/// # let mut query = database.query();
/// let corners = [(-29.995, 45.002), (-29.993, 45.002), (-29.994, 45.004)];
/// let churchyard = Area::new(vec![corners.map(|(x, y)| Point::new(x, y)).to_vec()])?;
/// query.set_constraints(&Constraints::new().avoid_area(churchyard))?;
/// assert_eq!(query.cost("mill", "station")?, Some(170.into()));
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Area {
    pub(super) rings: Vec<Vec<Point>>,
    /// The corners of the box round it.
    pub(super) corners: Segment,
}

pub(super) type Segment = [Point; 2];

/// The box round some points, as its lowest and highest corner.
pub(super) fn box_round(points: impl IntoIterator<Item = Point>) -> Segment {
    let empty = [Point::new(f64::MAX, f64::MAX), Point::new(f64::MIN, f64::MIN)];
    points.into_iter().fold(empty, |[low, high], point| {
        [
            Point::new(low.x.min(point.x), low.y.min(point.y)),
            Point::new(high.x.max(point.x), high.y.max(point.y)),
        ]
    })
}

pub(super) fn boxes_meet(a: Segment, b: Segment) -> bool {
    a[0].x <= b[1].x && b[0].x <= a[1].x && a[0].y <= b[1].y && b[0].y <= a[1].y
}

pub(super) fn segments_meet(a: Segment, b: Segment) -> bool {
    let side = |[from, to]: Segment, point: Point| {
        (to.x - from.x) * (point.y - from.y) - (to.y - from.y) * (point.x - from.x)
    };
    let straddles =
        |line: Segment, other: Segment| side(line, other[0]) * side(line, other[1]) <= 0.0;
    boxes_meet(box_round(a), box_round(b)) && straddles(a, b) && straddles(b, a)
}

impl Area {
    /// The outline, then any holes. A ring need not repeat its first point.
    pub fn new(rings: Vec<Vec<Point>>) -> Result<Self> {
        if rings.is_empty() || rings.iter().any(|ring| ring.len() < 3) {
            return Err(Error::input(
                "an area needs an outline, and each of its rings at least three points",
            ));
        }
        if rings.iter().flatten().any(|point| !(point.x.is_finite() && point.y.is_finite())) {
            return Err(Error::input("an area's coordinates must be finite"));
        }
        Ok(Self::of(rings))
    }

    /// From rings that are known to be sound.
    pub(crate) fn of(rings: Vec<Vec<Point>>) -> Self {
        Self { corners: box_round(rings.iter().flatten().copied()), rings }
    }

    /// The outline, then any holes.
    pub fn rings(&self) -> &[Vec<Point>] {
        &self.rings
    }

    pub(super) fn sides(&self) -> impl Iterator<Item = Segment> {
        self.rings.iter().flat_map(|ring| {
            ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
        })
    }

    /// By the parity of the sides that a ray to the east crosses.
    pub(super) fn contains(&self, point: Point) -> bool {
        let crosses = |[a, b]: &Segment| {
            (a.y > point.y) != (b.y > point.y)
                && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        self.sides().filter(crosses).count() % 2 == 1
    }
}
