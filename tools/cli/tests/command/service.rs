//! `nearest --service`, against a server on the loopback interface.

use crate::Desk;
use crate::server::{Server, http, route, trip};

/// The town, with `shops` on b, c and d, and a service that takes 10 s for each 0.001 degrees east.
pub fn town() -> (Desk, Server) {
    let desk = Desk::with_town();
    desk.write("shops.csv", "id,name,node\nB,Baker,b\nC,,c\nD,Draper,d\n");
    desk.succeed("places add db.way shops shops.csv");
    let server = Server::start(|_, path| {
        let ([from, to], _) = trip(path);
        route(&[from, to], &[((to[0] - from[0]).abs() * 1e4).round()])
    });
    (desk, server)
}

#[test]
fn answers_are_marked_as_estimates_with_their_requests() {
    let (desk, server) = town();
    let ask = format!("nearest db.way shops --service {} -k 2", server.url);
    let done = desk.succeed(&format!("{ask} --from a --json --stats"));
    let json = done.json();
    assert_eq!(
        json["places"].to_string(),
        r#"[{"id":"B","cost":10,"name":"Baker"},{"id":"C","cost":20}]"#
    );
    assert_eq!(
        (&json["approximate"], &json["requests"]),
        (&true.into(), &server.requests().len().into())
    );
    assert!(done.errors.contains(r#""requests":3"#), "{done:?}");
    let text = desk.succeed(&format!("{ask} --from a --within 15")).output;
    assert!(text.contains("about 10 s  Baker\nEstimated by 3 requests"), "{text}");

    desk.write("cars.csv", "id,node,heading\none,a,\ntwo,nowhere,\nthree,d,90\nfour,d,west\n");
    let done = desk.succeed(&format!("{ask} --queries cars.csv"));
    let rows = "one,1,B,10,true\none,2,C,20,true\nthree,1,D,0,true\nthree,2,C,10,true\n";
    assert_eq!(done.output, format!("query,rank,place,cost,approximate\n{rows}"));
    for note in ["line 3: the network has no node", "line 5", "2 of its 4 rows", "estimates, by"] {
        assert!(done.errors.contains(note), "{done:?}");
    }
    let json = desk.succeed(&format!("{ask} --queries cars.csv --json")).json();
    let is_ok = [0, 1, 2, 3].map(|row| json["rows"][row]["status"] == "ok");
    assert_eq!((is_ok, &json["approximate"]), ([true, false, true, false], &true.into()));
    assert!(!desk.path("db.way.service").exists());
}

#[test]
fn a_heading_reaches_the_service_as_the_roads_own() {
    let (desk, server) = town();
    desk.succeed(&format!(
        "nearest db.way shops --service {} --from edge:2@0.5 --heading 250",
        server.url
    ));
    assert!(server.requests()[0].contains("bearings=270,45;"));
}

#[test]
fn the_quota_and_the_cache_last_from_run_to_run() {
    let (desk, server) = town();
    desk.write("cars.csv", "node\na\nd\n");
    let ask = format!("nearest db.way shops --service {} -k 3 --queries cars.csv", server.url);
    let done = desk.run(&format!("{ask} --daily-quota 4 --cache 600"));
    assert!(done.status == 4 && done.errors.contains("daily quota of 4"), "{done:?}");
    assert_eq!(done.output.lines().skip(1).map(|row| &row[..1]).collect::<String>(), "aaa");
    desk.fail(&format!("{ask} --daily-quota 4"), 4, "0 requests to the service; 4 today");
    let done = desk.succeed(&format!("{ask} --daily-quota 5 --cache 600"));
    assert!(
        done.errors.contains("1 request to the service, and 4 from the cache; 5 today"),
        "{done:?}"
    );
    assert_eq!((done.output.lines().count(), server.requests().len()), (7, 5));
}

#[test]
fn a_failing_service_gives_status_4_and_never_shows_the_key() {
    let (desk, _) = town();
    let server = Server::start(|_, path| http(403, "", path));
    let done = desk.run(&format!(
        "nearest db.way shops --from a --stats --service {}/SECRET?key=SECRET",
        server.url
    ));
    assert!(
        done.status == 4 && done.errors.contains("403") && !format!("{done:?}").contains("SECRET"),
        "{done:?}"
    );
}

#[test]
fn bad_usage_costs_no_request_and_no_output() {
    let (desk, server) = town();
    desk.write("cars.csv", "node\na\n");
    desk.write("timed.csv", "node,depart\na,08:00\n");
    desk.write("out.csv", "kept");
    for (options, cause) in [
        ("cars.csv --avoid-edge 1", "cannot honour constraints"),
        ("cars.csv --method expansion", "cannot honour a method"),
        ("cars.csv --strategy basic", "needs a time limit"),
        ("cars.csv --top-speed 0", "top speed"),
        ("cars.csv --timeout 0", "above 0"),
        ("timed.csv", "present times"),
    ] {
        desk.fail(
            &format!(
                "nearest db.way shops --service {} -o out.csv --queries {options}",
                server.url
            ),
            2,
            cause,
        );
    }
    desk.fail("nearest db.way shops --from a --daily-quota 5", 2, "--service");
    assert!(
        server.requests().is_empty() && std::fs::read(desk.path("out.csv")).unwrap() == b"kept"
    );
}
