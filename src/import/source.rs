//! Opens an input file, and undoes its compression.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::build::Reporter;
use crate::error::{Diagnostic, Error, Result};

const BUFFER_BYTES: usize = 64 << 10;

/// A file may unpack to [`FREE_BYTES`] plus this many times its size. Maps stay under 30.
const MAX_RATIO: u64 = 250;
const FREE_BYTES: u64 = 64 << 20;

/// Containers that are not opened, with what to do about them.
const OTHERS: [(&[u8], &str); 6] = [
    (b"WAYFILE\0", "a Wayfile database, which is no input; are the arguments in the right order?"),
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or use gzip or bzip2"),
    (b"\xfd7zXZ\0", "compressed with xz; unpack it, or use gzip or bzip2"),
    (b"7z\xbc\xaf", "a 7z archive; unpack it"),
];

/// An input's bytes.
pub(crate) type Source = Box<dyn BufRead + Send>;

/// Opens a plain, gzip or bzip2 file, and reports how much of it has been read.
pub(crate) fn open(path: &Path, reporter: Reporter) -> Result<Source> {
    let open = || -> io::Result<Result<Source>> {
        let file = File::open(path)?;
        let (total, packed) = (file.metadata()?.len(), Arc::new(AtomicU64::new(0)));
        let mut raw = BufReader::with_capacity(
            BUFFER_BYTES,
            Counted { file, done: packed.clone(), total, reporter },
        );
        let decoder: Box<dyn Read + Send> = match raw.fill_buf()? {
            [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(raw)),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
                Box::new(bzip2::bufread::MultiBzDecoder::new(raw))
            }
            head => {
                return Ok(match OTHERS.iter().find(|other| head.starts_with(other.0)) {
                    Some((_, what)) => Err(Error::unsupported(format!("the file is {what}"))),
                    None => Ok(Box::new(raw)),
                });
            }
        };
        Ok(Ok(Box::new(BufReader::with_capacity(
            BUFFER_BYTES,
            Unpacked { decoder, packed, done: 0 },
        ))))
    };
    open().map_err(|error| unreadable(&error)).flatten().map_err(|error| error.in_file(path))
}

/// The first bytes of an input, by which its format is recognised.
pub(super) fn head(source: &mut Source) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    source.take(BUFFER_BYTES as u64).read_to_end(&mut head).map_err(|error| unreadable(&error))?;
    Ok(head)
}

/// Refuses a pipe, whose first bytes would be gone once its format was recognised.
pub(super) fn check_rereadable(path: &Path) -> Result<()> {
    match std::fs::metadata(path) {
        Ok(metadata) if metadata.is_file() || metadata.is_dir() => Ok(()),
        Ok(_) => Err(Error::unsupported(
            "a build reads its input more than once, so it needs a file and not a pipe",
        )),
        Err(error) => Err(unreadable(&error)),
    }
    .map_err(|error| error.in_file(path))
}

/// The error for an input that cannot be opened, read or decompressed.
pub(crate) fn unreadable(error: &io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => Error::not_found("there is no such file"),
        io::ErrorKind::UnexpectedEof => {
            Error::input("the file is cut short; fetch or copy it again")
        }
        io::ErrorKind::FileTooLarge => Error::limit(error.to_string()),
        _ => Error::input(format!("cannot read the file: {error}")),
    }
}

struct Counted {
    file: File,
    done: Arc<AtomicU64>,
    total: u64,
    reporter: Reporter,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        let before = self.done.fetch_add(length as u64, Ordering::Relaxed);
        self.reporter.report("reading", before + length as u64, self.total);
        Ok(length)
    }
}

struct Unpacked {
    decoder: Box<dyn Read + Send>,
    packed: Arc<AtomicU64>,
    done: u64,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.decoder.read(buffer)?;
        self.done += length as u64;
        if self.done > FREE_BYTES + MAX_RATIO * self.packed.load(Ordering::Relaxed) {
            let cause = format!(
                "the file unpacks to more than {MAX_RATIO} times its size; if that is right, unpack it first"
            );
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, cause));
        }
        Ok(length)
    }
}

/// Refuses an `option` that means nothing for `what` the file holds.
pub(super) fn inapplicable(option: &'static str, what: &str, file: &Path) -> Error {
    let cause = Diagnostic::of_option(option, format!("does not apply to {what}"));
    Error::unsupported(cause).advise("leave it out", []).in_file(file)
}
