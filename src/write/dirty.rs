//! The leaves that a transaction has changed, for the repair of cells.

use std::collections::{BTreeMap, BTreeSet};

/// The leaves that changed from one revision to a later one.
struct DirtySet {
    from: u64,
    to: u64,
    leaves: BTreeSet<u32>,
}

/// What a transaction has changed, by the name of a metric or of a set.
///
/// A revision that was made without a note here, as by loading traffic, breaks the chain, and the
/// cells are then built afresh.
#[derive(Default)]
pub(super) struct DirtySets(BTreeMap<String, DirtySet>);

impl DirtySets {
    /// Notes the leaves that change from `revision` to the next.
    pub fn note(&mut self, name: &str, revision: u64, leaves: impl IntoIterator<Item = u32>) {
        let mut dirty = self
            .0
            .remove(name)
            .filter(|dirty| dirty.to == revision)
            .unwrap_or(DirtySet { from: revision, to: revision, leaves: BTreeSet::new() });
        dirty.to = revision.wrapping_add(1);
        dirty.leaves.extend(leaves);
        self.0.insert(name.to_owned(), dirty);
    }

    /// The leaves that changed between two revisions, if all of them were noted.
    pub fn between(&self, name: &str, from: u64, to: u64) -> Option<BTreeSet<u32>> {
        let dirty = self.0.get(name).filter(|dirty| (dirty.from, dirty.to) == (from, to));
        if from == to { Some(BTreeSet::new()) } else { dirty.map(|dirty| dirty.leaves.clone()) }
    }
}
