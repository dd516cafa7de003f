//! GeoJSON polygons, as areas to avoid.

use std::path::Path;

use serde_json::Value;

use super::feature::as_point;
use super::scan::Scanner;
use crate::build::Reporter;
use crate::error::{Error, Result};
use crate::search::Area;

/// Every polygon in a GeoJSON file. Any other geometry is an error, since it cannot be avoided.
pub fn read_areas(path: impl AsRef<Path>) -> Result<Vec<Area>> {
    let path = path.as_ref();
    let mut areas = Vec::new();
    Scanner::scan(path, None, Reporter::default(), |feature, _| collect(feature, &mut areas))?;
    if areas.is_empty() {
        Err(Error::input("the file holds no polygon").in_file(path))
    } else {
        Ok(areas)
    }
}

fn list(value: &Value) -> Result<&Vec<Value>> {
    value.as_array().ok_or_else(|| {
        Error::input("a polygon's coordinates must be rings, each a list of positions")
    })
}

fn polygon(rings: &Value) -> Result<Area> {
    let point = |position| {
        as_point(position).ok_or_else(|| Error::input("a polygon's position must be two numbers"))
    };
    let ring = |ring| list(ring)?.iter().map(point).collect();
    Area::new(list(rings)?.iter().map(ring).collect::<Result<_>>()?)
}

fn collect(value: &Value, areas: &mut Vec<Area>) -> Result<()> {
    match value["type"].as_str() {
        Some("Feature") => collect(&value["geometry"], areas),
        Some("GeometryCollection") => {
            list(&value["geometries"])?.iter().try_for_each(|part| collect(part, areas))
        }
        Some("Polygon") => polygon(&value["coordinates"]).map(|area| areas.push(area)),
        Some("MultiPolygon") => list(&value["coordinates"])?
            .iter()
            .try_for_each(|rings| polygon(rings).map(|area| areas.push(area))),
        other => Err(Error::input(format!(
            "an area must be a Polygon or a MultiPolygon, not {}",
            other.map_or("nothing".into(), crate::import::table::excerpt)
        ))),
    }
}
