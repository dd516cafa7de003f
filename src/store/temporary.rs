//! A file beside another whose place it is to take.
//!
//! Where the system can, it has no name until it is complete, so that not even a kill leaves it behind.
//! While it has one it is locked, and the next writer of its destination removes it if it is not.

use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;
use xxhash_rust::xxh3::xxh3_64;

use super::device::is_named;
use super::writer_lock::LockedFile;

/// More writers than this seldom replace one file at once.
const NAMES_SWEPT: usize = 8;

/// The folder that holds `path`.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The names that a file may have on its way to `destination`.
fn names(destination: &Path) -> impl Iterator<Item = PathBuf> {
    let hash = xxh3_64(destination.file_name().unwrap_or_default().as_encoded_bytes());
    (0..u16::MAX)
        .map(move |number| folder_of(destination).join(format!(".wayfile-{hash:016x}-{number}")))
}

/// Removes what killed writers of `destination` have left.
pub(crate) fn remove_abandoned(destination: &Path) {
    let destination = destination.canonicalize().unwrap_or_else(|_| destination.to_owned());
    let is_file = |path: &PathBuf| path.symlink_metadata().is_ok_and(|found| found.is_file());
    for path in names(&destination).take(NAMES_SWEPT).filter(is_file) {
        let opened = File::options().write(true).open(&path).or_else(|_| File::open(&path));
        let locked = opened.ok().filter(|file| file.try_lock().is_ok()).map(LockedFile::new);
        if locked.as_ref().is_some_and(|it| is_named(&it.file, &path).unwrap_or(false)) {
            let _ = std::fs::remove_file(&path);
        }
    }
}

/// A new locked file in the folder of `destination`, with its name if it has to have one.
pub(super) fn create(destination: &Path) -> io::Result<(LockedFile, Option<TempPath>)> {
    remove_abandoned(destination);
    if let Some(file) = nameless(folder_of(destination)) {
        let _ = file.try_lock();
        return Ok((LockedFile::new(file), None));
    }
    let (file, name) = first_free(destination, |path| {
        let file = File::options().read(true).write(true).create_new(true).open(path)?;
        // Until it is locked, another writer may take it for abandoned.
        let is_taken = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
        match is_taken || !is_named(&file, path).unwrap_or(false) {
            true => Err(io::ErrorKind::AlreadyExists.into()),
            false => Ok(file),
        }
    })?;
    Ok((LockedFile::new(file), Some(name)))
}

/// Gives a name to a file that [`create`] made without one.
pub(super) fn name(file: &File, destination: &Path) -> io::Result<TempPath> {
    first_free(destination, |path| link(file, path)).map(|((), name)| name)
}

fn first_free<T>(
    destination: &Path,
    make: impl Fn(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    for path in names(destination) {
        match make(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            made => return Ok((made?, TempPath::try_from_path(path)?)),
        }
    }
    Err(io::Error::other("every temporary name is taken"))
}

#[cfg(target_os = "linux")]
fn nameless(folder: &Path) -> Option<File> {
    use std::os::unix::fs::OpenOptionsExt;
    let mut options = File::options();
    let file =
        options.read(true).write(true).custom_flags(nix::libc::O_TMPFILE).open(folder).ok()?;
    super::device::path_of(&file).exists().then_some(file)
}

#[cfg(target_os = "linux")]
fn link(file: &File, path: &Path) -> io::Result<()> {
    use nix::fcntl::{AT_FDCWD, AtFlags};
    let open = super::device::path_of(file);
    Ok(nix::unistd::linkat(AT_FDCWD, open.as_path(), AT_FDCWD, path, AtFlags::AT_SYMLINK_FOLLOW)?)
}

#[cfg(not(target_os = "linux"))]
fn nameless(_: &Path) -> Option<File> {
    None
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
