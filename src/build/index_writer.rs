//! Writing an index of ids from entries that arrive in key order.

use super::settings::Settings;
use crate::error::Result;
use crate::graph::{IndexInfo, KEYS_PER_PAGE, Key};
use crate::scratch::Spill;
use crate::store::{PAYLOAD, Section, Transaction};

pub(super) struct IndexWriter<const N: usize> {
    /// Each is a key and a value. Whether the keys can be left out shows only at the end.
    entries: Spill,
    /// The first key of each page of entries.
    first_keys: Spill,
    info: IndexInfo,
}

impl<const N: usize> IndexWriter<N> {
    const ENTRY_BYTES: usize = 8 + N;
    const ENTRIES_PER_PAGE: u64 = (PAYLOAD / Self::ENTRY_BYTES) as u64;

    pub fn new(settings: &Settings) -> Self {
        let spill = || Spill::new(&settings.scratch, settings.memory / 16);
        Self {
            entries: spill(),
            first_keys: spill(),
            info: IndexInfo { dense: true, ..IndexInfo::default() },
        }
    }

    pub fn push(&mut self, key: Key, value: &[u8]) -> Result<()> {
        let info = &mut self.info;
        if info.entries == 0 {
            info.first_key = key;
        }
        if info.entries.is_multiple_of(Self::ENTRIES_PER_PAGE) {
            self.first_keys.append(&key.to_le_bytes())?;
        }
        info.dense &= key.wrapping_sub(info.first_key) as u64 == info.entries;
        info.entries += 1;
        self.entries.append(&key.to_le_bytes())?;
        self.entries.append(&value[..N])
    }

    pub fn install(self, transaction: &mut Transaction, name: &str) -> Result<()> {
        let Self { entries, first_keys, info } = self;
        let entry_pages = info.entries.div_ceil(Self::ENTRIES_PER_PAGE);
        // For each upper level, how many pages of entries lie under one of its keys.
        let spans: Vec<u64> = std::iter::successors(Some(1), |span| Some(span * KEYS_PER_PAGE))
            .take_while(|&span| !info.dense && span < entry_pages)
            .collect();
        let upper_pages: u64 =
            spans.iter().map(|span| entry_pages.div_ceil(span * KEYS_PER_PAGE)).sum();
        let mut run = transaction.reserve(if info.dense {
            info.entries * N as u64
        } else {
            (entry_pages + upper_pages) * PAYLOAD as u64
        })?;
        let mut bytes = Vec::new();
        for page in 0..entry_pages {
            let first = page * Self::ENTRIES_PER_PAGE;
            bytes.resize(
                Self::ENTRIES_PER_PAGE.min(info.entries - first) as usize * Self::ENTRY_BYTES,
                0,
            );
            entries.read_at(&mut bytes, first * Self::ENTRY_BYTES as u64)?;
            if info.dense {
                bytes
                    .chunks_exact(Self::ENTRY_BYTES)
                    .try_for_each(|entry| run.append(&entry[8..]))?;
            } else {
                run.write(page * PAYLOAD as u64, &bytes)?;
            }
        }
        let mut page = entry_pages;
        for span in spans {
            for index in 0..entry_pages.div_ceil(span) {
                let mut key = [0; 8];
                first_keys.read_at(&mut key, 8 * index * span)?;
                run.write(page * PAYLOAD as u64 + 8 * index, &key)?;
            }
            page += entry_pages.div_ceil(span * KEYS_PER_PAGE);
        }
        transaction.install(Section::new(name).with_record(&info)?, run)
    }
}
