//! Profiles, vehicles, times and headings on OpenStreetMap's roads.

use crate::Desk;

/// From 1 to 4 is 300 m under a bridge of 3 m that is closed on Sundays, and 500 m round it.
const MAP: &str = "<osm version='0.6'>
<node id='1' lon='0' lat='0'/><node id='2' lon='0.0009' lat='0'/><node id='3' lon='0.0018' lat='0'/>
<node id='4' lon='0.0027' lat='0'/><node id='5' lon='0.0009' lat='0.0009'/><node id='6' lon='0.0018' lat='0.0009'/>
<way id='1'><nd ref='1'/><nd ref='2'/><tag k='highway' v='residential'/></way>
<way id='2'><nd ref='2'/><nd ref='3'/><tag k='highway' v='residential'/><tag k='maxheight' v='3'/>
  <tag k='tunnel' v='yes'/><tag k='access:conditional' v='no @ Su'/></way>
<way id='3'><nd ref='3'/><nd ref='4'/><tag k='highway' v='residential'/></way>
<way id='4'><nd ref='2'/><nd ref='5'/><nd ref='6'/><nd ref='3'/><tag k='highway' v='residential'/></way>
</osm>";

#[test]
fn each_option_reaches_the_library() {
    let desk = Desk::new();
    desk.write("map.osm", MAP);
    desk.write(
        "van.toml",
        &desk.succeed("profile car").output.replace("height = 1.9", "height = 3.2"),
    );
    for build in [
        "-o car.way",
        "-o truck.way --profile truck",
        "-o van.way --profile van.toml",
        "-o high.way --vehicle height=11ft",
    ] {
        desk.succeed(&format!("build map.osm {build}"));
    }
    desk.succeed("metric add car.way lorry --metric distance --vehicle height=4,weight=40");
    for (arguments, metres) in [
        ("car.way", 300),
        ("truck.way", 500),
        ("van.way", 500),
        ("high.way", 500),
        ("car.way --vehicle height=4", 500),
        ("car.way --metric lorry", 500),
        ("truck.way --vehicle height=2.9", 300),
        ("car.way --depart 2026-03-01T10:00", 500),
        ("car.way --arrive 2026-03-02T10:00", 300),
    ] {
        let route = desk
            .succeed(&format!("route {arguments} --from 1 --to 4 --measure distance --json"))
            .json();
        assert_eq!(route["measures"]["distance"].as_f64().unwrap() as i64, metres, "{arguments}");
    }
    let route = |arguments: &str| desk.succeed(&format!("route car.way {arguments} --json")).json();
    assert_eq!(route("--from 1 --to 4 --roads")["roads"][1]["tunnel"], true);
    assert_eq!(route("--from edge:1@0.5 --to 2 --heading 270")["nodes"][0], "1");
    assert_eq!(route("--from 1 --via edge:1@0.5 --to 1 --straight-on")["nodes"][1], "2");

    desk.write("trips.csv", "from,to,depart\n1,4,Sun 10:00\n1,4,Mon 10:00\n");
    let output = desk.succeed("batch car.way trips.csv --metric distance").output;
    assert!(
        output
            .lines()
            .skip(1)
            .zip([",500.", ",300."])
            .filter(|(row, cost)| row.contains(cost))
            .count()
            == 2,
        "{output}"
    );
}
