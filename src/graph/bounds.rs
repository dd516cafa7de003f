//! Boxes on the grid of positions.

use serde::{Deserialize, Serialize};

use super::point::{Cell, Coordinates, Grid};
use super::word::Word;

/// A box on the grid. The default is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Bounds {
    pub low: Cell,
    pub high: Cell,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { low: [i32::MAX; 2], high: [i32::MIN; 2] }
    }
}

impl Bounds {
    pub const BYTES: usize = 16;

    pub fn is_empty(&self) -> bool {
        self.low[0] > self.high[0]
    }

    pub fn meets(&self, other: Self) -> bool {
        !self.is_empty()
            && (0..2).all(|axis| {
                self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis]
            })
    }

    pub fn cover(&mut self, other: Self) {
        self.low = [0, 1].map(|axis| self.low[axis].min(other.low[axis]));
        self.high = [0, 1].map(|axis| self.high[axis].max(other.high[axis]));
    }

    /// The box round a segment. One that crosses the date line gets every longitude.
    #[inline]
    pub fn of_segment(grid: &Grid, a: Cell, b: Cell) -> Self {
        let mut bounds =
            Self { low: [a[0].min(b[0]), a[1].min(b[1])], high: [a[0].max(b[0]), a[1].max(b[1])] };
        if grid.coordinates == Coordinates::Geographic
            && a[0].abs_diff(b[0]) > HALF_TURN.unsigned_abs()
        {
            (bounds.low[0], bounds.high[0]) = (-HALF_TURN, HALF_TURN);
        }
        bounds
    }

    pub fn encode(&self) -> Vec<u8> {
        [self.low, self.high].iter().flatten().flat_map(|value| value.to_le_bytes()).collect()
    }

    #[inline]
    pub fn decode(bytes: &[u8]) -> Self {
        let value = |index: usize| u32::at(bytes, index) as i32;
        Self { low: [value(0), value(1)], high: [value(2), value(3)] }
    }
}

/// 180 degrees in cells of the geographic grid.
pub(super) const HALF_TURN: i32 = 1_800_000_000;
