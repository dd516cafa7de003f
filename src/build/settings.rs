//! A build's options, checked and with their defaults filled in.

use std::path::PathBuf;

use super::options::{BuildOptions, Reporter};
use crate::error::{Error, Result};
pub(super) use crate::scratch::budget_of;
use crate::scratch::{MapKey, MapValue, Scratch, SpillMap};
use crate::store::NewFile;

const DEFAULT_FRAGMENT_SIZE: u32 = 2500;

pub(super) struct Settings {
    pub path: PathBuf,
    pub output: NewFile,
    pub memory: usize,
    pub fragment_size: u32,
    pub pack: bool,
    /// The metrics to store as measures of the first.
    pub measures: Vec<String>,
    /// The name of the positions' reference system.
    pub crs: Option<String>,
    /// Other metrics, each with a measure to store.
    pub further_measures: Vec<[String; 2]>,
    pub scratch: Scratch,
    pub reporter: Reporter,
}

impl Settings {
    /// One of the five maps that hold what turn restrictions make of the graph.
    pub fn map<K: MapKey, V: MapValue>(&self) -> SpillMap<K, V> {
        SpillMap::new(&self.scratch, (self.memory / 64).max(256 << 10))
    }

    pub fn new(path: PathBuf, options: &BuildOptions) -> Result<Self> {
        let (memory, scratch) = options.resources.resolve(&path)?;
        let fragment_size = options.fragment_size.unwrap_or(DEFAULT_FRAGMENT_SIZE);
        if fragment_size < 2 {
            return Err(Error::input(
                "the fragment size must be at least 2, the two ends of an edge",
            ));
        }
        let output =
            NewFile::create(&path, options.overwrite).map_err(|error| error.in_file(&path))?;
        Ok(Self {
            path,
            output,
            memory,
            fragment_size,
            pack: !options.unpacked,
            measures: options.measures.clone(),
            crs: None,
            further_measures: Vec::new(),
            scratch,
            reporter: options.reporter.clone(),
        })
    }
}
