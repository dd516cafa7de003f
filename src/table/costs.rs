//! A table's answer.

use std::fmt;
use std::ops::Range;

use super::snaps::{self, RowSnaps};
use crate::graph::{Cost, NO_WAY};

/// The costs from some sources to all targets. Each is that of the single route.
#[derive(Clone)]
pub struct CostTable {
    pub(super) sources: Range<usize>,
    pub(super) targets: usize,
    pub(super) decimals: u8,
    pub(super) cells: Vec<u64>,
    pub(super) measures: Vec<CostTable>,
    /// One for each row. A measure's table has none.
    pub(super) snaps: Vec<RowSnaps>,
}

impl CostTable {
    /// The sources that it has rows for, by their indexes in the list. A band has only some.
    pub fn sources(&self) -> Range<usize> {
        self.sources.clone()
    }

    /// The targets that it has columns for, by their indexes in the list.
    pub fn targets(&self) -> Range<usize> {
        0..self.targets
    }

    /// The cost from a source to a target, by their indexes in the lists. `None` if there is no
    /// route, or no such cell.
    pub fn get(&self, source: usize, target: usize) -> Option<Cost> {
        let row = source
            .checked_sub(self.sources.start)
            .filter(|_| source < self.sources.end && target < self.targets)?;
        let at = row * self.targets + target;
        self.read(at..at + 1).next()?
    }

    /// The costs from one source, with `None` where there is no route. It is empty for a source
    /// that is not among [`Self::sources`].
    pub fn row(&self, source: usize) -> impl ExactSizeIterator<Item = Option<Cost>> {
        let row = self.sources.contains(&source).then(|| source - self.sources.start);
        self.read(row.map_or(0..0, |row| row * self.targets..(row + 1) * self.targets))
    }

    /// All costs, row after row.
    pub fn costs(&self) -> impl ExactSizeIterator<Item = Option<Cost>> {
        self.read(0..self.cells.len())
    }

    /// For each of the query's [measures](crate::Query::set_measures), a table of its sums along the
    /// same routes.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let database = wayfile::sample::village(folder.path().join("village.way"))?;
    /// let mut query = database.query_with(&wayfile::QueryOptions::new().measure("distance"))?;
    /// let table = query.table(&["mill".into()], &["station".into()], &Default::default())?;
    /// assert_eq!(table.measures()[0].get(0, 0), Some(1400.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn measures(&self) -> &[CostTable] {
        &self.measures
    }

    /// How far a cell's source and target were moved, as in [`Answer::snap_distances`](crate::Answer::snap_distances).
    pub fn snap_distances(&self, source: usize, target: usize) -> [Option<f64>; 2] {
        let row = source.checked_sub(self.sources.start).and_then(|row| self.snaps.get(row));
        row.and_then(|row| row.get(target)).unwrap_or_default()
    }

    /// For each of its [sources](Self::sources), and for each target, the greatest such distance.
    pub fn furthest_snaps(&self) -> [Vec<Option<f64>>; 2] {
        snaps::furthest(&self.snaps, self.targets)
    }

    #[inline]
    fn read(&self, cells: Range<usize>) -> impl ExactSizeIterator<Item = Option<Cost>> {
        let cost = |&units: &u64| (units != NO_WAY).then(|| Cost::from_units(units, self.decimals));
        self.cells[cells].iter().map(cost)
    }
}

impl fmt::Debug for CostTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.sources().map(|row| Vec::from_iter(self.row(row)))).finish()
    }
}
