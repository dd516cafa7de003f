//! The buffer pool: verified pages under a byte budget, in sharded LRU lists.

use std::convert::Infallible;
use std::hash::BuildHasher;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use lru::LruCache;
use parking_lot::Mutex;
use rustc_hash::FxBuildHasher;

use super::page::{PAGE_SIZE, PageId};

/// The smallest budget that is accepted.
pub(crate) const SMALLEST_POOL: u64 = 256 << 10;

/// Bytes that can be read past a frame's content, so that vector loads need no special last step.
pub(super) const SLACK: usize = 64;

/// What a page costs the budget: its bytes, its frames, its list entry and the allocator's headers.
pub(super) const FRAME_COST: u64 = PAGE_SIZE as u64 + 384;

/// Threads take turns at this many frames of a page. With one, they would spend their time
/// passing its reference count from core to core.
const STRIPES: usize = 4;

fn stripe_of_this_thread() -> usize {
    static THREADS: AtomicUsize = AtomicUsize::new(0);
    thread_local!(static STRIPE: usize = THREADS.fetch_add(1, Ordering::Relaxed) % STRIPES);
    STRIPE.with(|&stripe| stripe)
}

/// A hold on a page in memory. Whoever has the `Arc` has the page pinned.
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
}

/// A page in the pool: a frame for each stripe that has asked for it, and so at least one.
#[derive(Default)]
struct Entry([Option<Arc<Frame>>; STRIPES]);

impl Entry {
    fn frame(&mut self) -> Option<Arc<Frame>> {
        let stripe = stripe_of_this_thread();
        if self.0[stripe].is_none() {
            self.0[stripe] = Some(Frame::holding(self.0.iter().flatten().next()?.bytes.clone()));
        }
        self.0[stripe].clone()
    }

    /// Whether the page is pinned, or was used since this was last asked.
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

type List = LruCache<PageId, Entry, FxBuildHasher>;

#[repr(align(128))]
struct Shard(Mutex<Lists>);

struct Lists {
    looked_up: List,
    scanned: List,
}

pub(super) struct Pool {
    shards: Box<[Shard]>,
    frames_per_shard: usize,
}

impl Pool {
    pub fn new(bytes: u64) -> Self {
        let frames = usize::try_from(bytes / FRAME_COST).unwrap_or(usize::MAX).max(1);
        let count = (frames / 128).clamp(1, 64);
        let list = || List::unbounded_with_hasher(FxBuildHasher);
        let shards =
            (0..count).map(|_| Shard(Mutex::new(Lists { looked_up: list(), scanned: list() })));
        Self { shards: shards.collect(), frames_per_shard: frames / count }
    }

    /// How many pages fit.
    pub fn capacity(&self) -> usize {
        self.frames_per_shard * self.shards.len()
    }

    fn shard(&self, id: PageId) -> &Mutex<Lists> {
        &self.shards[(FxBuildHasher.hash_one(id.number) >> 8) as usize % self.shards.len()].0
    }

    pub fn get(&self, id: PageId, access: Access) -> Option<Arc<Frame>> {
        let Lists { looked_up, scanned } = &mut *self.shard(id).lock();
        match access {
            Access::Scan => looked_up.peek_mut(&id).or_else(|| scanned.get_mut(&id))?.frame(),
            Access::Lookup => looked_up.get_mut(&id).and_then(Entry::frame).or_else(|| {
                let entry = scanned.pop(&id)?;
                looked_up.get_or_insert_mut(id, || entry).frame()
            }),
        }
    }

    pub fn contains(&self, id: PageId) -> bool {
        let lists = self.shard(id).lock();
        lists.looked_up.contains(&id) || lists.scanned.contains(&id)
    }

    /// Adds a page, and returns how many were evicted for it.
    pub fn insert(&self, id: PageId, frame: Arc<Frame>, access: Access) -> u64 {
        // Declared before the lock is taken, so that its memory is freed after that is released.
        let mut _victim = None;
        let Lists { looked_up, scanned } = &mut *self.shard(id).lock();
        if looked_up.contains(&id) || scanned.contains(&id) {
            return 0;
        }
        let mut evicted = 0;
        while looked_up.len() + scanned.len() >= self.frames_per_shard {
            let scans_pay = match access {
                Access::Scan => scanned.len() * 4 >= self.frames_per_shard,
                Access::Lookup => scanned.len() * 8 > self.frames_per_shard,
            };
            let (first, second) = if scans_pay {
                (&mut *scanned, &mut *looked_up)
            } else {
                (&mut *looked_up, &mut *scanned)
            };
            _victim = evict(first).or_else(|| evict(second));
            if _victim.is_none() {
                // Every frame is pinned. The caller has its page, but the pool does not grow.
                return evicted;
            }
            evicted += 1;
        }
        let mut entry = Entry::default();
        entry.0[stripe_of_this_thread()] = Some(frame);
        if access == Access::Scan { scanned } else { looked_up }.put(id, entry);
        evicted
    }
}

/// Takes out the least recently used page that is not pinned.
fn evict(list: &mut List) -> Option<Entry> {
    for _ in 0..2 * list.len() {
        let (&id, entry) = list.peek_lru()?;
        if !entry.is_wanted() {
            return list.pop_lru().map(|(_, entry)| entry);
        }
        list.promote(&id);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn id(number: u32) -> PageId {
        PageId { number, generation: 1 }
    }

    #[test]
    fn evicts_the_least_recently_used_page_that_is_not_pinned() {
        let pool = Pool::new(3 * FRAME_COST);
        let add = |number| pool.insert(id(number), Frame::new(&[]), Access::Lookup);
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
                Frame::new(&[]),
                if number < 100 { Access::Lookup } else { Access::Scan },
            );
        }
        assert_eq!((0..100).filter(|&n| pool.contains(id(n))).count(), 75);
    }
}
