//! One page: its payload, the generation that wrote it, and its checksum.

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
/// generation, a stale pointer or a lost write is an error, and the pool never holds a stale page.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct PageId {
    pub number: u32,
    pub generation: u32,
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

/// The CRC-32 of a page's number followed by `bytes`.
pub(super) fn checksum(number: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&number.to_le_bytes());
    hasher.update(bytes);
    hasher.finalize()
}

/// Fills in a page's trailer, and returns the checksum.
pub(super) fn seal(page: &mut [u8], id: PageId) -> u32 {
    page[PAYLOAD..CHECKSUM_AT].copy_from_slice(&id.generation.to_le_bytes());
    let sum = checksum(id.number, &page[..CHECKSUM_AT]);
    page[CHECKSUM_AT..PAGE_SIZE].copy_from_slice(&sum.to_le_bytes());
    sum
}

pub(super) fn verify(page: &[u8], id: PageId) -> Result<()> {
    let cause = if page[CHECKSUM_AT..PAGE_SIZE]
        != checksum(id.number, &page[..CHECKSUM_AT]).to_le_bytes()
    {
        "the checksum does not match"
    } else if page[PAYLOAD..CHECKSUM_AT] != id.generation.to_le_bytes() {
        "the page was written by another commit than the one that points to it"
    } else {
        return Ok(());
    };
    Err(Error::damaged(cause).on_page(id.number))
}
