//! Polygons: what a route must keep out of, and what lies within reach.

use std::fmt;

use crate::error::{Error, Result};
use crate::graph::{Coordinates, Grid, LeafCosts, Point, box_round};

/// A polygon, which may have holes. As a constraint, an edge that touches it anywhere lies in it.
///
/// Its sides are straight in the network's coordinates, so on the Earth it must not cross the date line.
///
/// ```
/// use wayfile::{Area, Constraints, Point};
/// # let mut query = wayfile::sample::temporary_village()?.0.query();
/// let corners = [(-29.995, 45.002), (-29.993, 45.002), (-29.994, 45.004)];
/// let churchyard = Area::new(vec![corners.map(|(x, y)| Point::new(x, y)).to_vec()])?;
/// query.set_constraints(&Constraints::new().avoid_area(churchyard))?;
/// assert_eq!(query.cost("mill", "station")?, Some(170.into()));
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Area {
    pub(super) rings: Vec<Vec<Point>>,
    /// The corners of the box round it.
    pub(super) corners: [Point; 2],
    sides: Vec<Segment>,
    /// A packed R-tree over the sides, from the lowest level up.
    boxes: Vec<Vec<Segment>>,
}

impl fmt::Debug for Area {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Area").field("rings", &self.rings).finish_non_exhaustive()
    }
}

/// How many sides or boxes one box covers.
const FAN_OUT: usize = 8;

type Segment = [Point; 2];

fn boxes_meet(a: Segment, b: Segment) -> bool {
    a[0].x <= b[1].x && b[0].x <= a[1].x && a[0].y <= b[1].y && b[0].y <= a[1].y
}

fn segments_meet(a: Segment, b: Segment) -> bool {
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
        let sides = Vec::from_iter(rings.iter().flat_map(|ring| {
            ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
        }));
        let mut boxes = Vec::<Vec<Segment>>::new();
        while let Some(level) = Some(boxes.last().unwrap_or(&sides)).filter(|it| it.len() > FAN_OUT)
        {
            let cover = |group: &[Segment]| box_round(group.as_flattened().iter().copied());
            boxes.push(level.chunks(FAN_OUT).map(cover).collect());
        }
        Self { corners: box_round(rings.iter().flatten().copied()), rings, sides, boxes }
    }

    /// The outline, then any holes.
    pub fn rings(&self) -> &[Vec<Point>] {
        &self.rings
    }

    /// Whether `test` holds for a side whose box meets `window`. It stops at the first.
    fn any_side_near(&self, window: Segment, test: &mut impl FnMut(Segment) -> bool) -> bool {
        self.any_under(self.boxes.len(), 0, window, test)
    }

    fn any_under(
        &self,
        level: usize,
        first: usize,
        window: Segment,
        test: &mut impl FnMut(Segment) -> bool,
    ) -> bool {
        let Some(below) = level.checked_sub(1) else {
            let mut sides = self.sides[first..].iter().take(FAN_OUT);
            return sides.any(|&side| boxes_meet(box_round(side), window) && test(side));
        };
        (first..).zip(&self.boxes[below][first..]).take(FAN_OUT).any(|(index, &corners)| {
            boxes_meet(corners, window) && self.any_under(below, index * FAN_OUT, window, test)
        })
    }

    /// By the parity of the sides that a ray to the east crosses.
    fn contains(&self, point: Point) -> bool {
        let mut is_inside = false;
        self.any_side_near([point, Point::new(f64::INFINITY, point.y)], &mut |[a, b]| {
            is_inside ^= (a.y > point.y) != (b.y > point.y)
                && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x);
            false
        });
        is_inside
    }
}

/// Marks the edges of a leaf that touch one of some areas.
pub(super) fn mark_areas<'a>(
    costs: &LeafCosts,
    grid: &Grid,
    areas: impl Iterator<Item = &'a Area>,
    marks: &mut [bool],
) -> Result<()> {
    let (mut lines, mut cells) = (Vec::new(), Vec::new());
    for edge in costs.geometry.edges() {
        costs.geometry.line(edge, &mut cells)?;
        lines.push(cells.iter().map(|&cell| grid.point(cell)).collect::<Vec<Point>>());
    }
    let whole = box_round(lines.iter().flatten().copied());
    let crosses_date_line =
        |[a, b]: Segment| grid.coordinates == Coordinates::Geographic && (a.x - b.x).abs() > 180.0;
    for area in areas {
        // With no side nearby, the whole leaf is inside or outside, and one test tells which.
        let all_inside =
            (!area.any_side_near(whole, &mut |_| true)).then(|| area.contains(whole[0]));
        let touches = |line: &[Point]| {
            let mut segments = line.windows(2).map(|pair| [pair[0], pair[1]]);
            segments.any(|segment| match crosses_date_line(segment) {
                true => segment.iter().any(|&end| area.contains(end)),
                false => {
                    area.any_side_near(box_round(segment), &mut |side| segments_meet(segment, side))
                }
            }) || area.contains(line[0])
        };
        for (mark, line) in marks.iter_mut().zip(&lines) {
            *mark = *mark
                || all_inside.unwrap_or_else(|| {
                    boxes_meet(box_round(line.iter().copied()), area.corners) && touches(line)
                });
        }
    }
    Ok(())
}
