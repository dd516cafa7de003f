//! Computing a metric's tables from its weights, bottom-up, for the whole tree or its dirty part.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashSet;

use super::footprint::{Footprint, Survey};
use super::kernel::bytes_of;
use super::layout::{Matrices, Table, Tree};
use super::leaf_tables::LeafTables;
use super::region::{Child, Region};
use super::region_tables::RegionTables;
use crate::error::{Error, Result};
use crate::graph::{Direction, Graph, Leaf, MetricRecord, NO_WAY, Word};
use crate::parallel;
use crate::scratch::{budget_for_matrices, budget_of};
use crate::store::{Overlay, Reader, Section, Snapshot, Transaction};

/// A subtree with no more leaves to compute than this is one thread's work.
const LEAVES_PER_TASK: usize = 48;

/// The most that subtrees may take while they are computed in parallel. More makes them no quicker.
const MOST_IN_PARALLEL: usize = 96 << 20;

/// What large regions may take however small the memory is.
const ALWAYS_ALLOWED: u64 = 4 << 20;

/// Fills in the weights of a leaf's arcs and turns, given the leaf's number and record.
pub(crate) type WeightSource<'a> =
    dyn Fn(&mut Reader, u32, &Leaf, &mut [u64]) -> Result<()> + Sync + 'a;

/// Takes a table's bytes at an offset. Each table's offsets ascend.
pub(crate) type Sink<'a> = dyn FnMut(Table, u64, &[u8]) -> Result<()> + 'a;

/// Distances are too large for the words.
pub(crate) struct Overflow;

/// One computation of a metric's tables.
pub(crate) struct Customization<'a> {
    pub snapshot: &'a Arc<Snapshot>,
    pub graph: &'a Graph,
    pub tree: &'a Tree,
    pub weights: &'a WeightSource<'a>,
    /// The leaves whose weights changed, ascending, and the tables from before. `None` is all.
    pub dirty: Option<(&'a [u32], Matrices)>,
    /// The bytes that it may take. If its largest regions need more, it fails before it begins.
    pub memory: usize,
}

/// Whether the words hold the cost of every shortest path that touches a leaf's boundary. The other
/// paths stay in one leaf, where queries sum them in 64 bits.
///
/// Such a path is at most one weight and one entry of each height on each side of its highest
/// vertex. Nor can a stored entry have been cut off at infinity unnoticed: the pieces of its path
/// are each below half of that, so one of its prefixes would be a finite entry above half.
fn fits<L: Word>(peaks: &[u64]) -> bool {
    peaks.iter().fold(0_u64, |sum, &peak| sum.saturating_add(peak)).saturating_mul(2)
        < L::INFINITY.into()
}

impl Customization<'_> {
    /// Sends the tables to `sink` and raises `peaks` to cover them. After an overflow, what the
    /// sink was given is useless.
    pub fn run(
        &self,
        wide: bool,
        peaks: &mut Vec<u64>,
        sink: &mut Sink<'_>,
    ) -> Result<Result<(), Overflow>> {
        match wide {
            true => self.run_in::<u64>(None, peaks, sink),
            false => self.run_in::<u32>(None, peaks, sink),
        }
    }

    /// Sends the tables of a compound to `sink`. Any from before are in `overlay`.
    pub(super) fn run_compound(&self, overlay: &Arc<Overlay>, sink: &mut Sink<'_>) -> Result<()> {
        self.run_in::<u64>(Some(overlay), &mut Vec::new(), sink).map(drop)
    }

    fn run_in<L: Word>(
        &self,
        compound: Option<&Arc<Overlay>>,
        peaks: &mut Vec<u64>,
        sink: &mut Sink<'_>,
    ) -> Result<Result<(), Overflow>> {
        let known = (0..usize::from(self.tree.record.height) + 2)
            .map(|level| peaks.get(level).copied().unwrap_or(0));
        let Footprint { sequential, peak } = self.footprint(L::BYTES)?;
        if !self.has_room_for(peak, L::BYTES) {
            // The advice must do for 64-bit words too, which a later stage may need.
            let (cause, needed) = (
                "the matrices of the largest regions do not fit the memory budget",
                8 * self.footprint(8)?.peak,
            );
            return Err(Error::limit(cause)
                .advise("give {} or more", budget_of(budget_for_matrices(needed))));
        }
        let run =
            Run { job: self, compound, sequential, peaks: known.map(AtomicU64::new).collect() };
        let (worker, leaves) = (&mut Worker::<L>::new(&run), self.graph.record.leaves);
        run.subtree(worker, self.tree.root(), 0..leaves, Some(sink))?;
        *peaks = run.peaks();
        Ok(if fits::<L>(peaks) { Ok(()) } else { Err(Overflow) })
    }

    /// Whether it can run within its memory, with words of so many bytes.
    pub(super) fn fits_memory(&self, word_bytes: usize) -> Result<bool> {
        Ok(self.has_room_for(self.footprint(word_bytes)?.peak, word_bytes))
    }

    fn has_room_for(&self, words: u64, word_bytes: usize) -> bool {
        words * word_bytes as u64 <= ALWAYS_ALLOWED.max(self.memory as u64)
    }

    fn footprint(&self, word_bytes: usize) -> Result<Footprint> {
        let room = ((self.memory / 2).min(MOST_IN_PARALLEL) / word_bytes) as u64;
        let survey = Survey { tree: self.tree, count: &|leaves| self.count(leaves), room };
        survey.run(&mut Reader::for_scan(self.snapshot), self.graph.record.leaves)
    }

    /// How many of `leaves` have to be computed.
    fn count(&self, leaves: &Range<u32>) -> usize {
        self.dirty.map_or(leaves.len(), |(dirty, _)| {
            dirty.partition_point(|&leaf| leaf < leaves.end)
                - dirty.partition_point(|&leaf| leaf < leaves.start)
        })
    }
}

/// Writes all of a metric's sections anew, in the narrowest words that hold its distances.
/// Returns whether those are the wide ones.
pub(crate) fn write_metric(
    transaction: &mut Transaction,
    job: &Customization<'_>,
    name: &str,
    mut record: MetricRecord,
) -> Result<bool> {
    for wide in [false, true] {
        let mut runs = Vec::new();
        for table in Table::ALL {
            runs.push(transaction.reserve(job.tree.length(table, wide))?);
        }
        (record.wide, record.peaks) = (wide, Vec::new());
        let sink = &mut |table: Table, offset: u64, bytes: &[u8]| {
            runs[table as usize].write(offset, bytes)
        };
        if job.run(wide, &mut record.peaks, sink)?.is_ok() {
            for (table, run) in Table::ALL.into_iter().zip(runs) {
                let section = Section::new(table.section_name(name));
                transaction.install(
                    if table == Table::Weights { section.with_record(&record)? } else { section },
                    run,
                )?;
            }
            return Ok(wide);
        }
        runs.into_iter().rev().for_each(|run| transaction.abandon(run));
    }
    Err(Error::limit(format!(
        "the distances of the metric {name:?} are too large for 64 bits; use a larger unit"
    )))
}

/// Bytes for a table, at an offset.
type Patch = (Table, u64, Vec<u8>);

struct Worker<L> {
    reader: Reader,
    leaf_tables: LeafTables<L>,
    patches: Vec<Patch>,
}

impl<L: Word> Worker<L> {
    fn new(run: &Run<'_>) -> Self {
        let mut reader = Reader::for_scan(run.job.snapshot);
        run.compound.into_iter().for_each(|overlay| reader.attach(overlay));
        Self { reader, leaf_tables: LeafTables::new(), patches: Vec::new() }
    }
}

fn patch<L: Word>(table: Table, narrow_offset: u64, words: &[L]) -> Patch {
    (table, table.stretch::<L>(narrow_offset), bytes_of(words))
}

struct Run<'a> {
    job: &'a Customization<'a>,
    /// A compound goes on after an overflow, which only leaves entries out. Its dirty cliques from before
    /// have their new costs already, so they do not tell whether anything changed.
    compound: Option<&'a Arc<Overlay>>,
    /// As in a [`Footprint`].
    sequential: FxHashSet<u64>,
    peaks: Vec<AtomicU64>,
}

impl Run<'_> {
    fn peaks(&self) -> Vec<u64> {
        self.peaks.iter().map(|peak| peak.load(Ordering::Relaxed)).collect()
    }

    fn raise(&self, level: usize, peak: u64) -> Result<()> {
        let known = self.peaks.get(level).ok_or_else(super::region::malformed)?;
        if peak > known.load(Ordering::Relaxed) {
            known.fetch_max(peak, Ordering::Relaxed);
        }
        Ok(())
    }

    /// Computes a subtree, and returns its clique unless that is as it was.
    ///
    /// With a `sink`, the output is passed on before returning. Subtrees whose output fits the
    /// memory get none, and are computed in parallel.
    fn subtree<L: Word>(
        &self,
        worker: &mut Worker<L>,
        top: Child,
        leaves: Range<u32>,
        mut sink: Option<&mut Sink<'_>>,
    ) -> Result<Option<Vec<L>>> {
        let count = self.job.count(&leaves);
        if count == 0 || (sink.is_some() && self.compound.is_none() && !fits::<L>(&self.peaks())) {
            return Ok(None);
        }
        let mut clique = if top.height == 0 {
            Some(self.leaf(worker, top)?)
        } else {
            let region = self.job.tree.region(&mut worker.reader, top.offset)?;
            let children = region.children_of(leaves)?;
            let mut at_once = sink.as_deref_mut().filter(|_| self.sequential.contains(&top.offset));
            let cliques = self.children(worker, &children, count, at_once.as_deref_mut())?;
            self.region(worker, &region, &children, cliques, at_once)?
        };
        // An update stops rising at the first subtree whose clique has not changed.
        if self.job.dirty.is_some()
            && self.compound.is_none()
            && clique.is_some()
            && clique == self.stored_clique(&mut worker.reader, top)?
        {
            clique = None;
        }
        if let Some(sink) = sink {
            for (table, offset, bytes) in worker.patches.drain(..) {
                sink(table, offset, &bytes)?;
            }
        }
        Ok(clique)
    }

    fn children<L: Word>(
        &self,
        worker: &mut Worker<L>,
        children: &[(Child, Range<u32>)],
        count: usize,
        mut sink: Option<&mut Sink<'_>>,
    ) -> Result<Vec<Option<Vec<L>>>> {
        if sink.is_some() || count <= LEAVES_PER_TASK {
            return children
                .iter()
                .map(|(child, leaves)| {
                    self.subtree(worker, *child, leaves.clone(), sink.as_deref_mut())
                })
                .collect();
        }
        let mut done: Vec<_> = children.iter().map(|_| (None, Vec::new())).collect();
        let tasks = children.iter().zip(&mut done);
        parallel::for_each(
            &mut (),
            tasks,
            |(), worker: &mut Option<_>, ((child, leaves), done)| {
                let worker = worker.get_or_insert_with(|| Worker::new(self));
                let clique = self.subtree(worker, *child, leaves.clone(), None)?;
                *done = (clique, std::mem::take(&mut worker.patches));
                Ok::<_, Error>(())
            },
        )?;
        let (cliques, patches): (Vec<_>, Vec<_>) = done.into_iter().unzip();
        worker.patches.extend(patches.into_iter().flatten());
        Ok(cliques)
    }

    fn leaf<L: Word>(&self, worker: &mut Worker<L>, child: Child) -> Result<Vec<L>> {
        let Worker { reader, leaf_tables: tables, patches } = worker;
        let leaf = self.job.graph.leaf(reader, child.first_leaf)?;
        let entry = self.job.tree.leaf(reader, child.first_leaf)?;
        if [leaf.vertices(), leaf.boundary()] != [entry.vertices, entry.boundary].map(usize::from) {
            return Err(Error::damaged("the tree and the graph disagree about a leaf"));
        }
        let mut weights = vec![NO_WAY; leaf.weights()];
        (self.job.weights)(reader, child.first_leaf, &leaf, &mut weights)?;
        let largest =
            |weights: &[u64]| weights.iter().copied().filter(|&it| it != NO_WAY).max().unwrap_or(0);
        let (arcs, turns) = weights.split_at(leaf.arcs());
        self.raise(0, largest(arcs).saturating_add(largest(turns)))?;
        let weights: Vec<L> = weights.into_iter().map(L::saturating).collect();
        patches.push(patch(Table::Weights, leaf.first_arc().saturating_mul(4), &weights));
        tables.load(&leaf, |index| weights[index]);
        for (direction, before) in Direction::BOTH.into_iter().zip([0, entry.block()]) {
            tables.compute(&leaf, direction);
            self.raise(1, tables.peak())?;
            if self.job.tree.stores_leaf_tables() {
                patches.push(patch(
                    Table::Rows,
                    entry.rows.saturating_add(4 * before),
                    &tables.rows,
                ));
                let offset = Table::NextHops.stretch::<L>(entry.next_hops) + before;
                patches.push((Table::NextHops, offset, tables.next_hops.clone()));
            }
        }
        Ok(tables.clique(&leaf).to_vec())
    }

    fn region<L: Word>(
        &self,
        worker: &mut Worker<L>,
        region: &Region,
        children: &[(Child, Range<u32>)],
        changed: Vec<Option<Vec<L>>>,
        mut sink: Option<&mut Sink<'_>>,
    ) -> Result<Option<Vec<L>>> {
        if changed.iter().all(Option::is_none) {
            return Ok(None);
        }
        let mut cliques = Vec::with_capacity(children.len());
        for (clique, (child, _)) in changed.into_iter().zip(children) {
            let clique = match clique {
                None => self.stored_clique(&mut worker.reader, *child)?,
                new => new,
            };
            // With nothing stored, a child has no clique only because an overflow ended the run.
            let Some(clique) = clique else { return Ok(None) };
            cliques.push(clique);
        }
        let tables = RegionTables::compute(region, &cliques)?;
        drop(cliques);
        self.raise(usize::from(region.height()) + 1, tables.peak())?;
        let clique = tables.clique();
        let offsets = |table: Table| match table {
            Table::Matrices => region.matrices(),
            Table::Cliques => region.clique(),
            _ => region.next_hops(),
        };
        tables.emit(region.hop_layout(), &mut |table, offset, bytes| {
            let offset = table.stretch::<L>(offsets(table)) + offset;
            match &mut sink {
                Some(sink) => sink(table, offset, &bytes)?,
                None => worker.patches.push((table, offset, bytes)),
            }
            Ok(())
        })?;
        Ok(Some(clique))
    }

    fn stored_clique<L: Word>(&self, reader: &mut Reader, child: Child) -> Result<Option<Vec<L>>> {
        let Some((_, matrices)) = &self.job.dirty else { return Ok(None) };
        self.job.tree.clique(reader, self.job.graph, matrices, child).map(Some)
    }
}
