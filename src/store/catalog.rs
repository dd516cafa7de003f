//! The catalog: the list of a commit's sections.

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64;

use super::format::Format;
use super::packed::{Directory, Packed};
use super::page::{PageId, pages_for};
use super::page_map::{Link, PageMap, Piece};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};

/// The largest catalog, and the most that decoding any record of it may allocate.
pub(super) const LARGEST_CATALOG: usize = 4 << 20;

/// A section's index in its snapshot's catalog.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SectionId(pub(super) usize);

/// Who must know a section's kind and version, or else refuse the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Need(u8);

impl Need {
    pub const NOBODY: Self = Self(0);
    /// Any value without a name means this too.
    pub const ALL: Self = Self(1);
    pub const WRITERS: Self = Self(2);
}

/// A named byte array.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    /// `kind`, or `kind:owner` for a part of a metric or another named thing.
    pub name: String,
    pub version: u32,
    pub need: Need,
    pub length: u64,
    pub(super) root: Link,
    pub(super) packed: Option<Packed>,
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
            root: Link::Run(PageId::default()),
            packed: None,
            record: Vec::new(),
        }
    }

    /// Marks the section as one that readers ignore if they do not know its kind.
    pub fn optional(self) -> Self {
        Self { need: Need::NOBODY, ..self }
    }

    pub fn of_version(self, version: u32) -> Self {
        Self { version, ..self }
    }

    pub fn with_record(self, record: &impl Serialize) -> Result<Self> {
        Ok(Self { record: encode_record(record)?, ..self })
    }

    /// The name's two parts. The owner may be empty.
    pub fn kind_and_owner(&self) -> (&str, &str) {
        self.name.split_once(':').unwrap_or((&self.name, ""))
    }

    /// The pages of its content, before any packing.
    pub fn pages(&self) -> u64 {
        pages_for(self.length)
    }

    pub fn is_packed(&self) -> bool {
        self.packed.is_some()
    }

    /// The pages of the file that hold its content.
    pub fn file_pages(&self) -> u64 {
        let Some(packed) = &self.packed else { return self.pages() };
        let directory = packed.directory_run().map_or(0, |(_, count)| count);
        let added = self.pages() - u64::from(packed.pages);
        u64::from(packed.file_pages) + directory + u64::from(packed.replaced) + added
    }

    /// Equal in two commits of a file only if the content is, since a page is never changed in place.
    pub(super) fn content_hash(&self) -> u64 {
        let mut place = self.name.clone().into_bytes();
        place.put_u64(self.length);
        self.root.write(Format::Two, &mut place);
        self.packed.iter().for_each(|packed| packed.root.write(Format::Two, &mut place));
        xxh3_64(&place)
    }

    pub(super) fn map(&self, format: Format) -> PageMap {
        PageMap { format, root: self.root, pages: self.pages() }
    }

    /// Visits all its pages in the file. `read` gives a table's payload.
    pub(super) fn walk(
        &self,
        format: Format,
        read: &mut dyn FnMut(PageId) -> Result<Vec<u8>>,
        visit: &mut dyn FnMut(Pages),
    ) -> Result<()> {
        let mut visit_map = |map: PageMap, packed: bool| {
            map.walk(read, &mut |piece| {
                visit(match piece {
                    Piece::Run(pages, first) => Pages {
                        first,
                        count: pages.end - pages.start,
                        index: Some(pages.start),
                        packed,
                    },
                    Piece::Table(first) => Pages { first, count: 1, index: None, packed: false },
                })
            })
        };
        visit_map(self.map(format), false)?;
        let Some(packed) = &self.packed else { return Ok(()) };
        visit_map(packed.map(), true)?;
        if let Some((first, count)) = packed.directory_run() {
            visit(Pages { first, count, index: None, packed: false });
        }
        Ok(())
    }
}

/// Consecutive pages of the file that belong to a section.
pub(super) struct Pages {
    pub first: PageId,
    pub count: u64,
    /// The first one's index among the section's pages, or among those that hold its packed ones.
    /// `None` for tables and for the directory.
    pub index: Option<u64>,
    pub packed: bool,
}

/// An entry of format 1: name, version, need, length, root link and record.
type FirstEntry = (String, u32, u8, u64, [u8; 8], Vec<u8>);

pub(super) fn encode(format: Format, sections: &[Section]) -> Result<Vec<u8>> {
    if format == Format::One {
        let entry = |section: &Section| -> FirstEntry {
            let (Section { name, version, need, length, record, .. }, mut root) =
                (section.clone(), Vec::new());
            section.root.write(format, &mut root);
            (name, version, need.0, length, std::array::from_fn(|at| root[at]), record)
        };
        return encode_record(&Vec::from_iter(sections.iter().map(entry)));
    }
    let mut bytes = Vec::new();
    for section in sections {
        bytes.put_slice(section.name.as_bytes());
        bytes.put_varint(section.version.into());
        bytes.push(section.need.0);
        bytes.put_varint(section.length);
        section.root.write(format, &mut bytes);
        bytes.put_slice(&section.record);
        bytes.put_varint(section.packed.as_ref().map_or(0, |packed| packed.pages.into()));
        if let Some(packed) = &section.packed {
            bytes.put_varint(packed.replaced.into());
            bytes.put_u32(packed.file_pages);
            packed.root.write(format, &mut bytes);
            match &packed.directory {
                Directory::Inline(directory) => bytes.put_slice(directory),
                Directory::Paged(first) => {
                    bytes.put_slice(&[]);
                    Link::Run(*first).write(format, &mut bytes);
                }
            }
        }
    }
    within_limit(bytes)
}

pub(super) fn decode(format: Format, bytes: &[u8]) -> Result<Vec<Section>> {
    if format == Format::One {
        let section = |(name, version, need, length, root, record): FirstEntry| {
            let root = Link::read(format, &mut Cursor(&root))?;
            Ok(Section { name, version, need: Need(need), length, root, packed: None, record })
        };
        return decode_record::<Vec<FirstEntry>>(bytes)?.into_iter().map(section).collect();
    }
    let (mut cursor, mut sections) = (Cursor(bytes), Vec::new());
    while !cursor.is_empty() {
        sections.push(decode_entry(format, &mut cursor).map_err(|_| unreadable())?);
    }
    Ok(sections)
}

fn decode_entry(format: Format, cursor: &mut Cursor<'_>) -> Result<Section> {
    let small = |cursor: &mut Cursor<'_>| u32::try_from(cursor.varint()?).map_err(|_| unreadable());
    let mut section = Section {
        name: cursor.text()?.into(),
        version: small(cursor)?,
        need: Need(cursor.u8()?),
        length: cursor.varint()?,
        root: Link::read(format, cursor)?,
        record: cursor.slice()?.into(),
        packed: None,
    };
    if let pages @ 1.. = small(cursor)? {
        let packed = Packed {
            pages,
            replaced: small(cursor)?,
            file_pages: cursor.u32()?,
            root: Link::read(format, cursor)?,
            directory: match cursor.slice()? {
                [] => Directory::Paged(Link::read(format, cursor)?.page()),
                directory => Directory::Inline(directory.into()),
            },
        };
        if !packed.is_plausible() || u64::from(pages) > section.pages() {
            return Err(unreadable());
        }
        section.packed = Some(packed);
    }
    Ok(section)
}

fn unreadable() -> Error {
    Error::damaged("a catalog record is unreadable")
}

fn too_large() -> Error {
    Error::limit("the catalog would be larger than 2 MiB")
}

fn within_limit(bytes: Vec<u8>) -> Result<Vec<u8>> {
    // Half, since the decoder also charges for what it builds from the bytes.
    if bytes.len() <= LARGEST_CATALOG / 2 { Ok(bytes) } else { Err(too_large()) }
}

/// A record's fields, in their order, are part of the file format.
fn encoding() -> impl bincode::config::Config {
    bincode::config::standard().with_fixed_int_encoding().with_limit::<LARGEST_CATALOG>()
}

pub(crate) fn encode_record(record: &impl Serialize) -> Result<Vec<u8>> {
    within_limit(bincode::serde::encode_to_vec(record, encoding()).map_err(|_| too_large())?)
}

pub(crate) fn decode_record<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let decoded = bincode::serde::decode_from_slice(bytes, encoding());
    decoded.map(|(record, _)| record).map_err(|_| unreadable())
}
