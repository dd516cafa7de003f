//! Demiryurek's distance labels: node to border, border to border and border to node.
//!
//! The *partitions* are subtrees, and their *borders* are the subtrees' boundaries. All distances
//! are those of the lower-bound graph.

use std::ops::Range;

use crate::bytes::Put;
use crate::error::{Error, Result};
use crate::graph::{Direction, Endpoint, NO_WAY, Vertex, Word};
use crate::search::{Search, StoredWeights, Subgraph, ZeroPotential};
use crate::store::{Reader, SectionId, Snapshot, View, decode_record};
use crate::tree::{Subtree, Sweeper, Tables};

/// The tree is cut into about this many.
const PARTITIONS: usize = 128;

/// A leaf's record begins with its length, its partition, and the power of two that is its unit.
const HEADER: usize = 8;

/// In a leaf's record: no way.
const NONE: u16 = u16::MAX;

/// A metric's stored labels.
#[derive(Clone, Copy)]
pub(crate) struct Labels {
    pub section: SectionId,
    pub(super) partitions: u16,
}

fn malformed() -> Error {
    Error::damaged("the distance labels are malformed")
}

impl Labels {
    pub fn section_name(metric: &str) -> String {
        format!("labels:{metric}")
    }

    pub fn open(snapshot: &Snapshot, metric: &str) -> Result<Option<Self>> {
        let open = |section| {
            Ok(Self { section, partitions: decode_record(&snapshot.section(section).record)? })
        };
        snapshot.find(&Self::section_name(metric)).map(open).transpose()
    }

    fn leaf(&self, reader: &mut Reader, number: u32) -> Result<LeafLabels> {
        let address = 8 * (u64::from(self.partitions).pow(2) + u64::from(number));
        let offset = u64::read(&reader.view(self.section, address, 8)?);
        let record = reader.record(self.section, offset)?;
        let &[.., low, high, shift @ 0..=48, _] =
            record.first_chunk::<HEADER>().ok_or_else(malformed)?
        else {
            return Err(malformed());
        };
        Ok(LeafLabels { number, partition: u16::from_le_bytes([low, high]), shift, record })
    }

    /// The bounds for a search that runs in `direction` to `goal`, whose access arcs cost their least.
    pub fn towards(
        self,
        reader: &mut Reader,
        goal: &Endpoint,
        direction: Direction,
    ) -> Result<Estimate> {
        let (home, forward) = (self.leaf(reader, goal.leaf)?, direction == Direction::Forward);
        let last = goal
            .open()
            .map(|it| home.get(it.vertex, direction.opposite()).saturating_add(it.cost))
            .min();
        let mut rests = Vec::new();
        for other in 0..self.partitions {
            let [from, to] =
                if forward { [other, home.partition] } else { [home.partition, other] };
            let entry = u64::from(from) * u64::from(self.partitions) + u64::from(to);
            let between = u64::read(&reader.view(self.section, 8 * entry, 8)?);
            rests.push(between.saturating_add(last.unwrap_or(NO_WAY)));
        }
        Ok(Estimate { labels: self, direction, home: home.partition, rests, last: home })
    }
}

struct LeafLabels {
    number: u32,
    partition: u16,
    shift: u8,
    record: View,
}

impl LeafLabels {
    /// A vertex's distance to its partition's border (forward) or from it, rounded down.
    #[inline]
    fn get(&self, vertex: u8, direction: Direction) -> u64 {
        let pairs = self.record[HEADER..].as_chunks::<2>().0;
        match pairs
            .get(2 * usize::from(vertex) + usize::from(direction == Direction::Backward))
            .map(|&it| u16::from_le_bytes(it))
        {
            Some(NONE) | None => NO_WAY,
            Some(value) => u64::from(value) << self.shift,
        }
    }
}

/// Lower bounds on the way between any vertex and one goal. They are not consistent.
pub(crate) struct Estimate {
    labels: Labels,
    direction: Direction,
    home: u16,
    /// For each partition, the least from its border on.
    rests: Vec<u64>,
    last: LeafLabels,
}

impl Estimate {
    #[inline]
    pub fn of(&mut self, reader: &mut Reader, vertex: Vertex) -> Result<u64> {
        if self.last.number != vertex.leaf {
            self.last = self.labels.leaf(reader, vertex.leaf)?;
        }
        // Inside the goal's partition the way need not touch a border.
        if self.last.partition == self.home {
            return Ok(0);
        }
        let rest = self.rests.get(usize::from(self.last.partition)).ok_or_else(malformed)?;
        Ok(self.last.get(vertex.index, self.direction).saturating_add(*rest))
    }
}

/// Labels that are about to be computed.
pub(crate) struct LabelPlan<'a> {
    /// The lower-bound graph.
    lower: Tables<'a>,
    parts: Vec<Subtree>,
    pub length: u64,
}

impl<'a> LabelPlan<'a> {
    pub fn new(reader: &mut Reader, lower: Tables<'a>) -> Result<Self> {
        let parts = lower.tree.cut(reader, lower.graph.record.leaves, PARTITIONS)?;
        let mut plan = Self { lower, length: 8 * (parts.len() as u64).pow(2), parts };
        for leaf in 0..lower.graph.record.leaves {
            plan.length += 8 + plan.record_length(reader, leaf)? as u64;
        }
        Ok(plan)
    }

    /// The section's record.
    pub fn partitions(&self) -> u16 {
        self.parts.len() as u16
    }

    fn record_length(&self, reader: &mut Reader, leaf: u32) -> Result<usize> {
        Ok(HEADER + 4 * self.lower.graph.leaf(reader, leaf)?.vertices())
    }

    /// Sends the section's bytes to `sink`, in order. Searches may take `memory` bytes.
    pub fn compute(
        &self,
        reader: &mut Reader,
        memory: usize,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let (mut sweeper, leaves) = (Sweeper::new(), self.lower.graph.record.leaves);
        for (from, to) in
            self.parts.iter().flat_map(|from| self.parts.iter().map(move |to| (from, to)))
        {
            let least = match from.leaves == to.leaves {
                true => Some(0),
                false => sweeper.between(reader, self.lower, [from, to])?,
            };
            sink(&least.unwrap_or(NO_WAY).to_le_bytes())?;
        }
        let mut offset = 8 * (u64::from(self.partitions()).pow(2) + u64::from(leaves));
        for leaf in 0..leaves {
            sink(&offset.to_le_bytes())?;
            offset += self.record_length(reader, leaf)? as u64;
        }
        let mut searches = [Search::new(memory / 2), Search::new(memory / 2)];
        for (partition, Subtree { leaves, .. }) in (0..=u16::MAX).zip(&self.parts) {
            for (search, direction) in
                searches.iter_mut().zip([Direction::Backward, Direction::Forward])
            {
                self.search_from_border(reader, search, leaves, direction)?;
            }
            for leaf in leaves.clone() {
                let vertices = 0..self.lower.graph.leaf(reader, leaf)?.vertices() as u8;
                let both = |index| searches.each_ref().map(|it| it.cost_of(Vertex { leaf, index }));
                sink(&encode(partition, &vertices.flat_map(both).collect::<Vec<_>>()))?;
            }
        }
        Ok(())
    }

    fn search_from_border(
        &self,
        reader: &mut Reader,
        search: &mut Search,
        leaves: &Range<u32>,
        direction: Direction,
    ) -> Result<()> {
        let Tables { graph, metric, .. } = self.lower;
        let inside =
            &mut Subgraph { stored: StoredWeights { graph, metric }, leaves: leaves.clone() };
        search.restart(direction);
        for number in leaves.clone() {
            let leaf = graph.leaf(reader, number)?;
            for index in 0..leaf.boundary() as u8 {
                // The ring of a border vertex's copies leaves the partition at one of them.
                let next = graph.next_copy(reader, &leaf, index)?;
                if !leaves.contains(&next.leaf) {
                    search.begin_at(
                        reader,
                        graph,
                        &mut ZeroPotential,
                        Vertex { leaf: number, index },
                        0,
                    )?;
                }
            }
        }
        while search.next(reader, inside, &mut ZeroPotential)?.is_some() {}
        Ok(())
    }
}

fn encode(partition: u16, distances: &[u64]) -> Vec<u8> {
    let finite = distances.iter().filter(|&&distance| distance != NO_WAY);
    let shift = finite.max().map_or(0, |&most| (most + 1).ilog2().saturating_sub(15)) as u8;
    let mut record = Vec::new();
    record.put_u32((HEADER + 2 * distances.len()) as u32);
    record.put_u16(partition);
    record.extend([shift, 0]);
    for &distance in distances {
        let value = (distance >> shift).min(u64::from(NONE) - 1) as u16;
        record.put_u16(if distance == NO_WAY { NONE } else { value });
    }
    record
}
