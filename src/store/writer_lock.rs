//! The lock that lets one writer at a time at a file, across processes.

use std::fs::{File, TryLockError};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{Duration, Instant};

use super::device::{Device, check_is_file, is_named};
use crate::error::{Error, ErrorKind, Result};

const RETRY: Duration = Duration::from_millis(5);

/// A file that no other writer has. A forked child shares the lock, but can neither use it, end it
/// nor make it last.
#[derive(Debug)]
pub(crate) struct LockedFile {
    pub(super) file: File,
    process: u32,
}

impl LockedFile {
    /// `file` is locked, if its file system has locks.
    pub fn new(file: File) -> Self {
        Self { file, process: std::process::id() }
    }

    pub fn check_process(&self) -> io::Result<()> {
        match self.process == std::process::id() {
            true => Ok(()),
            false => {
                Err(io::Error::other("it belongs to the process that this one was forked from"))
            }
        }
    }
}

impl Drop for LockedFile {
    fn drop(&mut self) {
        if self.check_process().is_ok() {
            let _ = self.file.unlock();
        }
    }
}

impl Device for LockedFile {
    fn read_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        // The parent may have committed since, and reused the page.
        self.check_process().and_then(|()| self.file.read_at(bytes, offset))
    }

    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        self.check_process().and_then(|()| self.file.write_at(bytes, offset))
    }

    fn sync(&self) -> io::Result<()> {
        self.file.sync()
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.file.metadata()?.size())
    }

    fn file(&self) -> Option<&File> {
        Some(&self.file)
    }
}

/// Opens a file for writing, once no other writer has it.
pub(crate) fn lock_for_writing(path: &Path, wait: Duration) -> Result<LockedFile> {
    check_is_file(path)?;
    lock(path, wait, File::options().read(true).write(true), File::try_lock)
}

/// Keeps writers from a file that is about to be replaced. `None` if there can be none.
///
/// A shared lock does for that, and on NFS it is the only kind that a file opened for reading can take.
pub(super) fn lock_out_writers(path: &Path, wait: Duration) -> Result<Option<LockedFile>> {
    match lock(path, wait, File::options().read(true), File::try_lock_shared) {
        Err(error) if error.kind() == ErrorKind::Locked => Err(error),
        locked => Ok(locked.ok()),
    }
}

fn lock(
    path: &Path,
    wait: Duration,
    options: &std::fs::OpenOptions,
    try_lock: fn(&File) -> Result<(), TryLockError>,
) -> Result<LockedFile> {
    let (start, failed) =
        (Instant::now(), |error| Error::io("open the database for writing", error));
    loop {
        let file = options.open(path).map_err(failed)?;
        match try_lock(&file) {
            Ok(()) => {
                let locked = LockedFile::new(file);
                if is_named(&locked.file, path).map_err(failed)? {
                    return Ok(locked);
                }
            }
            Err(TryLockError::Error(error)) => {
                return Err(Error::io("lock the database on this file system", error));
            }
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
