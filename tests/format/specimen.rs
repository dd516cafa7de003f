//! The golden file and its like, and copies of them with bytes changed behind valid checksums. The fuzzer makes those too.

use std::io::Read;
use std::sync::LazyLock;

use wayfile::{Action, Change};

use crate::chores::{commit, options};
use crate::container::{Container, PAYLOAD, Section, checksum};

const PAGE: usize = 4096;

pub fn golden() -> Vec<u8> {
    let mut file = Vec::new();
    let packed = &include_bytes!("golden-1.way.gz")[..];
    flate2::read::GzDecoder::new(packed).read_to_end(&mut file).unwrap();
    file
}

/// The golden file in format 2, with a stored measure and an update that replaces some of its packed pages.
pub fn upgraded() -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("upgraded.way");
    std::fs::write(&path, golden()).unwrap();
    options().upgrade(&path).unwrap();
    let slower = Change::edge(200).both(Action::Scale(2.0));
    commit(&path, |writer| writer.add_measure("time", "distance")).unwrap();
    commit(&path, |writer| writer.change_metric("distance", &slower).map(drop)).unwrap();
    std::fs::read(path).unwrap()
}

/// The golden file's network with turn costs, as it is written now.
pub fn with_turns() -> Vec<u8> {
    static FILE: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("turns.way");
        crate::district::write(&path, true).unwrap();
        std::fs::read(path).unwrap()
    });
    FILE.clone()
}

/// Some of a file's bytes that belong together.
pub struct Part {
    /// `header`, `free-list`, `table PAGE`, a section's name, `packed ` and the name for its packed
    /// pages, or `entry ` and the name for its place in the catalog.
    pub name: String,
    pages: Vec<usize>,
    /// Among the payloads of those pages.
    start: usize,
    pub length: usize,
}

impl Part {
    /// All of a file's parts that are not empty.
    pub fn all(file: &Container) -> Vec<Self> {
        let part = |name: &str, pages: &[usize], start, length| Self {
            name: name.into(),
            pages: pages.into(),
            start,
            length,
        };
        let mut parts = vec![
            part("header", &[1], 0, 52),
            part("free-list", &file.free_list, 0, file.free_list_length),
        ];
        // The first links of a table are those in use.
        parts
            .extend(file.tables.iter().map(|&page| part(&format!("table {page}"), &[page], 0, 64)));
        for Section { name, content, pages, packed_pages, entry, .. } in &file.sections {
            parts.push(part(&format!("entry {name}"), &file.catalog, entry.start, entry.len()));
            let pages = Vec::from_iter(pages.iter().flatten().copied());
            parts.push(part(name, &pages, 0, content.len().min(pages.len() * PAYLOAD)));
            parts.push(part(
                &format!("packed {name}"),
                packed_pages,
                0,
                packed_pages.len() * PAYLOAD,
            ));
        }
        parts.retain(|part| part.length > 0);
        parts
    }

    /// Where one of its bytes lies in the file.
    pub fn position(&self, offset: usize) -> usize {
        let offset = self.start + offset;
        self.pages[offset / PAYLOAD] * PAGE + offset % PAYLOAD
    }

    /// Writes at `offset`, and unless `stride` is 0, again at that distance up to the part's end.
    pub fn write(&self, file: &mut [u8], offset: usize, stride: usize, bytes: &[u8]) {
        let mut pages = Vec::new();
        let stride = if stride == 0 { self.length } else { stride };
        for start in (offset..=self.length - bytes.len()).step_by(stride) {
            for (&byte, at) in bytes.iter().zip((start..).map(|offset| self.position(offset))) {
                file[at] = byte;
                pages.extend(Some(at / PAGE).filter(|page| pages.last() != Some(page)));
            }
        }
        for page in pages {
            let (bytes, end) = (&mut file[page * PAGE..], if page < 2 { 508 } else { PAGE - 4 });
            let sum = checksum(page, &bytes[..end]);
            bytes[end..end + 4].copy_from_slice(&sum.to_le_bytes());
        }
    }
}
