//! Small inputs, each of a kind that once gave a wrong answer without a word.

use serde_json::json;

use crate::{Desk, assert_near, assert_says};

#[test]
fn osmnx_has_a_row_for_each_direction() {
    let desk = Desk::new();
    assert_says(&desk.build("cases/osmnx-edges.csv"), r#""oneway" is not read"#);
    assert_eq!([desk.cost("1", "2"), desk.cost("2", "1")], [Some(7.2), Some(18.0)]);
    // The rows show it even without OSMnx's headings.
    desk.write("rows", "from,to,oneway,cost\n1,2,no,7\n2,3,yes,1\n2,1,no,18\n");
    desk.build("rows");
    assert_eq!(desk.cost("2", "1"), Some(18.0));
    desk.write("rows", "from,to,oneway,cost\n1,2,no,7\n2,3,no,1\n2,1,no,18\n");
    desk.build("rows");
    assert_eq!(desk.cost("3", "1"), Some(8.0));
}

#[test]
fn one_way_streets_are_found_under_other_names() {
    let desk = Desk::new();
    for file in ["gdal-one-way", "upper-case-one-way"] {
        desk.build(&format!("cases/{file}.geojson"));
        assert_near(desk.cost("1", "2"), 111.2, 0.1);
        assert_eq!(desk.cost("2", "1"), None, "{file}");
    }
}

#[test]
fn a_river_is_no_road() {
    let desk = Desk::new();
    assert_says(&desk.build("cases/river.geojson"), "not roads were left out (waterway: 1)");
    assert_near(desk.cost("8.001,49.001", "8.001,49.002"), 594.0, 0.5);
}

#[test]
fn a_bridge_is_not_joined_to_the_road_below() {
    let desk = Desk::new();
    desk.build("cases/bridge-with-nodes.geojson");
    assert_eq!((desk.cost("1", "4"), desk.cost("1", "2").is_some()), (None, true));
    assert_says(&desk.build("cases/overpass-with-heights.geojson"), "different layers or heights");
    assert_eq!((desk.cost("1", "6"), desk.cost("1", "3").is_some()), (None, true));
}

#[test]
fn near_misses_are_reported_and_joined_on_request() {
    let desk = Desk::new();
    let notes = desk.build("cases/drawn-lines.geojson");
    assert_says(&notes, "in 3 disconnected pieces");
    assert_says(&notes, "--join-within");
    assert_eq!(desk.cost("4", "7"), None);
    assert!(!desk.build("cases/drawn-lines.geojson --join-within 0.01").contains("pieces"));
    assert_near(desk.cost("4", "7"), 83.33 + 105.41 + 100.0, 1.0);
}

#[test]
fn lengths_are_those_on_the_ground() {
    let desk = Desk::new();
    for (file, metres, slack) in [("web-mercator", 642.0, 1.5), ("epsg-4647", 100.0, 0.5)] {
        desk.build(&format!("cases/{file}.geojson"));
        assert_near(desk.cost("1", "2"), metres, slack);
    }
    assert_eq!(desk.json("info db --json")["crs"], "EPSG:4647");
    let line = &desk.json("route db --from 1 --to 2 --geojson")["geometry"]["coordinates"];
    assert_near(line[0][0].as_f64(), 9.98102, 1e-4);
}

#[test]
fn the_date_line_joins_roads_and_cuts_their_drawing() {
    let desk = Desk::new();
    desk.build("cases/date-line.geojson");
    assert_near(desk.cost("179.99,-16.8", "-179.99,-16.8"), 2129.0, 1.0);
    let parts = json!([[[179.99, -16.8], [180.0, -16.8]], [[-180.0, -16.8], [-179.99, -16.8]]]);
    let geometry = &desk.json("route db --from 1 --to 4 --geojson")["geometry"];
    assert_eq!(*geometry, json!({"type": "MultiLineString", "coordinates": parts}));
    let area = desk.json("reach db --from 1 --within 3000 --geojson");
    let polygons: Vec<Vec<Vec<[f64; 2]>>> =
        serde_json::from_str(&area["geometry"]["coordinates"].to_string()).unwrap();
    let sides = polygons
        .iter()
        .map(|rings| rings[0].iter().map(|at| at[0].signum()).sum::<f64>() / rings[0].len() as f64);
    assert_eq!(
        sides.map(|side| side as i32).collect::<std::collections::BTreeSet<_>>(),
        [-1, 1].into()
    );
}

#[test]
fn a_line_is_drawn_from_its_source() {
    let desk = Desk::new();
    desk.build("cases/undirected.graphml");
    let line = &desk.json("route db --from 1 --to 2 --geojson")["geometry"]["coordinates"];
    assert_eq!(*line, json!([[0.0, 0.0], [10.0, 0.0], [90.0, 0.0], [100.0, 0.0]]));
}

#[test]
fn words_for_a_missing_value_are_missing() {
    let desk = Desk::new();
    desk.refuse(
        "build cases/r-missing.csv -o db",
        r#"line 4: "NA" in column "target" stands for a missing"#,
    );
    desk.write("python", r#"{"properties":{"oneway":NaN,"name":"\"NaN"},"geometry":{"type":"LineString","coordinates":[[0,0],[1,1]]}}"#);
    desk.build("python");
    assert_says(&desk.succeed("route db --from 2 --to 1").0, "\"NaN");
    for word in ["NA", "NaN", "nan", "None", "<NA>", "NULL", "\\N"] {
        desk.write("edges", format!("source,target,cost,oneway,name\n1,2,3,{word},{word}\n"));
        desk.build("edges");
        assert!(!desk.succeed("route db --from 2 --to 1").0.contains(word), "{word}");
        desk.write("pairs", format!("from,to,depart\n2,1,{word}\n{word},1,\n"));
        assert_eq!(desk.column("batch db pairs", "cost"), ["3", ""], "{word}");
    }
}

#[test]
fn stray_quotes_swallow_no_rows() {
    let desk = Desk::new();
    assert_says(&desk.build("cases/postgres-copy.tsv"), "a quote on line 2");
    assert_eq!(
        (desk.json("info db --json")["edges"].as_u64(), desk.cost("1", "5")),
        (Some(4), Some(15.5))
    );
}

#[test]
fn rounding_leaves_a_positive_cost_positive() {
    let desk = Desk::new();
    desk.build("cases/million-backward.csv");
    assert_eq!([desk.cost("1", "2"), desk.cost("2", "1")], [Some(0.00222), None]);
    desk.write("edges", "source,target,cost,reverse_cost\n1,2,0.00222,1000000\n2,3,1e6,1e6\n");
    desk.build("edges");
    assert_eq!(desk.cost("1", "2"), Some(0.00222));
    desk.write("edges", "source,target,cost\n1,2,1e-30\n2,3,1e15\n");
    desk.write("changes", "edge,cost\n2,1e-9\n");
    desk.build("edges");
    desk.succeed("update db changes");
    assert!(desk.cost("1", "2") > Some(0.0) && desk.cost("2", "3") > Some(0.0));
}

#[test]
fn gmns_has_groups_of_uses_missing_values_and_units() {
    let desk = Desk::new();
    desk.build("cases/gmns-use-groups --profile car");
    assert_eq!(desk.cost("1", "4"), Some(3.0));
    assert_says(&desk.build("cases/gmns-use-groups --profile bike"), "2 of the 3 links");
    assert_says(&desk.build("cases/gmns-nan"), "no metric time");
    assert_eq!(desk.cost("1", "2"), Some(1.0));
    assert_says(&desk.build("cases/gmns-feet-as-miles"), "lengths and positions disagree");
}

#[test]
fn gmns_has_a_table_of_geometries_and_zones() {
    let desk = Desk::new();
    desk.write("link.csv", "link_id,from_node_id,to_node_id,directed,length,geometry_id,dir_flag\n1,a,z,0,1,,\n2,z,b,0,1,,\n3,a,b,0,9,g,-1\n");
    desk.write(
        "node.csv",
        "node_id,x_coord,y_coord,node_type\na,0,0,\nb,9,0,signal\nz,4,0,centroid\n",
    );
    desk.write("geometry.csv", "geometry_id,geometry\ng,\"LINESTRING (9 0, 7 1, 2 1, 0 0)\"\n");
    desk.write("link_tod.csv", "link_tod_id,link_id\n");
    assert_says(&desk.build("link.csv"), "link_tod.csv");
    let route = desk.json("route db --from a --to b --geojson");
    assert_eq!(
        route["geometry"]["coordinates"],
        json!([[0.0, 0.0], [2.0, 1.0], [7.0, 1.0], [9.0, 0.0]])
    );
    assert_eq!(desk.cost("a", "z"), Some(1.0));
}

#[test]
fn tntp_is_read_and_its_zones_are_not_for_through_trips() {
    let desk = Desk::new();
    desk.build("cases/network.tntp");
    assert_eq!(
        [desk.cost("1", "2"), desk.cost("1", "2 --metric distance")],
        [Some(3.0), Some(5.0)]
    );
    let links = "2 1 9 1 1 ;\n1 3 9 1 1 ;\n2 3 9 7 7 ;\n";
    let head = "<NUMBER OF ZONES> 1\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 3\n<END OF METADATA>\n";
    desk.write(
        "net",
        format!(
            "{head}~ \tInit node \tTerm node \tCapacity \tLength \tFree Flow Time \t;\n{links}"
        ),
    );
    desk.write("nodes", "Node\tX\tY\t;\n1\t0\t0\t;\n2\t5\t0\t;\n3\t0\t5\t;\n");
    desk.build("net --nodes nodes");
    assert_eq!(
        [("2", "3"), ("2", "1"), ("1", "3")].map(|(a, b)| desk.cost(a, b)),
        [7.0, 1.0, 1.0].map(Some)
    );
    desk.write("net", format!("{head}2 1 9 1 1 ;\n"));
    desk.refuse("build net -o other", "is it complete?");
}

#[test]
fn an_edge_list_may_have_comments_and_no_header() {
    let desk = Desk::new();
    assert_says(
        &desk.build("cases/comments.txt"),
        "column 1 as source, column 2 as target, column 3 as cost",
    );
    assert_eq!(desk.cost("0", "2"), Some(12.0));
    for text in ["7 0 1 5.5\n# halfway\n8 1 2 6.5\n", "% a town\ne7,0,1,5.5\ne8,1,2,6.5\n"] {
        desk.write("list", text);
        desk.build("list --columns id=1,source=2,target=3,cost=4");
        assert_eq!(desk.cost("0", "2"), Some(12.0), "{text}");
    }
    desk.write("list", "7 0 1 5.5\n");
    desk.refuse("build list -o other", "--columns source=2,target=3,cost=4");
    for header in ["# cost target source", "#cost,target,source"] {
        desk.write(
            "list",
            format!(
                "# a town\n{header}\n{}\n",
                if header.contains(',') { "5,1,0" } else { "5 1 0" }
            ),
        );
        desk.build("list");
        assert_eq!(desk.cost("0", "1"), Some(5.0), "{header}");
    }
}

fn street() -> Desk {
    let desk = Desk::new();
    desk.build("cases/street.osm");
    desk
}

#[test]
fn changes_have_a_status_a_direction_and_units() {
    let desk = street();
    desk.succeed("update db cases/closure.csv");
    assert_eq!(desk.cost("1", "2"), None);
    desk.succeed("update db cases/minutes.csv");
    assert_eq!(desk.cost("1", "2"), Some(1200.0));
    desk.write("changes", "edge,travel_time_h,direction\n7,0.5,backward\n");
    desk.succeed("update db changes");
    assert_eq!([desk.cost("1", "2"), desk.cost("2", "1")], [Some(1200.0), Some(1800.0)]);
    desk.write("changes", "edge,length,Speed (mph)\n7,111,10\n");
    desk.succeed("update db changes");
    assert_near(desk.cost("1", "2"), 111.195 / 4.4704, 0.01);
    desk.write("changes", "edge,length\n7,111\n");
    desk.refuse("update db changes", "holds a length");
    desk.write("changes", "edge,factor (%)\n7,150\n");
    desk.refuse("update db changes", "unit of the column");
    desk.succeed("update db --reset");
    desk.write("traffic", "edge,time,duration (min)\n7,08:30,2\n");
    desk.succeed("traffic load db traffic");
    assert_eq!(desk.cost("1", "2 --depart 08:30"), Some(120.0));
}

#[test]
fn trips_have_times_under_other_names_and_in_other_forms() {
    let desk = street();
    assert_says(
        &desk.succeed("batch db cases/pickups.csv").1,
        r#""pickup_datetime" looks like a time"#,
    );
    desk.succeed("traffic load db cases/street-traffic.csv --time-zone America/New_York");
    assert_eq!(desk.column("batch db cases/pickups.csv", "cost"), ["600"]);
    assert_eq!(desk.column("batch db cases/dates.csv", "cost"), ["600"; 4]);
    for heading in ["depart (UTC)", "depart_utc", "departure [Europe/London]"] {
        desk.write("pairs", format!("from,to,{heading}\n1,2,2026-01-05 13:30\n"));
        assert_eq!(desk.column("batch db pairs", "cost"), ["600"], "{heading}");
    }
    desk.write("pairs", "from,to,depart (EST)\n1,2,2026-01-05 08:30\n");
    desk.refuse("batch db pairs", "time zone");
}

#[test]
fn osrm_speed_files_may_have_comments_or_be_empty() {
    let desk = street();
    let before = desk.cost("1", "2");
    assert_eq!(desk.json("update db cases/speeds-with-comments.csv --json")["rows"], 2);
    assert_near(desk.cost("1", "2"), 40.03, 0.01);
    desk.write("empty", "");
    assert_eq!(desk.json("update db empty --reset --json")["rows"], 0);
    assert_eq!(desk.cost("1", "2"), before);
}

#[test]
fn points_may_be_text_or_features() {
    let desk = Desk::new();
    desk.write("edges", "source,target,cost\n1,2,380\n");
    desk.build("edges --nodes cases/wkt-points.csv --columns node=fid");
    assert_says(&desk.succeed("places add db stops cases/wkt-points.csv").0, "2 places");
    desk.write("points", r#"{"type":"Feature","id":"b","properties":{},"geometry":{"type":"Point","coordinates":[10.0040574,50]}}"#);
    let table = "table db --sources cases/wkt-points.csv --targets points";
    assert_eq!(
        (desk.column(table, "cost"), desk.column(table, "target")),
        (vec!["380".into(), "0".into()], vec!["b".to_owned(); 2])
    );
}
