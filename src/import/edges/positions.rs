//! The nodes' positions, where there is no table of them: the ends of the edges' lines.

use std::path::Path;

use crate::build::Loader;
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::{Coordinates, Id, Point};
use crate::scratch::Sorter;

/// The columns that belong to the node table, among those that the user names.
pub(super) const COLUMNS: [&str; 5] = ["node", "lon", "lat", "x", "y"];

/// The ends of all lines, by node. Lines that were joined within a tolerance do not quite meet.
pub(in crate::import) struct Ends {
    sorter: Sorter,
    record: Vec<u8>,
}

impl Ends {
    pub fn new(loader: &Loader) -> Self {
        Self {
            sorter: Sorter::new(loader.scratch(), loader.importer_memory() / 3),
            record: Vec::new(),
        }
    }

    pub fn push(&mut self, node: &Id, point: Point, line: u64) -> Result<()> {
        self.record.clear();
        self.record.put_f64(point.x);
        self.record.put_f64(point.y);
        self.record.put_slice(node.text().unwrap_or_default().as_bytes());
        self.sorter.push((node.key(), line as i64), &self.record)
    }

    /// Puts each node where the first line that names it ends.
    pub fn finish(self, file: &Path, coordinates: Coordinates, loader: &mut Loader) -> Result<()> {
        let mut sorted = self.sorter.finish()?;
        let (mut current, mut widest) = (None, (0.0, 0));
        while let Some(((key, line), record)) = sorted.peek() {
            let mut cursor = Cursor(record);
            let point = Point::new(cursor.f64()?, cursor.f64()?);
            match current {
                Some((same, first)) if same == key => {
                    let gap = coordinates.distance(first, point);
                    widest = if gap > widest.0 { (gap, line) } else { widest };
                }
                _ => {
                    current = Some((key, point));
                    let id = match cursor.text()? {
                        "" => Id::from(key),
                        text => Id::from(text),
                    };
                    loader.set_line(line as u64);
                    loader
                        .add_node(id, Some(point))
                        .map_err(|error| error.at(file, line as u64))?;
                }
            }
            sorted.advance()?;
        }
        let (gap, line) = widest;
        let (least, unit) =
            if coordinates == Coordinates::Geographic { (0.5, " m") } else { (1e-6, "") };
        if gap > least {
            loader.note(format!(
                "Edges that share a node end up to {gap:.3}{unit} apart (line {line}); each node lies where its first edge ends."
            ));
        }
        Ok(())
    }
}
