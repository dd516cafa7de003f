//! Computing an index: searches of the super graph from each set, whose rows are streamed out.

use std::sync::Arc;

use parking_lot::Mutex;

use super::bounds::{Bounds, Index, IndexRecord};
use super::options::DiskcpOptions;
use super::outline::Outline;
use super::packed::{self, PackedRecord};
use super::records::{self, Sink};
use super::row::{self, Neighbour, Span};
use super::sets::{SKETCH, Sketch, malformed};
use super::skeleton::{Scope, Skeleton};
use crate::error::{Error, ErrorKind, Result, Term};
use crate::graph::{Direction, NO_WAY};
use crate::parallel;
use crate::store::{Reader, Section, SectionId, Snapshot, Transaction};
use crate::tree::Tables;

/// The largest matrix: 9,459 sets with narrow words.
const LARGEST_BSDM: u64 = 1 << 30;

/// The most sets that one may have within x hops. Roads have a few hundred.
const LARGEST_NEIGHBOURHOOD: usize = 1 << 14;

/// An x-hop search gives up after closing this many times the vertices that it looks for. One that
/// cannot be reached would otherwise cost a search of the whole network.
const PATIENCE: usize = 8;

/// The most rows that a thread computes at a time. Neighbouring sets need the same matrices.
const ROWS_PER_TASK: usize = 64;

/// What one thread needs to be of use.
const BYTES_PER_THREAD: usize = 8 << 20;

/// An index that has been found to be within the limits.
pub(crate) struct Plan {
    outline: Outline,
    /// 0 for the matrix.
    hops: u8,
    /// The bytes in each set's row.
    rows: Vec<u32>,
    memory: usize,
}

fn optional(name: impl Into<String>) -> Section {
    Section::new(name).optional()
}

impl Plan {
    /// Plans the x-hop graphs, or with 0 `hops` the matrix, to be built in `memory` bytes.
    pub fn new(sketch: Sketch<'_>, hops: u8, memory: usize) -> Result<Self> {
        let Sketch { snapshot, tables, .. } = sketch;
        let outline = Outline::new(&mut Reader::new(snapshot), tables, memory / 4)?;
        let mut plan = Self { outline, hops, rows: Vec::new(), memory };
        let record = plan.record(tables);
        let bytes = u128::from(record.sets).pow(2) * record.span_bytes() as u128;
        if hops == 0 && bytes > LARGEST_BSDM.into() {
            return Err(Error::limit(format!(
                "a matrix of {} boundary sets would take {} MiB, and the limit is {} MiB; build the xhop index instead",
                record.sets,
                bytes >> 20,
                LARGEST_BSDM >> 20
            )));
        }
        for set in 0..record.sets {
            if hops == 0 {
                plan.rows.push(record.sets * record.span_bytes() as u32);
                continue;
            }
            let neighbours = plan.row(set);
            let length = neighbours.len();
            if length > LARGEST_NEIGHBOURHOOD {
                let cause = format!(
                    "a boundary set has {length} others within {hops} hops, and the limit is {LARGEST_NEIGHBOURHOOD}"
                );
                let advice = "use fewer hops, or build the database with a larger {}";
                return Err(Error::limit(cause).advise(advice, [Term::Option("fragment_size")]));
            }
            plan.rows.push(row::length(&neighbours));
        }
        Ok(plan)
    }

    fn record(&self, tables: Tables<'_>) -> IndexRecord {
        let (metric, sets) = (&tables.metric.record, self.outline.sets.len() as u32);
        IndexRecord { revision: metric.revision, sets, hops: self.hops, wide: metric.wide }
    }

    /// The sets in one's row.
    fn row(&self, set: u32) -> Vec<Neighbour> {
        let all = 0..self.outline.sets.len() as u32;
        match self.hops {
            0 => all.map(|set| Neighbour { set, is_outermost: false }).collect(),
            hops => self.outline.around(set, hops),
        }
    }

    /// The section's length. The matrix needs no table of its rows.
    fn length(&self) -> u64 {
        match self.hops {
            0 => self.rows.iter().copied().map(u64::from).sum(),
            _ => records::section_bytes(&self.rows),
        }
    }

    /// Writes the `sketch` section, unless it is there. It does not depend on any weights.
    pub fn write_sketch(&self, transaction: &mut Transaction, sketch: Sketch<'_>) -> Result<()> {
        if sketch.is_stored() {
            return Ok(());
        }
        let mut run = transaction.reserve(self.outline.length())?;
        let reader = &mut Reader::new(sketch.snapshot);
        self.outline.emit(reader, sketch.tables, &mut |bytes| run.append(bytes))?;
        transaction.install(optional(SKETCH), run)
    }

    /// Writes the metric's packed distance database, unless a fresh one is there.
    pub fn write_packed(transaction: &mut Transaction, sketch: Sketch<'_>) -> Result<()> {
        if sketch.packed.is_some() {
            return Ok(());
        }
        let (reader, tables) = (&mut Reader::new(sketch.snapshot), sketch.tables);
        let lengths = packed::lengths(reader, tables)?;
        let mut run = transaction.reserve(records::section_bytes(&lengths))?;
        packed::emit(reader, tables, &lengths, &mut |bytes| run.append(bytes))?;
        let record = PackedRecord { revision: tables.metric.record.revision };
        transaction.install(optional(packed::section_name(tables)).with_record(&record)?, run)
    }

    /// Writes the index, in place of any earlier one of its kind.
    pub fn write(&self, transaction: &mut Transaction, sketch: Sketch<'_>) -> Result<()> {
        let record = self.record(sketch.tables);
        let mut run = transaction.reserve(self.length())?;
        self.emit(sketch, &mut |bytes| run.append(bytes))?;
        let index = if self.hops == 0 { Index::Bsdm } else { Index::Xhop };
        let section = optional(index.section_name(&sketch.tables.metric.name));
        transaction.install(section.with_record(&record)?, run)
    }

    /// Half of the memory goes to the threads' searches, and an eighth to the rows that wait.
    fn emit(&self, sketch: Sketch<'_>, sink: &mut Sink<'_>) -> Result<()> {
        let record = self.record(sketch.tables);
        if self.hops > 0 {
            records::emit_table(&self.rows, sink)?;
        }
        let threads = (self.memory / 2 / BYTES_PER_THREAD).clamp(1, parallel::threads());
        let longest = self.rows.iter().max().map_or(1, |&row| row as usize);
        let rows = (self.memory / 8 / threads / longest).clamp(1, ROWS_PER_TASK);
        let finder = |_| {
            let skeleton = Skeleton::new(self.memory / 2 / threads);
            Mutex::new(SpanFinder { reader: Reader::new(sketch.snapshot), skeleton, sketch })
        };
        let finders: Vec<_> = (0..threads).map(finder).collect();
        for first in (0..record.sets).step_by(threads * rows) {
            let task = |(index, finder): (usize, &Mutex<SpanFinder<'_>>)| {
                let (mut finder, mut bytes) = (finder.lock(), Vec::new());
                for set in (first..record.sets).skip(index * rows).take(rows) {
                    let row = self.row(set);
                    let spans = finder.spans(self, set, &row)?;
                    match self.hops {
                        0 => spans.iter().for_each(|span| record.encode(span, &mut bytes)),
                        _ => row::encode(&row, &spans, &mut bytes),
                    }
                }
                Ok(bytes)
            };
            let done: Result<Vec<Vec<u8>>> =
                parallel::map(finders.iter().enumerate(), task).into_iter().collect();
            done?.iter().try_for_each(|bytes| sink(bytes))?;
        }
        Ok(())
    }
}

/// One thread's searches.
struct SpanFinder<'a> {
    reader: Reader,
    skeleton: Skeleton,
    sketch: Sketch<'a>,
}

/// A boundary vertex, by a fragment and its index on that one's boundary.
type Station = (u32, u16);

impl SpanFinder<'_> {
    fn members(&mut self, [fragment, other]: [u32; 2]) -> Result<Vec<Station>> {
        let border = self.skeleton.decoded.border(&mut self.reader, self.sketch, fragment)?;
        Ok(border.set_with(other).iter().map(|member| (fragment, member.shared.here)).collect())
    }

    /// The bounds between a set and each of those in its row.
    fn spans(&mut self, plan: &Plan, set: u32, row: &[Neighbour]) -> Result<Vec<Span>> {
        let (mut wanted, mut owners) = (Vec::new(), Vec::new());
        for (index, other) in row.iter().enumerate() {
            wanted.extend(self.members(plan.outline.sets[other.set as usize])?);
            owners.resize(wanted.len(), index);
        }
        let patience = if plan.hops == 0 { usize::MAX } else { PATIENCE * wanted.len() };
        let own = self.members(plan.outline.sets[set as usize])?;
        let mut spans =
            vec![Span { least_out: NO_WAY, least_in: NO_WAY, greatest_out: 0 }; row.len()];
        // An upper bound needs a search from each vertex alone. The lower bound inwards needs only
        // one, backwards from all of them.
        let outward = own.chunks(1).map(|start| (start, Direction::Forward));
        for (starts, direction) in outward.chain([(&own[..], Direction::Backward)]) {
            let radius = self.search(starts, direction, &wanted, patience)?;
            for (&(fragment, index), &owner) in wanted.iter().zip(&owners) {
                let (cost, span) = (self.skeleton.final_cost(fragment, index), &mut spans[owner]);
                if direction == Direction::Forward {
                    span.least_out = span.least_out.min(cost.unwrap_or(radius));
                    span.greatest_out = span.greatest_out.max(cost.unwrap_or(NO_WAY));
                } else {
                    span.least_in = span.least_in.min(cost.unwrap_or(radius));
                }
            }
        }
        Ok(spans)
    }

    /// Searches until all that is wanted is closed, or `patience` vertices are. Returns a lower
    /// bound on the cost of the others.
    fn search(
        &mut self,
        starts: &[Station],
        direction: Direction,
        mut wanted: &[Station],
        mut patience: usize,
    ) -> Result<u64> {
        let Self { reader, skeleton, sketch } = self;
        let scope =
            Scope { sketch: *sketch, direction, corridor: None, options: DiskcpOptions::new() };
        skeleton.restart();
        for &(fragment, index) in starts {
            let node = skeleton.node(reader, scope, fragment, index)?;
            skeleton.begin_at(node, 0);
            skeleton.relax_across(reader, scope, node)?;
        }
        while let [(fragment, index), rest @ ..] = wanted
            && patience > 0
            && skeleton.least_cost() != NO_WAY
        {
            if skeleton.final_cost(*fragment, *index).is_some() {
                wanted = rest;
            } else if skeleton.close(reader, scope)?.is_some() {
                skeleton.relax(reader, scope)?;
                patience -= 1;
            }
        }
        Ok(skeleton.least_cost())
    }
}

/// Checks that the sketch and a metric's fresh indexes are what its matrices give.
pub(crate) fn verify(snapshot: &Arc<Snapshot>, tables: Tables<'_>, memory: usize) -> Result<()> {
    let comparison = |section: SectionId| {
        let (mut reader, mut offset) = (Reader::for_scan(snapshot), 0);
        move |bytes: &[u8]| {
            let stored = reader.view(section, offset, bytes.len())?;
            offset += bytes.len() as u64;
            let name = &snapshot.section(section).name;
            let wrong = || Error::damaged(format!("the section {name:?} does not match the tree"));
            if *stored == *bytes { Ok(()) } else { Err(wrong()) }
        }
    };
    let (sketch, reader) = (Sketch::new(snapshot, tables), &mut Reader::new(snapshot));
    if sketch.is_stored() {
        let outline = Outline::new(reader, tables, memory)?;
        outline.emit(reader, tables, &mut comparison(snapshot.require(SKETCH)?))?;
    }
    if let Some(section) = sketch.packed {
        let lengths = packed::lengths(reader, tables)?;
        packed::emit(reader, tables, &lengths, &mut comparison(section))?;
    }
    for index in [Index::Bsdm, Index::Xhop] {
        let bounds = match Bounds::open(snapshot, tables.metric, index) {
            Err(error) if error.kind() == ErrorKind::Unsupported => continue,
            opened => opened?,
        };
        let plan = Plan::new(sketch, bounds.record.hops, memory)?;
        if plan.record(tables) != bounds.record {
            return Err(malformed());
        }
        plan.emit(sketch, &mut comparison(bounds.section))?;
    }
    Ok(())
}
