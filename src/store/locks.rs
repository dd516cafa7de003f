//! How readers tell writers which commits they still need, without a side file and without waiting.
//!
//! A reader of generation G holds a shared lock on byte G of the file. Writers never take these
//! locks: they only ask which are held. Where they do not exist, a writer learns nothing and reuses
//! no page.
//!
//! A lock belongs to an open file description, which a forked child shares with its parent. So each
//! generation has a description of its own and is never unlocked: the lock ends when the last
//! process closes that.

use std::fs::File;
use std::ops::Range;

/// Every generation there can be.
const ALL: Range<u64> = 0..1 << 31;

/// A reader's lock.
pub(super) struct Lease(File);

impl Lease {
    /// Holds every generation through a newly opened `file`. While the header is read, that leaves
    /// no moment in which a writer could take the pages of the commit that it names.
    pub fn on_all(file: File) -> Self {
        mark(&file, ALL, Mark::Held);
        Self(file)
    }

    pub fn narrow_to(&self, generation: u32) {
        mark(&self.0, 0..generation.into(), Mark::Released);
        mark(&self.0, u64::from(generation) + 1..ALL.end, Mark::Released);
    }
}

/// Holds a generation for as long as `file` is open: for a reader that cannot open it once more.
pub(super) fn hold_for_good(file: &File, generation: u32) {
    mark(file, generation.into()..u64::from(generation) + 1, Mark::Held);
}

#[cfg(target_os = "linux")]
fn request(kind: i32, bytes: &Range<u64>) -> nix::libc::flock {
    nix::libc::flock {
        l_type: kind as _,
        l_whence: nix::libc::SEEK_SET as _,
        l_start: bytes.start as _,
        l_len: (bytes.end - bytes.start) as _,
        l_pid: 0,
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Held,
    Released,
}

/// Takes or releases a reader's lock on `generations`.
///
/// A failure is not reported: the file system then has no such locks, and a writer, who gets the
/// same failure, keeps every page.
#[cfg(target_os = "linux")]
fn mark(file: &File, generations: Range<u64>, mark: Mark) {
    use nix::fcntl::{FcntlArg, fcntl};
    if !generations.is_empty() {
        let kind = if mark == Mark::Held { nix::libc::F_RDLCK } else { nix::libc::F_UNLCK };
        let _ = fcntl(file, FcntlArg::F_OFD_SETLK(&request(kind, &generations)));
    }
}

/// The generations marked through other open files than `file`.
#[cfg(target_os = "linux")]
pub(super) fn held(file: &File) -> Option<Vec<Range<u64>>> {
    use nix::fcntl::{FcntlArg, fcntl};
    let (mut held, mut unasked) = (Vec::new(), vec![ALL]);
    // The system reports one conflicting lock at a time, so ask again on both sides of each.
    while let Some(range) = unasked.pop() {
        let mut answer = request(nix::libc::F_WRLCK, &range);
        fcntl(file, FcntlArg::F_OFD_GETLK(&mut answer)).ok()?;
        if i32::from(answer.l_type) != nix::libc::F_UNLCK {
            let start = answer.l_start as u64;
            let end = if answer.l_len == 0 { range.end } else { start + answer.l_len as u64 };
            held.push(start..end);
            unasked
                .extend([range.start..start, end..range.end].into_iter().filter(|r| !r.is_empty()));
        }
    }
    Some(held)
}

#[cfg(not(target_os = "linux"))]
fn mark(_: &File, _: Range<u64>, _: Mark) {}

#[cfg(not(target_os = "linux"))]
pub(super) fn held(_: &File) -> Option<Vec<Range<u64>>> {
    None
}
