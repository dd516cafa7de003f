//! A write transaction.

use std::path::{Path, PathBuf};
use std::time::Duration;

use parking_lot::Mutex;
use pyo3::prelude::*;
use wayfile::import::{ChangeTable, PlaceFile, TrafficTable, TrafficUnit};
use wayfile::{Database, ErrorKind, QueryOptions, TrafficOptions, WriteOptions, Writer};

use crate::failure::{Failure, Result, check_signals};
use crate::options::{Resources, Rules, TableFile, choose};
use crate::values::AnyId;
use crate::wording::{Note, notes};

/// How many rows were read, the lines of those that matched no road, and notes on the table.
type Tally = (u64, Vec<u64>, Vec<Note>);

#[pyclass(frozen)]
pub struct Transaction {
    /// It is `None` once the transaction has ended.
    writer: Mutex<Option<Writer>>,
    /// In full, since the working directory may change.
    path: PathBuf,
}

/// Waits up to `wait` seconds for another writer, in short turns so that Ctrl-C is noticed.
fn when_free<T>(
    Resources { memory, threads, temp_dir }: Resources,
    wait: f64,
    attempt: impl Fn(&WriteOptions) -> wayfile::Result<T>,
) -> Result<T> {
    let mut left = Duration::try_from_secs_f64(wait)
        .map_err(|_| Failure::input("wait is a number of seconds, 0 or more"))?;
    let mut options = memory.into_iter().fold(WriteOptions::new(), WriteOptions::memory);
    options = threads.into_iter().fold(options, WriteOptions::threads);
    options = temp_dir.into_iter().fold(options, WriteOptions::temp_dir);
    loop {
        let turn = left.min(Duration::from_millis(250));
        left -= turn;
        match attempt(&options.clone().wait(turn)) {
            Err(error) if error.kind() == ErrorKind::Locked && !left.is_zero() => check_signals()?,
            done => return Ok(done?),
        }
    }
}

/// Returns the file's size before and after.
#[pyfunction]
pub fn compact(
    py: Python<'_>,
    path: PathBuf,
    resources: Resources,
    wait: f64,
) -> Result<(u64, u64)> {
    let report = py.detach(|| when_free(resources, wait, |options| options.compact(&path)))?;
    Ok((report.bytes_before, report.bytes_after))
}

/// Returns the file's size before and after.
#[pyfunction]
pub fn upgrade(
    py: Python<'_>,
    path: PathBuf,
    resources: Resources,
    wait: f64,
) -> Result<(u64, u64)> {
    let report = py.detach(|| when_free(resources, wait, |options| options.upgrade(&path)))?;
    Ok((report.bytes_before, report.bytes_after))
}

fn tally<T>(
    file: &Path,
    rows: impl Iterator<Item = wayfile::Result<(u64, T)>>,
    mut apply: impl FnMut(&T) -> wayfile::Result<bool>,
) -> Result<(u64, Vec<u64>)> {
    let (mut count, mut unmatched) = (0, Vec::new());
    for row in rows {
        let (line, row) = row?;
        if !apply(&row).map_err(|error| Failure::at_line(error, file, line))? {
            unmatched.push(line);
        }
        count += 1;
        if count % 4096 == 0 {
            check_signals()?;
        }
    }
    Ok((count, unmatched))
}

fn ended() -> Failure {
    Failure::input("the transaction has ended, by a commit, a rollback or an earlier error")
}

fn or_first(metric: Option<String>, writer: &Writer) -> String {
    metric.or_else(|| writer.metrics().into_iter().next()).unwrap_or_default()
}

impl Transaction {
    /// An error ends the transaction, so that half a table can never be committed.
    fn with_writer<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Writer) -> Result<T> + Send,
    ) -> Result<T> {
        py.detach(|| {
            let mut slot = self.writer.lock();
            let mut writer = slot.take().ok_or_else(ended)?;
            work(&mut writer).inspect(|_| *slot = Some(writer))
        })
    }
}

#[pymethods]
impl Transaction {
    #[new]
    fn begin(py: Python<'_>, path: PathBuf, resources: Resources, wait: f64) -> Result<Self> {
        let writer = py.detach(|| when_free(resources, wait, |options| options.open(&path)))?;
        let path = std::path::absolute(&path).unwrap_or(path);
        Ok(Self { writer: Mutex::new(Some(writer)), path })
    }

    fn warnings(&self, py: Python<'_>) -> Result<Vec<String>> {
        self.with_writer(py, |writer| Ok(writer.warnings().to_vec()))
    }

    fn update(&self, py: Python<'_>, table: TableFile, metric: Option<String>) -> Result<Tally> {
        let TableFile(file, reading) = table;
        self.with_writer(py, |writer| {
            let metric = or_first(metric, writer);
            let database = Database::open(&self.path)?;
            // A metric that this transaction has added is not in the file yet.
            let own = database.query_with(&QueryOptions::new().metric(&metric));
            let mut table = ChangeTable::open(&file, &reading.options()?)?
                .for_network(&mut own.unwrap_or_else(|_| database.query()))?;
            let (rows, unmatched) =
                tally(&file, &mut table, |change| writer.change_metric(&metric, change))?;
            Ok((rows, unmatched, notes(&table.diagnostics())))
        })
    }

    fn reset(&self, py: Python<'_>, metric: Option<String>) -> Result {
        self.with_writer(py, |writer| Ok(writer.reset_metric(&or_first(metric, writer))?))
    }

    fn add_metric(
        &self,
        py: Python<'_>,
        name: &str,
        base: Option<String>,
        rules: Rules,
        frozen: bool,
    ) -> Result<Vec<Note>> {
        self.with_writer(py, |writer| {
            let add = if frozen { Writer::add_frozen_metric } else { Writer::add_metric };
            let base = or_first(base, writer);
            let (constraints, notes) = rules.constraints(&Database::open(&self.path)?)?;
            add(writer, name, &base, &constraints)?;
            Ok(notes)
        })
    }

    fn add_measure(&self, py: Python<'_>, name: &str, metric: Option<String>) -> Result {
        self.with_writer(py, |writer| Ok(writer.add_measure(&or_first(metric, writer), name)?))
    }

    fn remove_measure(&self, py: Python<'_>, name: &str, metric: Option<String>) -> Result {
        self.with_writer(py, |writer| Ok(writer.remove_measure(&or_first(metric, writer), name)?))
    }

    fn remove_metric(&self, py: Python<'_>, name: &str) -> Result {
        self.with_writer(py, |writer| Ok(writer.remove_metric(name)?))
    }

    /// Returns how many were taken and left out, why the first few were, and notes on the table.
    fn add_places(
        &self,
        py: Python<'_>,
        set: &str,
        table: TableFile,
        snap_distance: Option<f64>,
    ) -> Result<(u64, u64, Vec<String>, Vec<Note>)> {
        let TableFile(file, reading) = table;
        self.with_writer(py, |writer| {
            let mut editor = writer.edit_places(set)?;
            snap_distance.map_or(Ok(()), |distance| editor.set_snap_distance(distance))?;
            let read = PlaceFile::new(file).tables(reading.options()?).read_into(&mut editor)?;
            let repeated = editor.finish()?.repeated;
            let note =
                |id| (format!("the id {id} is given more than once; the last one counts"), false);
            let mut notes = notes(&read.diagnostics);
            notes.extend(repeated.iter().map(note));
            Ok((read.taken, read.left_out, read.reasons, notes))
        })
    }

    /// Without `ids`, the whole set goes.
    fn remove_places(&self, py: Python<'_>, set: &str, ids: Option<Vec<AnyId>>) -> Result {
        self.with_writer(py, |writer| {
            let Some(ids) = ids else { return Ok(writer.remove_place_set(set)?) };
            let mut editor = writer.edit_places(set)?;
            let absent = |what| Err(Failure::new(ErrorKind::NotFound, what));
            if editor.is_new() {
                return absent(format!("there is no place set {set:?}"));
            }
            ids.into_iter().try_for_each(|id| editor.remove(id))?;
            match editor.finish()?.missing.first() {
                Some(id) => absent(format!("there is no place {id} in the set {set:?}")),
                None => Ok(()),
            }
        })
    }

    fn load_traffic(
        &self,
        py: Python<'_>,
        table: TableFile,
        names: [Option<String>; 3],
        repair: bool,
    ) -> Result<Tally> {
        let (TableFile(file, reading), [metric, unit, time_zone]) = (table, names);
        self.with_writer(py, |writer| {
            let units = [("seconds", TrafficUnit::Seconds), ("kmh", TrafficUnit::Speed)];
            let unit = unit.map(|unit| choose("unit", &unit, &units)).transpose()?;
            let mut table = TrafficTable::open(&file, &reading.options()?, unit)?;
            let mut options = TrafficOptions::new().source(&file).repair(repair);
            options = metric.iter().fold(options, TrafficOptions::metric);
            options = time_zone.iter().fold(options, TrafficOptions::time_zone);
            let mut load = writer.load_traffic(&options)?;
            let (rows, unmatched) = tally(&file, &mut table, |times| load.add(times))?;
            if unmatched.len() as u64 == rows {
                return Err(Failure::input("no row gives times for a road of this network"));
            }
            load.finish()?;
            Ok((rows, unmatched, notes(&table.diagnostics())))
        })
    }

    fn remove_traffic(&self, py: Python<'_>, metric: Option<String>) -> Result<bool> {
        self.with_writer(py, |writer| Ok(writer.remove_traffic(&or_first(metric, writer))?))
    }

    /// Returns the commit's number, the pages written, the costs rounded and the indexes left stale.
    fn commit(&self, py: Python<'_>) -> Result<(u64, u64, u64, Vec<String>)> {
        let report = py.detach(|| -> Result<_> {
            Ok(self.writer.lock().take().ok_or_else(ended)?.commit()?)
        })?;
        Ok((report.commit, report.pages_written, report.rounded, report.stale_indexes))
    }

    fn rollback(&self, py: Python<'_>) {
        py.detach(|| drop(self.writer.lock().take()));
    }
}
