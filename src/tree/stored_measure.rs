//! The sections that hold the low halves of a compound's words.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::compound::{Compound, CompoundJob};
use super::kernel::bytes_of;
use super::layout::Table;
use super::tables::Tables;
use crate::error::{Error, Result};
use crate::graph::{Leaf, Metric};
use crate::store::{Reader, Section, SectionId, Snapshot, Transaction, decode_record};

/// The kinds of the sections beside a metric's matrices and beside its cliques.
const KINDS: [&str; 2] = ["measures", "measure-closures"];
const TABLES: [Table; 2] = [Table::Matrices, Table::Cliques];

/// The catalog record of a `measures` section.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct MeasureRecord {
    /// Those of the two metrics when it was computed.
    revisions: [u64; 2],
    peak: u64,
}

/// A metric on the tree with another as its measure, whether or not the file stores the pair.
///
/// While the costs have wide words no measure fits beside them, and a stored pair's sections are empty.
#[derive(Clone, Copy)]
pub(crate) struct MeasurePair<'a> {
    pub snapshot: &'a Arc<Snapshot>,
    pub costs: Tables<'a>,
    pub measure: &'a Metric,
}

/// The pairs that a commit stores, each as the names of its metric and of its measure.
pub(crate) fn stored_measures(snapshot: &Snapshot) -> impl Iterator<Item = [&str; 2]> {
    let sections = snapshot.sections.iter().filter(|section| section.version == 1);
    let owners = sections.map(Section::kind_and_owner).filter(|(kind, _)| *kind == KINDS[0]);
    owners.map(|(_, owner)| owner.split_once(':').unwrap_or((owner, "")).into())
}

/// Removes a pair's sections, if it has any.
pub(crate) fn remove_measure(transaction: &mut Transaction, pair: [&str; 2]) -> Result<()> {
    section_names(pair).iter().try_for_each(|name| transaction.remove(name))
}

fn section_names([metric, measure]: [&str; 2]) -> [String; 2] {
    KINDS.map(|kind| format!("{kind}:{metric}:{measure}"))
}

impl MeasurePair<'_> {
    fn names(&self) -> [String; 2] {
        section_names([&self.costs.metric.name, &self.measure.name])
    }

    /// Whether compound words can hold its costs.
    pub fn fits(&self) -> bool {
        !self.costs.matrices.wide
    }

    /// Those of the two metrics now.
    pub fn revisions(&self) -> [u64; 2] {
        [self.costs.metric, self.measure].map(|metric| metric.record.revision)
    }

    /// Those from which the sections were computed, if it is stored.
    pub fn stored_revisions(&self) -> Result<Option<[u64; 2]>> {
        Ok(self.find()?.map(|(record, _)| record.revisions))
    }

    fn lengths(&self) -> [u64; 2] {
        TABLES.map(|table| if self.fits() { self.costs.tree.length(table, false) } else { 0 })
    }

    fn find(&self) -> Result<Option<(MeasureRecord, [SectionId; 2])>> {
        let [matrices, cliques] = self.names();
        let Some(matrices) = self.snapshot.find(&matrices) else { return Ok(None) };
        let record = decode_record(&self.snapshot.section(matrices).record)?;
        Ok(Some((record, [matrices, self.snapshot.require(&cliques)?])))
    }

    fn has_lengths(&self, sections: [SectionId; 2]) -> bool {
        sections.map(|section| self.snapshot.section(section).length) == self.lengths()
    }

    fn mismatch(&self) -> Error {
        let (measure, metric) = (&self.measure.name, &self.costs.metric.name);
        Error::damaged(format!(
            "the measure {measure:?} of the metric {metric:?} does not match their weights"
        ))
    }

    /// The record and the sections of a committed pair, unless those are empty.
    fn find_current(&self) -> Result<Option<(MeasureRecord, [SectionId; 2])>> {
        let Some((record, sections)) = self.find()? else { return Ok(None) };
        if record.revisions != self.revisions() || !self.has_lengths(sections) {
            return Err(self.mismatch());
        }
        Ok(self.fits().then_some((record, sections)))
    }

    fn compound(&self, record: MeasureRecord, sections: [SectionId; 2]) -> Compound {
        Compound::of_halves(self.snapshot, self.costs, self.measure, sections, record.peak)
    }

    /// Its compound, if the file has one.
    pub fn open(&self) -> Result<Option<Compound>> {
        Ok(self.find_current()?.map(|(record, sections)| self.compound(record, sections)))
    }

    /// Sends `sink` the bytes of each section, by its index, with their offset. Returns the peak.
    fn compute(
        &self,
        dirty: Option<(&[u32], &Compound)>,
        memory: usize,
        mut sink: impl FnMut(usize, u64, &[u8]) -> Result<()>,
    ) -> Result<u64> {
        let Self { snapshot, costs, measure } = *self;
        let weights = &|reader: &mut Reader, _: u32, leaf: &Leaf, weights: &mut [u64]| {
            costs.metric.copy_weights(reader, leaf, weights)
        };
        let job = CompoundJob { snapshot, costs, weights, measure, memory };
        job.run(&mut Reader::for_scan(snapshot), dirty, &mut |table, first, words| {
            let Some(section) = TABLES.iter().position(|&it| it == table) else { return Ok(()) };
            let low_halves = Vec::from_iter(words.iter().map(|&word| word as u32));
            sink(section, 4 * first, &bytes_of(&low_halves))
        })
    }

    /// Writes its sections anew.
    pub fn write(&self, transaction: &mut Transaction, memory: usize) -> Result<()> {
        let [matrices, cliques] = self.lengths().map(|length| transaction.reserve(length));
        let mut runs = [matrices?, cliques?];
        let sink = |section: usize, offset, bytes: &[u8]| runs[section].write(offset, bytes);
        let peak = if self.fits() { self.compute(None, memory, sink)? } else { 0 };
        let record = MeasureRecord { revisions: self.revisions(), peak };
        let ([matrices, cliques], [first, second]) = (self.names().map(Section::new), runs);
        transaction.install(matrices.with_record(&record)?, first)?;
        transaction.install(cliques, second)
    }

    /// Brings its sections up to date, where either metric has changed in the `dirty` leaves alone.
    pub fn repair(
        &self,
        transaction: &mut Transaction,
        dirty: &[u32],
        memory: usize,
    ) -> Result<()> {
        let stored = self.find()?.filter(|(_, sections)| self.has_lengths(*sections));
        let Some((record, sections)) = stored.filter(|_| self.fits()) else {
            return self.write(transaction, memory);
        };
        let (names, reader) = (self.names(), &mut Reader::for_scan(self.snapshot));
        let sink = |section: usize, offset, bytes: &[u8]| {
            let is_changed = *reader.view(sections[section], offset, bytes.len())? != *bytes;
            if is_changed { transaction.write(&names[section], offset, bytes) } else { Ok(()) }
        };
        let peak = self.compute(Some((dirty, &self.compound(record, sections))), memory, sink)?;
        let record = MeasureRecord { revisions: self.revisions(), peak: peak.max(record.peak) };
        transaction.set_record(&names[0], &record)
    }

    /// Checks that its sections are what the weights give.
    pub fn verify(&self, memory: usize) -> Result<()> {
        let Some((record, sections)) = self.find_current()? else { return Ok(()) };
        let reader = &mut Reader::for_scan(self.snapshot);
        let peak = self.compute(None, memory, |section, offset, bytes| {
            let is_same = *reader.view(sections[section], offset, bytes.len())? == *bytes;
            if is_same { Ok(()) } else { Err(self.mismatch()) }
        })?;
        if peak <= record.peak { Ok(()) } else { Err(self.mismatch()) }
    }
}
