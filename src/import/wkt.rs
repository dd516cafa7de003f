//! A road's line in a table's cell: well-known text, or the hexadecimal binary that PostGIS exports.

use super::table::MISSING;
use crate::graph::Point;

/// The end of a sentence about a cell that [`read`] refuses.
pub(super) const UNREADABLE: &str = "is not one unbroken line, such as LINESTRING (0 0, 1 1)";

/// Replaces `line` with the cell's points: none, or at least two. Heights are dropped.
pub(super) fn read(cell: &str, line: &mut Vec<Point>) -> Option<()> {
    line.clear();
    let binary = cell.strip_prefix("\\x").unwrap_or(cell);
    if binary.starts_with('0') {
        Binary { digits: binary.as_bytes(), big_endian: false }.whole(line)?;
    } else if !cell.is_empty() && !MISSING.contains(&cell) {
        read_text(cell, line)?;
    }
    (line.len() != 1 && line.iter().all(|point| point.x.is_finite() && point.y.is_finite()))
        .then_some(())
}

/// Adds one part of a line, which must begin where the part before it ended.
fn extend(line: &mut Vec<Point>, part: impl Iterator<Item = Option<Point>>) -> Option<()> {
    let joint = line.pop();
    let start = line.len();
    for point in part {
        line.push(point?);
    }
    joint.is_none_or(|joint| line.get(start) == Some(&joint)).then_some(())
}

fn read_text(cell: &str, line: &mut Vec<Point>) -> Option<()> {
    let cell = cell.split_once(';').map_or(cell, |(_srid, rest)| rest);
    let (kind, body) = cell.split_at(cell.find('(').unwrap_or(cell.len()));
    let kind = kind.trim().to_ascii_uppercase();
    let unwrap = |text| str::trim(text).strip_prefix('(')?.strip_suffix(')');
    let point = |text: &str| {
        let mut numbers = text.split_whitespace().map(|number| number.parse().ok());
        let point = Point::new(numbers.next()??, numbers.next()??);
        (numbers.try_fold(0, |more, number| number.map(|_| more + 1))? <= 2).then_some(point)
    };
    if !kind.trim_start_matches("MULTI").starts_with("LINESTRING") {
        None
    } else if body.is_empty() {
        kind.ends_with("EMPTY").then_some(())
    } else if kind.starts_with("MULTI") {
        let mut parts = unwrap(body)?.trim_end().split_inclusive(')');
        parts.try_for_each(|part| {
            extend(line, unwrap(part.trim_start_matches([',', ' ']))?.split(',').map(point))
        })
    } else {
        extend(line, unwrap(body)?.split(',').map(point))
    }
}

const LINE: u64 = 2;
const LINES: u64 = 5;

struct Binary<'a> {
    digits: &'a [u8],
    big_endian: bool,
}

/// The header of a geometry in well-known binary.
struct Head {
    kind: u64,
    /// How many numbers each point has beyond two.
    extra: u64,
    /// Its parts or its points.
    count: u64,
}

impl Binary<'_> {
    fn number(&mut self, bytes: usize) -> Option<u64> {
        let digits = self.digits.split_off(..2 * bytes)?;
        let value = digits.iter().try_fold(0, |value, &digit| {
            Some(value << 4 | u64::from(char::from(digit).to_digit(16)?))
        })?;
        Some(if self.big_endian { value } else { value.swap_bytes() >> (64 - 8 * bytes) })
    }

    fn head(&mut self) -> Option<Head> {
        self.big_endian = self.number(1)? == 0;
        let code = self.number(4)?;
        // PostGIS marks height, measure and reference system in the top bits; ISO counts in thousands.
        let (height, measure, system, code) =
            (code >> 31, code >> 30 & 1, code >> 29 & 1, code & 0xffff);
        if system == 1 {
            self.number(4)?;
        }
        let extra = height + measure + (code / 1000).div_ceil(2);
        Some(Head { kind: code % 1000, extra, count: self.number(4)? })
    }

    fn part(&mut self, Head { kind, extra, count }: Head, line: &mut Vec<Point>) -> Option<()> {
        let point = |_| {
            let point =
                Point::new(f64::from_bits(self.number(8)?), f64::from_bits(self.number(8)?));
            (0..extra).try_for_each(|_| self.number(8).map(drop)).map(|()| point)
        };
        (kind == LINE).then_some(()).and_then(|()| extend(line, (0..count).map(point)))
    }

    fn whole(mut self, line: &mut Vec<Point>) -> Option<()> {
        match self.head()? {
            Head { kind: LINES, count, .. } => {
                (0..count).try_for_each(|_| self.head().and_then(|head| self.part(head, line)))?
            }
            head => self.part(head, line)?,
        }
        self.digits.is_empty().then_some(())
    }
}
