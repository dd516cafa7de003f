//! Tables of changes to weights: of roads or of turns, and OSRM's two files of them.

use std::path::Path;

use super::table::{Column, Row, Table, TableOptions};
use super::turn_columns::{self, PENALTY_FILE, TurnColumns};
use crate::error::{Diagnostic, Result};
use crate::graph::{Action, Change, Target, TurnTarget};
use crate::query::Query;

/// The columns of OSRM's segment-speed file, which has no header.
const SPEED_FILE: [&str; 3] = ["from_osm_node", "to_osm_node", "speed"];

/// How many rows decide which of OSRM's files a table without a header is.
const SAMPLED_ROWS: usize = 100;

/// A greater number is a node's id, and no speed in km/h.
const HIGHEST_SPEED: u64 = 1000;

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

/// What a table's rows name.
#[derive(Clone, Copy)]
enum Subject {
    Roads(Roads),
    Turns(TurnColumns),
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
/// of a number it may say `closed`, `open` or `reset`.
///
/// Or it names a turn by `from_edge`, `to_edge` and perhaps `via_node`, or by `from_node`,
/// `via_node` and `to_node`, and has a `cost` or a `factor`.
///
/// A file without a header is OSRM's segment-speed file, or its turn-penalty file if the third
/// column holds ids. Where those are small enough for speeds, call [`for_network`](Self::for_network).
pub struct ChangeTable {
    table: Table,
    row: Row,
    subject: Subject,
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
        let is_id = |turn: &TurnTarget| {
            matches!(turn, TurnTarget::Nodes([.., to])
                if to.as_i64().is_some_and(|id| id.unsigned_abs() > HIGHEST_SPEED))
        };
        if is_penalty_file(&table, |turn| Ok(is_id(turn)))? {
            table.assume(&PENALTY_FILE);
        }
        let names_edges = table.first_column(&["edge", "way"]).is_ok_and(|edge| edge.is_some());
        let turns = if names_edges { None } else { TurnColumns::find(&mut table)? };
        match turns {
            Some(turns) => Self::of_turns(table, turns),
            None => Self::of_roads(table),
        }
    }

    /// Takes a file without a header for OSRM's turn penalties if its rows name turns of the
    /// network that `query` asks. Call it before the first row is read.
    pub fn for_network(mut self, query: &mut Query) -> Result<Self> {
        let names_turn = |turn: &TurnTarget| {
            query.ask(|context, costs| {
                let graph = costs.graph();
                Ok(graph.turns.is_some() && graph.find_turns(&mut context.reader, turn)?.roads_meet)
            })
        };
        if matches!(self.subject, Subject::Roads(_)) && is_penalty_file(&self.table, names_turn)? {
            self.table.assume(&PENALTY_FILE);
            if let Some(turns) = TurnColumns::find(&mut self.table)? {
                return Self::of_turns(self.table, turns);
            }
        }
        Ok(self)
    }

    fn of_turns(mut table: Table, turns: TurnColumns) -> Result<Self> {
        let cost = turn_columns::cost_column(&mut table)?.map(|column| (column, Meaning::Cost));
        let factor = table.column("factor")?.map(|column| (column, Meaning::Factor));
        let values: Vec<_> = cost.into_iter().chain(factor).collect();
        if values.is_empty() {
            return Err(table.missing("cost or factor", "cost"));
        }
        let mut read = turns.columns();
        read.extend(values.iter().map(|value| value.0));
        table.note_unread(&read);
        Ok(Self { table, row: Row::new(), subject: Subject::Turns(turns), values, reverse: None })
    }

    fn of_roads(mut table: Table) -> Result<Self> {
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
        Ok(Self { table, row: Row::new(), subject: Subject::Roads(roads), values, reverse })
    }

    /// What had to be guessed so far, a sentence each, in the command's terms.
    pub fn notes(&self) -> Vec<String> {
        self.diagnostics().iter().map(Diagnostic::to_string).collect()
    }

    /// The [`notes`](Self::notes), for any other front end.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut notes = self.table.diagnostics();
        if could_be_either_file(&self.table) {
            let kind = match self.subject {
                Subject::Roads(_) => "segment speeds",
                Subject::Turns(_) => "turn penalties",
            };
            let file = self.table.path().display();
            notes.insert(0, format!("{file} has no header, and is read as OSRM's {kind}.").into());
        }
        notes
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
        let is_turn = matches!(self.subject, Subject::Turns(_));
        if is_turn && turn_columns::says_forbidden(text) {
            return Ok(Some(Action::Close));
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
            Meaning::Cost if is_turn => {
                turn_columns::cost(row, column)?.map_or(Action::Close, Action::Set)
            }
            // As in an edge table, a negative cost is no way.
            Meaning::Cost => row.cost_or_none(column)?.map_or(Action::Close, Action::Set),
            Meaning::Factor => Action::Scale(amount()?),
            Meaning::Speed => Action::Speed(amount()?),
        }))
    }

    fn change(&self) -> Result<Change> {
        let row = &self.row;
        let change = match self.subject {
            Subject::Roads(roads) => Change::of(roads.target(row)?),
            Subject::Turns(turns) => Change {
                in_seconds: !self.table.has_header(),
                ..Change::of(Target::Turn(turns.target(row)?))
            },
        };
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
        let by_edge = matches!(self.subject, Subject::Roads(Roads::Edge(_)));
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

/// A turn penalty has a fourth column, and a segment's speed may have one.
fn could_be_either_file(table: &Table) -> bool {
    !table.has_header() && table.header().len() >= PENALTY_FILE.len()
}

/// Whether it could be, and half of its first rows pass a `test` when they are read as turns.
fn is_penalty_file(
    table: &Table,
    mut test: impl FnMut(&TurnTarget) -> Result<bool>,
) -> Result<bool> {
    let columns: Vec<Column> = table.columns().take(3).collect();
    let (true, Ok(nodes)) = (could_be_either_file(table), columns.try_into()) else {
        return Ok(false);
    };
    let (rows, mut passed) = (table.peek(SAMPLED_ROWS), 0);
    for turn in rows.iter().filter_map(|row| TurnColumns::Nodes(nodes).target(row).ok()) {
        passed += usize::from(test(&turn)?);
    }
    Ok(passed > 0 && 2 * passed >= rows.len())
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
