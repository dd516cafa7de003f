//! No column is dropped in silence, whatever its heading and whichever table has it.

use crate::{Desk, assert_says, run};

/// Headings that some table is read for, or that look as if they should be, each with a value.
const HEADINGS: &str = "id=5 edge=1 link_id=1 way=1 node=2 from=2 to=1 source=2 target=1 origin=2 u=2 \
    lon=8.001 lat=49 x=8.001 y=49 from_lon=8.001 to_lat=49 x1=8 from_edge=1 to_edge=2 fraction=0.5 \
    cost=77 reverse_cost=77 rcost=77 weight=77 length=77 length_km=77 distance=77 time=77 minutes=77 \
    travel_time=77 time_ba=77 seconds=77 duration=77 speed=77 speed_mph=77 kmh=77 maxspeed=77 factor=3 \
    penalty=77 turn_cost=77 oneway=-1 ONE_WAY=TF directed=0 direction=backward dir=N reversed=True \
    status=closed closed=yes access=no allowed_uses=walk modes=w highway=proposed toll=yes layer=1 \
    name=Mill geometry=NULL wkt=NULL path=1 via_node=2 depart=08:30 arrive=09:00 pickup_datetime=08:30 \
    timestamp=08:30 date=2026-03-02 day=Mon heading=90 crs=EPSG:3857 unit=min zzz=1";

/// Each kind of table, a command that reads it as `t`, and one whose output shows what came of it.
const TABLES: [(&str, &str, &str); 13] = [
    ("source,target,cost\n1,2,3\n2,3,4", "build t -o new --force", "batch new all"),
    (
        "id,lon,lat\n1,8,49\n2,8.001,49\n3,8.002,49",
        "build edges --nodes t -o new --force",
        "route new --from 1 --to 3 --geojson",
    ),
    ("cost\n5\n6", "build edges --metric other=t -o new --force", "batch new all --metric other"),
    ("path\n1 2", "build edges --restrictions t -o new --force", "batch new all"),
    ("from_edge,to_edge,cost\n1,2,5", "build edges --turn-costs t -o new --force", "batch new all"),
    ("edge,cost\n1,9", "update new t", "batch new all"),
    ("edge,cost\n1,9", "batch db all --what-if t", ""),
    ("edge,08:00\n1,9", "traffic load new t", "batch new all --depart 08:00"),
    ("id,lon,lat\n1,8,49", "places add new more t", "places list new more"),
    ("from,to\n1,3", "batch db t --json", ""),
    ("node\n1", "table db --sources t --targets ends --json", ""),
    ("node\n1", "table db --sources ends --targets t --json", ""),
    ("node\n1", "nearest db ends --queries t --json", ""),
];

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("edges", "source,target,cost,reverse_cost\n1,2,3,3\n2,3,4,4\n");
    desk.write("nodes", "id,lon,lat\n1,8,49\n2,8.001,49\n3,8.002,49\n");
    desk.write("all", "from,to\n1,2\n2,1\n1,3\n3,1\n");
    desk.write("ends", "node\n3\n");
    desk.write("traffic", "edge,08:30,20:00\n1,50,3\n");
    desk.build("edges --nodes nodes");
    desk.succeed("places add db ends ends");
    desk.succeed("traffic load db traffic");
    desk
}

/// What came of a table, and what standard error said, with every line that is about `t`.
fn outcome(desk: &Desk, table: &str, read: &str, show: &str) -> (String, String) {
    std::fs::copy(desk.0.path().join("db"), desk.0.path().join("new")).unwrap();
    desk.write("t", table);
    let (status, output, errors) = run(&desk.0, read);
    let output = if show.is_empty() || status != 0 { output } else { run(&desk.0, show).1 };
    (format!("{status} {}", output.split("\"io\"").next().unwrap()), errors)
}

/// A column that changes nothing must be named, and so must one that is read.
fn assert_accounted(
    desk: &Desk,
    plain: &str,
    added: impl Fn(&str, &str) -> Option<String>,
    [read, show]: [&str; 2],
    seed: usize,
) {
    let before = outcome(desk, plain, read, show).0;
    assert!(before.starts_with("0 "), "{read}");
    let step = if std::env::var_os("WAYFILE_ROUNDS").is_some() { 1 } else { 3 };
    for (heading, value) in
        HEADINGS.split(' ').skip(seed % step).step_by(step).filter_map(|it| it.split_once('='))
    {
        let Some(table) = added(heading, value) else { continue };
        let (after, errors) = outcome(desk, &table, read, show);
        let is_named = errors.contains(&format!("{heading:?}"));
        assert!(
            is_named || (after != before && !after.starts_with("0 ")),
            "{read} with {heading}: {errors}"
        );
    }
}

#[test]
fn a_heading_that_is_added_to_any_table_is_accounted_for() {
    let desk = desk();
    for (seed, (table, read, show)) in TABLES.into_iter().enumerate() {
        let added = |heading: &str, value: &str| {
            let (header, rows) = table.split_once('\n')?;
            let rows: String = rows.lines().map(|row| format!("{row},{value}\n")).collect();
            header
                .split(',')
                .all(|own| own != heading)
                .then(|| format!("{header},{heading}\n{rows}"))
        };
        assert_accounted(&desk, table, added, [read, show], seed);
    }
}

#[test]
fn a_property_that_is_added_to_any_feature_is_accounted_for() {
    let desk = desk();
    let feature = |properties: &str, kind: &str, coordinates: &str| {
        format!(
            r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{{"type":"{kind}","coordinates":{coordinates}}}}}"#
        )
    };
    for (seed, (kind, coordinates, read, show)) in [
        ("LineString", "[[8,49],[8.001,49]]", "build t -o new --force", "batch new all"),
        ("LineString", "[[8,49],[8.001,49]]", "batch db t --json", ""),
        ("Point", "[8,49]", "places add new more t", "places list new more"),
        ("Polygon", "[[[8,48],[8.0005,50],[7,50],[8,48]]]", "batch db all --avoid-area t", ""),
    ]
    .into_iter()
    .enumerate()
    {
        let added = |key: &str, value: &str| {
            (key != "geometry").then(|| feature(&format!("{key:?}:{value:?}"), kind, coordinates))
        };
        assert_accounted(&desk, &feature("", kind, coordinates), added, [read, show], seed);
    }
    let graph = |key: &str, value: &str| {
        format!(
            r#"<graphml><key id="l" for="edge" attr.name="length"/><key id="k" for="edge" attr.name="{key}"/><graph edgedefault="directed"><edge source="1" target="2"><data key="l">3</data><data key="k">{value}</data></edge></graph></graphml>"#
        )
    };
    let added = |key: &str, value: &str| {
        (!["length", "source", "target", "directed"].contains(&key)).then(|| graph(key, value))
    };
    assert_accounted(
        &desk,
        &graph("zz", "1"),
        added,
        ["build t -o new --force", "batch new all"],
        0,
    );
}

#[test]
fn the_account_says_what_was_read_as_what_and_warns_of_the_rest() {
    let desk = Desk::new();
    desk.write("t", "u,v,Time (min),owner,status,flow_dir,opened_date\n1,2,3,town,closed,N,2020\n");
    let notes = desk.build("t");
    assert_says(
        &notes,
        r#"note: t: read "u" as source, "v" as target, "Time (min)" as cost in min; not read: "owner", "status""#,
    );
    for warning in [
        r#""status" looks like a status"#,
        r#""flow_dir" looks like a direction"#,
        r#""opened_date" looks like a time"#,
    ] {
        assert_says(&notes, &format!("warning: t: {warning}"));
    }
    assert_eq!(notes.matches("owner").count(), 1);
}
