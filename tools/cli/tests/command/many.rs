//! `batch`, `table` and `reach`.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::Desk;

fn lines(text: &str) -> Vec<&str> {
    text.lines().collect()
}

#[test]
fn a_batch_of_several_windows_keeps_its_order_on_any_number_of_threads() {
    let (desk, mut pairs, mut expected) =
        (Desk::with_grid(20), String::from("from,to\n"), String::from("from,to,cost,status\n"));
    desk.succeed("build grid.gr --nodes grid.co -o db.way");
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..70_000 {
        let (from, to) = (rng.usize(..400), rng.usize(..401));
        let cost = 100 * ((from % 20).abs_diff(to % 20) + (from / 20).abs_diff(to / 20));
        let answer =
            if to < 400 { format!("{cost},ok") } else { ",the network has no node 401".into() };
        writeln!(pairs, "{},{}", from + 1, to + 1).unwrap();
        writeln!(expected, "{},{},{answer}", from + 1, to + 1).unwrap();
    }
    desk.write("pairs.csv", &pairs);
    for threads in [1, 3] {
        let done = desk.succeed(&format!("batch db.way pairs.csv --threads {threads}"));
        assert!(
            done.output == expected && done.errors.contains("of 70,000 rows could not be answered")
        );
    }
    // Searches begin with small windows. A row that ends the file loses none before it.
    let head = |text: &str| lines(text)[..500].join("\n") + "\n";
    desk.write("pairs.csv", &format!("{}1,{}\n", head(&pairs), "2".repeat(5 << 20)));
    let done = desk.run("batch db.way pairs.csv --method dijkstra --threads 2");
    assert!(done.status == 2 && done.errors.contains("line 501"), "{}", done.errors);
    assert_eq!(done.output, head(&expected));
}

#[test]
fn a_batch_as_json() {
    let desk = Desk::with_town();
    desk.write("pairs.csv", "from,to\na,c\na,x\n,a\n");
    let object = desk.succeed("batch db.way pairs.csv --json --paths").json();
    let first = json!({"line": 2, "cost": 3, "status": "ok", "nodes": ["a", "b", "c"], "edges": ["1", "2"]});
    assert_eq!((&object["rows"][0], &object["rows"][1]["status"]), (&first, &json!("no_route")));
    assert!(object["rows"][2]["cost"].is_null() && object["io"]["pages_read"].is_number());
}

#[test]
fn a_table_names_its_places_by_id_node_or_row() {
    let desk = Desk::with_town();
    desk.write("ids.csv", "id,node\n\"depot, north\",a\n=2,x\n");
    desk.write("points.csv", "lon,lat\n-72.997,40\n-72.9,40.001\n");
    desk.write("nodes.csv", "target\nd\ny\n");
    let done = desk.succeed("table db.way --sources ids.csv --targets points.csv --stats");
    let rows =
        ["source,target,cost", "\"depot, north\",1,7", "\"depot, north\",2,", "'=2,1,", "'=2,2,1"];
    assert_eq!(lines(&done.output), rows);
    assert_eq!(
        serde_json::from_str::<Value>(done.errors.lines().last().unwrap()).unwrap()["queries"],
        4
    );

    let table = "table db.way --sources ids.csv --targets nodes.csv --avoid-edge 2";
    let object = desk.succeed(&format!("{table} --json")).json();
    assert_eq!(
        (&object["targets"], object["costs"].to_string()),
        (&json!(["d", "y"]), "[[10.5,null],[null,1]]".into())
    );
    desk.fail(&format!("{table} -o nodes.csv"), 2, "overwrite an input");
}

#[test]
fn a_table_refuses_a_bad_place_or_leaves_it_empty() {
    let desk = Desk::with_town();
    desk.write("good.csv", "node\na\nd\n");
    desk.write("bad.csv", "id,node\np,q\nr,b\ns,\"0,0\"\n");
    desk.write("none.csv", "node\n");
    desk.fail(
        "table db.way --sources good.csv --targets bad.csv -o out.csv",
        2,
        "bad.csv, line 2: the network has no node q",
    );
    assert!(!desk.path("out.csv").exists());
    let done = desk.succeed("table db.way --sources bad.csv --targets bad.csv --keep-going");
    assert_eq!(lines(&done.output)[1..].join(" "), "p,p, p,r, p,s, r,p, r,r,0 r,s, s,p, s,r, s,s,");
    assert!(done.errors.contains("line 4: there is no usable road"), "{}", done.errors);
    for lists in ["--sources good.csv --targets none.csv", "--sources none.csv --targets good.csv"]
    {
        assert_eq!(desk.succeed(&format!("table db.way {lists}")).output, "source,target,cost\n");
    }
}

#[test]
fn reach_as_a_table_as_json_and_as_an_isochrone() {
    let desk = Desk::with_town();
    assert_eq!(
        desk.succeed("reach db.way --from a --within 3").output,
        "node,cost\na,0\nb,1\nc,3\n"
    );
    let object = desk.succeed("reach db.way --to d --within 11 --avoid-edge 3 --json").json();
    assert_eq!(object["nodes"].to_string(), r#"[{"id":"d","cost":0},{"id":"a","cost":10.5}]"#);
    let feature = desk.succeed("reach db.way --from -73,40 --within 3 --geojson").json();
    assert_eq!(
        (&feature["geometry"]["type"], &feature["properties"]["node_count"]),
        (&json!("MultiPolygon"), &json!(3))
    );
    let ring = feature["geometry"]["coordinates"][0][0].as_array().unwrap();
    assert!(
        ring.len() > 4
            && ring.iter().all(|point| (point[0].as_f64().unwrap() + 72.999).abs() < 0.002)
    );
    desk.fail("reach db.way --from q --within 3", 2, "no node q");
    desk.fail("reach db.way --from a --within -3", 2, "negative");
}

#[test]
fn times_come_from_flags_and_from_rows() {
    let desk = Desk::new();
    desk.write("edges.csv", "id,source,target,cost\n1,a,b,3600\n2,b,c,600\n");
    desk.write("traffic.csv", "edge,08:00,08:30,09:30,10:30\n2,600,1800,1800,600\n");
    desk.write("pairs.csv", "from,to,depart\na,c,08:00\na,c,\na,c,noon\n");
    desk.write("sources.csv", "node,depart\na,08:00\na,\n");
    desk.write("targets.csv", "node\nc\n");
    desk.succeed("build edges.csv -o db.way");
    let table = "table db.way --sources sources.csv --targets targets.csv";
    for command in ["batch db.way pairs.csv", table] {
        desk.fail(command, 2, "--ignore-times");
        assert!(desk.succeed(&format!("{command} --ignore-times")).output.contains("4200"));
    }
    desk.succeed("traffic load db.way traffic.csv");

    let done = desk.succeed("batch db.way pairs.csv --depart 07:15");
    assert_eq!(lines(&done.output)[1..3], ["a,c,08:00,5400,ok", "a,c,,4800,ok"]);
    assert!(lines(&done.output)[3].contains("is not a time"));
    let done = desk.succeed("batch db.way pairs.csv --arrive 09:30 --ignore-times");
    assert_eq!(
        lines(&done.output)[..2],
        ["from,to,depart,cost,status,latest_departure", "a,c,08:00,5400,ok,08:00:00"]
    );
    assert_eq!(
        lines(&desk.succeed(&format!("{table} --depart 07:15")).output)[1..],
        ["a,c,5400", "a,c,4800"]
    );
    for (time, last) in [("06:00", "c,4200"), ("08:00", "b,3600")] {
        let done = desk.succeed(&format!("reach db.way --from a --within 5000 --depart {time}"));
        assert_eq!(done.output.lines().last(), Some(last));
    }
}

#[test]
fn approximate_methods_say_so_in_each_row() {
    let desk = Desk::with_town();
    desk.write("pairs.csv", "from,to\na,d\na,x\n");
    for method in ["region --error 0.1", "group --group-size 2"] {
        let done = desk.succeed(&format!("batch db.way pairs.csv --method {method}"));
        assert_eq!(
            lines(&done.output),
            ["from,to,cost,status,approximate", "a,d,7,ok,false", "a,x,,no_route,"]
        );
    }
    let done = desk.succeed("batch db.way pairs.csv --method zigzag --cache-size 1MiB");
    assert_eq!(lines(&done.output)[..2], ["from,to,cost,status", "a,d,7,ok"]);
    desk.fail("batch db.way pairs.csv --method group --error 0.1 -o out.csv", 2, "cannot bound");
    desk.fail("batch db.way pairs.csv --error -1 -o out.csv", 2, "zero or more");
    assert!(!desk.path("out.csv").exists());
}
