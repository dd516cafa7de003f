//! The one reader for every table, however it was saved, and for every file of features.

mod account;
mod columns;
mod dates;
mod delimited;
mod heading;
mod layout;
mod names;
mod number;
mod options;
mod place;
mod positions;
mod row;
mod rows;
mod sources;
mod split;
mod trips;

use std::io::{Cursor, Read};
use std::path::Path;
use std::sync::Arc;

pub use self::dates::TimeColumn;
use self::delimited::Delimited;
pub use self::number::DecimalMark;
use self::number::Rule;
pub use self::options::TableOptions;
pub use self::place::PlaceColumns;
pub(super) use self::positions::{Axes, PointColumns};
use self::row::Schema;
pub(super) use self::row::excerpt;
pub use self::row::{Column, Row};
pub(super) use self::rows::Subject;
use self::rows::{Head, Opened, Rows};
pub(super) use self::sources::tntp::first_through_node;
pub use self::trips::{RowTimes, TripColumns};
use super::coordinates::Stated;
use super::format::Format;
use super::source;
use crate::build::Reporter;
use crate::error::{Diagnostic, Error, Result, Term};

/// A CSV file or a layer of features, read row by row in bounded memory.
///
/// The format, compression, encoding, separator, decimal mark and the header's line are taken from
/// the file. Look up the columns first, then read the rows, then show the user the
/// [`notes`](Self::notes). They say which columns were read, and which were not.
///
/// ```
/// use wayfile::import::{Row, Table, TableOptions};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("trips.csv");
/// std::fs::write(&path, "Trips in May\n\nOrigin;Destination;Fare\nA17;42;12,5\n").unwrap();
/// let mut table = Table::open(&path, &TableOptions::new())?;
/// let (from, fare) = (table.place_columns("from")?, table.require("fare")?);
/// let mut row = Row::new();
/// while table.read(&mut row)? {
///     assert_eq!(row.place(from)?, wayfile::Place::node("A17"));
///     assert_eq!((row.number(fare)?, row.line()), (12.5, 4));
/// }
/// # Ok::<(), wayfile::Error>(())
/// ```
pub struct Table {
    body: Body,
    format: Format,
    options: TableOptions,
    reporter: Reporter,
    schema: Arc<Schema>,
    /// The column of the features' own geometry.
    geometry: Option<Column>,
    stated: Stated,
    started: bool,
    has_rows: bool,
    asked: Vec<String>,
    /// What each column was last looked up as.
    roles: Vec<String>,
    /// The columns that are known to add nothing to those that are read.
    redundant: Vec<Column>,
    notes: Vec<Diagnostic>,
}

enum Body {
    Text(Box<Delimited>),
    Other(Box<dyn Rows>),
}

impl std::fmt::Debug for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Table").field("path", &self.path()).finish_non_exhaustive()
    }
}

impl Table {
    /// Opens a table that has a header. It may come through a pipe.
    pub fn open(path: impl AsRef<Path>, options: &TableOptions) -> Result<Self> {
        Self::open_or_assume(path, options, &[])
    }

    /// Opens a table that may begin with numbers in place of a header. Its first columns are then
    /// called `names`, and any further ones have no name.
    pub fn open_or_assume(
        path: impl AsRef<Path>,
        options: &TableOptions,
        names: &[&str],
    ) -> Result<Self> {
        Self::start(path.as_ref(), options, names, Reporter::default())
    }

    /// Whether a file has layers, of which [`TableOptions::layer`] chooses one.
    pub fn has_layers(path: impl AsRef<Path>) -> bool {
        path.as_ref().is_file()
            && Format::of(path.as_ref()).is_ok_and(|it| it == Format::GeoPackage)
    }

    pub(super) fn start(
        path: &Path,
        options: &TableOptions,
        names: &[&str],
        reporter: Reporter,
    ) -> Result<Self> {
        let table = Self::of_any_length(path, options, names, reporter)?;
        match &table.body {
            Body::Text(text) if text.header.is_empty() => {
                Err(Error::input("the file is empty").in_file(path))
            }
            _ => Ok(table),
        }
    }

    /// Takes an empty file for a table without a header, and with no rows.
    pub(super) fn of_any_length(
        path: &Path,
        options: &TableOptions,
        names: &[&str],
        reporter: Reporter,
    ) -> Result<Self> {
        Self::recognise(path, options, names, reporter).map_err(|error| error.in_file(path))
    }

    fn recognise(
        path: &Path,
        options: &TableOptions,
        names: &[&str],
        reporter: Reporter,
    ) -> Result<Self> {
        let mut source = source::open(path, reporter.clone())?;
        let start = source::head(&mut source)?;
        let format = if start.is_empty() { Format::Table } else { Format::of_head(&start)? };
        let source = Box::new(Cursor::new(start).chain(source));
        let (format, mut head, body) = match format {
            Format::Table | Format::Dimacs => {
                let text = Box::new(Delimited::open(source, path, options)?);
                let head = Head { header: text.header.clone(), ..sources::beside_text(path)? };
                (Format::Table, head, Body::Text(text))
            }
            _ => {
                let Opened { head, rows } =
                    sources::open(format, path, source, options, &reporter)?;
                (format, head, Body::Other(rows))
            }
        };
        options.check_for(format, path)?;
        head.notes.extend(options.unused_for(format, path));
        if let Some(given) = &options.crs {
            if let Stated::Crs(own) = &head.stated
                && own.name() != given.name()
            {
                let note = format!("{} is read in {given}, though it names {own}.", path.display());
                head.notes.push(Diagnostic::warning(note));
            }
            head.stated = Stated::Crs(given.clone());
        }
        let mut table = Self {
            body,
            format,
            options: options.clone(),
            reporter,
            schema: Arc::new(Schema::new(path, Vec::new(), Vec::new())),
            geometry: head.geometry.map(Column),
            stated: head.stated,
            started: false,
            has_rows: false,
            asked: Vec::new(),
            roles: Vec::new(),
            redundant: Vec::new(),
            notes: head.notes,
        };
        table.set_header(head.header);
        if !table.has_header() {
            table.name_columns(names)?;
        }
        Ok(table)
    }

    fn set_header(&mut self, header: Vec<String>) {
        let rules = match (&self.body, self.options.decimal_mark) {
            (Body::Text(_), Some(mark)) => vec![Rule::Given(mark); header.len()],
            (Body::Text(text), None) => text.infer_rules(&header),
            (Body::Other(_), _) => vec![Rule::Likely(DecimalMark::Point); header.len()],
        };
        self.roles = vec![String::new(); header.len()];
        self.schema = Arc::new(Schema::new(self.path(), header, rules));
    }

    /// A table without a header has the columns that the options number, or else the usual `names`.
    fn name_columns(&mut self, names: &[&str]) -> Result<()> {
        let last = self.options.numbered_columns().max();
        if let (Some(last), Body::Text(text)) = (last, &mut self.body) {
            text.width = text.width.min(last);
        } else if !names.is_empty() {
            self.assume(names);
        } else if !self.header().is_empty() {
            let example = [("from".into(), "1".into()), ("to".into(), "2".into())];
            return Err(self.header_error("the table begins with numbers").advise(
                "add a first line that names its columns, or number them, as with {}",
                [Term::Columns(example.into())],
            ));
        }
        Ok(())
    }

    /// Gives other `names` to the first columns of a table without a header.
    pub(super) fn assume(&mut self, names: &[&str]) {
        if let Body::Text(text) = &mut self.body {
            let name = |index: usize| names.get(index).copied().unwrap_or_default().into();
            let header = (0..text.header.len().max(names.len())).map(name).collect();
            text.width = names.len();
            self.set_header(header);
        }
    }

    /// The table once more, for a pass of its own. What that reads does not count as read here.
    pub(super) fn reopen(&self) -> Result<Self> {
        let path = self.path();
        let body = match &self.body {
            Body::Text(first) => source::open(path, self.reporter.clone())
                .and_then(|source| Delimited::open(source, path, &self.options))
                .map(|mut text| {
                    text.width = first.width;
                    Body::Text(Box::new(text))
                }),
            Body::Other(rows) => rows.reopen().map(Body::Other),
        };
        Ok(Self {
            body: body.map_err(|error| error.in_file(path))?,
            format: self.format,
            options: self.options.clone(),
            reporter: self.reporter.clone(),
            schema: Arc::new(self.schema.unread()),
            geometry: self.geometry,
            stated: self.stated.clone(),
            started: true,
            has_rows: false,
            asked: Vec::new(),
            roles: self.roles.clone(),
            redundant: Vec::new(),
            notes: Vec::new(),
        })
    }

    /// Spares a columnar file the decoding of the columns that nobody has looked up.
    pub(super) fn skip_unasked(&mut self) -> Result<()> {
        let asked = Vec::from_iter((0..self.roles.len()).filter(|&at| !self.roles[at].is_empty()));
        let Body::Other(rows) = &mut self.body else { return Ok(()) };
        rows.select(&asked).map_err(|error| error.in_file(&self.schema.path))
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.schema.path
    }

    pub(super) fn format(&self) -> Format {
        self.format
    }

    /// The columns' headings as they were written.
    pub fn header(&self) -> &[String] {
        &self.schema.header
    }

    /// Whether the file has a header of its own.
    pub fn has_header(&self) -> bool {
        !matches!(&self.body, Body::Text(text) if !text.has_header)
    }

    /// Up to `count` of the rows that come next, without reading them. Of text, only those in memory.
    pub(super) fn peek(&self, count: usize) -> Vec<Row> {
        let (mut rows, mut row) = (Vec::new(), Row::new());
        row.schema = Arc::new(self.schema.unread());
        if let Body::Text(text) = &self.body {
            text.peek(|cells| {
                row.record.cells.clone_from(cells);
                rows.push(row.clone());
                rows.len() < count
            });
        } else if let Ok(mut table) = self.reopen() {
            // A fault ends the sample, and shows again when its row is read.
            while rows.len() < count && table.read(&mut row).unwrap_or(false) {
                rows.push(row.clone());
            }
        }
        rows
    }

    /// Reads the next row that holds anything into `row`, or gives `false` at the end.
    ///
    /// An error here ends the table. A fault of one row shows when its values are read.
    pub fn read(&mut self, row: &mut Row) -> Result<bool> {
        if !self.started {
            self.check_options()?;
            self.started = true;
        }
        let path = &self.schema.path;
        let found = match &mut self.body {
            Body::Text(text) => text.read(path, &mut row.record)?,
            Body::Other(rows) => rows.read(&mut row.record).map_err(|error| error.in_file(path))?,
        };
        if found && !Arc::ptr_eq(&row.schema, &self.schema) {
            row.schema = self.schema.clone();
        }
        self.has_rows |= found;
        Ok(found)
    }
}
