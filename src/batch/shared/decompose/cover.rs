//! A uniform grid over the network, and sets of its cells.

use super::line::{SPREAD, Xy, turn};

/// The overlap coefficient from which two sets of cells count as alike.
const ALIKE: f64 = 0.5;

/// A column and a row.
pub(super) type Square = [u16; 2];

/// A square of `side` by `side` cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    low: Xy,
    cell: f64,
    pub(super) side: u16,
}

impl Frame {
    /// The grid over a box that holds so many `nodes`. Its size is bounded, however many they are.
    pub fn new([low, high]: [Xy; 2], nodes: u64) -> Self {
        let side = (nodes / 16).isqrt().next_power_of_two().min(512) as u16;
        let span = (high[0] - low[0]).max(high[1] - low[1]).max(1.0);
        Self { low, cell: span / f64::from(side), side }
    }

    /// A position in cells from the grid's corner.
    #[inline]
    pub(super) fn scaled(&self, point: Xy) -> Xy {
        [0, 1].map(|axis| (point[axis] - self.low[axis]) / self.cell)
    }

    /// The column or row of a scaled coordinate. What lies outside belongs to the nearest.
    #[inline]
    pub(super) fn index(&self, scaled: f64) -> u16 {
        (scaled as u16).min(self.side - 1)
    }

    #[inline]
    pub(super) fn square(&self, point: Xy) -> Square {
        self.scaled(point).map(|scaled| self.index(scaled))
    }
}

/// A run of cells in each of some rows. Every shape here is convex or nearly so.
#[derive(Clone, Debug, Default)]
pub(super) struct Cover {
    first_row: u16,
    /// The first column and the one after the last.
    spans: Vec<[u16; 2]>,
}

const NO_SPAN: [u16; 2] = [u16::MAX, 0];

impl Cover {
    /// Widens a row's run to take in the columns from `first` to `last`.
    pub fn add(&mut self, row: u16, [first, last]: [u16; 2]) {
        if self.spans.is_empty() {
            self.first_row = row;
        } else if row < self.first_row {
            self.spans.splice(0..0, (row..self.first_row).map(|_| NO_SPAN));
            self.first_row = row;
        }
        let index = usize::from(row - self.first_row);
        self.spans.resize(self.spans.len().max(index + 1), NO_SPAN);
        let span = &mut self.spans[index];
        *span = [span[0].min(first), span[1].max(last + 1)];
    }

    /// The cells through which a line passes.
    pub fn of_line(frame: &Frame, ends: [Xy; 2]) -> Self {
        let [mut a, mut b] = ends.map(|end| frame.scaled(end));
        if a[1] > b[1] {
            (a, b) = (b, a);
        }
        let (mut cover, mut entry, last_row) = (Self::default(), a[0], frame.index(b[1]));
        for row in frame.index(a[1])..=last_row {
            let share = (f64::from(row + 1) - a[1]) / (b[1] - a[1]);
            let exit = if row == last_row { b[0] } else { a[0] + share * (b[0] - a[0]) };
            cover.add(row, [frame.index(entry.min(exit)), frame.index(entry.max(exit))]);
            entry = exit;
        }
        cover
    }

    /// The cells of the convex hull of some cells.
    pub fn hull(squares: impl Iterator<Item = Square>) -> Self {
        let mut cover = Self::default();
        squares.for_each(|[column, row]| cover.add(row, [column; 2]));
        // With the right side mirrored, each side is the lower hull of its columns over the rows.
        for (side, sign) in [(0, 1), (1, -1)] {
            let mut corners: Vec<[i32; 2]> = Vec::new();
            for (row, span) in (0..).zip(&cover.spans).filter(|(_, span)| span[1] > 0) {
                let next = [row, sign * i32::from(span[side])];
                while let [.., a, b] = corners[..]
                    && (b[1] - a[1]) * (next[0] - a[0]) >= (next[1] - a[1]) * (b[0] - a[0])
                {
                    corners.pop();
                }
                corners.push(next);
            }
            for (a, b) in corners.iter().zip(corners.iter().skip(1)) {
                for row in a[0]..b[0] {
                    let column = a[1] + ((b[1] - a[1]) * (row - a[0])).div_euclid(b[0] - a[0]);
                    cover.spans[row as usize][side] = (sign * column) as u16;
                }
            }
        }
        cover
    }

    /// Each row that has cells, with its first column and the one after its last.
    pub fn rows(&self) -> impl Iterator<Item = (u16, [u16; 2])> {
        (self.first_row..).zip(self.spans.iter().copied()).filter(|(_, span)| span[1] > 0)
    }

    #[inline]
    pub fn contains(&self, [column, row]: Square) -> bool {
        let span = self.spans.get(usize::from(row.wrapping_sub(self.first_row)));
        span.is_some_and(|span| (span[0]..span[1]).contains(&column))
    }

    fn shared_cells(&self, other: &Self) -> u32 {
        let first = self.first_row.max(other.first_row);
        let [ours, theirs] = [self, other].map(|cover| {
            cover.spans.get(usize::from(first - cover.first_row)..).unwrap_or_default()
        });
        let common = |(a, b): (&[u16; 2], &[u16; 2])| a[1].min(b[1]).saturating_sub(a[0].max(b[0]));
        ours.iter().zip(theirs).map(|pair| u32::from(common(pair))).sum()
    }
}

/// Where a subset's searches go, and which way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Footprint {
    cover: Cover,
    cells: u32,
    pub(super) direction: f64,
}

impl Footprint {
    pub(super) fn new(cover: Cover, direction: f64) -> Self {
        Self { cells: cover.shared_cells(&cover), cover, direction }
    }

    /// How alike two are, if they are alike at all: the overlap coefficient, which is the share of
    /// the smaller that lies in the larger, and to part equals, the share of the larger and
    /// the nearness of the directions.
    pub fn likeness(&self, other: &Self) -> Option<f64> {
        let turn = turn(self.direction, other.direction);
        if turn > SPREAD / 2.0 {
            return None;
        }
        let shared = f64::from(self.cover.shared_cells(&other.cover));
        let overlap = shared / f64::from(self.cells.min(other.cells));
        (overlap >= ALIKE).then(|| overlap + shared / f64::from(self.cells.max(other.cells)) - turn)
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        other.cover.rows().for_each(|(row, [start, end])| self.cover.add(row, [start, end - 1]));
        self.cells = self.cover.shared_cells(&self.cover);
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.cover.spans[..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hull_fills_in_between_its_corners() {
        let cover = Cover::hull([[4, 6], [0, 2], [8, 2], [4, 3]].into_iter());
        let rows: Vec<_> = cover.rows().collect();
        assert_eq!(rows, [(2, [0, 9]), (3, [1, 8]), (4, [2, 7]), (5, [3, 6]), (6, [4, 5])]);
        assert!(cover.contains([2, 4]) && !cover.contains([1, 4]) && !cover.contains([4, 1]));
    }

    #[test]
    fn a_line_covers_the_cells_that_it_crosses() {
        let frame = Frame::new([[0.0; 2], [8.0; 2]], 1024);
        let rows: Vec<_> = Cover::of_line(&frame, [[4.6, 2.5], [0.6, 0.5]]).rows().collect();
        assert_eq!(rows, [(0, [0, 2]), (1, [1, 4]), (2, [3, 5])]);
    }
}
