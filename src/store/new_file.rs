//! A file that gets its name only when it is complete.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use tempfile::TempPath;

use super::writer_lock;
use crate::error::{Error, Result, Term};

pub(crate) struct NewFile {
    pub file: Arc<File>,
    destination: PathBuf,
    overwrite: bool,
    /// `None` while the file has no name at all, so that not even a kill leaves it behind.
    name: Option<TempPath>,
}

fn temporary() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".wayfile-").permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder
}

fn already_there() -> Error {
    Error::input("the file exists")
        .advise("choose another name, or replace it with {}", [Term::Option("force")])
}

impl NewFile {
    /// The folder that holds `path`.
    pub fn folder_of(path: &Path) -> &Path {
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    pub fn create(destination: &Path, overwrite: bool) -> Result<Self> {
        match std::fs::metadata(destination) {
            Ok(found) if !found.is_file() => {
                return Err(Error::input("this is not a regular file; name a file to write"));
            }
            Ok(_) if !overwrite => return Err(already_there()),
            _ => {}
        }
        // A link keeps pointing to the database, which is replaced where it really lies.
        let destination = destination.canonicalize().unwrap_or_else(|_| destination.to_owned());
        let folder = Self::folder_of(&destination);
        let (file, name) = match nameless(folder) {
            Some(file) => (file, None),
            None => {
                let named = temporary()
                    .tempfile_in(folder)
                    .map_err(|error| Error::io("create the database", error))?;
                let (file, name) = named.into_parts();
                (file, Some(name))
            }
        };
        Ok(Self { file: Arc::new(file), destination, overwrite, name })
    }

    /// Gives the file its name, durably. Its content must have been synced.
    ///
    /// A writer of the file that is replaced would commit into nothing, so its lock is awaited for
    /// as long as `wait` says. `None` means that the caller holds it.
    pub fn publish(self, wait: Option<Duration>) -> Result<()> {
        let wait = wait.filter(|_| self.overwrite && File::open(&self.destination).is_ok());
        let _lock = wait
            .map(|wait| writer_lock::lock(&self.destination, wait, File::options().read(true)))
            .transpose()?;
        let folder = Self::folder_of(&self.destination);
        let publish = || -> io::Result<()> {
            let name = match self.name {
                Some(name) => name,
                None => {
                    temporary().make_in(folder, |path| link(&self.file, path))?.into_temp_path()
                }
            };
            if self.overwrite {
                name.persist(&self.destination)
            } else {
                name.persist_noclobber(&self.destination)
            }?;
            File::open(folder)?.sync_all()
        };
        publish().map_err(|error| match error.kind() {
            io::ErrorKind::AlreadyExists => already_there(),
            _ => Error::io("give the database its name", error),
        })
    }
}

#[cfg(target_os = "linux")]
const OPEN_FILES: &str = "/proc/self/fd";

#[cfg(target_os = "linux")]
fn nameless(folder: &Path) -> Option<File> {
    use std::os::unix::fs::OpenOptionsExt;
    Path::new(OPEN_FILES).exists().then_some(())?;
    File::options().read(true).write(true).custom_flags(nix::libc::O_TMPFILE).open(folder).ok()
}

#[cfg(target_os = "linux")]
fn link(file: &File, path: &Path) -> io::Result<()> {
    use nix::fcntl::{AT_FDCWD, AtFlags};
    let open = Path::new(OPEN_FILES).join(std::os::fd::AsRawFd::as_raw_fd(file).to_string());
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
