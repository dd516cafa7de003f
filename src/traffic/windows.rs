//! Lower-bound metrics for windows of the day, as they are stored.
//!
//! The last window is the whole day: the lower-bound graph, with weights, leaf rows and matrices.
//! The others have only matrices, and borrow the rest from it. A sum of bounds is a bound.

use serde::{Deserialize, Serialize};

use super::choice::SLOT;
use crate::error::{Error, Result};
use crate::graph::{Leaf, Metric, MetricRecord, NO_WAY, Timetable};
use crate::search::{ConstrainedMetric, traffic_of};
use crate::store::{Reader, Snapshot, decode_record};
use crate::tree::{Matrices, Table, Tables};

/// A slot has a bit for each window.
pub(super) const MOST_WINDOWS: usize = u16::BITS as usize;

/// The catalog record of a metric's `windows` section.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct WindowsRecord {
    pub wide: bool,
    /// As a metric's, over all windows.
    pub peaks: Vec<u64>,
    /// With the whole day, which comes last. They descend by their level.
    pub count: u8,
    /// For each slot, the windows that have it.
    pub covers: Vec<u16>,
    /// For each slot, about how many thousandths of their least time roads take then.
    pub paces: Vec<u16>,
    /// The sum of the lower-bound graph's weights.
    pub total: u64,
    pub drift: Drift,
}

/// How far arcs' least times have moved from the lower-bound graph's weights, in sum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Drift {
    /// No path has gained more than this, so a bound less this is still one. It is [`NO_WAY`] if an
    /// arc has opened.
    pub down: u64,
    pub up: u64,
}

impl Drift {
    pub fn plus(self, other: Self) -> Self {
        Self { down: self.down.saturating_add(other.down), up: self.up.saturating_add(other.up) }
    }

    pub fn minus(self, other: Self) -> Self {
        Self { down: self.down.saturating_sub(other.down), up: self.up.saturating_sub(other.up) }
    }
}

pub(crate) struct Windows {
    pub record: WindowsRecord,
    /// The lower-bound graph.
    pub lower: Metric,
    matrices: Vec<Matrices>,
}

impl Windows {
    /// The kinds of the sections of [`Self::TABLES`].
    pub const KINDS: [&str; 3] = ["least-times", "least-rows", "windows"];
    pub const TABLES: [Table; 3] = [Table::Weights, Table::Rows, Table::Matrices];

    pub fn section_names(metric: &str) -> [String; 3] {
        Self::KINDS.map(|kind| format!("{kind}:{metric}"))
    }

    /// Those of a metric that has traffic.
    pub fn open(snapshot: &Snapshot, tables: Tables<'_>) -> Result<Self> {
        let (traffic, names) =
            (traffic_of(tables.metric)?, Self::section_names(&tables.metric.name));
        let [weights, rows, matrices] = [
            snapshot.require(&names[0])?,
            snapshot.require(&names[1])?,
            snapshot.require(&names[2])?,
        ];
        let record: WindowsRecord = decode_record(&snapshot.section(matrices).record)?;
        let (count, slots) = (usize::from(record.count), (traffic.period() / SLOT) as usize);
        let length = tables.tree.length(Table::Matrices, record.wide);
        if !(1..=MOST_WINDOWS).contains(&count)
            || [record.covers.len(), record.paces.len()] != [slots; 2]
            || record.covers.iter().any(|cover| cover >> (count - 1) != 1)
            || snapshot.section(matrices).length != count as u64 * length
        {
            return Err(Error::damaged("the windows of the day are malformed"));
        }
        let lower = Metric {
            name: tables.metric.name.clone(),
            record: MetricRecord {
                wide: record.wide,
                peaks: record.peaks.clone(),
                ..tables.metric.record.clone()
            },
            weights,
            edits: None,
            vehicle: None,
            origin: None,
            traffic: None,
        };
        let window =
            |number| Matrices::for_costs([weights, rows, matrices], number * length, record.wide);
        Ok(Self { lower, matrices: (0..count as u64).map(window).collect(), record })
    }

    pub fn whole_day(&self) -> usize {
        self.matrices.len() - 1
    }

    /// A window on the tree of `real`. It serves costs and potentials, and no paths.
    #[inline]
    pub fn tables<'a>(&'a self, real: Tables<'a>, window: usize) -> Tables<'a> {
        Tables { metric: &self.lower, matrices: &self.matrices[window], ..real }
    }

    /// The drift of some leaves, with the weights that a constrained metric gives them.
    pub fn drift(
        &self,
        reader: &mut Reader,
        tables: Tables<'_>,
        constrained: &ConstrainedMetric,
        leaves: impl Iterator<Item = u32>,
    ) -> Result<Drift> {
        let (mut drift, mut times) = (Drift::default(), Timetable::new(traffic_of(tables.metric)?));
        for number in leaves {
            let leaf: Leaf = tables.graph.leaf(reader, number)?;
            let (mut weights, bounds) =
                (vec![0; leaf.weights()], self.lower.weights(reader, &leaf)?);
            constrained.copy_weights(reader, tables.graph, number, &leaf, &mut weights)?;
            for (index, weight) in weights.into_iter().enumerate().filter(|it| it.1 != NO_WAY) {
                let (least, bound) =
                    (times.least(reader, number, &leaf, index, weight)?, bounds.at(index));
                let down = if bound == NO_WAY { NO_WAY } else { bound.saturating_sub(least) };
                drift = drift.plus(Drift { down, up: least.saturating_sub(bound) });
            }
        }
        Ok(drift)
    }
}
