//! One page: its payload, the stamp of the commit that wrote it, and its checksum.

use crate::error::{Error, Result};

pub(crate) const PAGE_SIZE: usize = 4096;

/// The bytes of a page that belong to its section.
pub(crate) const PAYLOAD: usize = PAGE_SIZE - 8;

const CHECKSUM_AT: usize = PAGE_SIZE - 4;

/// The last generation that a page reference can name.
pub(super) const LAST_GENERATION: u32 = u32::MAX >> 1;

/// A page and the commit that wrote it.
///
/// Pages are reused, so the number alone could lead to another commit's bytes. With the
/// commit's stamp, a stale pointer, a lost write or a page of another file is an error, and the pool
/// never holds a stale page.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct PageId {
    pub number: u32,
    pub generation: u32,
    /// What the commit wrote in the trailer of each of its pages.
    pub stamp: u32,
}

impl PageId {
    /// The page `count` further on in the same run.
    pub fn after(self, count: u64) -> Result<Self> {
        let number = u32::try_from(u64::from(self.number).saturating_add(count));
        Ok(Self {
            number: number.map_err(|_| Error::damaged("a section runs past the last page"))?,
            ..self
        })
    }

    pub fn offset(self) -> u64 {
        u64::from(self.number) * PAGE_SIZE as u64
    }
}

/// How many pages hold `bytes` of a section.
pub(super) fn pages_for(bytes: u64) -> u64 {
    bytes.div_ceil(PAYLOAD as u64)
}

fn hasher(number: u32, bytes: &[u8]) -> crc32fast::Hasher {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&number.to_le_bytes());
    hasher.update(bytes);
    hasher
}

/// The CRC-32 of a page's number followed by `bytes`.
pub(super) fn checksum(number: u32, bytes: &[u8]) -> u32 {
    hasher(number, bytes).finalize()
}

/// Fills in a page's trailer. Returns the checksum of the payload alone.
pub(super) fn seal(page: &mut [u8], id: PageId) -> u32 {
    let mut hasher = hasher(id.number, &page[..PAYLOAD]);
    let of_payload = hasher.clone().finalize();
    hasher.update(&id.stamp.to_le_bytes());
    page[PAYLOAD..CHECKSUM_AT].copy_from_slice(&id.stamp.to_le_bytes());
    page[CHECKSUM_AT..PAGE_SIZE].copy_from_slice(&hasher.finalize().to_le_bytes());
    of_payload
}

pub(super) fn verify(page: &[u8], id: PageId) -> Result<()> {
    let cause = if page[CHECKSUM_AT..PAGE_SIZE]
        != checksum(id.number, &page[..CHECKSUM_AT]).to_le_bytes()
    {
        "the checksum does not match"
    } else if page[PAYLOAD..CHECKSUM_AT] != id.stamp.to_le_bytes() {
        "the page was written by another commit than the one that points to it, or for another file"
    } else {
        return Ok(());
    };
    Err(Error::damaged(cause).on_page(id.number))
}
