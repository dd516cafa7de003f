//! GeoJSON features as rows. A first pass finds the properties that any of them has.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::{Map, Value};

use super::input::Input;
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::import::coordinates::Stated;
use crate::import::geometry::Geometry;
use crate::import::json::Scanner;
use crate::import::table::rows::{Head, Opened, Record, Rows};
use crate::import::table::split::MAX_CELLS;

/// The heading of the `id` that a feature has beside its properties.
const FEATURE_ID: &str = "feature id";

/// A feature without its geometry, which takes longest to parse.
#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON feature")]
struct Outline {
    #[serde(default)]
    id: Value,
    #[serde(default)]
    properties: Value,
}

#[derive(Default)]
struct Columns {
    header: Vec<String>,
    by_key: FxHashMap<String, usize>,
    by_lower_case: FxHashMap<String, usize>,
    id: Option<usize>,
}

impl Columns {
    /// Keys that differ only in case are one column, unless a feature has both.
    fn add(&mut self, properties: &Map<String, Value>) -> Result<()> {
        for key in properties.keys() {
            if !self.by_key.contains_key(key) {
                let next = self.header.len();
                let alike = *self.by_lower_case.entry(key.to_lowercase()).or_insert(next);
                let is_same = alike < next && !properties.contains_key(&self.header[alike]);
                self.header.extend((!is_same).then(|| key.clone()));
                self.by_key.insert(key.clone(), if is_same { alike } else { next });
            }
            if self.by_key.len() > MAX_CELLS {
                return Err(Error::limit(
                    "the features have more than 65,536 different properties",
                ));
            }
        }
        Ok(())
    }
}

struct Features {
    input: Input,
    scanner: Scanner,
    columns: Arc<Columns>,
}

fn scanner(input: &Input) -> Result<Scanner> {
    Scanner::open(input.location(), "features", input.encoding.as_deref(), input.reporter.clone())
}

pub(super) fn open(input: Input) -> Result<Opened> {
    let (mut first, mut columns, mut has_ids) = (scanner(&input)?, Columns::default(), false);
    while let Some((Outline { id, properties }, line)) = first.next(&input.path)? {
        has_ids |= !id.is_null();
        let added = properties.as_object().map_or(Ok(()), |properties| columns.add(properties));
        added.map_err(|error| error.at(&input.path, line))?;
    }
    columns.id = has_ids.then_some(columns.header.len());
    columns.header.extend(has_ids.then(|| FEATURE_ID.into()));
    columns.header.push("geometry".into());
    let crs = first.members.get("crs").map_or(&Value::Null, |crs| &crs["properties"]);
    let stated = match (crs["name"].as_str(), crs["code"].as_u64()) {
        (Some(name), _) => Stated::Crs(Crs::named(name)),
        (_, Some(code)) => Stated::Crs(Crs::named(&code.to_string())),
        _ => Stated::Degrees,
    };
    let head = Head {
        geometry: Some(columns.header.len() - 1),
        header: columns.header.clone(),
        stated,
        notes: first.text.note(&input.path).into_iter().collect(),
    };
    let rows = Features { scanner: scanner(&input)?, input, columns: Arc::new(columns) };
    Ok(Opened { head, rows: Box::new(rows) })
}

impl Rows for Features {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        let Some((feature, line)) = self.scanner.next::<Value>(&self.input.path)? else {
            return Ok(false);
        };
        let Columns { header, by_key, id, .. } = &*self.columns;
        record.begin(header.len(), line);
        let properties = feature["properties"].as_object().into_iter().flatten();
        let cells = properties.filter_map(|(key, value)| Some((*by_key.get(key)?, value)));
        for (column, value) in cells.chain(id.map(|column| (column, &feature["id"]))) {
            match value {
                Value::Null => {}
                Value::String(text) => record.cells.set(column, text),
                other => record.cells.set(column, other),
            }
        }
        let geometry = feature.get("geometry").unwrap_or(&feature);
        record.set_geometry(header.len() - 1, Geometry::from_json(geometry));
        Ok(true)
    }

    fn reopen(&self) -> Result<Box<dyn Rows>> {
        let (input, columns) = (self.input.clone(), self.columns.clone());
        Ok(Box::new(Self { scanner: scanner(&input)?, input, columns }))
    }
}
