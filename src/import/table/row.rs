//! One row of a table, and its cells as values.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use super::number::{Rule, narrow};
use super::rows::Record;
use crate::error::{Error, Result};
use crate::graph::{Cost, Id};
use crate::import::coordinates::Conversion;

/// Whether a cell is empty, or has what R, pandas, PostgreSQL and their like write for that.
#[inline]
fn is_missing(text: &str) -> bool {
    matches!(
        text,
        "" | "NULL"
            | "null"
            | "NaN"
            | "nan"
            | "NA"
            | "<NA>"
            | "NaT"
            | "None"
            | "\\N"
            | "N/A"
            | "n/a"
            | "<Null>"
    )
}

/// What a spreadsheet writes where a formula has failed. It is no word for a missing value.
const FAILURES: [&str; 7] = ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!"];

/// A column of one [`Table`](super::Table).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column(pub(super) usize);

impl Column {
    /// The column's position, from 0.
    pub fn index(self) -> usize {
        self.0
    }
}

/// What all rows of a table share.
#[derive(Debug, Default)]
pub(super) struct Schema {
    pub path: PathBuf,
    pub header: Vec<String>,
    pub rules: Vec<Rule>,
    /// For the table's own positions, and for longitudes and latitudes.
    pub conversions: [OnceLock<Conversion>; 2],
    /// Whether each of those has moved a position.
    pub has_moved: [AtomicBool; 2],
    /// The SRID of the first geometries.
    pub srid: OnceLock<u32>,
    /// Whether a cell of each column has been looked at.
    read: Vec<AtomicBool>,
}

impl Schema {
    pub fn new(path: &Path, header: Vec<String>, rules: Vec<Rule>) -> Self {
        let read = header.iter().map(|_| AtomicBool::new(false)).collect();
        Self { path: path.to_owned(), header, rules, read, ..Self::default() }
    }

    /// A copy of which no column has been read.
    pub fn unread(&self) -> Self {
        let (conversions, srid) = (self.conversions.clone(), self.srid.clone());
        Self { conversions, srid, ..Self::new(&self.path, self.header.clone(), self.rules.clone()) }
    }

    pub fn was_read(&self, column: Column) -> bool {
        self.read[column.0].load(Ordering::Relaxed)
    }
}

/// A row of a [`Table`](super::Table). Its errors name the file, the line and the column.
///
/// A row that is malformed as a whole, with too few cells say, still shows its
/// [`cells`](Self::cells), but gives an error for every value.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub(super) schema: Arc<Schema>,
    pub(super) record: Record,
}

impl Row {
    /// An empty row, for [`Table::read`](super::Table::read) to fill.
    pub fn new() -> Self {
        Self::default()
    }

    /// The line of the file on which the row starts, from 1. In a binary file it is the row's number.
    pub fn line(&self) -> u64 {
        self.record.line
    }

    /// The cells as they were written, one for each column of the header.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.schema.header.len()).map(|index| self.record.cells.raw(index))
    }

    /// About how many bytes of memory a clone of the row takes, for callers that keep many.
    pub fn size(&self) -> usize {
        size_of::<Self>() + self.record.cells.text.len() + 8 * self.record.cells.len()
    }

    /// An error of the caller's own, with this row's file and line.
    #[cold]
    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.blame(Error::input(cause))
    }

    /// Gives an error this row's file and line, unless it names a file already.
    #[cold]
    pub fn blame(&self, error: Error) -> Error {
        error.at(&self.schema.path, self.record.line)
    }

    /// A cell without the blanks around it. It may be empty.
    #[inline]
    pub fn text(&self, column: Column) -> Result<&str> {
        self.schema.read.get(column.0).into_iter().for_each(|it| it.store(true, Ordering::Relaxed));
        match &self.record.fault {
            None => Ok(self.record.cells.get(column.0)),
            Some(fault) => Err(self.blame(Error::input(fault.clone()))),
        }
    }

    /// A cell's text, unless it is empty or has a word for that, such as `NA` or `NULL`.
    #[inline]
    pub fn value(&self, column: Column) -> Result<Option<&str>> {
        self.text(column).map(|text| Some(text).filter(|text| !is_missing(text)))
    }

    /// The [`value`](Self::value) in a column that the table may lack.
    #[inline]
    pub fn optional(&self, column: Option<Column>) -> Result<Option<&str>> {
        column.map_or(Ok(None), |column| self.value(column))
    }

    pub(in crate::import) fn is_missing(&self, column: Column) -> Result<bool> {
        self.value(column).map(|value| value.is_none())
    }

    /// A cell as an id. `12.0` and `1.2e+01`, as data frames write integers, are `12`.
    #[inline]
    pub fn id(&self, column: Column) -> Result<Id> {
        let text = self.filled(column)?;
        let id = Id::from(text);
        if id.text().is_none() {
            return Ok(id);
        }
        if !text.is_ascii()
            && let Some(number) = Id::from(narrow(text)).as_i64()
        {
            return Ok(number.into());
        }
        if is_missing(text) || FAILURES.contains(&text) {
            return Err(self.wrong(column, "stands for a missing value; fill in the id"));
        }
        if let Some((whole, "0" | "00")) = text.split_once(['.', ','])
            && Id::from(whole).text().is_none()
        {
            return Ok(whole.into());
        }
        if let Some((digits, _)) = text.split_once("e+").or_else(|| text.split_once("E+"))
            && let Some(whole) = text.replace(',', ".").parse().ok().and_then(Cost::as_u64)
        {
            // Spreadsheets round numbers of twelve digits and more; floating point keeps fifteen.
            let (written, needed) =
                (digits.bytes().filter(u8::is_ascii_digit).count(), whole.to_string().len());
            if needed > written.clamp(11, 15) {
                return Err(self.wrong(
                    column,
                    "may have lost digits in a spreadsheet; export the ids as text",
                ));
            }
            return Ok(whole.into());
        }
        Ok(id)
    }

    /// A cell as a finite number.
    #[inline]
    pub fn number(&self, column: Column) -> Result<f64> {
        let number = self.plain(column)?.parse::<f64>().ok().filter(|number| number.is_finite());
        number.ok_or_else(|| self.wrong(column, "is not a number"))
    }

    /// A cell as an exact cost.
    pub fn cost(&self, column: Column) -> Result<Cost> {
        self.cost_or_none(column)?.ok_or_else(|| self.wrong(column, "is negative"))
    }

    /// A cell as an exact cost, or `None` if it is negative: pgRouting's mark for no such direction.
    #[inline]
    pub fn cost_or_none(&self, column: Column) -> Result<Option<Cost>> {
        let plain = self.plain(column)?;
        if plain.starts_with('-') && self.number(column)? < 0.0 {
            return Ok(None);
        }
        plain.parse().map(Some).map_err(|_| match self.number(column) {
            Ok(_) => self.wrong(column, "is too large for a cost"),
            Err(error) => error,
        })
    }

    #[inline]
    fn plain(&self, column: Column) -> Result<Cow<'_, str>> {
        let rule = self.schema.rules.get(column.0).unwrap_or(&Rule::Unknown);
        rule.plain(self.filled(column)?).map_err(|error| self.about_cell(column, &error))
    }

    #[inline]
    pub(in crate::import) fn filled(&self, column: Column) -> Result<&str> {
        match self.text(column)? {
            "" => Err(self.error(format!("the cell in column {} is empty", self.heading(column)))),
            text => Ok(text),
        }
    }

    /// `cause` ends a sentence about the cell.
    #[cold]
    pub(in crate::import) fn wrong(&self, column: Column, cause: &str) -> Error {
        self.about_cell(column, &Error::input(cause))
    }

    #[cold]
    fn about_cell(&self, column: Column, error: &Error) -> Error {
        let cell = excerpt(self.record.cells.get(column.0));
        self.blame(error.prefixed(&format!("{cell} in column {} ", self.heading(column))))
    }

    fn heading(&self, column: Column) -> String {
        match self.schema.header.get(column.0).map_or("", |heading| heading.trim()) {
            "" => (column.0 + 1).to_string(),
            heading => excerpt(heading),
        }
    }
}

/// The start of a text from a file, quoted for a message.
pub(in crate::import) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
