//! Overture's segments, with their rules.

use serde_json::{Value, json};

use crate::{Desk, assert_near, assert_says};

/// A straight residential segment between two connectors, with further properties.
fn segment(id: &str, ends: [&str; 2], line: [[f64; 2]; 2], more: Value) -> Value {
    let connectors =
        json!([{"connector_id": ends[0], "at": 0}, {"connector_id": ends[1], "at": 1}]);
    let mut properties =
        json!({"id": id, "subtype": "road", "class": "residential", "connectors": connectors});
    properties.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    json!({"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": line}})
}

/// Builds the street `s` from `a` to `b` of 1,112 m, with one from `z` before it and one to `c` after it.
fn build(desk: &Desk, more: Value, options: &str) -> String {
    let at = |step: f64| [10.0, 50.0 + 0.01 * step];
    let features = [
        segment("r", ["z", "a"], [at(-1.0), at(0.0)], json!({})),
        segment("s", ["a", "b"], [at(0.0), at(1.0)], more),
        segment("t", ["b", "c"], [at(1.0), at(2.0)], json!({})),
    ];
    desk.write("o.geojson", json!({"type": "FeatureCollection", "features": features}).to_string());
    desk.build(&format!("o.geojson{options}"))
}

/// Whether one can pass northwards, and southwards.
fn passes(desk: &Desk, options: &str) -> [bool; 2] {
    [("z", "c"), ("c", "z")].map(|(from, to)| desk.cost(from, &format!("{to}{options}")).is_some())
}

#[test]
fn no_route_runs_against_a_one_way_street_or_along_a_railway() {
    let desk = Desk::new();
    assert_says(&desk.build("cases/overture.geojson"), "left out (rail: 1)");
    assert_near(desk.cost("c1", "c2 --metric distance"), 200.0, 0.2);
    assert_near(desk.cost("c2", "c1 --metric distance"), 800.0, 0.2);
    desk.refuse("route db --from c2 --to c3", "c3");
    desk.refuse("build cases/overture.geojson -o other --join-within 1", "Overture");
    desk.refuse("build cases/river.geojson -o other --driving-side left", "--driving-side");
}

#[test]
fn access_goes_by_heading_mode_time_and_vehicle_and_the_later_rule_decides() {
    let desk = Desk::new();
    let rule = |kind: &str, when: Value| json!({"access_type": kind, "when": when});
    let denied = |when| rule("denied", when);
    let one_way = denied(json!({"heading": "backward", "mode": null}));
    let bus_lane = rule("allowed", json!({"heading": "backward", "mode": ["bus"]}));
    let for_cars = rule("allowed", json!({"mode": ["car"]}));
    let no_motors = denied(json!({"mode": ["motor_vehicle"]}));
    let size =
        json!({"dimension": "height", "comparison": "greater_than", "value": 10, "unit": "ft"});
    let (low, rush) =
        (denied(json!({"vehicle": [size]})), denied(json!({"during": "Mo-Fr 07:00-09:00"})));
    for (rules, building, asking, expected) in [
        (json!([one_way, bus_lane, for_cars]), "", "", [true, false]),
        (json!([denied(json!({"heading": "forward"}))]), "", "", [false, true]),
        (json!([one_way]), " --profile foot", "", [true; 2]),
        (json!([no_motors]), " --profile bike", "", [true; 2]),
        (json!([no_motors, for_cars]), "", "", [true; 2]),
        (json!([for_cars, no_motors]), "", "", [false; 2]),
        (json!([{"access_type": "denied", "between": [0.4, 0.4]}]), "", "", [false; 2]),
        (json!([rule("allowed", json!({"recognized": ["as_private"]}))]), "", "", [true; 2]),
        (json!([low, for_cars]), "", " --vehicle height=3.0", [true; 2]),
        (json!([low, for_cars]), "", " --vehicle height=3.1", [false; 2]),
        (json!([rush]), "", " --depart 2026-06-01T08:00", [false; 2]),
        (json!([rush]), "", " --depart 2026-06-01T10:00", [true; 2]),
    ] {
        let notes = build(&desk, json!({"access_restrictions": rules}), building);
        assert_eq!(passes(&desk, asking), expected, "{rules}{building}{asking}");
        assert!(!notes.contains("not read"), "{notes}");
    }
    let notes = build(&desk, json!({"access_restrictions": [denied(json!({"moon": "full"}))]}), "");
    assert_says(&notes, "left out (segments: 1, such as in access_restrictions");
}

#[test]
fn a_rule_holds_only_between_its_bounds() {
    let desk = Desk::new();
    let limit = json!({"max_speed": {"value": 10, "unit": "mph"}, "between": [0.25, 1.0]});
    build(&desk, json!({"speed_limits": [limit]}), "");
    // A car does 24 km/h on a residential street, and 0.85 of a limit.
    assert_near(desk.cost("a", "b"), 3.6 * 1111.95 * (0.25 / 24.0 + 0.75 / (0.85 * 16.093)), 0.1);
    assert_near(desk.cost("a", "s@0.25 --metric distance"), 278.0, 0.1);
}

#[test]
fn a_prohibited_transition_binds_one_heading_and_its_modes() {
    let desk = Desk::new();
    let ban = |when: Value| {
        let sequence = json!([{"connector_id": "b", "segment_id": "t"}]);
        json!({"prohibited_transitions": [{"sequence": sequence, "final_heading": "forward", "when": when}]})
    };
    for (when, asking, expected) in [
        (json!({"heading": "forward"}), "", [false, true]),
        (json!({"heading": "forward", "mode": ["bicycle"]}), "", [true; 2]),
        (json!({"heading": "backward"}), "", [true; 2]),
        (json!({"during": "07:00-09:00"}), " --depart 2026-06-01T08:00", [false, true]),
        (json!({"during": "07:00-09:00"}), " --depart 2026-06-01T12:00", [true; 2]),
    ] {
        build(&desk, ban(when.clone()), "");
        assert_eq!(passes(&desk, asking), expected, "{when}{asking}");
    }
}

#[test]
fn a_table_says_how_far_a_place_moved_to_the_roads_that_are_open_at_each_departure() {
    let desk = Desk::new();
    let rush = json!([{"access_type": "denied", "when": {"during": "07:00-09:00"}}]);
    build(&desk, json!({"access_restrictions": rush}), "");
    desk.write(
        "from.csv",
        "lon,lat,depart\n10,49.99,2026-06-01T12:00\n10,49.99,2026-06-01T08:00\n",
    );
    desk.write("to.csv", "lon,lat\n10,50.002\n");
    let table = "table db --sources from.csv --targets to.csv --snap-distances";
    assert_eq!(desk.column(table, "target_snap_distance"), ["0", "222.39"]);
}
