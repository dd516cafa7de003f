//! Turn restriction relations.

use wayfile::Profile::{Bike, Car, Foot};

use super::map::Map;

const WEST: i64 = 1;
const CENTRE: i64 = 2;
const EAST: i64 = 3;
const NORTH: i64 = 4;

/// Three dead ends around a junction. Each arm's way has the id of its outer node.
fn junction(west_arm: &[i64]) -> Map {
    Map::row(3)
        .node(NORTH, [2, 1], "")
        .street(WEST, west_arm)
        .street(EAST, &[CENTRE, EAST])
        .street(NORTH, &[CENTRE, NORTH])
}

fn restricted(map: Map, from: i64, to: i64, tags: &str) -> Map {
    map.relation(9, &[("way", from, "from"), ("node", CENTRE, "via"), ("way", to, "to")], tags)
}

#[test]
fn only_straight_on_turns_at_the_dead_end() {
    for arm in [[WEST, CENTRE], [CENTRE, WEST]] {
        let built =
            restricted(junction(&arm), WEST, EAST, "type=restriction,restriction=only_straight_on")
                .build(Car);
        assert_eq!([built.squares(WEST, NORTH), built.squares(NORTH, WEST)], [Some(4), Some(2)]);
        assert_eq!(built.report.restrictions, 1);
    }
}

#[test]
fn a_restriction_binds_those_whom_it_names() {
    for (tags, expected) in [
        ("type=restriction,restriction=no_left_turn", [4, 4, 2]),
        ("type=restriction,restriction=no_left_turn,except=psv; bicycle", [4, 2, 2]),
        ("type=restriction,restriction=no_left_turn,except=motorcar", [2, 4, 2]),
        ("type=restriction,restriction:motorcar=no_left_turn", [4, 2, 2]),
        ("type=restriction,restriction=no_left_turn,restriction:bicycle=give_way", [4, 2, 2]),
        ("type=restriction,restriction:foot=no_left_turn", [2, 2, 4]),
        ("type=restriction,restriction:hgv=no_left_turn", [2, 2, 2]),
        ("type=restriction:bicycle,restriction=no_left_turn", [2, 4, 2]),
        ("type=restriction:hgv,restriction=no_left_turn", [2, 2, 2]),
        ("type=restriction,restriction=no_left_turn_on_red", [2, 2, 2]),
        ("type=route,restriction=no_left_turn", [2, 2, 2]),
    ] {
        let map = restricted(junction(&[WEST, CENTRE]), WEST, NORTH, tags);
        assert_eq!(
            [Car, Bike, Foot].map(|profile| map.build(profile).squares(WEST, NORTH).unwrap()),
            expected,
            "{tags}"
        );
    }
}

#[test]
fn no_entry_and_no_exit_have_several_members() {
    for (value, many, one) in [("no_entry", "from", "to"), ("no_exit", "to", "from")] {
        let members = [
            ("way", WEST, many),
            ("way", EAST, many),
            ("node", CENTRE, "via"),
            ("way", NORTH, one),
        ];
        let map = junction(&[WEST, CENTRE]).relation(
            9,
            &members,
            &format!("type=restriction,restriction={value}"),
        );
        let built = map.build(Car);
        for end in [WEST, EAST] {
            let expected = if value == "no_entry" { [None, Some(2)] } else { [Some(2), None] };
            assert_eq!([built.squares(end, NORTH), built.squares(NORTH, end)], expected);
        }
    }
}

#[test]
fn a_restriction_by_ways_binds_only_the_whole_sequence() {
    let one_way = "highway=residential,oneway=yes";
    let map = Map::row(6).node(7, [2, 1], "").node(8, [3, 1], "").way(10, &[1, 2], one_way).way(
        11,
        &[2, 3, 4],
        one_way,
    );
    let map = map
        .way(12, &[4, 5], one_way)
        .way(13, &[5, 6], one_way)
        .way(14, &[7, 2], one_way)
        .way(15, &[3, 8], one_way);
    let members = [("way", 13, "to"), ("way", 11, "via"), ("way", 12, "via"), ("way", 10, "from")];
    let built = |value| {
        map.clone()
            .relation(1, &members, &format!("type=restriction,restriction={value}"))
            .build(Car)
    };
    let answers =
        |value| [(1, 6), (1, 5), (7, 6), (1, 8)].map(|(from, to)| built(value).squares(from, to));
    assert_eq!(answers("no_straight_on"), [None, Some(4), Some(5), Some(3)]);
    assert_eq!(answers("only_straight_on"), [Some(5), Some(4), Some(5), None]);
}

#[test]
fn a_loop_is_the_way_round_a_forbidden_turn() {
    let map = Map::row(2).node(NORTH, [2, 1], "").node(5, [3, 0], "").node(6, [3, -1], "").node(
        7,
        [2, -1],
        "",
    );
    let map = map
        .way(WEST, &[WEST, CENTRE], "highway=primary,oneway=yes")
        .street(NORTH, &[CENTRE, NORTH]);
    let map = restricted(
        map.street(8, &[CENTRE, 5, 6, 7, CENTRE]),
        WEST,
        NORTH,
        "type=restriction,restriction=no_left_turn",
    );
    assert_eq!(map.build(Car).squares(WEST, NORTH), Some(6));
}

#[test]
fn restrictions_that_cannot_be_used_are_counted() {
    let map = || junction(&[WEST, CENTRE]);
    let clipped =
        restricted(map(), WEST, 99, "type=restriction,restriction=only_left_turn").build(Car);
    assert_eq!((clipped.report.unmatched_restrictions, clipped.squares(WEST, EAST)), (1, Some(2)));
    let without_via = [("way", WEST, "from"), ("way", NORTH, "to")];
    for map in [
        map().relation(9, &without_via, "type=restriction,restriction=no_left_turn"),
        restricted(map(), WEST, NORTH, "type=restriction,restriction=no_loitering"),
        restricted(map(), WEST, WEST, "type=restriction,restriction=only_straight_on"),
    ] {
        let built = map.build(Car);
        assert!(built.has_note("ambiguous were left out: 1, such as relation 9"));
        assert_eq!(built.squares(WEST, NORTH), Some(2));
    }
}
