//! How a database is built, and what the build reports.

use std::path::PathBuf;
use std::sync::Arc;

use super::pieces::Pieces;
use crate::error::Diagnostic;
use crate::scratch::Resources;

/// The stage that a build is in, and how far it has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// A few words, such as `reading` or `partitioning`.
    pub stage: &'a str,
    /// How much of the stage is done, in its own units.
    pub done: u64,
    /// How much there is, or 0 if that is not known.
    pub total: u64,
}

/// Passes progress to the host's callback, if there is one.
#[derive(Clone, Default)]
pub(crate) struct Reporter(Option<Arc<Callback>>);

type Callback = dyn Fn(Progress<'_>) + Send + Sync;

impl std::fmt::Debug for Reporter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if self.0.is_some() { "a callback" } else { "none" })
    }
}

impl Reporter {
    pub fn report(&self, stage: &str, done: u64, total: u64) {
        if let Some(callback) = &self.0 {
            callback(Progress { stage, done, total });
        }
    }
}

/// Settings for a [`Loader`](crate::Loader).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct BuildOptions {
    pub(super) resources: Resources,
    pub(super) fragment_size: Option<u32>,
    pub(super) overwrite: bool,
    pub(super) measures: Vec<String>,
    pub(super) unpacked: bool,
    pub(super) reporter: Reporter,
}

impl BuildOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The memory budget in bytes, at least 256 KiB. What does not fit spills to temporary files.
    /// The default is a quarter of the machine's memory.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.resources.memory = Some(bytes);
        self
    }

    /// How many threads to use. The default is one per core. The file's bytes do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.resources.threads = Some(threads);
        self
    }

    /// The most nodes in a fragment, at least 2. The default is 2,500.
    pub fn fragment_size(mut self, nodes: u32) -> Self {
        self.fragment_size = Some(nodes);
        self
    }

    /// The folder for temporary files. The default is the database's own.
    pub fn temp_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.resources.temp_dir = Some(folder.into());
        self
    }

    /// Whether to replace a file that exists. It is replaced only once the new one is complete.
    pub fn overwrite(mut self, overwrite: bool) -> Self {
        self.overwrite = overwrite;
        self
    }

    /// Whether to pack the sections, which is the default. Unpacked, the file is about twice as
    /// large and gives the same answers. Compaction packs it.
    pub fn pack(mut self, pack: bool) -> Self {
        self.unpacked = !pack;
        self
    }

    /// Stores the sums of a metric along the routes of the first, as
    /// [`Writer::add_measure`](crate::Writer::add_measure) does. OpenStreetMap's `distance` always is.
    pub fn measure(mut self, name: impl Into<String>) -> Self {
        self.measures.push(name.into());
        self
    }

    /// Calls `callback` now and then while the build runs.
    pub fn progress(mut self, callback: impl Fn(Progress<'_>) + Send + Sync + 'static) -> Self {
        self.reporter = Reporter(Some(Arc::new(callback)));
        self
    }
}

/// What a finished build made.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BuildReport {
    /// The nodes stored.
    pub nodes: u64,
    /// The edges stored.
    pub edges: u64,
    /// The parts between which there is no road.
    pub pieces: Pieces,
    /// The fragments into which the network was cut.
    pub fragments: u64,
    /// The turn restrictions compiled into the graph.
    pub restrictions: u64,
    /// The optional restrictions that were left out, because their edges are missing or do not join.
    pub unmatched_restrictions: u64,
    /// The turns stored, as in [`Info::turns`](crate::Info::turns).
    pub turns: Option<u64>,
    /// The turn costs that were applied.
    pub turn_costs: u64,
    /// The turn costs that were left out, because their turn cannot be driven, or because they are
    /// optional and their edges are missing or do not meet.
    pub unmatched_turn_costs: u64,
    /// The size of the file.
    pub file_bytes: u64,
    /// The bytes written to temporary files.
    pub spilled_bytes: u64,
    /// What the user should know about the input, a sentence each, in the command's terms.
    pub notes: Vec<String>,
    /// The notes, for any other front end.
    pub diagnostics: Vec<Diagnostic>,
}
