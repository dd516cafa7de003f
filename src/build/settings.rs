//! A build's options, checked and with their defaults filled in.

use std::path::PathBuf;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::options::{BuildOptions, Reporter};
use super::spill::Scratch;
use crate::error::{Error, Result};
use crate::store::NewFile;

const SMALLEST_MEMORY: u64 = 256 << 10;
const DEFAULT_FRAGMENT_SIZE: u32 = 2500;
const MOST_THREADS: usize = 1024;

pub(super) struct Settings {
    pub path: PathBuf,
    pub output: NewFile,
    pub memory: usize,
    pub fragment_size: u32,
    pub scratch: Scratch,
    pub threads: Arc<ThreadPool>,
    pub reporter: Reporter,
}

impl Settings {
    pub fn new(path: PathBuf, options: &BuildOptions) -> Result<Self> {
        let memory = options.memory.unwrap_or_else(|| (machine_memory() / 4).max(64 << 20));
        if memory < SMALLEST_MEMORY {
            return Err(Error::input(format!(
                "a memory budget of {memory} bytes is too small; give at least 256KiB"
            )));
        }
        let fragment_size = options.fragment_size.unwrap_or(DEFAULT_FRAGMENT_SIZE);
        if fragment_size < 2 {
            return Err(Error::input(
                "the fragment size must be at least 2, the two ends of an edge",
            ));
        }
        if options.threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            return Err(Error::input(format!(
                "the number of threads must be from 1 to {MOST_THREADS}"
            )));
        }
        let output =
            NewFile::create(&path, options.overwrite).map_err(|error| error.in_file(&path))?;
        let scratch =
            Scratch::new(options.temp_dir.as_deref().unwrap_or(NewFile::folder_of(&path)));
        scratch.file()?;
        let threads = ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0)).build();
        let threads = Arc::new(
            threads.map_err(|error| Error::io("start threads", std::io::Error::other(error)))?,
        );
        let memory = usize::try_from(memory).unwrap_or(usize::MAX).min(usize::MAX / 16);
        Ok(Self {
            path,
            output,
            memory,
            fragment_size,
            scratch,
            threads,
            reporter: options.reporter.clone(),
        })
    }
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

/// Advice for an error: a budget of at least `bytes`, rounded up to whole mebibytes.
pub(super) fn ask_for(bytes: u64) -> String {
    format!("build with --memory {}MiB or more", bytes.div_ceil(1 << 20))
}
