//! What the tags of ways and nodes mean to each profile.

use wayfile::Profile::{Bike, Car, Foot};
use wayfile::{BuildOptions, Import, Profile, RoadKinds};

use super::map::{Built, Map, SQUARE_METRES, corner};

/// A way from node 2 to node 3, between two streets that every profile may use.
fn between_streets(tags: &str, profile: Profile) -> Built {
    Map::row(4).street(1, &[1, 2]).way(2, &[2, 3], tags).street(3, &[3, 4]).build(profile)
}

/// The speed along the way and against it in km/h, to the nearest tenth.
fn speeds(tags: &str, profile: Profile) -> [Option<f64>; 2] {
    let built = between_streets(tags, profile);
    let speed = |seconds: f64| (SQUARE_METRES / seconds * 36.0).round() / 10.0;
    [built.cost("time", 2, 3).map(speed), built.cost("time", 3, 2).map(speed)]
}

/// Each row gives tags, then for car, bike and foot: `=` both ways, `>` forward, `<` backward, `x` closed.
/// A bike that must be pushed counts as shut out, but for `p`, where that is so both ways.
fn check_directions(rows: &[(&str, &str)]) {
    for (tags, expected) in rows {
        let found = [Car, Bike, Foot].map(|profile| match speeds(tags, profile) {
            [Some(..=5.0), Some(..=5.0)] if profile == Bike => "p",
            [Some(_), Some(..=5.0)] if profile == Bike => ">",
            [Some(..=5.0), Some(_)] if profile == Bike => "<",
            [Some(_), Some(_)] => "=",
            [Some(_), None] => ">",
            [None, Some(_)] => "<",
            [None, None] => "x",
        });
        assert_eq!(found.concat(), *expected, "{tags}");
    }
}

#[test]
fn one_way_in_all_its_spellings() {
    check_directions(&[
        ("highway=primary,oneway=yes", ">>="),
        ("highway=primary,oneway=true", ">>="),
        ("highway=primary,oneway=1", ">>="),
        ("highway=primary,oneway=-1", "<<="),
        ("highway=primary,oneway=reverse", "<<="),
        ("highway=primary,oneway=reversible", "xp="),
        ("highway=primary,oneway=alternating", "==="),
        ("highway=primary,junction=circular", ">>="),
        ("highway=primary,junction=roundabout,oneway=no", "==="),
        ("highway=motorway", ">xx"),
        ("highway=motorway_link", ">xx"),
        ("highway=motorway_link,oneway=no", "=xx"),
        ("highway=primary,oneway=yes,oneway:bicycle=no", ">=="),
        ("highway=primary,oneway=yes,cycleway:left=opposite_lane", ">=="),
        ("highway=primary,oneway=yes,bicycle:backward=yes", ">=="),
        ("highway=primary,oneway=yes,bicycle=yes", ">>="),
        ("highway=primary,oneway:motor_vehicle=yes", ">=="),
        ("highway=primary,vehicle:forward=no", "<<="),
        ("highway=footway,oneway:foot=yes", "xp>"),
    ]);
}

#[test]
fn the_most_specific_access_tag_decides() {
    check_directions(&[
        ("highway=steps,access=permissive", "xp="),
        ("highway=steps,motorcar=yes", "xp="),
        ("highway=service,access=private", "==="),
        ("highway=service,access=no,foot=yes", "xp="),
        ("highway=service,access=no,vehicle=yes,motor_vehicle=no", "x=x"),
        ("highway=service,motor_vehicle=no,motorcar=yes", "==="),
        ("highway=service,access=no,motorcar=unknown", "xxx"),
        ("highway=service,vehicle=agricultural; destination", "==="),
        ("highway=track", "x=="),
        ("highway=track,motor_vehicle=yes", "==="),
        ("highway=footway,bicycle=yes", "x=="),
        ("highway=trunk,motorroad=yes", "=xx"),
        ("highway=service,area=yes", "x=="),
        ("highway=construction,access=yes", "xxx"),
        ("route=ferry", "==="),
        ("route=ferry,foot=yes", "x=="),
        ("route=ferry,foot=yes,motorcar=yes,bicycle=no", "=x="),
        ("building=yes", "xxx"),
    ]);
}

#[test]
fn speed_limits_with_units_zones_and_directions() {
    for (tags, speed) in [
        ("maxspeed=30 mph", 41.04),
        ("maxspeed=DE:urban", 42.5),
        ("maxspeed=none", 85.0),
        ("maxspeed=walk", 5.95),
        ("maxspeed=70;100", 59.5),
        ("maxspeed=0", 62.0),
        ("maxspeed=signals", 62.0),
        ("zone:maxspeed=DE:30", 25.5),
        ("maxspeed=100,surface=gravel", 30.0),
        ("maxspeed=50,access=destination", 42.5),
        ("maxspeed=100,maxspeed:motorcar=80,maxspeed:hgv=60", 68.0),
        ("maxspeed=100,lanes=1", 35.0),
        ("lit=yes", 48.0),
    ] {
        let [forward, backward] =
            speeds(&format!("highway=primary,{tags}"), Car).map(Option::unwrap);
        assert!((forward / speed - 1.0).abs() < 0.01 && forward == backward, "{tags}: {forward}");
    }
    assert_eq!(
        speeds("highway=primary,maxspeed=50,maxspeed:backward=20", Car),
        [Some(42.5), Some(17.0)]
    );
    assert_eq!(speeds("highway=primary,maxspeed=50", Bike), [Some(18.0); 2]);
    assert_eq!(speeds("highway=primary,maxspeed=10", Bike), [Some(10.0); 2]);
    assert_eq!(speeds("highway=footway,bicycle=dismount", Bike), [Some(5.0); 2]);
}

#[test]
fn barriers_stop_those_whom_they_concern() {
    for (tags, expected) in [
        ("barrier=bollard", [false, true, true]),
        ("barrier=bollard,motor_vehicle=yes", [true, true, true]),
        ("barrier=gate", [true, true, true]),
        ("barrier=gate,locked=yes", [false, false, false]),
        ("barrier=gate,access=private,foot=yes", [true, true, true]),
        ("barrier=gate,access=no,foot=yes,bicycle=no", [false, false, true]),
        ("barrier=stile", [false, false, true]),
        ("barrier=wall", [false, false, false]),
        ("amenity=parking,access=private", [true, true, true]),
    ] {
        let nodes = Map::row(2).node(3, [3, 0], tags).node(4, [4, 0], "").node(5, [5, 0], "");
        for map in [
            nodes.clone().street(1, &[1, 2, 3, 4, 5]),
            nodes.street(1, &[3, 2, 1]).street(2, &[3, 4, 5]),
        ] {
            for (profile, open) in [Car, Bike, Foot].into_iter().zip(expected) {
                let built = map.build(profile);
                assert_eq!(
                    [built.squares(1, 5), built.squares(5, 1)],
                    [open.then_some(4); 2],
                    "{tags}, {profile}"
                );
                // The road is still there on both sides.
                assert_eq!(
                    [built.squares(1, corner(2, 0)), built.squares(corner(4, 0), 5)],
                    [Some(1); 2]
                );
            }
        }
    }
}

#[test]
fn a_signal_costs_the_same_at_a_bend_and_at_a_junction() {
    let nodes = Map::row(1).node(2, [2, 0], "highway=traffic_signals").node(3, [3, 0], "");
    for map in [nodes.clone().street(1, &[1, 2, 3]), nodes.street(1, &[1, 2]).street(2, &[2, 3])] {
        let lost = map.build(Bike).cost("time", 1, 3).unwrap() - 2.0 * SQUARE_METRES / 16.0 * 3.6;
        assert!((lost - 8.0).abs() < 0.02, "{lost}");
    }
}

#[test]
fn a_ferry_shares_its_duration_by_length() {
    let ferry = |nodes| {
        Map::row(5).way(1, nodes, "route=ferry,duration=0:40").street(2, &[2, 5]).build(Foot)
    };
    let whole = ferry(&[1, 2, 3, 4]);
    assert_eq!([whole.cost("time", 1, 4), whole.cost("time", 2, 1)], [Some(2400.0), Some(800.0)]);
    // Most of this crossing is outside the file, so the rest goes at the usual 15 km/h.
    assert_eq!(ferry(&[1, 2, 99]).cost("time", 1, 2), Some(26.69));
}

#[test]
fn kinds_and_names_are_kept() {
    for (tags, kinds, name) in [
        ("highway=primary,name=Rue de l&apos;Été,ref=D 1,toll=no", RoadKinds::NONE, "Rue de l'Été"),
        ("highway=motorway,toll=yes,ref=A 7", RoadKinds::MOTORWAY | RoadKinds::TOLL, "A 7"),
        ("highway=motorway_link,toll=yes,toll:motorcar=no", RoadKinds::MOTORWAY, ""),
        ("route=ferry", RoadKinds::FERRY, ""),
    ] {
        let mut query = between_streets(tags, Car).database.query();
        let route = query.route(2, 3).unwrap().unwrap();
        let leg = query.details(&route).unwrap().legs.remove(0);
        assert_eq!((leg.kinds, &*leg.name), (kinds, name));
    }
}

#[test]
fn options_of_other_formats_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let [map, arcs, output] = ["map", "arcs", "map.way"].map(|name| folder.path().join(name));
    std::fs::write(&map, Map::row(2).street(1, &[1, 2]).xml()).unwrap();
    std::fs::write(&arcs, "a 1 2 3\n").unwrap();
    for (import, option) in [
        (Import::new(&arcs).profile(Bike), "--profile"),
        (Import::new(&map).nodes(&arcs), "--nodes"),
    ] {
        let error = import.build(&output, &BuildOptions::new()).unwrap_err();
        assert!(error.message().starts_with(&format!("{option} does not apply")), "{error}");
    }
}
