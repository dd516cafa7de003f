//! Errors on their way to becoming exceptions.

use std::path::{Path, PathBuf};

use pyo3::prelude::*;
use wayfile::ErrorKind;

use crate::wording::worded;

pub type Result<T = ()> = std::result::Result<T, Failure>;

/// An error that can be made without the interpreter's lock.
pub enum Failure {
    Python(PyErr),
    Wayfile(Box<Cause>),
}

pub struct Cause {
    kind: ErrorKind,
    message: String,
    file: Option<PathBuf>,
    line: Option<u64>,
    page: Option<u64>,
    may_have_committed: bool,
}

impl Failure {
    pub fn new(kind: ErrorKind, message: String) -> Self {
        let (file, line, page, may_have_committed) = Default::default();
        Self::Wayfile(Box::new(Cause { kind, message, file, line, page, may_have_committed }))
    }

    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message.into())
    }

    /// Blames a line of a table, unless the error names a file already.
    pub fn at_line(error: wayfile::Error, file: &Path, line: u64) -> Self {
        let mut failure = Self::from(error);
        if let Self::Wayfile(cause) = &mut failure
            && cause.file.is_none()
        {
            (cause.file, cause.line) = (Some(file.to_owned()), Some(line));
        }
        failure
    }

    pub fn into_message(self) -> String {
        match self {
            Self::Python(error) => error.to_string(),
            Self::Wayfile(cause) => cause.message,
        }
    }

    /// Blames an entry of an array, unless the fault is the database's.
    pub fn in_row(mut self, row: usize) -> Self {
        if let Self::Wayfile(cause) = &mut self
            && !cause.kind.is_fatal()
        {
            cause.message = format!("row {row}: {}", cause.message);
        }
        self
    }
}

impl From<&wayfile::Error> for Failure {
    fn from(error: &wayfile::Error) -> Self {
        Self::Wayfile(Box::new(Cause {
            kind: error.kind(),
            message: worded(error.diagnostic()),
            file: error.file().map(Path::to_owned),
            line: error.line(),
            page: error.page(),
            may_have_committed: error.may_have_committed(),
        }))
    }
}

impl From<wayfile::Error> for Failure {
    fn from(error: wayfile::Error) -> Self {
        Self::from(&error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        let Cause { kind, message, file, line, page, may_have_committed } = match failure {
            Failure::Python(error) => return error,
            Failure::Wayfile(cause) => *cause,
        };
        let class = match kind {
            ErrorKind::Input => "InputError",
            ErrorKind::NotFound => "NotFoundError",
            ErrorKind::Unsupported => "UnsupportedError",
            ErrorKind::Limit => "LimitError",
            ErrorKind::Damaged => "DamagedError",
            ErrorKind::NewerFormat => "NewerFormatError",
            ErrorKind::Locked => "LockedError",
            ErrorKind::Io if may_have_committed => "UncertainCommitError",
            ErrorKind::Io => "StorageError",
            ErrorKind::Cancelled => "CancelledError",
            _ => "Error",
        };
        let arguments = (message, file.map(PathBuf::into_os_string), line, page);
        Python::attach(|py| {
            let class = py.import("wayfile._errors").and_then(|errors| errors.getattr(class));
            class
                .and_then(|class| class.call1(arguments))
                .map_or_else(|error| error, Self::from_value)
        })
    }
}

/// Lets a pending Ctrl-C raise its exception. Call it between pieces of long work.
pub fn check_signals() -> Result {
    Ok(Python::attach(|py| py.check_signals())?)
}
