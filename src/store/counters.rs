//! Counts of page requests, by section.

use std::collections::BTreeMap;
use std::ops::AddAssign;
use std::sync::Arc;

use crate::fork::ForkSafeMutex;

use super::page::PAGE_SIZE;

/// What was asked of the buffer pool, and what it took to answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct IoCounts {
    /// Requests for a page.
    pub pages_requested: u64,
    /// Requests that the pool could not answer.
    pub misses: u64,
    /// Pages read from the file: the misses, and neighbours fetched along with them.
    pub pages_read: u64,
    /// Reads issued. One may bring several pages.
    pub read_calls: u64,
    /// Pages and blocks pushed out of the pool to make room for others.
    pub evictions: u64,
    /// Requests for a derived block: a table that is computed from pages and kept in the pool.
    pub blocks_requested: u64,
    /// Blocks that were computed, since the pool did not have them. Unpacked pages are among them.
    pub blocks_derived: u64,
    /// The size of those blocks.
    pub bytes_derived: u64,
}

impl IoCounts {
    /// Requests answered from the pool.
    pub fn hits(&self) -> u64 {
        self.pages_requested - self.misses
    }

    /// Bytes read from the file.
    pub fn bytes_read(&self) -> u64 {
        self.pages_read * PAGE_SIZE as u64
    }

    /// One read of `pages` that goes round the pool.
    pub(super) fn unpooled(pages: u64) -> Self {
        Self {
            pages_requested: pages,
            misses: pages,
            pages_read: pages,
            read_calls: 1,
            ..Self::default()
        }
    }
}

impl AddAssign for IoCounts {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.pages_requested += other.pages_requested;
        self.misses += other.misses;
        self.pages_read += other.pages_read;
        self.read_calls += other.read_calls;
        self.evictions += other.evictions;
        self.blocks_requested += other.blocks_requested;
        self.blocks_derived += other.blocks_derived;
        self.bytes_derived += other.bytes_derived;
    }
}

/// [`IoCounts`] for each section that was touched.
#[derive(Clone, Debug, Default)]
pub struct IoStats(BTreeMap<String, IoCounts>);

impl IoStats {
    /// The sum over all sections.
    pub fn total(&self) -> IoCounts {
        let mut total = IoCounts::default();
        self.0.values().for_each(|&counts| total += counts);
        total
    }

    /// Each section's name and counts, in order of name.
    pub fn sections(&self) -> impl Iterator<Item = (&str, IoCounts)> {
        self.0.iter().map(|(name, &counts)| (name.as_str(), counts))
    }

    pub(super) fn add(&mut self, section: &str, counts: IoCounts) {
        match self.0.get_mut(section) {
            Some(sum) => *sum += counts,
            None if counts != IoCounts::default() => {
                self.0.insert(section.to_owned(), counts);
            }
            None => {}
        }
    }

    pub(super) fn add_all(&mut self, names: &[String], counts: &[IoCounts]) {
        names.iter().zip(counts).for_each(|(name, &counts)| self.add(name, counts));
    }
}

/// One reader's sums. Each reader has its own, so that threads share no counter.
pub(super) struct Tally {
    names: Arc<[String]>,
    pub counts: ForkSafeMutex<Vec<IoCounts>>,
}

/// A database's sums: those of its live readers and of those that are gone.
#[derive(Default)]
pub(super) struct Ledger(ForkSafeMutex<Entries>);

#[derive(Default)]
struct Entries {
    closed: IoStats,
    open: Vec<Arc<Tally>>,
}

impl Ledger {
    pub fn open(&self, names: &Arc<[String]>) -> Arc<Tally> {
        let counts = ForkSafeMutex::new(vec![IoCounts::default(); names.len()]);
        let tally = Arc::new(Tally { names: names.clone(), counts });
        self.0.lock().open.push(tally.clone());
        tally
    }

    pub fn close(&self, tally: &Arc<Tally>) {
        let mut entries = self.0.lock();
        entries.open.retain(|open| !Arc::ptr_eq(open, tally));
        entries.closed.add_all(&tally.names, &tally.counts.lock());
    }

    pub fn add(&self, section: &str, counts: IoCounts) {
        self.0.lock().closed.add(section, counts);
    }

    pub fn stats(&self) -> IoStats {
        let entries = self.0.lock();
        let mut stats = entries.closed.clone();
        entries.open.iter().for_each(|tally| stats.add_all(&tally.names, &tally.counts.lock()));
        stats
    }
}
