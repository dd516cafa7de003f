//! GeoJSON, as networks, areas and places.
#![no_main]

use wayfile::import::{PlaceFile, read_areas};
use wayfile::{Constraints, Coordinates, Import};
use wayfile_fuzz::{file, import, read_places, seed, sow, with_writer};

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| run(input));

fn run(input: &[u8]) {
    let [reader, _, input @ ..] = input else { return };
    let path = file("map.json", input);
    match reader % 6 {
        1 => import(&Import::new(path).coordinates(Coordinates::Planar)),
        2 => import(&Import::new(path).coordinates(Coordinates::Geographic)),
        3 => read_places(&PlaceFile::new(path)),
        4 => {
            let Ok(areas) = read_areas(path) else { return };
            let avoided = areas.into_iter().fold(Constraints::new(), Constraints::avoid_area);
            with_writer(|writer| writer.add_metric("calm", "time", &avoided));
        }
        _ => import(&Import::new(path)),
    }
}

const ROADS: [&str; 2] = [
    r#"{"type":"Feature","id":7,"properties":{"name":"A\u00e9\"","oneway":"yes","cost":2.5,"toll":"yes"},
"geometry":{"type":"LineString","coordinates":[[0,0],[0.001,0.0005,9],[0.002,0]]}}"#,
    r#"{"type":"Feature","properties":{"osm_id":"w1","highway":"motorway","cost":"4","reverse_cost":-1,"fclass":null},
"geometry":{"type":"MultiLineString","coordinates":[[[0.001,0.0005],[1e-3,2e-3]],[[179.9,1],[-179.9,1]]]}}"#,
];

const SHAPES: [&str; 3] = [
    r#"{"type":"Feature","id":"a","properties":{"name":"Shop"},"geometry":{"type":"Point","coordinates":[0.0005,0.0001]}}"#,
    r#"{"type":"Feature","properties":{"id":2},"geometry":{"type":"Polygon","coordinates":[[[0,0],[0.001,0],[0.001,0.001],[0,0]]]}}"#,
    r#"{"type":"GeometryCollection","geometries":[{"type":"MultiPolygon","coordinates":[[[[0,0],[1,0],[1,1],[0,0]],[[0.5,0.1],[0.6,0.1],[0.6,0.2]]]]}]}"#,
];

fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for (reader, features) in [
        (0, &ROADS[..]),
        (1, &ROADS[..1]),
        (3, &SHAPES[..2]),
        (4, &SHAPES[1..2]),
        (4, &SHAPES[2..]),
    ] {
        let (list, crs) =
            (features.join(","), r#"{"type":"name","properties":{"name":"EPSG:4326"}}"#);
        let collection =
            format!(r#"{{"type":"FeatureCollection","crs":{crs},"features":[{list}]}}"#);
        let forms = [collection, format!("[{list}]"), features.join("\n\x1e")];
        seeds.extend(forms.map(|text| seed([reader, 0], &[text])));
    }
    seeds
}
