//! Errors, and the exit status that each gives.

use std::io::{self, Write};
use std::process::ExitCode;

use wayfile::ErrorKind;

pub const NO_ROUTE: u8 = 1;
pub const BAD_INPUT: u8 = 2;
pub const BAD_DATABASE: u8 = 3;
pub const BAD_SERVICE: u8 = 4;

pub type Outcome = Result<ExitCode, Failure>;

#[derive(Debug)]
pub enum Failure {
    Library(wayfile::Error),
    Usage(String),
    Output(io::Error),
}

impl Failure {
    /// Blames a line of a table, unless the error is the database's.
    pub fn at_line(error: wayfile::Error, file: &std::path::Path, line: u64) -> Self {
        if is_fatal(&error) {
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
            Self::Library(error) if error.kind() == ErrorKind::Service => {
                (error.to_string(), BAD_SERVICE)
            }
            Self::Library(error) => {
                (error.to_string(), if is_fatal(&error) { BAD_DATABASE } else { BAD_INPUT })
            }
        };
        tell(&format!("error: {message}"));
        status.into()
    }
}

/// Whether an error is the database's, so that no other question would fare better.
pub fn is_fatal(error: &wayfile::Error) -> bool {
    use ErrorKind::*;
    matches!(error.kind(), Damaged | NewerFormat | Locked | Io)
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
pub fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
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
