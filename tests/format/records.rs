//! What the catalog says of a file and its metrics, read by `format-spec.md` alone. It shares no code with the library.

use crate::container::{Container, text};

/// The record of `weights:NAME`.
pub struct Metric {
    pub decimals: u32,
    pub lane_bits: u32,
    pub revision: u64,
    pub unit: String,
    /// The metric whose traffic it has: the one that it follows, or itself.
    pub traffic_owner: String,
}

impl Metric {
    pub fn read(file: &Container, name: &str) -> Self {
        let mut record = file.record(&format!("weights:{name}"));
        let [decimals, _rounded, wide] = [(); 3].map(|()| record.uint(1) as u32);
        let (revision, unit, bounds) = (record.uint(8), text(record.counted()), record.size(8));
        record.take(8 * bounds);
        let base = (record.uint(1) == 1).then(|| text(record.counted()));
        let traffic_owner = base.filter(|_| record.uint(1) == 1).unwrap_or(name.into());
        Self { decimals, lane_bits: 32 << wide, revision, unit, traffic_owner }
    }
}

/// The record of `traffic:NAME`.
pub struct Traffic {
    pub is_weekly: bool,
    pub time_zone: Option<String>,
    pub profiles: u64,
}

impl Traffic {
    pub fn read(file: &Container, metric: &Metric) -> Option<Self> {
        let mut record =
            file.record(&file.find(&format!("traffic:{}", metric.traffic_owner))?.name);
        let is_weekly = record.uint(1) == 1;
        let time_zone = (record.uint(1) == 1).then(|| text(record.counted()));
        Some(Self { is_weekly, time_zone, profiles: record.uint(8) })
    }
}

/// The names of the indexes whose metrics have changed since they were built.
pub fn stale_indexes(file: &Container) -> impl Iterator<Item = &str> {
    file.sections.iter().map(|section| &*section.name).filter(|name| {
        let Some(("dmdb" | "bsdm" | "xhop", metric)) = name.split_once(':') else { return false };
        file.record(name).uint(8) != Metric::read(file, metric).revision
    })
}
