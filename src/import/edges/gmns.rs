//! What the General Modeling Network Specification adds to an edge table.

use std::path::{Path, PathBuf};

use crate::build::Loader;
use crate::error::{Diagnostic, Error, Result, Term};
use crate::graph::{Coordinates, Cost};
use crate::import::source::inapplicable;
use crate::import::table::{Column, Row, Table, TableOptions};
use crate::import::{Profile, coordinates};

/// Units of length, with their size in metres.
const LENGTHS: [(&str, f64); 4] = [
    ("m meter meters metre metres", 1.0),
    ("km kilometer kilometers kilometre kilometres", 1000.0),
    ("ft foot feet", 0.3048),
    ("mi mile miles", 1609.344),
];

/// Units of speed, with their size in metres a second.
const SPEEDS: [(&str, f64); 3] =
    [("kph kmh km/h kmph", 1.0 / 3.6), ("mph mi/h", 0.44704), ("m/s mps", 1.0)];

pub(super) fn is_link_table(table: &Table) -> bool {
    table.has_heading("link_id") && table.has_heading("to_node_id")
}

/// The table called `name` in a folder, in any letter case, compressed or not.
pub(super) fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let files = std::fs::read_dir(folder.join(".")).ok()?.flatten().map(|entry| entry.file_name());
    let is_table =
        |file: &str| matches!(file.strip_prefix(name), Some(".csv" | ".csv.gz" | ".csv.bz2"));
    files
        .filter(|file| is_table(&file.to_string_lossy().to_lowercase()))
        .min()
        .map(|file| folder.join(file))
}

/// The link table of a folder.
pub(super) fn links_in(folder: &Path) -> Result<PathBuf> {
    let cause =
        "a folder is read as a GMNS network, but this one has no link.csv; name the network's file";
    find(folder, "link").ok_or_else(|| Error::not_found(cause).in_file(folder))
}

/// What `config.csv` says.
#[derive(Default)]
pub(super) struct Config {
    /// The unit of `length`: its short name, and its size in metres.
    pub length: Option<(&'static str, f64)>,
    speed: Option<f64>,
    pub coordinates: Option<Coordinates>,
}

impl Config {
    pub fn read(folder: &Path, options: &TableOptions) -> Result<Self> {
        let Some(path) = find(folder, "config") else { return Ok(Self::default()) };
        let (mut table, mut row) = (Table::open(path, options)?, Row::new());
        let [length, speed, crs] = ["long_length", "speed", "crs"].map(|name| table.column(name));
        table.read(&mut row)?;
        let value = |column: Option<Column>| {
            column.map_or(Ok(""), |column| row.text(column)).map(str::to_lowercase)
        };
        let unit = |units: &[(&'static str, f64)], value: String| {
            let (names, size) =
                units.iter().find(|unit| unit.0.split(' ').any(|name| name == value))?;
            Some((names.split(' ').next()?, *size))
        };
        let (length, speed) =
            (unit(&LENGTHS, value(length?)?), unit(&SPEEDS, value(speed?)?).map(|unit| unit.1));
        Ok(Self { length, speed, coordinates: coordinates::from_crs(&value(crs?)?) })
    }
}

/// The links or movements that a profile may use.
pub(super) struct Uses {
    column: Column,
    names: &'static [&'static str],
}

impl Uses {
    pub fn find(
        links: &mut Table,
        profile: Option<Profile>,
        loader: &mut Loader,
    ) -> Result<Option<Self>> {
        let uses = Self::of(links, profile)?;
        if profile.is_some() && uses.is_none() {
            let table = "a table without the column allowed_uses";
            return Err(inapplicable("profile", table, links.path()));
        }
        if profile.is_none()
            && !links.is_given("allowed_uses")
            && links.column("allowed_uses")?.is_some()
        {
            let note = Diagnostic::from("Every link is kept whatever its allowed_uses");
            let advice = "{} keeps those of one kind of traveller.";
            loader.note(note.advise(advice, [Term::Option("profile")]));
        }
        Ok(uses)
    }

    /// `None` without a profile, or if the table does not say who may use its rows.
    pub fn of(table: &mut Table, profile: Option<Profile>) -> Result<Option<Self>> {
        let names: &[&str] = match profile {
            Some(Profile::Car) => &["all", "auto", "car", "sov"],
            Some(Profile::Bike) => &["all", "bike"],
            Some(Profile::Foot) => &["all", "walk"],
            None => return Ok(None),
        };
        Ok(table.column("allowed_uses")?.map(|column| Self { column, names }))
    }

    pub fn allow(&self, row: &Row) -> Result<bool> {
        let cell = row.text(self.column)?;
        let is_named = |word: &str| self.names.iter().any(|name| name.eq_ignore_ascii_case(word));
        Ok(cell.is_empty() || cell.split([',', ';', ' ', '|']).any(is_named))
    }
}

/// Travel times from `length` and `free_speed`.
pub(super) struct Times {
    speed: Column,
    /// The seconds for one unit of length at one unit of speed.
    scale: f64,
}

impl Times {
    /// There are times if the units are known and every link has a speed.
    pub fn find(config: &Config, mut links: Table, loader: &mut Loader) -> Result<Option<Self>> {
        let Some(speed) = links.column("free_speed")? else { return Ok(None) };
        let (Some((_, metres)), Some(metres_a_second)) = (config.length, config.speed) else {
            loader.note(
                "There is no metric time, as no config.csv gives the units long_length and speed.",
            );
            return Ok(None);
        };
        let mut row = Row::new();
        while links.read(&mut row)? {
            if row.text(speed)?.is_empty() || row.number(speed)? <= 0.0 {
                loader.note(format!(
                    "There is no metric time, as the link on line {} has no free_speed.",
                    row.line()
                ));
                return Ok(None);
            }
        }
        Ok(Some(Self { speed, scale: metres / metres_a_second }))
    }

    /// To the millisecond.
    pub fn seconds(&self, row: &Row, length: Option<Cost>) -> Result<Option<Cost>> {
        let speed = row.number(self.speed)?;
        let seconds = |length: Cost| {
            Cost::from_f64((length.as_f64() * self.scale / speed * 1e3).round() / 1e3)
        };
        length.map(seconds).transpose().map_err(|error| row.blame(error))
    }
}
