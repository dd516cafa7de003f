//! The catalog: the list of a commit's sections.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::page::pages_for;
use super::page_map::Link;
use crate::error::{Error, Result};

/// The largest catalog, and the most that decoding any record of it may allocate.
pub(super) const LARGEST_CATALOG: usize = 4 << 20;

/// A section's index in its snapshot's catalog.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SectionId(pub(super) usize);

/// Who must know a section's kind and version, or else refuse the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Need(u8);

impl Need {
    pub const NOBODY: Self = Self(0);
    /// Any value without a name means this too.
    pub const ALL: Self = Self(1);
    pub const WRITERS: Self = Self(2);
}

/// A named byte array.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Section {
    /// `kind`, or `kind:owner` for a part of a metric or another named thing.
    pub name: String,
    pub version: u32,
    pub need: Need,
    pub length: u64,
    pub(super) root: u64,
    /// A small record of the owner's, read when the file is opened.
    pub record: Vec<u8>,
}

impl Section {
    /// An empty section of the first version, which every reader must know.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            version: 1,
            need: Need::ALL,
            length: 0,
            root: 0,
            record: Vec::new(),
        }
    }

    /// Marks the section as one that readers ignore if they do not know its kind.
    pub fn optional(self) -> Self {
        Self { need: Need::NOBODY, ..self }
    }

    pub fn with_record(self, record: &impl Serialize) -> Result<Self> {
        Ok(Self { record: encode_record(record)?, ..self })
    }

    /// The name's two parts. The owner may be empty.
    pub fn kind_and_owner(&self) -> (&str, &str) {
        self.name.split_once(':').unwrap_or((&self.name, ""))
    }

    pub fn pages(&self) -> u64 {
        pages_for(self.length)
    }

    /// Equal in two commits of a file only if the content is, since a page is never changed in place.
    pub(super) fn content_hash(&self) -> u64 {
        let place = [self.root, self.length].map(u64::to_le_bytes);
        xxh3_64_with_seed(place.as_flattened(), xxh3_64(self.name.as_bytes()))
    }

    pub(super) fn root(&self) -> Link {
        Link::decode(self.root)
    }
}

/// A record's fields, in their order, are part of the file format.
fn encoding() -> impl bincode::config::Config {
    bincode::config::standard().with_fixed_int_encoding().with_limit::<LARGEST_CATALOG>()
}

pub(crate) fn encode_record(record: &impl Serialize) -> Result<Vec<u8>> {
    match bincode::serde::encode_to_vec(record, encoding()) {
        // Half, since the decoder also charges for what it builds from the bytes.
        Ok(bytes) if bytes.len() <= LARGEST_CATALOG / 2 => Ok(bytes),
        _ => Err(Error::limit("the catalog would be larger than 2 MiB")),
    }
}

pub(crate) fn decode_record<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let decoded = bincode::serde::decode_from_slice(bytes, encoding());
    decoded.map(|(record, _)| record).map_err(|_| Error::damaged("a catalog record is unreadable"))
}
