//! A network's positions as GeoJSON has them.

use super::date_line;
use super::transform::{Crs, Transform};
use crate::error::{Diagnostic, Result};
use crate::graph::{Coordinates, Point};
use crate::inspect::Info;
use crate::search::Area;

/// Turns a network's points, lines and areas into those of GeoJSON: in degrees of WGS 84, and cut
/// at the date line. A planar network whose CRS is not known keeps its own positions.
///
/// ```
/// use wayfile::{Degrees, Point};
/// # let (database, _) = wayfile::sample::temporary_village()?;
/// let line = [Point::new(179.0, 10.0), Point::new(-179.0, 20.0)];
/// let parts = Degrees::of(&database.info()).line(&line)?;
/// assert_eq!((parts[0][1], parts[1][0]), (Point::new(180.0, 15.0), Point::new(-180.0, 15.0)));
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Degrees(Option<Transform>);

impl Degrees {
    /// For the network that `info` describes.
    pub fn of(info: &Info) -> Self {
        let crs = info.crs.as_deref().map(Crs::named);
        let transform = crs.and_then(|crs| crs.transform_to(&Crs::wgs84()).ok());
        let is_geographic = info.coordinates == Some(Coordinates::Geographic);
        Self(transform.or(is_geographic.then_some(Transform::IDENTITY)))
    }

    /// What the user should know, if the positions are not those that GeoJSON asks for.
    pub fn warning(&self) -> Option<Diagnostic> {
        let Some(transform) = &self.0 else {
            let cause =
                "The network has no known CRS, so the GeoJSON is in its units and not in degrees";
            let advice = "build it with {} to get degrees.";
            return Some(
                Diagnostic::from(cause).advise(advice, [crate::error::Term::Option("crs")]),
            );
        };
        transform.warning()
    }

    /// A point. One that is transformed keeps nine decimals: a tenth of a millimetre.
    pub fn point(&self, point: Point) -> Result<Point> {
        let Some(transform) = self.0.as_ref().filter(|it| !it.is_identity()) else {
            return Ok(point);
        };
        let round = |value: f64| (value * 1e9).round() / 1e9;
        transform.apply(point).map(|point| Point::new(round(point.x), round(point.y)))
    }

    fn points(&self, points: &[Point]) -> Result<Vec<Point>> {
        points.iter().map(|&point| self.point(point)).collect()
    }

    /// A line in one part, or in several if it crosses the date line. Each has two points or more,
    /// also where a route stands still.
    pub fn line(&self, points: &[Point]) -> Result<Vec<Vec<Point>>> {
        let mut line = self.points(points)?;
        if line.len() == 1 {
            line.push(line[0]);
        }
        Ok(if self.0.is_some() { date_line::cut_line(line) } else { vec![line] })
    }

    /// The polygons of a `MultiPolygon`, each a list of rings.
    pub fn polygons(&self, areas: &[Area]) -> Result<Vec<Vec<Vec<Point>>>> {
        let mut polygons = Vec::new();
        for area in areas {
            let rings = area.rings().iter().map(|ring| self.points(ring)).collect::<Result<_>>()?;
            polygons.extend(if self.0.is_some() {
                date_line::cut_polygon(rings)
            } else {
                vec![rings]
            });
        }
        Ok(polygons)
    }
}
