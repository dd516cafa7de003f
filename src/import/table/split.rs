//! Cuts text into records and cells.
//!
//! The `csv` crate is not used because it counts only line feeds as lines, takes a quote after a
//! space as text, and lets an unclosed quote swallow the rest of a file without a word.

use std::fmt::{Display, Write};
use std::ops::Range;

use crate::import::text::count_lines;

/// The longest record. A road's geometry as text has some tens of kilobytes.
pub(super) const MAX_RECORD_BYTES: usize = 4 << 20;

/// The most cells in a record. A week of traffic by the minute has 10,081.
pub(super) const MAX_CELLS: usize = 1 << 16;

/// The separator of a table with one column: a byte that UTF-8 never holds.
pub(super) const NO_SEPARATOR: u8 = 0xff;

/// One record's cells, without their quotes.
#[derive(Clone, Debug, Default)]
pub(super) struct Cells {
    pub text: String,
    ranges: Vec<Range<u32>>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// Makes it a record of so many empty cells.
    pub fn reset(&mut self, width: usize) {
        self.text.clear();
        self.ranges.clear();
        self.ranges.resize(width, 0..0);
    }

    pub fn set(&mut self, index: usize, value: impl Display) {
        let start = self.text.len() as u32;
        if let (Some(range), Ok(())) = (self.ranges.get_mut(index), write!(self.text, "{value}")) {
            *range = start..self.text.len() as u32;
        }
    }

    /// Takes away the mark with which a header was made a comment.
    pub fn uncomment(&mut self) {
        let mark = self.raw(0).len() - self.raw(0).trim_start_matches(['#', '%', ' ']).len();
        if mark == self.raw(0).len() && self.len() > 1 {
            self.ranges.remove(0);
        } else if let Some(first) = self.ranges.first_mut() {
            first.start += mark as u32;
        }
    }

    /// A cell as it was written. One past the record's end is empty.
    #[inline]
    pub fn raw(&self, index: usize) -> &str {
        self.ranges
            .get(index)
            .map_or("", |range| &self.text[range.start as usize..range.end as usize])
    }

    /// A cell without the blanks and invisible marks around it.
    #[inline]
    pub fn get(&self, index: usize) -> &str {
        let cell = self.raw(index);
        match cell.as_bytes() {
            [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => cell,
            _ => cell.trim_matches(|letter: char| {
                letter.is_whitespace() || matches!(letter, '\0' | '\x1a' | '\u{200b}' | '\u{feff}')
            }),
        }
    }

    /// The cells that hold something.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index)).filter(|cell| !cell.is_empty())
    }

    /// How many cells there are, up to the last that holds something.
    #[inline]
    pub fn width(&self) -> usize {
        (0..self.len()).rfind(|&index| !self.get(index).is_empty()).map_or(0, |last| last + 1)
    }
}

/// How much of the text a record took.
pub(super) struct Extent {
    pub bytes: usize,
    pub lines: u64,
    /// A cell opened a quote and never closed it. The quote was then read as text.
    pub open_quote: bool,
}

/// Reads the record at the start of `text`, or gives `None` if it may go on past the end.
/// It stops early once there are more than [`MAX_CELLS`] cells.
pub(super) fn split(text: &str, ended: bool, separator: u8, cells: &mut Cells) -> Option<Extent> {
    let bytes = text.as_bytes();
    let ends_cell = |byte: u8| byte == separator || byte == b'\n' || byte == b'\r';
    let after_spaces =
        |at: usize| at + bytes[at..].iter().take_while(|&&byte| byte == b' ').count();
    cells.text.clear();
    cells.ranges.clear();
    let mut extent = Extent { bytes: 0, lines: 1, open_quote: false };
    // Runs of plain cells are copied at once: `text[copied..]` is still to be appended.
    let (mut at, mut copied) = (0, 0);
    loop {
        let first = after_spaces(at);
        if separator == b' ' {
            at = first;
        }
        let mut plain_until = at;
        // A quoted cell's text, and the byte after it. Quotes count only if a cell ends there.
        let mut quoted = None;
        match bytes.get(first) {
            Some(b'"') => match closing_quote(bytes, first + 1) {
                Some(close) => {
                    let next = if separator == b' ' { close + 1 } else { after_spaces(close + 1) };
                    if bytes.get(next).is_none_or(|&byte| ends_cell(byte)) {
                        quoted = Some((&text[first + 1..close], next));
                    } else {
                        extent.open_quote |=
                            bytes[first..close].iter().any(|&byte| ends_cell(byte));
                    }
                }
                None if !ended && bytes.len() <= MAX_RECORD_BYTES => return None,
                None => extent.open_quote = true,
            },
            // A PostgreSQL array of integers, such as {4,7}, is one cell even without quotes.
            Some(b'{') => {
                let inside =
                    bytes[first + 1..].iter().take_while(|byte| b"0123456789-, ".contains(byte));
                let close = first + 1 + inside.count();
                if bytes.get(close) == Some(&b'}') {
                    plain_until = close;
                }
            }
            _ => {}
        }
        if let Some((inside, next)) = quoted {
            cells.text.push_str(&text[copied..at]);
            let start = cells.text.len();
            for (index, piece) in inside.split("\"\"").enumerate() {
                cells.text.extend([if index > 0 { "\"" } else { "" }, piece]);
            }
            cells.ranges.push(start as u32..cells.text.len() as u32);
            extent.lines += count_lines(inside.as_bytes(), false);
            (at, copied) = (next, next);
        } else {
            let length = bytes[plain_until..].iter().position(|&byte| ends_cell(byte));
            let end = length.map_or(bytes.len(), |length| plain_until + length);
            let in_cells = |offset: usize| (cells.text.len() + offset - copied) as u32;
            cells.ranges.push(in_cells(at)..in_cells(end));
            at = end;
        }
        // A separator starts another cell, and a line ending closes the record. A carriage return
        // at the end of the window may yet be followed by a line feed.
        extent.bytes = match bytes[at..] {
            [] | [b'\r'] if !ended => return None,
            [] => at,
            [b'\r', b'\n', ..] => at + 2,
            [byte, ..] if byte == separator && cells.len() <= MAX_CELLS => {
                at += 1;
                continue;
            }
            _ => at + 1,
        };
        cells.text.push_str(&text[copied..at]);
        return Some(extent);
    }
}

/// Reads the first line of `text`, in which a quote is a letter like any other.
pub(super) fn split_literally(text: &str, separator: u8, cells: &mut Cells) -> Extent {
    let line = &text[..text.find(['\r', '\n']).unwrap_or(text.len())];
    let parts: Vec<&str> = line.splitn(MAX_CELLS + 1, char::from(separator)).collect();
    cells.reset(parts.len());
    parts.iter().enumerate().for_each(|(index, part)| cells.set(index, part));
    let ending = if text[line.len()..].starts_with("\r\n") { 2 } else { 1 };
    Extent { bytes: text.len().min(line.len() + ending), lines: 1, open_quote: false }
}

/// The first quote from `at` on that is not doubled.
fn closing_quote(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += bytes[at..].iter().position(|&byte| byte == b'"')?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}
