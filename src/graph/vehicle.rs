//! A vehicle's size and load, and the units in which those are written.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// Something of a vehicle that a road can limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Measurement {
    Height,
    Width,
    Length,
    Weight,
    AxleLoad,
}

/// In metres. A bare number is the first.
#[rustfmt::skip]
const LENGTHS: &[(&[&str], f64)] = &[
    (&["", "m", "meter", "meters", "metre", "metres"], 1.0), (&["cm"], 0.01), (&["mm"], 0.001),
    (&["'", "′", "’", "ft", "feet", "foot"], FOOT), (&["\"", "″", "”", "''", "in", "inch", "inches"], INCH),
    (&["yd"], 3.0 * FOOT),
];

/// In tonnes.
#[rustfmt::skip]
const WEIGHTS: &[(&[&str], f64)] = &[
    (&["", "t", "to", "ton", "tons", "tonne", "tonnes"], 1.0), (&["kg"], 0.001), (&["lb", "lbs"], POUND),
    (&["st", "ust"], 2000.0 * POUND), (&["lt"], 2240.0 * POUND), (&["cwt"], 112.0 * POUND),
];

const INCH: f64 = 0.0254;
const FOOT: f64 = 12.0 * INCH;
const POUND: f64 = 0.000_453_592_37;

/// No vehicle or limit has more metres or tonnes.
const LARGEST: f64 = 100_000.0;

impl Measurement {
    pub const ALL: [Self; 5] =
        [Self::Height, Self::Width, Self::Length, Self::Weight, Self::AxleLoad];

    fn name(self) -> &'static str {
        ["height", "width", "length", "weight", "axle-load"][self as usize]
    }

    /// Millimetres or kilograms, from text such as `3.5`, `7,5 t`, `12'6"` or `8000 lbs`.
    pub fn parse(self, text: &str) -> Option<u32> {
        let units = if matches!(self, Self::Weight | Self::AxleLoad) { WEIGHTS } else { LENGTHS };
        let is_numeric = |letter: char| letter.is_ascii_digit() || matches!(letter, '.' | ',');
        let (mut rest, mut total, mut last) = (text.trim(), 0.0, None);
        while !rest.is_empty() {
            let (digits, after) =
                rest.split_at(rest.find(|it| !is_numeric(it)).unwrap_or(rest.len()));
            let (unit, after) = after.split_at(after.find(is_numeric).unwrap_or(after.len()));
            let unit = unit.trim_matches([' ', '-']).to_lowercase();
            let factor = units.iter().find(|row| row.0.contains(&&*unit))?.1;
            // Only inches can follow another amount, with or without their sign.
            let factor = match last {
                None => factor,
                Some(FOOT) if factor == INCH || unit.is_empty() => INCH,
                Some(_) => return None,
            };
            // A comma groups the thousands of a small unit, and otherwise marks the decimals.
            let groups = factor < 0.002 && digits.split(',').skip(1).all(|group| group.len() == 3);
            total +=
                factor * digits.replace(',', if groups { "" } else { "." }).parse::<f64>().ok()?;
            (rest, last) = (after, Some(factor));
        }
        thousandths(total)
    }
}

fn thousandths(value: f64) -> Option<u32> {
    (0.001..=LARGEST).contains(&value).then(|| (1000.0 * value).round() as u32)
}

/// A vehicle's size and load, for the roads that limit them. What is not given stays as in the
/// profile, or in the metric, to which the vehicle is applied.
///
/// It parses from, and prints as, a list in metres and tonnes. Other units may be named.
///
/// ```
/// use wayfile::Vehicle;
/// let lorry = Vehicle::new().height(4.0)?.weight(40.0)?.hazmat(true);
/// assert_eq!("height=400cm,weight=40,hazmat".parse::<Vehicle>()?, lorry);
/// assert_eq!(lorry.to_string(), "height=4,weight=40,hazmat");
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[must_use]
pub struct Vehicle {
    /// In millimetres and kilograms, in the order of [`Measurement::ALL`]. 0 is not given.
    sizes: [u32; 5],
    hazmat: Option<bool>,
}

impl Vehicle {
    /// One of which nothing is said.
    pub fn new() -> Self {
        Self::default()
    }

    /// Its height in metres. Like the next four, this fails unless the number is above 0.
    pub fn height(self, metres: f64) -> Result<Self> {
        self.with(Measurement::Height, thousandths(metres), metres)
    }

    /// Its width in metres.
    pub fn width(self, metres: f64) -> Result<Self> {
        self.with(Measurement::Width, thousandths(metres), metres)
    }

    /// Its length in metres.
    pub fn length(self, metres: f64) -> Result<Self> {
        self.with(Measurement::Length, thousandths(metres), metres)
    }

    /// Its weight in tonnes.
    pub fn weight(self, tonnes: f64) -> Result<Self> {
        self.with(Measurement::Weight, thousandths(tonnes), tonnes)
    }

    /// The greatest load on one axle, in tonnes.
    pub fn axle_load(self, tonnes: f64) -> Result<Self> {
        self.with(Measurement::AxleLoad, thousandths(tonnes), tonnes)
    }

    /// Whether it carries hazardous goods.
    pub fn hazmat(self, carries: bool) -> Self {
        Self { hazmat: Some(carries), ..self }
    }

    fn with(
        mut self,
        what: Measurement,
        size: Option<u32>,
        given: impl fmt::Debug,
    ) -> Result<Self> {
        let unit = if what as usize >= Measurement::Weight as usize { "tonnes" } else { "metres" };
        self.sizes[what as usize] = size.ok_or_else(|| {
            let name = what.name();
            Error::input(format!("{given:?} cannot be a vehicle's {name}; write {unit} above 0"))
        })?;
        Ok(self)
    }

    /// In millimetres or kilograms, and 0 if it is not given.
    pub(crate) fn size(&self, what: Measurement) -> u32 {
        self.sizes[what as usize]
    }

    pub(crate) fn has_hazmat(&self) -> bool {
        self.hazmat == Some(true)
    }

    /// This vehicle, and `base` in all that this does not say.
    pub(crate) fn over(self, base: Self) -> Self {
        let size =
            |index| if self.sizes[index] > 0 { self.sizes[index] } else { base.sizes[index] };
        Self { sizes: std::array::from_fn(size), hazmat: self.hazmat.or(base.hazmat) }
    }
}

impl FromStr for Vehicle {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut vehicle = Self::new();
        for item in text.split(',').map(str::trim) {
            let (name, value) = item.split_once('=').unwrap_or((item, ""));
            let (name, value) = (name.trim().to_lowercase().replace('_', "-"), value.trim());
            let twice = || Error::input(format!("the vehicle's {name} is given twice"));
            vehicle = match (Measurement::ALL.into_iter().find(|it| it.name() == name), value) {
                (Some(what), _) if vehicle.size(what) > 0 => return Err(twice()),
                (Some(what), _) => vehicle.with(what, what.parse(value), value)?,
                (None, _) if name == "hazmat" && vehicle.hazmat.is_some() => return Err(twice()),
                (None, "" | "yes" | "no") if name == "hazmat" => vehicle.hazmat(value != "no"),
                (None, _) => {
                    return Err(Error::input(format!(
                        "{item:?} says nothing of a vehicle; write some of \
                         height=4,width=2.5,length=16,weight=40,axle-load=10,hazmat"
                    )));
                }
            };
        }
        Ok(vehicle)
    }
}

impl fmt::Display for Vehicle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let given = Measurement::ALL.into_iter().filter(|&what| self.size(what) > 0);
        let sizes = given.map(|it| format!("{}={}", it.name(), f64::from(self.size(it)) / 1000.0));
        let hazmat = self.hazmat.map(|carries| if carries { "hazmat" } else { "hazmat=no" }.into());
        f.write_str(&Vec::from_iter(sizes.chain(hazmat)).join(","))
    }
}

#[cfg(test)]
mod tests {
    use super::Measurement::{Height, Weight};

    #[test]
    fn reads_every_unit() {
        for (what, text, size) in [
            (Height, "3.5", 3500),
            (Height, "3,5 m", 3500),
            (Height, "220cm", 2200),
            (Height, "12'6\"", 3810),
            (Height, "12' 6", 3810),
            (Height, "12'-6''", 3810),
            (Height, "12 ft 6 in", 3810),
            (Height, "6'", 1829),
            (Weight, "7,5", 7500),
            (Weight, "7.5 T", 7500),
            (Weight, "3,500 kg", 3500),
            (Weight, "10 st", 9072),
            (Weight, "10,000 lbs", 4536),
            (Weight, "2 lt", 2032),
        ] {
            assert_eq!(what.parse(text), Some(size), "{text}");
        }
        for text in
            ["", "0", "-3", "none", "default", "3 t", "3 m 2", "1.2.3", "1e9", "999999", "é"]
        {
            assert_eq!(Height.parse(text), None, "{text}");
        }
    }
}
