//! `places` and `nearest`.

use serde_json::json;

use crate::Desk;

fn desk() -> Desk {
    let desk = Desk::with_town();
    desk.write("shops.csv", "id,name,node\np1,Baker,b\np2,=Smith,d\np3,,d\nfar,,x\n");
    desk.succeed("places add db.way shops shops.csv");
    desk
}

#[test]
fn one_query_and_a_table_of_them() {
    let desk = desk();
    let found = desk.succeed("nearest db.way shops --from a -k 9 --json").json();
    let expected = json!([
        {"id": "p1", "cost": 1, "name": "Baker"},
        {"id": "p2", "cost": 7, "name": "=Smith"},
        {"id": "p3", "cost": 7},
    ]);
    assert_eq!(found["places"], expected);
    assert!(found["io"]["pages_read"].as_u64() > Some(0));
    let text = desk.succeed("nearest db.way shops --from a --within 6.99999999999").output;
    assert_eq!(text.split_whitespace().collect::<Vec<_>>(), ["1", "p1", "1", "Baker"]);
    let avoiding = desk.succeed("nearest db.way shops --from a -k 2 --avoid-edge 2 --json").json();
    assert_eq!(avoiding["places"][1]["cost"].to_string(), "10.5");

    desk.write("from.csv", "id,node\nq1,c\nq2,nowhere\nq3,y\n");
    let done = desk.succeed("nearest db.way shops --queries from.csv -k 2 --stats");
    assert_eq!(done.output, "query,rank,place,cost\nq1,1,p1,2\nq1,2,p2,4\nq3,1,far,1\n");
    assert!(done.errors.contains("line 3: the network has no node nowhere"), "{done:?}");
    assert!(done.errors.lines().last().unwrap().contains("\"queries\":3"));
    desk.write("unnamed.csv", "id,node\n,c\nq2,nowhere\n");
    let rows = desk.succeed("nearest db.way shops --queries unnamed.csv --json").json();
    let expected = json!([
        {"line": 2, "query": "c", "status": "ok", "places": [{"id": "p1", "cost": 2, "name": "Baker"}]},
        {"line": 3, "query": "q2", "status": "the network has no node nowhere", "places": []},
    ]);
    assert_eq!(rows["rows"], expected);
    desk.fail("nearest db.way shop --queries from.csv -o out.csv", 2, "the database has shops");
    assert!(!desk.path("out.csv").exists());
    desk.fail("nearest db.way shops --from a -k 0", 2, "-k");
}

#[test]
fn sets_are_changed_and_listed() {
    let desk = desk();
    let point = |id: &str, lat: f64| {
        json!({"type": "Feature", "properties": {"id": id, "name": "Moved"},
               "geometry": {"type": "Point", "coordinates": [-72.998, lat]}})
    };
    let features = [point("p1", 40.001), point("at-sea", 41.0)];
    desk.write(
        "more.json",
        &json!({"type": "FeatureCollection", "features": features}).to_string(),
    );
    let done = desk.succeed("places add db.way shops more.json --json");
    assert!(
        done.errors.contains("place at-sea: there is no usable road within 1000 m"),
        "{done:?}"
    );
    assert_eq!([&done.json()["changed"], &done.json()["left_out"]], [1, 1]);

    desk.fail("places remove db.way shops p2 p9", 2, "has no place p9; nothing was removed");
    desk.succeed("places remove db.way shops p2 far");
    assert_eq!(desk.succeed("places list db.way --json").json()["place_sets"][0]["places"], 2);
    let listed = desk.succeed("places list db.way shops").output;
    assert!(listed.contains("p1,Moved,\"-72.998,40.001\",-72.998,40.001\n"), "{listed}");
    desk.write("listed.csv", &listed);
    assert!(desk.succeed("places add db.way shops listed.csv").output.contains("nothing changed"));

    desk.write("twice.csv", "id,node\nq,a\nq,b\n");
    desk.fail("places add db.way shops twice.csv", 2, "different places share an id: q");
    desk.write("bare.csv", "lon,lat\n-73,40\n");
    desk.fail("places add db.way shops bare.csv", 2, "places without ids");
    desk.write("swapped.csv", "id,lon,lat\nq,40,-73\n");
    desk.fail("places add db.way shops swapped.csv", 2, "look swapped");
    desk.succeed("places remove db.way shops --all");
    desk.fail("places remove db.way shops p1", 2, "there is no place set");
    desk.succeed("check db.way");
}

#[test]
fn cells_are_located_exported_and_drawn() {
    let desk = desk();
    let located = desk.succeed("places cells db.way shops --at c --json").json();
    assert_eq!((&located["places"], &located["tight"]), (&json!([{"id": "p1"}]), &json!(true)));
    let between = desk.succeed("places cells db.way shops --at edge:3@0.5 --json").json();
    assert_eq!(between["places"], json!([{"id": "p1"}, {"id": "p2"}]));
    let quick = desk.succeed("places cells db.way shops --at -72.997,40 --quick --json").json();
    assert_eq!((&quick["places"], &quick["approximate"]), (&json!([{"id": "p2"}]), &json!(true)));
    assert!(desk.succeed("places cells db.way shops").output.contains("100.0% of the nodes"));

    let export = desk.succeed("places cells db.way shops --geojson --loose").json();
    let edges = |kind: &str| {
        let mut all = export["features"].as_array().unwrap().iter().map(|it| &it["properties"]);
        all.find(|it| it["place"] == "p1" && it["kind"] == kind).unwrap()["edges"].clone()
    };
    assert_eq!([edges("tight"), edges("loose")], [json!(["1", "2"]), json!(["1", "2", "3"])]);
    desk.succeed("draw db.way --cells shops --metric cost -o cells.svg");
    let svg = std::fs::read_to_string(desk.path("cells.svg")).unwrap();
    assert!(svg.contains("data-cell") && svg.contains("<circle") && svg.contains("cells of shops"));

    desk.fail("nearest db.way shops --from a --method cells --avoid-edge 1", 2, "constraints");
    desk.succeed("places drop-cells db.way shops");
    desk.fail("nearest db.way shops --from a --method cells", 2, "places keep-cells");
    desk.succeed("places keep-cells db.way shops");
    desk.succeed("nearest db.way shops --from a --method cells");
}

#[test]
fn each_query_has_its_own_clock() {
    let desk = desk();
    desk.write("from.csv", "id,node,depart\nearly,c,06:00\nrush,c,08:00\nnone,c,\nbad,c,noon\n");
    desk.fail("nearest db.way shops --queries from.csv", 2, "traffic");
    desk.write("traffic.csv", "edge,07:00,08:00,09:00\n2,2,9,2\n");
    desk.succeed("traffic load db.way traffic.csv");
    for method in ["auto", "cells", "expansion"] {
        let done =
            desk.succeed(&format!("nearest db.way shops --queries from.csv --method {method}"));
        assert_eq!(done.output, "query,rank,place,cost\nearly,1,p1,2\nrush,1,p2,4\nnone,1,p1,2\n");
        assert!(done.errors.contains("line 5"), "{done:?}");
    }
    let done =
        desk.succeed("nearest db.way shops --from c --depart 07:04 --method time-expanded --json");
    assert_eq!(
        [&done.json()["approximate"], &done.json()["places"][0]["cost"]],
        [&json!(true), &json!(2)]
    );
    assert!(done.errors.contains("approximate"));
    desk.fail("nearest db.way shops --from c --arrive 08:00", 2, "--depart");
}

#[test]
fn places_come_from_openstreetmap_tags_at_build_time() {
    let desk = Desk::new();
    desk.write(
        "map.osm",
        r#"<osm version="0.6">
        <relation id="5"><member type="way" ref="9" role="outer"/><tag k="amenity" v="cafe;fuel"/></relation>
        <node id="1" lon="0" lat="0"/><node id="2" lon="0.01" lat="0"/>
        <node id="3" lon="0.002" lat="0.0001"><tag k="amenity" v="fuel"/><tag k="name" v="Pump"/></node>
        <node id="4" lon="0.004" lat="0.0001"/><node id="5" lon="0.006" lat="0.0002"/>
        <node id="6" lon="0.008" lat="0.0001"><tag k="shop" v="no"/></node>
        <way id="7"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
        <way id="8"><nd ref="4"/><nd ref="5"/><tag k="shop" v="bakery"/></way>
        <way id="9"><nd ref="5"/><nd ref="6"/></way>
        </osm>"#,
    );
    desk.fail("build map.osm -o db.way --places a:b=shop", 2, "cannot be a place set's name");
    desk.succeed("build map.osm -o db.way --places stops=amenity=fuel --places stops=shop");
    let found = desk.succeed("nearest db.way stops --from 1 -k 9 --metric distance --json").json();
    let places = found["places"].as_array().unwrap().iter();
    let metres = |place: &serde_json::Value| place["cost"].as_f64().unwrap().round();
    let shown: Vec<_> = places.map(|it| format!("{} {}", it["id"], metres(it))).collect();
    assert_eq!(shown, [r#""n3" 222"#, r#""w8" 556"#, r#""r5" 778"#]);
    assert_eq!(found["places"][0]["name"], "Pump");
    desk.fail("places add db.way more map.osm", 2, "--tag");
}
