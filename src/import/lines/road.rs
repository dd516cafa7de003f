//! A drawn road, and its record in a temporary file.

use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::{Coordinates, Cost, Id, Point, RoadKinds};
use crate::import::record::{put_cost, take_cost};
use crate::scratch::SortKey;

/// Points are the same if they agree to seven decimals: a centimetre, in degrees.
const FIXED_POINT_SCALE: f64 = 1e7;

/// Lines further apart in height than this pass over each other.
const HEADROOM: f32 = 2.0;

/// How high a point of a line is.
#[derive(Clone, Copy, Debug)]
pub(in crate::import) struct Level {
    pub layer: i32,
    /// NaN if it is not known.
    pub height: f32,
}

impl Level {
    pub fn is_above_or_below(self, other: Self) -> bool {
        (self.height - other.height).abs() > HEADROOM
    }

    pub fn meets(self, other: Self) -> bool {
        self.layer == other.layer && !self.is_above_or_below(other)
    }

    pub fn write(self, record: &mut Vec<u8>) {
        record.put_signed(self.layer.into());
        record.put_u32(self.height.to_bits());
    }

    pub fn read(cursor: &mut Cursor<'_>) -> Result<Self> {
        Ok(Self { layer: cursor.signed()? as i32, height: f32::from_bits(cursor.u32()?) })
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::import) struct Bend {
    pub point: Point,
    pub level: Level,
    /// Its number among the file's points, which is the id of a node there.
    pub number: i64,
}

impl Bend {
    /// Equal for points that are the same, also on the two sides of the date line.
    pub fn key(&self, coordinates: Coordinates) -> SortKey {
        let scaled = |value: f64| (value * FIXED_POINT_SCALE).round();
        let (x, y) = (scaled(self.point.x), scaled(self.point.y));
        let is_round = coordinates == Coordinates::Geographic && x == scaled(-180.0);
        // As bits, the rounded numbers cannot overflow; adding zero makes -0 and 0 one.
        let bits = |value: f64| (value + 0.0).to_bits() as i64;
        (bits(if is_round { -x } else { x }), bits(y))
    }

    pub fn write(&self, record: &mut Vec<u8>) {
        record.put_f64(self.point.x);
        record.put_f64(self.point.y);
        self.level.write(record);
        record.put_signed(self.number);
    }

    pub fn read(cursor: &mut Cursor<'_>) -> Result<Self> {
        let point = Point::new(cursor.f64()?, cursor.f64()?);
        Ok(Self { point, level: Level::read(cursor)?, number: cursor.signed()? })
    }
}

pub(in crate::import) struct Road<'a> {
    pub line: u64,
    pub id: Id,
    pub name: &'a str,
    pub kinds: RoadKinds,
    /// For each metric, those of all its parts together.
    pub costs: Vec<[Option<Cost>; 2]>,
    /// Each has at least two points.
    pub parts: Vec<Vec<Bend>>,
}

impl<'a> Road<'a> {
    pub(super) fn write(&self, record: &mut Vec<u8>) {
        record.clear();
        record.put_varint(self.line);
        record.put_slice(self.id.to_string().as_bytes());
        record.put_slice(self.name.as_bytes());
        record.extend([self.kinds.0, self.costs.len() as u8]);
        self.costs.iter().flatten().for_each(|&cost| put_cost(record, cost));
        for part in &self.parts {
            record.put_varint(part.len() as u64);
            part.iter().for_each(|bend| bend.write(record));
        }
    }

    pub(super) fn read(record: &'a [u8]) -> Result<Self> {
        let cursor = &mut Cursor(record);
        let (line, id, name) = (cursor.varint()?, Id::from(cursor.text()?), cursor.text()?);
        let (kinds, metrics) = (RoadKinds(cursor.u8()?), cursor.u8()?);
        let costs = (0..metrics).map(|_| Ok([take_cost(cursor)?, take_cost(cursor)?]));
        let (costs, mut parts) = (costs.collect::<Result<_>>()?, Vec::new());
        while !cursor.is_empty() {
            parts.push((0..cursor.varint()?).map(|_| Bend::read(cursor)).collect::<Result<_>>()?);
        }
        Ok(Self { line, id, name, kinds, costs, parts })
    }
}
