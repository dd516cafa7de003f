//! The subcommands that only read.

use serde_json::{Value, json};

use crate::Desk;

#[test]
fn a_route_has_cost_nodes_edges_and_reads() {
    let desk = Desk::with_town();
    for options in ["--method auto", "--method dijkstra", "--io mmap --pool 256KiB"] {
        let route = desk.succeed(&format!("route db.way --from a --to d --json {options}")).json();
        assert_eq!(
            (&route["cost"], &route["nodes"], &route["edges"]),
            (&json!(7), &json!(["a", "b", "c", "d"]), &json!(["1", "2", "3"]))
        );
        assert_eq!(
            route["io"]["bytes_read"].as_u64().unwrap(),
            4096 * route["io"]["pages_read"].as_u64().unwrap()
        );
    }
    assert!(
        desk.succeed("route db.way --from a --to d --cost-only --json")
            .json()
            .get("nodes")
            .is_none()
    );
    assert_eq!(desk.cost("--from edge:3@0.25 --via a --to -72.999,40.001"), "5");
    assert!(desk.succeed("route db.way --from a --to d").output.starts_with("cost        7\n"));
    let feature = desk.succeed("route db.way --from a --to b --geojson").json();
    assert_eq!(
        feature["geometry"],
        json!({"type": "LineString", "coordinates": [[-73.0, 40.0], [-72.999, 40.001]]})
    );
}

#[test]
fn each_outcome_has_its_exit_status() {
    let desk = Desk::with_town();
    let none = desk.run("route db.way --from a --to x --json");
    assert_eq!((none.status, &none.json()["cost"]), (1, &Value::Null));
    desk.fail("route db.way --from a --to nowhere", 2, "no node nowhere");
    desk.fail("route db.way --from a --to 40,-73", 2, "swapped");
    desk.fail("route db.way --from a --to b --metric time", 2, "has cost");
    desk.fail("route db.way --from a --to b --method guess", 2, "no method");
    desk.fail("route db.way --from a --to b --pool 1KiB", 2, "256KiB");
    desk.fail("route missing.way --from a --to b", 2, "missing.way");
    desk.fail("route edges.csv --from a --to b", 3, "not a Wayfile database");
    desk.fail("build edges.csv -o db.way", 2, "--force");
}

#[test]
fn a_batch_keeps_its_rows_and_ends_with_statistics() {
    let desk = Desk::with_town();
    desk.write("pairs.csv", "name,from,to\none,a,d\ntwo,a,x\nthree,a,q\n=1+1,d,c\n");
    let done = desk.succeed("batch db.way pairs.csv --paths --stats --threads 3");
    let rows = [
        "name,from,to,cost,status,nodes,edges",
        "one,a,d,7,ok,a b c d,1 2 3",
        "two,a,x,,no_route,,",
        "three,a,q,,the network has no node q,,",
        "'=1+1,d,c,4,ok,d c,3",
    ];
    assert_eq!(done.output.lines().collect::<Vec<_>>(), rows);
    let stats: Value = serde_json::from_str(done.errors.lines().last().unwrap()).unwrap();
    assert_eq!(stats["queries"], 4);
    assert!(
        ["query_seconds", "settled", "pages_requested", "pages_read", "bytes_read"]
            .iter()
            .all(|name| stats[name].is_number())
    );
}

#[test]
fn constraints_come_from_flags_and_files() {
    let desk = Desk::with_town();
    desk.write("area.geojson", r#"{"type":"Polygon","coordinates":[[[-72.9986,40.0005],[-72.9984,40.0005],[-72.9985,40.002]]]}"#);
    desk.write("changes.csv", "edge,cost\n4,0.5\n99,1\n");
    for (constraints, cost) in [
        ("--avoid-edge 2", "10.5"),
        ("--avoid-node c", "10.5"),
        ("--avoid-area area.geojson", "10.5"),
        ("--max-edge-cost 3", "null"),
        ("--what-if changes.csv", "0.5"),
        ("--avoid toll", "7"),
    ] {
        assert_eq!(desk.cost(&format!("--from a --to d {constraints}")), cost, "{constraints}");
    }
    assert!(
        desk.succeed("route db.way --from a --to d --what-if changes.csv")
            .errors
            .contains("line 3")
    );
    desk.fail("route db.way --from a --to d --avoid-area edges.csv", 2, "edges.csv");
    desk.write("many.csv", &format!("edge,factor\n{}", "1,1\n".repeat(20_000)));
    let supposing = "route db.way --from a --to d --what-if many.csv --search-memory";
    desk.fail(&format!("{supposing} 1MiB"), 2, "--search-memory 2MiB");
    desk.succeed(&format!("{supposing} 2MiB"));
}

#[test]
fn info_pages_and_check_account_for_every_page() {
    let desk = Desk::with_town();
    let (info, pages) =
        (desk.succeed("info db.way --json").json(), desk.succeed("pages db.way --json").json());
    assert_eq!(
        (&info["nodes"], &info["edges"], &info["page_size"]),
        (&json!(6), &json!(5), &json!(4096))
    );
    let mut bytes = std::fs::read(desk.path("db.way")).unwrap();
    let listed: u64 =
        pages["runs"].as_array().unwrap().iter().map(|run| run["count"].as_u64().unwrap()).sum();
    assert_eq!(4096 * listed, bytes.len() as u64);
    assert_eq!(desk.succeed("check db.way --json").json()["ok"], true);

    let page_of = |section: &str| {
        desk.succeed(&format!("pages db.way --section {section} --json")).json()["runs"][0]["first"]
            .as_u64()
            .unwrap()
    };
    let damaged = [page_of("topology"), page_of("weights:cost")];
    assert!(
        desk.succeed(&format!("pages db.way --page {}", damaged[1]))
            .output
            .contains("each arc's weight")
    );
    damaged.iter().for_each(|&page| bytes[4096 * page as usize + 9] ^= 4);
    std::fs::write(desk.path("db.way"), bytes).unwrap();
    let checked = desk.run("check db.way --json");
    let ascending = std::collections::BTreeSet::from(damaged);
    assert_eq!((checked.status, &checked.json()["damaged_pages"]), (3, &json!(ascending)));
    desk.fail("route db.way --from a --to d", 3, &format!("db.way, page {}", damaged[0]));
}
