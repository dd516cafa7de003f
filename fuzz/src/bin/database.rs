//! The golden database, which has every kind of section, in either format or with turn costs, and
//! with edits behind valid checksums.
//!
//! An input is a byte that chooses the file, one that chooses a question or a chore, and then the edits.
#![no_main]
#![allow(dead_code, reason = "the tests use more of their modules")]

#[path = "../../../tests/format/chores.rs"]
mod chores;
#[path = "../../../tests/format/container.rs"]
mod container;
#[path = "../../../tests/format/district.rs"]
mod district;
#[path = "../../../tests/format/geometry.rs"]
mod geometry;
#[path = "../../../tests/format/questions.rs"]
mod questions;
#[path = "../../../tests/format/reader.rs"]
mod reader;
#[path = "../../../tests/format/specimen.rs"]
mod specimen;
#[path = "../../../tests/format/topology.rs"]
mod topology;
#[path = "../../../tests/format/unpack.rs"]
mod unpack;

use std::path::Path;
use std::sync::LazyLock;

use questions::Question;
use specimen::Part;
use wayfile::{Database, Method, Result};
use wayfile_fuzz::{file, sow};

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| run(input));

const EDIT: usize = 14;
const MOST_EDITS: usize = 8;

/// A query or an update, on the database at a path.
type Run = dyn Fn(&Path) -> Result<()> + Send + Sync;

struct Activity {
    name: String,
    run: Box<Run>,
    /// Edits go only where they can have an effect.
    parts: LazyLock<Parts, Box<dyn FnOnce() -> Parts + Send>>,
}

type Parts = Vec<&'static Part>;

/// A file, and what can be done with it.
struct Specimen {
    file: &'static [u8],
    activities: Vec<Activity>,
}

static SPECIMENS: LazyLock<[Specimen; 3]> = LazyLock::new(|| {
    [specimen::golden(), specimen::upgraded(), specimen::with_turns()].map(|file| {
        let file = &*file.leak();
        Specimen { file, activities: activities(file) }
    })
});

/// Whether to print what is done, in the terms of `tests/format/findings.rs`.
static IS_SHOWN: LazyLock<bool> = LazyLock::new(|| std::env::var_os("WAYFILE_FUZZ_SHOW").is_some());

fn activities(intact: &'static [u8]) -> Vec<Activity> {
    let parts = &*Part::all(&container::Container::read(intact)).leak();
    let mut all = Vec::new();
    for question in &*questions::all().leak() {
        all.extend(question.methods.iter().map(|&method| Activity {
            name: format!("{} by={method}", question.text.split(" by=").next().unwrap()),
            run: Box::new(move |path| question.ask(&Database::open(path)?, method).map(drop)),
            parts: LazyLock::new(Box::new(move || parts_read(intact, parts, question, method))),
        }));
    }
    all.extend(chores::READING.into_iter().chain(chores::WRITING).map(|(name, chore)| Activity {
        name: name.into(),
        run: Box::new(chore),
        parts: LazyLock::new(Box::new(move || parts.iter().collect())),
    }));
    all
}

/// The sections that a question reads in the intact file, and their entries in the catalog.
fn parts_read(intact: &[u8], parts: &'static [Part], question: &Question, method: Method) -> Parts {
    let database = Database::open(file("intact.way", intact)).unwrap();
    // Some specimens have a stale index, and refuse the questions that need it.
    drop(question.ask(&database, method));
    let io = database.io();
    let is_read = |name: &str| io.sections().any(|it| it.0 == name && it.1.pages_requested > 0);
    let is_always_read =
        |part: &Part| part.name == "header" || part.name.starts_with("entry weights");
    parts
        .iter()
        .filter(|it| {
            is_always_read(it)
                || is_read(it.name.trim_start_matches("entry ").trim_start_matches("packed "))
        })
        .collect()
}

fn run(input: &[u8]) {
    let [choice, activity, edits @ ..] = input else { return };
    let choice = usize::from(*choice) % SPECIMENS.len();
    let Specimen { file: intact, activities } = &SPECIMENS[choice];
    let Activity { name, run, parts } = &activities[usize::from(*activity) % activities.len()];
    if *IS_SHOWN {
        eprintln!("{}, activity: {name:?}", ["golden", "upgraded", "with_turns"][choice]);
    }
    let mut bytes = intact.to_vec();
    for [part, edit @ ..] in edits.as_chunks::<EDIT>().0.iter().take(MOST_EDITS) {
        apply(&mut bytes, parts[usize::from(*part) % parts.len()], edit);
    }
    drop(run(&file("edited.way", &bytes)));
}

fn apply(file: &mut [u8], part: &Part, &[a, b, c, how, stride, ref value @ ..]: &[u8; EDIT - 1]) {
    let at = u32::from_le_bytes([a, b, c, 0]) as usize % part.length;
    let width = (1 << (how % 4)).min(part.length);
    // Tables hold aligned numbers, and counts and offsets gather at the two ends.
    let last = part.length - width;
    let at = match how / 32 {
        0..3 => at.min(last) / width * width,
        3 => last.saturating_sub(at % 48),
        4 => (at % 48).min(last),
        _ => at.min(last),
    };
    let read = |at: usize| {
        let bytes = (at..at + width).map(|at| file[part.position(at % part.length)]);
        bytes.rfold(0, |sum, byte| sum << 8 | u64::from(byte))
    };
    let near = i64::from(value[0] as i8);
    let new = match how / 4 % 8 {
        0 => read(at).wrapping_add_signed(near / 32),
        1 => read(at) ^ 1 << (usize::from(value[0]) % (8 * width)),
        // The same field of a neighbouring entry is plausible, and so gets past simple checks.
        2 => read(at.saturating_add_signed(near as isize)),
        3 => 0,
        4 => u64::MAX,
        5 => (u64::MAX >> (65 - 8 * width)).wrapping_add_signed(near / 64),
        _ => u64::from_le_bytes(*value),
    };
    // An edit that is repeated reaches the same field in the later entries of a table.
    let stride = stride.checked_sub(160).map_or(0, |steps| width * usize::from(steps / 3 + 1));
    let bytes = &new.to_le_bytes()[..width];
    if *IS_SHOWN {
        eprintln!("edit: ({:?}, {at}, {stride}, &{bytes:?})", part.name);
    }
    part.write(file, at, stride, bytes);
}

fn seeds() -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let seed = |activity: usize| {
        let edits = (0..EDIT * rng.usize(1..4)).map(|_| rng.u8(..));
        [(activity / 256) as u8, activity as u8].into_iter().chain(edits).collect()
    };
    (0..768).map(seed).collect()
}
