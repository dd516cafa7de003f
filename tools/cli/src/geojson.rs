//! Geometries as GeoJSON: in degrees, and cut at the date line.

use serde_json::{Value, json};
use wayfile::{Area, Database, Degrees, Point, Result};

use crate::failure::tell_all;

pub struct Geometries(Degrees);

fn positions(points: &[Point]) -> Value {
    points.iter().map(|point| json!([point.x, point.y])).collect()
}

fn lists(lines: &[Vec<Point>]) -> Value {
    lines.iter().map(|line| positions(line)).collect()
}

impl Geometries {
    /// Tells the user if the positions cannot be those that GeoJSON asks for.
    pub fn of(database: &Database) -> Self {
        let degrees = Degrees::of(&database.info());
        tell_all(degrees.warning().as_slice());
        Self(degrees)
    }

    pub fn point(&self, point: Option<Point>) -> Result<Value> {
        let point = point.map(|point| self.0.point(point)).transpose()?;
        Ok(json!({"type": "Point", "coordinates": point.map(|point| [point.x, point.y])}))
    }

    /// A `LineString`, unless it is cut.
    pub fn line(&self, points: &[Point]) -> Result<Value> {
        Ok(match &self.0.line(points)?[..] {
            [whole] => json!({"type": "LineString", "coordinates": positions(whole)}),
            parts => json!({"type": "MultiLineString", "coordinates": lists(parts)}),
        })
    }

    pub fn lines<'a>(&self, lines: impl Iterator<Item = &'a [Point]>) -> Result<Value> {
        let parts = lines.map(|line| self.0.line(line)).collect::<Result<Vec<_>>>()?;
        Ok(json!({"type": "MultiLineString", "coordinates": lists(&parts.concat())}))
    }

    pub fn areas(&self, areas: &[Area]) -> Result<Value> {
        let polygons: Value = self.0.polygons(areas)?.iter().map(|rings| lists(rings)).collect();
        Ok(json!({"type": "MultiPolygon", "coordinates": polygons}))
    }
}
