//! The folder that holds a service's state: private, and in use by one client at a time.

use std::fmt;
use std::fs::{DirBuilder, File, Permissions, TryLockError};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use crate::error::{Error, ErrorKind, Result};
use crate::store::LockedFile;

/// Made before anything else, so that a folder of other things is never written to.
const MARK: &str = "wayfile-service-state";

/// Cached replies tell where people were.
const PRIVATE: u32 = 0o700;

pub(super) fn milliseconds(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as u64)
}

pub(super) fn pair(numbers: [u64; 2]) -> Vec<u8> {
    numbers.map(u64::to_le_bytes).concat()
}

pub(super) fn split_pair(bytes: &[u8]) -> Option<([u64; 2], &[u8])> {
    let (first, rest) = bytes.split_first_chunk()?;
    let (second, rest) = rest.split_first_chunk()?;
    Some(([*first, *second].map(u64::from_le_bytes), rest))
}

fn failure(path: &Path, cause: impl fmt::Display) -> Error {
    Error::new(ErrorKind::Service, format!("cannot use the service's state: {cause}")).in_file(path)
}

pub(super) struct Folder {
    pub path: PathBuf,
    mark: LockedFile,
}

impl Folder {
    pub fn open(path: &Path) -> Result<Self> {
        let (blame, mark) = (|error| failure(path, error), path.join(MARK));
        DirBuilder::new().recursive(true).mode(PRIVATE).create(path).map_err(blame)?;
        if !mark.exists() && path.read_dir().map_err(blame)?.next().is_some() {
            return Err(failure(path, "the folder holds other files; name a new or empty one"));
        }
        if path.metadata().map_err(blame)?.permissions().mode() & 0o777 & !PRIVATE != 0 {
            std::fs::set_permissions(path, Permissions::from_mode(PRIVATE))
                .map_err(|error| failure(path, format!("it cannot be made private: {error}")))?;
        }
        let mark = File::options().append(true).create(true).open(mark).map_err(blame)?;
        match mark.try_lock() {
            Ok(()) => Ok(Self { path: path.to_owned(), mark: LockedFile::new(mark) }),
            Err(TryLockError::Error(error)) => Err(blame(error)),
            Err(TryLockError::WouldBlock) => {
                Err(failure(path, "another run is using the folder; wait for it to end"))
            }
        }
    }

    pub fn failure(&self, cause: impl fmt::Display) -> Error {
        failure(&self.path, cause)
    }

    pub fn damage(&self) -> Error {
        self.failure("it is damaged; to start afresh, delete the folder")
    }

    /// Fails in a forked child, whose requests the parent would not count.
    pub fn check_process(&self) -> Result<()> {
        self.mark.check_process().map_err(|error| self.failure(error))
    }

    /// Whether it has ever held counts. Losing them would grant the quota anew.
    pub fn has_had_counts(&self) -> bool {
        self.path.join(MARK).metadata().is_ok_and(|mark| mark.len() > 0)
    }

    pub fn note_counts(&self) -> Result<()> {
        std::fs::write(self.path.join(MARK), "2\n").map_err(|error| self.failure(error))
    }

    /// Release 1 kept the counts and the replies in one sled database, at the top of the folder.
    pub fn release_1_database(&self) -> Result<Option<sled::Db>> {
        if !self.path.join("db").exists() {
            return Ok(None);
        }
        let database = sled::Config::new().path(&self.path).cache_capacity(8 << 20).open();
        let database = database.map_err(|error| self.failure(error))?;
        // Sled takes a log that it cannot read for an empty one.
        match self.has_had_counts() && !database.contains_key(MARK).unwrap_or(false) {
            true => Err(self.damage()),
            false => Ok(Some(database)),
        }
    }

    pub fn remove_release_1_database(&self) -> Result<()> {
        let remove = |entry: std::io::Result<std::fs::DirEntry>| {
            let entry = entry?;
            match entry.file_name().to_string_lossy().split('.').next() {
                Some("db" | "conf" | "snap") => std::fs::remove_file(entry.path()),
                Some("blobs") => std::fs::remove_dir_all(entry.path()),
                _ => Ok(()),
            }
        };
        self.path
            .read_dir()
            .and_then(|mut all| all.try_for_each(remove))
            .map_err(|error| self.failure(error))
    }
}
