//! The subcommands that commit.

use serde_json::json;

use crate::Desk;

#[test]
fn updates_add_up_until_they_are_reset() {
    let desk = Desk::with_town();
    for (table, there, back) in [
        ("edge,factor\n3,1.5\n", "9", "9"),
        ("Edge;Factor\r\n3;0,5\r\n", "6", "6"),
        ("edge,cost,reverse_cost\n1,,3\n", "6", "8"),
        ("source,target,cost\nb,c,closed\n", "10.5", "8"),
        ("edge,cost\n2,closed\n", "10.5", "null"),
        ("edge,cost\n2,open\n3,reset\n", "7", "9"),
    ] {
        desk.write("changes.csv", table);
        desk.succeed("update db.way changes.csv");
        assert_eq!(
            [desk.cost("--from a --to d"), desk.cost("--from d --to a")],
            [there, back],
            "{table}"
        );
    }
    desk.succeed("update db.way --reset");
    desk.succeed("compact db.way");
    assert_eq!(desk.cost("--from d --to a"), "7");
    desk.succeed("check db.way");
}

#[test]
fn upgrade_rewrites_a_file_of_the_first_release() {
    let (desk, mut file) = (Desk::new(), Vec::new());
    let golden = &include_bytes!("../../../../tests/format/golden-1.way.gz")[..];
    std::io::copy(&mut flate2::read::GzDecoder::new(golden), &mut file).unwrap();
    std::fs::write(desk.path("db.way"), &file).unwrap();
    let cost = desk.cost("--from 200 --to 2500");
    let report = desk.succeed("upgrade db.way --memory 1MiB --json").json();
    assert_eq!([&report["format_version_before"], &report["format_version"]], [1, 2]);
    assert_eq!(report["bytes"], desk.path("db.way").metadata().unwrap().len());
    assert_eq!(desk.cost("--from 200 --to 2500"), cost);
    assert!(desk.succeed("pages db.way").output.contains("packed 0"));
    let info = desk.succeed("info db.way --json").json();
    let mut sections = info["sections"].as_array().unwrap().iter();
    assert!(
        sections
            .any(|it| it["packed"] == true && it["bytes"].as_u64() < it["content_bytes"].as_u64())
    );
    assert!(desk.succeed("upgrade db.way").output.contains("already had format 2"));
}

#[test]
fn unmatched_rows_are_shown_and_a_malformed_one_changes_nothing() {
    let desk = Desk::with_town();
    let before = std::fs::read(desk.path("db.way")).unwrap();
    for (table, cause) in [
        ("edge,cost\n1,5\n2,soon\n", "line 3"),
        ("edge,factor\n1,5\n2,-1\n", "line 3"),
        ("edge,cost\n1,5\n2,1e18\n", "line 3"),
        ("edge,colour\n1,red\n", "no column"),
    ] {
        desk.write("changes.csv", table);
        desk.fail("update db.way changes.csv", 2, cause);
        assert!(std::fs::read(desk.path("db.way")).unwrap() == before);
    }
    desk.write("changes.csv", "edge,cost,reverse_cost\n77,1,1\n1,2,2\n4,,3\n");
    let done = desk.succeed("update db.way changes.csv --json");
    assert_eq!(
        (&done.json()["unmatched"], &done.json()["unmatched_lines"], &done.json()["commit"]),
        (&json!(2), &json!([2, 4]), &json!(2))
    );
    assert!(done.errors.contains("line 2, 4"));
    assert_eq!(desk.cost("--from a --to d"), "8");
}

#[test]
fn a_segment_speed_file_changes_openstreetmap_segments() {
    let desk = Desk::new();
    let nodes: String =
        (1..=3).map(|id| format!(r#"<node id="{id}" lat="0" lon="0.00{id}"/>"#)).collect();
    let way = r#"<way id="7"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way>"#;
    desk.write("map.osm", &format!(r#"<osm version="0.6">{nodes}{way}</osm>"#));
    desk.succeed("build map.osm -o db.way");
    desk.write("speeds.csv", "1,2,4\n2,3,40\n3,2,0\n1,3,50\n");
    let done = desk.succeed("update db.way speeds.csv");
    assert!(done.errors.contains("line 4") && done.errors.contains("distance"), "{done:?}");
    // Each segment is 111.195 m long.
    assert!((desk.cost("--from 1 --to 3").parse::<f64>().unwrap() - 110.083).abs() < 0.01);
    assert_eq!(desk.cost("--from 3 --to 1"), "null");
    desk.fail("update db.way speeds.csv --metric distance", 2, "seconds");
}

#[test]
fn a_stored_metric_follows_its_base_unless_frozen() {
    let desk = Desk::with_town();
    desk.succeed("metric add db.way detour --avoid-edge 2");
    desk.succeed("metric add db.way kept --avoid-edge 2 --frozen");
    desk.write("changes.csv", "edge,cost\n4,20\n");
    desk.succeed("update db.way changes.csv");
    assert_eq!(
        ["cost", "detour", "kept"]
            .map(|metric| desk.cost(&format!("--from a --to d --metric {metric}"))),
        ["7", "20", "10.5"]
    );
    assert!(desk.succeed("info db.way").output.contains("avoids 1 edge; follows updates of cost"));
    desk.succeed("metric remove db.way detour");
    desk.fail("route db.way --from a --to d --metric detour", 2, "no metric");
}

#[test]
fn a_second_writer_is_told_while_readers_go_on() {
    let desk = Desk::with_town();
    let _first = wayfile::Writer::open(desk.path("db.way")).unwrap();
    desk.fail("update db.way --reset --wait 0", 3, "locked");
    desk.fail("compact db.way --wait 0.05", 3, "locked");
    assert_eq!(desk.cost("--from a --to d"), "7");
}

#[test]
fn an_index_serves_its_method_until_an_update_makes_it_stale() {
    let desk = Desk::with_grid(12);
    desk.succeed("build grid.gr --nodes grid.co -o db.way --fragment-size 20");
    let stale = || -> Vec<_> {
        let info = desk.succeed("info db.way --json").json();
        let sections = info["sections"].as_array().unwrap().iter();
        sections.filter(|it| it["stale"] == true).map(|it| it["name"].clone()).collect()
    };
    let route = "route db.way --from 1 --to 144 --method diskcp-xhop";
    desk.fail(route, 2, "build it with `wayfile index db.way xhop");
    desk.fail("index db.way bsdm --hops 2", 2, "only for the xhop");
    desk.succeed("index db.way bsdm");
    desk.succeed("index db.way xhop --hops 2");
    for method in ["diskcp", "diskcp-bsdm", "diskcp-xhop"] {
        assert_eq!(desk.cost(&format!("--from 1 --to 144 --method {method}")), "2200");
    }
    assert!(desk.succeed(&format!("{route} --stats")).errors.contains("\"lower_bounds\":"));

    desk.write("changes.csv", "source,target,cost\n1,2,30\n");
    assert!(desk.succeed("update db.way changes.csv").errors.contains("is stale now"));
    assert_eq!(stale().len(), 3);
    assert!(desk.succeed("info db.way").output.contains("stale"));
    assert_eq!(desk.cost("--from 1 --to 144"), "2130");
    desk.fail(route, 2, "rebuild it with `wayfile index db.way xhop --hops 2");
    desk.succeed("index db.way xhop --hops 2");
    assert_eq!(stale().len(), 1);
    assert_eq!(desk.cost("--from 1 --to 144 --method diskcp-xhop"), "2130");
    desk.succeed("check db.way");
}
