//! OpenStreetMap's PBF files, as networks and as places.
#![no_main]

#[allow(dead_code)]
#[path = "../../../tests/import/osm/map.rs"]
mod map;
#[path = "../../../tests/import/osm/pbf_writer.rs"]
mod pbf_writer;

use pbf_writer::Style;
use wayfile::import::PlaceFile;
use wayfile::{Import, Profile};
use wayfile_fuzz::{file, import, read_places, seed, sow};

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| run(input));

fn run(input: &[u8]) {
    let [reader, _, input @ ..] = input else { return };
    let path = file("map.pbf", input);
    match [Profile::Car, Profile::Bike, Profile::Foot].get(usize::from(reader % 4)) {
        Some(&profile) => import(&Import::new(path).profile(profile)),
        None => read_places(&PlaceFile::new(path).tag("highway".parse().unwrap())),
    }
}

fn seeds() -> Vec<Vec<u8>> {
    let one = |number: u8| {
        let [dense, locations_on_ways, rescaled] = [4, 8, 16].map(|bit| number & bit > 0);
        let style = Style { dense, locations_on_ways, rescaled, compressed: number == 5 };
        let town = map::random_town(&mut fastrand::Rng::with_seed(number.into()), 3);
        let way = "highway=primary,name=A,maxspeed=30 mph,oneway=-1,toll=yes";
        let turns = map::Map::row(4)
            .node(5, [2, 1], "barrier=gate,highway=traffic_signals")
            .way(1, &[1, 2], way)
            .street(2, &[2, 3])
            .way(3, &[3, 5, 4], "route=ferry,duration=01:30,motorcar=yes")
            .relation(
                1,
                &[("way", 2, "from"), ("node", 2, "via"), ("way", 1, "to")],
                "type=restriction,restriction=no_left_turn",
            )
            .relation(
                2,
                &[("way", 3, "from"), ("way", 2, "via"), ("way", 1, "to")],
                "type=restriction,restriction=only_straight_on,highway=x",
            );
        [town, turns].map(|map| seed([number, 0], &[pbf_writer::blocks(&map, style).concat()]))
    };
    (0..32).flat_map(one).collect()
}
