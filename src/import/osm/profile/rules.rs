//! A profile's file, read and checked. `car.toml` says what each key means.

use std::collections::BTreeMap;
use std::path::Path;
use std::str::FromStr;

use serde::Deserialize;
use toml::{Table, Value};

use super::hours::WrittenHours;
use super::pattern::{AnyOf, ByPattern};
use crate::error::{Error, Result};
use crate::graph::Vehicle;
use crate::import::{Import, Profile};

/// No profile's file is longer.
const LARGEST_FILE: u64 = 1 << 20;

impl Profile {
    /// Its speeds and rules, as the TOML that [`ProfileRules`] reads.
    pub fn text(self) -> &'static str {
        match self {
            Self::Car => include_str!("car.toml"),
            Self::Truck => include_str!("truck.toml"),
            Self::Bike => include_str!("bike.toml"),
            Self::Foot => include_str!("foot.toml"),
        }
    }
}

/// A profile of one's own, for OpenStreetMap: the TOML of [`Profile::text`] with changes, or only
/// the changes after a line that names their `base`.
///
/// ```
/// let slow: wayfile::ProfileRules = "base = 'car'\nhighway.residential.speed = 15".parse()?;
/// let import = wayfile::Import::new("city.osm.pbf").profile_rules(slow);
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ProfileRules(String);

impl Import {
    /// A profile of one's own for OpenStreetMap's ways, in place of one that is built in.
    pub fn profile_rules(mut self, rules: ProfileRules) -> Self {
        (self.profile, self.profile_rules) = (None, Some(rules.0));
        self
    }
}

impl ProfileRules {
    /// Reads a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        let file =
            std::fs::File::open(path).map(|file| std::io::Read::take(file, LARGEST_FILE + 1));
        let read = file.and_then(|mut file| std::io::Read::read_to_end(&mut file, &mut bytes));
        read.map_err(|error| Error::io("read the profile", error).in_file(path))?;
        // A byte-order mark decides, as when Windows has saved it.
        let (text, _, is_garbled) = encoding_rs::UTF_8.decode(&bytes);
        if is_garbled || bytes.len() as u64 > LARGEST_FILE {
            return Err(Error::input("a profile is TOML in UTF-8, of at most 1 MiB").in_file(path));
        }
        text.parse().map_err(|error: Error| error.in_file(path))
    }
}

impl FromStr for ProfileRules {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Rules::parse(text).map(|_| Self(text.into()))
    }
}

impl Rules {
    pub(in crate::import::osm) fn parse(text: &str) -> Result<Self> {
        let rules: Self = with_base(text)?.try_into().map_err(|error: toml::de::Error| {
            let words =
                Vec::from_iter(error.to_string().lines().map(|line| line.trim().to_owned()));
            Error::input(format!("the profile is wrong: {}", words.join(", ")))
        })?;
        if rules.modes.is_empty() {
            return Err(Error::input("the profile's `modes` must name at least one access key"));
        }
        Ok(rules)
    }
}

/// A file's table, laid over that of its base.
fn with_base(text: &str) -> Result<Table> {
    let mut table: Table = text.parse().map_err(|error: toml::de::Error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        Error::input(format!("line {line} of the profile is not TOML: {}", error.message()))
    })?;
    let Some(base) = table.remove("base") else { return Ok(table) };
    let base = base
        .as_str()
        .ok_or_else(|| Error::input("the profile's `base` must be a name in quotes"))?;
    let mut merged = with_base(base.parse::<Profile>()?.text())?;
    lay_over(&mut merged, table);
    Ok(merged)
}

/// Tables are merged, and any other value takes the place of the base's.
fn lay_over(base: &mut Table, changes: Table) {
    for (key, value) in changes {
        match (base.get_mut(&key), value) {
            (Some(Value::Table(base)), Value::Table(changes)) => lay_over(base, changes),
            (_, value) => drop(base.insert(key, value)),
        }
    }
}

/// A number from `LEAST` to `MOST` hundredths.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub(in crate::import::osm) struct Number<const LEAST: u32, const MOST: u32>(pub f32);

impl<const LEAST: u32, const MOST: u32> TryFrom<f64> for Number<LEAST, MOST> {
    type Error = String;

    fn try_from(number: f64) -> Result<Self, String> {
        let [least, most] = [LEAST, MOST].map(|bound| f64::from(bound) / 100.0);
        let is_fit = (least..=most).contains(&number);
        is_fit
            .then_some(Self(number as f32))
            .ok_or_else(|| format!("{number} is not from {least} to {most}"))
    }
}

/// In km/h.
type Speed = Number<10, 50_000>;
type Factor = Number<1, 10_000>;
type Seconds = Number<0, 360_000>;
type Size = Number<1, 100_000>;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::import::osm) struct Rules {
    pub(super) modes: Vec<String>,
    pub(super) is_vehicle: bool,
    pub(super) heavy: Option<Heavy>,
    vehicle: Option<Sizes>,
    pub(super) speed: Speeds,
    pub(super) highway: BTreeMap<String, Class>,
    #[serde(default)]
    pub(super) other_ways: ByPattern<Class>,
    pub(super) pushing: Option<Pushing>,
    #[serde(default)]
    pub(super) speed_caps: ByPattern<Speed>,
    #[serde(default)]
    pub(super) speed_factors: ByPattern<Factor>,
    pub(super) access: AccessValues,
    #[serde(default)]
    pub(super) ways: WayRules,
    #[serde(default)]
    pub(super) closed_during: ByPattern<WrittenHours>,
    #[serde(default)]
    pub(super) nodes: NodeRules,
    #[serde(default)]
    pub(super) delays: ByPattern<Seconds>,
    pub(in crate::import::osm) turns: Option<TurnTimes>,
    pub(in crate::import::osm) preferred: Option<ByPattern<Factor>>,
}

impl Rules {
    /// `None` for a traveller whom no limit binds.
    pub(in crate::import::osm) fn vehicle(&self) -> Result<Option<Vehicle>> {
        let Some(Sizes { height, width, length, weight, axle_load, hazmat }) = self.vehicle else {
            return Ok(None);
        };
        let setters =
            [Vehicle::height, Vehicle::width, Vehicle::length, Vehicle::weight, Vehicle::axle_load];
        let mut sizes = setters.into_iter().zip([height, width, length, weight, axle_load]);
        let set = |vehicle, (set, size): (fn(_, _) -> _, Option<Size>)| {
            size.map_or(Ok(vehicle), |size| set(vehicle, f64::from(size.0)))
        };
        sizes.try_fold(Vehicle::new().hazmat(hazmat), set).map(Some)
    }

    /// Whether an area can be a road.
    pub(in crate::import::osm) fn uses_areas(&self) -> bool {
        !self.other_ways.is_empty()
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Heavy {
    pub modes: Vec<String>,
    pub above: Size,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Sizes {
    height: Option<Size>,
    width: Option<Size>,
    length: Option<Size>,
    weight: Option<Size>,
    axle_load: Option<Size>,
    #[serde(default)]
    hazmat: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Speeds {
    pub limit_share: Option<Number<1, 200>>,
    pub ferry: Speed,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Class {
    pub speed: Speed,
    pub most: Option<Speed>,
    #[serde(default)]
    pub access: Entry,
}

/// Whether a class of road is open when its tags do not name the traveller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Entry {
    #[default]
    Open,
    /// Only one of the profile's modes opens it. `access=yes` does not.
    Named,
    Never,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Pushing {
    pub modes: Vec<String>,
    pub speed: Speed,
    #[serde(default)]
    pub barred: AnyOf,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct AccessValues {
    pub open: Vec<String>,
    pub local: Vec<String>,
    pub dismount: Vec<String>,
    pub closed: Vec<String>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct WayRules {
    pub never: AnyOf,
    pub named: AnyOf,
    pub local: AnyOf,
    pub contraflow: AnyOf,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct NodeRules {
    pub blocking: AnyOf,
    pub passable: AnyOf,
    pub toll: AnyOf,
}

/// A pair is for a right angle and for a sharp turn.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::import::osm) struct TurnTimes {
    /// Towards the kerb, or between one-way streets.
    pub near_side: [Seconds; 2],
    /// Across oncoming traffic.
    pub far_side: [Seconds; 2],
    pub far_side_at_signals: [Seconds; 2],
    /// Entering one.
    pub roundabout: Seconds,
    /// From one carriageway into the other, where they join.
    pub between_carriageways: Seconds,
    /// Turning round at a junction, at a dead end, and where there is room made for it.
    pub u_turn: Seconds,
    pub dead_end: Seconds,
    pub turning_circle: Seconds,
    #[serde(default)]
    pub no_u_turn: AnyOf,
}
