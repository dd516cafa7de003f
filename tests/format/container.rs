//! Pages, the catalog and its sections, read by `format-spec.md` alone. It shares no code with the library.

use std::ops::Range;

pub use crate::unpack::PAYLOAD;
use crate::unpack::unpack;

const PAGE: usize = 4096;

/// Bytes that are read from the front.
#[derive(Clone, Copy)]
pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn at(self, offset: usize) -> Self {
        Self(&self.0[offset..])
    }

    pub fn take(&mut self, length: usize) -> &'a [u8] {
        self.0.split_off(..length).expect("the bytes end too soon")
    }

    /// An unsigned integer of 0 to 8 bytes.
    pub fn uint(&mut self, width: usize) -> u64 {
        self.take(width).iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
    }

    pub fn size(&mut self, width: usize) -> usize {
        self.uint(width) as usize
    }

    pub fn float(&mut self) -> f64 {
        f64::from_bits(self.uint(8))
    }

    pub fn varint(&mut self) -> u64 {
        let byte = self.uint(1);
        if byte < 128 { byte } else { byte & 127 | self.varint() << 7 }
    }

    pub fn signed(&mut self) -> i64 {
        let value = self.varint();
        (value >> 1) as i64 ^ -((value & 1) as i64)
    }

    pub fn slice(&mut self) -> &'a [u8] {
        let length = self.varint();
        self.take(length as usize)
    }

    /// The `bytes` of a catalog's record.
    pub fn counted(&mut self) -> &'a [u8] {
        let length = self.size(8);
        self.take(length)
    }
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8(bytes.to_vec()).unwrap()
}

/// The checksum of some bytes at the start of a page.
pub fn checksum(page: usize, bytes: &[u8]) -> u32 {
    crc32fast::hash(&[&(page as u32).to_le_bytes(), bytes].concat())
}

pub struct Section {
    pub name: String,
    pub version: usize,
    pub record: Vec<u8>,
    pub content: Vec<u8>,
    /// Where each page of the content lies, unless it is packed.
    pub pages: Vec<Option<usize>>,
    /// The pages that hold the packed ones.
    pub packed_pages: Vec<usize>,
    /// Where its entry lies in the catalog.
    pub entry: Range<usize>,
}

/// The newest commit of a file.
pub struct Container {
    pub sections: Vec<Section>,
    /// The pages of the catalog, of the free list, and of the tables of links and the directories.
    pub catalog: Vec<usize>,
    pub free_list: Vec<usize>,
    pub tables: Vec<usize>,
    pub free_list_length: usize,
}

#[derive(Clone, Copy)]
struct Link {
    page: usize,
    is_table: bool,
    stamp: u64,
}

/// A file's pages, with the use that has been found for each.
struct Pages<'a> {
    file: &'a [u8],
    version: usize,
    used: Vec<bool>,
    tables: Vec<usize>,
}

impl<'a> Pages<'a> {
    fn payload(&self, page: usize, stamp: u64) -> &'a [u8] {
        let bytes = &self.file[page * PAGE..][..PAGE];
        let mut trailer = Bytes(bytes).at(PAYLOAD);
        assert_eq!(trailer.uint(4), stamp, "the stamp of page {page}");
        assert_eq!(trailer.uint(4) as u32, checksum(page, &bytes[..PAGE - 4]), "page {page}");
        &bytes[..PAYLOAD]
    }

    fn claim(&mut self, page: usize, stamp: u64) -> &'a [u8] {
        assert!(!std::mem::replace(&mut self.used[page], true), "page {page} has two uses");
        self.payload(page, stamp)
    }

    /// `length` bytes on consecutive pages, and those pages.
    fn run(&mut self, first: usize, stamp: u64, length: usize) -> (Vec<usize>, Vec<u8>) {
        let pages = first..first + length.div_ceil(PAYLOAD);
        let bytes = pages.clone().flat_map(|page| self.claim(page, stamp));
        (pages.collect(), bytes.take(length).copied().collect())
    }

    fn link(&self, bytes: &mut Bytes<'_>) -> Link {
        let (page, word) = (bytes.size(4), bytes.uint(4));
        let stamp = if self.version == 1 { word & 0x7fff_ffff } else { bytes.uint(4) };
        Link { page, is_table: word >> 31 == 1, stamp }
    }

    /// The number and the payload of each of `count` pages under a link, unless it is packed.
    fn under(&mut self, root: Link, count: usize) -> Vec<Option<(usize, &'a [u8])>> {
        let (size, links): (usize, usize) = if self.version == 1 { (8, 511) } else { (12, 340) };
        let span = (0..).map(|power| links.pow(power)).find(|&span| span >= count).unwrap();
        let find = |mut index: usize| {
            let (mut link, mut span) = (root, span);
            while link.is_table {
                self.tables.push(link.page);
                span /= links;
                link = self.link(
                    &mut Bytes(self.payload(link.page, link.stamp)).at(size * (index / span)),
                );
                index %= span;
            }
            (link.page > 0).then(|| (link.page + index, self.claim(link.page + index, link.stamp)))
        };
        (0..count).map(find).collect()
    }

    /// The rest of an entry that has `count` packed pages. Gives the pages of the file, and the unpacked ones.
    fn packed(&mut self, entry: &mut Bytes<'_>, count: usize) -> (Vec<usize>, Vec<Vec<u8>>) {
        let (_replaced, holders, root) = (entry.varint(), entry.size(4), self.link(entry));
        let (numbers, payloads): (Vec<usize>, Vec<&[u8]>) =
            self.under(root, holders).into_iter().map(Option::unwrap).unzip();
        let mut directory = entry.slice().to_vec();
        if directory.is_empty() {
            let (link, length) = (self.link(entry), count.div_ceil(4) + 4 * count.div_ceil(16336));
            let pages;
            (pages, directory) = self.run(link.page, link.stamp, length);
            self.tables.extend(pages);
        }
        let page = |index: usize| {
            let mut part = Bytes(&directory).at(PAYLOAD * (index / 16336));
            let base = part.size(4);
            let entry = |at: usize| usize::from(part.0[at / 4] >> (2 * (at % 4)) & 3);
            let start = base + (0..=index % 16336).map(entry).sum::<usize>();
            let next = payloads.get(start + 1).map_or(&[][..], |next| &next[6..]);
            let (mut header, both) = (Bytes(payloads[start]), [payloads[start], next].concat());
            let (first, mut bytes) = (header.size(4), Bytes(&both).at(header.size(2)));
            let mut take = || {
                let length = bytes.size(2);
                bytes.take(length)
            };
            (first..index).for_each(|_| _ = take());
            unpack(take())
        };
        (numbers, (0..count).map(page).collect())
    }

    fn section(&mut self, catalog: &mut Bytes<'_>, end: usize) -> Section {
        let (start, is_first) = (end - catalog.0.len(), self.version == 1);
        let number = |catalog: &mut Bytes<'_>, width: usize| {
            if is_first { catalog.size(width) } else { catalog.varint() as usize }
        };
        let bytes = |catalog: &mut Bytes<'_>| {
            if is_first { catalog.counted().to_vec() } else { catalog.slice().to_vec() }
        };
        let (name, version, _need) = (text(&bytes(catalog)), number(catalog, 4), catalog.uint(1));
        let newest = if ["topology", "geometry", "cells", "rule", "places"]
            .contains(&name.split(':').next().unwrap())
        {
            2
        } else {
            1
        };
        assert!((1..=newest).contains(&version), "the version of {name}");
        let (length, root, record) = (number(catalog, 8), self.link(catalog), bytes(catalog));
        let (packed_pages, unpacked) = match if is_first { 0 } else { catalog.varint() as usize } {
            0 => Default::default(),
            count => self.packed(catalog, count),
        };
        let (pages, mut content) = (self.under(root, length.div_ceil(PAYLOAD)), Vec::new());
        for (index, page) in pages.iter().enumerate() {
            content.extend(page.map_or_else(|| &unpacked[index][..], |(_, payload)| payload));
        }
        content.truncate(length);
        let pages = pages.iter().map(|page| page.map(|(number, _)| number)).collect();
        Section {
            name,
            version,
            record,
            content,
            pages,
            packed_pages,
            entry: start..end - catalog.0.len(),
        }
    }
}

impl Container {
    pub fn read(file: &[u8]) -> Self {
        let slots = [0, 1].map(|slot| (slot, Bytes(&file[slot * PAGE..]))).into_iter();
        let intact = slots.filter(|(slot, bytes)| {
            bytes.0.starts_with(b"WAYFILE\0")
                && bytes.at(508).uint(4) as u32 == checksum(*slot, &bytes.0[..508])
        });
        let header = intact.max_by_key(|(_, bytes)| bytes.at(16).uint(4)).unwrap().1;
        let [version, page_size, count] = [8, 12, 20].map(|at| header.at(at).size(4));
        assert!(matches!((version, page_size), (1 | 2, PAGE)), "the version and the page size");
        let stamp = header.at(if version == 1 { 16 } else { 48 }).uint(4);
        let mut pages = Pages { file, version, used: vec![false; count], tables: Vec::new() };
        pages.used[..2].fill(true);
        let [(catalog_pages, catalog), (free_list, free)] =
            [24, 32].map(|at| pages.run(header.at(at).size(4), stamp, header.at(at + 4).size(4)));
        for mut entry in free.chunks(16).map(Bytes) {
            pages.used[entry.size(4)..entry.size(4)].fill(true);
        }
        let (mut entries, mut sections) = (Bytes(&catalog), Vec::new());
        let count = (version == 1).then(|| entries.size(8));
        while !entries.0.is_empty() {
            sections.push(pages.section(&mut entries, catalog.len()));
        }
        let Pages { mut used, mut tables, .. } = pages;
        tables.dedup();
        tables.iter().for_each(|&page| used[page] = true);
        assert!(count.is_none_or(|count| count == sections.len()) && used.iter().all(|&used| used));
        Self { sections, catalog: catalog_pages, free_list, tables, free_list_length: free.len() }
    }

    pub fn find(&self, name: &str) -> Option<&Section> {
        self.sections.iter().find(|section| section.name == name)
    }

    pub fn content(&self, name: &str) -> Bytes<'_> {
        Bytes(&self.find(name).expect(name).content)
    }

    pub fn record(&self, name: &str) -> Bytes<'_> {
        Bytes(&self.find(name).expect(name).record)
    }
}
