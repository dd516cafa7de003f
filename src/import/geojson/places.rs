//! GeoJSON features, as places.

use std::path::Path;

use serde_json::Value;

use super::feature::{Properties, as_point, as_text};
use super::scan::Scanner;
use crate::build::Reporter;
use crate::error::{Error, Result, Term};
use crate::graph::{Id, Point};
use crate::import::place_sink::{PlaceSink, middle};
use crate::import::table::{TableOptions, excerpt};
use crate::places::NewPlace;

const PROPERTIES: [&str; 2] = ["id", "name"];

/// A feature that is no point stands at the middle of its box.
pub(in crate::import) fn read_places(
    path: &Path,
    options: &TableOptions,
    sink: &mut PlaceSink<'_, '_>,
) -> Result<()> {
    if options.decimal_mark.is_some() || !options.without_columns(&PROPERTIES).columns.is_empty() {
        let error = Error::unsupported("not all the table options apply to GeoJSON").in_file(path);
        return Err(error.advise(
            "it takes only {} and {}",
            [Term::Option("encoding"), Term::columns(&PROPERTIES)],
        ));
    }
    let visit = |feature: &Value, line| read_feature(feature, line, options, sink);
    let scanner = Scanner::scan(path, options.encoding.as_deref(), Reporter::default(), visit)?;
    sink.read.diagnostics.extend(scanner.text.note(path));
    Ok(())
}

fn read_feature(
    feature: &Value,
    line: u64,
    options: &TableOptions,
    sink: &mut PlaceSink<'_, '_>,
) -> Result<()> {
    let properties = Properties(&feature["properties"]);
    let id = match options.heading("id") {
        Some(name) => match as_text(properties.get(name)) {
            id if id.is_empty() => {
                return Err(Error::input(format!("the feature has no property {}", excerpt(name))));
            }
            id => Some(id),
        },
        None => {
            let [id, others @ ..] = ["id", "@id", "osm_id", "fid"].map(|name| properties.get(name));
            [id, &feature["id"]].into_iter().chain(others).map(as_text).find(|id| !id.is_empty())
        }
    };
    let id = match id {
        Some(id) => Id::from(id.strip_suffix(".0").unwrap_or(&id)),
        None => sink.number("give each feature an id, or name a property with {}")?,
    };
    let mut points = Vec::new();
    collect_geometry(feature.get("geometry").unwrap_or(feature), &mut points)?;
    let Some(point) = middle(points) else {
        sink.leave_out(&id, Some(line), "it has no position");
        return Ok(());
    };
    let name = as_text(properties.get(options.heading("name").unwrap_or("name")));
    sink.put(&NewPlace::new(id, point).name(name), Some(line))
}

fn collect_geometry(geometry: &Value, points: &mut Vec<Point>) -> Result<()> {
    match (&geometry["coordinates"], &geometry["geometries"]) {
        _ if geometry.is_null() => Ok(()),
        (Value::Null, Value::Array(parts)) => {
            parts.iter().try_for_each(|part| collect_geometry(part, points))
        }
        (Value::Null, _) => Err(Error::input("this is JSON, but no GeoJSON feature or geometry")),
        (coordinates, _) => collect_positions(coordinates, points),
    }
}

fn collect_positions(coordinates: &Value, points: &mut Vec<Point>) -> Result<()> {
    match (as_point(coordinates), coordinates.as_array()) {
        (Some(point), _) => points.push(point),
        (None, Some(parts)) => parts.iter().try_for_each(|part| collect_positions(part, points))?,
        (None, None) => return Err(Error::input("a position is not a pair of numbers")),
    }
    Ok(())
}
