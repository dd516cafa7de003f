//! Errors, and the exit status that each gives.

use std::io::{self, Write};
use std::process::ExitCode;

use wayfile::{Diagnostic, ErrorKind, Severity};

use crate::terminal::Escaping;

pub const NO_ROUTE: u8 = 1;
pub const BAD_INPUT: u8 = 2;
pub const BAD_DATABASE: u8 = 3;
pub const BAD_SERVICE: u8 = 4;
pub const CANCELLED: u8 = 5;
pub const MAY_HAVE_COMMITTED: u8 = 6;

pub type Outcome = Result<ExitCode, Failure>;

#[derive(Debug)]
pub enum Failure {
    Library(wayfile::Error),
    Usage(String),
    Output(io::Error),
    /// What has been done all the same, and what failed after that.
    Unfinished(String, Box<Failure>),
}

impl Failure {
    /// Blames a line of a table, unless the error is the database's.
    pub fn at_line(error: wayfile::Error, file: &std::path::Path, line: u64) -> Self {
        if error.kind().is_fatal() {
            error.into()
        } else {
            Self::Usage(format!("{}, line {line}: {error}", file.display()))
        }
    }

    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            // Whoever reads our output has seen enough, as `head` does.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                return ExitCode::SUCCESS;
            }
            Self::Output(error) => (format!("cannot write the output: {error}"), BAD_INPUT),
            Self::Usage(message) => (message, BAD_INPUT),
            Self::Unfinished(done, failure) => {
                failure.report();
                (done, MAY_HAVE_COMMITTED)
            }
            Self::Library(error) if error.may_have_committed() => {
                (error.to_string(), MAY_HAVE_COMMITTED)
            }
            Self::Library(error) => (error.to_string(), status_of(error.kind())),
        };
        tell(&format!("error: {message}"));
        status.into()
    }
}

fn status_of(kind: ErrorKind) -> u8 {
    match kind {
        ErrorKind::Service => BAD_SERVICE,
        ErrorKind::Cancelled => CANCELLED,
        _ if kind.is_fatal() => BAD_DATABASE,
        _ => BAD_INPUT,
    }
}

/// The status of a command whose change is made, and which has then tried to `report` it. A script
/// that saw a failure would make the change again.
pub fn committed(report: io::Result<()>) -> ExitCode {
    if let Some(error) = report.err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe) {
        tell(&format!("warning: the change is made, but its report cannot be written: {error}"));
    }
    ExitCode::SUCCESS
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
pub fn tell(line: &str) {
    let _ = Escaping::new(io::stderr()).write_all(format!("{line}\n").as_bytes());
}

/// Tells the library's notes.
pub fn tell_all(notes: &[Diagnostic]) {
    for note in notes {
        let kind = if note.severity() == Severity::Warning { "warning" } else { "note" };
        tell(&format!("{kind}: {note}"));
    }
}

impl From<wayfile::Error> for Failure {
    fn from(error: wayfile::Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}
