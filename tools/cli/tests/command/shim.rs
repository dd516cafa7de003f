//! A library that `faults` compiles and preloads into the command, to make system calls fail.
//!
//! | `FAULT` | does |
//! |---|---|
//! | `once N`, `from N` | fails write or sync number N, counted from 0, or all from there on |
//! | `network` | is like NFS or SMB: no nameless files, no `fdatasync`, no syncing of folders, and an exclusive `flock` only for writers |
//! | `kill` | ends the process once a nameless file has been given a name; with `network`, at its first sync |
#![allow(unsafe_code, missing_docs)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering};

const EIO: c_int = 5;
const EBADF: c_int = 9;
const EINVAL: c_int = 22;
const EOPNOTSUPP: c_int = 95;
const NAMELESS: c_int = 0o20_000_000;
const LOCK_EX: c_int = 2;
const F_GETFL: c_int = 3;
const SIGKILL: c_int = 9;

unsafe extern "C" {
    fn dlsym(handle: isize, name: *const c_char) -> *const c_void;
    fn __errno_location() -> *mut c_int;
    fn fcntl(file: c_int, command: c_int, ...) -> c_int;
    safe fn raise(signal: c_int) -> c_int;
}

/// The C library's function, whose type is `F`.
unsafe fn real<F>(name: &CStr) -> F {
    const RTLD_NEXT: isize = -1;
    unsafe { std::mem::transmute_copy(&dlsym(RTLD_NEXT, name.as_ptr())) }
}

fn fail(code: c_int) -> c_int {
    unsafe { *__errno_location() = code };
    -1
}

fn has(word: &str) -> bool {
    std::env::var("FAULT").is_ok_and(|fault| fault.contains(word))
}

fn is_due() -> bool {
    static CALLS: AtomicUsize = AtomicUsize::new(0);
    let (call, fault) = (CALLS.fetch_add(1, Ordering::SeqCst), std::env::var("FAULT").unwrap());
    let first = fault.split(' ').find_map(|word| word.parse().ok());
    let is_due = first.is_some_and(|first| call == first || (call > first && has("from")));
    is_due && writeln!(std::io::stderr(), "(fault)").is_ok()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn pwrite64(file: c_int, bytes: *const u8, length: usize, offset: i64) -> isize {
    type Function = extern "C" fn(c_int, *const u8, usize, i64) -> isize;
    if is_due() {
        fail(EIO) as isize
    } else {
        unsafe { real::<Function>(c"pwrite64")(file, bytes, length, offset) }
    }
}

/// Nothing here cuts the power, so a sync that succeeds need do nothing.
#[unsafe(no_mangle)]
extern "C" fn fsync(file: c_int) -> c_int {
    match has("network") && std::path::Path::new(&format!("/proc/self/fd/{file}")).is_dir() {
        true => fail(EINVAL),
        false if has("network kill") => raise(SIGKILL),
        false if is_due() => fail(EIO),
        false => 0,
    }
}

#[unsafe(no_mangle)]
extern "C" fn fdatasync(file: c_int) -> c_int {
    if has("network") { fail(EOPNOTSUPP) } else { fsync(file) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn flock(file: c_int, operation: c_int) -> c_int {
    match has("network") && operation & LOCK_EX != 0 && unsafe { fcntl(file, F_GETFL) } & 3 == 0 {
        true => fail(EBADF),
        false => unsafe { real::<extern "C" fn(c_int, c_int) -> c_int>(c"flock")(file, operation) },
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn open64(path: *const c_char, flags: c_int, mode: c_int) -> c_int {
    type Function = unsafe extern "C" fn(*const c_char, c_int, ...) -> c_int;
    match has("network") && flags & NAMELESS != 0 {
        true => fail(EOPNOTSUPP),
        false => unsafe { real::<Function>(c"open64")(path, flags, mode) },
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn linkat(
    a: c_int,
    from: *const c_char,
    b: c_int,
    to: *const c_char,
    flags: c_int,
) -> c_int {
    type Function = extern "C" fn(c_int, *const c_char, c_int, *const c_char, c_int) -> c_int;
    let linked = unsafe { real::<Function>(c"linkat")(a, from, b, to, flags) };
    if has("kill") { raise(SIGKILL) } else { linked }
}
