//! The trips that have no subset yet, found by direction and by the cells of their ends.

use std::f64::consts::{PI, TAU};

use super::cover::{Cover, Frame, Square};
use super::line::{Line, SPREAD, turn};

/// Each is half the spread wide, so three hold every trip that goes much the same way.
const SECTORS: usize = (2.0 * TAU / SPREAD + 0.5) as usize;

#[derive(Clone, Copy)]
struct Entry {
    column: u16,
    target: Square,
    direction: f32,
    trip: u32,
}

pub(super) struct Pending {
    /// For each row of sources and each sector, in order of column.
    lists: Vec<Vec<Entry>>,
}

fn sector(direction: f64) -> usize {
    ((direction + PI) / TAU * SECTORS as f64) as usize % SECTORS
}

impl Pending {
    pub fn new(frame: &Frame, lines: &[Line], trips: impl Iterator<Item = u32>) -> Self {
        let mut lists = vec![Vec::new(); usize::from(frame.side) * SECTORS];
        for trip in trips {
            let Line { ends, direction, .. } = lines[trip as usize];
            let [[column, row], target] = ends.map(|end| frame.square(end));
            let entry = Entry { column, target, direction: direction as f32, trip };
            lists[usize::from(row) * SECTORS + sector(direction)].push(entry);
        }
        lists.iter_mut().for_each(|list| list.sort_unstable_by_key(|entry| entry.column));
        Self { lists }
    }

    /// Removes the trips from one cover to the other that go within half the spread of `direction`.
    pub fn take(
        &mut self,
        [sources, targets]: [&Cover; 2],
        direction: f64,
        mut taken: impl FnMut(u32),
    ) {
        let sectors = [SECTORS - 1, 0, 1].map(|step| (sector(direction) + step) % SECTORS);
        let fits = |entry: &mut Entry| {
            targets.contains(entry.target)
                && turn(entry.direction.into(), direction) <= SPREAD / 2.0
        };
        for (row, span) in sources.rows() {
            for sector in sectors {
                let list = &mut self.lists[usize::from(row) * SECTORS + sector];
                let [start, end] = span.map(|at| list.partition_point(|entry| entry.column < at));
                list.extract_if(start..end.max(start), fits).for_each(|entry| taken(entry.trip));
            }
        }
    }
}
