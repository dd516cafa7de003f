//! Admission to the pool for blocks that a query can do without, as by TinyLFU's doorkeeper: one
//! gets in when it is asked for a second time in a short while.

use std::hash::{BuildHasher, Hash};
use std::sync::atomic::{AtomicU16, Ordering};

use rustc_hash::FxBuildHasher;

/// The larger the pool, the longer a request is remembered.
const PAGES_PER_SLOT: u64 = 16;
const MOST_SLOTS: u64 = 1 << 16;

/// A direct-mapped table of the hashes of the latest keys.
pub(super) struct Doorkeeper(Box<[AtomicU16]>);

impl Doorkeeper {
    pub fn new(pages: u64) -> Self {
        Self((0..(pages / PAGES_PER_SLOT).clamp(1, MOST_SLOTS)).map(|_| 0.into()).collect())
    }

    pub fn is_repeated(&self, key: impl Hash) -> bool {
        let hash = FxBuildHasher.hash_one(key);
        let mark = (hash >> 48) as u16 | 1;
        self.0[hash as usize % self.0.len()].swap(mark, Ordering::Relaxed) == mark
    }
}
