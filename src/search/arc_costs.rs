//! A rule's costs for the arcs that searches meet.

use rustc_hash::FxHashMap;

use super::rule::Rule;
use crate::error::Result;
use crate::graph::{Graph, NO_WAY, Step};
use crate::store::Reader;

/// The most weights that are remembered: 8 MiB.
const CAPACITY: usize = 1 << 20;

/// Remembers the leaves to which one rule has been applied.
#[derive(Default)]
pub(crate) struct ArcCosts {
    starts: FxHashMap<u32, usize>,
    weights: Vec<u64>,
    /// The leaf asked for last, and where its weights start if the rule touches it.
    last: Option<(u32, Option<usize>)>,
}

impl ArcCosts {
    /// Call this when the rule changes.
    pub fn clear(&mut self) {
        self.starts.clear();
        self.weights.clear();
        self.last = None;
    }

    /// What an arc costs under `rule`, given its `stored` weight.
    #[inline]
    pub fn get(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        rule: &Rule,
        step: Step,
        stored: u64,
    ) -> Result<u64> {
        let start = match self.last {
            Some((leaf, start)) if leaf == step.leaf => start,
            _ => {
                let start = if rule.touches(step.leaf) {
                    Some(self.start_of(reader, graph, rule, step.leaf)?)
                } else {
                    None
                };
                self.last.insert((step.leaf, start)).1
            }
        };
        Ok(start.map_or(stored, |start| {
            self.weights.get(start + usize::from(step.arc)).copied().unwrap_or(NO_WAY)
        }))
    }

    fn start_of(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        rule: &Rule,
        leaf: u32,
    ) -> Result<usize> {
        if let Some(&start) = self.starts.get(&leaf) {
            return Ok(start);
        }
        if self.weights.len() > CAPACITY {
            self.clear();
        }
        let start = self.weights.len();
        self.weights.extend(rule.costs(reader, graph, leaf)?.weights);
        self.starts.insert(leaf, start);
        Ok(start)
    }
}
