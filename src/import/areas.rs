//! Files of polygons, as areas to avoid.

use std::path::{Path, PathBuf};

use super::table::{Axes, Row, Subject, Table, TableOptions};
use crate::error::{Diagnostic, Error, Result};
use crate::search::Area;

/// Every polygon in a file, with its positions as they stand. An [`AreaFile`] transforms them.
pub fn read_areas(path: impl AsRef<Path>) -> Result<Vec<Area>> {
    Ok(AreaFile::new(path.as_ref()).read()?.areas)
}

/// A file of polygons: any that holds features, or a table with a column `geometry`.
#[derive(Clone, Debug)]
#[must_use]
pub struct AreaFile {
    path: PathBuf,
    tables: TableOptions,
}

/// What an [`AreaFile`] held.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AreasRead {
    /// Every polygon.
    pub areas: Vec<Area>,
    /// What had to be guessed, and which columns were not read.
    pub diagnostics: Vec<Diagnostic>,
}

impl AreaFile {
    /// The file.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), tables: TableOptions::new() }
    }

    /// How it is read, and for which [network](TableOptions::network).
    pub fn tables(mut self, options: TableOptions) -> Self {
        self.tables = options;
        self
    }

    /// Reads it. Any geometry but a polygon is an error, since it cannot be avoided.
    pub fn read(&self) -> Result<AreasRead> {
        let mut table = Table::open(&self.path, &self.tables.clone().of(Subject::Areas))?;
        let (column, mut row, mut areas) = (table.require_geometry()?, Row::new(), Vec::new());
        table.convert_as_asked(Axes::Own)?;
        while table.read(&mut row)? {
            let geometry = row.geometry(column)?.into_owned();
            let other = match (&geometry.points[..], &geometry.lines[..], &geometry.polygons[..]) {
                ([], [], []) => "nothing",
                ([], [], _) => "",
                ([], ..) => "a LineString",
                _ => "a Point",
            };
            if !other.is_empty() {
                return Err(
                    row.error(format!("an area must be a Polygon or a MultiPolygon, not {other}"))
                );
            }
            for rings in geometry.polygons {
                areas.push(Area::new(rings).map_err(|error| row.blame(error))?);
            }
        }
        if areas.is_empty() {
            return Err(Error::input("the file holds no polygon").in_file(&self.path));
        }
        Ok(AreasRead { areas, diagnostics: table.diagnostics() })
    }
}
