//! What positions mean: as a file states it, as they look, and as a network has them.

use super::record::rounded;
use crate::build::Loader;
use crate::crs::{Crs, Transform};
use crate::error::{Diagnostic, Error, Result, Term};
use crate::graph::{Coordinates, Cost, Place, Point};
use crate::inspect::Info;

/// What an input says of its positions.
#[derive(Clone, Debug, Default)]
pub(super) enum Stated {
    #[default]
    Nothing,
    /// By the rule of its format or the names of its columns, unless they cannot be degrees.
    Degrees,
    Crs(Crs),
}

impl Stated {
    pub fn or(self, other: Self) -> Self {
        match (&self, &other) {
            (Self::Nothing, _) | (Self::Degrees, Self::Crs(_)) => other,
            _ => self,
        }
    }
}

/// What a network's positions mean.
#[derive(Clone, Debug)]
pub(super) struct Reference {
    pub coordinates: Coordinates,
    pub crs: Option<Crs>,
    /// Whether all its positions could be degrees.
    is_on_earth: bool,
    /// Whether it is projected, and so far from the origin that degrees cannot be meant as its units.
    is_far_out: bool,
}

impl Reference {
    pub fn degrees() -> Self {
        Self {
            coordinates: Coordinates::Geographic,
            crs: None,
            is_on_earth: true,
            is_far_out: false,
        }
    }

    pub fn of(info: &Info) -> Option<Self> {
        let is_far_out = info.bounds.is_some_and(|[low, high]| {
            let gap = low.x.max(-high.x).max(low.y).max(-high.y);
            gap > 200.0 + Coordinates::Planar.distance(low, high)
        });
        Some(Self {
            is_far_out,
            coordinates: info.coordinates?,
            crs: info.crs.as_deref().map(Crs::named),
            is_on_earth: info.bounds.iter().flatten().all(|corner| corner.is_on_earth()),
        })
    }

    /// The way from an input's positions to the network's.
    pub fn conversion(&self, stated: &Stated) -> Result<Conversion> {
        let is_geographic = self.coordinates == Coordinates::Geographic;
        let own = self.crs.clone().or_else(|| is_geographic.then(Crs::wgs84));
        let unchecked = |what: &dyn std::fmt::Display| Conversion {
            warning: Some(Diagnostic::warning(format!(
                "Positions in {what} are taken as they are, since the network's CRS is not known."
            ))),
            ..Conversion::default()
        };
        let (transform, basis) = match (stated, own) {
            (Stated::Nothing, Some(own)) if self.is_far_out && own.coordinates().is_some() => {
                (Crs::wgs84().transform_to(&own)?, Basis::Looks)
            }
            (Stated::Nothing, _) => return Ok(Conversion::default()),
            (Stated::Degrees, _) if is_geographic => return Ok(Conversion::default()),
            (Stated::Degrees, Some(own)) if own.coordinates().is_some() => {
                (Crs::wgs84().transform_to(&own)?, Basis::Custom)
            }
            (Stated::Crs(crs), Some(own)) => (crs.transform_to(&own)?, Basis::Statement),
            (Stated::Degrees, _) if self.is_on_earth => return Ok(Conversion::default()),
            (Stated::Degrees, _) => return Ok(unchecked(&"degrees")),
            (Stated::Crs(crs), None) => {
                return match crs.coordinates() {
                    Some(Coordinates::Geographic) if self.is_on_earth => Ok(Conversion::default()),
                    Some(Coordinates::Geographic) => Err(Error::unsupported(format!(
                        "the positions are degrees in {crs}, and the network is planar with no CRS"
                    ))
                    .advise("reproject them, or build it again with {}", [Term::Option("crs")])),
                    _ => Ok(unchecked(crs)),
                };
            }
        };
        Ok(Conversion { warning: transform.warning(), transform, basis })
    }

    /// How its lines are measured.
    pub fn ruler(&self) -> Ruler {
        let projected = self.crs.as_ref().filter(|_| self.coordinates == Coordinates::Planar);
        match projected.and_then(|crs| crs.transform_to(&Crs::wgs84()).ok()) {
            Some(transform) => Ruler { coordinates: Coordinates::Geographic, transform },
            None => Ruler { coordinates: self.coordinates, transform: Transform::IDENTITY },
        }
    }
}

/// Why positions are taken to be in another CRS than the network's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Basis {
    #[default]
    Statement,
    /// The format or the headings mean degrees. Those that cannot be are the network's own.
    Custom,
    /// Nothing says so, but those that could be degrees could be nothing else.
    Looks,
}

/// Takes an input's positions to a network's.
#[derive(Clone, Debug, Default)]
pub struct Conversion {
    transform: Transform,
    basis: Basis,
    pub(super) warning: Option<Diagnostic>,
}

impl Conversion {
    /// For positions in a `crs`. Without one they are the network's own, or degrees if only that fits.
    pub fn to_network(crs: Option<&Crs>, network: &Info) -> Result<Self> {
        let stated = crs.cloned().map_or(Stated::Nothing, Stated::Crs);
        match Reference::of(network) {
            Some(own)
                if crs.is_none() || own.crs.is_some() || own.coordinates != Coordinates::Planar =>
            {
                own.conversion(&stated)
            }
            None if crs.is_none() => Ok(Self::default()),
            _ => Err(Error::unsupported(Diagnostic::of_option(
                "crs",
                "needs a network whose own CRS is known",
            ))),
        }
    }

    /// A place as the network has it.
    pub fn place(&self, place: Place) -> Result<Place> {
        if let Place::Point(point) = place {
            self.apply(point).map(Place::Point)
        } else {
            Ok(place)
        }
    }

    pub(super) fn is_identity(&self) -> bool {
        self.transform.is_identity()
    }

    /// Whether it is meant for every position, and not only for any that look like degrees.
    pub(super) fn is_expected(&self) -> bool {
        !self.is_identity() && self.basis != Basis::Looks
    }

    /// From which CRS to which.
    pub(super) fn describe(&self) -> Option<String> {
        self.transform.ends().map(|[from, to]| format!("from {from} to {to}"))
    }

    #[inline]
    pub(super) fn apply(&self, point: Point) -> Result<Point> {
        match self.basis != Basis::Statement && !point.is_on_earth() {
            true => Ok(point),
            false => self.transform.apply(point),
        }
    }
}

/// Measures on the Earth where the CRS is known, and else in planar units.
pub(super) struct Ruler {
    coordinates: Coordinates,
    transform: Transform,
}

impl Ruler {
    pub fn is_in_metres(&self) -> bool {
        self.coordinates == Coordinates::Geographic
    }

    /// A length as a cost: to the millimetre, or to seven decimals of a planar unit.
    pub fn cost(&self, length: f64) -> Result<Cost> {
        rounded(length, if self.is_in_metres() { 3 } else { 7 })
    }

    pub fn length(&self, line: &[Point]) -> Result<f64> {
        let (mut length, mut last) = (0.0, None);
        for &point in line {
            let point = self.transform.apply(point)?;
            length +=
                last.replace(point).map_or(0.0, |last| self.coordinates.distance(last, point));
        }
        Ok(length)
    }
}

/// What some positions look like.
#[derive(Clone, Default)]
pub(super) struct CoordinateDetector {
    points: u64,
    off_earth: bool,
    /// The points with three decimals or more. In degrees, fewer could not tell streets apart.
    fine: u64,
}

impl CoordinateDetector {
    pub fn observe(&mut self, point: Point) {
        let is_fine = |value: f64| (value * 100.0 - (value * 100.0).round()).abs() > 1e-6;
        self.points += 1;
        self.off_earth |= !point.is_on_earth();
        self.fine += u64::from(is_fine(point.x) || is_fine(point.y));
    }

    pub fn looks_geographic(&self) -> bool {
        !self.off_earth && 2 * self.fine > self.points
    }

    /// Whether all positions could be degrees.
    pub fn is_on_earth(&self) -> bool {
        !self.off_earth
    }

    /// Gives the network the kind of coordinates that is `known`, or else that which is `stated`,
    /// or else guesses it and says so.
    pub fn settle(
        &self,
        known: Option<Coordinates>,
        stated: &Stated,
        loader: &mut Loader,
    ) -> Result<Reference> {
        let crs = if let Stated::Crs(crs) = stated { Some(crs.clone()) } else { None };
        let own = crs.as_ref().and_then(Crs::coordinates);
        let is_degrees = matches!(stated, Stated::Degrees) && !self.off_earth;
        let known = known.or(own).or(is_degrees.then_some(Coordinates::Geographic));
        let coordinates = known.unwrap_or_else(|| self.guess(loader));
        loader.set_coordinates(coordinates)?;
        match (&crs, own) {
            (Some(crs), None) => loader.note(
                Diagnostic::warning(format!(
                    "The CRS {crs} is not known, so lengths and positions stay as they are"
                ))
                .advise("{} gives it by another name.", [Term::Option("crs")]),
            ),
            (Some(crs), Some(own)) if own != coordinates => {
                loader.note(format!(
                    "The CRS {crs} is left out, as its coordinates are of another kind."
                ));
            }
            (Some(crs), Some(Coordinates::Planar)) if self.looks_geographic() => {
                return Err(Error::input(format!(
                    "the positions look like degrees, and {crs} is a projection"
                ))
                .advise(
                    "say what they are in, as with {}",
                    [Term::Setting("crs", "EPSG:4326".into())],
                ));
            }
            _ => {}
        }
        let crs = crs.filter(|_| own.is_none_or(|own| own == coordinates));
        crs.iter().try_for_each(|crs| loader.set_crs(crs.name()))?;
        Ok(Reference { coordinates, crs, is_on_earth: !self.off_earth, is_far_out: false })
    }

    fn guess(&self, loader: &mut Loader) -> Coordinates {
        if self.looks_geographic() {
            let planar = Term::Setting("coordinates", "planar".into());
            let note = Diagnostic::from("The positions are read as longitude and latitude");
            loader.note(note.advise("if they are not, pass {}.", [planar]));
            return Coordinates::Geographic;
        }
        if self.off_earth {
            let note =
                Diagnostic::from("The positions cannot be degrees, so they are read as planar");
            loader.note(note.advise("{} names their projection.", [Term::Option("crs")]));
        } else if self.points > 0 {
            loader.note(read_as_planar("The positions"));
        }
        Coordinates::Planar
    }
}

/// A note on positions that could also be degrees.
pub(super) fn read_as_planar(subject: &str) -> Diagnostic {
    let geographic = Term::Setting("coordinates", "geographic".into());
    Diagnostic::from(format!("{subject} are read as planar"))
        .advise("if they are degrees, pass {}.", [geographic])
}
