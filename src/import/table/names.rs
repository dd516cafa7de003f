//! The names of columns, and what else people call them.

use std::collections::HashSet;
use std::sync::LazyLock;

/// The two ends of a trip or an edge. `from_lon` is any word for `from` with any for `lon`.
const ENDS: [(&str, &str, &str); 2] = [
    ("from", "from source origin start pickup src orig o", "1"),
    ("to", "to target destination end dropoff dst dest d", "2"),
];

/// Each name with its synonyms.
const SYNONYMS: &[(&str, &str)] = &[
    ("from", "u tail node1 a_node node_start f_node init_node"),
    ("to", "v head node2 b_node node_end t_node term_node"),
    ("id", ""),
    ("node", "node_id vertex vertex_id"),
    ("edge", "edge_id link link_id arc arc_id"),
    ("lon", "lng long longitude"),
    ("lat", "latitude"),
    ("x", "x_coord easting"),
    ("y", "y_coord northing"),
    ("fraction", "frac"),
    ("cost", "weight length distance time travel_time seconds length_m"),
    (
        "reverse_cost",
        "rcost rev_cost cost_reverse cost_rev backward_cost cost_backward cost_back reverse_weight",
    ),
    ("oneway", "directed is_oneway"),
    ("name", "street street_name road_name osm_name"),
    ("geometry", "geom the_geom wkt wkt_geom geom_way wkb_geometry"),
    ("path", "edges edge_ids"),
    ("via_node", "via via_id via_node_id via_osm_node via_osm_id"),
    ("turn_cost", ""),
    ("penalty", "turn_penalty"),
    ("ib_link_id", "ib_link"),
    ("ob_link_id", "ob_link"),
    ("depart", "departure depart_time departure_time"),
    ("arrive", "arrival arrive_time arrival_time"),
    (
        "start_time",
        "pickup_datetime tpep_pickup_datetime lpep_pickup_datetime pickup_time trip_pickup_datetime \
         start_datetime started_at trip_start_timestamp depart_datetime departure_datetime \
         depart_at dep_time",
    ),
    ("factor", "multiplier"),
    ("time", "time_of_day"),
    ("day", "weekday day_of_week"),
    ("seconds", "travel_time duration"),
    ("speed", "kmh kph speed_kmh speed_kph"),
    ("way", "way_id osm_way osm_way_id"),
    ("from_osm_node", "from_osm_id"),
    ("to_osm_node", "to_osm_id"),
];

/// The length to which a shapefile cuts the names of its columns.
const SHAPEFILE_NAME_BYTES: usize = 10;

/// A name without case, punctuation or a unit in brackets: `Reverse Cost (s)` is `reversecost`.
pub(super) fn plain(name: &str) -> String {
    let name = name.split_once(['(', '[']).map_or(name, |(name, _unit)| name);
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The one name for a column that has two of equal standing.
pub(super) fn canonical(name: &str) -> String {
    let name = plain(name);
    let same = match name.as_str() {
        "source" => "from",
        "target" => "to",
        "x1" => "fromx",
        "y1" => "fromy",
        "x2" => "tox",
        "y2" => "toy",
        _ => return name,
    };
    same.into()
}

/// Every plain spelling of the column `name`.
pub(super) fn spellings(name: &str) -> Vec<String> {
    let name = canonical(name);
    let synonyms = |name: &str| {
        let listed = SYNONYMS.iter().filter(|entry| plain(entry.0) == name);
        listed
            .flat_map(|entry| entry.1.split_whitespace())
            .map(plain)
            .chain([name.to_owned()])
            .collect::<Vec<_>>()
    };
    let mut all = synonyms(&name);
    for (end, words, number) in ENDS {
        match name.strip_prefix(end) {
            Some("") => {
                for word in words.split(' ') {
                    all.extend(
                        ["id", "node", "nodeid", "vertex"].map(|part| format!("{word}{part}")),
                    );
                    all.extend((word.len() > 1).then(|| word.to_owned()));
                }
            }
            Some(part @ ("lon" | "lat" | "x" | "y" | "edge" | "fraction" | "geometry")) => {
                for part in synonyms(part) {
                    for word in words.split(' ').chain([number]) {
                        all.extend([format!("{word}{part}"), format!("{part}{word}")]);
                    }
                }
            }
            _ => {}
        }
    }
    all
}

/// Whether `heading` is one of `spellings`, or one of them as a shapefile cuts it.
pub(super) fn is_among(heading: &str, spellings: &[String]) -> bool {
    let (cut, heading) = (heading.len() == SHAPEFILE_NAME_BYTES, plain(heading));
    // `from_node_` and `reverse_co` are cut, but `pickup_lon` is whole and no part of a longer name.
    spellings.contains(&heading)
        || (cut
            && heading.len() >= 8
            && !is_known(&heading)
            && spellings.iter().any(|full| full.starts_with(&heading)))
}

/// Whether a plain heading names a column of any table that Wayfile reads.
pub(super) fn is_known(heading: &str) -> bool {
    static KNOWN: LazyLock<HashSet<String>> = LazyLock::new(|| {
        let parts = ["lon", "lat", "x", "y", "edge", "fraction", "geometry"];
        let compound = ENDS.iter().flat_map(|end| parts.map(|part| format!("{}{part}", end.0)));
        SYNONYMS
            .iter()
            .map(|entry| entry.0.to_owned())
            .chain(compound)
            .flat_map(|name| spellings(&name))
            .collect()
    });
    KNOWN.contains(heading)
}
