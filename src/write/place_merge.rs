//! Merging an editor's changes with the stored places, and writing the set that results.

use std::collections::BTreeSet;

use super::{Work, cells};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::Id;
use crate::places::{PlaceSet, SetRecord};
use crate::scratch::{Sorter, Spill};
use crate::store::Reader;

/// How many ids a report lists.
const IDS_SHOWN: usize = 20;

/// What a record in the editor's sorter stands for.
const STORED: u8 = 0;
pub(super) const PUT: u8 = 1;
pub(super) const REMOVE: u8 = 2;

/// What an edit of a place set did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlacesReport {
    /// The places in the set now.
    pub places: u64,
    /// Those that are new.
    pub added: u64,
    /// Those that were there, and have moved or have another name.
    pub changed: u64,
    /// Those that are gone.
    pub removed: u64,
    /// The coordinates beside a road that is cut off from the network, which were put on the
    /// nearest connected one.
    pub moved_off_islands: u64,
    /// The first few ids that were put more than once, with differences. The last time counts.
    pub repeated: Vec<Id>,
    /// The first few ids that were to be removed and were not in the set.
    pub missing: Vec<Id>,
}

pub(super) fn add_entry(record: &mut Vec<u8>, leaf: u32, entry: &[u8]) {
    record.put_u32(leaf);
    record.put_slice(entry);
}

/// What [`add_entry`] has added: one for a place, and more for an area.
fn entries_in(bytes: &[u8]) -> Result<Vec<(u32, &[u8])>> {
    let (mut cursor, mut entries) = (Cursor(bytes), Vec::new());
    while !cursor.is_empty() {
        entries.push((cursor.u32()?, cursor.slice()?));
    }
    Ok(entries)
}

fn id_in(bytes: &[u8]) -> Result<Id> {
    Ok(PlaceSet::owner_in(entries_in(bytes)?[0].1)?.0)
}

/// A set's next state.
pub(super) struct Merged {
    /// By leaf and key.
    entries: Sorter,
    bytes: u64,
    entrances: u64,
    /// The leaves whose places changed.
    pub touched: BTreeSet<u32>,
}

impl Merged {
    pub fn new(
        work: &Work,
        old: Option<PlaceSet>,
        mut edits: Sorter,
        report: &mut PlacesReport,
    ) -> Result<Self> {
        if let Some(old) = old {
            let reader = &mut Reader::for_scan(&work.contents.snapshot);
            for leaf in 0..work.contents.graph.record.leaves {
                for entry in old.entries(reader, leaf)? {
                    let (bytes, mut record) = (old.bytes(reader, entry.at)?, vec![STORED]);
                    add_entry(&mut record, leaf, &bytes);
                    let (id, entrance) = PlaceSet::owner_in(&bytes)?;
                    edits.push((id.key(), i64::from(entrance) - 256), &record)?;
                }
            }
        }
        let entries = Sorter::new(&work.scratch, work.memory / 4);
        let (mut merged, mut edits) = (
            Self { entries, bytes: 0, entrances: 0, touched: Default::default() },
            edits.finish()?,
        );
        let list = |ids: &mut Vec<Id>, id: &Id| {
            ids.extend((ids.len() < IDS_SHOWN && ids.last() != Some(id)).then(|| id.clone()))
        };
        while let Some(((key, _), _)) = edits.peek() {
            let (mut before, mut after, mut was_put) = (None, None::<Vec<u8>>, false);
            while let Some((_, record)) = edits.peek().filter(|next| next.0.0 == key) {
                let mut cursor = Cursor(record);
                let tag = cursor.u8()?;
                let id = match tag {
                    REMOVE => Id::from(&*String::from_utf8_lossy(cursor.0)),
                    _ => id_in(cursor.0)?,
                };
                let is_same = after.as_ref().is_some_and(|held| held == cursor.0);
                match (tag, after.as_ref().map(|held| id_in(held)).transpose()?) {
                    (REMOVE, Some(held)) if held == id => (after, was_put) = (None, false),
                    (REMOVE, _) => list(&mut report.missing, &id),
                    (_, Some(held)) if held != id => {
                        let cause = format!("the ids {held} and {id} have the same hash");
                        return Err(Error::input(format!("{cause}; change one of them")));
                    }
                    (STORED, _) => after.get_or_insert_default().extend(cursor.0),
                    _ => after = Some(cursor.0.to_vec()),
                }
                if tag == STORED {
                    before.clone_from(&after);
                } else if tag == PUT && std::mem::replace(&mut was_put, true) && !is_same {
                    list(&mut report.repeated, &id);
                }
                edits.advance()?;
            }
            if before != after {
                for entries in before.iter().chain(&after) {
                    merged.touched.extend(entries_in(entries)?.into_iter().map(|entry| entry.0));
                }
                *match (&before, &after) {
                    (None, _) => &mut report.added,
                    (_, None) => &mut report.removed,
                    _ => &mut report.changed,
                } += 1;
            }
            for (index, (leaf, entry)) in
                entries_in(&after.unwrap_or_default())?.into_iter().enumerate()
            {
                merged.entries.push((leaf.into(), PlaceSet::key_in(entry)?), entry)?;
                merged.bytes += entry.len() as u64;
                *if index == 0 { &mut report.places } else { &mut merged.entrances } += 1;
            }
        }
        Ok(merged)
    }

    pub fn write(self, work: &mut Work, name: &str, record: SetRecord) -> Result<()> {
        work.dirty_places.note(name, record.revision.wrapping_sub(1), self.touched);
        cells::remove(work, |set, _| set == name && !record.has_cells)?;
        let leaves = work.contents.graph.record.leaves;
        let directory = 8 * (u64::from(leaves) + 1);
        let mut run = work.transaction.reserve(directory + self.bytes)?;
        let (mut sorted, mut offset) = (self.entries.finish()?, directory);
        let mut entries = Spill::new(&work.scratch, work.memory / 16);
        for leaf in 0..=i64::from(leaves) {
            run.append(&offset.to_le_bytes())?;
            while let Some((_, entry)) = sorted.peek().filter(|next| next.0.0 == leaf) {
                entries.push(entry)?;
                offset += entry.len() as u64;
                sorted.advance()?;
            }
        }
        let mut entries = entries.records();
        while let Some(entry) = entries.next()? {
            run.append(entry)?;
        }
        work.transaction.install(PlaceSet::section(name, record, self.entrances)?, run)
    }
}
