//! What one GeoJSON feature says about a road.

use serde_json::Value;

use crate::error::{Error, Result};
use crate::graph::{Cost, Id, Point, RoadKinds};
use crate::import::direction::Directions;
use crate::import::table::excerpt;

pub(super) struct Road<'a> {
    pub id: Option<Id>,
    pub name: &'a str,
    pub kinds: RoadKinds,
    pub directions: Directions,
    /// The feature's own costs, for all its lines together.
    pub costs: Option<[Option<Cost>; 2]>,
    /// Each has at least two points.
    pub lines: Vec<Vec<Point>>,
}

impl<'a> Road<'a> {
    /// `None` for a feature that has no line.
    pub fn read(feature: &'a Value) -> Result<Option<Self>> {
        let mut lines = Vec::new();
        collect_lines(feature.get("geometry").unwrap_or(feature), &mut lines)?;
        if lines.is_empty() {
            return Ok(None);
        }
        let properties = Properties(&feature["properties"]);
        let given =
            [properties.get("id"), &feature["id"], properties.get("osm_id"), properties.get("fid")];
        let id = given.into_iter().map(as_text).find(|id| !id.is_empty());
        let id = id.map(|id| Id::from(id.strip_suffix(".0").unwrap_or(&id)));
        let mut directions = properties.directions()?;
        let costs = match (properties.cost("cost")?, properties.cost("reverse_cost")?) {
            (None, None) => None,
            (None, Some(_)) => {
                return Err(Error::input("the feature has a reverse_cost but no cost"));
            }
            (Some(cost), None) => Some(directions.costs(cost)),
            (Some(forward), Some(backward)) => Some([forward, backward]),
        };
        directions = costs.map_or(directions, Directions::of);
        let kind = |is: bool, kind| if is { kind } else { RoadKinds::NONE };
        let toll = as_text(properties.get("toll")).to_ascii_lowercase();
        let kinds = kind(properties.text("highway").starts_with("motorway"), RoadKinds::MOTORWAY)
            | kind(matches!(toll.as_str(), "yes" | "true" | "1"), RoadKinds::TOLL)
            | kind(properties.text("route") == "ferry", RoadKinds::FERRY);
        Ok(Some(Self { id, name: properties.text("name"), kinds, directions, costs, lines }))
    }
}

pub(super) struct Properties<'a>(pub &'a Value);

impl<'a> Properties<'a> {
    /// In any letter case, and also by the ten letters that a shapefile keeps.
    pub fn get(&self, name: &str) -> &'a Value {
        let is_named = |key: &str| {
            key.eq_ignore_ascii_case(name)
                || name.get(..10).is_some_and(|cut| key.eq_ignore_ascii_case(cut))
        };
        let found = self
            .0
            .get(name)
            .or_else(|| Some(self.0.as_object()?.iter().find(|entry| is_named(entry.0))?.1));
        found.unwrap_or(&Value::Null)
    }

    fn text(&self, name: &str) -> &'a str {
        self.get(name).as_str().unwrap_or_default().trim()
    }

    /// `None` if it is not given, and `Some(None)` if it is negative.
    fn cost(&self, name: &str) -> Result<Option<Option<Cost>>> {
        match as_text(self.get(name)) {
            text if text.is_empty() => Ok(None),
            text if text.parse::<f64>().is_ok_and(|number| number < 0.0) => Ok(Some(None)),
            text => Ok(Some(Some(text.parse()?))),
        }
    }

    fn directions(&self) -> Result<Directions> {
        let implied = self.text("highway") == "motorway"
            || matches!(self.text("junction"), "roundabout" | "circular");
        // Geofabrik's extracts, known by their `fclass`, write F along the line and T against it.
        let geofabrik = !self.get("fclass").is_null();
        match as_text(self.get("oneway")).as_str() {
            "" => Ok(if implied { Directions::FORWARD } else { Directions::BOTH }),
            "F" if geofabrik => Ok(Directions::FORWARD),
            "T" if geofabrik => Ok(Directions::BACKWARD),
            value => Directions::from_oneway(value).ok_or_else(|| {
                Error::input(format!("the oneway value {} {}", excerpt(value), Directions::UNKNOWN))
            }),
        }
    }
}

pub(super) fn as_text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.trim().into(),
        other => other.to_string(),
    }
}

pub(super) fn as_point(position: &Value) -> Option<Point> {
    Some(Point::new(position[0].as_f64()?, position[1].as_f64()?))
}

fn collect_lines(geometry: &Value, lines: &mut Vec<Vec<Point>>) -> Result<()> {
    let list = |value| {
        Value::as_array(value)
            .ok_or_else(|| Error::input("the geometry's coordinates are not a list"))
    };
    let mut add = |coordinates| {
        let line: Option<Vec<Point>> = list(coordinates)?.iter().map(as_point).collect();
        let mut line = line.ok_or_else(|| Error::input("a position is not a pair of numbers"))?;
        line.dedup();
        lines.extend((line.len() > 1).then_some(line));
        Ok(())
    };
    match geometry["type"].as_str() {
        Some("LineString") => add(&geometry["coordinates"]),
        Some("MultiLineString") => list(&geometry["coordinates"])?.iter().try_for_each(add),
        Some("GeometryCollection") => {
            list(&geometry["geometries"])?.iter().try_for_each(|part| collect_lines(part, lines))
        }
        Some("Point" | "MultiPoint" | "Polygon" | "MultiPolygon") => Ok(()),
        None if geometry.is_null() => Ok(()),
        _ => Err(Error::input("this is JSON, but no GeoJSON feature or geometry")),
    }
}
