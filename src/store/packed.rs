//! A section's packed pages: how they lie in pages of the file, and the directory that finds them.
//!
//! A page of the file begins with the index of the first packed page that starts in it and that
//! one's position. Packed pages follow, each after its length. The last may go on in the next page.

use std::sync::Arc;

use super::codec;
use super::format::Format;
use super::page::{PAYLOAD, PageId, pages_for};
use super::page_map::{Link, PageMap};
use super::pool::Frame;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};

const HEADER_BYTES: usize = 6;

/// The most packed pages that start in a page of the file. It bounds what a small file can claim to hold.
const MOST_PER_PAGE: u32 = 32;

/// Rather than split a packed page, which costs its readers a second read, so much is left unused.
const LARGEST_GAP: usize = PAYLOAD / 4;

/// A page of the directory has a `u32`, and then two bits for each packed page. That starts in the
/// page of the file whose index is the sum of the `u32` and the bits up to its own.
const ENTRIES_PER_PAGE: u64 = 4 * (PAYLOAD as u64 - 4);

/// A longer directory has pages of its own, since the catalog is read and written whole.
const LONGEST_INLINE_DIRECTORY: u64 = 1024;

#[derive(Clone, Debug)]
pub(super) enum Directory {
    Inline(Vec<u8>),
    Paged(PageId),
}

/// The pages with which a section was packed. They never change: a commit replaces them one by
/// one in the section's page map.
#[derive(Clone, Debug)]
pub(super) struct Packed {
    /// How many of the section's pages were packed, and how many of those have been replaced.
    pub pages: u32,
    pub replaced: u32,
    /// The pages of the file that hold them.
    pub file_pages: u32,
    pub root: Link,
    pub directory: Directory,
}

/// Gives a page of the file. The number is how many from there on are about to be wanted.
pub(super) type Fetch<'a> = dyn FnMut(PageId, u64) -> Result<Arc<Frame>> + 'a;

#[cold]
pub(super) fn malformed() -> Error {
    Error::damaged("a packed section is malformed")
}

pub(super) fn directory_bytes(pages: u32) -> u64 {
    u64::from(pages.div_ceil(4)) + 4 * u64::from(pages).div_ceil(ENTRIES_PER_PAGE)
}

impl Packed {
    /// An entry that takes as much of the catalog as the finished one will.
    pub fn blank(pages: u32) -> Self {
        let directory = match directory_bytes(pages) {
            bytes if bytes <= LONGEST_INLINE_DIRECTORY => {
                Directory::Inline(vec![0; bytes as usize])
            }
            _ => Directory::Paged(PageId::default()),
        };
        Self { pages, replaced: 0, file_pages: 0, root: Link::Packed, directory }
    }

    pub fn is_plausible(&self) -> bool {
        let has_directory = match &self.directory {
            Directory::Inline(bytes) => bytes.len() as u64 == directory_bytes(self.pages),
            Directory::Paged(_) => true,
        };
        has_directory && self.pages.div_ceil(MOST_PER_PAGE) <= self.file_pages
    }

    pub fn map(&self) -> PageMap {
        PageMap { format: Format::Two, root: self.root, pages: self.file_pages.into() }
    }

    /// The directory's first page and its count of pages, unless it lies in the catalog.
    pub fn directory_run(&self) -> Option<(PageId, u64)> {
        let Directory::Paged(first) = self.directory else { return None };
        Some((first, pages_for(directory_bytes(self.pages))))
    }

    /// Which of its pages of the file has the start of the section's page `index`.
    fn start_of(&self, index: u64, fetch: &mut Fetch<'_>) -> Result<u64> {
        let (page, count) = (index / ENTRIES_PER_PAGE, (index % ENTRIES_PER_PAGE) as usize + 1);
        let frame;
        let mut cursor = Cursor(match &self.directory {
            Directory::Inline(bytes) => &bytes[page as usize * PAYLOAD..],
            Directory::Paged(first) => {
                frame = fetch(first.after(page)?, 1)?;
                &frame.bytes
            }
        });
        let sum =
            |bits: u64| u64::from(bits.count_ones() + (bits & 0xaaaa_aaaa_aaaa_aaaa).count_ones());
        let mut start = u64::from(cursor.u32()?);
        for _ in 0..count / 32 {
            start += sum(cursor.u64()?);
        }
        let rest = cursor.take((count % 32).div_ceil(4))?;
        let rest = rest.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
        Ok(start + sum(rest & ((1 << (2 * (count % 32))) - 1)))
    }

    fn file_page(
        &self,
        index: u64,
        last: u64,
        fetch: &mut Fetch<'_>,
    ) -> Result<(PageId, Arc<Frame>)> {
        let map = self.map();
        if index >= map.pages {
            return Err(malformed());
        }
        let id = map.locate(index, |table| fetch(table, 1))?.ok_or_else(malformed)?;
        let is_one_run = matches!(self.root, Link::Run(_));
        let wanted = if is_one_run { last.clamp(index, map.pages - 1) - index + 1 } else { 1 };
        Ok((id, fetch(id, wanted)?))
    }

    /// The section's page `index`. The caller means to read on to its page `last`.
    pub fn unpack(&self, index: u64, last: u64, fetch: &mut Fetch<'_>) -> Result<Arc<Frame>> {
        if index >= self.pages.into() {
            return Err(malformed());
        }
        let start = self.start_of(index, fetch)?;
        let last = match last.min(u64::from(self.pages) - 1) {
            last if last > index => self.start_of(last, fetch)?,
            _ => start,
        };
        let (id, frame) = self.file_page(start, last, fetch)?;
        let blame = || malformed().on_page(id.number);
        let (length, rest) = find(&frame.bytes[..PAYLOAD], index).ok_or_else(blame)?;
        let joined;
        let packed = match rest.get(..length) {
            Some(packed) => packed,
            None => {
                let (_, next) = self.file_page(start + 1, last, fetch)?;
                let more = next.bytes[HEADER_BYTES..PAYLOAD].get(..length - rest.len());
                joined = [rest, more.ok_or_else(blame)?].concat();
                &joined
            }
        };
        Frame::filled(PAYLOAD, |page| codec::unpack(packed, &mut page[..PAYLOAD]).ok_or_else(blame))
    }
}

/// The length of a packed page that starts in `payload`, and the bytes from its start on.
fn find(payload: &[u8], index: u64) -> Option<(usize, &[u8])> {
    let u16_at =
        |at: usize| Some(usize::from(u16::from_le_bytes(*payload.get(at..)?.first_chunk()?)));
    let first = u32::from_le_bytes(*payload.first_chunk()?);
    let mut at = u16_at(4)?;
    for _ in 0..index.checked_sub(first.into()).filter(|&skipped| skipped < MOST_PER_PAGE.into())? {
        at += 2 + u16_at(at)?;
    }
    Some((u16_at(at)?, &payload[at + 2..]))
}

/// Lays a section's packed pages end to end, and makes their directory.
#[derive(Default)]
pub(super) struct PackedWriter {
    /// Payloads that have not been taken. The last is being filled.
    payloads: Vec<u8>,
    file_pages: u32,
    /// The unused bytes of the last payload, and the packed pages that start in it.
    room: usize,
    started: u32,
    /// The packed pages so far, and the page of the file in which the last of them starts.
    pages: u32,
    last_start: u32,
    directory: Vec<u8>,
}

impl PackedWriter {
    pub fn push(&mut self, packed: &[u8]) {
        let is_split = 2 + packed.len() > self.room;
        if self.started == MOST_PER_PAGE || (is_split && self.room <= LARGEST_GAP) {
            self.begin_page(self.pages, &[]);
        }
        if u64::from(self.pages).is_multiple_of(ENTRIES_PER_PAGE) {
            self.directory.put_u32(self.last_start);
        }
        let advance =
            self.file_pages - 1 - std::mem::replace(&mut self.last_start, self.file_pages - 1);
        match self.directory.last_mut().filter(|_| !self.pages.is_multiple_of(4)) {
            Some(entries) => *entries |= (advance as u8) << (2 * (self.pages % 4)),
            None => self.directory.push(advance as u8),
        }
        (self.pages, self.started) = (self.pages + 1, self.started + 1);
        let (here, rest) = packed.split_at(packed.len().min(self.room - 2));
        self.payloads.put_u16(packed.len() as u16);
        self.payloads.extend(here);
        self.room -= 2 + here.len();
        if !rest.is_empty() {
            self.begin_page(self.pages, rest);
        }
    }

    fn begin_page(&mut self, next: u32, rest: &[u8]) {
        self.payloads.resize(self.payloads.len() + self.room, 0);
        self.payloads.put_u32(next);
        self.payloads.put_u16((HEADER_BYTES + rest.len()) as u16);
        self.payloads.extend(rest);
        (self.room, self.started) = (PAYLOAD - HEADER_BYTES - rest.len(), 0);
        self.file_pages += 1;
    }

    /// The payloads that are complete and have not been taken before.
    pub fn take_full(&mut self) -> Vec<u8> {
        let last = self.payloads.split_off(self.payloads.len().saturating_sub(PAYLOAD - self.room));
        std::mem::replace(&mut self.payloads, last)
    }

    /// The remaining payloads, and the directory.
    pub fn finish(self) -> (Vec<u8>, Vec<u8>) {
        (self.payloads, self.directory)
    }
}
