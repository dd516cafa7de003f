//! The ways or the relations of a file, sorted by id and freed of duplicates.

use super::object::{self, Tags};
use crate::error::Result;
use crate::scratch::Sorter;

/// A record for each way, or for each relation. That of an object of no use is empty: it is kept
/// only to notice another copy that says otherwise.
pub(super) struct Objects {
    kind: &'static str,
    sorter: Sorter,
    record: Vec<u8>,
}

impl Objects {
    pub fn new(kind: &'static str, sorter: Sorter) -> Self {
        Self { kind, sorter, record: Vec::new() }
    }

    pub fn push(
        &mut self,
        id: i64,
        tags: Tags<'_>,
        encode: impl FnOnce(&mut Vec<u8>),
    ) -> Result<()> {
        // Overpass repeats objects without their tags, which is no contradiction.
        if tags.0.is_empty() {
            return Ok(());
        }
        self.record.clear();
        encode(&mut self.record);
        self.sorter.push((id, 0), &self.record)
    }

    /// Visits each object of use once, in the order of the ids.
    pub fn for_each(self, mut visit: impl FnMut(i64, &[u8]) -> Result<()>) -> Result<()> {
        let Self { kind, sorter, mut record } = self;
        let mut sorted = sorter.finish()?;
        let mut last = None;
        while let Some(((id, _), payload)) = sorted.peek() {
            if last.replace(id) != Some(id) {
                payload.clone_into(&mut record);
                if !record.is_empty() {
                    visit(id, &record)?;
                }
            } else if payload != record {
                return Err(object::conflict(kind, id));
            }
            sorted.advance()?;
        }
        Ok(())
    }
}
