//! A sorted, unchanging map from ids to a few bytes.

use serde::{Deserialize, Serialize};

use super::id::Key;
use super::word::Word;
use crate::error::{Error, Result};
use crate::store::{PAYLOAD, Reader, SectionId, Snapshot, decode_record};

/// The keys in one page of an upper level.
pub(crate) const KEYS_PER_PAGE: u64 = PAYLOAD as u64 / 8;

/// An index's catalog record.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct IndexInfo {
    pub entries: u64,
    /// The keys are consecutive from `first_key`, and only the values are stored.
    pub dense: bool,
    pub first_key: Key,
}

/// An index whose values have `N` bytes. A key may have several, in a fixed order.
pub(crate) struct Index<const N: usize> {
    section: SectionId,
    info: IndexInfo,
    /// The first page and the key count of each level above the entries, from the top.
    levels: Vec<(u64, u64)>,
}

impl<const N: usize> Index<N> {
    const ENTRY_BYTES: usize = 8 + N;
    const ENTRIES_PER_PAGE: u64 = (PAYLOAD / Self::ENTRY_BYTES) as u64;

    pub fn open(snapshot: &Snapshot, name: &str) -> Result<Self> {
        let section = snapshot.require(name)?;
        let info: IndexInfo = decode_record(&snapshot.section(section).record)?;
        if info.entries > snapshot.section(section).length / N as u64 {
            return Err(Error::damaged(format!(
                "the section {name:?} is too short for its entries"
            )));
        }
        let mut levels = Vec::new();
        let mut pages = info.entries.div_ceil(Self::ENTRIES_PER_PAGE);
        let mut first_page = pages;
        while pages > 1 {
            levels.insert(0, (first_page, pages));
            pages = pages.div_ceil(KEYS_PER_PAGE);
            first_page += pages;
        }
        Ok(Self { section, info, levels })
    }

    pub fn section(&self) -> SectionId {
        self.section
    }

    pub fn len(&self) -> u64 {
        self.info.entries
    }

    /// Entry `number` in key order.
    #[inline]
    pub fn entry(&self, reader: &mut Reader, number: u64) -> Result<(Key, [u8; N])> {
        let mut value = [0; N];
        if self.info.dense {
            value.copy_from_slice(&reader.view(self.section, number * N as u64, N)?);
            return Ok((self.info.first_key.wrapping_add(number as Key), value));
        }
        let (page, slot) = (number / Self::ENTRIES_PER_PAGE, number % Self::ENTRIES_PER_PAGE);
        let entry = reader.view(
            self.section,
            page * PAYLOAD as u64 + slot * Self::ENTRY_BYTES as u64,
            Self::ENTRY_BYTES,
        )?;
        value.copy_from_slice(&entry[8..]);
        Ok((u64::read(&entry) as Key, value))
    }

    /// The number of the first entry that can have `key`.
    #[inline]
    fn lower_bound(&self, reader: &mut Reader, key: Key) -> Result<u64> {
        if self.info.dense {
            return Ok(key.wrapping_sub(self.info.first_key) as u64);
        }
        let mut smaller = |page: u64, count: u64, stride: usize| -> Result<u64> {
            let bytes =
                reader.view(self.section, page * PAYLOAD as u64, count as usize * stride)?;
            let (mut low, mut high) = (0, count as usize);
            while low < high {
                let middle = (low + high) / 2;
                if (u64::read(&bytes[middle * stride..]) as Key) < key {
                    low = middle + 1
                } else {
                    high = middle
                }
            }
            Ok(low as u64)
        };
        let mut page = 0;
        for &(first_page, keys) in &self.levels {
            let first = page * KEYS_PER_PAGE;
            page = first
                + smaller(first_page + page, KEYS_PER_PAGE.min(keys - first), 8)?.saturating_sub(1);
        }
        let first = page * Self::ENTRIES_PER_PAGE;
        Ok(first
            + smaller(page, Self::ENTRIES_PER_PAGE.min(self.len() - first), Self::ENTRY_BYTES)?)
    }

    /// The first value of `key`.
    #[inline]
    pub fn first(&self, reader: &mut Reader, key: Key) -> Result<Option<[u8; N]>> {
        let number = self.lower_bound(reader, key)?;
        if number >= self.len() {
            return Ok(None);
        }
        self.entry(reader, number).map(|(found, value)| (found == key).then_some(value))
    }

    /// Every value of `key`.
    pub fn all(&self, reader: &mut Reader, key: Key) -> Result<Vec<[u8; N]>> {
        let mut values = Vec::new();
        for number in self.lower_bound(reader, key)?..self.len() {
            match self.entry(reader, number)? {
                (found, value) if found == key => values.push(value),
                _ => break,
            }
            if self.info.dense {
                break;
            }
        }
        Ok(values)
    }
}
