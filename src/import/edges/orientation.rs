//! Finds the lines that are drawn from target to source, as some are in real tables.

use super::columns::LineColumns;
use crate::build::Loader;
use crate::bytes::Cursor;
use crate::error::Result;
use crate::graph::{Coordinates, Id, Point};
use crate::import::table::{Column, Row, Table};
use crate::scratch::{Sorted, Sorter};

/// Sorts a node's position before the lines that leave it.
const NODE: i64 = 0;

/// Joins the nodes' positions to the ends of the lines, on disk.
pub(super) struct Orientation(Sorter);

impl Orientation {
    pub fn new(loader: &Loader) -> Self {
        Self(Sorter::new(loader.scratch(), loader.importer_memory() / 2))
    }

    pub fn add_node(&mut self, id: &Id, point: Point) -> Result<()> {
        self.0.push((id.key(), NODE), [point.x, point.y].map(f64::to_le_bytes).as_flattened())
    }

    /// The rows whose line ends nearer to their source than it starts.
    pub fn finish(
        mut self,
        mut edges: Table,
        source: Column,
        columns: &LineColumns,
        loader: &Loader,
    ) -> Result<Backwards> {
        let (mut row, mut line) = (Row::new(), Vec::new());
        while edges.read(&mut row)? {
            // A row that is no edge is left out or refused when it is added.
            let Ok(source) = row.id(source) else { continue };
            if columns.unbroken(&row, &*columns.read(&row)?, &mut line).is_err() {
                continue;
            }
            // A single bend is the same from both sides.
            if let [first, _, _, .., last] = line[..] {
                let ends = [first.x, first.y, last.x, last.y].map(f64::to_le_bytes);
                self.0.push((source.key(), row.line() as i64), ends.as_flattened())?;
            }
        }
        let (mut sorted, mut node) = (self.0.finish()?, None);
        let mut rows = Sorter::new(loader.scratch(), loader.importer_memory() / 8);
        while let Some(((key, line), record)) = sorted.peek() {
            let mut cursor = Cursor(record);
            let first = Point::new(cursor.f64()?, cursor.f64()?);
            match node {
                _ if line == NODE => node = Some((key, first)),
                Some((same, position)) if same == key => {
                    // Degrees serve as well as metres to tell which end is on the node.
                    let gap = |end| Coordinates::Planar.distance(position, end);
                    if gap(Point::new(cursor.f64()?, cursor.f64()?)) < gap(first) / 2.0 {
                        rows.push((line, 0), &[])?;
                    }
                }
                _ => {}
            }
            sorted.advance()?;
        }
        rows.finish().map(Backwards)
    }
}

/// The rows whose lines are to be reversed, in order.
pub(super) struct Backwards(Sorted);

impl Backwards {
    /// Rows must come in order, but some may be left out.
    pub fn correct(&mut self, row: &Row, line: &mut [Point]) -> Result<()> {
        while let Some(((next, _), _)) = self.0.peek()
            && next <= row.line() as i64
        {
            if next == row.line() as i64 {
                line.reverse();
            }
            self.0.advance()?;
        }
        Ok(())
    }
}
