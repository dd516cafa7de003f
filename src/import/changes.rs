//! Tables of changes to weights: by edge, by source and target, or OSRM's segment speeds.

use std::path::Path;

use super::table::{Column, Row, Table, TableOptions};
use crate::error::{Diagnostic, Result};
use crate::graph::{Action, Change, Target};

/// The columns of OSRM's segment-speed file, which has no header.
const SPEED_FILE: [&str; 3] = ["from_osm_node", "to_osm_node", "speed"];

/// Words by which a heading says that its speeds are not in km/h.
pub(super) const OTHER_SPEEDS: &[&str] = &["mph", "mps", "m/s", "knots"];

/// The columns by which a table names its roads.
#[derive(Clone, Copy)]
pub(super) enum Roads {
    Edge(Column),
    Between(Column, Column),
    Segment(Column, Column),
}

impl Roads {
    pub fn find(table: &mut Table) -> Result<Self> {
        Ok(if let Some(from) = table.column(SPEED_FILE[0])? {
            Self::Segment(from, table.require(SPEED_FILE[1])?)
        } else if let Some(edge) = table.first_column(&["edge", "way", "id"])? {
            Self::Edge(edge)
        } else if let Some(source) = table.column("source")? {
            Self::Between(source, table.require("target")?)
        } else {
            return Err(table.missing("edge, nor source and target", "edge"));
        })
    }

    pub fn columns(self) -> impl Iterator<Item = Column> {
        match self {
            Self::Edge(id) => [id, id].into_iter(),
            Self::Between(from, to) | Self::Segment(from, to) => [from, to].into_iter(),
        }
    }

    pub fn target(self, row: &Row) -> Result<Target> {
        let osm_id = |column: Column| {
            row.id(column)?
                .as_i64()
                .ok_or_else(|| row.wrong(column, "is not an OpenStreetMap node's id"))
        };
        Ok(match self {
            Self::Edge(id) => Target::Edge(row.id(id)?),
            Self::Between(source, target) => Target::Between([row.id(source)?, row.id(target)?]),
            Self::Segment(from, to) => Target::Segment([osm_id(from)?, osm_id(to)?]),
        })
    }
}

/// How the numbers in a column are meant.
#[derive(Clone, Copy)]
enum Meaning {
    Cost,
    Factor,
    Speed,
}

/// The [`Change`]s in a CSV file, each with its line number.
///
/// A row names its roads by `edge`, by `source` and `target`, or by `from_osm_node` and
/// `to_osm_node`, and has a `cost` (and perhaps a `reverse_cost`), a `factor` or a `speed`. In place
/// of a number it may say `closed`, `open` or `reset`. A file without a header is OSRM's
/// segment-speed file.
pub struct ChangeTable {
    table: Table,
    row: Row,
    roads: Roads,
    values: Vec<(Column, Meaning)>,
    reverse: Option<Column>,
}

impl std::fmt::Debug for ChangeTable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ChangeTable").field("path", &self.table.path()).finish_non_exhaustive()
    }
}

impl ChangeTable {
    /// Opens a file and finds its columns.
    pub fn open(path: impl AsRef<Path>, options: &TableOptions) -> Result<Self> {
        let mut table = Table::open_or_assume(path, options, &SPEED_FILE)?;
        let roads = Roads::find(&mut table)?;
        let mut values = Vec::new();
        for (name, meaning) in
            [("cost", Meaning::Cost), ("factor", Meaning::Factor), ("speed", Meaning::Speed)]
        {
            values.extend(table.column(name)?.map(|column| (column, meaning)));
        }
        if let Some(&(column, Meaning::Speed)) = values.last() {
            table.refuse_units(column, OTHER_SPEEDS, "km/h")?;
        }
        let reverse = table.column("reverse_cost")?;
        if values.is_empty() && reverse.is_none() {
            return Err(table.missing("cost, factor or speed", "cost"));
        }
        Ok(Self { table, row: Row::new(), roads, values, reverse })
    }

    /// What had to be guessed so far, a sentence each, in the command's terms.
    pub fn notes(&self) -> Vec<String> {
        self.table.notes()
    }

    /// The [`notes`](Self::notes), for any other front end.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.table.diagnostics()
    }

    fn action(&self, column: Column, meaning: Meaning) -> Result<Option<Action>> {
        let (row, text) = (&self.row, self.row.text(column)?);
        let words = [
            ("closed", Action::Close),
            ("open", Action::Reopen),
            ("reopen", Action::Reopen),
            ("reset", Action::Reset),
        ];
        if let Some(&(_, action)) = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)) {
            return Ok(Some(action));
        }
        let amount = || {
            row.number(column).and_then(|number| {
                if number < 0.0 { Err(row.wrong(column, "is negative")) } else { Ok(number) }
            })
        };
        Ok(Some(match meaning {
            _ if text.is_empty() => return Ok(None),
            _ if text.starts_with(char::is_alphabetic) => {
                return Err(row.wrong(column, "is not a number, nor closed, open or reset"));
            }
            // As in an edge table, a negative cost is no way.
            Meaning::Cost => row.cost_or_none(column)?.map_or(Action::Close, Action::Set),
            Meaning::Factor => Action::Scale(amount()?),
            Meaning::Speed => Action::Speed(amount()?),
        }))
    }

    fn change(&self) -> Result<Change> {
        let (row, change) = (&self.row, Change::of(self.roads.target(&self.row)?));
        let mut forward = None;
        for &(column, meaning) in &self.values {
            if let Some(action) = self.action(column, meaning)?
                && forward.replace((action, meaning)).is_some()
            {
                return Err(row.error("the row has more than one of cost, factor and speed"));
            }
        }
        let backward =
            self.reverse.map(|column| self.action(column, Meaning::Cost)).transpose()?.flatten();
        let by_edge = matches!(self.roads, Roads::Edge(_));
        Ok(match (forward, backward) {
            (Some((action, Meaning::Cost)), None) if self.reverse.is_some() => {
                change.forward(action)
            }
            (Some((action, _)), None) if by_edge => change.both(action),
            (Some((action, _)), None) => change.forward(action),
            (Some((action, _)), Some(back)) => change.forward(action).backward(back),
            (None, Some(back)) => change.backward(back),
            (None, None) => {
                return Err(
                    row.error("the row gives no new cost; write a number, closed, open or reset")
                );
            }
        })
    }
}

impl Iterator for ChangeTable {
    type Item = Result<(u64, Change)>;

    fn next(&mut self) -> Option<Self::Item> {
        match self.table.read(&mut self.row) {
            Ok(true) => Some(self.change().map(|change| (self.row.line(), change))),
            Ok(false) => None,
            Err(error) => Some(Err(error)),
        }
    }
}
