//! Joins the roads to their nodes with two external sorts.
//!
//! Each mention of a node in a road gets a number, counting along the roads in the order of their
//! ids. Sorted by node, the mentions meet the positions and show which nodes are junctions. Sorted
//! back by number, they follow the roads again.

use super::nodes::{Node, NodeScan, NodeStore};
use super::records::Objects;
use super::road::Road;
use crate::build::Loader;
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::scratch::{Sorted, Sorter, Spill};

/// How many records pass between two reports of progress.
pub(super) const REPORT_EVERY: u64 = 1 << 16;

/// A point where a road passes a node that the file holds.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub id: i64,
    pub node: Node,
    /// How many mentions of the node come before this one.
    pub rank: u64,
    /// Whether the node has any other mention.
    pub shared: bool,
}

pub(super) struct Joined {
    /// For each road its id, how many nodes it mentions, and the [`Road`].
    roads: Spill,
    visits: Sorted,
    pub road_count: u64,
    /// The nodes that roads mention and the file lacks.
    pub missing_nodes: u64,
}

pub(super) fn join(ways: Objects, nodes: NodeStore, loader: &Loader) -> Result<Joined> {
    let (scratch, memory, reporter) =
        (loader.scratch(), loader.importer_memory(), loader.reporter());
    let mut roads = Spill::new(scratch, memory / 16);
    let mut mentions = Sorter::new(scratch, memory / 4);
    let (mut road_count, mut mention_count, mut record) = (0, 0, Vec::new());
    ways.for_each(|id, way| {
        let mut cursor = Cursor(way);
        Road::decode(&mut cursor)?;
        let road = &way[..way.len() - cursor.0.len()];
        let (first, mut node) = (mention_count, 0_i64);
        while !cursor.is_empty() {
            node = node.wrapping_add(cursor.signed()?);
            mentions.push((node, mention_count), &[])?;
            mention_count += 1;
        }
        record.clear();
        record.put_signed(id);
        record.put_signed(mention_count - first);
        record.extend_from_slice(road);
        road_count += u64::from(mention_count - first > 1);
        roads.push(&record)
    })?;
    let mut visits = Sorter::new(scratch, memory / 4);
    let report = |done| reporter.report("joining ways to nodes", done, mention_count as u64);
    let missing_nodes =
        nodes.scan(|nodes| locate(mentions.finish()?, nodes, &mut visits, report))?;
    Ok(Joined { roads, visits: visits.finish()?, road_count, missing_nodes })
}

/// Turns mentions into visits, and counts the nodes that are missing.
fn locate(
    mut mentions: Sorted,
    nodes: &mut NodeScan<'_>,
    visits: &mut Sorter,
    report: impl Fn(u64),
) -> Result<u64> {
    let (mut missing, mut done, mut record) = (0, 0, Vec::new());
    while let Some(((id, _), _)) = mentions.peek() {
        let node = nodes.find(id)?;
        missing += u64::from(node.is_none());
        let next_number =
            |mentions: &Sorted| mentions.peek().and_then(|(key, _)| (key.0 == id).then_some(key.1));
        let mut rank = 0;
        while let Some(number) = next_number(&mentions) {
            mentions.advance()?;
            if let Some(node) = node {
                record.clear();
                node.encode([0; 2], &mut record);
                record.put_varint(
                    rank << 1 | u64::from(rank > 0 || next_number(&mentions).is_some()),
                );
                visits.push((number, id), &record)?;
            }
            if done % REPORT_EVERY == 0 {
                report(done);
            }
            (rank, done) = (rank + 1, done + 1);
        }
    }
    Ok(missing)
}

impl Joined {
    /// Gives each road with its id and its nodes, of which the missing ones are `None`.
    pub fn for_each(
        mut self,
        mut each: impl FnMut(i64, Road<'_>, &[Option<Visit>]) -> Result<()>,
    ) -> Result<()> {
        let (mut records, mut first, mut visits) = (self.roads.records(), 0, Vec::new());
        while let Some(record) = records.next()? {
            let mut cursor = Cursor(record);
            let (way, count) = (cursor.signed()?, cursor.signed()?);
            visits.clear();
            visits.resize(count as usize, None);
            while let Some(((number, id), payload)) =
                self.visits.peek().filter(|next| next.0.0 < first + count)
            {
                let mut payload = Cursor(payload);
                let (node, rank_and_flag) =
                    (Node::decode([0; 2], &mut payload)?, payload.varint()?);
                visits[(number - first) as usize] = Some(Visit {
                    id,
                    node,
                    rank: rank_and_flag >> 1,
                    shared: rank_and_flag & 1 == 1,
                });
                self.visits.advance()?;
            }
            first += count;
            each(way, Road::decode(&mut cursor)?, &visits)?;
        }
        Ok(())
    }
}
