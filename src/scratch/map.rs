//! A hash map that spills: a write-back cache before a table in a temporary file.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_128;

use super::spill::{BUFFER_BYTES, Scratch, Spill};
use crate::error::{Error, Result};

/// About what an entry takes in memory beyond its value's own size, and what an update may add to it.
const BYTES_PER_ENTRY: usize = 112;
const BYTES_PER_UPDATE: usize = 64;

/// A slot is a key, and its value's offset and length. An empty slot has the length 0.
type Slot = [u64; 4];
const SLOT_BYTES: u64 = size_of::<Slot>() as u64;

type Words = [u64; 2];

pub(crate) trait MapKey: Copy {
    fn words(self) -> Words;
}

impl MapKey for u32 {
    fn words(self) -> Words {
        [self.into(), 0]
    }
}

impl MapKey for i64 {
    fn words(self) -> Words {
        [self as u64, 0]
    }
}

impl MapKey for (u32, u64) {
    fn words(self) -> Words {
        [self.0.into(), self.1]
    }
}

pub(crate) trait MapValue: Clone + Default + Serialize + DeserializeOwned {}

impl<V: Clone + Default + Serialize + DeserializeOwned> MapValue for V {}

/// Its methods cannot fail, so that it can stand in for a plain map. After a fault of the disk it
/// may lack any entry, and [`Self::check`] then gives the error.
pub(crate) struct SpillMap<K, V>(RefCell<Cache<V>>, PhantomData<K>);

struct Cache<V> {
    /// Each value, and whether the table lacks it.
    entries: FxHashMap<Words, (Arc<V>, bool)>,
    bytes: usize,
    memory: usize,
    table: Table,
    failure: Option<Error>,
}

impl<K: MapKey, V: MapValue> SpillMap<K, V> {
    pub fn new(scratch: &Scratch, memory: usize) -> Self {
        let table = Table::new(scratch, memory / 4);
        let (entries, memory) = (FxHashMap::default(), memory / 4 * 3);
        Self(RefCell::new(Cache { entries, bytes: 0, memory, table, failure: None }), PhantomData)
    }

    #[inline]
    pub fn get(&self, key: K) -> Option<Arc<V>> {
        let key = key.words();
        let cache = &mut *self.0.borrow_mut();
        cache.entries.get(&key).map(|entry| entry.0.clone()).or_else(|| cache.load(key))
    }

    /// Changes a value, which is the default if there is none.
    pub fn update<T>(&mut self, key: K, change: impl FnOnce(&mut V) -> T) -> T {
        let (cache, key) = (self.0.get_mut(), key.words());
        cache.make_room(BYTES_PER_UPDATE);
        if !cache.entries.contains_key(&key) && cache.load(key).is_none() {
            cache.bytes += BYTES_PER_ENTRY + size_of::<V>();
        }
        let (value, is_changed) = cache.entries.entry(key).or_default();
        *is_changed = true;
        change(Arc::make_mut(value))
    }

    pub fn check(&self) -> Result<()> {
        self.0.borrow_mut().failure.take().map_or(Ok(()), Err)
    }
}

impl<V: MapValue> Cache<V> {
    fn load(&mut self, key: Words) -> Option<Arc<V>> {
        let bytes = self.table.get(key).unwrap_or_else(|error| self.fail(error))?;
        let decoded = bincode::serde::decode_from_slice(&bytes, bincode::config::standard());
        let value =
            decoded.map_or_else(|error| self.fail(garbled(error)), |it| Some(Arc::new(it.0)))?;
        self.make_room(BYTES_PER_ENTRY + size_of::<V>() + 4 * bytes.len());
        self.entries.insert(key, (Arc::clone(&value), false));
        Some(value)
    }

    fn fail<T>(&mut self, error: Error) -> Option<T> {
        self.failure.get_or_insert(error);
        None
    }

    /// One value may be larger than the memory, and stays until another is wanted.
    fn make_room(&mut self, bytes: usize) {
        if self.bytes + bytes > self.memory && self.entries.len() > 1 {
            let mut changed = self.entries.drain().filter(|(_, (_, is_changed))| *is_changed);
            let written = changed.try_for_each(|(key, (value, _))| {
                let bytes = bincode::serde::encode_to_vec(&*value, bincode::config::standard());
                self.table.insert(key, &bytes.map_err(garbled)?)
            });
            drop(changed);
            self.failure = self.failure.take().or(written.err());
            self.bytes = 0;
        }
        self.bytes += bytes;
    }
}

fn garbled(cause: impl ToString) -> Error {
    Error::io("use a temporary file", std::io::Error::other(cause.to_string()))
}

/// Open addressing on disk, behind a Bloom filter, since most keys that are asked for are absent.
struct Table {
    scratch: Scratch,
    slots: Spill,
    values: Spill,
    count: u64,
    /// Empty until the first key comes.
    filter: Vec<u64>,
    filter_words: usize,
}

fn hash(key: Words) -> u128 {
    xxh3_128(key.map(u64::to_le_bytes).as_flattened())
}

impl Table {
    fn new(scratch: &Scratch, memory: usize) -> Self {
        let (slots, values) =
            (Spill::new(scratch, 0), Spill::new(scratch, memory.min(BUFFER_BYTES)));
        Self {
            scratch: scratch.clone(),
            slots,
            values,
            count: 0,
            filter: Vec::new(),
            filter_words: 1 + memory / 8,
        }
    }

    /// A key's word in the filter, and its three bits there.
    fn mark(&self, key: Words) -> (usize, u64) {
        let hash = (hash(key) >> 64) as u64;
        (
            (hash >> 18) as usize % self.filter_words,
            1 << (hash % 64) | 1 << (hash / 64 % 64) | 1 << (hash / 4096 % 64),
        )
    }

    /// The offset of a key's slot or of the empty one that would take it, and what is there.
    fn find(slots: &Spill, key: Words) -> Result<(u64, Slot)> {
        let (mut offset, mut slot) =
            (hash(key) as u64 % (slots.len() / SLOT_BYTES) * SLOT_BYTES, [0; 4]);
        loop {
            slots.read_words(&mut slot, offset)?;
            if slot[3] == 0 || slot[..2] == key {
                return Ok((offset, slot));
            }
            offset = (offset + SLOT_BYTES) % slots.len();
        }
    }

    #[inline]
    fn get(&self, key: Words) -> Result<Option<Vec<u8>>> {
        let may_have = |(word, bits): (usize, u64)| self.filter[word] & bits == bits;
        if self.count == 0 || !may_have(self.mark(key)) {
            return Ok(None);
        }
        let (_, [.., offset, length]) = Self::find(&self.slots, key)?;
        let mut bytes = vec![0; length as usize];
        self.values.read_at(&mut bytes, offset).map(|()| (length > 0).then_some(bytes))
    }

    /// `value` is not empty.
    fn insert(&mut self, key: Words, value: &[u8]) -> Result<()> {
        if 2 * self.count >= self.slots.len() / SLOT_BYTES {
            self.grow()?;
        }
        let (word, bits) = self.mark(key);
        self.filter.resize(self.filter_words, 0);
        self.filter[word] |= bits;
        let slot = [key[0], key[1], self.values.len(), value.len() as u64];
        self.values.append(value)?;
        self.count += u64::from(Self::put(&mut self.slots, slot)?);
        Ok(())
    }

    /// Returns whether the key is new.
    fn put(slots: &mut Spill, slot: Slot) -> Result<bool> {
        let (offset, old) = Self::find(slots, [slot[0], slot[1]])?;
        slots.write_at(slot.map(u64::to_le_bytes).as_flattened(), offset).map(|()| old[3] == 0)
    }

    fn grow(&mut self) -> Result<()> {
        let (mut slots, mut words) = (Spill::new(&self.scratch, 0), vec![0; BUFFER_BYTES / 8]);
        for _ in 0..(4 * self.slots.len() / BUFFER_BYTES as u64).max(1) {
            slots.append(&[0; BUFFER_BYTES])?;
        }
        for offset in (0..self.slots.len()).step_by(BUFFER_BYTES) {
            self.slots.read_words(&mut words, offset)?;
            let mut used = words.as_chunks::<4>().0.iter().filter(|slot| slot[3] > 0);
            used.try_for_each(|&slot| Self::put(&mut slots, slot).map(drop))?;
        }
        self.slots = slots;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn it_holds_what_a_plain_map_holds_under_any_budget() {
        let folder = tempfile::tempdir().unwrap();
        for memory in [0, 20_000, 1 << 30] {
            let (scratch, rng) = (Scratch::new(folder.path(), 1), &mut fastrand::Rng::with_seed(1));
            let (mut map, mut plain) =
                (SpillMap::<_, Vec<u64>>::new(&scratch, memory), BTreeMap::new());
            for step in 0..20_000 {
                let key = (rng.u32(..3000), rng.choice([0, u64::MAX]).unwrap());
                assert_eq!(map.get(key).as_deref(), plain.get(&key));
                if rng.bool() {
                    map.update(key, |list| list.push(step));
                    plain.entry(key).or_insert_with(Vec::new).push(step);
                }
            }
            map.check().unwrap();
            assert_eq!(scratch.spilled_bytes() > 0, memory < 1 << 30);
        }
    }
}
