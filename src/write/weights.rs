//! Changing a metric's weights, and repairing what is computed from them.

use super::Work;
use crate::bytes::Put;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::graph::{Leaf, LeafCosts, Metric};
use crate::scratch::{Spill, matrix_memory};
use crate::store::{Reader, Section};
use crate::tree::{Customization, Table, write_metric};

/// A record of edits begins with its length, spare room included.
const EDITS_HEADER: usize = 4;

/// A metric's index in `contents`, unless it follows another.
pub(super) fn changeable(contents: &Contents, name: Option<&str>) -> Result<usize> {
    let index = contents.metric_index(name)?;
    let metric = &contents.metrics[index].0;
    match metric.followed() {
        Some(base) => Err(Error::unsupported(format!(
            "the metric {:?} follows {base:?}; change that one",
            metric.name
        ))),
        None => Ok(index),
    }
}

/// The revision that returns a metric to its imported weights.
pub(super) fn reset(work: &mut Work, metric: usize) -> Result<Revision> {
    let mut revision = Revision::new(work, metric);
    for leaf in 0..work.contents.graph.record.leaves {
        if LeafCosts::edits_offset(&mut revision.reader, &revision.metric, leaf)?.is_some() {
            revision.change_leaf(work, leaf, |_, costs| {
                costs.reset();
                Ok(())
            })?;
        }
    }
    Ok(revision)
}

/// One metric's next state, gathered leaf by leaf in ascending order.
pub(super) struct Revision {
    pub index: usize,
    metric: Metric,
    reader: Reader,
    /// The leaves whose weights or edits changed.
    touched: Vec<u32>,
    /// Those whose weights did, and where the new ones lie in `weights`.
    dirty: Vec<u32>,
    offsets: Vec<u64>,
    weights: Spill,
}

impl Revision {
    pub fn new(work: &Work, index: usize) -> Self {
        let (metric, reader) =
            (work.contents.metrics[index].0.clone(), Reader::new(&work.contents.snapshot));
        Self {
            index,
            metric,
            reader,
            touched: Vec::new(),
            dirty: Vec::new(),
            offsets: Vec::new(),
            weights: Spill::new(&work.scratch, work.memory / 16),
        }
    }

    pub fn change_leaf(
        &mut self,
        work: &mut Work,
        number: u32,
        change: impl FnOnce(&mut Reader, &mut LeafCosts) -> Result<()>,
    ) -> Result<()> {
        let mut costs =
            LeafCosts::load(&mut self.reader, &work.contents.graph, &self.metric, number)?;
        let (old_weights, mut old_edits, mut edits) =
            (costs.weights.clone(), Vec::new(), Vec::new());
        costs.encode_edits(&mut old_edits);
        change(&mut self.reader, &mut costs)?;
        costs.encode_edits(&mut edits);
        if edits != old_edits {
            self.store_edits(work, number, &edits)?;
        }
        if costs.weights != old_weights {
            self.dirty.push(number);
            self.offsets.push(self.weights.len());
            costs
                .weights
                .iter()
                .try_for_each(|weight| self.weights.append(&weight.to_le_bytes()))?;
        }
        self.touched.extend((edits != old_edits || costs.weights != old_weights).then_some(number));
        Ok(())
    }

    /// A record stays where it is while it fits. Otherwise it moves to the end, with as much room again.
    fn store_edits(&mut self, work: &mut Work, number: u32, edits: &[u8]) -> Result<()> {
        let [offsets, records] =
            Metric::EDIT_KINDS.map(|kind| format!("{kind}:{}", self.metric.name));
        let transaction = &mut work.transaction;
        if transaction.length(&offsets).is_none() {
            let zeros = transaction.reserve(8 * u64::from(work.contents.graph.record.leaves))?;
            transaction.install(Section::new(&offsets), zeros)?;
            transaction.put(Section::new(&records), &[])?;
        }
        if let (Some([_, section]), Some(offset)) =
            (self.metric.edits, LeafCosts::edits_offset(&mut self.reader, &self.metric, number)?)
            && EDITS_HEADER + edits.len() <= self.reader.record(section, offset)?.len()
        {
            return transaction.write(&records, offset + EDITS_HEADER as u64, edits);
        }
        let (offset, length) =
            (transaction.length(&records).unwrap_or(0), EDITS_HEADER + 2 * edits.len());
        let mut record = Vec::with_capacity(length);
        record.put_u32(
            u32::try_from(length)
                .map_err(|_| Error::limit("a few edges have too many segments"))?,
        );
        record.extend_from_slice(edits);
        record.resize(length, 0);
        transaction.write(&records, offset, &record)?;
        transaction.write(&offsets, 8 * u64::from(number), &(offset + 1).to_le_bytes())
    }

    /// Recomputes what the changes have dirtied in this metric alone, and returns the changed leaves.
    pub fn recompute(self, work: &mut Work) -> Result<Vec<u32>> {
        if self.touched.is_empty() {
            return Ok(Vec::new());
        }
        let Self { index, metric, touched, dirty, offsets, weights: spill, .. } = self;
        let contents = work.contents.clone();
        let Contents { snapshot, graph, tree, metrics } = &*contents;
        let weights =
            &|reader: &mut Reader, number: u32, leaf: &Leaf, weights: &mut [u64]| match dirty
                .binary_search(&number)
            {
                Ok(found) => spill.read_words(weights, offsets[found]),
                Err(_) => metric.copy_weights(reader, leaf, weights),
            };
        let mut job = Customization {
            snapshot,
            graph,
            tree,
            weights,
            dirty: Some((&dirty, metrics[index].1)),
            memory: matrix_memory(work.memory),
        };
        let (names, mut record) =
            (Table::ALL.map(|table| table.section_name(&metric.name)), metric.record.clone());
        work.dirty_weights.note(&metric.name, record.revision, touched.iter().copied());
        record.revision = record.revision.wrapping_add(1);
        let sink = &mut |table: Table, offset: u64, bytes: &[u8]| {
            work.transaction.write(&names[table as usize], offset, bytes)
        };
        if job.run(record.wide, &mut record.peaks, sink)?.is_ok() {
            work.transaction.set_record(&names[Table::Weights as usize], &record)?;
            work.report.leaves_recomputed += dirty.len() as u64;
        } else {
            job.dirty = None;
            if write_metric(&mut work.transaction, &job, &metric.name, record)?
                && !metric.record.wide
            {
                work.report.widened.push(metric.name.clone());
            }
            work.report.leaves_recomputed += u64::from(graph.record.leaves);
        }
        work.report_stale_indexes(&[&metric.name]);
        work.refresh()?;
        super::windows::follow(work, &contents, index, &dirty)?;
        Ok(touched)
    }
}
