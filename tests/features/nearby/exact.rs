//! Without traffic, every exact method equals brute force.

use fastrand::Rng;
use wayfile::{Constraints, Database, Method, WriteOptions};

use super::brute::{Places, assert_nearest, town};
use super::{EXACT, ask, put, shown};
use crate::support::Built;
use crate::support::changes::{Bans, Changing, random_constraints};
use crate::support::model::Model;

/// Returns how many places the answers held.
fn compare(
    rng: &mut Rng,
    (database, constraints): (&Database, Option<&Constraints>),
    (model, places, on_edges): (&Model, &Places, bool),
    case: &str,
) -> usize {
    let methods = EXACT.iter().filter(|&&method| constraints.is_none() || method != Method::Cells);
    let mut queries: Vec<_> = methods.map(|&method| ask(database, method)).collect();
    if let Some(constraints) = constraints {
        queries.iter_mut().for_each(|query| query.set_constraints(constraints).unwrap());
    }
    let mut reached = 0;
    for _ in 0..8 {
        let from = places.start(rng, model, on_edges);
        let expected = places.ranked(model, from);
        reached += expected.len();
        for query in &mut queries {
            assert_nearest(query, rng, &from.place(model), (&expected, 1), case);
        }
    }
    reached
}

#[test]
fn random_networks_with_ties_islands_and_turn_restrictions() {
    let (mut reached, mut paying) = (0, 0);
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (model, built, places) = town(rng, true);
        let case = &format!("seed {seed}");
        paying += usize::from(model.pays_for_turns(0));
        reached += compare(rng, (&built.open(), None), (&model, &places, true), case);
    }
    assert!(paying > 4, "turns mattered in only {paying} networks");
    assert!(reached > 2000, "only {reached} places could be reached");
}

#[test]
fn under_constraints() {
    let mut reached = 0;
    for seed in 200..260 {
        // What-ifs set costs that are no multiples of eight, so they go without places on edges.
        let (rng, on_edges) = (&mut Rng::with_seed(seed), seed % 2 == 0);
        let (model, built, places) = town(rng, on_edges);
        let (constraints, model) = if on_edges {
            let bans = Bans::random(rng, &model, true);
            (bans.add_to(Constraints::new(), &model), bans.apply(model))
        } else {
            random_constraints(rng, &model)
        };
        let (asked, case) = ((&built.open(), Some(&constraints)), &format!("seed {seed}"));
        reached += compare(rng, asked, (&model, &places, on_edges), case);
    }
    assert!(reached > 1000, "only {reached} places could be reached");
}

#[test]
fn after_any_sequence_of_changes() {
    for seed in 400..424 {
        let rng = &mut Rng::with_seed(seed);
        let (imported, built, mut places) = town(rng, false);
        let mut changing = Changing::new(&imported);
        for round in 0..5 {
            let mut writer = WriteOptions::new().threads(1).open(&built.path).unwrap();
            for _ in 0..rng.usize(1..4) {
                let count = rng.choice([1, 1, 2, 10]).unwrap();
                if rng.bool() {
                    places.change(rng, (&imported, false), &mut writer, count);
                } else {
                    (0..count).for_each(|_| _ = writer.change(&changing.change(rng)).unwrap());
                }
            }
            writer.commit().unwrap();
            let (database, case) = (built.open(), &format!("seed {seed}, round {round}"));
            assert!(database.check().unwrap().is_empty(), "{case}: {:?}", database.check());
            compare(rng, (&database, None), (&changing.model(), &places, false), case);
        }
    }
}

#[test]
fn one_query_object_serves_several_sets_in_turn() {
    // pandana 73: the second set answered with the first one's places.
    let built = Built::sketch("a-b 1, b-c 1");
    put(&built.path, "far", "p=c");
    put(&built.path, "near", "p=b");
    for method in EXACT {
        let mut query = ask(&built.open(), method);
        let found = ["far", "near", "far"].map(|set| shown(&query.nearest(set, "a", 1).unwrap()));
        assert_eq!(found, ["p:2", "p:1", "p:2"]);
    }
}

#[test]
fn travel_is_to_the_place_and_ties_go_by_id() {
    let built = Built::sketch("a>b 100, b>c 100, c>a 100, x-y 1");
    let places = "P=edge:1@0.75 Q=edge:1@0.25 b=c 10=c 9=c a=c lost=x";
    put(&built.path, "s", places);
    for method in EXACT {
        let mut query = ask(&built.open(), method);
        let mut from = |place: &str| {
            shown(&query.nearest("s", place.parse::<wayfile::Place>().unwrap(), 99).unwrap())
        };
        assert_eq!(from("edge:1@0.75"), "P:0 9:125 10:125 a:125 b:125 Q:250");
        assert_eq!(from("edge:1@0.25"), "Q:0 P:50 9:175 10:175 a:175 b:175");
        assert_eq!(from("y"), "lost:1");
    }
}
