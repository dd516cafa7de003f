//! Loading a metric's traffic, and taking it away.

use std::fmt;

use super::{Work, Writer};
use crate::error::{Error, Result, Term};
use crate::graph::{
    Change, FINEST_TIME, Found, LeafCosts, Metric, POINTERS_PER_LEAF, TimeZone, Traffic,
    TrafficRecord,
};
use crate::scratch::{Sorter, Spill};
use crate::search::traffic_of;
use crate::store::{PAYLOAD, Reader, Section};
use crate::traffic::{
    ProfileInterner, Readings, TrafficOptions, TrafficReport, TravelTimes, readings,
};
use crate::tree::Table;

/// Traffic on its way into a transaction. Without [`finish`](Self::finish) it has no effect.
///
/// ```
/// use wayfile::{Database, Time, TrafficOptions, TravelTimes, When, Writer};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("town.way");
/// # let mut loader = wayfile::Loader::new(&path, &wayfile::BuildOptions::new())?;
/// # loader.add_edge(wayfile::Edge::new("a", "b").id(17).two_way(60))?;
/// # loader.finish()?;
/// let mut writer = Writer::open(&path)?;
/// let mut load = writer.load_traffic(&TrafficOptions::new())?;
/// let times = TravelTimes::edge(17)
///     .seconds("07:00".parse()?, 60)
///     .seconds("08:00".parse()?, 180)
///     .seconds("10:00".parse()?, 60);
/// load.add(&times)?;
/// load.finish()?;
/// writer.commit()?;
///
/// let mut query = Database::open(&path)?.query();
/// query.set_when(Some(When::Depart("07:30".parse::<Time>()?)))?;
/// assert_eq!(query.cost("a", "b")?, Some(120.into()));
/// # Ok::<(), wayfile::Error>(())
/// ```
#[must_use]
pub struct TrafficLoad<'a> {
    writer: &'a mut Writer,
    metric: usize,
    options: TrafficOptions,
    sorter: Sorter,
    /// The roads named last: a long table names each many times in a row.
    last: Option<(Change, Vec<Found>)>,
    record: Vec<u8>,
    added: u64,
}

impl Writer {
    /// Begins to replace a metric's traffic. Roads that get no profile keep their static time.
    ///
    /// Metrics that follow this one have the same traffic. Profiles may come in any order and in
    /// any number: what does not fit the memory budget is sorted on disk.
    pub fn load_traffic(&mut self, options: &TrafficOptions) -> Result<TrafficLoad<'_>> {
        let index = super::weights::changeable(&self.work.contents, options.metric.as_deref())?;
        let Metric { name, record, .. } = &self.work.contents.metrics[index].0;
        if !matches!(record.unit.as_str(), "" | "s") || record.decimals > FINEST_TIME {
            return Err(Error::unsupported(format!(
                "traffic needs a metric in seconds, and {name:?} is not one"
            ))
            .advise("choose another with {}", [Term::Option("metric")]));
        }
        options.time_zone.as_deref().map(TimeZone::named).transpose()?;
        Ok(TrafficLoad {
            sorter: Sorter::new(&self.work.scratch, self.work.memory / 4),
            writer: self,
            metric: index,
            options: options.clone(),
            last: None,
            record: Vec::new(),
            added: 0,
        })
    }

    /// Builds the distance labels of a metric that has traffic, for [`Method::UTdfp`](crate::Method)
    /// and [`Method::BTdfp`](crate::Method). Later commits keep them true.
    pub fn build_labels(&mut self, metric: &str) -> Result<()> {
        let index = self.work.contents.metric_index(Some(metric))?;
        traffic_of(&self.work.contents.metrics[index].0)?;
        self.stage(|work| super::windows::write_labels(work, index))
    }

    /// Takes a metric's traffic away. Returns whether it had any.
    pub fn remove_traffic(&mut self, metric: &str) -> Result<bool> {
        let index = super::weights::changeable(&self.work.contents, Some(metric))?;
        if self.work.contents.metrics[index].0.traffic.is_none() {
            return Ok(false);
        }
        self.stage(|work| {
            for kind in Traffic::KINDS {
                work.transaction.remove(&format!("{kind}:{metric}"))?;
            }
            announce(work, index).map(|()| true)
        })
    }
}

impl TrafficLoad<'_> {
    /// Adds points to some roads' profiles. Returns `false` if there is no such road or direction.
    pub fn add(&mut self, times: &TravelTimes) -> Result<bool> {
        let contents = &self.writer.work.contents;
        let (graph, metric) = (&contents.graph, &contents.metrics[self.metric].0);
        self.added += 1;
        let (roads, line) = (times.roads(graph)?, times.line.unwrap_or(self.added));
        let found = match &self.last {
            Some((last, found)) if *last == roads => found,
            _ => {
                let found = roads.find(&mut self.writer.reader, graph);
                &self.last.insert((roads, found.map_err(|error| contents.with_path(error))?)).1
            }
        };
        let sink = &mut |key, record: &[u8]| self.sorter.push(key, record);
        readings(times, found, metric, line, &mut self.record, sink)
    }

    /// Checks the profiles and writes them. After an error here the transaction is lost.
    pub fn finish(self) -> Result<TrafficReport> {
        let Self { writer, metric, options, sorter, .. } = self;
        writer.stage(|work| {
            let report = write(work, metric, &options, sorter)?;
            announce(work, metric).map(|()| report)
        })
    }
}

impl fmt::Debug for TrafficLoad<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TrafficLoad").field("options", &self.options).finish_non_exhaustive()
    }
}

fn write(
    work: &mut Work,
    metric: usize,
    options: &TrafficOptions,
    sorter: Sorter,
) -> Result<TrafficReport> {
    let contents = work.contents.clone();
    let (graph, metric) = (&contents.graph, &contents.metrics[metric].0);
    let (reader, mut sorted) = (&mut Reader::for_scan(&contents.snapshot), sorter.finish()?);
    let mut interner =
        ProfileInterner::new(Spill::new(&work.scratch, work.memory / 16), work.memory / 8)?;
    let mut arcs = work.transaction.reserve(u64::from(graph.record.leaves) * POINTERS_PER_LEAF)?;
    let (mut report, mut readings) = (TrafficReport::default(), Readings::default());
    while let Some(((leaf, _), _)) = sorted.peek() {
        let costs = LeafCosts::load(reader, graph, metric, leaf as u32)?;
        let mut pointers = [[0; 4]; 256];
        while let Some((key @ (_, way), _)) = sorted.peek().filter(|(key, _)| key.0 == leaf) {
            readings.clear();
            while let Some((_, record)) = sorted.peek().filter(|&(next, _)| next == key) {
                readings.add(record)?;
                sorted.advance()?;
            }
            let (edge, reversed) = ((way >> 1) as u8, way & 1 == 1);
            let Some(imported) = costs.imported(edge, reversed) else { continue };
            let function =
                readings.function(&costs, edge, imported, metric, options, &mut report)?;
            let pointer = interner.store(&function, imported)?;
            costs.arcs(edge, reversed).for_each(|arc| pointers[arc] = pointer.to_le_bytes());
        }
        arcs.write(leaf as u64 * POINTERS_PER_LEAF, pointers[..costs.leaf.arcs()].as_flattened())?;
    }
    report.shapes = interner.shapes;
    let record = TrafficRecord {
        weekly: report.weekly,
        time_zone: options.time_zone.clone(),
        profiles: report.profiles,
        shapes: report.shapes,
    };
    let [pointers, words] =
        Traffic::KINDS.map(|kind| Section::new(format!("{kind}:{}", metric.name)));
    work.transaction.install(pointers.with_record(&record)?, arcs)?;
    // Words are read a whole page at a time.
    let padding = interner.words.len().next_multiple_of(PAYLOAD as u64) - interner.words.len();
    interner.words.append(&[0; PAYLOAD][..padding as usize])?;
    interner.words.install(&mut work.transaction, words).map(|()| report)
}

/// Gives a new revision and new bounds to a metric whose traffic has changed, and to those that
/// follow it.
fn announce(work: &mut Work, index: usize) -> Result<()> {
    let contents = work.contents.clone();
    let mut changed: Vec<&str> = Vec::new();
    for (number, (metric, _)) in contents.metrics.iter().enumerate() {
        if number == index || metric.followed().is_some_and(|base| changed.contains(&base)) {
            let mut record = metric.record.clone();
            record.revision = record.revision.wrapping_add(1);
            work.transaction.set_record(&Table::Weights.section_name(&metric.name), &record)?;
            changed.push(&metric.name);
        }
    }
    work.report_stale_indexes(&changed);
    work.refresh()?;
    changed
        .into_iter()
        .try_for_each(|name| super::windows::renew(work, contents.metric_index(Some(name))?))
}
