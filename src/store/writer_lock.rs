//! The lock that lets one writer at a time at a file, across processes.

use std::fs::{File, TryLockError};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, Instant};

use super::device::check_is_file;
use crate::error::{Error, ErrorKind, Result};

const RETRY: Duration = Duration::from_millis(5);

/// Whether `path` still names `file`. Compaction and rebuilding put another file in its place.
pub(super) fn is_named(file: &File, path: &Path) -> io::Result<bool> {
    let (open, named) = (file.metadata()?, std::fs::metadata(path)?);
    Ok((open.dev(), open.ino()) == (named.dev(), named.ino()))
}

/// Opens a file for writing, once no other writer has it. The lock ends when the file is closed.
pub(crate) fn lock_for_writing(path: &Path, wait: Duration) -> Result<File> {
    check_is_file(path)?;
    lock(path, wait, File::options().read(true).write(true))
}

pub(super) fn lock(path: &Path, wait: Duration, options: &std::fs::OpenOptions) -> Result<File> {
    let (start, failed) =
        (Instant::now(), |error| Error::io("open the database for writing", error));
    loop {
        let file = options.open(path).map_err(failed)?;
        match file.try_lock() {
            Ok(()) if is_named(&file, path).map_err(failed)? => return Ok(file),
            Ok(()) => {}
            Err(TryLockError::Error(error)) => return Err(failed(error)),
            Err(TryLockError::WouldBlock) if start.elapsed() < wait => std::thread::sleep(RETRY),
            Err(TryLockError::WouldBlock) => {
                return Err(Error::new(
                    ErrorKind::Locked,
                    "another writer has the database locked; try again when it is done",
                ));
            }
        }
    }
}
