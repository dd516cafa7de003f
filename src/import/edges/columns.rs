//! The columns of an edge table that name and place a row's road.

use std::borrow::Cow;

use crate::error::Result;
use crate::graph::{Id, Point};
use crate::import::coordinates::Stated;
use crate::import::geometry::{Geometry, Vertex};
use crate::import::table::{Axes, Column, PointColumns, Row, Table};

/// The columns of the edges' ids. Features take the first that they have a value in.
pub(super) struct IdColumns {
    columns: Vec<Column>,
    may_lack: bool,
}

impl IdColumns {
    /// Where rows name their nodes, an `osm_id` is that of the way which they were cut from.
    pub fn find(table: &mut Table, has_topology: bool) -> Result<Self> {
        let may_lack = table.format() != crate::import::format::Format::Table || !has_topology;
        if !may_lack || table.is_given("id") || table.is_given("edge") {
            let column = table.first_column(&["id", "edge", "gid", "fid"])?;
            return Ok(Self { columns: column.into_iter().collect(), may_lack: false });
        }
        let names =
            ["id", "edge", "gid", "feature id", if has_topology { "gid" } else { "osm_id" }, "fid"];
        let columns: Vec<Column> =
            names.iter().filter_map(|name| table.column(name).ok().flatten()).collect();
        columns.iter().for_each(|&column| table.set_role(column, "id"));
        Ok(Self { columns, may_lack })
    }

    pub fn exist(&self) -> bool {
        !self.columns.is_empty()
    }

    /// The id of the edge in a table's `number`th row.
    #[inline]
    pub fn read(&self, row: &Row, number: u64) -> Result<Id> {
        for &column in &self.columns {
            if !self.may_lack || !row.is_missing(column)? {
                return row.id(column);
            }
        }
        Ok(number.into())
    }
}

/// Where a row's line comes from.
pub(super) struct LineColumns {
    geometry: Option<Column>,
    /// GMNS's `dir_flag`, which is -1 where the geometry runs from target to source.
    flag: Option<Column>,
    ends: Option<[PointColumns; 2]>,
}

impl LineColumns {
    pub fn find(table: &mut Table) -> Result<Self> {
        let (geometry, flag) = (table.geometry_column("geometry")?, table.column("dir_flag")?);
        let mut columns = Self { geometry, flag, ends: None };
        let forms = [
            (["x1", "y1", "x2", "y2"], Axes::Own),
            (["from_lon", "from_lat", "to_lon", "to_lat"], Axes::Degrees),
        ];
        for (names, axes) in forms.into_iter().filter(|_| !table.has_features()).collect::<Vec<_>>()
        {
            let mut any = false;
            for name in names {
                any |= table.column(name)?.is_some();
            }
            if any {
                let [a, b, c, d] = names.map(|name| table.require(name));
                columns.ends =
                    Some([[a?, b?], [c?, d?]].map(|columns| PointColumns { columns, axes }));
            }
        }
        if geometry.is_some() {
            table.pass_over(&["x1", "y1", "x2", "y2"]);
        }
        Ok(columns)
    }

    pub fn has_geometry(&self) -> bool {
        self.geometry.is_some()
    }

    pub fn exist(&self) -> bool {
        self.geometry.is_some() || self.ends.is_some()
    }

    /// What its numbers are called, unless the table states the CRS of a geometry.
    pub fn axes(&self, table: &Table) -> Axes {
        let is_stated = self.has_geometry() && matches!(table.stated(Axes::Own), Stated::Crs(_));
        self.ends.filter(|_| !is_stated).map_or(Axes::Own, |ends| ends[0].axes)
    }

    /// The row's geometry, or else the straight line between its ends. It may be empty.
    #[inline]
    pub fn read<'a>(&self, row: &'a Row) -> Result<Cow<'a, Geometry>> {
        let mut geometry =
            self.geometry.map(|column| row.geometry(column)).transpose()?.unwrap_or_default();
        if let Some(ends) = self.ends.filter(|_| geometry.is_empty()) {
            let vertex = |end| row.point(end).map(|point| Vertex { point, height: None });
            geometry.to_mut().lines = vec![vec![vertex(ends[0])?, vertex(ends[1])?]];
        }
        Ok(geometry)
    }

    /// Replaces `line` with the points of a row's `geometry` from source to target, or with none.
    pub fn unbroken(&self, row: &Row, geometry: &Geometry, line: &mut Vec<Point>) -> Result<()> {
        if let (None, Some(column)) = (geometry.unbroken_line(line), self.geometry) {
            return Err(
                row.wrong(column, "is not one unbroken line, such as LINESTRING (0 0, 1 1)")
            );
        }
        if self.geometry.is_some() && row.optional(self.geometry)?.is_some() {
            self.orient(row, line)?;
        }
        Ok(())
    }

    pub fn orient(&self, row: &Row, line: &mut [Point]) -> Result<()> {
        if row.optional(self.flag)?.is_some_and(|flag| flag.starts_with("-1")) {
            line.reverse();
        }
        Ok(())
    }
}
