//! The options for reading tables, and the writer for every table that the command prints.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use clap::{Args, ValueEnum};
use wayfile::import::{DecimalMark, Table, TableOptions};

use crate::failure::{Failure, tell};
use crate::output;

#[derive(Clone, Copy, ValueEnum)]
enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// What a table's file may leave in doubt.
#[derive(Args)]
#[command(next_help_heading = "Table options")]
pub struct Reading {
    /// Columns under other names, such as from_lon=X,from_lat=Y
    #[arg(long, value_name = "NAME=HEADING", value_delimiter = ',', value_parser = parse_column)]
    columns: Vec<(String, String)>,
    /// The text's encoding, such as windows-1250 [default: taken from the file]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The decimal mark [default: taken from the file]
    #[arg(long, value_enum, value_name = "MARK")]
    decimal: Option<Decimal>,
}

fn parse_column(text: &str) -> Result<(String, String), String> {
    let pair = text
        .split_once('=')
        .map(|(name, heading)| (name.trim().to_owned(), heading.trim().to_owned()));
    pair.filter(|pair| !pair.0.is_empty() && !pair.1.is_empty())
        .ok_or_else(|| "write NAME=HEADING".into())
}

impl Reading {
    pub fn options(&self) -> TableOptions {
        let mut options = self
            .columns
            .iter()
            .fold(TableOptions::new(), |options, (name, heading)| options.column(name, heading));
        if let Some(name) = &self.encoding {
            options = options.encoding(name);
        }
        match self.decimal {
            Some(Decimal::Point) => options.decimal_mark(DecimalMark::Point),
            Some(Decimal::Comma) => options.decimal_mark(DecimalMark::Comma),
            None => options,
        }
    }
}

/// Tells what had to be guessed about a table. Call it after the last row.
pub fn tell_notes(table: &Table) {
    table.notes().iter().for_each(|note| tell(&format!("note: {note}")));
}

/// Writes CSV in UTF-8 that no spreadsheet takes for a formula.
pub struct Writer(csv::Writer<Box<dyn Write>>);

impl Writer {
    /// Writes to `path`, which may be none of the command's `inputs`, or to standard output.
    pub fn create(path: Option<&Path>, inputs: &[&Path]) -> Result<Self, Failure> {
        let Some(path) = path else {
            return Ok(Self(csv::Writer::from_writer(Box::new(io::stdout().lock()))));
        };
        Ok(Self(csv::Writer::from_writer(Box::new(output::create(path, inputs)?))))
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
        let written =
            cells.into_iter().try_for_each(|cell| self.0.write_field(inert(cell).as_bytes()));
        written.and_then(|()| self.0.write_record(None::<&[u8]>)).map_err(|error| {
            match error.into_kind() {
                // The kind must survive, so that a closed pipe is known as one.
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            }
        })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// The cell with an apostrophe wherever a spreadsheet would start a formula. That is at its
/// beginning, and after a semicolon or a tab, at which some spreadsheets cut a line of CSV.
fn inert(cell: &str) -> Cow<'_, str> {
    const BREAKS: [char; 4] = [';', '\t', '\r', '\n'];
    if !cell.split(BREAKS).any(is_formula) {
        return cell.into();
    }
    let parts = cell.split_inclusive(BREAKS);
    parts
        .flat_map(|part| [if is_formula(part.trim_end_matches(BREAKS)) { "'" } else { "" }, part])
        .collect::<String>()
        .into()
}

/// Numbers with either decimal mark, and lists of them such as `-73.9,40.7`, are no formulas.
fn is_formula(text: &str) -> bool {
    let text = text.trim_start_matches(|letter: char| {
        letter.is_whitespace() || letter.is_control() || letter == '"'
    });
    let is_number = |part: &str| {
        part.is_empty()
            || (part.parse::<f64>().is_ok()
                && part.ends_with(|letter: char| !letter.is_alphabetic()))
    };
    match text.chars().next() {
        Some('=' | '@' | '＝' | '＠' | '＋' | '－') => true,
        Some('+' | '-') => text.len() > 1 && !text.split([',', ' ']).all(is_number),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::inert;

    #[test]
    fn formulas_become_text_and_numbers_stay() {
        for cell in
            ["-73.9", "-73,9", "+1", "-1e-3", "-73.9,-40.7", "-7 -8 9", "-", "a=b", "walk;bike", ""]
        {
            assert_eq!(inert(cell), cell);
        }
        for cell in ["=1+1", "@SUM(A1)", "-1+1", "+A1", "-inf", " =1", "-2+cmd|' /C calc'!A0"] {
            assert_eq!(inert(cell), format!("'{cell}"));
        }
        assert_eq!(inert("a;=1\t@b"), "a;'=1\t'@b");
    }
}
