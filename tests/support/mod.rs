//! What the integration tests share: real data, random networks, and the oracle.

// Each test program uses its own part of this.
#![allow(dead_code)]

pub mod changes;
mod data;
#[cfg(feature = "import")]
pub mod inputs;
pub mod model;
pub mod oracle;
pub mod sections;

use std::path::PathBuf;

#[allow(unused_imports)]
pub use data::shared;
use tempfile::TempDir;
use wayfile::{BuildOptions, Cost, Database, Loader};

/// A database in a folder of its own, which goes when this is dropped.
pub struct Built {
    pub folder: TempDir,
    pub path: PathBuf,
}

impl Built {
    pub fn empty() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { path: folder.path().join("test.way"), folder }
    }

    pub fn with(options: &BuildOptions, feed: impl FnOnce(&mut Loader)) -> Self {
        let built = Self::empty();
        let mut loader = Loader::new(&built.path, options).unwrap();
        feed(&mut loader);
        loader.finish().unwrap();
        built
    }

    /// A network in the notation `a>b 3, b-c 2`: one-way and two-way edges, numbered from 1.
    pub fn sketch(edges: &str) -> Self {
        Self::with(&BuildOptions::new(), |loader| feed_sketch(loader, edges))
    }

    pub fn open(&self) -> Database {
        Database::open(&self.path).unwrap()
    }
}

pub fn feed_sketch(loader: &mut Loader, edges: &str) {
    for edge in edges.split(", ") {
        let (ends, cost) = edge.split_once(' ').unwrap();
        let ((source, target), cost) = (ends.split_once(['>', '-']).unwrap(), cost.parse().ok());
        loader
            .add_edge(
                wayfile::Edge::new(source, target).costs(cost, cost.filter(|_| ends.contains('-'))),
            )
            .unwrap();
    }
}

/// A cost that must be a whole number.
pub fn whole(cost: Option<Cost>) -> Option<u64> {
    cost.map(|cost| cost.as_u64().unwrap())
}

pub fn names(ids: impl Iterator<Item = wayfile::Id>) -> String {
    ids.map(|id| id.to_string()).collect::<Vec<_>>().join(" ")
}
