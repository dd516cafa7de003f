//! The stored bounds between boundary sets: the matrix of all pairs, and the x-hop graphs.

use serde::{Deserialize, Serialize};

use super::records;
use super::row::{self, Neighbour, Span};
use super::sets::{SKETCH, malformed};
use crate::bytes::Put;
use crate::error::{Error, Result, Term};
use crate::graph::{Metric, Word, scale_bound};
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

/// The catalog record of a `bsdm` or `xhop` section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct IndexRecord {
    pub revision: u64,
    pub sets: u32,
    /// 0 for the matrix.
    pub hops: u8,
    pub wide: bool,
}

impl IndexRecord {
    /// What an entry of the matrix takes.
    pub fn span_bytes(&self) -> usize {
        3 * if self.wide { u64::BYTES } else { u32::BYTES }
    }

    /// Appends an entry of the matrix.
    pub fn encode(&self, span: &Span, bytes: &mut Vec<u8>) {
        for value in [span.least_out, span.least_in, span.greatest_out] {
            match self.wide {
                true => bytes.put_u64(u64::saturating(value)),
                false => bytes.put_u32(u32::saturating(value)),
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
            let hops = if hops > 0 {
                format!(" {}", Term::Setting("hops", hops.to_string()))
            } else {
                String::new()
            };
            let (path, metric) =
                (snapshot.store.path.display(), Term::Setting("metric", name.into()));
            [Term::Operation("index", format!("{path} {kind}{hops} {metric}"))]
        };
        let found = snapshot.find(&index.section_name(name));
        let Some(section) = found.filter(|&id| snapshot.section(id).version == 1) else {
            return Err(Error::unsupported(format!("the metric {name:?} has no {kind} index"))
                .advise("build it with {}", command(0)));
        };
        let record: IndexRecord = decode_record(&snapshot.section(section).record)?;
        if record.revision != metric.record.revision {
            return Err(Error::unsupported(format!(
                "the {kind} index is stale, since the metric {name:?} has changed"
            ))
            .advise("rebuild it with {}, or use the method `auto`", command(record.hops)));
        }
        let sets = u128::from(record.sets);
        let least = match index {
            Index::Bsdm => sets * sets * record.span_bytes() as u128,
            Index::Xhop => records::table_bytes(record.sets.into()).into(),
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

    #[inline]
    fn scale(&self, span: Span) -> Span {
        let [least_out, least_in] =
            [span.least_out, span.least_in].map(|least| scale_bound(least, self.ratio));
        Span { least_out, least_in, ..span }
    }

    fn checked(&self, set: u32) -> Result<u32> {
        if set < self.record.sets { Ok(set) } else { Err(malformed()) }
    }

    /// One entry of the matrix.
    pub(super) fn between(&self, reader: &mut Reader, set: u32, other: u32) -> Result<Span> {
        let [row, column] = [self.checked(set)?, self.checked(other)?].map(u64::from);
        let (entry, length) =
            (row * u64::from(self.record.sets) + column, self.record.span_bytes());
        let bytes = reader.view(self.section, entry * length as u64, length)?;
        let [least_out, least_in, greatest_out] = [0, 1, 2].map(|word| match self.record.wide {
            false => u32::at(&bytes, word).widen(),
            true => u64::at(&bytes, word).widen(),
        });
        Ok(self.scale(Span { least_out, least_in, greatest_out }))
    }

    /// Visits a set's arcs in the x-hop graphs.
    pub(super) fn around(
        &self,
        reader: &mut Reader,
        set: u32,
        mut visit: impl FnMut(Neighbour, Span),
    ) -> Result<()> {
        let row = records::read(reader, self.section, self.checked(set)?)?;
        row::decode(&row, |neighbour, span| visit(neighbour, self.scale(span)))
    }
}
