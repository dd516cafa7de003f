//! Edits behind valid checksums that must be refused, since trusting them means a panic or a huge allocation.

use wayfile::{Database, ErrorKind, Result};

use crate::Scratch;
use crate::chores::{READING, WRITING};
use crate::container::Container;
use crate::questions::Question;
use crate::specimen::{Part, golden};

/// A part's name, an offset, a stride and some bytes, as the fuzzer prints them.
type Edit<'a> = (&'a str, usize, usize, &'a [u8]);

/// `activity` is a chore's name or a question.
#[track_caller]
fn assert_refused(activity: &str, edits: &[Edit], words: &str) {
    let mut file = golden();
    let parts = Part::all(&Container::read(&file));
    for &(name, offset, stride, bytes) in edits {
        let part = parts.iter().find(|part| part.name == name).unwrap();
        part.write(&mut file, offset, stride, bytes);
    }
    let copy = Scratch::of(&file);
    let ask = || -> Result<()> {
        let question = Question::parse(activity).unwrap();
        question.ask(&Database::open(&copy.path)?, question.methods[0]).map(drop)
    };
    let chore = READING.into_iter().chain(WRITING).find(|chore| chore.0 == activity);
    let error = chore.map_or_else(ask, |chore| chore.1(&copy.path)).unwrap_err();
    assert!(error.kind() == ErrorKind::Damaged && error.message().contains(words), "{error}");
}

/// Where a section's record begins in its entry.
fn record(section: &str) -> usize {
    37 + section.len()
}

#[test]
fn more_nodes_than_the_file_can_hold() {
    let edit = ("entry topology", record("topology"), 0, &[255; 8][..]);
    assert_refused("traffic", &[edit], "counts do not match");
}

#[test]
fn a_metric_in_other_units_than_the_traffic_that_it_follows() {
    let edit = ("entry weights:calm", record("weights:calm"), 0, &[18][..]);
    assert_refused("cost calm 2600 n99 depart=2026-03-03T16:45", &[edit], "resolution");
}

#[test]
fn a_record_of_cells_with_more_room_than_its_section() {
    let (file, name) = (Container::read(&golden()), "cells:shops:time");
    let offset = |slot: usize| file.content(name).at(8 * slot).size(8);
    let slots = (0..).map(offset).find(|&offset| offset > 0).unwrap() / 8;
    // The last slots are the tiles, which an update replaces without reading them.
    let tiles = (slots - 4..slots).map(offset).filter(|&offset| offset > 0);
    let edits: Vec<Edit> = tiles.map(|offset| (name, offset, 0, &[0, 0, 0, 4][..])).collect();
    assert_refused("places", &edits, "outside the section");
}
