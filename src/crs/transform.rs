//! A CRS, and the way from one to another.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::definition::{self, WGS84};
use crate::error::{Diagnostic, Error, Result};
use crate::graph::{Coordinates, Point};

/// The longest definition that a database keeps as it was written.
const MAX_NAME_BYTES: usize = 1500;

/// A coordinate reference system. East comes before north, whatever order its definition gives.
///
/// It is parsed from an EPSG code, well-known text or a PROJ string.
///
/// ```
/// use wayfile::{Crs, Point};
/// let utm: Crs = "EPSG:32632".parse()?;
/// let point = Crs::wgs84().transform_to(&utm)?.apply(Point::new(9.0, 0.0))?;
/// assert_eq!(point.x.round(), 500_000.0);
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone)]
pub struct Crs(Arc<System>);

struct System {
    name: String,
    /// Absent for a CRS of which only the name is known.
    projection: Option<Projection>,
}

struct Projection {
    definition: String,
    proj: Proj,
}

impl Crs {
    /// Longitude and latitude as in GeoJSON, GPS and OpenStreetMap.
    pub fn wgs84() -> Self {
        Self::named(&WGS84.to_string())
    }

    /// The CRS that a file names, even if nothing more is known of it.
    pub(crate) fn named(text: &str) -> Self {
        let (text, code) = (text.trim(), definition::epsg_code(text.trim()));
        let parse = |definition: String| {
            let proj = crate::unwind::catch(|| Proj::from_proj_string(&definition))?.ok()?;
            let is_usable = proj.is_latlong() || (proj.has_inverse() && !proj.is_geocent());
            is_usable.then_some(Projection { definition, proj })
        };
        let projection = definition::proj_strings(text, code).into_iter().find_map(parse);
        let is_listed = |code| {
            definition::proj_strings("", Some(code)).into_iter().any(|it| parse(it).is_some())
        };
        let name = match (code, &projection) {
            (Some(code), None) => format!("EPSG:{code}"),
            (Some(code), _) if is_listed(code) => format!("EPSG:{code}"),
            _ if text.len() <= MAX_NAME_BYTES => text.to_owned(),
            (_, Some(it)) if it.definition.len() <= MAX_NAME_BYTES => it.definition.clone(),
            _ => definition::title(text).unwrap_or(text).chars().take(200).collect(),
        };
        Self(Arc::new(System { name, projection }))
    }

    /// Text that parses to this CRS: its EPSG code where it has one. A database keeps it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// What its positions are, if its definition is known.
    pub fn coordinates(&self) -> Option<Coordinates> {
        self.0.projection.as_ref().map(|projection| match projection.proj.is_latlong() {
            true => Coordinates::Geographic,
            false => Coordinates::Planar,
        })
    }

    #[cfg(feature = "import")]
    pub(crate) fn is_geographic(&self) -> bool {
        self.coordinates() == Some(Coordinates::Geographic)
    }

    /// The way to another CRS. It fails, and names them, if either is known only by its name.
    pub fn transform_to(&self, other: &Self) -> Result<Transform> {
        let definitions = [self, other].map(|crs| Some(&crs.0.projection.as_ref()?.definition));
        match definitions {
            _ if self.name() == other.name() => Ok(Transform::IDENTITY),
            [Some(one), Some(two)] if one == two => Ok(Transform::IDENTITY),
            [Some(_), Some(_)] => Ok(Transform(Some([self.clone(), other.clone()]))),
            [first, _] => Err(Error::unsupported(format!(
                "positions in {self} cannot be transformed to {other}, as the definition of {} \
                 is not known; reproject them first",
                if first.is_none() { self } else { other }
            ))),
        }
    }

    /// How many of its units make a metre on the ground at a point of a projected CRS.
    pub(crate) fn units_per_metre(&self, at: Point) -> Option<f64> {
        let transform = self.transform_to(&Self::wgs84()).ok()?;
        let [a, b] = [at, Point::new(at.x + 3.0, at.y + 4.0)].map(|it| transform.apply(it).ok());
        Some(5.0 / Coordinates::Geographic.distance(a?, b?)).filter(|scale| scale.is_finite())
    }
}

impl FromStr for Crs {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let crs = Self::named(text);
        if crs.coordinates().is_none() {
            return Err(Error::input(format!(
                "the CRS {crs} is not known; give an EPSG code such as EPSG:32632, well-known text \
                 or a PROJ string"
            )));
        }
        Ok(crs)
    }
}

/// A short name, for people.
impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = definition::title(self.name()).unwrap_or(self.name());
        f.write_str(&title.chars().filter(|it| !it.is_control()).take(100).collect::<String>())
    }
}

impl fmt::Debug for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Takes positions from one [`Crs`] to another. Datums are shifted by their Helmert parameters,
/// without grids, which is good to a few metres.
#[derive(Clone, Debug, Default)]
pub struct Transform(Option<[Crs; 2]>);

impl Transform {
    pub(crate) const IDENTITY: Self = Self(None);

    /// Whether it leaves every position as it is.
    pub fn is_identity(&self) -> bool {
        self.0.is_none()
    }

    #[cfg(feature = "import")]
    pub(crate) fn ends(&self) -> Option<&[Crs; 2]> {
        self.0.as_ref()
    }

    /// The same position in the other CRS. It fails for one that either CRS cannot hold.
    #[inline]
    pub fn apply(&self, point: Point) -> Result<Point> {
        let Some([from, to]) = &self.0 else { return Ok(point) };
        let projections = from.0.projection.as_ref().zip(to.0.projection.as_ref());
        projections.and_then(|(from, to)| project(&from.proj, &to.proj, point)).ok_or_else(|| {
            let Point { x, y } = point;
            Error::input(format!("{x},{y} cannot be transformed from {from} to {to}"))
        })
    }

    /// A warning, if one of the datums has no known shift.
    pub fn warning(&self) -> Option<Diagnostic> {
        let lacks_datum = |crs: &&Crs| {
            crs.0.projection.as_ref().is_some_and(|it| !definition::has_datum(&it.definition))
        };
        self.0.iter().flatten().find(lacks_datum).map(|crs| {
            Diagnostic::warning(format!(
                "The datum shift of {crs} is not known, so transformed positions may be some \
                 hundred metres off."
            ))
        })
    }
}

fn project(from: &Proj, to: &Proj, point: Point) -> Option<Point> {
    let [x, y] = match from.is_latlong() {
        true => point.is_on_earth().then(|| [point.x, point.y].map(f64::to_radians))?,
        false => [point.x, point.y],
    };
    let (x, y) = crate::unwind::catch(|| transform_xy(from, to, x, y))?.ok()?;
    let found = match to.is_latlong() {
        true => {
            let east = x.to_degrees();
            let east =
                if east.abs() > 180.0 { (east + 180.0).rem_euclid(360.0) - 180.0 } else { east };
            Some(Point::new(east, y.to_degrees())).filter(|point| point.is_on_earth())?
        }
        false => Point::new(x, y),
    };
    (found.x.is_finite() && found.y.is_finite()).then_some(found)
}
