//! Which ways a row's road leads, where its costs do not say.

use super::dialect::Dialect;
use super::tags::Tags;
use crate::error::Result;
use crate::import::direction::Directions;
use crate::import::format::Format;
use crate::import::table::{Column, Row, Table};

#[derive(Clone, Copy)]
enum Flag {
    Oneway(Column),
    /// Geofabrik's extracts write F for along the line and T for against it.
    Geofabrik(Column),
    Directed(Column),
    /// A column such as `direction`, which may as well hold compass points.
    Named {
        column: Column,
        is_signed: bool,
    },
}

pub(super) struct DirectionColumn {
    flag: Option<Flag>,
    /// Of a row for which nothing says otherwise.
    pub usual: Directions,
    /// Whether the table's tags may give or imply a direction.
    pub by_tags: bool,
}

impl DirectionColumn {
    pub fn find(table: &mut Table, dialect: Dialect) -> Result<Self> {
        let own = table.headed("directed").filter(|_| !table.is_given("oneway"));
        let flag = if table.format() == Format::GraphMl && own.is_some() {
            own.map(Flag::Directed)
        } else if dialect == Dialect::Osm2pgrouting && !table.is_given("oneway") {
            table.headed("one_way").filter(|_| !table.has_heading("reverse_cost")).map(Flag::Oneway)
        } else if let Some(column) = table.column("oneway")? {
            Some(match own == Some(column) {
                true => Flag::Directed(column),
                false if table.has_heading("fclass") => Flag::Geofabrik(column),
                false => Flag::Oneway(column),
            })
        } else {
            let is_signed = dialect == Dialect::Aequilibrae || table.is_given("direction");
            let column = table.attribute("direction")?.or_else(|| table.headed("dir"));
            column.map(|column| Flag::Named { column, is_signed })
        };
        Ok(Self { flag, usual: Directions::BOTH, by_tags: true })
    }

    pub fn column(&self) -> Option<Column> {
        self.flag.map(|flag| match flag {
            Flag::Oneway(column)
            | Flag::Geofabrik(column)
            | Flag::Directed(column)
            | Flag::Named { column, .. } => column,
        })
    }

    /// Whether it may turn out to mean something else, and is then left unread.
    pub fn is_in_doubt(&self) -> bool {
        matches!(self.flag, Some(Flag::Named { is_signed: false, .. }))
    }

    pub fn is_oneway(&self) -> bool {
        matches!(self.flag, Some(Flag::Oneway(_)))
    }

    pub fn leave_unread(&mut self) {
        self.flag = None;
    }

    pub fn read(&self, row: &Row, tags: &Tags<'_>) -> Result<Directions> {
        let (Some(flag), Some(column)) = (self.flag, self.column()) else {
            return self.by_tags(row, tags);
        };
        let found = match (flag, row.value(column)?) {
            (Flag::Directed(_), None) => Some(Directions::FORWARD),
            (_, None) => return self.by_tags(row, tags),
            (Flag::Geofabrik(_), Some("F")) => Some(Directions::FORWARD),
            (Flag::Geofabrik(_), Some("T")) => Some(Directions::BACKWARD),
            (Flag::Named { is_signed, .. }, Some(value)) => {
                match value.to_ascii_lowercase().as_str() {
                    "forward" | "ft" | "ab" => Some(Directions::FORWARD),
                    "backward" | "reverse" | "tf" | "ba" => Some(Directions::BACKWARD),
                    "both" | "b" => Some(Directions::BOTH),
                    number if is_signed && number.parse::<f64>().is_ok() => {
                        Directions::from_oneway(number)
                    }
                    _ => None,
                }
            }
            (_, Some(value)) => Directions::from_oneway(value),
        };
        found.ok_or_else(|| row.wrong(column, Directions::UNKNOWN))
    }

    fn by_tags(&self, row: &Row, tags: &Tags<'_>) -> Result<Directions> {
        if !self.by_tags {
            return Ok(self.usual);
        }
        match tags.get("oneway")? {
            Some(value) => Directions::from_oneway(value).ok_or_else(|| {
                row.error(format!(
                    "the oneway value {} {}",
                    crate::import::table::excerpt(value),
                    Directions::UNKNOWN
                ))
            }),
            None if tags.implies_one_way()? => Ok(Directions::FORWARD),
            None => Ok(self.usual),
        }
    }
}
