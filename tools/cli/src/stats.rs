//! The `--stats` line.

use std::collections::BTreeMap;
use std::time::Duration;

use serde_json::{Map, Value, json};
use wayfile::{Database, Query};

use crate::failure::tell;
use crate::output::io_json;

/// `time` leaves out opening the file, reading input and writing output.
pub fn print<'a>(
    database: &Database,
    queries: u64,
    time: Duration,
    askers: impl IntoIterator<Item = &'a Query>,
) {
    let mut counters = BTreeMap::<&str, u64>::new();
    askers
        .into_iter()
        .flat_map(Query::counters)
        .for_each(|(name, count)| *counters.entry(name).or_default() += count);
    let mut stats = Map::from_iter([
        ("queries".into(), json!(queries)),
        ("query_seconds".into(), json!(time.as_secs_f64())),
    ]);
    stats.extend(counters.into_iter().map(|(name, count)| (name.into(), json!(count))));
    let io = database.io();
    if let Value::Object(total) = io_json(io.total()) {
        stats.extend(total);
    }
    stats.insert(
        "sections".into(),
        io.sections().map(|(name, counts)| (name, io_json(counts))).collect(),
    );
    tell(&Value::Object(stats).to_string());
}
