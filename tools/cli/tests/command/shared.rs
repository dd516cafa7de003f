//! The shared-execution methods of `batch`.

use std::fmt::Write;

use serde_json::Value;

use crate::Desk;

const METHODS: [&str; 7] =
    ["straight-line", "one-to-many", "global-cache", "zigzag", "search-space", "region", "group"];

#[test]
fn every_method_obeys_what_ifs_and_marks_its_approximate_rows() {
    let (desk, mut pairs) = (Desk::with_grid(60), String::from("from,to\n"));
    desk.succeed("build grid.gr --nodes grid.co -o db.way");
    for from in [1, 2, 61, 62] {
        [3539, 3540, 3599, 3600].iter().for_each(|to| writeln!(pairs, "{from},{to}").unwrap());
    }
    desk.write("pairs.csv", &pairs);
    desk.write("jam.csv", "edge,cost\n1,closed\n3,150\n");
    let batch = |method: &str| {
        desk.succeed(&format!(
            "batch db.way pairs.csv --what-if jam.csv --json --stats --method {method}"
        ))
    };
    let best = batch("dijkstra").json();
    assert_eq!(best["rows"][3]["cost"], 11_850);
    for method in METHODS {
        let done = batch(method);
        let (found, mut marked) = (done.json(), 0);
        for row in 0..16 {
            let [cost, least] =
                [&found, &best].map(|all| all["rows"][row]["cost"].as_f64().unwrap());
            let is_marked = found["rows"][row]["approximate"] == true;
            assert!(
                cost == least || (is_marked && least < cost && cost <= 1.05 * least),
                "{done:?}"
            );
            marked += u64::from(is_marked);
        }
        let stats: Value = serde_json::from_str(done.errors.lines().last().unwrap()).unwrap();
        assert_eq!(stats["approximate"], marked, "{method}");
        assert!(marked > 0 || method != "group");
    }
}

#[test]
fn what_is_no_static_batch_on_a_map_is_refused_by_name() {
    let desk = Desk::with_town();
    desk.succeed("build edges.csv -o bare.way");
    desk.write("traffic.csv", "edge,07:00,08:00\n1,1,5\n");
    desk.succeed("traffic load db.way traffic.csv");
    desk.write("pairs.csv", "from,to\na,d\n");
    desk.write("timed.csv", "from,to,depart\na,d,08:00\n");
    desk.write("nodes.csv", "id,node\np,d\n");
    desk.succeed("places add db.way shops nodes.csv");
    for command in [
        "route db.way --from a --to d",
        "table db.way --sources nodes.csv --targets nodes.csv",
        "reach db.way --from a --within 5",
        "nearest db.way shops --from a -k 1",
        "batch db.way pairs.csv --depart 08:00",
        "batch db.way timed.csv",
        "batch bare.way pairs.csv",
    ] {
        desk.fail(&format!("{command} --method search-space"), 2, "search-space");
    }
}
