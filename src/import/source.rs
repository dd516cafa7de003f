//! Opens an input file, and undoes its compression.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use crate::build::Reporter;
use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 64 << 10;

/// An input's bytes.
pub(crate) type Source = Box<dyn BufRead + Send>;

/// Opens a plain, gzip or bzip2 file, and reports how much of it has been read.
pub(crate) fn open(path: &Path, reporter: Reporter) -> Result<Source> {
    let open = || -> io::Result<Source> {
        let file = File::open(path)?;
        let total = file.metadata()?.len();
        let mut raw =
            BufReader::with_capacity(BUFFER_BYTES, Counted { file, done: 0, total, reporter });
        let unpacked: Box<dyn Read + Send> = match raw.fill_buf()? {
            [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(raw)),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
                Box::new(bzip2::bufread::MultiBzDecoder::new(raw))
            }
            _ => return Ok(Box::new(raw)),
        };
        Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, unpacked)))
    };
    open().map_err(|error| unreadable(&error).in_file(path))
}

/// The error for an input that cannot be opened, read or decompressed.
pub(crate) fn unreadable(error: &io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => Error::not_found("there is no such file"),
        io::ErrorKind::UnexpectedEof => {
            Error::input("the file is cut short; fetch or copy it again")
        }
        _ => Error::input(format!("cannot read the file: {error}")),
    }
}

struct Counted {
    file: File,
    done: u64,
    total: u64,
    reporter: Reporter,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        self.done += length as u64;
        self.reporter.report("reading", self.done, self.total);
        Ok(length)
    }
}
