//! The one I/O trait, and the three ways to read a file.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use memmap2::Mmap;

use super::locks;
use super::page::PAGE_SIZE;
use crate::error::{Error, Result, Term};
use crate::fork::ForkSafeMutex;

/// How pages get from the file into the buffer pool. Every way is counted and checksummed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum IoMode {
    /// Positional reads, through the system's file cache.
    #[default]
    Read,
    /// Copies from a memory map, which saves a system call for each page of a file that fits in
    /// RAM. If another program cuts the file short, the system ends the process with `SIGBUS`.
    Mmap,
    /// Positional reads that bypass the system's file cache. Linux only.
    Direct,
}

/// Where a database's bytes live. Tests replace it to fail, drop and tear writes.
pub(crate) trait Device: Send + Sync {
    /// Fills all of `bytes`.
    fn read_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<()>;

    /// Writes all of `bytes`.
    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()>;

    /// Returns once everything written so far is durable.
    fn sync(&self) -> io::Result<()>;

    fn size(&self) -> io::Result<u64>;

    /// The file on which readers mark the generations that they hold.
    fn file(&self) -> Option<&File>;

    /// That file opened once more, for a reader's lock. `None` where no writer needs to be told.
    fn reopen(&self) -> Option<io::Result<File>> {
        None
    }

    /// The generations that readers hold, or `None` if that cannot be known.
    fn held_generations(&self) -> Option<Vec<Range<u64>>> {
        locks::held(self.file()?)
    }
}

impl Device for File {
    fn read_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        std::os::unix::fs::FileExt::read_exact_at(self, bytes, offset)
    }

    fn write_at(&self, bytes: &[u8], offset: u64) -> io::Result<()> {
        std::os::unix::fs::FileExt::write_all_at(self, bytes, offset)
    }

    fn sync(&self) -> io::Result<()> {
        // On macOS this is F_FULLFSYNC, which network file systems lack.
        match self.sync_data() {
            Err(error) if is_unsupported(&error) => Ok(nix::unistd::fsync(self)?),
            synced => synced,
        }
    }

    fn size(&self) -> io::Result<u64> {
        Ok(self.metadata()?.len())
    }

    fn file(&self) -> Option<&File> {
        Some(self)
    }
}

/// A file opened for reading in one of the [`IoMode`]s.
pub(super) struct ReadOnly {
    file: File,
    mode: IoMode,
    /// Made at the first read, and again when commits have made the file longer.
    map: ForkSafeMutex<Option<Arc<Mmap>>>,
    path: PathBuf,
}

impl ReadOnly {
    pub fn open(path: &Path, mode: IoMode) -> Result<Self> {
        check_is_file(path)?;
        let mut options = File::options();
        options.read(true);
        if mode == IoMode::Direct {
            #[cfg(target_os = "linux")]
            std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, nix::libc::O_DIRECT);
            #[cfg(not(target_os = "linux"))]
            return Err(Error::unsupported("direct reads need Linux"));
        }
        let file = options.open(path).map_err(|error| match (mode, error.kind()) {
            (IoMode::Direct, io::ErrorKind::InvalidInput) => {
                Error::unsupported("this file system has no direct reads; use another way to read")
            }
            _ => Error::io("open the database", error),
        })?;
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Ok(Self { file, mode, map: ForkSafeMutex::default(), path })
    }

    fn read_mapped(&self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        let start = usize::try_from(offset).map_err(io::Error::other)?;
        let mut copy = |map: Option<Arc<Mmap>>| {
            bytes.copy_from_slice(map.as_ref()?.get(start..)?.get(..bytes.len())?);
            Some(())
        };
        let known = self.map.lock().clone();
        if copy(known).is_some() {
            return Ok(());
        }
        // SAFETY: Wayfile never shortens a published file, so the mapping stays backed. Bytes are
        // only copied out of it, and the copy is checksummed, so a page that another process
        // rewrites meanwhile is an error and not undefined state that we go on to interpret.
        #[allow(unsafe_code)]
        let fresh = unsafe { Mmap::map(&self.file) }?;
        fresh.advise(memmap2::Advice::Random)?;
        let fresh = Some(Arc::new(fresh));
        self.map.lock().clone_from(&fresh);
        copy(fresh).ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
    }

    /// Direct reads need a buffer that starts on a page boundary.
    fn read_direct(&self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        let mut buffer = vec![0; bytes.len() + PAGE_SIZE];
        let skip = buffer.as_ptr().addr().wrapping_neg() % PAGE_SIZE;
        let aligned = &mut buffer[skip..skip + bytes.len()];
        self.file.read_at(aligned, offset)?;
        bytes.copy_from_slice(aligned);
        Ok(())
    }
}

impl Device for ReadOnly {
    fn read_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        match self.mode {
            IoMode::Read => self.file.read_at(bytes, offset),
            IoMode::Mmap => self.read_mapped(bytes, offset),
            IoMode::Direct => self.read_direct(bytes, offset),
        }
    }

    fn write_at(&self, _: &[u8], _: u64) -> io::Result<()> {
        Err(io::ErrorKind::ReadOnlyFilesystem.into())
    }

    fn sync(&self) -> io::Result<()> {
        Ok(())
    }

    fn size(&self) -> io::Result<u64> {
        self.file.size()
    }

    fn file(&self) -> Option<&File> {
        Some(&self.file)
    }

    fn reopen(&self) -> Option<io::Result<File>> {
        // Elsewhere there are no readers' locks.
        if !cfg!(target_os = "linux") {
            return None;
        }
        Some(File::open(path_of(&self.file)).or_else(|error| {
            let file = File::open(&self.path)?;
            if is_same(&file.metadata()?, &self.file.metadata()?) { Ok(file) } else { Err(error) }
        }))
    }
}

/// On Linux, a path that leads to an open file whatever has become of its name.
pub(super) fn path_of(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file)).into()
}

fn is_same(first: &std::fs::Metadata, second: &std::fs::Metadata) -> bool {
    (first.dev(), first.ino()) == (second.dev(), second.ino())
}

/// Whether `path` still names `file`. Compaction and rebuilding put another file in its place.
pub(super) fn is_named(file: &File, path: &Path) -> io::Result<bool> {
    Ok(is_same(&file.metadata()?, &std::fs::metadata(path)?))
}

/// Whether an error is one of the ways in which file systems say that they lack an operation.
pub(super) fn is_unsupported(error: &io::Error) -> bool {
    use nix::libc::{EACCES, EBADF, EINVAL, ENOSYS, ENOTSUP, ENOTTY, EOPNOTSUPP, EPERM};
    let codes = [EACCES, EBADF, EINVAL, ENOSYS, ENOTSUP, ENOTTY, EOPNOTSUPP, EPERM];
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// Makes a folder's names durable, if it is one that can be opened and synced.
pub(super) fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if is_unsupported(&error) => Ok(()),
        synced => synced,
    }
}

/// Opening a pipe would wait for its other end, so look first.
pub(super) fn check_is_file(path: &Path) -> Result<()> {
    match std::fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err(Error::not_found("there is no such database")
                .advise("{} makes one", [Term::operation("build")]))
        }
        Ok(found) if !found.is_file() => Err(Error::input("this is not a database file")),
        _ => Ok(()),
    }
}

/// Reads whole pages, without checking them.
pub(super) fn read_pages(device: &dyn Device, first: u32, bytes: &mut [u8]) -> Result<()> {
    device.read_at(bytes, u64::from(first) * PAGE_SIZE as u64).map_err(|error| {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Error::damaged("the file ends before this page"),
            _ => Error::io("read the database", error),
        }
        .on_page(first)
    })
}
