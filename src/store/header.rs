//! The two header slots, which say where the newest commit's catalog is.

use super::device::{Device, read_pages};
use super::format::Format;
use super::page::{LAST_GENERATION, PAGE_SIZE, PageId, checksum};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, ErrorKind, Result, Term};

pub(super) const SLOTS: u32 = 2;

const MAGIC: &[u8; 8] = b"WAYFILE\0";

/// A header fits one sector, which a disk writes whole or not at all.
const SECTOR: usize = 512;
const CHECKSUM_AT: usize = SECTOR - 4;

/// Consecutive pages that hold one record of the header's commit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Extent {
    pub first: u32,
    pub bytes: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Header {
    pub format: Format,
    pub generation: u32,
    pub stamp: u32,
    pub page_count: u32,
    pub catalog: Extent,
    pub free_list: Extent,
    /// A hash of every page written by this commit and those before it.
    pub fingerprint: u64,
}

impl Header {
    pub fn first_page(&self, extent: Extent) -> PageId {
        PageId { number: extent.first, generation: self.generation, stamp: self.stamp }
    }

    /// Writes a slot, durably.
    pub fn write(&self, device: &dyn Device, slot: u32) -> std::io::Result<()> {
        device.write_at(&self.encode(slot), u64::from(slot) * PAGE_SIZE as u64)?;
        device.sync()
    }

    fn encode(&self, slot: u32) -> Vec<u8> {
        let mut page = MAGIC.to_vec();
        for field in [self.format.version(), PAGE_SIZE as u32, self.generation, self.page_count] {
            page.put_u32(field);
        }
        for extent in [self.catalog, self.free_list] {
            page.put_u32(extent.first);
            page.put_u32(extent.bytes);
        }
        page.put_u64(self.fingerprint);
        if self.format != Format::One {
            page.put_u32(self.stamp);
        }
        page.resize(CHECKSUM_AT, 0);
        page.put_u32(checksum(slot, &page));
        page.resize(PAGE_SIZE, 0);
        page
    }

    /// `None` if the slot is damaged. An intact slot of another format is an error.
    fn decode(page: &[u8], slot: u32) -> Result<Option<Self>> {
        let sum = checksum(slot, &page[..CHECKSUM_AT]).to_le_bytes();
        if !page.starts_with(MAGIC) || page[CHECKSUM_AT..SECTOR] != sum {
            return Ok(None);
        }
        let mut cursor = Cursor(&page[MAGIC.len()..]);
        let (version, page_size) = (cursor.u32()?, cursor.u32()?);
        let Some(format) = Format::of_version(version) else {
            let cause = format!(
                "the file has format version {version}, and this Wayfile reads version 1 or 2; use a newer Wayfile"
            );
            return Err(Error::new(ErrorKind::NewerFormat, cause));
        };
        let generation = cursor.u32()?;
        let header = Self {
            format,
            generation,
            page_count: cursor.u32()?,
            catalog: Extent { first: cursor.u32()?, bytes: cursor.u32()? },
            free_list: Extent { first: cursor.u32()?, bytes: cursor.u32()? },
            fingerprint: cursor.u64()?,
            stamp: if format == Format::One { generation } else { cursor.u32()? },
        };
        if page_size as usize != PAGE_SIZE || header.generation > LAST_GENERATION {
            return Err(
                Error::damaged("the header's page size or generation is impossible").on_page(slot)
            );
        }
        Ok(Some(header))
    }
}

/// What the two slots hold.
#[derive(Clone, Copy, Default)]
pub(super) struct Slots {
    pub newest: Header,
    /// The slot that `newest` came from.
    pub newest_slot: u32,
    /// Whether the other slot is unreadable, so that it may have held a later commit.
    pub other_is_damaged: bool,
    /// Whether the other slot holds an earlier commit: a writer stopped between the two.
    pub other_is_behind: bool,
}

impl Slots {
    pub fn read(device: &dyn Device) -> Result<Self> {
        // A slot that a writer is replacing can be seen half written, so look again before blaming it.
        let mut slots = Self::read_once(device);
        for _ in 0..2 {
            if slots.as_ref().is_ok_and(|slots| !slots.other_is_damaged) {
                break;
            }
            std::thread::yield_now();
            slots = Self::read_once(device);
        }
        slots
    }

    fn read_once(device: &dyn Device) -> Result<Self> {
        let size = || device.size().map_err(|error| Error::io("read the database", error));
        let foreign = || {
            Error::new(ErrorKind::Damaged, "this is not a Wayfile database")
                .advise("{} makes one", [Term::operation("build")])
        };
        let mut pages = vec![0; SLOTS as usize * PAGE_SIZE];
        if size()? < pages.len() as u64 {
            let cause = "the file is too short: it is not a Wayfile database, or it is truncated";
            return Err(Error::new(ErrorKind::Damaged, cause));
        }
        read_pages(device, 0, &mut pages)?;
        let (first, second) = pages.split_at(PAGE_SIZE);
        let headers = [Header::decode(first, 0)?, Header::decode(second, 1)?];
        let valid = (0..SLOTS).zip(headers).filter_map(|(slot, header)| Some((slot, header?)));
        let Some((newest_slot, newest)) = valid.max_by_key(|(_, header)| header.generation) else {
            let ours = first.starts_with(MAGIC) || second.starts_with(MAGIC);
            return Err(if ours {
                Error::damaged("both header slots are unreadable").on_page(0)
            } else {
                foreign()
            });
        };
        let (found, expected) = (size()?, u64::from(newest.page_count) * PAGE_SIZE as u64);
        if found < expected {
            return Err(Error::damaged(format!(
                "the file is truncated: it has {found} of {expected} bytes"
            )));
        }
        Ok(Self {
            newest,
            newest_slot,
            other_is_damaged: headers.contains(&None),
            other_is_behind: headers.iter().flatten().any(|header| *header != newest),
        })
    }
}

/// Whether every byte of a slot's page is as it was written.
pub(super) fn slot_is_intact(page: &[u8], slot: u32) -> bool {
    matches!(Header::decode(page, slot), Ok(Some(header)) if header.encode(slot) == page)
}
