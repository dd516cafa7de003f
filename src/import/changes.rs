//! Tables of changes to weights: of roads or of turns, and OSRM's two files of them.

use std::path::Path;

use super::direction::Directions;
use super::table::{Column, Row, Table, TableOptions};
use super::turn_columns::{self, PENALTY_FILE, TurnColumns};
use crate::build::Reporter;
use crate::error::{Diagnostic, Result};
use crate::graph::{Action, Change, Dimension, Quantity, Target, TurnTarget, Unit};
use crate::query::Query;

/// The columns of OSRM's segment-speed file, which has no header.
const SPEED_FILE: [&str; 3] = ["from_osm_node", "to_osm_node", "speed"];

/// How many rows decide which of OSRM's files a table without a header is.
const SAMPLED_ROWS: usize = 100;

/// A greater number is a node's id, and no speed in km/h.
const HIGHEST_SPEED: u64 = 1000;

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
/// of a number it may say `closed`, `open` or `reset`, and so may a column `status`. A unit in a
/// heading is converted to the metric's.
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
    values: Vec<Value>,
    reverse: Option<Value>,
    status: Option<Status>,
    direction: Option<Column>,
}

#[derive(Clone, Copy)]
struct Value {
    column: Column,
    meaning: Meaning,
    quantity: Quantity,
}

impl Value {
    fn new(table: &mut Table, column: Column, meaning: Meaning) -> Self {
        Self { column, meaning, quantity: table.quantity(column) }
    }
}

/// A column that closes and opens roads, beside any that gives their costs.
#[derive(Clone, Copy)]
enum Status {
    /// It has `closed`, `open` or `reset`.
    Word(Column),
    /// It is called `closed`, and has yes or no.
    Closed(Column),
}

fn action_named(text: &str) -> Option<Action> {
    match text.to_ascii_lowercase().as_str() {
        "closed" | "blocked" => Some(Action::Close),
        "open" | "reopen" => Some(Action::Reopen),
        "reset" => Some(Action::Reset),
        _ => None,
    }
}

impl Status {
    /// A column `status` may mean something else, and is left unread unless its values show that it does not.
    fn find(table: &mut Table) -> Result<Option<Self>> {
        let status = table
            .attribute("status")?
            .map(Self::Word)
            .or(table.attribute("closed")?.map(Self::Closed));
        let is_given = table.is_given("status") || table.is_given("closed");
        let is_read = |status: &Self| {
            let actions: Vec<_> =
                table.peek(SAMPLED_ROWS).iter().map(|row| status.action(row)).collect();
            actions.iter().any(|action| matches!(action, Ok(Some(_))))
        };
        Ok(status.filter(|status| is_given || is_read(status)))
    }

    fn action(self, row: &Row) -> Result<Option<Action>> {
        let (Self::Word(column) | Self::Closed(column)) = self;
        let Some(text) = row.value(column)? else { return Ok(None) };
        let action = match (self, text.to_ascii_lowercase().as_str()) {
            (Self::Closed(_), "yes" | "y" | "true" | "t" | "1") => Some(Action::Close),
            (Self::Closed(_), "no" | "n" | "false" | "f" | "0") => Some(Action::Reopen),
            _ => action_named(text),
        };
        action.map(Some).ok_or_else(|| row.wrong(column, "is not closed, open or reset"))
    }
}

/// The column that limits a row to one direction of its road. One of compass points is left unread.
pub(super) fn direction_column(table: &mut Table) -> Result<Option<Column>> {
    let column = table.column("direction")?;
    let is_read = |column: &Column| {
        table
            .peek(SAMPLED_ROWS)
            .iter()
            .all(|row| row.text(*column).is_err() || direction(row, Some(*column)).is_ok())
    };
    Ok(column.filter(|column| table.is_given("direction") || is_read(column)))
}

/// `None` if the row does not say.
pub(super) fn direction(row: &Row, column: Option<Column>) -> Result<Option<Directions>> {
    let Some((column, text)) = column.zip(row.optional(column)?) else { return Ok(None) };
    Ok(Some(match text.to_ascii_lowercase().as_str() {
        "forward" | "ft" | "ab" | "1" => Directions::FORWARD,
        "backward" | "reverse" | "tf" | "ba" | "-1" => Directions::BACKWARD,
        "both" => Directions::BOTH,
        _ => return Err(row.wrong(column, "is no direction; write forward or backward")),
    }))
}

impl std::fmt::Debug for ChangeTable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ChangeTable").field("path", &self.table.path()).finish_non_exhaustive()
    }
}

impl ChangeTable {
    /// Opens a file and finds its columns.
    pub fn open(path: impl AsRef<Path>, options: &TableOptions) -> Result<Self> {
        options.refuse_crs("a table of changes", path.as_ref())?;
        let mut table =
            Table::of_any_length(path.as_ref(), options, &SPEED_FILE, Reporter::default())?;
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
                self = Self::of_turns(self.table, turns)?;
            }
        }
        let metric = query.ask(|_, costs| {
            Ok([&costs.metric().name, &costs.metric().record.unit].map(String::clone))
        })?;
        for value in
            self.values.iter().chain(&self.reverse).filter(|it| matches!(it.meaning, Meaning::Cost))
        {
            self.table.check_unit(value.column, (&metric[0], &metric[1]));
        }
        Ok(self)
    }

    fn of_turns(mut table: Table, turns: TurnColumns) -> Result<Self> {
        let cost = turn_columns::cost_column(&mut table)?
            .map(|it| Value::new(&mut table, it, Meaning::Cost));
        let factor = table.column("factor")?.map(|it| Value::new(&mut table, it, Meaning::Factor));
        let (values, status) =
            (Vec::from_iter(cost.into_iter().chain(factor)), Status::find(&mut table)?);
        if values.is_empty() && status.is_none() {
            return Err(table.missing("cost or factor", "cost"));
        }
        let subject = Subject::Turns(turns);
        Ok(Self { table, row: Row::new(), subject, values, reverse: None, status, direction: None })
    }

    fn of_roads(mut table: Table) -> Result<Self> {
        const VALUES: [(&str, Meaning); 3] =
            [("cost", Meaning::Cost), ("factor", Meaning::Factor), ("speed", Meaning::Speed)];
        let (subject, mut values) = (Subject::Roads(Roads::find(&mut table)?), Vec::new());
        for find in [Table::column, Table::column_with_suffix] {
            for (name, meaning) in
                VALUES.into_iter().filter(|_| values.is_empty()).collect::<Vec<_>>()
            {
                values
                    .extend(find(&mut table, name)?.map(|it| Value::new(&mut table, it, meaning)));
            }
        }
        // A road's length often stands beside its new speed or its factor, and is then no new cost.
        let is_aside = |it: &Value| {
            it.quantity.dimension() == Some(Dimension::Length)
                && !table.is_given("cost")
                && !table.has_heading("cost")
        };
        if values.len() > 1 {
            values.retain(|value| !is_aside(value));
        }
        let reverse = table
            .column_with_suffix("reverse_cost")?
            .map(|it| Value::new(&mut table, it, Meaning::Cost));
        let status = Status::find(&mut table)?;
        if values.is_empty() && reverse.is_none() && status.is_none() {
            return Err(table.missing("cost, factor or speed", "cost"));
        }
        let direction = if reverse.is_none() { direction_column(&mut table)? } else { None };
        Ok(Self { table, row: Row::new(), subject, values, reverse, status, direction })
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

    fn action(&self, Value { column, meaning, quantity }: Value) -> Result<Option<Action>> {
        let row = &self.row;
        let Some(text) = row.value(column)? else { return Ok(None) };
        if let Some(action) = action_named(text) {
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
            _ if text.starts_with(char::is_alphabetic) => {
                return Err(row.wrong(column, "is not a number, nor closed, open or reset"));
            }
            Meaning::Cost if is_turn => {
                turn_columns::cost(row, column)?.map_or(Action::Close, Action::Set)
            }
            // As in an edge table, a negative cost is no way.
            Meaning::Cost => row.cost_or_none(column)?.map_or(Action::Close, Action::Set),
            Meaning::Factor => Action::Scale(amount()?),
            Meaning::Speed => Action::Speed(
                amount()? * quantity.unit().map_or(1.0, |it| it.size / Unit::KMH.size),
            ),
        }))
    }

    fn change(&self) -> Result<Change> {
        let row = &self.row;
        let mut change = Change::of(match self.subject {
            Subject::Roads(roads) => roads.target(row)?,
            Subject::Turns(turns) => Target::Turn(turns.target(row)?),
        });
        let status = self.status.map(|status| status.action(row)).transpose()?.flatten();
        let (mut forward, mut backward) = (None, None);
        // A road that is closed or reset has no use for a cost.
        if matches!(status, None | Some(Action::Reopen)) {
            for &value in &self.values {
                if let Some(action) = self.action(value)?
                    && forward.replace((action, value)).is_some()
                {
                    return Err(row.error("the row has more than one of cost, factor and speed"));
                }
            }
            backward = self.reverse.map(|value| self.action(value)).transpose()?.flatten();
        }
        let [own, reverse] = [forward.map(|it| it.1), self.reverse.filter(|_| backward.is_some())]
            .map(|value| {
                value
                    .filter(|it| matches!(it.meaning, Meaning::Cost))
                    .map_or(Quantity::Unknown, |it| it.quantity)
            });
        change.quantity = match (own, reverse) {
            _ if !self.table.has_header() && matches!(self.subject, Subject::Turns(_)) => {
                Quantity::In(Unit::SECOND)
            }
            (Quantity::Unknown, quantity) | (quantity, Quantity::Unknown) => quantity,
            _ if own == reverse => own,
            _ => {
                return Err(
                    row.error("the cost and its reverse are in different units; give them one")
                );
            }
        };
        let is_one_way = self.reverse.is_some()
            && forward.is_some_and(|it| matches!(it.1.meaning, Meaning::Cost));
        let usual = match self.subject {
            Subject::Roads(Roads::Edge(_)) if !is_one_way => Directions::BOTH,
            _ => Directions::FORWARD,
        };
        Ok(match (forward.map(|it| it.0).or(status.filter(|_| backward.is_none())), backward) {
            (Some(action), None) => match direction(row, self.direction)?.unwrap_or(usual) {
                Directions::BOTH => change.both(action),
                Directions::BACKWARD => change.backward(action),
                _ => change.forward(action),
            },
            (Some(action), Some(back)) => change.forward(action).backward(back),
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
