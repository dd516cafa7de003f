//! The one error type.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong, for programs that react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An input file, a row of one, or an argument is unreadable or wrong.
    Input,
    /// A node, edge, metric or file that was named does not exist.
    NotFound,
    /// The chosen method or this database cannot honour an option.
    Unsupported,
    /// The work would pass a memory budget or another stated limit.
    Limit,
    /// The file is damaged, or is no Wayfile database.
    Damaged,
    /// A later Wayfile wrote the file, in a format that this one does not know. It may well be sound.
    NewerFormat,
    /// Another writer holds the database.
    Locked,
    /// The system failed to read or write the database or a temporary file.
    Io,
    /// An outside routing service failed, its quota is spent, or its state cannot be kept.
    Service,
}

/// A failure: its kind, its cause in words, and the file and line or page where there is one.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("village.way");
/// # let database = wayfile::sample::village(&path)?;
/// let error = database.query().cost("mill", "castle").unwrap_err();
/// assert_eq!(error.kind(), wayfile::ErrorKind::NotFound);
/// assert!(error.message().contains("castle"));
/// # Ok::<(), wayfile::Error>(())
/// ```
pub struct Error(Box<Detail>);

#[derive(Debug)]
struct Detail {
    kind: ErrorKind,
    message: String,
    file: Option<PathBuf>,
    line: Option<u64>,
    page: Option<u64>,
    source: Option<io::Error>,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Detail { kind, message, file: None, line: None, page: None, source: None }))
    }

    #[cold]
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    #[cold]
    pub(crate) fn not_found(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NotFound, message)
    }

    #[cold]
    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    #[cold]
    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// The database's bytes contradict the format.
    #[cold]
    pub(crate) fn damaged(cause: impl fmt::Display) -> Self {
        let message = format!("{cause}; the database is damaged: restore a copy or build it again");
        Self::new(ErrorKind::Damaged, message)
    }

    /// `action` completes "cannot …".
    #[cold]
    pub(crate) fn io(action: &str, source: io::Error) -> Self {
        let advice = match source.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                "; the disk is full: free some space or use another disk"
            }
            _ => "",
        };
        let mut error = Self::new(ErrorKind::Io, format!("cannot {action}: {source}{advice}"));
        error.0.source = Some(source);
        error
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Blames a line of an input file, unless the error has its place already.
    pub(crate) fn at(mut self, file: &Path, line: u64) -> Self {
        if self.0.file.is_none() {
            self.0.file = Some(file.to_owned());
            self.0.line = Some(line);
        }
        self
    }

    pub(crate) fn on_page(mut self, page: u32) -> Self {
        self.0.page.get_or_insert(page.into());
        self
    }

    /// Whether the database is at fault, so that no other question would fare better.
    pub(crate) fn is_the_databases(&self) -> bool {
        use ErrorKind::*;
        matches!(self.0.kind, Damaged | NewerFormat | Io | Locked)
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without the file, line or page.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line of the input file at fault, from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The page of the database at fault, from 0.
    pub fn page(&self) -> Option<u64> {
        self.0.page
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.0.file {
            let more = self.0.line.is_some() || self.0.page.is_some();
            write!(f, "{}{}", file.display(), if more { ", " } else { ": " })?;
        }
        match (self.0.line, self.0.page) {
            (Some(line), _) => write!(f, "line {line}: ")?,
            (_, Some(page)) => write!(f, "page {page}: ")?,
            _ => {}
        }
        f.write_str(&self.0.message)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_ref().map(|source| source as _)
    }
}
