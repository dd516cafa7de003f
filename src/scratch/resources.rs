//! The memory, threads and scratch folder that a build or a writer may use.

use std::path::{Path, PathBuf};

use super::machine;
use super::spill::Scratch;
use crate::error::{Error, Result, Term};
use crate::parallel::MOST_THREADS;
use crate::size::mebibytes;
use crate::store::folder_of;

const SMALLEST_MEMORY: u64 = 256 << 10;

/// What the user asked for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Resources {
    pub memory: Option<u64>,
    pub threads: Option<usize>,
    pub temp_dir: Option<PathBuf>,
}

impl Resources {
    /// A budget in bytes, given what the user asked for.
    pub fn budget(memory: Option<u64>) -> Result<usize> {
        match memory.unwrap_or_else(|| (machine::memory() / 4).max(64 << 20)) {
            memory @ ..SMALLEST_MEMORY => Err(Error::input(format!(
                "a memory budget of {memory} bytes is too small; give at least 256KiB"
            ))),
            memory => Ok(usize::try_from(memory).unwrap_or(usize::MAX).min(usize::MAX / 16)),
        }
    }

    /// The budget in bytes, and the scratch folder with its threads, for work on `database`.
    pub fn resolve(&self, database: &Path) -> Result<(usize, Scratch)> {
        let memory = Self::budget(self.memory)?;
        if self.threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            return Err(Error::input(format!(
                "the number of threads must be from 1 to {MOST_THREADS}"
            )));
        }
        let scratch = Scratch::new(
            self.temp_dir.as_deref().unwrap_or(folder_of(database)),
            self.threads.unwrap_or(0),
        );
        if self.temp_dir.is_some() {
            // A wrong folder should show now, and not when the first spill comes.
            scratch.file()?;
        }
        Ok((memory, scratch))
    }
}

/// The part of a budget in which a metric's matrices are computed.
pub(crate) fn matrix_memory(budget: usize) -> usize {
    budget / 2
}

/// The budget of which that part is so many bytes, with some to spare: another budget gives a build other cuts.
pub(crate) fn budget_for_matrices(bytes: u64) -> u64 {
    bytes.saturating_mul(5) / 2
}

/// For an error's advice: a memory budget of `bytes`, rounded up to whole mebibytes.
pub(crate) fn budget_of(bytes: u64) -> [Term; 1] {
    [Term::Setting("memory", mebibytes(bytes))]
}
