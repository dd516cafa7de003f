//! `--measure`, and `wayfile measure`.

use serde_json::json;

use crate::Desk;

/// Two ways of cost 3 from a to d, of which that by c is the shorter, and an island.
fn with_diamond(options: &str) -> Desk {
    let desk = Desk::new();
    let table = |costs: [&str; 5]| {
        let rows = ["1,a,b", "2,b,d", "3,a,c", "4,c,d", "5,x,y"].into_iter().zip(costs);
        let rows: String = rows.map(|(edge, cost)| format!("{edge},{cost},{cost}\n")).collect();
        format!("id,source,target,cost,reverse_cost\n{rows}")
    };
    desk.write("edges.csv", &table(["1", "2", "2", "1", "1"]));
    desk.write("length.csv", &table(["10", "20", "4", "3.5", "1"]));
    desk.write("toll.csv", &table(["0", "0", "7", "0", "0"]));
    desk.write("places.csv", "id,node\nA,a\nD,d\nX,x\n");
    let metrics = "--metric length=length.csv --metric toll=toll.csv";
    desk.succeed(&format!("build edges.csv {metrics} -o db.way{options}"));
    desk.succeed("places add db.way stops places.csv");
    desk
}

#[test]
fn every_query_reports_the_same_measures_whether_or_not_they_are_stored() {
    for options in ["", " --measure length"] {
        let desk = with_diamond(options);
        let json = |arguments: &str| desk.run(&format!("{arguments} --json")).json();
        let route = json("route db.way --from a --to d --measure length --measure toll");
        assert_eq!(route["measures"], json!({"length": 7.5, "toll": 7}));
        assert_eq!(route["nodes"], json!(["a", "c", "d"]));
        let route =
            json("route db.way --from a --to d --measure toll --measure length --cost-only");
        assert_eq!(route["measures"], json!({"toll": 0, "length": 30}));
        let route = json("route db.way --from a --to x --measure length");
        assert_eq!(route["measures"], json!({"length": null}));
        assert_eq!(json("route db.way --from a --to d").get("measures"), None);
        let text = desk.succeed("route db.way --from a --to d --measure length --cost-only").output;
        assert!(text.contains("length      7.5\n"), "{text}");

        desk.write("pairs.csv", "from,to\na,d\na,x\n");
        assert_eq!(
            desk.succeed("batch db.way pairs.csv --paths --measure length").output,
            "from,to,cost,status,nodes,edges,length\na,d,3,ok,a c d,3 4,7.5\na,x,,no_route,,,\n"
        );
        let rows = &json("batch db.way pairs.csv --measure length")["rows"];
        assert_eq!(
            [&rows[0]["measures"]["length"], &rows[1]["measures"]["length"]],
            [&json!(7.5), &json!(null)]
        );

        desk.write("sources.csv", "id,node\nA,a\nQ,nowhere\n");
        let table = "table db.way --sources sources.csv --targets places.csv --keep-going";
        assert_eq!(
            desk.succeed(&format!("{table} --measure length")).output,
            "source,target,cost,length\nA,A,0,0\nA,D,3,7.5\nA,X,,\nQ,A,,\nQ,D,,\nQ,X,,\n"
        );
        assert_eq!(
            json(&format!("{table} --measure length --measure toll"))["measures"],
            json!({"length": [[0, 7.5, null], [null, null, null]], "toll": [[0, 7, null], [null, null, null]]})
        );

        let nearest = json("nearest db.way stops --from a -k 2 --measure length");
        assert_eq!(
            nearest["places"][1],
            json!({"id": "D", "cost": 3, "measures": {"length": 7.5}})
        );
        desk.write("starts.csv", "id,node\nq,d\n");
        assert_eq!(
            desk.succeed("nearest db.way stops --queries starts.csv -k 2 --measure length").output,
            "query,rank,place,cost,length\nq,1,D,0,0\nq,2,A,3,7.5\n"
        );
    }
}

#[test]
fn a_measure_is_stored_listed_and_removed() {
    let desk = with_diamond("");
    let stored = || desk.succeed("info db.way --json").json()["metrics"][2]["measures"].clone();
    let report = desk.succeed("measure add db.way length --metric toll --json").json();
    assert_eq!([&report["metric"], &report["measure"]], ["toll", "length"]);
    assert_eq!(stored(), json!(["length"]));
    assert!(desk.succeed("info db.way").output.contains("stored measures: length"));
    desk.succeed("check db.way");
    desk.fail("measure remove db.way length", 2, "no measure \"length\" is stored");
    desk.succeed("measure remove db.way length --metric toll");
    assert_eq!(stored(), json!([]));
}

#[test]
fn a_measure_that_cannot_be_given_is_refused() {
    let desk = with_diamond("");
    let route = "route db.way --from a --to d --measure";
    desk.fail(&format!("{route} height"), 2, "no metric \"height\"");
    desk.fail(&format!("{route} toll --measure toll"), 2, "given twice");
    desk.fail(&format!("{route} toll --depart 08:00 --until 09:00"), 2, "cannot be used with");
    desk.fail("reach db.way --from a --within 3 --measure toll", 2, "--measure");
    desk.fail("measure add db.way height", 2, "no metric \"height\"");
    desk.fail("build edges.csv -o other.way --measure toll", 2, "no metric \"toll\"");
}
