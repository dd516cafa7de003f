//! Finds a table's separator and its header in the first lines of the file.

use super::heading::Heading;
use super::names;
use super::number::is_number;
use super::options::TableOptions;
use super::split::{Cells, NO_SEPARATOR, split};

/// How many rows that hold something are searched for the header.
const SEARCHED_ROWS: usize = 100;

/// One way to read the top of a file.
pub(super) struct Layout {
    pub separator: u8,
    /// The header, or the first row of a table that has none.
    pub first: TopRow,
    pub has_header: bool,
    /// The line of a row above the header that looks like data.
    pub stray_line: Option<u64>,
    /// Whether comments stand above the first row.
    pub has_comments: bool,
}

/// A row near the top of the file.
#[derive(Clone, Default)]
pub(super) struct TopRow {
    pub cells: Cells,
    /// The bytes and the lines before the row, and up to its end.
    pub start: (usize, u64),
    pub end: (usize, u64),
    /// How many of its cells are names of columns.
    pub known: usize,
    is_comment: bool,
}

impl TopRow {
    fn begins_with_numbers(&self) -> bool {
        self.cells.filled().take(3).all(is_number)
    }
}

/// Whether the line at the start of `text` begins as a comment does.
#[inline]
pub(super) fn is_comment(text: &str) -> bool {
    matches!(text.as_bytes(), [b'#' | b'%', ..])
}

impl Layout {
    /// That of a file without rows.
    pub fn empty(text: &str) -> Self {
        let first = TopRow { start: (text.len(), 0), ..TopRow::default() };
        Self { separator: b',', first, has_header: false, stray_line: None, has_comments: false }
    }

    /// The reading under which the header makes most sense, if there is any row.
    pub fn find(text: &str, ended: bool, options: &TableOptions) -> Option<Self> {
        let with = |separator| Self::with(separator, text, ended, options);
        if let Some(separator) = declared_separator(text) {
            return with(separator);
        }
        // The last of equals wins. Commas also stand inside numbers, so they count for least.
        let merit = |layout: &Self| {
            let width = layout.first.cells.len();
            (
                layout.first.known,
                width > 1,
                !layout.has_header,
                if layout.has_header { width } else { 0 },
            )
        };
        let mut best = [b',', b'|', b';', b'\t'].into_iter().filter_map(with).max_by_key(merit)?;
        if best.first.cells.len() == 1 {
            match with(b' ') {
                Some(spaced)
                    if best.first.known == 0 && (spaced.first.known > 1 || !spaced.has_header) =>
                {
                    best = spaced
                }
                _ => best.separator = NO_SEPARATOR,
            }
        }
        Some(best)
    }

    fn with(separator: u8, text: &str, ended: bool, options: &TableOptions) -> Option<Self> {
        let mut rows = top_rows(separator, text, ended, options);
        let comments = rows.iter().take_while(|row| row.is_comment).count();
        // The last comment may be the header, as NumPy writes it, or a header may begin with `#`.
        let above = rows.drain(..comments).next_back();
        if let Some(mut header) = above.filter(|_| rows.first().is_none_or(|row| row.known < 2)) {
            let is_as_wide = |header: &TopRow| {
                rows.first().is_none_or(|row| row.cells.len() == header.cells.len())
            };
            if !is_as_wide(&header) || header.cells.get(0).len() > 1 {
                header.cells.uncomment();
            }
            if is_as_wide(&header) && (header.known > 1 || header.known == header.cells.len()) {
                rows.insert(0, header);
            }
        }
        let filled = |row: &TopRow| row.cells.filled().count();
        let mut counts: Vec<usize> = rows.iter().map(filled).collect();
        counts.sort_unstable();
        let usual = *counts.get(counts.len() / 2)?;
        // A line such as "Source,City council" holds a name too, but is narrower than the table.
        let is_header = |row: &TopRow| row.known > 1 || (row.known == 1 && filled(row) >= usual);
        let numeric = rows[0].begins_with_numbers() || options.numbered_columns().next().is_some();
        // In a table of numbers, a remark such as `street` makes no row a header.
        let named =
            rows.iter().position(|row| is_header(row) && !(numeric && row.begins_with_numbers()));
        let index = match named {
            Some(index) => index,
            None if numeric => 0,
            None => rows.iter().position(|row| filled(row) >= usual)?,
        };
        let is_data = |row: &&TopRow| {
            row.cells.width() == rows[index].cells.width()
                && filled(row) > 1
                && row.cells.filled().any(is_number)
        };
        let stray_line = rows[..index].iter().find(is_data).map(|row| row.start.1 + 1);
        Some(Self {
            separator,
            first: rows[index].clone(),
            has_header: named.is_some() || !numeric,
            stray_line,
            has_comments: comments > 0,
        })
    }
}

/// The separator that a first line such as `sep=;` names for Excel.
fn declared_separator(text: &str) -> Option<u8> {
    match text.trim_start_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..]
            if matches!(separator, b'\t' | b' ' | b'!' | b'#'..=b'~') =>
        {
            Some(*separator)
        }
        _ => None,
    }
}

fn top_rows(separator: u8, text: &str, ended: bool, options: &TableOptions) -> Vec<TopRow> {
    let is_name = |cell: &&str| {
        let plain = names::plain(cell);
        names::is_known(&plain)
            || names::is_known(&Heading::parse(cell).stem)
            || (options.columns.iter())
                .any(|given| given.1.trim().eq_ignore_ascii_case(cell) && !is_number(cell))
    };
    let (mut rows, mut cells, mut start) = (Vec::new(), Cells::default(), (0, 0));
    while rows.len() < SEARCHED_ROWS && start.0 < text.len() {
        let rest = &text[start.0..];
        let is_comment = is_comment(rest) && rows.last().is_none_or(|row: &TopRow| row.is_comment);
        let Some(extent) = split(rest, ended, separator, &mut cells) else { break };
        if is_comment {
            rows.clear();
        }
        let end = (start.0 + extent.bytes, start.1 + extent.lines);
        if cells.width() > 0 && (start.0 > 0 || declared_separator(text).is_none()) {
            rows.push(TopRow {
                cells: cells.clone(),
                start,
                end,
                known: cells.filled().filter(is_name).count(),
                is_comment,
            });
        }
        start = end;
    }
    rows
}
