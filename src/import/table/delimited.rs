//! The rows of a CSV file and its like.

use std::path::Path;

use super::layout::{Layout, is_comment};
use super::number::{Evidence, Rule, is_number};
use super::options::TableOptions;
use super::rows::Record;
use super::split::{Cells, Extent, MAX_CELLS, MAX_RECORD_BYTES, split, split_literally};
use crate::error::{Diagnostic, Error, Result};
use crate::import::source::Source;
use crate::import::text::Text;

/// How much text is searched for the header, and then for the decimal mark.
const SAMPLE_BYTES: usize = 128 << 10;

pub(super) struct Delimited {
    text: Text,
    separator: u8,
    /// The headings. Without a header they are empty, one for each cell of the first row.
    pub header: Vec<String>,
    pub has_header: bool,
    pub header_line: u64,
    /// The fewest cells that a row may have.
    pub width: usize,
    lines_read: u64,
    /// Whether the row before began with a digit.
    numbered: bool,
    has_comments: bool,
    comments: u64,
    /// The first line on which a quote was taken for text.
    stray_quote: Option<u64>,
}

impl Delimited {
    /// A file with no row at all has no headings.
    pub fn open(source: Source, path: &Path, options: &TableOptions) -> Result<Self> {
        let mut text = Text::new(source, options.encoding.as_deref())?;
        let Layout { separator, first, has_header, stray_line, has_comments } = loop {
            if text.ended() || text.rest().len() >= SAMPLE_BYTES {
                match Layout::find(text.rest(), text.ended(), options) {
                    Some(layout) => break layout,
                    None if text.ended() => break Layout::empty(text.rest()),
                    None if text.rest().len() > MAX_RECORD_BYTES => {
                        return Err(too_long().at(path, 1));
                    }
                    None => {}
                }
            }
            text.fill()?;
        };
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
        let heading = |index| if has_header { first.cells.raw(index) } else { "" }.to_owned();
        let (skipped, lines_read) = if has_header { first.end } else { first.start };
        text.advance(skipped);
        Ok(Self {
            text,
            separator,
            header: (0..first.cells.len()).map(heading).collect(),
            has_header,
            header_line,
            width: first.cells.width(),
            lines_read,
            numbered: false,
            has_comments: has_comments || !has_header,
            comments: 0,
            stray_quote: None,
        })
    }

    pub fn notes(&self, path: &Path) -> Vec<Diagnostic> {
        let file = path.display();
        let comments = (self.comments > 0).then(|| {
            format!("{file}: lines among the rows were taken for comments: {}.", self.comments)
        });
        let quote = self.stray_quote.map(|line| {
            format!("{file}: a quote on line {line} is read as text, since the line is a whole row without it.")
        });
        self.text
            .note(path)
            .into_iter()
            .chain(comments.into_iter().chain(quote).map(Into::into))
            .collect()
    }

    /// Calls `visit` with the rows that come next and are already in memory, until it gives `false`.
    pub fn peek(&self, mut visit: impl FnMut(&Cells) -> bool) {
        let (mut rest, mut cells) = (self.text.rest(), Cells::default());
        while !rest.is_empty()
            && let Some(extent) = split(rest, self.text.ended(), self.separator, &mut cells)
            && (cells.width() == 0 || is_comment(rest) || visit(&cells))
        {
            rest = &rest[extent.bytes..];
        }
    }

    /// How to read each column's numbers.
    pub fn infer_rules(&self, header: &[String]) -> Vec<Rule> {
        let mut evidence = vec![Evidence::default(); header.len()];
        self.peek(|cells| {
            let columns = (0..cells.len()).zip(&mut evidence);
            columns.for_each(|(index, column)| column.observe(cells.get(index)));
            true
        });
        let table = evidence.iter().copied().fold(Evidence::default(), Evidence::merge);
        let rule =
            |(column, heading): (_, &String)| Rule::infer(heading, column, table, self.separator);
        evidence.into_iter().zip(header).map(rule).collect()
    }

    #[inline]
    pub fn read(&mut self, path: &Path, record: &mut Record) -> Result<bool> {
        loop {
            let (rest, ended) = (self.text.rest(), self.text.ended());
            if rest.is_empty() && ended {
                return Ok(false);
            }
            let (line, cells) = (self.lines_read + 1, &mut record.cells);
            let mut extent = match split(rest, ended, self.separator, cells) {
                Some(extent) if extent.bytes <= MAX_RECORD_BYTES && cells.len() <= MAX_CELLS => {
                    extent
                }
                None if rest.len() <= MAX_RECORD_BYTES => {
                    self.text.fill().map_err(|error| error.in_file(path))?;
                    continue;
                }
                _ => return Err(too_long().at(path, line)),
            };
            let is_skipped = is_comment(rest) && self.is_remark(rest, cells);
            if is_skipped {
                self.comments += 1;
                extent = split_literally(rest, self.separator, cells);
            } else if (extent.lines > 1 || extent.open_quote) && self.has_stray_quote(rest, &extent)
            {
                self.stray_quote.get_or_insert(line);
                extent = split_literally(rest, self.separator, cells);
            }
            self.text.advance(extent.bytes);
            self.lines_read += extent.lines;
            // A table that was copied from Markdown ends with a code fence.
            if !is_skipped && cells.width() > 0 && cells.text != "```" {
                (record.line, record.fault) = (line, self.fault(cells, extent.open_quote));
                self.numbered = cells.get(0).starts_with(|letter: char| letter.is_ascii_digit());
                return Ok(true);
            }
        }
    }

    /// A line that begins like a comment may also be a row whose id is `#12`.
    fn is_remark(&self, line: &str, cells: &Cells) -> bool {
        let stands_alone = line[1..].starts_with(char::is_whitespace);
        (self.has_comments && (stands_alone || !self.has_header))
            || (cells.len() == 1 && self.width > 1 && stands_alone)
    }

    /// PostgreSQL's text format and others have no quoting, so a quote may be part of a name. It
    /// is, if each line that it would swallow is a whole row, with numbers in the same columns.
    #[cold]
    fn has_stray_quote(&self, text: &str, extent: &Extent) -> bool {
        let (mut rest, mut cells, mut first) = (&text[..extent.bytes], Cells::default(), None);
        while !rest.is_empty() {
            rest = &rest[split_literally(rest, self.separator, &mut cells).bytes..];
            let numbers: Vec<bool> = (0..cells.len()).map(|at| is_number(cells.get(at))).collect();
            if cells.len() != self.header.len()
                || numbers.iter().filter(|&&is| is).count() < 2
                || *first.get_or_insert_with(|| numbers.clone()) != numbers
            {
                return false;
            }
        }
        extent.lines > 1 || self.separator == b'\t'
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
        } else if self.has_header && found > self.header.len() && cells.width() > self.header.len()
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
