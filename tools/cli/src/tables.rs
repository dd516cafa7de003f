//! The options for reading tables, and the writer for every table that the command prints.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use clap::{Args, ValueEnum};
use wayfile::import::{Column, Conversion, DecimalMark, Row, TableOptions};
use wayfile::{Crs, Database, Place};

use crate::destination::{Destination, Format};
use crate::failure::Failure;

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
    /// Columns under other names, such as from_lon=X,from_lat=Y, or by their numbers from 1
    #[arg(long, value_name = "NAME=HEADING", value_delimiter = ',', value_parser = parse_column)]
    columns: Vec<(String, String)>,
    /// The text's encoding, such as windows-1250 [default: taken from the file]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The decimal mark [default: taken from the file]
    #[arg(long, value_enum, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The layer of a GeoPackage [default: the only one of the right kind]
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// What the positions are in, such as EPSG:32632 [default: taken from the file]
    #[arg(long, value_name = "CRS", allow_hyphen_values = true)]
    crs: Option<Crs>,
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
        self.options_in(self.layer(), "")
    }

    pub fn layer(&self) -> Option<&str> {
        self.layer.as_deref()
    }

    /// The options for a table of places, whose positions are transformed to those of a network.
    pub fn options_for(&self, database: &Database) -> TableOptions {
        self.options().of_places().network(&database.info())
    }

    /// The options for a layer that is not read for one of the columns.
    pub fn options_in(&self, layer: Option<&str>, without: &str) -> TableOptions {
        self.crs.iter().cloned().fold(self.without_crs(layer, without), TableOptions::crs)
    }

    /// The options for a table without positions, beside places that have them.
    pub fn without_crs(&self, layer: Option<&str>, without: &str) -> TableOptions {
        let columns = self.columns.iter().filter(|(name, _)| name != without);
        let options = layer.into_iter().fold(self.text_options(), TableOptions::layer);
        columns.fold(options, |options, (name, heading)| options.column(name, heading))
    }

    /// Places from the command line, as the network has them. --crs needs a coordinate among them.
    pub fn places<'a>(
        &self,
        database: &Database,
        places: impl IntoIterator<Item = &'a Place>,
    ) -> Result<Vec<Place>, Failure> {
        let conversion = Conversion::to_network(self.crs.as_ref(), &database.info())?;
        let places = places.into_iter().map(|place| conversion.place(place.clone()));
        let places: Vec<Place> = places.collect::<Result<_, _>>()?;
        match self.crs.is_none() || places.iter().any(|place| matches!(place, Place::Point(_))) {
            true => Ok(places),
            false => Err(Failure::Usage(
                "--crs is for coordinates, and none is given; leave it out".into(),
            )),
        }
    }

    /// Fails if any option was given. It is for a run that reads no table and no place.
    pub fn refuse_unused(&self) -> Result<(), Failure> {
        self.refuse_all_but(&[])
    }

    pub fn refuse_all_but(&self, used: &[&str]) -> Result<(), Failure> {
        let options = [
            ("--layer", self.layer.is_some()),
            ("--crs", self.crs.is_some()),
            ("--columns", !self.columns.is_empty()),
            ("--encoding", self.encoding.is_some()),
            ("--decimal", self.decimal.is_some()),
        ];
        options.iter().find(|(name, given)| *given && !used.contains(name)).map_or(
            Ok(()),
            |(option, _)| {
                Err(Failure::Usage(format!(
                    "{option} is for a table, and none is read; leave it out"
                )))
            },
        )
    }

    /// The encoding and the decimal mark, which hold for every table.
    pub fn text_options(&self) -> TableOptions {
        let mut options = TableOptions::new();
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

/// What the output calls a row: its id, else its node, else its `number`.
pub fn label(row: &Row, id: Option<Column>, place: Option<&Place>, number: usize) -> String {
    match (id.and_then(|id| row.value(id).ok().flatten()), place) {
        (Some(id), _) => id.to_owned(),
        (_, Some(Place::Node(node))) => node.to_string(),
        _ => number.to_string(),
    }
}

/// Writes CSV in UTF-8 that no spreadsheet takes for a formula.
pub struct Writer {
    output: BufWriter<Destination>,
    line: Vec<u8>,
}

impl Writer {
    /// Writes to `path`, which may be none of the command's `inputs`, or to standard output.
    pub fn create<'a>(
        path: Option<&Path>,
        json: bool,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Self, Failure> {
        let format = if json { Format::Json } else { Format::Csv };
        let output = match path {
            Some(path) => Destination::create(path, format, inputs)?,
            None => Destination::stdout(),
        };
        Ok(Self { output: BufWriter::with_capacity(1 << 16, output), line: Vec::new() })
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = &'a str>) -> io::Result<()> {
        self.line.clear();
        for cell in cells {
            push_cell(&mut self.line, cell);
            self.line.push(b',');
        }
        self.line.pop();
        self.line.push(b'\n');
        self.output.write_all(&self.line)
    }

    /// Writes text as it is: JSON, or rows made with [`push_cell`].
    pub fn text(&mut self, text: &[u8]) -> io::Result<()> {
        self.output.write_all(text)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    pub fn finish(self) -> io::Result<()> {
        self.output.into_inner()?.finish()
    }

    /// As [`Destination::finish_early`].
    pub fn finish_early(self) -> io::Result<()> {
        self.output.into_inner()?.finish_early()
    }
}

/// Appends one cell of CSV. Rows that repeat cells, or are made on other threads, are built with it.
#[inline]
pub fn push_cell(line: &mut Vec<u8>, cell: &str) {
    let is_plain = match cell.as_bytes() {
        [b'-', rest @ ..] => rest.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.')),
        bytes => bytes
            .iter()
            .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b' ' | b':' | b'_')),
    };
    let cell = if is_plain { cell.into() } else { inert(cell) };
    if !is_plain && cell.contains([',', '"', '\r', '\n']) {
        line.push(b'"');
        line.extend_from_slice(cell.replace('"', "\"\"").as_bytes());
        line.push(b'"');
    } else {
        line.extend_from_slice(cell.as_bytes());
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
