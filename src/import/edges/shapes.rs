//! GMNS's table of geometries, joined to the links on disk.

use std::path::Path;

use crate::build::Loader;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::Point;
use crate::import::table::{Column, Row, Table, TableOptions};
use crate::scratch::{Sorted, Sorter};

/// Sorts a geometry before the links that name it.
const GEOMETRY: i64 = 0;

/// The links' lines, in the order of their rows.
pub(super) struct Shapes {
    lines: Sorted,
    key: Column,
}

impl Shapes {
    /// `key` is the links' column `geometry_id`.
    pub fn join(
        path: &Path,
        options: &TableOptions,
        mut links: Table,
        key: Column,
        loader: &mut Loader,
    ) -> Result<Self> {
        let mut table = Table::start(path, options, &[], loader.reporter())?;
        let (id, geometry) = (table.require("geometry_id")?, table.require_geometry()?);
        let mut sorter = Sorter::new(loader.scratch(), loader.importer_memory() / 4);
        let (mut row, mut line, mut record) = (Row::new(), Vec::new(), Vec::new());
        while table.read(&mut row)? {
            row.geometry(geometry)?
                .unbroken_line(&mut line)
                .ok_or_else(|| row.wrong(geometry, "is not one unbroken line"))?;
            record.clear();
            line.iter()
                .flat_map(|point| [point.x, point.y])
                .for_each(|value| record.put_f64(value));
            sorter.push((row.id(id)?.key(), GEOMETRY), &record)?;
        }
        table.report(loader);
        while links.read(&mut row)? {
            if !row.is_missing(key)? {
                sorter.push((row.id(key)?.key(), row.line() as i64), &[])?;
            }
        }
        let (mut sorted, mut current) = (sorter.finish()?, None);
        let mut lines = Sorter::new(loader.scratch(), loader.importer_memory() / 8);
        while let Some(((id, line), points)) = sorted.peek() {
            if line == GEOMETRY {
                (current, record) = (Some(id), points.to_vec());
            } else if current == Some(id) {
                lines.push((line, 0), &record)?;
            } else {
                let cause = format!("{} has no row for this geometry_id", path.display());
                return Err(Error::input(cause).at(links.path(), line as u64));
            }
            sorted.advance()?;
        }
        Ok(Self { lines: lines.finish()?, key })
    }

    /// Appends a row's points. Rows must come in order, but some may be left out.
    pub fn read(&mut self, row: &Row, line: &mut Vec<Point>) -> Result<()> {
        row.text(self.key)?;
        while let Some(((next, _), points)) =
            self.lines.peek().filter(|next| next.0.0 <= row.line() as i64)
        {
            let mut cursor = Cursor(points);
            while next == row.line() as i64 && !cursor.is_empty() {
                line.push(Point::new(cursor.f64()?, cursor.f64()?));
            }
            self.lines.advance()?;
        }
        Ok(())
    }
}
