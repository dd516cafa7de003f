//! DIMACS files, and the values that are parsed from a string.
#![no_main]

use wayfile::import::Tag;
use wayfile::{Cost, Id, Import, Method, Place, Profile, Time, parse_size};
use wayfile_fuzz::{file, import, parts, seed, sow};

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| run(input));

fn run(input: &[u8]) {
    let [reader, _, input @ ..] = input else { return };
    let parts = parts(input);
    if reader % 2 == 0 {
        return dimacs(&parts);
    }
    let [text, other] = [parts[0], parts[parts.len() - 1]].map(String::from_utf8_lossy);
    values(&text, &other);
}

fn dimacs(parts: &[&[u8]]) {
    let mut network = Import::new(file("roads.gr", parts[0]));
    if let Some(nodes) = parts.get(1).filter(|it| !it.is_empty()) {
        network = network.nodes(file("nodes.co", nodes));
    }
    if let Some(times) = parts.get(2) {
        network = network.metric("time", file("times.gr", times));
    }
    import(&network);
}

fn values(text: &str, other: &str) {
    drop((parse_size(text), text.parse::<Method>(), text.parse::<Profile>(), text.parse::<Tag>()));
    let id = Id::from(text);
    assert_eq!(Id::from(id.to_string()), id);
    drop(text.parse::<Place>().map(|place| place.to_string()));
    if let Ok(cost) = text.parse::<Cost>() {
        assert_eq!(cost.to_string().parse::<Cost>().unwrap(), cost);
        let order = other.parse::<Cost>().map(|other| cost.cmp(&other));
        drop((format!("{cost:9.2}"), cost.as_u64(), Cost::from_f64(cost.as_f64()), order));
    }
    if let Ok(time) = text.parse::<Time>() {
        let moved = other
            .parse::<Cost>()
            .map(|cost| format!("{} {:.0}", time.plus(cost), time.minus(cost)));
        drop((time.to_string(), moved, other.parse().map(|other| time.since(other))));
    }
}

fn seeds() -> Vec<Vec<u8>> {
    let arcs = "c roads\np sp 3 4\na 1 2 7\na 2 1 7\na 2 3 4000000000\na 3 3 0\n";
    let nodes = "p aux sp co 3\nv 1 -73530767 41085396\nv 2 -73530538 41086098\nv 3 0 0\n";
    let mut seeds = vec![
        seed([0, 0], &["a 0 1 5\r\na 1 0 6"]),
        seed([0, 0], &[arcs, nodes]),
        seed([0, 0], &[arcs, nodes, &arcs.replace('7', "9")]),
    ];
    let values = "42|-9223372036854775808|8.69,49.41|edge:17@0.25|node:a|1.25e3|0.000000001|64MiB|1.5 GB|\
        08:30|Mon 8:30:15.5 pm|2026-03-02T08:30+01:00|9999-12-31 23:59:59Z|diskcp|car|amenity=fuel";
    for value in values.split('|') {
        seeds.extend(["86400.5", "Tue 09:00"].map(|other| seed([1, 0], &[value, other])));
    }
    seeds
}
