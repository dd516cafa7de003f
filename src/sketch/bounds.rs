//! The stored bounds between boundary sets: the matrix of all pairs, and the x-hop graphs.

use serde::{Deserialize, Serialize};

use super::sets::{SKETCH, malformed};
use crate::bytes::Put;
use crate::error::{Error, Result};
use crate::graph::{Lane, Metric, NO_WAY};
use crate::store::{Reader, SectionId, Snapshot, decode_record};

/// The two kinds of index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Index {
    Bsdm,
    Xhop,
}

impl Index {
    pub fn kind(self) -> &'static str {
        ["bsdm", "xhop"][self as usize]
    }

    pub fn section_name(self, metric: &str) -> String {
        format!("{}:{metric}", self.kind())
    }
}

/// The catalog record of either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct IndexRecord {
    pub revision: u64,
    pub sets: u32,
    /// 0 for the matrix.
    pub hops: u8,
    pub wide: bool,
}

impl IndexRecord {
    pub fn span_bytes(&self) -> usize {
        3 * if self.wide { u64::BYTES } else { u32::BYTES }
    }

    /// An x-hop graph puts the other set's number and its hops before each span.
    pub fn entry_bytes(&self) -> usize {
        self.span_bytes() + if self.hops > 0 { 5 } else { 0 }
    }
}

/// Bounds on the shortest distances between the vertices of one set and those of another.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    /// None from this set to the other is less: the paper's α.
    pub least_out: u64,
    /// None from the other set to this is less.
    pub least_in: u64,
    /// None from this set to the other is greater: the paper's β.
    pub greatest_out: u64,
}

impl Span {
    pub fn encode(&self, wide: bool, bytes: &mut Vec<u8>) {
        for value in [self.least_out, self.least_in, self.greatest_out] {
            if wide {
                bytes.put_u64(u64::saturating(value));
            } else {
                bytes.put_u32(u32::saturating(value));
            }
        }
    }
}

/// A fresh index of one metric.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub(super) record: IndexRecord,
    pub(super) section: SectionId,
    /// No arc costs less than this share of its stored weight, so lower bounds are scaled by it.
    ratio: f64,
}

impl Bounds {
    /// Says how to build the index if it is missing or stale.
    pub fn open(snapshot: &Snapshot, metric: &Metric, index: Index) -> Result<Self> {
        let (kind, name) = (index.kind(), &metric.name);
        let command = |hops: u8| {
            let hops = if hops > 0 { format!(" --hops {hops}") } else { String::new() };
            format!(
                "`wayfile index {} {kind}{hops} --metric {name}`",
                snapshot.store.path.display()
            )
        };
        let found = snapshot.find(&index.section_name(name));
        let Some(section) = found.filter(|&id| snapshot.section(id).version == 1) else {
            return Err(Error::unsupported(format!(
                "the metric {name:?} has no {kind} index; build it with {}",
                command(0)
            )));
        };
        let record: IndexRecord = decode_record(&snapshot.section(section).record)?;
        if record.revision != metric.record.revision {
            return Err(Error::unsupported(format!(
                "the {kind} index is stale, since the metric {name:?} has changed; rebuild it with {}, or use the method `auto`",
                command(record.hops)
            )));
        }
        let sets = u128::from(record.sets);
        let least = match index {
            Index::Bsdm => sets * sets * record.span_bytes() as u128,
            Index::Xhop => 8 * (sets + 1),
        };
        if (record.hops == 0) != (index == Index::Bsdm)
            || u128::from(snapshot.section(section).length) < least
            || snapshot.section(snapshot.require(SKETCH)?).version != 1
        {
            return Err(malformed());
        }
        Ok(Self { record, section, ratio: 1.0 })
    }

    /// The bounds for costs that are at least `ratio` of the stored ones. At 0 nothing is bounded.
    pub fn scaled(self, ratio: f64) -> Option<Self> {
        (ratio > 0.0).then_some(Self { ratio, ..self })
    }

    fn decode(&self, bytes: &[u8]) -> Span {
        let lane = |index| match self.record.wide {
            false => u32::at(bytes, index).widen(),
            true => u64::at(bytes, index).widen(),
        };
        let least = |index| match lane(index) {
            stored if self.ratio == 1.0 || stored == NO_WAY => stored,
            stored => (stored as f64 * self.ratio) as u64,
        };
        Span { least_out: least(0), least_in: least(1), greatest_out: lane(2) }
    }

    fn checked(&self, set: u32) -> Result<u64> {
        if set < self.record.sets { Ok(set.into()) } else { Err(malformed()) }
    }

    /// One entry of the matrix.
    pub(super) fn between(&self, reader: &mut Reader, set: u32, other: u32) -> Result<Span> {
        let entry = self.checked(set)? * u64::from(self.record.sets) + self.checked(other)?;
        let bytes = self.record.span_bytes();
        Ok(self.decode(&reader.view(self.section, entry * bytes as u64, bytes)?))
    }

    /// Visits a set's arcs in the x-hop graphs, each with the other set and how many hops away it is.
    pub(super) fn around(
        &self,
        reader: &mut Reader,
        set: u32,
        mut visit: impl FnMut(u32, u8, Span),
    ) -> Result<()> {
        let offsets = reader.view(self.section, 8 * self.checked(set)?, 16)?;
        let (start, end) = (u64::at(&offsets, 0), u64::at(&offsets, 1));
        let entries = reader.view(self.section, start, end.wrapping_sub(start) as usize)?;
        for entry in entries.chunks_exact(self.record.entry_bytes()) {
            visit(u32::read(entry), entry[4], self.decode(&entry[5..]));
        }
        Ok(())
    }
}
