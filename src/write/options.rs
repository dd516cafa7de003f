//! How a database is opened for writing, and what a commit reports.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::upgrade::modernise;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::scratch::Resources;
use crate::search::WhatIfBudget;
use crate::store::{self, Format, Rewrite, Store};
use crate::{parallel, sections};

/// Settings for a [`Writer`](crate::Writer), and for compaction.
///
/// ```
/// # let (database, path) = wayfile::sample::temporary_village()?;
/// let options = wayfile::WriteOptions::new().wait(std::time::Duration::from_secs(5));
/// let report = options.compact(&path)?;
/// assert!(report.bytes_after <= report.bytes_before);
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct WriteOptions {
    pub(super) resources: Resources,
    pub(super) wait: Duration,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self { resources: Resources::default(), wait: Duration::from_secs(30) }
    }
}

impl WriteOptions {
    #[doc(hidden)]
    pub fn what_if_budget(&self) -> Result<WhatIfBudget> {
        Ok(WhatIfBudget::Write(Resources::budget(self.resources.memory)? as u64))
    }

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// How long to wait for another writer before failing with
    /// [`ErrorKind::Locked`](crate::ErrorKind). The default is 30 seconds.
    pub fn wait(mut self, time: Duration) -> Self {
        self.wait = time;
        self
    }

    /// The memory budget in bytes, as for [`BuildOptions::memory`](crate::BuildOptions::memory).
    pub fn memory(mut self, bytes: u64) -> Self {
        self.resources.memory = Some(bytes);
        self
    }

    /// How many threads to use. The default is one per core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.resources.threads = Some(threads);
        self
    }

    /// The folder for temporary files. The default is the database's own.
    pub fn temp_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.resources.temp_dir = Some(folder.into());
        self
    }

    /// Gives a file's free pages back to the system and packs what updates have written, by writing
    /// a copy and putting that in its place. The file keeps its format.
    ///
    /// It needs room for the copy. Other writers wait; readers go on with the old file until they
    /// ask for the [`latest`](crate::Database::latest).
    pub fn compact(&self, path: impl AsRef<Path>) -> Result<CompactReport> {
        self.rewrite(path.as_ref(), Goal::Compact)
    }

    /// Compacts a file into the newest format, with all its updates, metrics, traffic and places.
    ///
    /// It needs room for the copy, and for a temporary file of up to the old one's size.
    /// A Wayfile that knows only the earlier format cannot read it after that.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("village.way");
    /// # let database = wayfile::sample::village(&path)?;
    /// wayfile::WriteOptions::new().upgrade(&path)?;
    /// assert_eq!(database.latest()?.info().format_version, 2);
    /// # Ok::<(), wayfile::Error>(())
    /// ```
    pub fn upgrade(&self, path: impl AsRef<Path>) -> Result<CompactReport> {
        self.rewrite(path.as_ref(), Goal::Upgrade)
    }

    fn rewrite(&self, path: &Path, goal: Goal) -> Result<CompactReport> {
        let rewrite = || {
            let (memory, scratch) = self.resources.resolve(path)?;
            let file = Arc::new(store::lock_for_writing(path, self.wait)?);
            let pool = (memory as u64 / 8).clamp(store::SMALLEST_POOL, 2 << 20);
            let contents = Contents::open_to_write(Store::on_device(path, file, pool).newest()?)?;
            let (old, before) = (&contents.snapshot, contents.snapshot.format());
            let (source, format) = match goal {
                Goal::Compact => (&old.clone(), before),
                Goal::Upgrade => (&modernise(&contents, &scratch, pool)?, Format::default()),
            };
            let rewrite = Rewrite { source, format, codecs: sections::codecs, memory };
            let (bytes_before, bytes_after) =
                parallel::with_threads(scratch.threads(), || store::compact(old, &rewrite))?;
            Ok(CompactReport {
                bytes_before,
                bytes_after,
                format_before: before.version(),
                format_after: format.version(),
                warnings: contents.warnings(),
            })
        };
        rewrite().map_err(|error: Error| error.in_file(path))
    }
}

/// Why a file is rewritten.
#[derive(Clone, Copy)]
enum Goal {
    Compact,
    Upgrade,
}

/// What a commit did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CommitReport {
    /// The number of the database's newest commit.
    pub commit: u64,
    /// The pages written, or 0 if there was nothing to commit.
    pub pages_written: u64,
    /// The leaves whose matrices were recomputed, over all metrics.
    pub leaves_recomputed: u64,
    /// The changes whose cost was rounded to the metric's resolution.
    pub rounded: u64,
    /// The metrics that outgrew 32-bit distances and were rewritten with 64.
    pub widened: Vec<String>,
    /// The indexes that this commit left stale, by section name.
    pub stale_indexes: Vec<String>,
    /// The places whose cells were grown anew, over all sets and metrics.
    pub cells_grown: u64,
    /// The cells that did not fit the memory budget, by section name. A commit with a larger budget tries again.
    pub cells_left_out: Vec<String>,
}

/// What a compaction or an upgrade did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompactReport {
    /// The size of the file before.
    pub bytes_before: u64,
    /// Its size now.
    pub bytes_after: u64,
    /// The version of its format before.
    pub format_before: u32,
    /// That version now.
    pub format_after: u32,
    /// As [`Writer::warnings`](crate::Writer::warnings), for the file that was copied.
    pub warnings: Vec<String>,
}
