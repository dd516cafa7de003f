//! A file that gets its name only when it is complete.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tempfile::TempPath;

use super::device::{Device, is_unsupported, sync_folder};
use super::temporary::{self, folder_of};
use super::writer_lock::{LockedFile, lock_out_writers};
use crate::error::{Error, Result, Term};

/// Until it is published, any earlier file of its name stays as it is.
#[doc(hidden)]
#[derive(Debug)]
pub struct NewFile {
    /// It is removed before the file is unlocked.
    name: Option<TempPath>,
    pub(crate) file: Arc<LockedFile>,
    destination: PathBuf,
    overwrite: bool,
}

fn already_there() -> Error {
    Error::input("the file exists")
        .advise("choose another name, or replace it with {}", [Term::Option("force")])
}

/// Gives a file the owner, the group and the permissions of the one that it replaces.
fn inherit(file: &File, old: &Metadata) -> io::Result<()> {
    // Only a privileged user may give a file away. Others become its owner, as with any editor.
    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
    match file.set_permissions(old.permissions()) {
        // On FAT and SMB the mount decides them.
        Err(error) if is_unsupported(&error) => Ok(()),
        set => set,
    }
}

impl NewFile {
    /// A new database.
    pub(crate) fn create(destination: &Path, overwrite: bool) -> Result<Self> {
        match std::fs::metadata(destination) {
            Ok(found) if !found.is_file() => {
                Err(Error::input("this is not a regular file; name a file to write"))
            }
            Ok(_) if !overwrite => Err(already_there()),
            _ => match Self::replacing(destination) {
                Ok(file) => Ok(Self { overwrite, ..file }),
                Err(error) => Err(Error::io("create the database", error)),
            },
        }
    }

    /// Any kind of file, for [`Self::replace`].
    pub fn replacing(destination: &Path) -> io::Result<Self> {
        // A link keeps pointing to the file, which is replaced where it really lies.
        let destination = destination.canonicalize().unwrap_or_else(|_| destination.to_owned());
        let (file, name) = temporary::create(&destination)?;
        std::fs::metadata(&destination).map_or(Ok(()), |old| inherit(&file.file, &old))?;
        Ok(Self { name, file: Arc::new(file), destination, overwrite: true })
    }

    pub fn file(&self) -> &File {
        &self.file.file
    }

    /// Puts the file in its place, durably.
    pub fn replace(mut self) -> io::Result<()> {
        self.file.sync()?;
        self.rename()?;
        sync_folder(folder_of(&self.destination))
    }

    /// Gives a database its name, durably. Its content must have been synced.
    ///
    /// A writer of the file that is replaced would commit into nothing, so its lock is awaited for
    /// as long as `wait` says. `None` means that the caller holds it.
    pub(crate) fn publish(mut self, wait: Option<Duration>) -> Result<()> {
        let wait = wait.filter(|_| self.overwrite);
        let _lock = wait.map(|wait| lock_out_writers(&self.destination, wait)).transpose()?;
        self.rename().map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => already_there(),
            _ => Error::io("give the database its name", error),
        })?;
        sync_folder(folder_of(&self.destination)).map_err(|error| {
            Error::io("make sure that the new database outlasts a power cut", error).after_commit()
        })
    }

    fn rename(&mut self) -> io::Result<()> {
        self.file.check_process()?;
        let name = self.name.take();
        let name = name.map_or_else(|| temporary::name(self.file(), &self.destination), Ok)?;
        Ok(match self.overwrite {
            true => name.persist(&self.destination),
            false => name.persist_noclobber(&self.destination),
        }?)
    }
}
