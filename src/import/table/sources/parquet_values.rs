//! Parquet's values as cells.

use jiff::Timestamp;
use jiff::tz::Offset;
use parquet::basic::{LogicalType, TimeUnit};
use parquet::record::Field;
use serde_json::{Value, json};

use crate::graph::Time;
use crate::import::geometry::Geometry;
use crate::import::table::rows::Record;

/// What a column's values mean, beyond their own type.
#[derive(Clone)]
pub(super) enum Meaning {
    Plain,
    /// Counts of so many nanoseconds since 1970, and what ends their text.
    Timestamp(i128, &'static str),
    NanosecondsOfDay,
    /// Well-known binary, or nested lists for a GeoJSON type of this name.
    Geometry(&'static str),
}

const NESTED: [&str; 6] =
    ["Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon"];

impl Meaning {
    pub fn of(logical: Option<&LogicalType>, encoding: Option<&str>) -> Self {
        let nanos = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1_000,
            TimeUnit::NANOS => 1,
        };
        match (logical, encoding) {
            (_, Some(encoding)) => Self::Geometry(
                NESTED.into_iter().find(|it| it.eq_ignore_ascii_case(encoding)).unwrap_or("WKB"),
            ),
            (Some(LogicalType::Timestamp(it)), _) => {
                Self::Timestamp(nanos(&it.unit), if it.is_adjusted_to_u_t_c { "Z" } else { "" })
            }
            (Some(LogicalType::Time(it)), _) if nanos(&it.unit) == 1 => Self::NanosecondsOfDay,
            _ => Self::Plain,
        }
    }

    pub fn write(&self, field: &Field, column: usize, record: &mut Record) {
        let of_day = |nanos: i64| {
            let seconds = format!("{}e-9", nanos).parse::<crate::graph::Cost>();
            seconds.map_or_else(|_| nanos.to_string(), |it| Time::of_day(0).plus(it).to_string())
        };
        match (self, field) {
            (_, Field::Null) => {}
            (_, Field::Bytes(bytes)) => {
                record.set_bytes(column, bytes.data(), matches!(self, Self::Geometry(_)))
            }
            (Self::Geometry(kind), nested) => {
                let geometry =
                    Geometry::from_json(&json!({"type": kind, "coordinates": positions(nested)}));
                record.set_geometry(column, geometry);
            }
            (
                &Self::Timestamp(unit, zone),
                Field::Long(count) | Field::TimestampMillis(count) | Field::TimestampMicros(count),
            ) => record.cells.set(column, dated(i128::from(*count) * unit) + zone),
            (_, Field::TimestampMillis(count)) => {
                record.cells.set(column, dated(i128::from(*count) * 1_000_000))
            }
            (_, Field::TimestampMicros(count)) => {
                record.cells.set(column, dated(i128::from(*count) * 1_000))
            }
            (_, Field::Date(days)) => {
                let text = dated(i128::from(*days) * 86_400_000_000_000);
                record.cells.set(column, text.split('T').next().unwrap_or_default());
            }
            (Self::NanosecondsOfDay, Field::Long(nanos)) => {
                record.cells.set(column, of_day(*nanos))
            }
            (_, Field::TimeMicros(count)) => {
                record.cells.set(column, of_day(count.saturating_mul(1_000)))
            }
            (_, Field::TimeMillis(count)) => {
                record.cells.set(column, of_day(i64::from(*count) * 1_000_000))
            }
            (_, Field::Str(text)) => record.cells.set(column, text),
            (_, Field::Float(number)) => record.cells.set(column, number),
            (_, Field::Double(number)) => record.cells.set(column, number),
            (_, Field::Group(_) | Field::ListInternal(_) | Field::MapInternal(_)) => {
                record.cells.set(column, to_json(field));
            }
            (_, other) => record.cells.set(column, other),
        }
    }
}

fn dated(nanos: i128) -> String {
    let (seconds, fraction) = (nanos.div_euclid(1_000_000_000), nanos.rem_euclid(1_000_000_000));
    let instant = seconds.try_into().ok().and_then(|it| Timestamp::new(it, fraction as i32).ok());
    instant.map_or_else(|| nanos.to_string(), |it| Offset::UTC.to_datetime(it).to_string())
}

/// GeoArrow has a record where GeoJSON has a list of numbers.
fn positions(field: &Field) -> Value {
    match field {
        Field::Group(row) => {
            row.get_column_iter().filter(|it| it.0 != "m").map(|it| to_json(it.1)).collect()
        }
        Field::ListInternal(list) => list.elements().iter().map(positions).collect(),
        other => to_json(other),
    }
}

fn to_json(field: &Field) -> Value {
    let key = |key: &Field| if let Field::Str(text) = key { text.clone() } else { key.to_string() };
    match field {
        Field::Null => Value::Null,
        Field::Bool(value) => (*value).into(),
        Field::Int(number) => (*number).into(),
        Field::Long(number) => (*number).into(),
        Field::Float(number) => (*number).into(),
        Field::Double(number) => (*number).into(),
        Field::Group(row) => {
            let members = row.get_column_iter().filter(|member| !matches!(member.1, Field::Null));
            members.map(|(name, value)| (name.clone(), to_json(value))).collect()
        }
        Field::ListInternal(list) => list.elements().iter().map(to_json).collect(),
        Field::MapInternal(map) => {
            map.entries().iter().map(|it| (key(&it.0), to_json(&it.1))).collect()
        }
        other => key(other).into(),
    }
}
