//! The packed distance database: a copy of the fragments' cliques that a query reads in few pages.
//!
//! The tree's own cliques have whole words, so that updates can change them in place, and lie among
//! those of all other regions. This copy leaves out the entries that follow from others, has one
//! number for two equal directions, and gives each number only the bits that its fragment needs.

use serde::{Deserialize, Serialize};

use super::records::{self, Sink};
use crate::bits::{BitReader, BitWriter, bit_length};
use crate::error::{Error, Result};
use crate::graph::NO_WAY;
use crate::store::{Reader, SectionId, Snapshot, decode_record};
use crate::tree::{Clique, Table, Tables};

/// The bits that say how many each distance has.
const WIDTH_BITS: u32 = 6;

/// The section's catalog record.
#[derive(Serialize, Deserialize)]
pub(super) struct PackedRecord {
    pub revision: u64,
}

pub(super) fn section_name(tables: Tables<'_>) -> String {
    format!("dmdb:{}", tables.metric.name)
}

/// The section that is a copy of these tables' cliques. Private matrices have none.
pub(super) fn find(snapshot: &Snapshot, tables: Tables<'_>) -> Option<SectionId> {
    let stored = snapshot.find(&Table::Cliques.section_name(&tables.metric.name))?;
    let id = snapshot.find(&section_name(tables))?;
    let section = snapshot.section(id);
    let record: PackedRecord = decode_record(&section.record).ok()?;
    let is_fresh = section.version == 1 && record.revision == tables.metric.record.revision;
    (is_fresh && tables.matrices.section(Table::Cliques) == stored).then_some(id)
}

/// The length of each fragment's record.
pub(super) fn lengths(reader: &mut Reader, tables: Tables<'_>) -> Result<Vec<u32>> {
    let fragments = 0..tables.tree.record.fragments as u32;
    fragments.map(|number| Ok(record(reader, tables, number)?.len() as u32)).collect()
}

/// Sends the section to `sink`, given its records' [`lengths`].
pub(super) fn emit(
    reader: &mut Reader,
    tables: Tables<'_>,
    lengths: &[u32],
    sink: &mut Sink<'_>,
) -> Result<()> {
    records::emit_table(lengths, sink)?;
    (0..lengths.len() as u32).try_for_each(|number| sink(&record(reader, tables, number)?))
}

fn record(reader: &mut Reader, tables: Tables<'_>, number: u32) -> Result<Vec<u8>> {
    let top = tables.fragment_ref(reader, number)?.top;
    let mut clique = tables.clique(reader, top)?;
    clique.thin_out();
    Ok(encode(&clique))
}

/// Where a clique has the two directions of each pair of vertices.
fn pairs(size: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..size).flat_map(move |high| (0..high).map(move |low| [high * size + low, low * size + high]))
}

pub(super) fn encode(Clique { size, entries, .. }: &Clique) -> Vec<u8> {
    let greatest = entries.iter().copied().filter(|&entry| entry != NO_WAY).max().unwrap_or(0);
    let (width, mut record) = (bit_length(greatest), Vec::new());
    let mut bits = BitWriter::after(&mut record);
    bits.put(width.into(), WIDTH_BITS);
    for [there, back] in pairs(*size).map(|pair| pair.map(|index| entries[index])) {
        put_distance(&mut bits, there, width);
        bits.put((back != there).into(), 1);
        if back != there {
            put_distance(&mut bits, back, width);
        }
    }
    bits.finish();
    record
}

/// The clique of a fragment with `size` boundary vertices.
pub(super) fn decode(record: &[u8], size: usize, wide: bool) -> Result<Clique> {
    let bits = &mut BitReader::new(record);
    let (width, mut entries) = (bits.take(WIDTH_BITS) as u32, vec![0; size * size]);
    for [there, back] in pairs(size) {
        entries[there] = take_distance(bits, width);
        entries[back] = if bits.take(1) == 1 { take_distance(bits, width) } else { entries[there] };
    }
    if bits.has_overrun() {
        return Err(Error::damaged("a packed matrix ends early"));
    }
    Ok(Clique { size, entries, wide })
}

fn put_distance(bits: &mut BitWriter<'_>, distance: u64, width: u32) {
    bits.put((distance != NO_WAY).into(), 1);
    if distance != NO_WAY {
        bits.put(distance, width);
    }
}

#[inline]
fn take_distance(bits: &mut BitReader<'_>, width: u32) -> u64 {
    if bits.take(1) == 1 { bits.take(width) } else { NO_WAY }
}
