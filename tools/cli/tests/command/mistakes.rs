//! Slips that would otherwise cost a file, or pass unnoticed.

use crate::Desk;

#[test]
fn no_output_replaces_an_input() {
    let desk = Desk::with_town();
    desk.write("pairs.csv", "from,to\na,d\n");
    desk.write("works.csv", "edge,cost\n2,closed\n");
    let read =
        || ["edges.csv", "nodes.csv", "works.csv"].map(|it| std::fs::read(desk.path(it)).unwrap());
    let before = read();
    for arguments in [
        "build edges.csv -o ./edges.csv --force",
        "build edges.csv --nodes nodes.csv -o nodes.csv --force",
        "batch db.way pairs.csv --what-if works.csv -o works.csv",
        "reach db.way --from a --within 5 --what-if works.csv -o works.csv",
        "draw db.way --from a --to d --what-if works.csv -o works.csv",
    ] {
        desk.fail(arguments, 2, "would overwrite");
    }
    assert_eq!(read(), before);
}

#[test]
fn what_would_have_no_effect_or_the_wrong_one_is_refused() {
    let desk = Desk::with_town();
    desk.write("shops.csv", "id,node\np,b\n");
    desk.write("elsewhere.csv", "edge,cost\n77,closed\n");
    desk.write("shut.csv", "edge,cost\n1,shut\n");
    desk.succeed("places add db.way shops shops.csv");
    let files = desk.files();
    for (arguments, cause) in [
        ("route db.way --from a --to d --decimal comma", "--decimal is for a table"),
        ("nearest db.way shops --from a --columns id=x", "--columns is for a table"),
        ("metric add db.way m --avoid-edge 1 --encoding utf-8", "--encoding is for a table"),
        ("update db.way --reset --decimal point", "--decimal is for a table"),
        ("update db.way elsewhere.csv", "no row names a road"),
        ("update db.way shut.csv", "nor closed, open or reset"),
        ("update shut.csv db.way", "is a Wayfile database"),
        ("places cells db.way shops --loose", "--geojson"),
        ("draw db.way -o map.png", "is SVG"),
        ("reach db.way --from a --within 5 -o area.geojson", "--geojson"),
        ("reach db.way --from a --within 5 -o -", "standard output"),
    ] {
        desk.fail(arguments, 2, cause);
    }
    assert_eq!(desk.files(), files);
}

#[test]
fn the_table_options_reach_the_what_ifs() {
    let desk = Desk::with_town();
    desk.write("works.csv", "edge;cost\n2;1,500\n");
    desk.write("named.csv", "road,cost\n2,3\n");
    desk.write("pairs.csv", "here,there,cost\na,d,\n");
    desk.fail("route db.way --from a --to d --what-if works.csv", 2, "--decimal");
    assert_eq!(desk.cost("--from a --to d --what-if works.csv --decimal comma"), "6.5");
    assert_eq!(desk.cost("--from a --to d --what-if named.csv --columns edge=road"), "8");
    let batch = "batch db.way pairs.csv --columns from=here,to=there --what-if works.csv";
    let done = desk.succeed(&format!("{batch} --decimal comma"));
    assert_eq!(done.output, "here,there,cost,cost,status\na,d,,6.5,ok\n");
    assert!(done.errors.contains("a column cost too"), "{done:?}");
}

#[test]
fn avoiding_a_kind_that_no_road_has_gives_a_warning() {
    let desk = Desk::new();
    desk.write(
        "roads.geojson",
        r#"{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"toll":true},
            "geometry":{"type":"LineString","coordinates":[[8,49],[8.01,49]]}},{"type":"Feature","properties":{},
            "geometry":{"type":"LineString","coordinates":[[8.01,49],[8.02,49]]}}]}"#,
    );
    desk.succeed("build roads.geojson -o db.way");
    assert_eq!(desk.succeed("info db.way --json").json()["road_kinds"].to_string(), r#"["toll"]"#);
    for command in ["route db.way --from 8.012,49 --to 8.018,49", "metric add db.way m"] {
        let errors = desk.succeed(&format!("{command} --avoid toll,ferry")).errors;
        assert!(errors.contains("marked as ferry") && !errors.contains("as toll"), "{errors}");
    }
}
