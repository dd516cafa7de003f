//! Recognises an input's format by its first bytes.

use std::path::Path;

use super::source;
use super::text::Text;
use crate::build::Reporter;
use crate::error::{Error, Result};

/// What a network's file holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Dimacs,
    /// An edge table, or GMNS's link table.
    Table,
    GraphMl,
    GeoJson,
    GeoPackage,
    Shapefile,
    Parquet,
    Tntp,
    OsmPbf,
    OsmXml,
    /// The Overpass API's answer in JSON.
    OsmJson,
}

/// Formats that people try, by their first bytes, with what to do about them.
const OTHERS: [(&[u8], &str); 6] = [
    (b"\xff\xe0\x04o5", "in the o5m format; convert it to .osm.pbf"),
    (b"fgb\x03", "FlatGeobuf; convert it to a GeoPackage, with ogr2ogr for example"),
    (b"ARROW1", "an Arrow or Feather table; save it as Parquet"),
    (b"PMTiles", "a set of map tiles, whose roads are cut and not joined; use their source"),
    (b"$VISION", "a PTV Visum network; export its links as a shapefile"),
    (b"\x89HDF", "an HDF5 or OMX file; export the table as CSV"),
];

/// Kinds of XML, by their first element, likewise.
const OTHER_XML: [(&str, &str); 8] = [
    (
        "network",
        "a MATSim network; export its links as a table of from, to and length, or as a shapefile",
    ),
    (
        "net",
        "a SUMO network; convert it with SUMO's net2geojson.py, or build from the map that it came from",
    ),
    ("OpenDRIVE", "OpenDRIVE; convert it with SUMO's netconvert and net2geojson.py"),
    ("kml", "KML; convert it to a GeoPackage, with ogr2ogr for example"),
    ("FeatureCollection", "GML; convert it to a GeoPackage, with ogr2ogr for example"),
    (
        "gpx",
        "GPX, which holds tracks and no network; convert it to GeoJSON, with ogr2ogr for example",
    ),
    ("gexf", "GEXF; save the graph as GraphML"),
    ("html", "a web page; did its download fail?"),
];

/// Kinds of JSON, by a name near their start, likewise.
const OTHER_JSON: [(&str, &str); 3] = [
    ("\"Topology\"", "TopoJSON; convert it to GeoJSON, with ogr2ogr for example"),
    ("\"esriGeometry", "Esri's JSON; ask the service for f=geojson, or convert it with ogr2ogr"),
    ("\"multigraph\"", "a NetworkX graph in JSON; save it as GraphML"),
];

fn other(what: &str) -> Error {
    Error::unsupported(format!("the file is {what}"))
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Ok(Self::Table);
        }
        source::head(&mut source::open(path, Reporter::default())?)
            .and_then(|head| Self::of_head(&head))
            .map_err(|error| error.in_file(path))
    }

    pub fn of_head(head: &[u8]) -> Result<Self> {
        if let Some((_, what)) = OTHERS.iter().find(|other| head.starts_with(other.0)) {
            return Err(other(what));
        }
        match head {
            [] => return Err(Error::input("the file is empty")),
            [0, 0, 0x27, 0x0a, ..] => return Ok(Self::Shapefile),
            [b'P', b'A', b'R', b'1', 0x15 | 0x19, ..] => return Ok(Self::Parquet),
            _ if head.starts_with(b"SQLite format 3\0") => return Ok(Self::GeoPackage),
            _ if head.get(257..262) == Some(b"ustar") && head[..100].contains(&0) => {
                return Err(other("a tar archive; unpack it"));
            }
            [3, _, 1..=12, 1..=31, ..] => {
                return Err(other("a dBASE table; give the .shp file beside it"));
            }
            _ => {}
        }
        // A PBF file begins with the length of a block's header, which is under 64 KiB.
        if head.starts_with(&[0, 0]) && head.windows(3).take(64).any(|bytes| bytes == b"OSM") {
            return Ok(Self::OsmPbf);
        }
        let text = Text::new(Box::new(std::io::Cursor::new(head.to_vec())), None)?;
        let text = text
            .rest()
            .trim_start_matches(|letter: char| letter.is_whitespace() || letter == '\x1e');
        if text.starts_with("<NUMBER OF") {
            return Ok(Self::Tntp);
        }
        if text.starts_with('<') && !text.starts_with("<NA>") {
            return match root_element(text) {
                "graphml" => Ok(Self::GraphMl),
                "osm" | "osmChange" => Ok(Self::OsmXml),
                root => Err(match OTHER_XML.iter().find(|it| it.0.eq_ignore_ascii_case(root)) {
                    Some((_, what)) => Error::input(format!("the file is {what}")),
                    None => Error::input(
                        "the file is XML, but its first element is neither <osm> nor <graphml>",
                    ),
                }),
            };
        }
        let inside = text.strip_prefix('[').unwrap_or(text).trim_start().strip_prefix('{');
        if let Some(json) = inside.filter(|it| !it.starts_with(|it: char| it.is_ascii_digit())) {
            let start = json.split("\"features\"").next().unwrap_or_default();
            let start = start.split("\"properties\"").next().unwrap_or_default();
            return match OTHER_JSON.iter().find(|it| start.contains(it.0)) {
                Some((_, what)) => Err(other(what)),
                None if start.contains("\"elements\"") => Ok(Self::OsmJson),
                None => Ok(Self::GeoJson),
            };
        }
        if text.lines().nth(1).is_some_and(|line| line.trim_start().starts_with('{'))
            && (text.starts_with("```") || text.starts_with("//"))
        {
            return Err(Error::input("the file has a line before its JSON; remove it"));
        }
        Ok(if is_dimacs(text) { Self::Dimacs } else { Self::Table })
    }

    pub fn is_osm(self) -> bool {
        matches!(self, Self::OsmPbf | Self::OsmXml | Self::OsmJson)
    }

    /// The format's name in a sentence.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dimacs => "a DIMACS file",
            Self::Table => "an edge table",
            Self::GraphMl => "GraphML",
            Self::GeoJson => "GeoJSON",
            Self::GeoPackage => "a GeoPackage",
            Self::Shapefile => "a shapefile",
            Self::Parquet => "Parquet",
            Self::Tntp => "a TNTP file",
            Self::OsmPbf | Self::OsmXml | Self::OsmJson => "OpenStreetMap data",
        }
    }
}

/// The name of the first element, without its namespace.
fn root_element(mut text: &str) -> &str {
    while let Some((_, rest)) = text.split_once('<') {
        if !rest.starts_with(['?', '!']) {
            let name = rest
                .split(|letter: char| letter.is_whitespace() || matches!(letter, '>' | '/'))
                .next();
            return name.and_then(|name| name.rsplit(':').next()).unwrap_or_default();
        }
        text = if rest.starts_with("!--") {
            rest.split_once("-->").unwrap_or_default().1
        } else {
            rest
        };
    }
    ""
}

fn is_dimacs(text: &str) -> bool {
    for line in text.lines() {
        let mut words = line.split_ascii_whitespace();
        match (words.next(), words.next()) {
            (None | Some("c"), _) => {}
            (Some("p"), Some(_)) => return !line.contains([',', ';']),
            (Some("a" | "v"), Some(id)) => return id.parse::<i64>().is_ok(),
            _ => return false,
        }
    }
    !text.is_empty()
}
