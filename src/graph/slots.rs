//! Sections that are a directory of offsets, and a string of bytes for each of its slots.

use super::word::Word;
use crate::error::{Error, Result};
use crate::store::{Reader, SectionId, View};

#[derive(Clone, Copy, Debug)]
pub(super) struct Slots {
    pub section: SectionId,
    pub count: u64,
}

impl Slots {
    /// The directory has an offset for each slot and one more. They count from its own end.
    pub fn get(&self, reader: &mut Reader, slot: u64) -> Result<View> {
        let offsets = reader.view(self.section, slot.saturating_mul(8), 16)?;
        let (start, end) = (u64::at(&offsets, 0), u64::at(&offsets, 1));
        let length = end.checked_sub(start).filter(|_| slot < self.count);
        let length = length.ok_or_else(|| Error::damaged("a directory's offsets do not ascend"))?;
        let directory = self.count.saturating_add(1).saturating_mul(8);
        reader.view(self.section, start.saturating_add(directory), length as usize)
    }
}
