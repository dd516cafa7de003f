//! Numbers and text, for people and for JSON.

use std::io::{self, Write};

use crate::terminal;
use serde_json::{Value, json};
use wayfile::{Cost, Id, IoCounts};

pub fn print_json(value: &Value) -> io::Result<()> {
    writeln!(terminal::stdout(), "{value}")
}

/// A cost with all its digits, or `null`.
pub fn cost_json(cost: Option<Cost>) -> Value {
    cost.and_then(|cost| cost.to_string().parse().ok()).map_or(Value::Null, Value::Number)
}

/// `object`, and after its members those of `more`.
pub fn joined(mut object: Value, more: Value) -> Value {
    if let (Value::Object(members), Value::Object(more)) = (&mut object, more) {
        members.extend(more);
    }
    object
}

/// A place's `object`, with its name if it has one.
pub fn named(mut object: Value, name: &str) -> Value {
    if !name.is_empty() {
        object["name"] = name.into();
    }
    object
}

pub fn ids_json(ids: impl Iterator<Item = Id>) -> Value {
    ids.map(|id| id.to_string()).collect()
}

pub fn io_json(counts: IoCounts) -> Value {
    json!({
        "pages_requested": counts.pages_requested,
        "pages_read": counts.pages_read,
        "bytes_read": counts.bytes_read(),
        "read_calls": counts.read_calls,
        "hits": counts.hits(),
        "misses": counts.misses,
        "evictions": counts.evictions,
        "blocks_requested": counts.blocks_requested,
        "blocks_derived": counts.blocks_derived,
        "bytes_derived": counts.bytes_derived,
    })
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 page`, `2 pages`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

pub fn size(bytes: u64) -> String {
    match bytes.checked_ilog2().unwrap_or(0) / 10 {
        0 => format!("{bytes} B"),
        power => format!(
            "{:.1} {}iB",
            bytes as f64 / (1_u64 << (10 * power)) as f64,
            &"KMGTPE"[power as usize - 1..][..1]
        ),
    }
}

/// Text from a file, with nothing in it that a terminal would act on.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}
