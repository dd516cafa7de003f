//! Finding the positions that many nodes share, as a stand-in for "unknown" is shared.

use rustc_hash::FxHashMap;

use crate::graph::{Cell, Grid, Point};

/// Any position with more than this share of the nodes is found.
const COUNTERS: usize = 1024;

const SMALLEST_CROWD: u64 = 16;

/// The Misra-Gries summary of the nodes' positions, which may count too few. Those at 0,0 are all counted.
pub(super) struct Crowds {
    counts: FxHashMap<Cell, u64>,
    origin: Option<Cell>,
}

impl Crowds {
    pub fn new(grid: Option<&Grid>) -> Self {
        Self {
            counts: FxHashMap::default(),
            origin: grid.map(|grid| grid.cell(Point::new(0.0, 0.0))),
        }
    }

    pub fn add(&mut self, cell: Cell) {
        *self.counts.entry(cell).or_default() += 1;
        if self.counts.len() > COUNTERS {
            self.counts.retain(|&cell, count| {
                *count -= u64::from(Some(cell) != self.origin);
                *count > 0
            });
        }
    }

    /// Each crowd's position and its least count, the largest first.
    pub fn finish(self) -> Vec<(Cell, u64)> {
        let mut crowds =
            Vec::from_iter(self.counts.into_iter().filter(|it| it.1 >= SMALLEST_CROWD));
        crowds.sort_unstable_by_key(|&(cell, count)| (std::cmp::Reverse(count), cell));
        crowds
    }
}
