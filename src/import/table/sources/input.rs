//! A file that can be read again, and the files beside it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::{NamedTempFile, TempPath};

use crate::build::Reporter;
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::import::coordinates::Stated;
use crate::import::source::{Source, unreadable};
use crate::import::table::options::TableOptions;

#[derive(Clone)]
pub(super) struct Input {
    /// The file as the user named it.
    pub path: PathBuf,
    /// The content of a pipe, or of a binary file that is compressed.
    copy: Option<Arc<TempPath>>,
    pub encoding: Option<String>,
    pub reporter: Reporter,
}

impl Input {
    /// A format that `is_text` is read from start to end, so it can stay compressed.
    pub fn new(
        path: &Path,
        mut source: Source,
        is_text: bool,
        options: &TableOptions,
        reporter: &Reporter,
    ) -> Result<Self> {
        let is_packed = || {
            let mut magic = [0; 2];
            File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
                && matches!(&magic, b"\x1f\x8b" | b"BZ")
        };
        let mut copy = None;
        if !path.is_file() || (!is_text && is_packed()) {
            let mut file =
                NamedTempFile::new().map_err(|it| Error::io("make a temporary file", it))?;
            io::copy(&mut source, &mut file).map_err(|error| unreadable(&error))?;
            copy = Some(Arc::new(file.into_temp_path()));
        }
        let (encoding, reporter) = (options.encoding.clone(), reporter.clone());
        Ok(Self { path: path.to_owned(), copy, encoding, reporter })
    }

    /// Where its bytes are.
    pub fn location(&self) -> &Path {
        self.copy.as_deref().map_or(&self.path, |copy| copy)
    }
}

/// The file of the same name with another extension, in either letter case.
pub(super) fn beside(path: &Path, extension: &str) -> Option<PathBuf> {
    let names = [extension.to_owned(), extension.to_uppercase()];
    names.into_iter().map(|it| path.with_extension(it)).find(|file| file.is_file())
}

/// The start of a short text beside a file.
pub(super) fn text_beside(path: &Path, extension: &str) -> Result<Option<String>> {
    let Some(path) = beside(path, extension) else { return Ok(None) };
    let mut bytes = Vec::new();
    File::open(&path)
        .and_then(|file| file.take(64 << 10).read_to_end(&mut bytes))
        .map_err(|error| unreadable(&error).in_file(&path))?;
    let text = String::from_utf8_lossy(&bytes);
    Ok(Some(text.trim_start_matches('\u{feff}').trim().to_owned()).filter(|text| !text.is_empty()))
}

pub(super) fn crs_beside(path: &Path) -> Result<Stated> {
    Ok(text_beside(path, "prj")?.map_or(Stated::Nothing, |text| Stated::Crs(Crs::named(&text))))
}
