//! Columns of times, with dates in whichever form the column leaves in no doubt.

use super::Table;
use super::heading::Heading;
use super::row::{Column, Row, excerpt};
use crate::error::{Error, Result};
use crate::graph::Time;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// How many rows of a pipe are searched for the order of day and month.
const SAMPLED_ROWS: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Order {
    DayFirst,
    MonthFirst,
}

/// A column of a [`Table`] that holds times.
#[derive(Clone, Debug)]
pub struct TimeColumn {
    column: Column,
    /// What its dates, or a pattern in its heading, show.
    order: Option<Order>,
    /// The heading's time zone, as the end of a date and time.
    zone: Option<String>,
}

impl TimeColumn {
    /// The column.
    pub fn column(&self) -> Column {
        self.column
    }

    /// Whether its heading names a time zone.
    pub fn has_zone(&self) -> bool {
        self.zone.is_some()
    }
}

/// A date and time in another form than ISO 8601's.
struct Written<'a> {
    /// The year, and then the two other numbers as they stand.
    numbers: [u32; 3],
    /// The order that the value itself shows.
    order: Option<Order>,
    /// With a year of two digits, the first number could be the year too.
    has_short_year: bool,
    /// Whether it is like `3/4/2026`, whose order goes by custom. With points the day is first.
    goes_by_custom: bool,
    clock: &'a str,
}

impl<'a> Written<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let date = text[..text.find(':')?].trim_end_matches(|it: char| it.is_ascii_digit());
        let (clock, date) = (&text[date.len()..], date.trim_end_matches('T').to_ascii_lowercase());
        let month =
            |word: &str| MONTHS.iter().position(|it| word.len() >= 3 && it.starts_with(word));
        let is_part =
            |word: &&str| word.starts_with(|it: char| it.is_ascii_digit()) || month(word).is_some();
        let words = date.split(|letter: char| !letter.is_ascii_alphanumeric());
        let parts: [&str; 3] = match words.filter(is_part).collect::<Vec<_>>()[..] {
            [digits] if digits.len() == 8 => [&digits[..4], &digits[4..6], &digits[6..]],
            ref parts => parts.try_into().ok()?,
        };
        let number = |part: &str| match month(part) {
            Some(index) => Some(index as u32 + 1),
            None => part.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h']).parse().ok(),
        };
        let [a, b, c] = [number(parts[0])?, number(parts[1])?, number(parts[2])?];
        let is_named = parts.map(|part| month(part).is_some());
        let year_leads = parts[0].len() == 4 && a > 31;
        let has_short_year = !year_leads && parts[2].len() == 2;
        let order = match () {
            _ if is_named[2] || !(year_leads || has_short_year || parts[2].len() == 4) => {
                return None;
            }
            _ if year_leads || is_named[0] => Some(Order::MonthFirst),
            _ if is_named[1] || a > 12 => Some(Order::DayFirst),
            _ if b > 12 => Some(Order::MonthFirst),
            _ => None,
        };
        let year = c + if has_short_year { 2000 } else { 0 };
        let is_plain = !year_leads && is_named == [false; 3];
        Some(Self {
            numbers: if year_leads { [a, b, c] } else { [year, a, b] },
            order,
            has_short_year: has_short_year && is_plain,
            goes_by_custom: is_plain && date.matches('.').count() < 2,
            clock,
        })
    }

    fn time(&self, column: Option<Order>) -> Result<Time, &'static str> {
        let [year, first, second] = self.numbers;
        let by_custom = if self.goes_by_custom { column } else { Some(Order::DayFirst) };
        let (month, day) = match self.order.or(by_custom) {
            Some(Order::DayFirst)
                if self.has_short_year
                    && self.goes_by_custom
                    && column != Some(Order::DayFirst) =>
            {
                None
            }
            Some(Order::DayFirst) => Some((second, first)),
            Some(Order::MonthFirst) => Some((first, second)),
            None => (first == second && !self.has_short_year).then_some((first, second)),
        }
        .ok_or(
            "has a date whose day and month the column does not tell apart; write it as 2026-03-04",
        )?;
        let clock = self.clock.trim_end_matches(" UTC").trim_end_matches(" GMT");
        let (own, zone) = clock.split_at(clock.find(['+', '-', 'Z']).unwrap_or(clock.len()));
        let zone = if clock.len() < self.clock.len() { "Z" } else { zone };
        let time = |own: Time| format!("{year:04}-{month:02}-{day:02}T{own}{zone}").parse().ok();
        own.parse().ok().and_then(time).ok_or("is not a date and time that exists")
    }
}

/// The orders that a column's dates have shown.
#[derive(Default)]
struct Evidence {
    shown: Vec<Order>,
    has_dates: bool,
}

impl Evidence {
    fn observe(&mut self, row: &Row, column: Column) {
        let written = row.text(column).ok().and_then(Written::parse);
        if let Some(written) = written.filter(|written| written.goes_by_custom) {
            self.has_dates = true;
            let order =
                written.order.filter(|&it| it == Order::MonthFirst || !written.has_short_year);
            self.shown.extend(order.filter(|order| !self.shown.contains(order)));
        }
    }
}

impl Table {
    /// Prepares to read a column as times. If its first dates could be read in two ways, the rest
    /// of the file is searched for one that cannot.
    pub fn time_column(&self, column: Column) -> Result<TimeColumn> {
        let heading = Heading::parse(&self.header()[column.0]);
        let zone = heading.zone().map_err(|zone| {
            self.header_error(format!(
                "the time zone {} in the heading {} is in doubt; write UTC, an offset or a name \
                 such as America/New_York",
                excerpt(zone),
                excerpt(&self.header()[column.0])
            ))
        })?;
        let pattern = heading.remark.to_ascii_lowercase();
        let order = match pattern.get(..2).filter(|_| pattern.contains("yy")) {
            Some("dd") => Some(Order::DayFirst),
            Some("mm") => Some(Order::MonthFirst),
            _ => self.order_of(column)?,
        };
        Ok(TimeColumn { column, order, zone })
    }

    fn order_of(&self, column: Column) -> Result<Option<Order>> {
        let (mut evidence, is_file) = (Evidence::default(), self.path().is_file());
        let sample = self.peek(if is_file { 1000 } else { SAMPLED_ROWS });
        sample.iter().for_each(|row| evidence.observe(row, column));
        if evidence.has_dates && is_file {
            let (mut table, mut row) = (self.reopen()?, Row::new());
            while evidence.shown.is_empty() && table.read(&mut row).unwrap_or(false) {
                evidence.observe(&row, column);
            }
        }
        Ok(if let [order] = evidence.shown[..] { Some(order) } else { None })
    }
}

impl Row {
    /// The time in a column, unless the cell has none.
    pub fn time(&self, times: &TimeColumn) -> Result<Option<Time>> {
        let Some(text) = self.value(times.column)? else { return Ok(None) };
        let time: Time = text.parse().or_else(|error: Error| match Written::parse(text) {
            Some(written) => {
                written.time(times.order).map_err(|cause| self.wrong(times.column, cause))
            }
            None => Err(self.blame(error)),
        })?;
        let Some(zone) = &times.zone else { return Ok(Some(time)) };
        let own = time.to_string();
        let placed = match own.split_once('T').filter(|(date, _)| date.len() >= 10) {
            Some((_, clock)) if clock.contains(['+', '-']) => Some(time),
            Some(_) => format!("{own}{zone}").parse().ok(),
            None => None,
        };
        let cause =
            "cannot be placed in the heading's time zone; give a date, and a zone that exists";
        placed.map(Some).ok_or_else(|| self.wrong(times.column, cause))
    }
}
