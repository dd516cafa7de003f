//! The golden database, which has every kind of section, with edits behind valid checksums.
//!
//! An input is a byte that chooses a question or a chore, and then the edits.
#![no_main]
#![allow(dead_code, reason = "the tests use more of their modules")]

#[path = "../../../tests/format/chores.rs"]
mod chores;
#[path = "../../../tests/format/container.rs"]
mod container;
#[path = "../../../tests/format/questions.rs"]
mod questions;
#[path = "../../../tests/format/specimen.rs"]
mod specimen;

use std::path::Path;
use std::sync::LazyLock;

use specimen::Part;
use wayfile::{Database, Result};
use wayfile_fuzz::{file, sow};

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| run(input));

const EDIT: usize = 14;
const MOST_EDITS: usize = 8;

type Activity = Box<dyn Fn(&Path) -> Result<()> + Send + Sync>;

static GOLDEN: LazyLock<Vec<u8>> = LazyLock::new(specimen::golden);
static PARTS: LazyLock<Vec<Part>> =
    LazyLock::new(|| Part::all(&container::Container::read(&GOLDEN)));

/// Whether to print what is done, in the terms of `tests/format/findings.rs`.
static IS_SHOWN: LazyLock<bool> = LazyLock::new(|| std::env::var_os("WAYFILE_FUZZ_SHOW").is_some());

static ACTIVITIES: LazyLock<Vec<(String, Activity)>> = LazyLock::new(|| {
    let mut all: Vec<(String, Activity)> = Vec::new();
    for question in &*questions::all().leak() {
        for &method in &question.methods {
            let ask = move |path: &Path| question.ask(&Database::open(path)?, method).map(drop);
            let text = question.text.split(" by=").next().unwrap();
            all.push((format!("{text} by={method}"), Box::new(ask)));
        }
    }
    for (name, chore) in chores::READING.into_iter().chain(chores::WRITING) {
        all.push((name.into(), Box::new(chore)));
    }
    all
});

fn run(input: &[u8]) {
    let [activity, edits @ ..] = input else { return };
    let (name, activity) = &ACTIVITIES[usize::from(*activity) % ACTIVITIES.len()];
    if *IS_SHOWN {
        eprintln!("activity: {name:?}");
    }
    let mut bytes = GOLDEN.clone();
    edits.as_chunks().0.iter().take(MOST_EDITS).for_each(|edit| apply(&mut bytes, edit));
    drop(activity(&file("edited.way", &bytes)));
}

fn apply(file: &mut [u8], &[part, a, b, c, how, stride, ref value @ ..]: &[u8; EDIT]) {
    let part = &PARTS[usize::from(part) % PARTS.len()];
    let first = u32::from_le_bytes([a, b, c, 0]) as usize % part.length;
    // An edit that is repeated reaches the same field in many entries of a table.
    let (count, stride) = if stride < 192 { (1, 1) } else { (64, usize::from(stride - 191)) };
    for offset in (first..part.length).step_by(stride).take(count) {
        let width = (1 << (how % 4)).min(part.length - offset);
        let read = |offset: usize| {
            let bytes = (offset..offset + width).map(|at| file[part.position(at % part.length)]);
            bytes.rfold(0, |sum, byte| sum << 8 | u64::from(byte))
        };
        let near = i64::from(value[0] as i8);
        let new = match how / 4 % 8 {
            0 => read(offset).wrapping_add_signed(near / 32),
            1 => read(offset) ^ 1 << (value[0] % 64),
            // The same field of a neighbouring entry is plausible, and so gets past simple checks.
            2 => read(offset.saturating_add_signed(near as isize)),
            3 => 0,
            4 => u64::MAX,
            5 => (u64::MAX >> (65 - 8 * width)).wrapping_add_signed(near / 64),
            _ => u64::from_le_bytes(*value),
        };
        if *IS_SHOWN {
            eprintln!("edit: ({:?}, {offset}, &{:?})", part.name, &new.to_le_bytes()[..width]);
        }
        part.write(file, offset, &new.to_le_bytes()[..width]);
    }
}

fn seeds() -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let seed = |activity: usize| {
        let edits = (0..EDIT * rng.usize(1..5)).map(|_| rng.u8(..));
        std::iter::once(activity as u8).chain(edits).collect()
    };
    (0..256).map(seed).collect()
}
