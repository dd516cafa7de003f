//! Joins the roads to their nodes with two external sorts.
//!
//! Each mention of a node in a road gets a number, counting along the roads in the order of their
//! ids. Sorted by node, the mentions meet the positions and show which nodes are junctions. Sorted
//! back by number, they follow the roads again.

use super::members::REPLACES;
use super::nodes::{Node, NodeScan, NodeStore};
use super::records::Objects;
use super::road::{self, Road};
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
    pub is_shared: bool,
    /// Whether three or more roads meet there.
    pub is_junction: bool,
    /// Whether it is a junction where this road is of the highest class, and another is not.
    pub has_priority: bool,
}

impl Visit {
    /// All but the id.
    pub fn encode(&self, record: &mut Vec<u8>) {
        self.node.encode([0; 2], record);
        let bits = [self.has_priority, self.is_junction, self.is_shared];
        record.put_varint(bits.into_iter().fold(self.rank, |word, bit| word << 1 | u64::from(bit)));
    }

    pub fn decode(id: i64, cursor: &mut Cursor<'_>) -> Result<Self> {
        let (node, word) = (Node::decode([0; 2], cursor)?, cursor.varint()?);
        let [is_shared, is_junction, has_priority] = [1, 2, 4].map(|bit| word & bit != 0);
        Ok(Self { id, node, rank: word >> 3, is_shared, is_junction, has_priority })
    }
}

pub(super) struct Joined {
    /// For each road its id, how many nodes it mentions, and the [`Road`].
    roads: Spill,
    visits: Sorted,
    pub road_count: u64,
    /// The nodes that roads mention and the file lacks.
    pub missing_nodes: u64,
}

/// `members` has the roads that relations make of ways.
pub(super) fn join(
    ways: Objects,
    mut members: Sorted,
    nodes: NodeStore,
    loader: &Loader,
) -> Result<Joined> {
    let (scratch, memory, reporter) =
        (loader.scratch(), loader.importer_memory(), loader.reporter());
    let mut roads = Spill::new(scratch, memory / 16);
    let mut mentions = Sorter::new(scratch, memory / 4);
    let (mut road_count, mut mention_count, mut record) = (0, 0, Vec::new());
    let mut ids = Vec::new();
    let mut add = |id: i64, way: &[u8]| {
        let mut cursor = Cursor(way);
        if cursor.is_empty() {
            return Ok(());
        }
        let (rank, first) = (Road::decode(&mut cursor)?.rank(), mention_count);
        let road = &way[..way.len() - cursor.0.len()];
        road::take_nodes(cursor, &mut ids)?;
        for (index, &node) in ids.iter().enumerate() {
            let arms = u8::from(index > 0) + u8::from(index + 1 < ids.len());
            mentions.push((node, mention_count), &[rank << 2 | arms])?;
            mention_count += 1;
        }
        record.clear();
        record.put_signed(id);
        record.put_signed(mention_count - first);
        record.extend_from_slice(road);
        road_count += u64::from(mention_count - first > 1);
        roads.push(&record)
    };
    ways.for_each(|id, way| {
        let mut is_replaced = false;
        while let Some(((member, _), &[first, ref road @ ..])) =
            members.peek().filter(|next| next.0.0 <= id)
        {
            is_replaced = member == id && first == REPLACES;
            if member < id || is_replaced {
                add(member, road)?;
            }
            members.advance()?;
        }
        if is_replaced { Ok(()) } else { add(id, way) }
    })?;
    while let Some(((member, _), record)) = members.peek() {
        add(member, &record[1..])?;
        members.advance()?;
    }
    drop(members);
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
    let (mut missing, mut done, mut record, mut here) = (0, 0, Vec::new(), Vec::new());
    while let Some(((id, _), _)) = mentions.peek() {
        let node = nodes.find(id)?;
        missing += u64::from(node.is_none());
        // Each mention's number, and its road's rank and arms.
        here.clear();
        while let Some(((_, number), &[byte])) = mentions.peek().filter(|next| next.0.0 == id) {
            here.push((number, byte >> 2, byte & 3));
            mentions.advance()?;
        }
        let is_junction = here.iter().map(|it| usize::from(it.2)).sum::<usize>() > 2;
        let [lowest, highest] =
            here.iter().fold([u8::MAX, 0], |[low, high], it| [low.min(it.1), high.max(it.1)]);
        for (rank, &(number, class, _)) in (0..).zip(&here) {
            if let Some(node) = node {
                let has_priority = is_junction && class == highest && class > lowest;
                record.clear();
                Visit { id, node, rank, is_shared: here.len() > 1, is_junction, has_priority }
                    .encode(&mut record);
                visits.push((number, id), &record)?;
            }
            if done % REPORT_EVERY == 0 {
                report(done);
            }
            done += 1;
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
                visits[(number - first) as usize] = Some(Visit::decode(id, &mut Cursor(payload))?);
                self.visits.advance()?;
            }
            first += count;
            each(way, Road::decode(&mut cursor)?, &visits)?;
        }
        Ok(())
    }
}
