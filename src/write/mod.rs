//! Changing a database that others may be reading.

mod cells;
#[cfg(test)]
mod crash_tests;
mod derived;
mod dirty;
mod measures;
mod options;
mod pending;
mod place_merge;
mod places;
mod sketch;
mod traffic;
mod upgrade;
mod weights;
mod windows;
mod work;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::graph::Change;
use crate::parallel;
use crate::scratch::matrix_memory;
use crate::search::Constraints;
use crate::store::{self, Device, Reader};
use derived::{Plan, Updates};
use pending::Pending;
use work::Work;

pub use options::{CommitReport, CompactReport, WriteOptions};
pub use place_merge::PlacesReport;
pub use places::PlaceEditor;
pub use traffic::TrafficLoad;

/// A write transaction. Nothing that it does shows until [`commit`](Self::commit), and then all of it.
///
/// There is one writer at a time, across processes. Readers never wait for it, and keep the commit
/// that they opened until they ask for the [`latest`](crate::Database::latest).
///
/// ```
/// use wayfile::{Action, Change, Database, Writer};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("town.way");
/// # let mut loader = wayfile::Loader::new(&path, &wayfile::BuildOptions::new())?;
/// # loader.add_edge(wayfile::Edge::new("a", "b").id(17).two_way(2))?;
/// # loader.finish()?;
/// let before = Database::open(&path)?;
///
/// let mut writer = Writer::open(&path)?;
/// writer.change(&Change::edge(17).both(Action::Close))?;
/// writer.commit()?;
///
/// assert!(before.query().cost("a", "b")?.is_some());
/// assert!(before.latest()?.query().cost("a", "b")?.is_none());
/// # Ok::<(), wayfile::Error>(())
/// ```
pub struct Writer {
    work: Work,
    /// Looks up the roads that changes name. Those are the same in every state.
    reader: Reader,
    pending: Option<Pending>,
    warnings: Vec<String>,
    /// Whether a stage has changed the transaction, and whether one failed halfway.
    changed: bool,
    broken: bool,
}

impl WriteOptions {
    /// Takes the writer's lock, and begins a transaction on the newest commit.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Writer> {
        let path = path.as_ref();
        let file = store::lock_for_writing(path, self.wait).map_err(|error| error.in_file(path))?;
        store::remove_abandoned(path);
        Writer::on_device(path, Arc::new(file), self).map_err(|error| error.in_file(path))
    }
}

impl Writer {
    /// Begins a transaction on the newest commit, with the default [`WriteOptions`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        WriteOptions::new().open(path)
    }

    fn on_device(path: &Path, device: Arc<dyn Device>, options: &WriteOptions) -> Result<Self> {
        let (memory, scratch) = options.resources.resolve(path)?;
        let work = Work::begin(path, device, memory, scratch)?;
        let (reader, warnings) = (Reader::new(&work.contents.snapshot), work.contents.warnings());
        Ok(Self {
            work,
            reader,
            pending: None,
            changed: !warnings.is_empty(),
            warnings,
            broken: false,
        })
    }

    /// What the user should be told about the state on which this transaction builds.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    /// The names of the metrics that can be changed, the default first.
    pub fn metrics(&self) -> Vec<String> {
        let metrics = self.work.contents.metrics.iter().map(|(metric, _)| metric);
        metrics
            .filter(|metric| metric.followed().is_none())
            .map(|metric| metric.name.clone())
            .collect()
    }

    /// Changes the default metric. See [`change_metric`](Self::change_metric).
    pub fn change(&mut self, change: &Change) -> Result<bool> {
        self.note_change(None, change)
    }

    /// Changes a metric, on top of all earlier changes.
    ///
    /// Returns `false` if the change names a road or a direction that does not exist. Whatever
    /// else it names is changed all the same. After an error, the change has had no effect.
    pub fn change_metric(&mut self, metric: &str, change: &Change) -> Result<bool> {
        self.note_change(Some(metric), change)
    }

    fn note_change(&mut self, name: Option<&str>, change: &Change) -> Result<bool> {
        let contents = self.work.contents.clone();
        let index = weights::changeable(&contents, name)?;
        let resolved = change
            .resolve(&mut self.reader, &contents.graph, &contents.metrics[index].0)
            .map_err(|error| contents.with_path(error))?;
        self.work.report.rounded += u64::from(resolved.rounded);
        self.add_pending(|pending| {
            resolved.amendments.iter().try_for_each(|amendment| pending.amend(index, amendment))
        })?;
        Ok(resolved.matched)
    }

    fn add_pending(&mut self, add: impl FnOnce(&mut Pending) -> Result<()>) -> Result<()> {
        let added = add(self.pending.get_or_insert_with(|| Pending::new(&self.work)));
        self.broken |= added.is_err();
        added
    }

    /// Returns a metric to its imported weights.
    pub fn reset_metric(&mut self, metric: &str) -> Result<()> {
        let index = weights::changeable(&self.work.contents, Some(metric))?;
        self.stage(|work| {
            let revision = weights::reset(work, index)?;
            derived::finish_with_followers(work, revision).map(drop)
        })
    }

    /// Adds a metric that is `base` under some constraints, with matrices of its own.
    ///
    /// It follows later changes of `base`, in the same commit, and cannot be changed itself. That
    /// needs its constraints to be stored, so a predicate is refused: see
    /// [`add_frozen_metric`](Self::add_frozen_metric). A what-if that matches nothing is an error.
    ///
    /// ```
    /// use wayfile::{Constraints, QueryOptions, RoadKinds, Writer};
    /// # let (database, path) = wayfile::sample::temporary_village()?;
    /// let mut writer = Writer::open(&path)?;
    /// writer.add_metric("free", "time", &Constraints::new().avoid(RoadKinds::TOLL))?;
    /// writer.commit()?;
    /// let mut query = database.latest()?.query_with(&QueryOptions::new().metric("free"))?;
    /// assert_eq!(query.cost("mill", "station")?, Some(170.into()));
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn add_metric(&mut self, name: &str, base: &str, constraints: &Constraints) -> Result<()> {
        let plan = Plan::new(&self.work, name, base, constraints, Updates::Followed)?;
        self.stage(|work| plan.write(work))
    }

    /// As [`add_metric`](Self::add_metric), but the new metric keeps today's weights of `base`, and
    /// is changed on its own from now on.
    pub fn add_frozen_metric(
        &mut self,
        name: &str,
        base: &str,
        constraints: &Constraints,
    ) -> Result<()> {
        let plan = Plan::new(&self.work, name, base, constraints, Updates::Ignored)?;
        self.stage(|work| plan.write(work))
    }

    /// Removes a metric with all its indexes. The last one cannot go, nor one that another follows.
    pub fn remove_metric(&mut self, name: &str) -> Result<()> {
        let sections = derived::sections_to_remove(&self.work.contents, name)?;
        self.stage(|work| {
            cells::remove(work, |_, metric| metric == name)?;
            measures::remove(work, |pair| pair.contains(&name))?;
            sections.iter().try_for_each(|section| work.transaction.remove(section))
        })
    }

    /// Stores the sums of `measure` along the routes of `metric`, so that a query with that
    /// [measure](crate::QueryOptions::measure) is about as quick as one without. They follow later changes of
    /// both, in the same commit.
    ///
    /// Fails if the file has format 1, or if `metric` needs 64-bit words.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// let mut writer = wayfile::Writer::open(&path)?;
    /// writer.add_measure("time", "distance")?;
    /// writer.commit()?;
    /// assert_eq!(database.latest()?.info().metrics[0].measures, ["distance"]);
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn add_measure(&mut self, metric: &str, measure: &str) -> Result<()> {
        self.apply_pending()?;
        let contents = self.work.contents.clone();
        let pair = measures::to_add(&contents, [metric, measure])?;
        self.stage(|work| pair.write(&mut work.transaction, matrix_memory(work.memory)))
    }

    /// Removes what [`add_measure`](Self::add_measure) stored. Queries give the same answers without it.
    pub fn remove_measure(&mut self, metric: &str, measure: &str) -> Result<()> {
        measures::check_stored(&self.work.contents, [metric, measure])?;
        self.stage(|work| measures::remove(work, |pair| pair == [metric, measure]))
    }

    /// Runs one stage on the build's threads, after the changes that are waiting. A failure may have
    /// left half of it done, so the transaction is then lost.
    fn stage<T: Send>(&mut self, stage: impl FnOnce(&mut Work) -> Result<T> + Send) -> Result<T> {
        self.apply_pending()?;
        self.changed = true;
        self.guarded(|work| stage(work).and_then(|result| work.refresh().map(|()| result)))
    }

    fn apply_pending(&mut self) -> Result<()> {
        let pending = self.pending.take();
        self.changed |=
            self.guarded(|work| pending.map_or(Ok(false), |pending| pending.apply(work)))?;
        Ok(())
    }

    fn guarded<T: Send>(&mut self, stage: impl FnOnce(&mut Work) -> Result<T> + Send) -> Result<T> {
        if std::mem::replace(&mut self.broken, true) {
            return Err(Error::input(
                "an earlier step of this transaction failed; drop the writer and begin again",
            ));
        }
        let result = parallel::with_threads(self.work.scratch.threads(), || stage(&mut self.work));
        self.broken = result.is_err();
        result.map_err(|error| self.work.contents.with_path(error))
    }

    /// Makes everything durable and visible at once. If nothing has changed, nothing is written.
    pub fn commit(mut self) -> Result<CommitReport> {
        self.apply_pending()?;
        if self.changed {
            self.guarded(measures::keep_up)?;
            self.guarded(cells::keep_up)?;
        }
        let Work { transaction, contents, mut report, .. } = self.work;
        if self.changed {
            let (commit, pages) =
                transaction.commit().map_err(|error| contents.with_path(error))?;
            (report.commit, report.pages_written) = (commit.into(), pages);
        }
        Ok(report)
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer")
            .field("path", &self.work.contents.snapshot.store.path)
            .finish_non_exhaustive()
    }
}
