//! The nodes' positions: from a table of their own, or from the ends of the edges' lines.

use std::path::Path;

use super::orientation::Orientation;
use crate::build::Loader;
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::{Coordinates, Id, Point};
use crate::import::Import;
use crate::import::coordinates::{CoordinateDetector, read_as_planar};
use crate::import::table::{Column, Row, Table};
use crate::scratch::Sorter;

/// The columns that belong to the node table, among those that the user names.
pub(super) const COLUMNS: [&str; 5] = ["node", "lon", "lat", "x", "y"];

/// How many rows are looked at to tell degrees from planar units.
pub(super) const SAMPLED_ROWS: usize = 10_000;

struct Nodes {
    table: Table,
    id: Column,
    position: [Column; 2],
    in_degrees: bool,
}

impl Nodes {
    fn open(path: &Path, import: &Import, loader: &Loader) -> Result<Self> {
        let mut table =
            Table::start(path, &import.tables.only_columns(&COLUMNS), &[], loader.reporter())?;
        let id = table
            .first_column(&["node", "id", "osmid"])?
            .ok_or_else(|| table.missing("id", "node"))?;
        let given = table.is_given("x") || table.is_given("y");
        let in_degrees = !given && (table.column("lon")?.is_some() || table.column("x")?.is_none());
        let [x, y] = if in_degrees { ["lon", "lat"] } else { ["x", "y"] };
        Ok(Self { position: [table.require(x)?, table.require(y)?], table, id, in_degrees })
    }

    fn point(&self, row: &Row) -> Result<Point> {
        Ok(Point::new(row.number(self.position[0])?, row.number(self.position[1])?))
    }
}

/// Adds the nodes of a node table. `stated` is what the network's other files say of its positions.
pub(super) fn read_nodes(
    path: &Path,
    import: &Import,
    stated: Option<Coordinates>,
    mut orientation: Option<&mut Orientation>,
    loader: &mut Loader,
) -> Result<()> {
    let (mut nodes, mut row) = (Nodes::open(path, import, loader)?, Row::new());
    let mut known =
        import.coordinates.or(nodes.in_degrees.then_some(Coordinates::Geographic)).or(stated);
    let mut detector = CoordinateDetector::default();
    if known.is_none() {
        for _ in 0..SAMPLED_ROWS {
            if nodes.table.read(&mut row)? {
                detector.observe(nodes.point(&row)?);
            }
        }
        if nodes.table.has_heading("x") && detector.looks_geographic() {
            known = Some(Coordinates::Planar);
            loader.note(read_as_planar("The columns x and y"));
        }
        nodes = Nodes::open(path, import, loader)?;
    }
    detector.settle(known, loader)?;
    loader.set_file(path);
    while nodes.table.read(&mut row)? {
        loader.set_line(row.line());
        let (id, point) = (row.id(nodes.id)?, nodes.point(&row)?);
        if let Some(orientation) = &mut orientation {
            orientation.add_node(&id, point)?;
        }
        loader.add_node(id, Some(point)).map_err(|error| row.blame(error))?;
    }
    if row.line() == 0 {
        return Err(nodes.table.header_error("the table has a header but no nodes"));
    }
    nodes.table.report(loader);
    Ok(())
}

/// The ends of all lines, by node. Lines that were joined within a tolerance do not quite meet.
pub(super) struct Ends {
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
