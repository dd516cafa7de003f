//! Programs written for a release keep compiling.
//!
//! Each `release_N.rs` is a host program that uses all of that release's public API: functions,
//! fields, variants, traits and their implementations, with the cargo feature that each needs. The
//! compiler is the test. An error here means that the library has broken its promise, so mend the
//! library and leave the file as it is.
//!
//! A new release writes its own file, and gets a `mod` below:
//!
//! ```text
//! python3 tests/compatibility/generate.py tests/compatibility/release_2.rs
//! ```

// Nothing is called, and each function has the name and the signature of the item that it pins.
#![allow(dead_code, deprecated, non_snake_case, unused_parens, unused_variables, clippy::all)]

#[rustfmt::skip]
mod release_1;
