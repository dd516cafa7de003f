//! The columns of an edge table, and what a row of them says.

use crate::error::{Result, Term};
use crate::graph::{Cost, Id, Point};
use crate::import::direction::Directions;
use crate::import::table::{Column, Row, Table};
use crate::import::wkt;

/// The column of the edges' ids, if there is one.
pub(super) fn id_column(table: &mut Table) -> Result<Option<Column>> {
    table.first_column(&["id", "edge", "gid", "fid"])
}

/// The id of the edge in a table's `number`th row.
pub(super) fn edge_id(column: Option<Column>, row: &Row, number: u64) -> Result<Id> {
    column.map_or(Ok(number.into()), |column| row.id(column))
}

/// Where a row's costs come from.
pub(super) struct CostColumns {
    cost: Column,
    back: Back,
}

enum Back {
    Never,
    Cost(Column),
    /// A column such as `oneway`, and what an empty cell in it means.
    Flag(Column, Directions),
}

impl CostColumns {
    pub fn find(table: &mut Table, cost: Column) -> Result<Self> {
        let heading = table.header()[cost.index()].trim().to_owned();
        let own = format!("reverse_{heading}");
        let reverse = match table.has_heading(&own) && !table.is_given("reverse_cost") {
            true => table.column(&own)?,
            false => table.column("reverse_cost")?,
        };
        // The table's reverse_cost belongs to its cost, which may be in another unit.
        let is_other =
            table.has_heading("cost") && !table.has_heading(&own) && table.is_given("cost");
        if reverse.is_some() && is_other && !table.is_given("reverse_cost") {
            return Err(table
                .header_error(format!("the cost is taken from {heading:?}"))
                .advise("name its reverse too, with {}", [Term::columns(&["reverse_cost"])]));
        }
        let back = match reverse {
            Some(column) => Back::Cost(column),
            None => match table.column("oneway")? {
                Some(column) if table.has_heading("directed") && !table.has_heading("oneway") => {
                    Back::Flag(column, Directions::FORWARD)
                }
                Some(column) => Back::Flag(column, Directions::BOTH),
                None => Back::Never,
            },
        };
        Ok(Self { cost, back })
    }

    pub fn is_one_way(&self) -> bool {
        matches!(self.back, Back::Never)
    }

    /// From source to target, and back.
    #[inline]
    pub fn read(&self, row: &Row) -> Result<[Option<Cost>; 2]> {
        let cost = row.cost_or_none(self.cost)?;
        match self.back {
            Back::Never => Ok([cost, None]),
            Back::Cost(column) if row.text(column)?.is_empty() => {
                Err(row.error("the reverse cost is empty; write -1 where there is no way back"))
            }
            Back::Cost(column) => Ok([cost, row.cost_or_none(column)?]),
            Back::Flag(column, usual) => match row.text(column)? {
                "" => Ok(usual.costs(cost)),
                value => match Directions::from_oneway(value) {
                    Some(directions) => Ok(directions.costs(cost)),
                    None => Err(row.wrong(column, Directions::UNKNOWN)),
                },
            },
        }
    }
}

/// Where a row's line comes from.
pub(super) struct LineColumns {
    geometry: Option<Column>,
    /// GMNS's `dir_flag`, which is -1 where the geometry runs from target to source.
    flag: Option<Column>,
    ends: Option<[Column; 4]>,
    /// Whether the columns are called longitude and latitude.
    pub in_degrees: bool,
}

impl LineColumns {
    pub fn find(table: &mut Table) -> Result<Self> {
        let (geometry, flag) = (table.column("geometry")?, table.column("dir_flag")?);
        let mut columns = Self { geometry, flag, ends: None, in_degrees: false };
        for (names, in_degrees) in [
            (["x1", "y1", "x2", "y2"], false),
            (["from_lon", "from_lat", "to_lon", "to_lat"], true),
        ] {
            let mut any = false;
            for name in names {
                any |= table.column(name)?.is_some();
            }
            if any {
                let [a, b, c, d] = names.map(|name| table.require(name));
                (columns.ends, columns.in_degrees) = (Some([a?, b?, c?, d?]), in_degrees);
            }
        }
        Ok(columns)
    }

    pub fn has_geometry(&self) -> bool {
        self.geometry.is_some()
    }

    pub fn exist(&self) -> bool {
        self.geometry.is_some() || self.ends.is_some()
    }

    /// Replaces `line` with the points from source to target, or with none.
    pub fn read(&self, row: &Row, line: &mut Vec<Point>) -> Result<()> {
        line.clear();
        if let Some(column) = self.geometry {
            wkt::read(row.text(column)?, line).ok_or_else(|| row.wrong(column, wkt::UNREADABLE))?;
            if let Some(flag) = self.flag
                && row.text(flag)?.starts_with("-1")
            {
                line.reverse();
            }
        }
        if let (true, Some([x1, y1, x2, y2])) = (line.is_empty(), self.ends) {
            line.extend([
                Point::new(row.number(x1)?, row.number(y1)?),
                Point::new(row.number(x2)?, row.number(y2)?),
            ]);
        }
        Ok(())
    }
}
