//! Finds a table's separator and its header in the first lines of the file.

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
}

impl Layout {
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
        let rows = top_rows(separator, text, ended, options);
        let filled = |row: &TopRow| row.cells.filled().count();
        let mut counts: Vec<usize> = rows.iter().map(filled).collect();
        counts.sort_unstable();
        let usual = *counts.get(counts.len() / 2)?;
        // A line such as "Source,City council" holds a name too, but is narrower than the table.
        let named =
            rows.iter().position(|row| row.known > 1 || (row.known == 1 && filled(row) >= usual));
        let numeric = rows[0].cells.filled().take(3).all(is_number);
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
            || options.columns.iter().any(|given| given.1.trim().eq_ignore_ascii_case(cell))
    };
    let (mut rows, mut cells, mut start) = (Vec::new(), Cells::default(), (0, 0));
    while rows.len() < SEARCHED_ROWS && start.0 < text.len() {
        let Some(extent) = split(&text[start.0..], ended, separator, &mut cells) else { break };
        let end = (start.0 + extent.bytes, start.1 + extent.lines);
        if cells.width() > 0 && (start.0 > 0 || declared_separator(text).is_none()) {
            rows.push(TopRow {
                cells: cells.clone(),
                start,
                end,
                known: cells.filled().filter(is_name).count(),
            });
        }
        start = end;
    }
    rows
}
