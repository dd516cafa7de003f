//! What OpenStreetMap's keys say about a road, whether they are columns or packed into one.

use std::borrow::Cow;

use serde_json::{Map, Value};

use crate::error::Result;
use crate::graph::RoadKinds;
use crate::import::table::{Column, Row, Table};

/// The keys that are looked for among the columns, beside those of [`OTHER_LINES`].
const KEYS: [&str; 11] = [
    "highway", "fclass", "route", "toll", "junction", "layer", "bridge", "tunnel", "f_zlev",
    "t_zlev", "name",
];

/// Other names of those, in data that is not OpenStreetMap's.
const ALIASES: [(&str, &str); 6] = [
    ("layer", "z_level"),
    ("layer", "level"),
    ("f_zlev", "f_elev"),
    ("t_zlev", "t_elev"),
    ("f_zlev", "from_level"),
    ("t_zlev", "to_level"),
];

/// The keys of lines that are no roads.
const OTHER_LINES: [&str; 10] = [
    "waterway",
    "railway",
    "aerialway",
    "aeroway",
    "barrier",
    "man_made",
    "power",
    "boundary",
    "natural",
    "building",
];

/// Values of `highway` for a road that is not there.
const UNBUILT: [&str; 6] = ["proposed", "planned", "construction", "abandoned", "razed", "disused"];

/// The columns in which GDAL and others pack the remaining tags.
const PACKED: [&str; 3] = ["other_tags", "all_tags", "tags"];

pub(super) struct TagColumns {
    columns: Vec<(&'static str, Column)>,
    pub packed: Option<Column>,
    /// Whether it says of its lines which are roads.
    pub has_classes: bool,
    /// GDAL's export has every way, and `highway` for all that are roads.
    has_every_way: bool,
}

impl TagColumns {
    pub fn find(table: &mut Table) -> Result<Self> {
        let mut columns = Vec::new();
        let own =
            KEYS.iter().chain(&OTHER_LINES).filter(|&&key| key != "name").map(|&key| (key, key));
        // In OpenStreetMap's data, `level` is a floor of a building.
        let aliases =
            ALIASES.into_iter().filter(|alias| alias.1 != "level" || !table.has_heading("highway"));
        for (key, heading) in own.chain(aliases.collect::<Vec<_>>()) {
            if columns.iter().all(|found: &(&str, _)| found.0 != key) {
                columns.extend(table.attribute(heading)?.map(|column| (key, column)));
            }
        }
        // They are read only for a line that has no class of road.
        table.pass_over(if table.has_heading("highway") { &OTHER_LINES } else { &[] });
        let packed = PACKED.iter().find_map(|name| table.headed(name));
        packed.iter().for_each(|&column| table.set_role(column, "tags"));
        let has_every_way = table.has_heading("other_tags") && table.has_heading("highway");
        let has_classes =
            table.has_heading("highway") || table.is_given("highway") || packed.is_some();
        Ok(Self { columns, packed, has_classes, has_every_way })
    }

    pub fn has(&self, key: &str) -> bool {
        self.columns.iter().any(|found| found.0 == key)
    }

    pub fn read<'a>(&'a self, row: &'a Row) -> Result<Tags<'a>> {
        let packed = row.optional(self.packed)?.map(unpack).unwrap_or_default();
        Ok(Tags { columns: self, row, packed })
    }
}

/// Reads PostgreSQL's hstore, `"oneway"=>"yes"`, or a JSON object.
fn unpack(cell: &str) -> Vec<(String, String)> {
    if let Ok(object) = serde_json::from_str::<Map<String, Value>>(cell) {
        let text = |value: Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
        return object
            .into_iter()
            .filter(|it| !it.1.is_null())
            .map(|(key, value)| (key, text(value)))
            .collect();
    }
    let (mut letters, mut pairs, mut key) = (cell.chars(), Vec::new(), None);
    while let Some(letter) = letters.next() {
        if letter == ',' {
            key = None;
        } else if letter == '"' {
            let mut text = String::new();
            while let Some(letter) = letters.next().filter(|&letter| letter != '"') {
                text.extend(if letter == '\\' { letters.next() } else { Some(letter) });
            }
            match key.take() {
                Some(key) => pairs.push((key, text)),
                None => key = Some(text),
            }
        }
    }
    pairs
}

/// One row's tags.
pub(super) struct Tags<'a> {
    columns: &'a TagColumns,
    row: &'a Row,
    pub packed: Vec<(String, String)>,
}

impl Tags<'_> {
    pub fn get(&self, key: &str) -> Result<Option<&str>> {
        let column = self.columns.columns.iter().find(|found| found.0 == key).map(|found| found.1);
        let packed = || self.packed.iter().find(|tag| tag.0 == key).map(|tag| tag.1.as_str());
        Ok(self.row.optional(column)?.or_else(packed))
    }

    fn is_set(&self, key: &str) -> Result<bool> {
        let is_no = |value: &str| {
            ["no", "n", "false", "f", "none"].iter().any(|it| it.eq_ignore_ascii_case(value))
                || value.parse() == Ok(0.0)
        };
        Ok(self.get(key)?.is_some_and(|value| !is_no(value)))
    }

    /// What the line is, if it is no road.
    pub fn other_kind(&self) -> Result<Option<Cow<'static, str>>> {
        if let Some(class) = self.get("highway")? {
            return Ok(UNBUILT.contains(&class).then(|| format!("highway={class}").into()));
        }
        if self.get("route")? == Some("ferry") {
            return Ok(None);
        }
        for key in OTHER_LINES {
            if self.is_set(key)? {
                return Ok(Some(key.into()));
            }
        }
        Ok(self.columns.has_every_way.then_some("no highway".into()))
    }

    fn class(&self) -> Result<&str> {
        Ok(self.get("highway")?.or(self.get("fclass")?).unwrap_or_default())
    }

    pub fn kinds(&self) -> Result<RoadKinds> {
        let kind = |is: bool, kind| if is { kind } else { RoadKinds::NONE };
        Ok(kind(self.class()?.contains("motorway"), RoadKinds::MOTORWAY)
            | kind(self.is_set("toll")?, RoadKinds::TOLL)
            | kind(self.get("route")? == Some("ferry"), RoadKinds::FERRY))
    }

    pub fn implies_one_way(&self) -> Result<bool> {
        Ok(self.class()? == "motorway"
            || matches!(self.get("junction")?, Some("roundabout" | "circular")))
    }

    /// The layers of the line's start, of its middle and of its end.
    pub fn layers(&self) -> Result<[i32; 3]> {
        let number = |key| {
            Ok::<_, crate::Error>(
                self.get(key)?.and_then(|it| it.parse::<f64>().ok()).map(|it| it as i32),
            )
        };
        let implied = i32::from(self.is_set("bridge")?) - i32::from(self.is_set("tunnel")?);
        let middle = number("layer")?.filter(|&layer| layer != 0).unwrap_or(implied);
        Ok([number("f_zlev")?.unwrap_or(middle), middle, number("t_zlev")?.unwrap_or(middle)])
    }
}

/// OSMnx writes the names of merged ways as a Python list: `['East 55th Street', 'East 55th Place']`.
pub(super) fn first_of_list(value: &str) -> &str {
    let first = |quote: char| {
        Some(value.strip_prefix('[')?.trim_start().strip_prefix(quote)?.split_once(quote)?.0)
    };
    first('\'').or_else(|| first('"')).unwrap_or(value)
}
