//! What the General Modeling Network Specification adds to an edge table.

use std::path::{Path, PathBuf};

use crate::build::Loader;
use crate::crs::Crs;
use crate::error::{Diagnostic, Error, Result, Term};
use crate::graph::{Dimension, Quantity, Unit};
use crate::import::coordinates::Stated;
use crate::import::source::inapplicable;
use crate::import::table::{Column, Row, Table};
use crate::import::{Import, Profile};

/// The tables that could change a route and are not read, by what they say.
const UNREAD: [(&str, &str); 3] = [
    (
        "link_tod segment_tod lane_tod segment_lane_tod movement_tod",
        "what changes with the time of day",
    ),
    ("lane segment segment_lane", "what holds for one lane or one stretch of a link"),
    (
        "signal_controller signal_timing_plan signal_timing_phase signal_phase_mvmt",
        "the timing of signals",
    ),
];

/// The most groups of uses.
const MAX_GROUPS: usize = 1000;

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
    let cause = match folder.extension().is_some_and(|it| it == "gdb") {
        true => {
            "the folder is a file geodatabase; convert it to a GeoPackage, with ogr2ogr for example"
        }
        false => {
            "a folder is read as a GMNS network, but this one has no link.csv; name the network's file"
        }
    };
    find(folder, "link").ok_or_else(|| Error::not_found(cause).in_file(folder))
}

pub(super) fn note_unread_tables(folder: &Path, loader: &mut Loader) {
    for (names, what) in UNREAD {
        let found = names.split(' ').filter(|name| find(folder, name).is_some());
        let found: Vec<String> = found.map(|name| format!("{name}.csv")).collect();
        if !found.is_empty() {
            loader.note(format!("Routes take no account of {what}, in {}.", found.join(", ")));
        }
    }
}

/// What `config.csv` says.
#[derive(Default)]
pub(super) struct Config {
    /// Those of `length` and of `free_speed`.
    units: Vec<Unit>,
    pub stated: Stated,
}

impl Config {
    pub fn read(folder: &Path, import: &Import, loader: &mut Loader) -> Result<Self> {
        let Some(path) = find(folder, "config") else { return Ok(Self::default()) };
        let (mut table, mut row) = (Table::open(path, &import.tables.for_table(&[]))?, Row::new());
        let [length, speed, crs] = ["long_length", "speed", "crs"].map(|name| table.column(name));
        table.read(&mut row)?;
        let mut config = Self::default();
        for (column, dimension) in [(length?, Dimension::Length), (speed?, Dimension::Speed)] {
            if let Some((column, name)) = column.zip(row.optional(column)?) {
                let unit = Unit::named(name).filter(|unit| unit.dimension == dimension);
                let cause = row.wrong(column, "is no unit that is known, so it is not used.");
                unit.is_none().then(|| table.note(Diagnostic::warning(cause.to_string())));
                config.units.extend(unit);
            }
        }
        config.stated =
            row.optional(crs?)?.map_or(Stated::Nothing, |name| Stated::Crs(Crs::named(name)));
        table.report(loader);
        Ok(config)
    }

    /// The unit of a column whose heading names none.
    pub fn unit_of(&self, quantity: Quantity) -> Option<Unit> {
        self.units.iter().copied().find(|unit| quantity == Quantity::Of(unit.dimension))
    }
}

/// The links or movements that a profile may use.
pub(super) struct Uses {
    column: Column,
    /// In lower case. For AequilibraE's `modes` they are letters.
    names: Vec<String>,
    are_letters: bool,
}

fn uses(cell: &str) -> impl Iterator<Item = String> {
    cell.split([',', ';', ' ', '|']).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

impl Uses {
    pub fn find(links: &mut Table, import: &Import, loader: &mut Loader) -> Result<Option<Self>> {
        let uses = Self::of(links, import, loader)?;
        if import.profile.is_some() && uses.is_none() {
            let table = "a table without the column allowed_uses";
            return Err(inapplicable("profile", table, links.path()));
        }
        let own = ["allowed_uses", "allowed_us", "modes"]
            .into_iter()
            .find(|name| links.has_heading(name));
        if let Some(name) = own.filter(|_| import.profile.is_none()) {
            let note = Diagnostic::from(format!("Every link is kept whatever its {name}"));
            let advice = "{} keeps those of one kind of traveller.";
            links.note(note.advise(advice, [Term::Option("profile")]));
            links.pass_over(&[name]);
        }
        Ok(uses)
    }

    /// `None` without a profile, or if the table does not say who may use its rows.
    pub fn of(table: &mut Table, import: &Import, loader: &mut Loader) -> Result<Option<Self>> {
        let (names, letter) = match import.profile {
            Some(Profile::Car) => ("all auto car sov drive", "c"),
            Some(Profile::Truck) => ("all auto truck drive", "c"),
            Some(Profile::Bike) => ("all bike bicycle", "b"),
            Some(Profile::Foot) => ("all walk ped pedestrian foot", "w"),
            None => return Ok(None),
        };
        let Some(column) = table.column("allowed_uses")? else {
            let modes = table.attribute("modes")?;
            return Ok(modes.map(|column| Self {
                column,
                names: vec![letter.into()],
                are_letters: true,
            }));
        };
        let mut found = Self { column, names: uses(names).collect(), are_letters: false };
        if let Some(path) = find(table.path().parent().unwrap_or(Path::new("")), "use_group") {
            found.add_groups(Table::open(path, &import.tables.for_table(&[]))?, loader)?;
        }
        Ok(Some(found))
    }

    /// Adds the groups that hold one of the names, or such a group.
    fn add_groups(&mut self, mut table: Table, loader: &mut Loader) -> Result<()> {
        let ([name, members], mut row) =
            ([table.require("use_group")?, table.require("uses")?], Row::new());
        let mut groups = Vec::<(String, Vec<String>)>::new();
        while table.read(&mut row)? {
            if groups.len() == MAX_GROUPS {
                return Err(row.blame(Error::limit("there are more than 1,000 groups of uses")));
            }
            groups.push((
                row.text(name)?.to_lowercase(),
                uses(row.text(members)?).take(MAX_GROUPS).collect(),
            ));
        }
        let mut next = 0;
        while let Some(name) = self.names.get(next).cloned() {
            self.names.extend(
                groups.extract_if(.., |group| group.1.contains(&name)).map(|group| group.0),
            );
            next += 1;
        }
        table.report(loader);
        Ok(())
    }

    pub fn allow(&self, row: &Row) -> Result<bool> {
        Ok(row.value(self.column)?.is_none_or(|cell| match self.are_letters {
            true => cell.contains(&self.names[0]),
            false => uses(cell).any(|name| self.names.contains(&name)),
        }))
    }
}
