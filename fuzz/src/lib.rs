//! What the fuzz targets share. An error is a fine outcome; a panic, a hang or a huge allocation is a fault.

mod allocator;
mod imports;

use std::path::{Path, PathBuf};

pub use imports::{import, read_places, with_writer};

/// Parts an input into several files.
const BREAK: &[u8] = b"\x0c\x0c";

/// The path of a temporary file that belongs to this process.
pub fn scratch(name: &str) -> PathBuf {
    std::env::temp_dir().join(format!("wayfile-fuzz-{}-{name}", std::process::id()))
}

/// Writes a temporary file.
pub fn file(name: &str, bytes: &[u8]) -> PathBuf {
    let path = scratch(name);
    std::fs::write(&path, bytes).unwrap();
    path
}

/// The files that an input holds.
pub fn parts(mut input: &[u8]) -> Vec<&[u8]> {
    let mut parts = Vec::new();
    while let Some(at) = input.windows(BREAK.len()).position(|bytes| bytes == BREAK) {
        parts.push(&input[..at]);
        input = &input[at + BREAK.len()..];
    }
    parts.push(input);
    parts
}

/// An input for a parser: two bytes that choose the reader and its options, then the files.
pub fn seed(choices: [u8; 2], files: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let files: Vec<&[u8]> = files.iter().map(AsRef::as_ref).collect();
    [&choices[..], &files.join(BREAK)].concat()
}

/// Writes the first inputs to the folder that `WAYFILE_FUZZ_SEEDS` names, if it is set.
pub fn sow(seeds: impl FnOnce() -> Vec<Vec<u8>>) {
    if let Some(folder) = std::env::var_os("WAYFILE_FUZZ_SEEDS") {
        for (number, seed) in seeds().iter().enumerate() {
            std::fs::write(Path::new(&folder).join(format!("seed-{number}")), seed).unwrap();
        }
    }
}
