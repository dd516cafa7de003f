//! A file with turn costs, by the library and by the spec.

use wayfile::Method;

use crate::chores::{READING, WRITING};
use crate::container::Container;
use crate::questions::{self, Question};
use crate::reader::{CONNECTOR, Graph};
use crate::specimen::with_turns;
use crate::{Scratch, oracle};

#[test]
fn the_spec_and_the_library_give_the_same_answers() {
    let (copy, file) = (Scratch::of(&with_turns()), Container::read(&with_turns()));
    let (database, graph) = (copy.checked(), Graph::read(&file));
    let turns = graph.arcs.iter().filter(|arc| arc.turns_into.is_some()).count() as u64;
    let [recorded, unsplit] = [0, 8].map(|at| file.record("turns").at(at).uint(8));
    assert_eq!((database.info().turns, recorded), (Some(turns), turns));
    assert_eq!(database.info().free_junctions, unsplit);
    assert!(unsplit > 0 && graph.arcs.iter().any(|arc| arc.edge == CONNECTOR));

    // The answers to these two kinds are about the golden file's own routes and cells.
    let is_asked = |question: &Question| !matches!(question.kind, "streets" | "cells");
    let mut changed = 0;
    for question in questions::all().into_iter().filter(is_asked) {
        let expected = oracle::answer(&file, &graph, &question).unwrap();
        for &method in &question.methods {
            let answer = question.ask(&database, method).unwrap();
            assert_eq!(answer, expected, "{} by {method}", question.text);
        }
        changed += usize::from(expected != question.answer);
    }
    assert!(changed > 15, "turns changed only {changed} answers");
}

#[test]
fn it_takes_every_kind_of_read_and_write() {
    let copy = Scratch::of(&with_turns());
    READING.iter().for_each(|(name, chore)| chore(&copy.path).expect(name));
    let graph = Graph::read(&Container::read(&copy.bytes()));
    for (name, chore) in WRITING {
        chore(&copy.path).expect(name);
        let (database, file) = (copy.checked(), Container::read(&copy.bytes()));
        let question = Question::parse("table time 200 n99 2500").unwrap();
        let answer = question.ask(&database, Method::Auto).ok();
        assert_eq!(answer, oracle::answer(&file, &graph, &question), "{name}");
    }
}
