//! Sections of numbered records, which begin with the offset of each and then their own length.

use crate::error::Result;
use crate::graph::Word;
use crate::store::{Reader, SectionId, View};

/// Takes the next bytes of a section.
pub(super) type Sink<'a> = dyn FnMut(&[u8]) -> Result<()> + 'a;

/// The length of the table for so many records.
pub(super) fn table_bytes(records: u64) -> u64 {
    8 * (records + 1)
}

/// The length of a section whose records have these lengths.
pub(super) fn section_bytes(lengths: &[u32]) -> u64 {
    table_bytes(lengths.len() as u64) + lengths.iter().copied().map(u64::from).sum::<u64>()
}

/// Sends the table for records of these lengths to `sink`.
pub(super) fn emit_table(lengths: &[u32], sink: &mut Sink<'_>) -> Result<()> {
    let mut offset = table_bytes(lengths.len() as u64);
    [0].iter().chain(lengths).try_for_each(|&length| {
        offset += u64::from(length);
        sink(&offset.to_le_bytes())
    })
}

pub(super) fn read(reader: &mut Reader, section: SectionId, number: u32) -> Result<View> {
    let offsets = reader.view(section, 8 * u64::from(number), 16)?;
    let (start, end) = (u64::at(&offsets, 0), u64::at(&offsets, 1));
    reader.view(section, start, end.wrapping_sub(start) as usize)
}
