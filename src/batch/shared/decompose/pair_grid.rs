//! A grid in four dimensions, which finds the lines whose two ends are both near a line's.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::line::{Line, Xy};

pub(super) type Entry = ([Xy; 2], u32);

pub(super) struct PairGrid {
    reach: f64,
    /// At least twice the reach, so that what is in reach lies in two cells on each axis.
    size: f64,
    cells: FxHashMap<[i32; 4], SmallVec<[Entry; 1]>>,
}

impl PairGrid {
    pub fn new(reach: f64) -> Self {
        Self { reach, size: (2.0 * reach).max(1.0), cells: FxHashMap::default() }
    }

    fn key(&self, [a, b]: [Xy; 2], shift: f64) -> [i32; 4] {
        [a[0], a[1], b[0], b[1]].map(|value| ((value + shift) / self.size).floor() as i32)
    }

    pub fn insert(&mut self, ends: [Xy; 2], id: u32) {
        self.cells.entry(self.key(ends, 0.0)).or_default().push((ends, id));
    }

    /// Moves an entry to new ends.
    pub fn shift(&mut self, id: u32, [old, new]: [[Xy; 2]; 2]) {
        if let Some(cell) = self.cells.get_mut(&self.key(old, 0.0)) {
            cell.retain(|entry| entry.1 != id);
        }
        self.insert(new, id);
    }

    /// The entries whose coordinates are all within reach of those of `ends`.
    pub fn near(&self, ends: [Xy; 2]) -> impl Iterator<Item = &Entry> {
        let low = self.key(ends, -self.reach);
        let key =
            move |corner: i32| [0, 1, 2, 3].map(|axis| low[axis].wrapping_add(corner >> axis & 1));
        let entries = (0..16).filter_map(move |corner| self.cells.get(&key(corner))).flatten();
        entries.filter(move |(other, _)| {
            let pairs = ends.as_flattened().iter().zip(other.as_flattened());
            pairs.fold(true, |near, (a, b)| near & ((a - b).abs() <= self.reach))
        })
    }

    /// The indexes of some lines, in an order in which one after another looks at the same cells.
    pub fn order(&self, lines: &[Line]) -> Vec<u32> {
        let mut keyed: Vec<_> =
            lines.iter().map(|line| self.key(line.ends, 0.0)).zip(0..).collect();
        keyed.sort_unstable();
        keyed.into_iter().map(|(_, place)| place).collect()
    }
}
