//! How far a table's coordinates were moved. An end on an island may move further for some cells.

use std::sync::Arc;

use crate::query::{Placement, SnapDistance};

/// A place's distance where it snapped, and on the mainland.
pub(super) type Choices = [SnapDistance; 2];

#[derive(Clone, Default)]
pub(super) struct RowSnaps {
    source: Choices,
    targets: Arc<[Choices]>,
    /// For each cell, whether its source and its target moved. It is empty if none did.
    moved: Vec<[bool; 2]>,
}

impl RowSnaps {
    pub fn new(source: Choices, targets: Arc<[Choices]>) -> Self {
        Self { source, targets, moved: Vec::new() }
    }

    pub fn place(&mut self, target: usize, placement: Placement) {
        self.moved.resize(self.targets.len(), [false; 2]);
        self.moved[target] = [0, 1].map(|end| placement.moves(end));
    }

    pub fn get(&self, target: usize) -> Option<[Option<f64>; 2]> {
        let (ends, moved) = ([self.source, *self.targets.get(target)?], self.moved.get(target));
        Some([0, 1].map(|end| ends[end][usize::from(moved.is_some_and(|it| it[end]))].get()))
    }
}

/// The greatest distance of each row's source, and of each of so many targets.
pub(super) fn furthest(rows: &[RowSnaps], targets: usize) -> [Vec<Option<f64>>; 2] {
    let mut found = [Vec::from_iter(rows.iter().map(|it| it.source[0].get())), vec![None; targets]];
    for (index, row) in rows.iter().enumerate() {
        let is_seen = index > 0 && Arc::ptr_eq(&row.targets, &rows[index - 1].targets);
        for target in 0..if is_seen && row.moved.is_empty() { 0 } else { targets } {
            for ((all, at), distance) in
                found.iter_mut().zip([index, target]).zip(row.get(target).unwrap_or_default())
            {
                all[at] = if distance > all[at] { distance } else { all[at] };
            }
        }
    }
    found
}
