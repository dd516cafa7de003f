//! The buffer pool: verified pages and derived blocks under a byte budget, in sharded LRU lists.

use std::convert::Infallible;
use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use lru::LruCache;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::doorkeeper::Doorkeeper;
use super::page::{PAYLOAD, PageId};
use crate::fork::ForkSafeMutex;

/// The smallest budget that is accepted.
pub(crate) const SMALLEST_POOL: u64 = 256 << 10;

/// Bytes that can be read past a frame's content, so that vector loads need no special last step.
pub(super) const SLACK: usize = 64;

/// What an entry costs the budget beyond its bytes: a frame, its place in a list and the
/// allocator's headers.
const OVERHEAD: u64 = 184;

/// What the frames of the other stripes cost.
const STRIPES_OVERHEAD: u64 = 48 * (STRIPES as u64 - 1);

/// What a page costs the budget.
pub(super) const FRAME_COST: u64 = (PAYLOAD + SLACK) as u64 + OVERHEAD + STRIPES_OVERHEAD;

/// What was scanned gives way to other pages once it has an eighth of the pool, or this many bytes.
const MOST_SCANNED: u64 = 2 << 20;

/// Threads take turns at this many frames of a page. With one, they would spend their time
/// passing its reference count from core to core. Smaller blocks are too many to be contended for.
const STRIPES: usize = 4;

fn stripe_of_this_thread() -> usize {
    static THREADS: AtomicUsize = AtomicUsize::new(0);
    thread_local!(static STRIPE: usize = THREADS.fetch_add(1, Ordering::Relaxed) % STRIPES);
    STRIPE.with(|&stripe| stripe)
}

/// What the pool holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Page(PageId),
    /// A page of the section whose packed pages are found from `root`.
    Unpacked {
        root: PageId,
        index: u32,
    },
    /// A block that was derived from the content with the hash `source`.
    Derived {
        source: u64,
        kind: u8,
        number: u32,
    },
}

/// A hold on a page or a block in memory. Whoever has the `Arc` has it pinned.
pub(super) struct Frame {
    pub bytes: Arc<[u8]>,
    /// Set by readers that reach the frame without going through its shard. Its page is moved to
    /// the front of the list when eviction next meets it.
    used: AtomicBool,
}

impl Frame {
    fn holding(bytes: Arc<[u8]>) -> Arc<Self> {
        Arc::new(Self { bytes, used: AtomicBool::new(false) })
    }

    /// A frame for `length` bytes, which `fill` writes in place. It is given the slack too, which
    /// has room for a page's trailer.
    pub fn filled<E>(
        length: usize,
        fill: impl FnOnce(&mut [u8]) -> Result<(), E>,
    ) -> Result<Arc<Self>, E> {
        let mut bytes: Arc<[u8]> = std::iter::repeat_n(0, length + SLACK).collect();
        fill(Arc::make_mut(&mut bytes))?;
        Ok(Self::holding(bytes))
    }

    /// A frame that holds a copy of `content`.
    pub fn new(content: &[u8]) -> Arc<Self> {
        let Ok(frame) = Self::filled::<Infallible>(content.len(), |bytes| {
            bytes[..content.len()].copy_from_slice(content);
            Ok(())
        });
        frame
    }

    fn cost(&self) -> u64 {
        self.bytes.len() as u64 + OVERHEAD + if self.is_striped() { STRIPES_OVERHEAD } else { 0 }
    }

    fn is_striped(&self) -> bool {
        self.bytes.len() >= PAYLOAD
    }

    #[inline]
    pub fn touch(&self) {
        if !self.used.load(Ordering::Relaxed) {
            self.used.store(true, Ordering::Relaxed);
        }
    }
}

/// Whether a reader's pages are likely to be wanted again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Lookup,
    /// A scan may fill unused room, but pushes out other pages only until it has a quarter.
    Scan,
    /// As a scan, but with a smaller share. It is for what is read only to derive something from it,
    /// and for blocks that a query can do without.
    Transient,
}

/// A page or a block in the pool: a frame for each stripe that has asked for it, and so at least one.
#[derive(Default)]
struct Entry([Option<Arc<Frame>>; STRIPES]);

impl Entry {
    fn frame(&mut self) -> Option<Arc<Frame>> {
        let stripe = stripe_of_this_thread();
        if self.0[stripe].is_none() {
            let other = self.0.iter().flatten().next()?;
            if !other.is_striped() {
                return Some(other.clone());
            }
            self.0[stripe] = Some(Frame::holding(other.bytes.clone()));
        }
        self.0[stripe].clone()
    }

    fn cost(&self) -> u64 {
        self.0.iter().flatten().next().map_or(0, |frame| frame.cost())
    }

    /// Whether it is pinned, or was used since this was last asked.
    fn is_wanted(&self) -> bool {
        self.0.iter().flatten().fold(false, |wanted, frame| {
            let used = frame.used.load(Ordering::Relaxed);
            if used {
                frame.used.store(false, Ordering::Relaxed);
            }
            wanted || used || Arc::strong_count(frame) > 1
        })
    }
}

struct List {
    entries: LruCache<Key, Entry, FxBuildHasher>,
    /// What they cost the budget.
    bytes: u64,
}

impl Default for List {
    fn default() -> Self {
        Self { entries: LruCache::unbounded_with_hasher(FxBuildHasher), bytes: 0 }
    }
}

impl List {
    fn put(&mut self, key: Key, entry: Entry) -> &mut Entry {
        self.bytes += entry.cost();
        self.entries.get_or_insert_mut(key, || entry)
    }

    fn take(&mut self, key: Key) -> Option<Entry> {
        self.entries.pop(&key).inspect(|entry| self.bytes -= entry.cost())
    }

    /// Takes out the least recently used entry that is not pinned.
    fn evict(&mut self) -> Option<Entry> {
        for _ in 0..2 * self.entries.len() {
            let (&key, entry) = self.entries.peek_lru()?;
            if !entry.is_wanted() {
                return self.take(key);
            }
            self.entries.promote(&key);
        }
        None
    }
}

#[repr(align(128))]
#[derive(Default)]
struct Shard(ForkSafeMutex<Lists>);

#[derive(Default)]
struct Lists {
    looked_up: List,
    scanned: List,
}

impl Lists {
    fn contains(&self, key: Key) -> bool {
        self.looked_up.entries.contains(&key) || self.scanned.entries.contains(&key)
    }
}

pub(super) struct Pool {
    shards: Box<[Shard]>,
    bytes_per_shard: u64,
    scanned_per_shard: u64,
    pub doorkeeper: Doorkeeper,
}

impl Pool {
    pub fn new(bytes: u64) -> Self {
        let count = (bytes / FRAME_COST / 128).clamp(1, 64);
        Self {
            shards: (0..count).map(|_| Shard::default()).collect(),
            bytes_per_shard: (bytes / count).max(FRAME_COST),
            scanned_per_shard: (bytes / 8).min(MOST_SCANNED) / count,
            doorkeeper: Doorkeeper::new(bytes / FRAME_COST),
        }
    }

    /// How many pages fit.
    pub fn capacity(&self) -> usize {
        self.room_for(FRAME_COST)
    }

    /// How many frames of this one's size fit.
    pub fn capacity_for(&self, frame: &Frame) -> usize {
        self.room_for(frame.cost())
    }

    fn room_for(&self, cost: u64) -> usize {
        usize::try_from(self.bytes_per_shard / cost * self.shards.len() as u64)
            .unwrap_or(usize::MAX)
    }

    fn shard(&self, key: Key) -> &ForkSafeMutex<Lists> {
        &self.shards[(FxBuildHasher.hash_one(key) >> 8) as usize % self.shards.len()].0
    }

    pub fn get(&self, key: Key, access: Access) -> Option<Arc<Frame>> {
        let Lists { looked_up, scanned } = &mut *self.shard(key).lock();
        match access {
            Access::Scan | Access::Transient => {
                looked_up.entries.peek_mut(&key).or_else(|| scanned.entries.get_mut(&key))?.frame()
            }
            Access::Lookup => (looked_up.entries.get_mut(&key).and_then(Entry::frame))
                .or_else(|| looked_up.put(key, scanned.take(key)?).frame()),
        }
    }

    pub fn contains(&self, key: Key) -> bool {
        self.shard(key).lock().contains(key)
    }

    /// Adds a frame, and returns how many entries were evicted for it. One that is larger than a
    /// shard stays the caller's alone.
    pub fn insert(&self, key: Key, frame: Arc<Frame>, access: Access) -> u64 {
        // Declared before the lock is taken, so that their memory is freed after that is released.
        let mut victims = SmallVec::<[Entry; 4]>::new();
        let mut lists = self.shard(key).lock();
        let Some(room) = self.bytes_per_shard.checked_sub(frame.cost()) else { return 0 };
        if lists.contains(key) {
            return 0;
        }
        let Lists { looked_up, scanned } = &mut *lists;
        while looked_up.bytes + scanned.bytes > room {
            let scans_pay = match access {
                Access::Scan => scanned.bytes >= self.bytes_per_shard / 4,
                Access::Lookup | Access::Transient => scanned.bytes > self.scanned_per_shard,
            };
            let (first, second) = if scans_pay {
                (&mut *scanned, &mut *looked_up)
            } else {
                (&mut *looked_up, &mut *scanned)
            };
            let Some(victim) = first.evict().or_else(|| second.evict()) else {
                // Every frame is pinned. The caller has its own, but the pool does not grow.
                return victims.len() as u64;
            };
            victims.push(victim);
        }
        let mut entry = Entry::default();
        entry.0[stripe_of_this_thread()] = Some(frame);
        if access == Access::Lookup { looked_up } else { scanned }.put(key, entry);
        victims.len() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn id(number: u32) -> Key {
        Key::Page(PageId { number, generation: 1, stamp: 1 })
    }

    #[test]
    fn blocks_share_the_budget_with_pages_by_their_size() {
        let pool = Pool::new(4 * FRAME_COST);
        for number in 0..4 {
            pool.insert(id(number), Frame::new(&[0; PAYLOAD]), Access::Lookup);
        }
        let block = |number| Key::Derived { source: 0, kind: 0, number };
        let add =
            |number, bytes| pool.insert(block(number), Frame::new(&vec![0; bytes]), Access::Lookup);
        assert_eq!([add(0, 100), add(1, 100), add(2, 2 * PAYLOAD)], [1, 0, 2]);
        assert_eq!([0, 1, 2, 3].map(|n| pool.contains(id(n))), [false, false, false, true]);
        assert_eq!((add(3, 5 * PAYLOAD), pool.contains(block(3))), (0, false));
    }

    #[test]
    fn evicts_the_least_recently_used_page_that_is_not_pinned() {
        let pool = Pool::new(3 * FRAME_COST);
        let add = |number| pool.insert(id(number), Frame::new(&[0; PAYLOAD]), Access::Lookup);
        assert_eq!([add(1), add(2), add(3)], [0; 3]);
        let pinned = pool.get(id(1), Access::Lookup);
        pool.get(id(2), Access::Lookup);
        assert_eq!([add(4), add(5)], [1; 2]);
        assert_eq!([1, 2, 3, 4, 5].map(|n| pool.contains(id(n))), [true, false, false, true, true]);
        drop(pinned);
    }

    #[test]
    fn a_scan_takes_at_most_a_quarter_from_lookups() {
        let pool = Pool::new(100 * FRAME_COST);
        for number in 0..1000 {
            pool.insert(
                id(number),
                Frame::new(&[0; PAYLOAD]),
                if number < 100 { Access::Lookup } else { Access::Scan },
            );
        }
        assert_eq!((0..100).filter(|&n| pool.contains(id(n))).count(), 75);
    }
}
