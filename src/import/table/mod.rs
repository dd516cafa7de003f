//! The one reader for every table, however it was saved.

mod columns;
mod layout;
mod names;
mod number;
mod options;
mod place;
mod row;
mod split;

use std::path::Path;
use std::sync::Arc;

use self::layout::Layout;
pub use self::number::DecimalMark;
use self::number::{Evidence, Rule};
pub use self::options::TableOptions;
pub use self::place::PlaceColumns;
use self::row::Schema;
pub use self::row::{Column, Row};
pub(super) use self::row::{MISSING, excerpt};
use self::split::{Cells, MAX_CELLS, MAX_RECORD_BYTES, split};
use super::source;
use super::text::Text;
use crate::build::{Loader, Reporter};
use crate::error::{Diagnostic, Error, Result};

/// How much text is searched for the header, and then for the decimal mark.
const SAMPLE_BYTES: usize = 128 << 10;

/// A CSV file, read row by row in bounded memory.
///
/// The compression, encoding, separator, decimal mark and the header's line are taken from the
/// file. Look up the columns first, then read the rows, then show the user the
/// [`notes`](Self::notes).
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
    text: Text,
    options: TableOptions,
    schema: Arc<Schema>,
    separator: u8,
    has_header: bool,
    header_line: u64,
    /// The fewest cells that a row may have.
    width: usize,
    lines_read: u64,
    started: bool,
    /// Whether the row before began with a digit.
    numbered: bool,
    asked: Vec<String>,
    notes: Vec<Diagnostic>,
}

impl std::fmt::Debug for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Table").field("path", &self.path()).finish_non_exhaustive()
    }
}

impl Table {
    /// Opens a table that has a header. The file is read only once, so it may be a pipe.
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

    pub(super) fn start(
        path: &Path,
        options: &TableOptions,
        names: &[&str],
        reporter: Reporter,
    ) -> Result<Self> {
        let text = Text::new(source::open(path, reporter)?, options.encoding.as_deref());
        text.and_then(|text| Self::from_text(text, path, options, names))
            .map_err(|error| error.in_file(path))
    }

    fn from_text(
        mut text: Text,
        path: &Path,
        options: &TableOptions,
        names: &[&str],
    ) -> Result<Self> {
        let layout = loop {
            if text.ended() || text.rest().len() >= SAMPLE_BYTES {
                match Layout::find(text.rest(), text.ended(), options) {
                    Some(layout) => break layout,
                    None if text.ended() => return Err(Error::input("the file is empty")),
                    None if text.rest().len() > MAX_RECORD_BYTES => {
                        return Err(too_long().at(path, 1));
                    }
                    None => {}
                }
            }
            text.fill()?;
        };
        let Layout { separator, first, has_header, stray_line } = layout;
        let header_line = first.start.1 + 1;
        if first.cells.len() > MAX_CELLS || first.cells.text.len() > MAX_RECORD_BYTES {
            return Err(too_long().at(path, header_line));
        }
        if first.known == 0 && first.cells.text.contains(|letter| matches!(letter, '\0'..='\x08')) {
            return Err(Error::input("the file is not text; save the table as CSV"));
        }
        if let Some(line) = stray_line {
            let cause = format!(
                "this looks like a row of data, but the header is below it on line {header_line}; move the header to the top"
            );
            return Err(Error::input(cause).at(path, line));
        }
        if !has_header && names.is_empty() {
            let cause = "the table begins with numbers; add a first line that names its columns";
            return Err(Error::input(cause).at(path, header_line));
        }
        let (header, width, (skipped, lines_read)): (Vec<String>, _, _) = if has_header {
            (
                (0..first.cells.len()).map(|index| first.cells.raw(index).into()).collect(),
                first.cells.width(),
                first.end,
            )
        } else {
            let name = |index: usize| names.get(index).copied().unwrap_or_default().into();
            ((0..first.cells.len().max(names.len())).map(name).collect(), names.len(), first.start)
        };
        text.advance(skipped);
        let rules = match options.decimal_mark {
            Some(mark) => vec![Rule::Given(mark); header.len()],
            None => infer_rules(&text, separator, &header),
        };
        let schema = Arc::new(Schema { path: path.to_owned(), header, rules });
        let (options, asked, notes) = (options.clone(), Vec::new(), Vec::new());
        Ok(Self {
            text,
            options,
            schema,
            separator,
            has_header,
            header_line,
            width,
            lines_read,
            started: false,
            numbered: false,
            asked,
            notes,
        })
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.schema.path
    }

    /// The columns' headings as they were written.
    pub fn header(&self) -> &[String] {
        &self.schema.header
    }

    /// Whether the file has a header of its own.
    pub fn has_header(&self) -> bool {
        self.has_header
    }

    /// What had to be guessed so far, a sentence each, in the command's terms.
    pub fn notes(&self) -> Vec<String> {
        self.diagnostics().iter().map(Diagnostic::to_string).collect()
    }

    /// The [`notes`](Self::notes), for any other front end.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.text.note(self.path()).into_iter().chain(self.notes.iter().cloned()).collect()
    }

    /// For a pass that needs only some columns: those in the options need not all be asked for.
    pub(super) fn partly_read(mut self) -> Self {
        self.started = true;
        self
    }

    /// Up to `count` of the rows that come next and are already in memory, without reading them.
    pub(super) fn peek(&self, count: usize) -> Vec<Row> {
        let (mut rest, mut rows) = (self.text.rest(), Vec::new());
        let mut row = Row { schema: self.schema.clone(), ..Row::new() };
        while rows.len() < count
            && !rest.is_empty()
            && let Some(extent) = split(rest, self.text.ended(), self.separator, &mut row.cells)
        {
            rows.extend((row.cells.width() > 0).then(|| row.clone()));
            rest = &rest[extent.bytes..];
        }
        rows
    }

    /// Gives other `names` to the first columns of a table without a header.
    pub(super) fn assume(&mut self, names: &[&str]) {
        let Schema { path, header, rules } = &*self.schema;
        let name = |index: usize| names.get(index).copied().unwrap_or_default().into();
        let header = (0..header.len().max(names.len())).map(name).collect();
        self.schema = Arc::new(Schema { path: path.clone(), header, rules: rules.clone() });
        self.width = names.len();
    }

    /// Hands the notes to a build's report.
    pub(super) fn report(&self, loader: &mut Loader) {
        self.diagnostics().into_iter().for_each(|note| loader.note(note));
    }

    /// Reads the next row that holds anything into `row`, or gives `false` at the end.
    ///
    /// An error here ends the table. A fault of one row shows when its values are read.
    pub fn read(&mut self, row: &mut Row) -> Result<bool> {
        if !self.started {
            self.check_options()?;
            self.started = true;
        }
        loop {
            let (rest, ended) = (self.text.rest(), self.text.ended());
            if rest.is_empty() && ended {
                return Ok(false);
            }
            let line = self.lines_read + 1;
            let extent = match split(rest, ended, self.separator, &mut row.cells) {
                Some(extent)
                    if extent.bytes <= MAX_RECORD_BYTES && row.cells.len() <= MAX_CELLS =>
                {
                    extent
                }
                None if rest.len() <= MAX_RECORD_BYTES => {
                    self.text.fill().map_err(|error| error.in_file(self.path()))?;
                    continue;
                }
                _ => return Err(too_long().at(self.path(), line)),
            };
            self.text.advance(extent.bytes);
            self.lines_read += extent.lines;
            // A table that was copied from Markdown ends with a code fence.
            if row.cells.width() > 0 && row.cells.text != "```" {
                if !Arc::ptr_eq(&row.schema, &self.schema) {
                    row.schema = self.schema.clone();
                }
                row.line = line;
                row.fault = self.fault(&row.cells, extent.open_quote);
                self.numbered =
                    row.cells.get(0).starts_with(|letter: char| letter.is_ascii_digit());
                return Ok(true);
            }
        }
    }

    /// Why a row as a whole cannot be trusted.
    #[inline]
    fn fault(&self, cells: &Cells, open_quote: bool) -> Option<Diagnostic> {
        let (found, wanted) = (cells.len(), self.width);
        let is_total = |cell: &str| {
            ["total", "totals", "sum", "grand total"]
                .iter()
                .any(|word| cell.eq_ignore_ascii_case(word))
        };
        if open_quote {
            Some("a cell opens a quote and does not close it".into())
        } else if self.numbered && is_total(cells.get(0)) {
            Some("this looks like a row of totals; remove it".into())
        } else if found < wanted {
            Some(format!("the row has only {found} of the table's {wanted} cells").into())
        } else if self.has_header
            && found > self.header().len()
            && cells.width() > self.header().len()
        {
            let separator = char::from(self.separator);
            Some(format!(
                "the row has {found} cells for {wanted} columns; put quotes around a value that holds {separator:?}").into())
        } else {
            self.text.check(&cells.text).err().map(|error| error.diagnostic().clone())
        }
    }
}

fn too_long() -> Error {
    Error::limit("the row is longer than 4 MiB or has more than 65,536 cells")
}

/// How to read each column's numbers, from the rows that are already in memory.
fn infer_rules(text: &Text, separator: u8, header: &[String]) -> Vec<Rule> {
    let mut evidence = vec![Evidence::default(); header.len()];
    let (mut rest, mut cells) = (text.rest(), Cells::default());
    while !rest.is_empty()
        && let Some(extent) = split(rest, text.ended(), separator, &mut cells)
    {
        (0..cells.len())
            .zip(&mut evidence)
            .for_each(|(index, column)| column.observe(cells.get(index)));
        rest = &rest[extent.bytes..];
    }
    let table = evidence.iter().copied().fold(Evidence::default(), Evidence::merge);
    let rule = |(column, heading): (_, &String)| Rule::infer(heading, column, table, separator);
    evidence.into_iter().zip(header).map(rule).collect()
}
