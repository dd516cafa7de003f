//! Constrained costs for the arcs that searches meet.

use rustc_hash::FxHashMap;

use super::constrained::ConstrainedMetric;
use crate::error::Result;
use crate::graph::{Graph, NO_WAY};
use crate::store::Reader;

/// The most weights that are remembered: 8 MiB.
const CAPACITY: usize = 1 << 20;

/// Remembers the leaves to which one constrained metric has been applied.
#[derive(Default)]
pub(crate) struct ArcCosts {
    /// That one's serial number.
    owner: u64,
    starts: FxHashMap<u32, usize>,
    weights: Vec<u64>,
    /// The leaf asked for last, and where its weights start if the constrained metric touches it.
    last: Option<(u32, Option<usize>)>,
}

impl ArcCosts {
    /// Forgets what is of any other constrained metric.
    #[inline]
    pub(super) fn of(&mut self, constrained: &ConstrainedMetric) -> &mut Self {
        if std::mem::replace(&mut self.owner, constrained.serial) != constrained.serial {
            self.clear();
        }
        self
    }

    pub fn clear(&mut self) {
        self.starts.clear();
        self.weights.clear();
        self.last = None;
    }

    /// What an arc or a turn costs under `constrained`, by its `index` among a leaf's weights, given
    /// the `stored` one.
    #[inline]
    pub fn get(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        constrained: &ConstrainedMetric,
        leaf: u32,
        index: usize,
        stored: u64,
    ) -> Result<u64> {
        let start = match self.last {
            Some((last, start)) if last == leaf => start,
            _ => {
                let start = if constrained.touches(leaf) {
                    Some(self.start_of(reader, graph, constrained, leaf)?)
                } else {
                    None
                };
                self.last.insert((leaf, start)).1
            }
        };
        Ok(start.map_or(stored, |start| self.weights.get(start + index).copied().unwrap_or(NO_WAY)))
    }

    fn start_of(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        constrained: &ConstrainedMetric,
        leaf: u32,
    ) -> Result<usize> {
        if let Some(&start) = self.starts.get(&leaf) {
            return Ok(start);
        }
        if self.weights.len() > CAPACITY {
            self.clear();
        }
        let start = self.weights.len();
        self.weights.extend(constrained.costs(reader, graph, leaf)?.weights);
        self.starts.insert(leaf, start);
        Ok(start)
    }
}
