//! The kinds of section that the library knows.

use std::collections::BTreeSet;

/// They are not public, so they are read from the source: a new kind then fails the tests that lack it.
pub fn known_kinds() -> BTreeSet<&'static str> {
    let source = include_str!("../../src/sections.rs").split("kind(\"").skip(1);
    source.map(|rest| rest.split('"').next().unwrap()).collect()
}
