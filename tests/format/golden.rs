//! Keeps released golden files unchanged, and makes new ones from a district of the sample city.
//!
//! A new format gets a golden file of its own, beside the others:
//!
//! ```text
//! WAYFILE_NEW_GOLDEN=golden-2 cargo test --test format a_new_golden_file
//! ```
//!
//! That writes `golden-2.way.gz` and `golden-2.txt`, and fails if either exists. Add both to
//! [`RELEASED`] when the format is released.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use wayfile::{Database, Result};
use xxhash_rust::xxh3::xxh3_128;

use crate::district;
use crate::questions::{self, Question};

/// Each released golden file and its answers, with their XXH3 hashes. They stand for the files that
/// users have, so no entry may change.
const RELEASED: [(&str, u128); 2] = [
    ("golden-1.way.gz", 0xe79b673ca35b7d43221bceb8448b780b),
    ("golden-1.txt", 0xfe3f84c022201af62ea595b54b5261f0),
];

fn home() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format")
}

#[test]
fn released_golden_files_and_their_answers_are_unchanged() {
    for (name, pinned) in RELEASED {
        let hash = xxh3_128(&fs::read(home().join(name)).expect(name));
        assert!(hash == pinned, "{name} is frozen, but its hash is {hash:#x}, not {pinned:#x}");
    }
}

/// The pair goes to a temporary folder, unless `WAYFILE_NEW_GOLDEN` names it.
#[test]
fn a_new_golden_file_is_sound_and_replaces_nothing() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("golden.way");
    district::write(&path, false)?;
    let database = Database::open(&path)?;
    let problems = database.check()?;
    assert!(problems.is_empty(), "{problems:?}");

    let stem = match std::env::var_os("WAYFILE_NEW_GOLDEN") {
        Some(name) => home().join(name),
        None => folder.path().join("golden-new"),
    };
    let (file, answers) = (fs::read(path).unwrap(), answers(&database));
    save(&stem, &file, &answers).unwrap_or_else(|error| panic!("{}: {error}", stem.display()));
    let refusal = save(&stem, b"another file", "other answers").unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::AlreadyExists);

    let mut saved = Vec::new();
    let packed = File::open(stem.with_extension("way.gz")).unwrap();
    GzDecoder::new(packed).read_to_end(&mut saved).unwrap();
    assert!(saved == file);
    assert_eq!(fs::read_to_string(stem.with_extension("txt")).unwrap(), answers);
    Ok(())
}

/// The questions about the first golden file, each with its answer from `database`.
fn answers(database: &Database) -> String {
    let answer = |question: Question| {
        let answer = question.ask(database, question.methods[0]).expect(question.text);
        format!("{} => {answer}\n", question.text)
    };
    questions::all().into_iter().map(answer).collect()
}

/// Writes `STEM.way.gz` and `STEM.txt`. It writes neither if one of them exists.
fn save(stem: &Path, file: &[u8], answers: &str) -> io::Result<()> {
    let paths = ["way.gz", "txt"].map(|ending| stem.with_extension(ending));
    if paths.iter().any(|path| path.exists()) {
        return Err(io::Error::new(ErrorKind::AlreadyExists, "a golden file is never replaced"));
    }
    let mut packed = GzEncoder::new(File::create_new(&paths[0])?, Compression::best());
    packed.write_all(file)?;
    packed.finish()?;
    File::create_new(&paths[1])?.write_all(answers.as_bytes())
}
