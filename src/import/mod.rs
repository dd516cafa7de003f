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
mod osm;
mod places;
mod record;
mod restrictions;
mod source;
mod table;
mod text;
mod traffic;
mod wkt;

use std::path::{Path, PathBuf};

pub use self::changes::ChangeTable;
use self::format::Format;
pub use self::geojson::read_areas;
pub use self::osm::{Profile, Tag};
pub use self::places::{PlaceFile, PlacesRead};
// The command reads its own tables with these.
#[doc(hidden)]
pub use self::table::{Column, PlaceColumns, Row, Table};
pub use self::table::{DecimalMark, TableOptions};
pub use self::traffic::{TrafficTable, TrafficUnit};
use crate::build::{BuildOptions, BuildReport, Loader};
use crate::error::{Diagnostic, Error, Result, Term};
use crate::graph::Coordinates;

/// The files from which a database is built. Their formats are recognised by content, and an
/// option that the format cannot honour is refused.
///
/// ```
/// use wayfile::{BuildOptions, Database, Import};
/// # let folder = tempfile::tempdir()?;
/// # let [edges, path] = ["edges.csv", "town.way"].map(|name| folder.path().join(name));
/// std::fs::write(&edges, "id,source,target,cost\n1,a,b,2.5\n2,b,c,4\n")?;
/// Import::new(&edges).build(&path, &BuildOptions::new())?;
/// assert_eq!(Database::open(&path)?.query().cost("a", "c")?, Some("6.5".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Import {
    network: PathBuf,
    profile: Option<Profile>,
    nodes: Option<PathBuf>,
    metrics: Vec<(String, PathBuf)>,
    restrictions: Option<PathBuf>,
    coordinates: Option<Coordinates>,
    tables: TableOptions,
}

impl Import {
    /// The file that holds the roads, or the folder of a GMNS network.
    pub fn new(network: impl Into<PathBuf>) -> Self {
        Self {
            network: network.into(),
            profile: None,
            nodes: None,
            metrics: Vec::new(),
            restrictions: None,
            coordinates: None,
            tables: TableOptions::new(),
        }
    }

    /// Who travels. On OpenStreetMap's ways the default is a car; a GMNS network keeps every link.
    pub fn profile(mut self, profile: Profile) -> Self {
        self.profile = Some(profile);
        self
    }

    /// The file that holds the nodes' positions.
    pub fn nodes(mut self, file: impl Into<PathBuf>) -> Self {
        self.nodes = Some(file.into());
        self
    }

    /// A further metric, from a file with the same edges and other costs. DIMACS arcs must come
    /// in the same order; a table's rows are matched by id.
    pub fn metric(mut self, name: impl Into<String>, file: impl Into<PathBuf>) -> Self {
        self.metrics.push((name.into(), file.into()));
        self
    }

    /// A table whose column `path` lists forbidden sequences of edge ids.
    pub fn restrictions(mut self, file: impl Into<PathBuf>) -> Self {
        self.restrictions = Some(file.into());
        self
    }

    /// What the positions in a table, GraphML or GeoJSON mean, whatever they look like.
    pub fn coordinates(mut self, coordinates: Coordinates) -> Self {
        self.coordinates = Some(coordinates);
        self
    }

    /// How the tables are read. The columns `node`, `lon`, `lat`, `x` and `y` are the node
    /// table's, `path` is the restrictions', and all others are the edge table's.
    pub fn tables(mut self, options: TableOptions) -> Self {
        self.tables = options;
        self
    }

    /// Reads the files and writes a database at `output`.
    pub fn build(&self, output: impl AsRef<Path>, options: &BuildOptions) -> Result<BuildReport> {
        let metrics = self.metrics.iter().map(|metric| &metric.1);
        let inputs = [&self.network].into_iter().chain(&self.nodes).chain(metrics);
        inputs.clone().try_for_each(|path| source::check_rereadable(path))?;
        if let Ok(target) = output.as_ref().canonicalize()
            && let Some(input) = inputs
                .chain(&self.restrictions)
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
            Format::OsmPbf => osm::read_pbf(self, loader),
            Format::OsmXml => osm::read_xml(self, loader),
        }?;
        let options = self.tables.restricted(&restrictions::COLUMNS, true);
        self.restrictions
            .iter()
            .try_for_each(|path| restrictions::read(path, &options, self.profile.is_some(), loader))
    }

    fn check_options(&self, format: Format) -> Result<()> {
        use Format::{Dimacs, GeoJson, GraphMl, OsmPbf, OsmXml, Table};
        let has_restrictions = self.restrictions.is_some();
        let mut tables = self.tables.clone();
        if has_restrictions {
            tables = tables.restricted(&restrictions::COLUMNS, false);
        } else if tables.heading("path").is_some() {
            let cause =
                Diagnostic::of_option("columns", "names \"path\", a column of the restrictions");
            return Err(Error::unsupported(cause)
                .advise("give them with {}", [Term::Option("restrictions")]));
        }
        let options: &[(&'static str, bool, &[Format])] = &[
            ("profile", self.profile.is_some(), &[OsmPbf, OsmXml, Table]),
            ("nodes", self.nodes.is_some(), &[Dimacs, Table]),
            ("metrics", !self.metrics.is_empty(), &[Dimacs, Table]),
            ("restrictions", has_restrictions, &[Dimacs, Table, GraphMl, GeoJson]),
            ("coordinates", self.coordinates.is_some(), &[Table, GraphMl, GeoJson]),
            ("columns", !tables.columns.is_empty(), &[Table]),
            ("decimal", tables.decimal_mark.is_some(), &[Table]),
            (
                "encoding",
                tables.encoding.is_some() && !has_restrictions,
                &[Table, GraphMl, GeoJson],
            ),
        ];
        match options.iter().find(|(_, given, formats)| *given && !formats.contains(&format)) {
            Some((option, ..)) => Err(source::inapplicable(option, format.name(), &self.network)),
            None => Ok(()),
        }
    }
}
