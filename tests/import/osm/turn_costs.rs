//! What turns cost. A map is drawn in letters, with north up, and a way is the letters along it.

use wayfile::Profile::{Bike, Car, Foot};
use wayfile::{Action, BuildOptions, Change, Constraints, DrivingSide, Id, Import, QueryOptions};

use super::map::{Built, Map, random_town};

const STREET: &str = "highway=residential";
const ONE_WAY: &str = "highway=residential,oneway=yes";
const RING: &str = "highway=residential,junction=roundabout";

/// Each way's letters and tags.
type Ways<'a> = [(&'a str, &'a str)];

fn id(letter: char) -> i64 {
    u32::from(letter).into()
}

/// The ways are numbered from 1. The drawing's corner is at `origin`, in thousandths of a degree.
fn map_at(origin: [i64; 2], drawing: &str, ways: &Ways<'_>, nodes: &[(char, &str)]) -> Map {
    let mut map = Map::default();
    for (row, line) in (0..).zip(drawing.lines()) {
        for (column, letter) in (0..).zip(line.chars()).filter(|at| at.1.is_alphabetic()) {
            let tags = nodes.iter().find(|node| node.0 == letter).map_or("", |node| node.1);
            map = map.node(id(letter), [origin[0] + column, origin[1] - 2 * row], tags);
        }
    }
    (1..).zip(ways).fold(map, |map, (way, (letters, tags))| {
        map.way(way, &letters.chars().map(id).collect::<Vec<_>>(), tags)
    })
}

fn map(drawing: &str, ways: &Ways<'_>, nodes: &[(char, &str)]) -> Map {
    map_at([0, 100], drawing, ways, nodes)
}

fn build(map: &Map, choose: impl FnOnce(Import) -> Import) -> wayfile::Result<Built> {
    map.build_with(&BuildOptions::new().threads(1), choose)
}

fn forbid(map: Map, from: i64, via: char, to: i64) -> Map {
    let members = [("way", from, "from"), ("node", id(via), "via"), ("way", to, "to")];
    map.relation(100 * from + to, &members, "type=restriction,restriction=no_left_turn")
}

/// The junctions that the best route passes, from the first letter of `trip` to the last.
fn route(built: &Built, metric: &str, trip: &str) -> String {
    let mut query = built.database.query_with(&QueryOptions::new().metric(metric)).unwrap();
    let [from, to] = [trip.chars().next(), trip.chars().last()].map(|end| id(end.unwrap()));
    let letter = |node: Id| char::from(node.as_i64().unwrap() as u8);
    query
        .route(from, to)
        .unwrap()
        .map_or("none".into(), |route| route.nodes().map(letter).collect())
}

/// Each trip is the junctions that the fastest route must pass, and the seconds of its turns.
#[track_caller]
fn check(built: &Built, trips: &[(&str, f64)]) {
    for &(trip, seconds) in trips {
        assert_eq!(route(built, "time", trip), trip);
        let nodes: Vec<i64> = trip.chars().map(id).collect();
        let turns = |metric| {
            let cost = |from: i64, to: i64| built.cost(metric, from, to).unwrap();
            let roads: f64 = nodes.windows(2).map(|pair| cost(pair[0], pair[1])).sum();
            (10.0 * (cost(nodes[0], nodes[nodes.len() - 1]) - roads)).round() / 10.0
        };
        assert_eq!([turns("time"), turns("distance")], [seconds, 0.0], "{trip}");
    }
}

const CROSS: &str = "
      n
    w x e
      s";
const CROSSING: [(&str, &str); 2] = [("wxe", STREET), ("nxs", STREET)];

#[test]
fn a_turn_costs_by_its_angle_and_side() {
    let star = "
        a b c
        d x e
        f s g";
    let ways = ["axg", "bxs", "cxf", "dxe"].map(|way| (way, STREET));
    let map = map(star, &ways, &[]);
    check(&map.build(Car), &[("sxb", 0.0), ("sxc", 1.1), ("sxe", 3.0), ("sxg", 6.0)]);
    check(&map.build(Car), &[("sxa", 2.1), ("sxd", 6.0), ("sxf", 9.0)]);
    check(&map.build(Bike), &[("sxb", 0.0), ("sxe", 1.0), ("sxd", 4.0)]);
    check(&map.build(Foot), &[("sxb", 0.0), ("sxe", 0.0), ("sxd", 0.0)]);
    let plain = build(&map, Import::no_turn_costs).unwrap();
    check(&plain, &[("sxe", 0.0), ("sxd", 0.0)]);
    let has_turns = |built: Built| built.database.info().turns.is_some();
    assert_eq!([map.build(Car), map.build(Foot), plain].map(has_turns), [true, false, false]);
}

#[test]
fn the_kind_of_junction_matters() {
    for (ways, tags, [straight, right, left]) in [
        (CROSSING, "", [0.0, 3.0, 6.0]),
        (CROSSING, "highway=traffic_signals", [0.0, 3.0, 9.0]),
        (CROSSING, "highway=mini_roundabout", [2.0, 2.0, 2.0]),
    ] {
        let built = map(CROSS, &ways, &[('x', tags)]).build(Car);
        check(&built, &[("sxn", straight), ("sxe", right), ("sxw", left)]);
    }
    let one_way_streets = map(CROSS, &[("exw", ONE_WAY), ("sxn", ONE_WAY)], &[]);
    check(&one_way_streets.build(Car), &[("sxw", 3.0), ("exn", 3.0)]);
    let mere_bend = map(CROSS, &[("sx", STREET), ("xw", "highway=primary")], &[]);
    check(&mere_bend.build(Car), &[("sxw", 0.0), ("wxs", 0.0)]);
}

const ROUNDABOUT: &str = "
        n
        a
    w d   b e
        c
        s";

fn roundabout(ring: &str) -> Vec<(&str, &str)> {
    vec![(ring, RING), ("na", STREET), ("eb", STREET), ("sc", STREET), ("wd", STREET)]
}

#[test]
fn a_roundabout_costs_only_on_entering() {
    let built = map(ROUNDABOUT, &roundabout("cbadc"), &[]).build(Car);
    check(&built, &[("scbe", 2.0), ("scban", 2.0), ("scbadw", 2.0)]);
}

#[test]
fn the_side_of_driving_is_chosen_tagged_or_judged() {
    let (right, left) = ([("sxe", 3.0), ("sxw", 6.0)], [("sxe", 6.0), ("sxw", 3.0)]);
    let plain = map(CROSS, &CROSSING, &[]);
    assert!(plain.build(Car).has_note("keeps right, judging by where the roads lie"));
    let chosen = build(&plain, |import| import.driving_side(DrivingSide::Left)).unwrap();
    check(&chosen, &left);
    assert!(chosen.report.notes.is_empty());

    let tags = "highway=residential,driving_side=left";
    let tagged = map(CROSS, &[("wxe", tags), ("nxs", tags)], &[]);
    check(&tagged.build(Car), &left);
    check(&build(&tagged, |import| import.driving_side(DrivingSide::Right)).unwrap(), &right);

    let london = map_at([-100, 51_500], CROSS, &CROSSING, &[]).build(Car);
    assert!(london.has_note("keeps left"));
    assert!(london.cost("time", id('s'), id('e')) > london.cost("time", id('s'), id('w')));

    let drawing = format!("{CROSS}\n a b\n d c");
    for (ring, trips, side) in [("abcda", left, "left"), ("adcba", right, "right")] {
        let built = map(&drawing, &[CROSSING[0], CROSSING[1], (ring, RING)], &[]).build(Car);
        check(&built, &trips);
        assert!(built.has_note(&format!("keeps {side}, judging by the roundabouts")));
    }
}

#[test]
fn a_side_of_driving_without_turn_costs_is_refused() {
    for choose in [Import::no_turn_costs, |import: Import| import.profile(Foot)] {
        let built =
            build(&map(CROSS, &CROSSING, &[]), |it| choose(it).driving_side(DrivingSide::Left));
        assert!(built.err().unwrap().message().contains("this build has none"));
    }
}

/// The left turn from `s` to `w` is forbidden, so a driver must turn round somewhere to the east.
#[test]
fn u_turns_are_only_where_a_vehicle_can_turn() {
    let drawing = "
              t
        w x a b c
          s";
    let (motorway, circle) = ("highway=motorway,oneway=no", "highway=turning_circle");
    let cases: [(&Ways<'_>, _, _); 10] = [
        (&[("xabc", STREET)], "", Some(("sxcxw", 20.0))),
        (&[("xa", STREET), ("abc", "highway=service")], "", Some(("sxacaxw", 20.0))),
        (&[("xabc", STREET)], circle, Some(("sxaxw", 10.0))),
        (&[("xabc", STREET)], "barrier=bollard", Some(("sxaxw", 20.0))),
        (&[("xabc", STREET), ("bt", STREET)], "", Some(("sxbxw", 60.0))),
        (&[("xabc", "highway=primary"), ("tb", ONE_WAY)], "", Some(("sxbcbxw", 20.0))),
        (&[("xa", STREET), ("cba", ONE_WAY)], "", Some(("sxaxw", 20.0))),
        (&[("xa", STREET), ("abc", ONE_WAY)], "", Some(("sxaxw", 60.0))),
        (&[("xabc", motorway)], "", None),
        (&[("xabc", motorway), ("bt", motorway)], "", None),
    ];
    for (east, tags, expected) in cases {
        let ways = [&[("sx", STREET), ("xw", STREET)], east].concat();
        let built = forbid(map(drawing, &ways, &[('a', tags)]), 1, 'x', 2).build(Car);
        assert_eq!(route(&built, "distance", "sw"), expected.map_or("none", |it| it.0), "{east:?}");
        match expected {
            // The right turn at `x` comes first.
            Some((trip, seconds)) => check(&built, &[(trip, 3.0 + seconds)]),
            None => assert_eq!(route(&built, "time", "sw"), "none"),
        }
    }
}

#[test]
fn a_driver_goes_round_a_roundabout_to_turn_back() {
    let drawing = "
              b
        w x a   c
          s   d";
    let ways = [("sx", STREET), ("xw", STREET), ("xa", STREET), ("adcba", RING)];
    let built = forbid(map(drawing, &ways, &[]), 1, 'x', 2).build(Car);
    assert_eq!(["time", "distance"].map(|metric| route(&built, metric, "sw")), ["sxaaxw"; 2]);
}

#[test]
fn going_from_one_carriageway_into_the_other_is_a_u_turn() {
    let drawing = "
        a
                        x e
        b";
    let ways = |tags, two_way| [("bx", tags), ("xa", tags), ("xe", two_way)];
    let street = map(drawing, &ways(ONE_WAY, STREET), &[]).build(Car);
    check(&street, &[("bxa", 60.0), ("bxe", 0.0)]);
    let motorway = ways("highway=motorway", "highway=motorway,oneway=no");
    let motorway = map(drawing, &motorway, &[]).build(Car);
    check(&motorway, &[("bxe", 0.0), ("exa", 0.0)]);
    assert_eq!(route(&motorway, "time", "ba"), "none");
}

#[test]
fn given_costs_and_what_ifs_take_the_place_of_the_rule() {
    let table = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&table, "from_edge,to_edge,cost\n1,2,0.25\n").unwrap();
    let map = map(CROSS, &[("sx", STREET), ("xw", STREET), ("xe", STREET)], &[]);
    let built = build(&map, |import| import.turn_costs(table.path())).unwrap();
    let time = |from, to| built.cost("time", id(from), id(to)).unwrap();
    assert!((time('s', 'w') - time('s', 'x') - time('x', 'w') - 0.25).abs() < 1e-6);
    check(&built, &[("sxe", 3.0), ("wxs", 3.0)]);

    let dearer = Change::turn_by_nodes(id('s'), id('x'), id('e')).forward(Action::Scale(3.0));
    let options = QueryOptions::new().constraints(Constraints::new().what_if(dearer));
    let cost = built.database.query_with(&options).unwrap().cost(id('s'), id('e')).unwrap();
    assert!((cost.unwrap().as_f64() - time('s', 'e') - 6.0).abs() < 1e-6);
}

/// Small fragments put most junctions' roads in other leaves.
#[test]
fn the_costs_do_not_depend_on_how_the_network_is_cut() {
    let mut rng = fastrand::Rng::with_seed(5);
    let town = random_town(&mut rng, 21);
    let [whole, cut] = [2500, 4].map(|size| {
        town.build_with(&BuildOptions::new().threads(1).fragment_size(size), |it| it).unwrap()
    });
    let nodes: Vec<Id> = whole.database.nodes().map(|node| node.unwrap().id).collect();
    let mut found = 0;
    for _ in 0..200 {
        let [from, to] = [(); 2].map(|()| &nodes[rng.usize(..nodes.len())]);
        for metric in ["time", "distance"] {
            let cost = whole.cost(metric, from, to);
            assert_eq!(cut.cost(metric, from, to), cost, "{from} to {to}");
            found += u32::from(cost.is_some());
        }
    }
    assert!(found > 200, "{found}");
}
