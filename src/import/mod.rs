//! Readers for input files: an [`Import`] builds a database from them, and the others read changes,
//! traffic, places and areas (cargo feature `import`).

mod areas;
mod changes;
mod coordinates;
mod dimacs;
mod direction;
mod edges;
mod format;
mod geometry;
mod inputs;
mod json;
mod lines;
mod osm;
mod place_sink;
mod places;
mod profile;
mod record;
mod restrictions;
mod source;
mod table;
mod text;
mod traffic;
mod turn_columns;
mod turn_costs;

use std::path::Path;

pub use self::areas::{AreaFile, AreasRead, read_areas};
pub use self::changes::ChangeTable;
pub use self::coordinates::Conversion;
use self::edges::Topology;
use self::format::Format;
pub use self::inputs::Import;
pub use self::osm::{ProfileRules, Tag};
pub use self::place_sink::PlacesRead;
pub use self::places::PlaceFile;
pub use self::profile::{DrivingSide, Profile};
// The command reads its own tables with these.
#[doc(hidden)]
pub use self::table::{Column, PlaceColumns, Row, RowTimes, Table, TimeColumn, TripColumns};
pub use self::table::{DecimalMark, TableOptions};
pub use self::traffic::{TrafficTable, TrafficUnit};
use crate::build::{BuildOptions, BuildReport, Loader};
use crate::error::{Diagnostic, Error, Result, Severity, Term};

impl Import {
    /// Reads the files and writes a database at `output`.
    pub fn build(&self, output: impl AsRef<Path>, options: &BuildOptions) -> Result<BuildReport> {
        let metrics = self.metrics.iter().map(|metric| &metric.1);
        let inputs = [&self.network].into_iter().chain(&self.nodes).chain(metrics);
        inputs.clone().try_for_each(|path| source::check_rereadable(path))?;
        if let Ok(target) = output.as_ref().canonicalize()
            && let Some(input) = inputs
                .chain(&self.restrictions)
                .chain(&self.turn_costs)
                .find(|input| input.canonicalize().is_ok_and(|input| input == target))
        {
            let cause = "the database would overwrite this input; choose another name for it";
            return Err(Error::input(cause).in_file(input));
        }
        let format = Format::of(&self.network)?;
        self.check_options(format)?;
        let mut loader = Loader::new(output.as_ref(), options)?;
        let topology =
            crate::parallel::with_threads(loader.threads(), || self.read(format, &mut loader))?;
        let mut report = loader.finish()?;
        if topology == Topology::ByPoints && report.pieces.count > 1 && self.join_within.is_none() {
            let note = Diagnostic::from("Lines are joined only where they share a point").advise(
                "{} also joins near misses and T-junctions.",
                [Term::Setting("join_within", "0.5".into())],
            );
            report.notes.push(note.to_string());
            report.diagnostics.push(note.with_severity(Severity::Info));
        }
        Ok(report)
    }

    fn read(&self, format: Format, loader: &mut Loader) -> Result<Topology> {
        let (mut topology, mut is_osm) = (Topology::Named, format.is_osm());
        match format {
            Format::Dimacs => dimacs::read(self, loader)?,
            _ if is_osm => osm::read(self, format, loader)?,
            _ => {
                let table = edges::open(self, loader)?;
                is_osm = osm::is_overture(&table);
                self.check_options_for_rows(format, is_osm)?;
                match is_osm {
                    true => osm::read_overture(table, self, loader)?,
                    false => topology = edges::read(table, self, loader)?,
                }
            }
        }
        if let Some(path) = &self.turn_costs {
            let options = self.tables.for_table(&turn_costs::COLUMNS);
            turn_costs::read(path, &options, is_osm || self.profile.is_some(), is_osm, loader)?;
        }
        if let Some(path) = &self.restrictions {
            let options = self.tables.for_table(&restrictions::COLUMNS);
            restrictions::read(path, &options, self.profile.is_some(), loader)?;
        }
        Ok(topology)
    }

    fn check_options(&self, format: Format) -> Result<()> {
        if self.join_within.is_some_and(|within| !(within.is_finite() && within > 0.0)) {
            return Err(Error::input(Diagnostic::of_option(
                "join_within",
                "must be a distance above zero",
            )));
        }
        if self.free_turns && self.turn_costs.is_some() {
            let cause =
                Diagnostic::of_option("turn_costs", "cannot go with a build without turn costs");
            return Err(Error::unsupported(cause));
        }
        let has_restrictions = self.restrictions.is_some();
        let mut tables = self.tables.clone();
        if has_restrictions {
            tables = tables.without_columns(&restrictions::COLUMNS);
        } else if tables.heading("path").is_some() {
            let cause =
                Diagnostic::of_option("columns", "names \"path\", a column of the restrictions");
            return Err(Error::unsupported(cause)
                .advise("give them with {}", [Term::Option("restrictions")]));
        }
        let has_turn_costs = self.turn_costs.is_some();
        if has_turn_costs {
            tables = tables.without_columns(&turn_costs::COLUMNS);
        } else if let Some(name) =
            turn_costs::COLUMNS.iter().find(|it| tables.heading(it).is_some())
        {
            let cause = format!("names {name:?}, a column of the turn costs");
            return Err(Error::unsupported(Diagnostic::of_option("columns", cause))
                .advise("give them with {}", [Term::Option("turn_costs")]));
        }
        let (is_osm, is_dimacs) = (format.is_osm(), format == Format::Dimacs);
        let (has_rows, is_text) = (!is_osm && !is_dimacs, format == Format::Table);
        let has_tables =
            has_restrictions || has_turn_costs || self.nodes.is_some() || !self.metrics.is_empty();
        let has_text = is_text || (has_tables && !is_dimacs);
        let has_encoding = matches!(format, Format::GeoJson | Format::GraphMl | Format::Shapefile);
        // Each option, whether it is given, and whether it applies.
        let options = [
            ("profile", self.profile.is_some(), !is_dimacs),
            ("profile", self.profile_rules.is_some(), !is_dimacs),
            ("vehicle", self.vehicle.is_some(), !is_dimacs),
            ("driving_side", self.driving_side.is_some(), !is_dimacs),
            ("nodes", self.nodes.is_some(), !is_osm && format != Format::GraphMl),
            ("metrics", !self.metrics.is_empty(), !is_osm && format != Format::GraphMl),
            ("restrictions", has_restrictions, !is_osm),
            ("coordinates", self.coordinates.is_some(), has_rows),
            ("crs", tables.crs.is_some(), has_rows),
            ("layer", tables.layer.is_some(), format == Format::GeoPackage),
            ("join_within", self.join_within.is_some(), has_rows),
            ("columns", !tables.columns.is_empty(), has_rows),
            ("decimal", tables.decimal_mark.is_some(), has_text || has_turn_costs),
            (
                "encoding",
                tables.encoding.is_some(),
                has_text || has_encoding || has_restrictions || has_turn_costs,
            ),
        ];
        self.refuse_inapplicable(&options, format.name())
    }

    /// Whether a table is Overture's shows only in its header.
    fn check_options_for_rows(&self, format: Format, is_overture: bool) -> Result<()> {
        let options = [
            ("profile", self.profile_rules.is_some(), is_overture),
            ("vehicle", self.vehicle.is_some(), is_overture),
            ("driving_side", self.driving_side.is_some(), is_overture),
            ("nodes", self.nodes.is_some(), !is_overture),
            ("metrics", !self.metrics.is_empty(), !is_overture),
            ("restrictions", self.restrictions.is_some(), !is_overture),
            ("coordinates", self.coordinates.is_some(), !is_overture),
            ("join_within", self.join_within.is_some(), !is_overture),
        ];
        self.refuse_inapplicable(
            &options,
            if is_overture { "Overture's segments" } else { format.name() },
        )
    }

    fn refuse_inapplicable(
        &self,
        options: &[(&'static str, bool, bool)],
        input: &str,
    ) -> Result<()> {
        match options.iter().find(|(_, given, applies)| *given && !applies) {
            Some((option, ..)) => Err(source::inapplicable(option, input, &self.network)),
            None => Ok(()),
        }
    }
}
