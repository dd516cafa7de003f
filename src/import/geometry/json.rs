//! Geometries as GeoJSON has them.

use serde_json::Value;

use super::{Fault, Geometry, Vertex};

fn list<T>(value: &Value, item: impl FnMut(&Value) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
    value.as_array().ok_or("has coordinates that are not a list")?.iter().map(item).collect()
}

fn vertex(position: &Value) -> Result<Vertex, Fault> {
    let [x, y, height] = [0, 1, 2].map(|axis| position[axis].as_f64());
    let (x, y) = x.zip(y).ok_or("has a position that is not a pair of numbers")?;
    Ok(Vertex::new(x, y, height))
}

impl Geometry {
    pub fn from_json(value: &Value) -> Result<Self, Fault> {
        let mut geometry = Self::default();
        geometry.add_json(value).map(|()| geometry)
    }

    fn add_json(&mut self, value: &Value) -> Result<(), Fault> {
        let coordinates = &value["coordinates"];
        let line = |value: &Value| list(value, vertex);
        match value["type"].as_str() {
            None if value.is_null() => {}
            Some("Point") if coordinates.as_array().is_some_and(Vec::is_empty) => {}
            Some("Point") => self.points.push(vertex(coordinates)?.point),
            Some("MultiPoint") => self.points.extend(line(coordinates)?.iter().map(|it| it.point)),
            Some("LineString") => self.lines.push(line(coordinates)?),
            Some("MultiLineString") => self.lines.extend(list(coordinates, line)?),
            Some("Polygon") => self.add_polygon(list(coordinates, line)?),
            Some("MultiPolygon") => {
                list(coordinates, |rings| list(rings, line).map(|rings| self.add_polygon(rings)))?;
            }
            Some("GeometryCollection") => {
                list(&value["geometries"], |part| self.add_json(part))?;
            }
            _ => return Err("is JSON, but no GeoJSON feature or geometry"),
        }
        Ok(())
    }
}
