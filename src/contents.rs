//! One commit's sections, opened.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::graph::{Graph, Metric};
use crate::sections::{Role, kind_of, refuse_unknown};
use crate::store::{Need, Section, Snapshot};
use crate::tree::{Matrices, MeasurePair, Tables, Tree, stored_measures};

pub(crate) struct Contents {
    pub snapshot: Arc<Snapshot>,
    pub graph: Graph,
    pub tree: Tree,
    /// There is at least one, and the first is the default.
    pub metrics: Vec<(Metric, Matrices)>,
}

impl Contents {
    pub fn open(snapshot: Arc<Snapshot>) -> Result<Self> {
        refuse_unknown(&snapshot, &[Need::NOBODY, Need::WRITERS], "read")?;
        let with_matrices =
            |metric: Metric| Matrices::open(&snapshot, &metric).map(|matrices| (metric, matrices));
        let metrics: Vec<_> =
            Metric::all(&snapshot)?.into_iter().map(with_matrices).collect::<Result<_>>()?;
        let tree = Tree::open(&snapshot)?;
        let is_complete =
            |(_, matrices): &(Metric, Matrices)| tree.has_lengths_of(&snapshot, matrices);
        if metrics.is_empty() || !metrics.iter().all(is_complete) {
            return Err(Error::damaged("a metric is missing or has the wrong size"));
        }
        Ok(Self { graph: Graph::open(&snapshot)?, tree, metrics, snapshot })
    }

    /// Opens a commit for a writer, which also refuses unknown sections that only writers must know.
    pub fn open_to_write(snapshot: Arc<Snapshot>) -> Result<Self> {
        let contents = Self::open(snapshot)?;
        refuse_unknown(&contents.snapshot, &[Need::NOBODY], "change").map(|()| contents)
    }

    /// A metric's index in `metrics`. No name means the default.
    pub fn metric_index(&self, name: Option<&str>) -> Result<usize> {
        let Some(name) = name else { return Ok(0) };
        self.metrics.iter().position(|(metric, _)| metric.name == name).ok_or_else(|| {
            let names: Vec<&str> =
                self.metrics.iter().map(|(metric, _)| metric.name.as_str()).collect();
            Error::not_found(format!(
                "there is no metric {name:?}; the database has {}",
                names.join(", ")
            ))
        })
    }

    /// The metric at an index in `metrics`, on the tree.
    #[inline]
    pub fn tables(&self, metric: usize) -> Tables<'_> {
        let (metric, matrices) = &self.metrics[metric];
        Tables { graph: &self.graph, tree: &self.tree, metric, matrices }
    }

    /// A metric with another as its measure, by their names.
    pub fn measure_pair(&self, [metric, measure]: [&str; 2]) -> Result<MeasurePair<'_>> {
        Ok(MeasurePair {
            snapshot: &self.snapshot,
            costs: self.tables(self.metric_index(Some(metric))?),
            measure: &self.metrics[self.metric_index(Some(measure))?].0,
        })
    }

    /// The pairs that the file stores.
    pub fn stored_measures(&self) -> Result<Vec<MeasurePair<'_>>> {
        let orphan = |_| Error::damaged("a stored measure names no metric");
        stored_measures(&self.snapshot)
            .map(|pair| self.measure_pair(pair).map_err(orphan))
            .collect()
    }

    /// The sections that are indexes of a metric, each with whether it is fresh.
    pub fn indexes(&self) -> impl Iterator<Item = (&Section, bool)> {
        let is_index =
            |section: &&Section| kind_of(section).is_some_and(|kind| kind.role == Role::Index);
        self.snapshot.sections.iter().filter(is_index).map(|section| {
            let is_source = |(metric, _): &(Metric, Matrices)| {
                metric.name == section.kind_and_owner().1
                    && section.record.starts_with(&metric.record.revision.to_le_bytes())
            };
            (section, self.metrics.iter().any(is_source))
        })
    }

    /// What the user should be told about the file's state, a sentence each.
    pub fn warnings(&self) -> Vec<String> {
        let commit = self.snapshot.generation();
        let warning = |slot: u32| {
            format!(
                "header slot {slot} is damaged, so commit {commit} is served from the other; a later commit may be lost"
            )
        };
        self.snapshot.damaged_slot().map(warning).into_iter().collect()
    }

    /// Names the file in an error that is the file's fault and not the question's.
    #[cold]
    pub fn with_path(&self, error: Error) -> Error {
        if error.is_storage_error() { error.in_file(&self.snapshot.store.path) } else { error }
    }
}
