//! Readers for input files, each of which feeds a [`Loader`].

mod dimacs;
mod source;

use std::path::{Path, PathBuf};

use crate::build::{BuildOptions, BuildReport, Loader};
use crate::error::Result;

/// The files from which a database is built. Their formats are recognised by content.
///
/// ```no_run
/// use wayfile::{BuildOptions, Import};
/// Import::new("distance.gr.gz").nodes("nodes.co.gz").build("ny.way", &BuildOptions::new())?;
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Import {
    network: PathBuf,
    nodes: Option<PathBuf>,
    metrics: Vec<(String, PathBuf)>,
}

impl Import {
    /// The file that holds the roads.
    pub fn new(network: impl Into<PathBuf>) -> Self {
        Self { network: network.into(), nodes: None, metrics: Vec::new() }
    }

    /// The file that holds the nodes' positions.
    pub fn nodes(mut self, file: impl Into<PathBuf>) -> Self {
        self.nodes = Some(file.into());
        self
    }

    /// A further metric, from a file with the same edges in the same order and other costs.
    pub fn metric(mut self, name: impl Into<String>, file: impl Into<PathBuf>) -> Self {
        self.metrics.push((name.into(), file.into()));
        self
    }

    /// Reads the files and writes a database at `output`.
    pub fn build(&self, output: impl AsRef<Path>, options: &BuildOptions) -> Result<BuildReport> {
        let mut loader = Loader::new(output.as_ref(), options)?;
        loader.threads().install(|| dimacs::read(self, &mut loader))?;
        loader.finish()
    }
}
