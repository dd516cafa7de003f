//! The section that holds the cells of one set in one metric: a directory of numbered records.

use serde::{Deserialize, Serialize};

use super::records::{CellRecord, LeafCells, Site, malformed};
use super::slots::Slots;
use crate::contents::Contents;
use crate::error::{Error, Result, Term};
use crate::graph::{Metric, Word};
use crate::places::set::PlaceSet;
use crate::store::{Reader, SectionId, Snapshot, decode_record};

/// The catalog record of a `cells` section: the revisions from which it was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Stamp {
    pub metric: u64,
    pub set: u64,
}

impl Stamp {
    pub fn of(set: &PlaceSet, metric: &Metric) -> Self {
        Self { metric: metric.record.revision, set: set.record.revision }
    }
}

/// The catalog record of an empty section that stands for cells that did not fit a budget.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct LeftOut {
    pub memory: u64,
    /// How many the set had then.
    pub places: u64,
}

impl LeftOut {
    pub const VERSION: u32 = 2;

    pub fn find(snapshot: &Snapshot, section: &str) -> Result<Option<Self>> {
        let section = snapshot.find(section).map(|id| snapshot.section(id));
        section
            .filter(|it| it.version == Self::VERSION)
            .map(|it| decode_record(&it.record))
            .transpose()
    }

    /// Whether another attempt may fare better than this one did.
    pub fn may_fit(self, next: Self) -> bool {
        next.memory > self.memory || next.places < self.places / 2 || next.places / 2 > self.places
    }
}

#[derive(Clone)]
pub(crate) struct CellIndex {
    pub set: PlaceSet,
    pub stamp: Stamp,
    pub(super) slots: Slots,
    section: SectionId,
}

impl CellIndex {
    pub const KIND: &str = "cells";

    /// A record begins with its room and its length.
    pub const HEADER: usize = 8;

    pub fn section_name(set: &str, metric: &str) -> String {
        format!("{}:{set}:{metric}", Self::KIND)
    }

    /// The cells of the set with this `name`, whether they are up to date or not.
    pub fn find(contents: &Contents, name: &str, metric: &Metric) -> Result<Option<Self>> {
        let Contents { snapshot, graph, .. } = contents;
        let set = PlaceSet::open(snapshot, name)?;
        let found = snapshot.find(&Self::section_name(name, &metric.name));
        let open = |section: SectionId| {
            let stamp = decode_record(&snapshot.section(section).record)?;
            Ok(Self { set, stamp, slots: Slots::new(graph), section })
        };
        found.filter(|&section| snapshot.section(section).version == 1).map(open).transpose()
    }

    pub fn is_fresh(&self, metric: &Metric) -> bool {
        self.stamp == Stamp::of(&self.set, metric)
    }

    /// Fails unless they are up to date.
    pub fn open(contents: &Contents, name: &str, metric: &Metric) -> Result<Self> {
        Self::find(contents, name, metric)?.filter(|cells| cells.is_fresh(metric)).ok_or_else(
            || {
                Error::unsupported(format!(
                    "the place set {name:?} has no cells for the metric {:?}",
                    metric.name
                ))
                .advise(
                    "{} makes them",
                    [Term::Operation("places keep-cells", format!("DB {name}"))],
                )
            },
        )
    }

    /// Where a record lies and how many bytes it has room for, if it has ever had any.
    pub fn room(&self, reader: &mut Reader, slot: u64) -> Result<Option<(u64, usize)>> {
        match u64::read(&reader.view(self.section, 8 * slot, 8)?) {
            0 => Ok(None),
            offset => {
                let room = reader.record(self.section, offset)?.len();
                Ok(Some((offset, room.checked_sub(Self::HEADER).ok_or_else(malformed)?)))
            }
        }
    }

    /// Lends a record's bytes, which may be none.
    pub fn read<T>(
        &self,
        reader: &mut Reader,
        slot: u64,
        decode: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<T> {
        let offset = u64::read(&reader.view(self.section, 8 * slot, 8)?);
        if offset == 0 {
            return decode(&[]);
        }
        let record = reader.record(self.section, offset)?;
        let (header, rest) = record.split_at_checked(Self::HEADER).ok_or_else(malformed)?;
        decode(rest.get(..u32::at(header, 1) as usize).ok_or_else(malformed)?)
    }

    pub fn patch(&self, reader: &mut Reader, leaf: u32) -> Result<LeafCells> {
        self.read(reader, leaf.into(), LeafCells::decode)
    }

    pub fn cell(&self, reader: &mut Reader, site: Site) -> Result<CellRecord> {
        self.read(reader, self.slots.cells_of(site.leaf), |bytes| {
            let found = CellRecord::split(bytes)?.into_iter().find(|cell| cell.0 == site.key);
            CellRecord::decode(found.ok_or_else(malformed)?.1)
        })
    }

    /// The cells of the places in one leaf.
    pub fn cells_of(&self, reader: &mut Reader, leaf: u32) -> Result<Vec<(Site, CellRecord)>> {
        let decode =
            |(key, bytes): (_, &[u8])| Ok((Site { leaf, key }, CellRecord::decode(bytes)?));
        self.read(reader, self.slots.cells_of(leaf), |bytes| {
            CellRecord::split(bytes)?.into_iter().map(decode).collect()
        })
    }
}
