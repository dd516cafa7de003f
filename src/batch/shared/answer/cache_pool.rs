//! The local caches that are kept from one batch to the next.

use std::collections::BTreeMap;

use super::super::decompose::{Footprint, Subset};
use super::cache::PathCache;

/// Every subset of a batch is compared with every kept cache, so there are no more than this.
const MOST_KEPT: usize = 4096;

/// A subset's cache, and where its paths go.
pub(crate) struct LocalCache {
    pub paths: PathCache,
    footprint: Footprint,
}

impl LocalCache {
    fn bytes(&self) -> usize {
        self.paths.bytes() + self.footprint.bytes()
    }
}

#[derive(Default)]
pub(crate) struct CachePool {
    /// By the batch that used each last, how many trips it served then, and a serial number.
    caches: BTreeMap<(u64, usize, u64), LocalCache>,
    bytes: usize,
    batch: u64,
    serial: u64,
}

impl CachePool {
    /// Gives each subset the kept cache that is most like it, or a new one. Subsets that get the
    /// same cache become one.
    pub fn lend(&mut self, subsets: Vec<Subset>) -> Vec<(Vec<u32>, LocalCache)> {
        self.batch += 1;
        let kept: Vec<_> =
            self.caches.iter().map(|(&key, cache)| (key, &cache.footprint)).collect();
        let (mut lent, mut borrowers) = (Vec::new(), BTreeMap::<_, Vec<u32>>::new());
        for Subset { members, footprint } in subsets {
            let alike =
                kept.iter().filter_map(|(key, kept)| Some((kept.likeness(&footprint)?, *key)));
            match alike.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((_, key)) => borrowers.entry(key).or_default().extend(members),
                None => lent.push((members, LocalCache { paths: PathCache::default(), footprint })),
            }
        }
        for (key, mut members) in borrowers {
            if let Some(cache) = self.caches.remove(&key) {
                members.sort_unstable();
                self.bytes -= cache.bytes();
                lent.push((members, cache));
            }
        }
        lent
    }

    /// Keeps a cache that has served so many `trips`. Until all fit in `limit` bytes, it drops those
    /// used longest ago, and of those the least used.
    pub fn keep(&mut self, cache: LocalCache, trips: usize, limit: usize) {
        if cache.paths.bytes() > 0 && cache.bytes() <= limit {
            (self.bytes, self.serial) = (self.bytes + cache.bytes(), self.serial + 1);
            self.caches.insert((self.batch, trips, self.serial), cache);
        }
        while (self.bytes > limit || self.caches.len() > MOST_KEPT)
            && let Some((_, dropped)) = self.caches.pop_first()
        {
            self.bytes -= dropped.bytes();
        }
    }
}
