//! What the process asks of the operating system and of the C library, before it does anything else.
#![allow(unsafe_code)]

use nix::libc;
use nix::sys::signal::{SigHandler, Signal, signal};

use crate::failure::BAD_DATABASE;

pub fn prepare() {
    // A write beyond `ulimit -f` then fails with an error, and does not end the process.
    // SAFETY: ignoring a signal installs no code.
    let _ = unsafe { signal(Signal::SIGXFSZ, SigHandler::SigIgn) };
    return_freed_memory();
}

/// By default glibc keeps freed blocks of up to 32 MiB, and an arena for each thread. What one stage
/// of a build has freed would then count against the next stage's budget.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn return_freed_memory() {
    // SAFETY: it only sets the allocator's parameters, and there is no other thread yet.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 512 << 10);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 << 20);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn return_freed_memory() {}

/// A read of a mapped page that the file no longer has raises `SIGBUS`, from which there is no way on.
pub fn explain_bus_errors() {
    extern "C" fn explain(_: libc::c_int) {
        const MESSAGE: &str = "error: the database was cut short or cannot be read while --io mmap has it \
            mapped; replace a database by renaming another file over it\n";
        // SAFETY: both calls are safe in a signal handler, and the bytes are a constant's.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(BAD_DATABASE.into());
        }
    }
    // SAFETY: as above.
    let _ = unsafe { signal(Signal::SIGBUS, SigHandler::Handler(explain)) };
}
