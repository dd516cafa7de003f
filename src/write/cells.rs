//! Keeping every set's cells right, as the last stage of a commit.

use super::Work;
use crate::bytes::Put;
use crate::contents::Contents;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Metric;
use crate::places::{CellIndex, CellRepair, LeftOut, PlaceSet, Slots, Stamp};
use crate::store::{Reader, Section};

/// Removes the cells whose set's name and metric's name pass a test.
pub(super) fn remove(work: &mut Work, test: impl Fn(&str, &str) -> bool) -> Result<()> {
    let Contents { snapshot, metrics, .. } = &*work.contents;
    for set in PlaceSet::names(snapshot) {
        for (metric, _) in metrics.iter().filter(|(metric, _)| test(set, &metric.name)) {
            work.transaction.remove(&CellIndex::section_name(set, &metric.name))?;
        }
    }
    Ok(())
}

/// Has the next commit try again for the cells of a set that were left out.
pub(super) fn try_again(work: &mut Work, set: &str) -> Result<()> {
    let contents = work.contents.clone();
    let is_missing = |metric: &str| {
        let section = CellIndex::section_name(set, metric);
        LeftOut::find(&contents.snapshot, &section).is_ok_and(|found| found.is_some())
    };
    remove(work, |name, metric| name == set && is_missing(metric))
}

pub(super) fn keep_up(work: &mut Work) -> Result<()> {
    let contents = work.contents.clone();
    for name in PlaceSet::names(&contents.snapshot) {
        let set = PlaceSet::open(&contents.snapshot, name)?;
        for (metric, _) in contents.metrics.iter().filter(|_| set.record.has_cells) {
            let section = CellIndex::section_name(name, &metric.name);
            let attempt = LeftOut { memory: work.memory as u64, places: set.record.places };
            if LeftOut::find(&contents.snapshot, &section)?.is_some_and(|it| !it.may_fit(attempt)) {
                work.report.cells_left_out.push(section);
                continue;
            }
            match update(work, name, set, metric) {
                // Nothing but the method `cells` needs them, so the commit goes on without.
                Err(error) if error.kind() == ErrorKind::Limit => {
                    let empty = Section::new(&section).optional().of_version(LeftOut::VERSION);
                    work.transaction.put(empty.with_record(&attempt)?, &[])?;
                    work.report.cells_left_out.push(section);
                }
                other => other?,
            }
        }
    }
    Ok(())
}

fn update(work: &mut Work, name: &str, set: PlaceSet, metric: &Metric) -> Result<()> {
    let contents = &work.contents.clone();
    let Contents { snapshot, graph, .. } = &**contents;
    let (stamp, section) = (Stamp::of(&set, metric), CellIndex::section_name(name, &metric.name));
    let stored = CellIndex::find(contents, name, metric)?;
    if stored.as_ref().is_some_and(|old| old.stamp == stamp) {
        return Ok(());
    }
    let changes = stored.as_ref().and_then(|old| {
        let weights = work.dirty_weights.between(&metric.name, old.stamp.metric, stamp.metric)?;
        let places = work.dirty_places.between(name, old.stamp.set, stamp.set)?;
        Some((old, weights.union(&places).copied().collect::<Vec<_>>()))
    });
    // Past this, a repair only reads more and leaves more unused room.
    let changes =
        changes.filter(|(_, leaves)| leaves.len() <= graph.record.leaves as usize / 2 + 8);
    let old = changes.as_ref().map(|changes| changes.0);
    let repair = CellRepair::new(contents, metric, set, changes, work.memory / 2)?;
    work.report.cells_grown += repair.cells_grown();

    let (transaction, reader) = (&mut work.transaction, &mut Reader::new(snapshot));
    if old.is_none() {
        let directory = transaction.reserve(8 * Slots::new(graph).count())?;
        transaction.install(Section::new(&section).optional(), directory)?;
    }
    let mut record = Vec::new();
    repair.emit(&mut |slot, bytes| {
        let room = old.map(|old| old.room(reader, slot)).transpose()?.flatten();
        // A record stays where it is while it fits. Otherwise it moves to the end, with room to grow.
        let (offset, size) = match room.filter(|room| bytes.len() <= room.1) {
            Some(room) => room,
            None if bytes.is_empty() => return Ok(()),
            None => {
                let end = transaction.length(&section).unwrap_or(0);
                transaction.write(&section, 8 * slot, &end.to_le_bytes())?;
                (end, bytes.len() + room.map_or(0, |_| bytes.len() / 2))
            }
        };
        let whole = u32::try_from(CellIndex::HEADER + size);
        record.clear();
        record.put_u32(whole.map_err(|_| Error::limit("a record of cells is too long"))?);
        record.put_u32(bytes.len() as u32);
        record.extend_from_slice(bytes);
        record.resize(CellIndex::HEADER + size, 0);
        transaction.write(&section, offset, &record)
    })?;
    transaction.set_record(&section, &stamp)
}
