//! A reader's weak references to the frames that it has used.
//!
//! They skip the page map, the shard's lock and its list, which would otherwise take most of a
//! query's time. Being weak, they neither pin a frame nor keep its memory.

use std::ops::Range;
use std::sync::{Arc, Weak};

use super::hint::{self, LINE};
use super::pool::Frame;

const FEWEST: usize = 64;
const MOST: usize = 1 << 16;

#[derive(Clone)]
struct Shortcut {
    key: u64,
    frame: Weak<Frame>,
    /// Where the frame's bytes are or were, for hints.
    address: usize,
}

/// No key is this large.
const UNUSED: Shortcut = Shortcut { key: u64::MAX, frame: Weak::new(), address: 0 };

/// A direct-mapped table. It starts small, so that a short-lived reader is cheap, and grows with use.
pub(super) struct Shortcuts {
    slots: Vec<Shortcut>,
    /// How often a frame that was still in memory lost its slot.
    collisions: usize,
}

impl Default for Shortcuts {
    fn default() -> Self {
        Self { slots: vec![UNUSED; FEWEST], collisions: 0 }
    }
}

impl Shortcuts {
    #[inline(always)]
    fn find(&self, key: u64) -> Option<&Shortcut> {
        Some(&self.slots[key as usize & (self.slots.len() - 1)]).filter(|slot| slot.key == key)
    }

    /// Pins the frame, if it is still in memory.
    #[inline(always)]
    pub fn get(&self, key: u64) -> Option<Arc<Frame>> {
        let frame = self.find(key)?.frame.upgrade()?;
        frame.touch();
        Some(frame)
    }

    /// Prefetches some of a frame's bytes.
    #[inline(always)]
    pub fn hint(&self, key: u64, bytes: Range<usize>) {
        let Some(shortcut) = self.find(key) else { return };
        // The reference counts lie just before the frame.
        hint::prefetch(shortcut.frame.as_ptr().addr().wrapping_sub(16));
        let mut line = (shortcut.address + bytes.start) & !(LINE - 1);
        while line < shortcut.address + bytes.end {
            hint::prefetch(line);
            line += LINE;
        }
    }

    /// The table stops growing at twice the `frames` that can be in memory at once.
    pub fn insert(&mut self, key: u64, frame: &Arc<Frame>, frames: usize) {
        let size = self.slots.len();
        let new =
            Shortcut { key, frame: Arc::downgrade(frame), address: frame.bytes.as_ptr().addr() };
        let old = std::mem::replace(&mut self.slots[key as usize & (size - 1)], new);
        self.collisions += usize::from(old.frame.strong_count() > 0);
        if self.collisions > size / 4 && size < frames.saturating_mul(2).min(MOST) {
            self.collisions = 0;
            let slots = std::mem::replace(&mut self.slots, vec![UNUSED; 2 * size]);
            for shortcut in slots.into_iter().filter(|shortcut| shortcut.key != UNUSED.key) {
                let slot = shortcut.key as usize & (2 * size - 1);
                self.slots[slot] = shortcut;
            }
        }
    }
}
