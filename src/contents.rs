//! One commit's sections, opened.

use std::sync::Arc;

use crate::error::{Error, ErrorKind, Result};
use crate::graph::{self, Graph, Metric};
use crate::store::{Section, Snapshot};
use crate::tree::{self, Matrices, Table, Tree};

pub(crate) struct Contents {
    pub snapshot: Arc<Snapshot>,
    pub graph: Graph,
    pub tree: Tree,
    /// There is at least one, and the first is the default.
    pub metrics: Vec<(Metric, Matrices)>,
}

fn is_known(section: &Section) -> bool {
    let mut kinds =
        graph::names::ALL.into_iter().chain(tree::names::ALL).chain(Table::ALL.map(Table::kind));
    section.version == 1 && kinds.any(|kind| kind == section.kind_and_owner().0)
}

impl Contents {
    pub fn open(snapshot: Arc<Snapshot>) -> Result<Self> {
        if let Some(Section { name, version, .. }) =
            snapshot.sections.iter().find(|section| section.required && !is_known(section))
        {
            let cause = format!(
                "this Wayfile does not know version {version} of the section {name:?}; use a newer Wayfile"
            );
            return Err(Error::new(ErrorKind::Damaged, cause));
        }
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

    /// A metric's place in `metrics`. No name means the default.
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

    /// Names the file in an error that is the file's fault and not the question's.
    #[cold]
    pub fn blame(&self, error: Error) -> Error {
        match error.kind() {
            ErrorKind::Damaged | ErrorKind::Io | ErrorKind::Locked => {
                error.in_file(&self.snapshot.store.path)
            }
            _ => error,
        }
    }
}
