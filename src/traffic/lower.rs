//! Computing the lower-bound metrics.

use std::ops::Range;
use std::sync::Arc;

use super::choice::{SLOT, Sample};
use super::function::Function;
use super::windows::{MOST_WINDOWS, Windows, WindowsRecord};
use crate::error::{Error, Result};
use crate::graph::{ArcRef, Curve, Leaf, LeafCosts, NO_WAY, Timetable};
use crate::search::traffic_of;
use crate::store::{Reader, Section, Snapshot, Transaction};
use crate::tree::{Customization, Sink, Table, Tables, WeightSource};

/// What the lower-bound metrics may take for each node, and however few the nodes are.
const BYTES_PER_NODE: u64 = 400;
const LEAST_BUDGET: u64 = 32 << 10;

/// About how many profiles the choice of windows looks at.
const SAMPLED: u64 = 1000;

/// An arc's excess over its least time.
pub(super) fn excess_of(
    reader: &mut Reader,
    times: &mut Timetable<'_>,
    curve: &Curve,
) -> Result<Function> {
    let mut points = Vec::new();
    let period = times.points(reader, curve, &mut points)?;
    Ok(Function { period, points, least: 0, scale: 1.0 })
}

/// Today's least times. A closed arc counts as it was imported, so that reopening it harms no bound.
fn least_times(
    reader: &mut Reader,
    tables: Tables<'_>,
    leaf: u32,
    least: &mut [u64],
) -> Result<()> {
    let costs = LeafCosts::load(reader, tables.graph, tables.metric, leaf)?;
    let mut times = Timetable::new(traffic_of(tables.metric)?);
    for (index, (least, &weight)) in least.iter_mut().zip(&costs.weights).enumerate() {
        let weight = if weight == NO_WAY { costs.imported_at(index) } else { weight };
        *least = times.least(reader, leaf, &costs.leaf, index, weight)?;
    }
    Ok(())
}

/// Chooses at most `count` windows, the whole day included.
fn plan(snapshot: &Arc<Snapshot>, tables: Tables<'_>, count: usize) -> Result<WindowsRecord> {
    let (reader, traffic) = (&mut Reader::for_scan(snapshot), traffic_of(tables.metric)?);
    let (mut times, mut sample) = (Timetable::new(traffic), Sample::new(traffic.period()));
    let (stride, mut profiles, mut total) = (traffic.record.profiles / SAMPLED + 1, 0, 0_u64);
    for leaf in 0..tables.graph.record.leaves {
        let topology = tables.graph.leaf(reader, leaf)?;
        let mut least = vec![0; topology.weights()];
        least_times(reader, tables, leaf, &mut least)?;
        let turns = least.drain(topology.arcs()..).filter(|&least| least != NO_WAY);
        total = turns.fold(total, u64::saturating_add);
        for (arc, least) in (0..=u8::MAX).zip(least).filter(|&(_, least)| least != NO_WAY) {
            total = total.saturating_add(least);
            if let Some(curve) = times.curve(reader, ArcRef { leaf, index: arc })? {
                if profiles % stride == 0 {
                    sample.add(&excess_of(reader, &mut times, &curve)?);
                }
                profiles += 1;
            }
        }
    }
    // The longest distance that the tree stores is about that of a long trip.
    let longest = tables.metric.record.peaks.iter().max().map_or(0, |peak| peak / traffic.second);
    let windows = sample.windows(count - 1, (longest / u64::from(SLOT)).min(1 << 10) as usize + 1);
    let cover = |slot: usize| {
        let bits = windows.iter().enumerate().map(|(bit, has)| u16::from(has[slot]) << bit);
        bits.sum::<u16>() | 1 << windows.len()
    };
    let pace = |level: &f32| (1000.0 + 1000.0 * level * stride as f32 / total.max(1) as f32) as u16;
    Ok(WindowsRecord {
        count: windows.len() as u8 + 1,
        covers: (0..sample.levels.len()).map(cover).collect(),
        paces: sample.levels.iter().map(pace).collect(),
        total,
        ..WindowsRecord::default()
    })
}

/// The stretches of the period, in seconds, that a window has.
fn stretches(covers: &[u16], window: u8) -> Vec<Range<u32>> {
    let mut stretches = Vec::<Range<u32>>::new();
    for (slot, _) in (0..).zip(covers).filter(|(_, cover)| *cover >> window & 1 == 1) {
        match stretches.last_mut() {
            Some(last) if last.end == slot * SLOT => last.end += SLOT,
            _ => stretches.push(slot * SLOT..(slot + 1) * SLOT),
        }
    }
    stretches
}

/// Sends the tables of all windows to `sink`, at their offsets in the sections, and raises the
/// record's peaks. `floors` gives the least times. Returns whether the words hold the tables.
pub(super) fn compute(
    snapshot: &Arc<Snapshot>,
    tables: Tables<'_>,
    record: &mut WindowsRecord,
    floors: &WeightSource<'_>,
    memory: usize,
    sink: &mut Sink<'_>,
) -> Result<bool> {
    let (Tables { graph, tree, .. }, traffic) = (tables, traffic_of(tables.metric)?);
    for window in 0..record.count {
        let (stretches, is_last) = (stretches(&record.covers, window), window + 1 == record.count);
        let weights = &|reader: &mut Reader, number: u32, leaf: &Leaf, weights: &mut [u64]| {
            floors(reader, number, leaf, weights)?;
            let mut times = Timetable::new(traffic);
            for (arc, weight) in (0..leaf.arcs() as u8).zip(weights).filter(|_| !is_last) {
                if let Some(curve) = times.curve(reader, ArcRef { leaf: number, index: arc })? {
                    let excess = excess_of(reader, &mut times, &curve)?;
                    let least = stretches.iter().map(|it| excess.least_within(it.clone())).min();
                    *weight = weight.saturating_add(least.unwrap_or(0));
                }
            }
            Ok(())
        };
        let start = u64::from(window) * tree.length(Table::Matrices, record.wide);
        let keep = &mut |table: Table, offset: u64, bytes: &[u8]| match table {
            Table::Matrices => sink(table, start + offset, bytes),
            Table::Weights | Table::Rows if is_last => sink(table, offset, bytes),
            _ => Ok(()),
        };
        let job = Customization { snapshot, graph, tree, weights, dirty: None, memory };
        if job.run(record.wide, &mut record.peaks, keep)?.is_err() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Writes the lower-bound metrics of a metric that has traffic, with `memory` bytes to work in.
pub(crate) fn write_windows(
    transaction: &mut Transaction,
    snapshot: &Arc<Snapshot>,
    tables: Tables<'_>,
    memory: usize,
) -> Result<()> {
    let budget = (BYTES_PER_NODE * tables.graph.record.nodes).max(LEAST_BUDGET);
    let floors = &|reader: &mut Reader, number: u32, _: &Leaf, least: &mut [u64]| {
        least_times(reader, tables, number, least)
    };
    for wide in [false, true] {
        let [weights, rows, matrices] =
            Windows::TABLES.map(|table| tables.tree.length(table, wide));
        let room = budget.saturating_sub(weights + rows) / matrices.max(1);

        let count = (room as usize).clamp(1, MOST_WINDOWS);
        let mut record = WindowsRecord { wide, ..plan(snapshot, tables, count)? };
        let mut runs = Vec::new();
        for length in [weights, rows, matrices * u64::from(record.count)] {
            runs.push(transaction.reserve(length)?);
        }
        let sink = &mut |table: Table, offset: u64, bytes: &[u8]| {
            runs[table as usize].write(offset, bytes)
        };
        if compute(snapshot, tables, &mut record, floors, memory, sink)? {
            let [weights, rows, matrices] =
                Windows::section_names(&tables.metric.name).map(Section::new);
            let sections = [weights, rows, matrices.with_record(&record)?];
            return sections
                .into_iter()
                .zip(runs)
                .try_for_each(|(section, run)| transaction.install(section, run));
        }
        runs.into_iter().rev().for_each(|run| transaction.abandon(run));
    }
    Err(Error::limit("the travel times are too large for 64 bits"))
}
