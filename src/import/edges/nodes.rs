//! A table of nodes.

use std::path::Path;

use super::positions::COLUMNS;
use crate::build::Loader;
use crate::error::Result;
use crate::graph::{Id, Point};
use crate::import::Import;
use crate::import::coordinates::{CoordinateDetector, Stated};
use crate::import::format::Format;
use crate::import::table::{Axes, Column, PointColumns, Row, Subject, Table};

/// How many rows are looked at to tell degrees from planar units.
pub(super) const SAMPLED_ROWS: u64 = 10_000;

#[derive(Clone, Copy)]
enum Position {
    Numbers(PointColumns),
    Geometry(Column),
}

pub(super) struct Nodes {
    pub table: Table,
    id: Column,
    /// Only GraphML may have none.
    position: Option<Position>,
    /// GMNS's `node_type`, or AequilibraE's `is_centroid`.
    kind: Option<Column>,
}

pub(super) struct Node {
    pub id: Id,
    pub position: Option<Point>,
    pub is_zone: bool,
}

impl Nodes {
    /// Of two kinds of position, `x` and `y` are taken if the edges' lines `are_planar`.
    pub fn open(path: &Path, import: &Import, are_planar: bool, loader: &Loader) -> Result<Self> {
        let options = import.tables.for_table(&COLUMNS).of(Subject::Nodes);
        let mut table = Table::start(path, &options, &[], loader.reporter())?;
        let id = table
            .first_column(&["node", "id", "osmid"])?
            .ok_or_else(|| table.missing("id", "node"))?;
        let is_graph = table.format() == Format::GraphMl;
        let is_given = ["x", "y", "lon", "lat"].iter().any(|name| table.is_given(name));
        let has_x = table.column("x")?.is_some();
        let has_lon =
            !(table.is_given("x") || table.is_given("y")) && table.column("lon")?.is_some();
        let is_stated = table.has_features() || matches!(table.stated(Axes::Own), Stated::Crs(_));
        let geometry = table
            .geometry_column("geometry")?
            .filter(|_| !is_given && (is_stated || !(has_x || has_lon)));
        let position = match geometry {
            Some(column) => Some(Position::Geometry(column)),
            None if is_graph && !has_x && !has_lon => None,
            None => {
                let is_own = has_x && (!has_lon || ((is_graph || are_planar) && !is_given));
                let (axes, [x, y]) =
                    if is_own { (Axes::Own, ["x", "y"]) } else { (Axes::Degrees, ["lon", "lat"]) };
                Some(Position::Numbers(PointColumns {
                    columns: [table.require(x)?, table.require(y)?],
                    axes,
                }))
            }
        };
        table.pass_over(&["x", "y", "lon", "lat", "geometry"]);
        let kind = table.headed("is_centroid").or_else(|| table.headed("node_type"));
        kind.iter().for_each(|&column| table.set_role(column, "the mark of a zone"));
        Ok(Self { table, id, position, kind })
    }

    pub fn has_positions(&self) -> bool {
        self.position.is_some()
    }

    pub fn axes(&self) -> Axes {
        if let Some(Position::Numbers(point)) = self.position { point.axes } else { Axes::Own }
    }

    /// What its first positions look like.
    pub fn sample(&self) -> Result<CoordinateDetector> {
        let (mut table, mut row, mut detector) =
            (self.table.reopen()?, Row::new(), CoordinateDetector::default());
        for _ in 0..SAMPLED_ROWS {
            if table.read(&mut row)? {
                self.position(&row)?.into_iter().for_each(|point| detector.observe(point));
            }
        }
        Ok(detector)
    }

    fn position(&self, row: &Row) -> Result<Option<Point>> {
        match self.position {
            None => Ok(None),
            Some(Position::Numbers(point)) => {
                let [x, y] = point.columns;
                let is_left_out = self.table.format() == Format::GraphMl
                    && row.is_missing(x)?
                    && row.is_missing(y)?;
                (!is_left_out).then(|| row.point(point)).transpose()
            }
            Some(Position::Geometry(column)) => match row.geometry(column)?.points[..] {
                [point] => Ok(Some(point)),
                _ => Err(row.wrong(column, "is not a point")),
            },
        }
    }

    /// Adds the nodes, and shows each to `visit`.
    pub fn load(
        mut self,
        loader: &mut Loader,
        mut visit: impl FnMut(&Node) -> Result<()>,
    ) -> Result<()> {
        let mut row = Row::new();
        loader.set_file(self.table.path());
        while self.table.read(&mut row)? {
            let is_zone = |kind: &str| {
                kind.eq_ignore_ascii_case("centroid")
                    || (self.table.has_heading("is_centroid")
                        && matches!(kind, "1" | "1.0" | "true" | "True"))
            };
            let is_zone = row.optional(self.kind)?.is_some_and(is_zone);
            let node = Node { id: row.id(self.id)?, position: self.position(&row)?, is_zone };
            visit(&node)?;
            loader.set_line(row.line());
            loader.add_node(node.id, node.position).map_err(|error| row.blame(error))?;
        }
        if row.line() == 0 && self.table.format() != Format::GraphMl {
            return Err(self.table.header_error("the table has a header but no nodes"));
        }
        self.table.report(loader);
        Ok(())
    }
}
