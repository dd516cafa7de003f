//! The golden file, and copies of it with bytes changed behind valid checksums. The fuzzer makes those too.

use std::io::Read;

use crate::container::{Container, PAYLOAD, checksum};

const PAGE: usize = 4096;

pub fn golden() -> Vec<u8> {
    let mut file = Vec::new();
    let packed = &include_bytes!("golden-1.way.gz")[..];
    flate2::read::GzDecoder::new(packed).read_to_end(&mut file).unwrap();
    file
}

/// Some of a file's bytes that belong together.
pub struct Part {
    /// `header`, `free-list`, `table PAGE`, a section's name, or `entry ` and the name for its place in the catalog.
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
            part("header", &[1], 0, 48),
            part("free-list", &file.free_list, 0, file.free_list_length),
        ];
        // The first links of a table are those in use.
        parts
            .extend(file.tables.iter().map(|&page| part(&format!("table {page}"), &[page], 0, 64)));
        let mut start = 8;
        for section in &file.sections {
            let length = 37 + section.name.len() + section.record.len();
            parts.push(part(&format!("entry {}", section.name), &file.catalog, start, length));
            parts.push(part(&section.name, &section.pages, 0, section.content.len()));
            start += length;
        }
        parts.retain(|part| part.length > 0);
        parts
    }

    /// Where one of its bytes lies in the file.
    pub fn position(&self, offset: usize) -> usize {
        let offset = self.start + offset;
        self.pages[offset / PAYLOAD] * PAGE + offset % PAYLOAD
    }

    pub fn write(&self, file: &mut [u8], offset: usize, bytes: &[u8]) {
        let positions: Vec<_> = (offset..).take(bytes.len()).map(|at| self.position(at)).collect();
        positions.iter().zip(bytes).for_each(|(&at, &byte)| file[at] = byte);
        for run in positions.chunk_by(|a, b| a / PAGE == b / PAGE) {
            let page = run[0] / PAGE;
            let (bytes, end) = (&mut file[page * PAGE..], if page < 2 { 508 } else { PAGE - 4 });
            let sum = checksum(page, &bytes[..end]);
            bytes[end..end + 4].copy_from_slice(&sum.to_le_bytes());
        }
    }
}
