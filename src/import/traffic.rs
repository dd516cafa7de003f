//! Tables of travel times by the time of day, wide or long.

use std::path::Path;

use super::changes::{Roads, direction};
use super::direction::Directions;
use super::table::{Column, Row, Table, TableOptions};
use crate::error::{Diagnostic, Error, Result, Term};
use crate::graph::{Dimension, Target, Time, Unit};
use crate::traffic::TravelTimes;

/// What a table's numbers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TrafficUnit {
    /// The seconds that the road takes.
    Seconds,
    /// The km/h at which it is driven.
    Speed,
}

/// Where a column's numbers have their time.
#[derive(Clone, Copy)]
enum Timed {
    Heading(Time),
    Cell { time: Column, day: Option<Column> },
}

/// The [`TravelTimes`] in a CSV file, each with its line number.
///
/// A row names its roads as in a [`ChangeTable`](super::ChangeTable), and may have a `direction`.
/// A wide table has a column for each time, such as `07:00` or `Mon 07:00`. A long one has `time`,
/// perhaps `day`, and `seconds` or `speed`. An empty cell is no point.
pub struct TrafficTable {
    table: Table,
    row: Row,
    roads: Roads,
    direction: Option<Column>,
    values: Vec<(Column, Timed)>,
    unit: TrafficUnit,
    /// The unit in a long table's heading.
    own_unit: Option<Unit>,
}

impl std::fmt::Debug for TrafficTable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("TrafficTable").field("path", &self.table.path()).finish_non_exhaustive()
    }
}

impl TrafficTable {
    /// Opens a file and finds its columns. Without a `unit`, a wide table holds seconds, and a long
    /// one what its heading says.
    pub fn open(
        path: impl AsRef<Path>,
        options: &TableOptions,
        unit: Option<TrafficUnit>,
    ) -> Result<Self> {
        options.refuse_crs("a table of traffic", path.as_ref())?;
        let mut table = Table::open(path, options)?;
        let (roads, direction) = (Roads::find(&mut table)?, table.column("direction")?);
        let day = table.column("day")?;
        let mut values = Vec::new();
        for (column, heading) in table.columns().zip(table.header()) {
            // A heading that was meant as a time must not be dropped for a slip.
            let has_clock =
                heading.as_bytes().windows(2).any(|it| it[0].is_ascii_digit() && it[1] == b':');
            if has_clock {
                let time = heading.parse().and_then(|time: Time| time.as_point().map(|_| time));
                let time = time.map_err(|error| table.header_error(error.diagnostic().clone()))?;
                values.push((column, Timed::Heading(time)));
            }
        }
        let mut found = unit.unwrap_or(TrafficUnit::Seconds);
        let mut own_unit = None;
        if values.is_empty() {
            let time = table.column("time")?;
            let time = time.ok_or_else(|| table.missing("time, nor any such as 07:00", "time"))?;
            if table.heading(time).zone() != Ok(None)
                || table.heading(time).quantity.unit().is_some()
            {
                let cause = "a profile's times are on the network's clocks, as in 08:30, and this heading names a unit or a time zone";
                return Err(table
                    .header_error(cause)
                    .advise("rename it; {} names the clocks' zone", [Term::Option("time_zone")]));
            }
            let mut columns = [table.column("seconds")?, table.column("speed")?];
            if columns == [None; 2] {
                let is_value = |column: &Column| {
                    *column != time && table.heading(*column).quantity.unit().is_some()
                };
                let is_of = |dimension| {
                    table
                        .columns()
                        .filter(is_value)
                        .find(|&it| table.heading(it).dimension() == Some(dimension))
                };
                columns = [Dimension::Time, Dimension::Speed].map(is_of);
            }
            let column;
            (column, found) = match (columns, unit) {
                ([Some(_), Some(_)], None) => {
                    let error = table.header_error("the table has both seconds and speed");
                    return Err(error.advise("choose with {}", [Term::Option("unit")]));
                }
                ([Some(seconds), _], None | Some(TrafficUnit::Seconds)) => {
                    (seconds, TrafficUnit::Seconds)
                }
                ([_, Some(speed)], None | Some(TrafficUnit::Speed)) => (speed, TrafficUnit::Speed),
                (_, Some(TrafficUnit::Speed)) => return Err(table.missing("speed", "speed")),
                _ => return Err(table.missing("seconds", "seconds")),
            };
            own_unit = table.quantity(column).unit();
            let (role, dimension) = if found == TrafficUnit::Speed {
                ("speed", Dimension::Speed)
            } else {
                ("seconds", Dimension::Time)
            };
            if own_unit.is_some_and(|unit| unit.dimension != dimension) {
                return Err(table.header_error(format!(
                    "the column of {role} has a unit that is no {}",
                    dimension.name()
                )));
            }
            table.set_role(column, role);
            values.push((column, Timed::Cell { time, day }));
        } else if day.is_some() {
            let cause =
                "a wide table names its days in the headings, as in Mon 07:00, and not in a column";
            return Err(table.header_error(cause));
        }
        Ok(Self { table, row: Row::new(), roads, direction, values, unit: found, own_unit })
    }

    /// What had to be guessed so far, a sentence each, in the command's terms.
    pub fn notes(&self) -> Vec<String> {
        self.diagnostics().iter().map(Diagnostic::to_string).collect()
    }

    /// The [`notes`](Self::notes), for any other front end.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.table.diagnostics()
    }

    fn time(&self, timed: Timed) -> Result<Time> {
        let parsed = match timed {
            Timed::Heading(time) => return Ok(time),
            Timed::Cell { time, day: None } => self.row.filled(time)?.parse(),
            Timed::Cell { time, day: Some(day) } => {
                let (name, time) =
                    (self.row.value(day)?.unwrap_or_default(), self.row.filled(time)?);
                if name.starts_with(|letter: char| letter.is_ascii_digit()) {
                    return Err(self.row.wrong(day, "is no day's name; write Mon to Sun"));
                }
                format!("{name} {time}").parse()
            }
        };
        parsed.map_err(|error| self.row.blame(error))
    }

    /// `None` if all the row's values are empty.
    fn travel_times(&self) -> Result<Option<TravelTimes>> {
        let row = &self.row;
        let mut times = match self.roads.target(row)? {
            Target::Edge(id) => TravelTimes::edge(id),
            Target::Between([source, target]) => TravelTimes::between(source, target),
            Target::Segment([from, to]) => TravelTimes::segment(from, to),
            Target::Turn(_) => return Err(Error::input("a turn has no travel times")),
        };
        times = match direction(row, self.direction)? {
            Some(Directions::FORWARD) => times.forward(),
            Some(Directions::BACKWARD) => times.backward(),
            Some(_) if !matches!(self.roads, Roads::Edge(_)) => {
                return Err(row.error("two nodes name one direction; write forward or backward"));
            }
            _ => times,
        };
        let mut has_points = false;
        for &(column, timed) in &self.values {
            if !row.is_missing(column)? {
                has_points = true;
                times = match self.unit {
                    TrafficUnit::Seconds => {
                        let seconds = self
                            .own_unit
                            .unwrap_or(Unit::SECOND)
                            .convert(row.cost(column)?, Unit::SECOND);
                        times.seconds(self.time(timed)?, seconds.map_err(|error| row.blame(error))?)
                    }
                    TrafficUnit::Speed => {
                        let scale = self.own_unit.map_or(1.0, |unit| unit.size / Unit::KMH.size);
                        times.speed(self.time(timed)?, row.number(column)? * scale)
                    }
                };
            }
        }
        Ok(has_points.then(|| times.line(row.line())))
    }
}

impl Iterator for TrafficTable {
    type Item = Result<(u64, TravelTimes)>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let times = match self.table.read(&mut self.row) {
                Ok(true) => self.travel_times(),
                Ok(false) => return None,
                Err(error) => Err(error),
            };
            if let Some(times) = times.transpose() {
                return Some(times.map(|times| (self.row.line(), times)));
            }
        }
    }
}
