//! Tells degrees from planar units where a file does not say which it holds.

use crate::build::Loader;
use crate::error::{Diagnostic, Result, Term};
use crate::graph::{Coordinates, Point};

/// What some positions look like.
#[derive(Default)]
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

    /// Sets the kind of coordinates that is `known`, or else guesses it and says so.
    pub fn settle(&self, known: Option<Coordinates>, loader: &mut Loader) -> Result<Coordinates> {
        let guess =
            if self.looks_geographic() { Coordinates::Geographic } else { Coordinates::Planar };
        if known.is_none() && self.points > 0 {
            loader.note(match guess {
                Coordinates::Geographic => {
                    Diagnostic::from("The positions are read as longitude and latitude").advise(
                        "if they are not, pass {}.",
                        [Term::Setting("coordinates", "planar".into())],
                    )
                }
                Coordinates::Planar if self.off_earth => {
                    "The positions cannot be degrees, so they are read as planar.".into()
                }
                Coordinates::Planar => read_as_planar("The positions"),
            });
        }
        loader.set_coordinates(known.unwrap_or(guess))?;
        Ok(known.unwrap_or(guess))
    }

    /// Whether all positions could be degrees.
    pub fn is_on_earth(&self) -> bool {
        !self.off_earth
    }
}

/// A note on positions that could also be degrees.
pub(super) fn read_as_planar(subject: &str) -> Diagnostic {
    let geographic = Term::Setting("coordinates", "geographic".into());
    Diagnostic::from(format!("{subject} are read as planar"))
        .advise("if they are degrees, pass {}.", [geographic])
}

/// What the name of a coordinate reference system, such as `EPSG:4326` or `+proj=utm`, tells.
pub(super) fn from_crs(name: &str) -> Option<Coordinates> {
    let name = name.to_ascii_lowercase();
    let code = name.rsplit([':', '/']).next().and_then(|code| code.trim().parse::<u32>().ok());
    if ["crs84", "longlat", "latlong"].iter().any(|word| name.contains(word))
        || matches!(code, Some(4000..=4999))
    {
        Some(Coordinates::Geographic)
    } else if name.contains("+proj=") {
        Some(Coordinates::Planar)
    } else {
        // Other codes are mostly projections, but newer geographic systems stand among them.
        None
    }
}
