//! Loading traffic, and routes by the clock.

use serde_json::json;

use crate::Desk;

/// The town, whose edge from b to c takes 2 s until 07:00 and from 09:00, and 10 s at 08:00.
fn jammed() -> Desk {
    let desk = Desk::with_town();
    desk.write("traffic.csv", "edge,07:00,08:00,09:00\n2,2,10,2\n99,1,1,1\n");
    let done = desk.succeed("traffic load db.way traffic.csv --time-zone Europe/Berlin --json");
    let report = done.json();
    assert_eq!([&report["profiles"], &report["unmatched_lines"]], [&json!(2), &json!([3])]);
    desk
}

#[test]
fn a_route_by_the_clock_has_the_time_at_each_node() {
    let desk = jammed();
    let route = desk.succeed("route db.way --from a --to c --depart 07:59:59 --json").json();
    assert_eq!(route["times"], json!(["07:59:59", "08:00:00", "08:00:10"]));
    assert_eq!([&route["cost"], &route["elapsed"]], [&json!(11), &json!([0, 1, 11])]);
    assert_eq!(desk.cost("--from a --to d --depart 03:00"), "7");
    assert_eq!(desk.cost("--from a --to d --depart 2026-07-01T06:00Z"), "10.5");

    let route = desk.succeed("route db.way --from a --to c --arrive 08:00:10 --cost-only --json");
    assert_eq!(route.json()["depart"], "07:59:59");
    let text = desk.succeed("route db.way --from a --to c --depart 23:59:59").output;
    assert!(text.contains("arrive      00:00:02+1d") && text.contains("b@00:00:00+1d"), "{text}");
    assert_eq!(desk.run("route db.way --from a --to x --depart 08:00").status, 1);
}

#[test]
fn the_departure_table_marks_the_best_time() {
    let (desk, ask) = (jammed(), "route db.way --from b --to c --depart 07:30 --until 08:50");
    let table = desk.succeed(&format!("{ask} --step 0.5h --json")).json();
    let rows = table["departures"].as_array().unwrap();
    assert_eq!(
        rows.iter().map(|row| row["cost"].to_string()).collect::<Vec<_>>(),
        ["6", "10", "6"]
    );
    assert_eq!([&table["step"], &table["best"]["depart"]], [&json!(1800), &json!("07:30:00")]);
    let text = desk.succeed(ask).output;
    assert!(
        text.contains("every 900 s") && text.ends_with("08:45:04           4  best\n"),
        "{text}"
    );
    desk.fail(&format!("{ask} --step 0"), 2, "above 0");
    desk.fail(&format!("{ask} --step 0.001s"), 2, "choose a longer one");
    desk.fail("route db.way --from b --to c --until 08:50", 2, "--depart");
}

#[test]
fn the_labels_serve_their_methods_through_updates_and_compaction() {
    let desk = jammed();
    desk.fail("route db.way --from a --to c --depart 08:00 --method u-tdfp", 2, "index DB labels");
    desk.succeed("index db.way labels");
    desk.fail("route db.way --from a --to c --method b-tdfp", 2, "--depart");
    desk.write("changes.csv", "edge,cost\n2,1\n");
    desk.succeed("update db.way changes.csv");
    desk.succeed("compact db.way");
    desk.succeed("check db.way");
    for method in ["auto", "dijkstra", "astar", "u-tdfp", "b-tdfp"] {
        assert_eq!(
            desk.cost(&format!("--from a --to c --depart 07:59:59 --method {method}")),
            "10"
        );
    }
    let info = desk.succeed("info db.way --json").json();
    assert_eq!(info["metrics"][0]["traffic"]["time_zone"], "Europe/Berlin");
    desk.succeed("traffic remove db.way");
    desk.fail("route db.way --from a --to c --depart 08:00", 2, "no traffic");
}

#[test]
fn a_bad_table_leaves_the_traffic_as_it_was() {
    let desk = jammed();
    desk.write("steep.csv", "edge,time,seconds\n2,08:00,500\n2,08:01,5\n");
    desk.fail("traffic load db.way steep.csv", 2, "steep.csv, line 3");
    desk.write("other.csv", "edge,08:00\n77,1\n");
    desk.fail("traffic load db.way other.csv", 2, "nothing was loaded");
    desk.fail("route db.way --from b --to c --depart 8h", 2, "is not a time");
    assert_eq!(desk.cost("--from b --to c --depart 08:00"), "10");
    assert!(desk.succeed("traffic load db.way steep.csv --repair").output.contains("2 repaired"));
    assert_eq!(desk.cost("--from b --to c --depart 08:00 --avoid-edge 4"), "65");
}

#[test]
fn clocks_change_on_the_way_even_where_the_system_lacks_the_zone() {
    let desk = jammed();
    std::fs::create_dir(desk.path("zones")).unwrap();
    desk.write("zones/Other", "TZif");
    let mut command =
        desk.command("route db.way --from a --to d --depart 2026-03-29T01:59:58 --json");
    let route = super::Done::of(command.env("TZDIR", desk.path("zones"))).json();
    assert_eq!(
        [&route["arrive"], &route["elapsed"][3]],
        [&json!("2026-03-29T03:00:05"), &json!(7)]
    );
    desk.fail("route db.way --from a --to d --depart 2026-03-29T02:30", 2, "skip");
}
