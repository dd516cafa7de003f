//! The memory, threads and scratch folder that a build or a writer may use.

use std::path::{Path, PathBuf};

use super::spill::Scratch;
use crate::error::{Error, Result};
use crate::parallel::MOST_THREADS;
use crate::store::NewFile;

const SMALLEST_MEMORY: u64 = 256 << 10;

/// What the user asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Resources {
    pub memory: Option<u64>,
    pub threads: Option<usize>,
    pub temp_dir: Option<PathBuf>,
}

impl Resources {
    /// The budget in bytes, and the scratch folder with its threads, for work on `database`.
    pub fn resolve(&self, database: &Path) -> Result<(usize, Scratch)> {
        let memory = self.memory.unwrap_or_else(|| (machine_memory() / 4).max(64 << 20));
        if memory < SMALLEST_MEMORY {
            return Err(Error::input(format!(
                "a memory budget of {memory} bytes is too small; give at least 256KiB"
            )));
        }
        if self.threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            return Err(Error::input(format!(
                "the number of threads must be from 1 to {MOST_THREADS}"
            )));
        }
        let scratch = Scratch::new(
            self.temp_dir.as_deref().unwrap_or(NewFile::folder_of(database)),
            self.threads.unwrap_or(0),
        );
        if self.temp_dir.is_some() {
            // A wrong folder should show now, and not when the first spill comes.
            scratch.file()?;
        }
        Ok((usize::try_from(memory).unwrap_or(usize::MAX).min(usize::MAX / 16), scratch))
    }
}

/// The part of a budget in which a metric's matrices are computed.
pub(crate) fn matrix_memory(budget: usize) -> usize {
    (budget / 4).min(128 << 20)
}

/// The machine's memory, or the container's if that is less. 4 GiB where neither can be read.
fn machine_memory() -> u64 {
    let number = |path: &str| {
        std::fs::read_to_string(path)
            .ok()?
            .split_whitespace()
            .find_map(|word| word.parse::<u64>().ok())
    };
    let total = number("/proc/meminfo").map_or(4 << 30, |kibibytes| kibibytes.saturating_mul(1024));
    let limits = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    limits.into_iter().filter_map(number).fold(total, u64::min)
}
