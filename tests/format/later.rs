//! Files from a later Wayfile.

use wayfile::{
    Action, Change, Constraints, Database, Error, ErrorKind, Method, NewPlace, QueryOptions,
};

use crate::Scratch;
use crate::chores::{WRITING, commit, options};
use crate::container::{Container, Section};
use crate::specimen::{Part, golden};

const IGNORABLE: u8 = 0;
const NEEDED_BY_ALL: u8 = 1;
const NEEDED_BY_WRITERS: u8 = 2;

/// The golden file, in which a section has another name of the same length, version and need.
fn with_entry(section: &str, name: &str, version: u32, need: u8) -> Scratch {
    let mut file = golden();
    let parts = Part::all(&Container::read(&file));
    let entry = parts.iter().find(|part| part.name == format!("entry {section}")).unwrap();
    entry.write(&mut file, 8, 0, &[name.as_bytes(), &version.to_le_bytes(), &[need]].concat());
    Scratch::of(&file)
}

fn writers_refusals(copy: &Scratch) -> [Error; 2] {
    [options().open(&copy.path).unwrap_err(), options().compact(&copy.path).unwrap_err()]
}

#[test]
fn a_needed_section_that_is_newer_or_unknown_is_refused() {
    let newer = r#"version 3 of the section "rows:time", and this Wayfile knows version 1"#;
    let unknown = r#"the section "fees:time", which this Wayfile does not know"#;
    for (copy, words) in [
        (with_entry("rows:time", "rows:time", 3, NEEDED_BY_ALL), newer),
        (with_entry("xhop:time", "fees:time", 1, NEEDED_BY_ALL), unknown),
        (with_entry("xhop:time", "fees:time", 1, 200), unknown),
    ] {
        let readers = Database::open(&copy.path).unwrap_err();
        for error in writers_refusals(&copy).into_iter().chain([readers]) {
            assert_eq!(error.kind(), ErrorKind::NewerFormat);
            assert!(error.message().contains(words), "{error}");
        }
    }
}

#[test]
fn a_section_that_only_writers_need_leaves_the_file_readable() {
    let copy = with_entry("places:shops", "places:shops", 9, NEEDED_BY_WRITERS);
    let (before, database) = (copy.bytes(), copy.checked());
    assert!(database.query().cost(200, 2500).unwrap().is_some());
    assert!(database.info().place_sets.is_empty());
    for error in writers_refusals(&copy) {
        assert!(error.message().contains("version 9 of the section"), "{error}");
    }
    assert!(copy.bytes() == before);
}

#[test]
fn a_newer_index_counts_as_none_and_can_be_built_again() {
    let copy = with_entry("xhop:time", "xhop:time", 2, IGNORABLE);
    let options = QueryOptions::new().method(Method::DiskcpXhop);
    let cost = || copy.checked().query_with(&options)?.cost(200, 2500);
    assert!(cost().unwrap_err().message().contains("has no xhop index"));
    commit(&copy.path, |writer| writer.build_xhop("time", 1)).unwrap();
    assert_eq!(cost().unwrap(), copy.checked().query().cost(200, 2500).unwrap());
}

#[test]
fn an_unknown_ignorable_section_outlives_every_kind_of_write() {
    let copy = with_entry("bsdm:calm", "fees:calm", 1, IGNORABLE);
    let fees = || {
        let file = Container::read(&copy.bytes());
        file.find("fees:calm")
            .map(|Section { record, content, .. }| (record.clone(), content.clone()))
    };
    let before = fees().unwrap();
    crate::examine(&copy, |question| question.kind != "info");
    for (name, chore) in WRITING {
        chore(&copy.path).unwrap();
        assert!(fees().unwrap() == before, "{name}");
        copy.checked();
    }
}

/// A later Wayfile tells by revisions whether an index that this one kept unread is still true.
#[test]
fn a_revision_never_comes_back_under_the_same_name() {
    let copy = Scratch::of(&golden());
    let mut seen = Vec::new();
    for round in 0..3 {
        commit(&copy.path, |writer| {
            if round > 0 {
                writer.remove_metric("other")?;
                writer.remove_place_set("inns")?;
            }
            writer.add_frozen_metric("other", "distance", &Constraints::new())?;
            let mut inns = writer.edit_places("inns")?;
            inns.put(&NewPlace::new(1, 200 + 10 * round))?;
            inns.finish()?;
            writer
                .change_metric("other", &Change::edge(200 + 10 * round).both(Action::Close))
                .map(drop)
        })
        .unwrap();
        let file = Container::read(&copy.bytes());
        let revisions = [("weights:other", 3), ("places:inns", 8)];
        for revision in revisions.map(|(name, at)| (name, file.record(name).at(at).uint(8))) {
            assert!(!seen.contains(&revision), "{revision:?}");
            seen.push(revision);
        }
    }
}
