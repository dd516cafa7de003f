//! Loading traffic from tables.

use std::path::Path;

use wayfile::import::{TableOptions, TrafficTable, TrafficUnit};
use wayfile::{BuildOptions, Import, TrafficOptions, TrafficReport, Writer};

use super::{depart, seconds};
use crate::support::Built;

pub fn load_file(
    built: &Built,
    path: &Path,
    unit: Option<TrafficUnit>,
) -> wayfile::Result<TrafficReport> {
    let rows = TrafficTable::open(path, &TableOptions::new(), unit)?;
    let profiles = rows.map(|row| Ok(row?.1)).collect::<wayfile::Result<Vec<_>>>()?;
    super::load(built, &TrafficOptions::new().source(path), profiles)
}

fn load(built: &Built, text: &str, unit: Option<TrafficUnit>) -> wayfile::Result<TrafficReport> {
    let path = built.folder.path().join("traffic.csv");
    std::fs::write(&path, text).unwrap();
    load_file(built, &path, unit)
}

#[test]
fn wide_and_long_tables_give_the_same_times() {
    let built = Built::sketch("a-b 10, b-c 20");
    for (text, back) in [
        ("edge,07:00,08:00,09:00\n1,10,50,10\n2,,,\n", 30.0),
        ("link_id;9:00;7:30;8:00;7:00\n1;10,0;;50,0;10,0\n", 30.0),
        ("edge,time,seconds\n1,08:00,50\n2,00:00,20\n1,07:00,10\n1,08:00,50\n", 30.0),
        ("source,target,07:00,08:00\na,b,10,50\n", 10.0),
        ("edge,direction,07:00,08:00\n1,forward,10,50\n1,backward,20,20\n", 20.0),
        ("edge,Tue 07:00,Tue 08:00\n1,10,50\n", 30.0),
        ("from,to,day,time,travel_time\na,b,Tue,07:00,10\na,b,Tuesday,08:00,50\n", 10.0),
    ] {
        load(&built, text, None).unwrap();
        assert_eq!(seconds(&built, depart("Tue 07:30"), &["a", "c"]), Some(50.0), "{text}");
        assert_eq!(seconds(&built, depart("Tue 07:30"), &["b", "a"]), Some(back), "{text}");
    }
}

#[test]
fn a_bad_table_is_refused_with_its_line_and_changes_nothing() {
    let built = Built::sketch("a-b 10, b-c 20");
    load(&built, "edge,07:00\n1,33\n", None).unwrap();
    for (text, line, cause) in [
        ("edge,07:00,25:00\n1,1,1\n", 1, "not a time"),
        ("edge,2026-01-01 07:00\n1,1\n", 1, "does not come round"),
        ("edge,cost\n1,1\n", 1, "no column time"),
        ("edge,time,seconds,speed\n1,07:00,1,1\n", 1, "--unit"),
        ("edge,time (UTC),seconds\n1,07:00,1\n", 1, "time zone"),
        ("edge,07:00\n1,5\n2,-5\n", 3, "negative"),
        ("edge,07:00\n1,slow\n", 2, "not a number"),
        ("edge,direction,07:00\n1,up,5\n", 2, "no direction"),
        ("edge,time,seconds\n1,7,5\n", 2, "not a time"),
        ("edge,day,time,seconds\n1,3,07:00,5\n", 2, "no day's name"),
        ("edge,time,seconds\n1,07:00,5\n2,07:00,5\n1,07:00,6\n", 4, "line 2 gives"),
        ("edge,00:00,24:00\n1,5,6\n", 2, "another travel time"),
        ("edge,time,seconds\n1,07:00,5\n1,Mon 08:00,6\n", 3, "with a day and without"),
        ("edge,time,seconds\n2,07:01,5\n1,07:00,5\n2,07:00,66\n", 2, "arrives earlier"),
    ] {
        let error = load(&built, text, None).unwrap_err();
        assert!(error.message().contains(cause), "{text}: {error}");
        assert_eq!(error.line(), Some(line), "{text}: {error}");
    }
    let error = load(&built, "edge,07:00\n1,50\n", Some(TrafficUnit::Speed)).unwrap_err();
    assert!(error.message().contains("longitudes"), "{error}");
    assert_eq!(seconds(&built, depart("07:00"), &["a", "b"]), Some(33.0));
}

#[test]
fn shapes_that_differ_by_a_constant_or_a_factor_are_stored_once() {
    let built = Built::sketch("a-b 10, b-c 20, c-d 5, d>e 5");
    let text = "edge,07:00,08:00,09:00\n1,10,50,20\n2,20,100,40\n3,5,45,15\n4,5,45,16\n";
    let report = load(&built, text, None).unwrap();
    assert_eq!((report.profiles, report.shapes), (7, 2));
    assert_eq!(seconds(&built, depart("08:00"), &["b", "c"]), Some(100.0));
}

/// Way 7 runs along the equator through the nodes 1 to 4, which are 1112 m apart, and way 8
/// branches off at node 3. A car takes 111.2 s from each node to the next.
fn two_ways() -> Built {
    let built = Built::empty();
    let node = |id: u8| format!(r#"<node id="{id}" lat="0" lon="0.0{id}"/>"#);
    let way = |id: u8, nodes: &[u8]| {
        let nodes: String = nodes.iter().map(|id| format!(r#"<nd ref="{id}"/>"#)).collect();
        format!(
            r#"<way id="{id}">{nodes}<tag k="highway" v="primary"/><tag k="maxspeed" v="36"/></way>"#
        )
    };
    let nodes: String = (1..=5).map(node).collect();
    let text =
        format!(r#"<osm version="0.6">{nodes}{}{}</osm>"#, way(7, &[1, 2, 3, 4]), way(8, &[3, 5]));
    let path = built.folder.path().join("map.osm");
    std::fs::write(&path, text).unwrap();
    Import::new(path).build(&built.path, &BuildOptions::new()).unwrap();
    built
}

#[test]
fn openstreetmap_roads_are_named_by_way_or_by_node_pair() {
    let built = two_ways();
    let usual = built.open().query().cost(1, 3).unwrap().unwrap().as_f64();
    for (text, unit, expected) in [
        ("way,07:00,08:00\n7,300,900\n", None, [400.0, 400.0]),
        ("way,07:00,08:00\n7,72,24\n8,72,24\n", Some(TrafficUnit::Speed), [222.4, 222.4]),
        ("way_id,time,kmh\n7,07:00,18\n", None, [444.8, 444.8]),
        (
            "from_osm_node,to_osm_node,07:00,08:00\n2,3,200,400\n",
            None,
            [usual / 2.0 + 300.0, usual],
        ),
        (
            "from_osm_node,to_osm_node,time,speed\n2,1,07:00,18\n3,2,Mon 09:00,9\n",
            None,
            [usual, 667.2],
        ),
    ] {
        let report = load(&built, text, unit).unwrap();
        assert!(unit.is_none() || report.shapes == 1, "equal speeds have one shape");
        for (stops, expected) in [["1", "3"], ["3", "1"]].iter().zip(expected) {
            let found = seconds(&built, depart("Mon 07:30"), stops).unwrap();
            assert!((found - expected).abs() < 0.1, "{text}: {found}, not {expected}");
        }
    }
    assert!(
        load(&built, "way,time,speed\n7,07:00,0\n", None).unwrap_err().message().contains("close")
    );
    let mut writer = Writer::open(&built.path).unwrap();
    let error = writer.load_traffic(&TrafficOptions::new().metric("distance")).unwrap_err();
    assert!(error.message().contains("in seconds"), "{error}");
    assert!(writer.load_traffic(&TrafficOptions::new().time_zone("Mars/Olympus")).is_err());
}
