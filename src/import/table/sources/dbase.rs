//! The attributes of a shapefile.
//!
//! The `dbase` crate is not used because it reads numbers as floats, which spoils long ids, and
//! passes over deleted records, after which every shape would get another's attributes.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8};

use super::input::text_beside;
use crate::error::{Diagnostic, Error, Result, Term};
use crate::import::source::unreadable;
use crate::import::table::rows::Record;
use crate::import::text::{encoding_named, likely_encoding};

/// The most text outside ASCII from which an encoding is guessed.
const EVIDENCE_BYTES: usize = 64 << 10;

struct Field {
    name: Vec<u8>,
    kind: u8,
    length: usize,
}

pub(super) struct Attributes {
    path: PathBuf,
    file: BufReader<File>,
    fields: Vec<Field>,
    pub count: u32,
    /// The latest record, whose first byte marks a deleted one.
    bytes: Vec<u8>,
    pub encoding: &'static Encoding,
}

impl Attributes {
    pub fn open(path: &Path, encoding: &'static Encoding) -> Result<Self> {
        let open = || {
            let (mut file, mut head) = (BufReader::new(File::open(path)?), [0; 32]);
            file.read_exact(&mut head)?;
            let [head_bytes, row_bytes] =
                [8, 10].map(|at| usize::from(u16::from_le_bytes([head[at], head[at + 1]])));
            let mut rest = vec![0; head_bytes.saturating_sub(head.len())];
            file.read_exact(&mut rest)?;
            let field = |bytes: &[u8]| Field {
                name: bytes[..11].iter().copied().take_while(|&byte| byte != 0).collect(),
                kind: bytes[11],
                length: bytes[16].into(),
            };
            let fields =
                rest.chunks_exact(32).take_while(|bytes| bytes[0] != b'\r').map(field).collect();
            let count = u32::from_le_bytes([head[4], head[5], head[6], head[7]]);
            Ok(Self {
                path: path.to_owned(),
                file,
                fields,
                count,
                bytes: vec![0; row_bytes],
                encoding,
            })
        };
        let table = open().map_err(|error| unreadable(&error).in_file(path))?;
        if table.fields.iter().map(|field| field.length).sum::<usize>() >= table.bytes.len() {
            return Err(Error::input("the fields do not fit a record, so this is no dBASE table")
                .in_file(path));
        }
        Ok(table)
    }

    /// The encoding that is `given`, or named in the `.cpg` file, or else guessed with a note.
    pub fn encoding_of(
        path: &Path,
        given: Option<&str>,
    ) -> Result<(&'static Encoding, Option<Diagnostic>)> {
        let named = text_beside(path, "cpg")?.and_then(|label| {
            let label = label.to_ascii_lowercase().replace("ansi ", "").replace("65001", "utf-8");
            let labels = [format!("cp{label}"), format!("iso{label}"), label];
            labels.iter().find_map(|label| encoding_named(label).ok())
        });
        if let Some(encoding) = given.map(encoding_named).transpose()?.or(named) {
            return Ok((encoding, None));
        }
        let (mut table, mut evidence) = (Self::open(path, UTF_8)?, Vec::new());
        while evidence.len() < EVIDENCE_BYTES && table.advance()? {
            let words = table.bytes.split(|&byte| byte == b' ').filter(|word| !word.is_ascii());
            words.for_each(|word| evidence.extend(word.iter().chain(b" ")));
        }
        let encoding = likely_encoding(&evidence, true);
        let note = (encoding != UTF_8).then(|| {
            let note =
                format!("{} names no encoding and was read as {}", path.display(), encoding.name());
            let advice = "if its text looks wrong, name the encoding with {}.";
            Diagnostic::from(note).advise(advice, [Term::Option("encoding")])
        });
        Ok((encoding, note))
    }

    pub fn header(&self) -> Vec<String> {
        self.fields
            .iter()
            .map(|field| self.encoding.decode_without_bom_handling(&field.name).0.into())
            .collect()
    }

    pub fn advance(&mut self) -> Result<bool> {
        let Some(left) = self.count.checked_sub(1) else { return Ok(false) };
        self.count = left;
        self.file
            .read_exact(&mut self.bytes)
            .map_err(|error| unreadable(&error).in_file(&self.path))?;
        Ok(true)
    }

    pub fn is_deleted(&self) -> bool {
        self.bytes[0] == b'*'
    }

    pub fn fill(&self, record: &mut Record) {
        let mut rest = &self.bytes[1..];
        for (column, field) in self.fields.iter().enumerate() {
            let bytes;
            (bytes, rest) = rest.split_at(field.length);
            let text = self.encoding.decode_without_bom_handling(bytes).0;
            match (field.kind, text.trim_matches([' ', '\0'])) {
                (b'L', "T" | "t" | "Y" | "y") => record.cells.set(column, true),
                (b'L', "F" | "f" | "N" | "n") => record.cells.set(column, false),
                (b'N' | b'F', number) if number.starts_with('*') => {}
                // Whole numbers are padded with decimals in a field of reals.
                (b'N' | b'F', number) if number.contains('.') && !number.contains(['e', 'E']) => {
                    record.cells.set(column, number.trim_end_matches('0').trim_end_matches('.'));
                }
                (b'C' | b'N' | b'F' | b'D', text) => record.cells.set(column, text),
                (b'L', _) => {}
                _ => record.cells.set(column, "(binary)"),
            }
        }
    }
}
