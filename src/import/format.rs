//! Recognises an input's format by its first bytes.

use std::io::Read;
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
    OsmPbf,
    OsmXml,
}

/// Formats that people try, with what to do about them.
const OTHERS: [(&[u8], &str); 4] = [
    (
        b"SQLite format 3\0",
        "a GeoPackage or another SQLite database; export its roads as GeoJSON or CSV",
    ),
    (b"\0\0\x27\x0a", "a shapefile; convert it to GeoJSON, with ogr2ogr for example"),
    (b"PAR1", "a Parquet table; export it as CSV"),
    (b"\xff\xe0\x04o5", "in the o5m format; convert it to .osm.pbf"),
];

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Ok(Self::Table);
        }
        let mut head = Vec::new();
        let read = source::open(path, Reporter::default())?.take(64 << 10).read_to_end(&mut head);
        read.map_err(|error| source::unreadable(&error))
            .and_then(|_| Self::of_head(head))
            .map_err(|error| error.in_file(path))
    }

    fn of_head(head: Vec<u8>) -> Result<Self> {
        if head.is_empty() {
            return Err(Error::input("the file is empty"));
        }
        if let Some((_, what)) = OTHERS.iter().find(|other| head.starts_with(other.0)) {
            return Err(Error::unsupported(format!("the file is {what}")));
        }
        // A PBF file begins with the length of a block's header, which is under 64 KiB.
        if head.starts_with(&[0, 0]) && head.windows(3).take(64).any(|bytes| bytes == b"OSM") {
            return Ok(Self::OsmPbf);
        }
        let text = Text::new(Box::new(std::io::Cursor::new(head)), None)?;
        let text = text
            .rest()
            .trim_start_matches(|letter: char| letter.is_whitespace() || letter == '\x1e');
        if text.starts_with('<') {
            return match root_element(text) {
                "graphml" => Ok(Self::GraphMl),
                "osm" | "osmChange" => Ok(Self::OsmXml),
                "html" | "HTML" => {
                    Err(Error::input("the file is a web page; did its download fail?"))
                }
                _ => Err(Error::input(
                    "the file is XML, but its first element is neither <osm> nor <graphml>",
                )),
            };
        }
        if text.starts_with('{')
            || text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'))
        {
            return Ok(Self::GeoJson);
        }
        Ok(if is_dimacs(text) { Self::Dimacs } else { Self::Table })
    }

    /// The format's name in a sentence.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dimacs => "a DIMACS file",
            Self::Table => "an edge table",
            Self::GraphMl => "GraphML",
            Self::GeoJson => "GeoJSON",
            Self::OsmPbf | Self::OsmXml => "OpenStreetMap data",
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
