//! Pages, the catalog and its sections, read by `format-spec.md` alone. It shares no code with the library.

const PAGE: usize = 4096;
pub const PAYLOAD: usize = 4088;
const LINKS: usize = 511;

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
    pub record: Vec<u8>,
    pub content: Vec<u8>,
    /// The pages that hold the content, in order.
    pub pages: Vec<usize>,
}

/// The newest commit of a file.
pub struct Container {
    pub sections: Vec<Section>,
    /// The pages of the catalog, of the free list, and of the tables of links.
    pub catalog: Vec<usize>,
    pub free_list: Vec<usize>,
    pub tables: Vec<usize>,
    pub free_list_length: usize,
}

fn payload(file: &[u8], page: usize, generation: u64) -> &[u8] {
    let bytes = &file[page * PAGE..][..PAGE];
    let mut trailer = Bytes(bytes).at(PAYLOAD);
    assert_eq!(trailer.uint(4), generation, "the generation of page {page}");
    assert_eq!(trailer.uint(4) as u32, checksum(page, &bytes[..PAGE - 4]), "page {page}");
    &bytes[..PAYLOAD]
}

/// The number and generation of a section's page. The tables on the way are added to `tables`.
fn follow(
    file: &[u8],
    link: u64,
    span: usize,
    index: usize,
    tables: &mut Vec<usize>,
) -> (usize, u64) {
    let (page, generation) = (link as u32 as usize, link >> 32 & 0x7fff_ffff);
    if link >> 63 == 0 {
        return (page + index, generation);
    }
    tables.push(page);
    let span = span / LINKS;
    let next = Bytes(payload(file, page, generation)).at(8 * (index / span)).uint(8);
    follow(file, next, span, index % span, tables)
}

impl Container {
    pub fn read(file: &[u8]) -> Self {
        let slots = [0, 1].map(|slot| (slot, Bytes(&file[slot * PAGE..]))).into_iter();
        let intact = slots.filter(|(slot, bytes)| {
            bytes.0.starts_with(b"WAYFILE\0")
                && bytes.at(508).uint(4) as u32 == checksum(*slot, &bytes.0[..508])
        });
        let mut header = intact.max_by_key(|(_, bytes)| bytes.at(16).uint(4)).unwrap().1.at(8);
        assert_eq!([header.size(4), header.size(4)], [1, PAGE], "the version and the page size");
        let (generation, mut used) = (header.uint(4), vec![false; header.size(4)]);
        used[..2].fill(true);
        let [(catalog_pages, catalog), (free_list, free)] = [(); 2].map(|()| {
            let (first, length) = (header.size(4), header.size(4));
            let pages = first..first + length.div_ceil(PAYLOAD);
            used[pages.clone()].fill(true);
            let bytes = pages.clone().flat_map(|page| payload(file, page, generation));
            (pages.collect(), bytes.take(length).copied().collect::<Vec<u8>>())
        });
        for mut entry in free.chunks(16).map(Bytes) {
            used[entry.size(4)..entry.size(4)].fill(true);
        }
        let (mut catalog, mut tables) = (Bytes(&catalog), Vec::new());
        let sections = (0..catalog.size(8)).map(|_| {
            let name = text(catalog.counted());
            let (version, _need) = (catalog.uint(4), catalog.uint(1));
            assert_eq!(version, 1, "the version of {name}");
            let (length, root) = (catalog.size(8), catalog.uint(8));
            let count = length.div_ceil(PAYLOAD);
            let span = (0..).map(|power| LINKS.pow(power)).find(|&span| span >= count).unwrap();
            let (mut content, mut pages) = (Vec::new(), Vec::new());
            for index in 0..count {
                let (page, generation) = follow(file, root, span, index, &mut tables);
                assert!(!std::mem::replace(&mut used[page], true), "page {page} has two uses");
                content.extend(payload(file, page, generation));
                pages.push(page);
            }
            content.truncate(length);
            Section { name, record: catalog.counted().to_vec(), content, pages }
        });
        let sections = sections.collect();
        tables.dedup();
        tables.iter().for_each(|&page| used[page] = true);
        assert!(catalog.0.is_empty() && used.iter().all(|&used| used));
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
