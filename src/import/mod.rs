//! Readers for input files: an [`Import`] builds a database from them, and the others read changes,
//! traffic, places and areas (cargo feature `import`).

mod changes;
mod coordinates;
mod dimacs;
mod direction;
mod edges;
mod format;
mod geojson;
mod graphml;
mod inputs;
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
mod wkt;

use std::path::Path;

pub use self::changes::ChangeTable;
use self::format::Format;
pub use self::geojson::read_areas;
pub use self::inputs::Import;
pub use self::osm::Tag;
pub use self::place_sink::PlacesRead;
pub use self::places::PlaceFile;
pub use self::profile::{DrivingSide, Profile};
// The command reads its own tables with these.
#[doc(hidden)]
pub use self::table::{Column, PlaceColumns, Row, Table};
pub use self::table::{DecimalMark, TableOptions};
pub use self::traffic::{TrafficTable, TrafficUnit};
use crate::build::{BuildOptions, BuildReport, Loader};
use crate::error::{Diagnostic, Error, Result, Term};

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
        crate::parallel::with_threads(loader.threads(), || self.read(format, &mut loader))?;
        loader.finish()
    }

    fn read(&self, format: Format, loader: &mut Loader) -> Result<()> {
        match format {
            Format::Dimacs => dimacs::read(self, loader),
            Format::Table => edges::read(self, loader),
            Format::GraphMl => graphml::read(self, loader),
            Format::GeoJson => geojson::read(self, loader),
            Format::OsmPbf | Format::OsmXml => osm::read(self, format, loader),
        }?;
        if let Some(path) = &self.turn_costs {
            let is_osm = matches!(format, Format::OsmPbf | Format::OsmXml);
            let options = self.tables.only_columns(&turn_costs::COLUMNS);
            turn_costs::read(path, &options, is_osm || self.profile.is_some(), is_osm, loader)?;
        }
        let options = self.tables.only_columns(&restrictions::COLUMNS);
        self.restrictions
            .iter()
            .try_for_each(|path| restrictions::read(path, &options, self.profile.is_some(), loader))
    }

    fn check_options(&self, format: Format) -> Result<()> {
        use Format::{Dimacs, GeoJson, GraphMl, OsmPbf, OsmXml, Table};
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
        let options: &[(&'static str, bool, &[Format])] = &[
            ("profile", self.profile.is_some(), &[OsmPbf, OsmXml, Table]),
            ("driving_side", self.driving_side.is_some(), &[OsmPbf, OsmXml]),
            ("nodes", self.nodes.is_some(), &[Dimacs, Table]),
            ("metrics", !self.metrics.is_empty(), &[Dimacs, Table]),
            ("restrictions", has_restrictions, &[Dimacs, Table, GraphMl, GeoJson]),
            ("coordinates", self.coordinates.is_some(), &[Table, GraphMl, GeoJson]),
            ("columns", !tables.columns.is_empty(), &[Table]),
            ("decimal", tables.decimal_mark.is_some() && !has_turn_costs, &[Table]),
            (
                "encoding",
                tables.encoding.is_some() && !has_restrictions && !has_turn_costs,
                &[Table, GraphMl, GeoJson],
            ),
        ];
        match options.iter().find(|(_, given, formats)| *given && !formats.contains(&format)) {
            Some((option, ..)) => Err(source::inapplicable(option, format.name(), &self.network)),
            None => Ok(()),
        }
    }
}
