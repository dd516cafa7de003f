//! What a format gives the table reader: headings, and then rows of cells.

use super::split::Cells;
use crate::error::{Diagnostic, Result};
use crate::import::coordinates::Stated;
use crate::import::geometry::{Fault, Geometry};

/// One row as its file has it.
#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    pub cells: Cells,
    /// The geometries that came as such and not as text, each with its column.
    pub geometries: Vec<(usize, Geometry)>,
    /// In a binary file, its number from 1.
    pub line: u64,
    /// Why the row as a whole cannot be trusted.
    pub fault: Option<Diagnostic>,
}

impl Record {
    /// Makes it a row of so many empty cells.
    pub fn begin(&mut self, width: usize, line: u64) {
        self.cells.reset(width);
        self.geometries.clear();
        (self.line, self.fault) = (line, None);
    }

    /// A binary value is a geometry if it can be, and else text if it can be.
    #[cfg(any(feature = "geopackage", feature = "parquet"))]
    pub fn set_bytes(&mut self, column: usize, bytes: &[u8], is_geometry: bool) {
        match Geometry::from_binary(bytes) {
            Err(_) if !is_geometry => {
                self.cells.set(column, str::from_utf8(bytes).unwrap_or("(binary)"))
            }
            geometry => self.set_geometry(column, geometry),
        }
    }

    pub fn set_geometry(&mut self, column: usize, geometry: Result<Geometry, Fault>) {
        match geometry {
            Ok(geometry) => {
                self.cells.set(column, geometry.to_cell());
                self.geometries.push((column, geometry));
            }
            Err(fault) => self.fault = Some(format!("the geometry {fault}").into()),
        }
    }
}

/// What a file says before its rows.
#[derive(Default)]
pub(super) struct Head {
    pub header: Vec<String>,
    /// The column of the features' own geometry.
    pub geometry: Option<usize>,
    pub stated: Stated,
    pub notes: Vec<Diagnostic>,
}

/// The rows of a file that is not delimited text. Numbers are spelled as Rust parses them, a
/// missing value is an empty cell, and a list or a record is JSON.
pub(super) trait Rows: Send {
    /// Gives `false` at the end.
    fn read(&mut self, record: &mut Record) -> Result<bool>;

    /// The same rows from the first.
    fn reopen(&self) -> Result<Box<dyn Rows>>;

    /// Says, before the first row, that only these columns will be looked at.
    fn select(&mut self, _columns: &[usize]) -> Result<()> {
        Ok(())
    }
}

pub(super) struct Opened {
    pub head: Head,
    pub rows: Box<dyn Rows>,
}

/// The longest row of a binary file.
#[cfg(any(feature = "geopackage", feature = "parquet", feature = "shapefile"))]
pub(super) const MAX_FEATURE_BYTES: usize = 16 << 20;

#[cfg(any(feature = "geopackage", feature = "parquet", feature = "shapefile"))]
pub(super) fn feature_too_long() -> crate::error::Error {
    crate::error::Error::limit("the feature is longer than 16 MiB")
}

/// What a table is read for, by which one of a file's layers is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::import) enum Subject {
    #[default]
    Any,
    Roads,
    Nodes,
    Places,
    Areas,
}
