//! Stand-in positions for a network that does not fit in memory.
//!
//! Neighbours are merged round by round, by external sorts, until the rest fits. That is embedded,
//! and each node takes the position of its cluster.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::adjacency::Adjacency;
use super::embed::embed;
use super::settings::Settings;
use crate::error::Result;
use crate::graph::{Key, Word};
use crate::scratch::{Sorted, Sorter, Spill};

/// A graph is embedded in memory once the budget has this much for each of its arcs.
const BYTES_PER_ARC: usize = 128;

/// Goes through a network's edges, and shows the ends of each.
pub(super) type Edges<'a> = dyn Fn(&mut dyn FnMut([Key; 2]) -> Result<()>) -> Result<()> + 'a;

/// Records of two numbers: a node, and its cluster or its packed position. They ascend by node.
type Table = Spill;

fn pair(record: &[u8]) -> (Key, i64) {
    (u64::at(record, 0) as Key, u64::at(record, 1) as i64)
}

fn push(table: &mut Table, node: Key, value: i64) -> Result<()> {
    table.push([node, value].map(i64::to_le_bytes).as_flattened())
}

pub(super) struct Contraction<'a>(pub &'a Settings);

impl Contraction<'_> {
    fn sorter(&self) -> Sorter {
        Sorter::new(&self.0.scratch, self.0.memory / 4)
    }

    fn table(&self) -> Table {
        Spill::new(&self.0.scratch, self.0.memory / 512)
    }

    /// A record for each edge in turn, with its two ends' cells as four `i32`.
    pub fn positions(&self, edges: &Edges<'_>) -> Result<Spill> {
        let (mut arcs, mut count) = (self.sorter(), 0);
        edges(&mut |[a, b]| {
            count += 2;
            arcs.push((a, b), &[]).and_then(|()| arcs.push((b, a), &[]))
        })?;
        let positions = self.place(arcs.finish()?, count, 0)?;
        let (mut ends, mut numbers) = (self.sorter(), 0..);
        edges(&mut |both| {
            both.into_iter().zip(&mut numbers).try_for_each(|end| ends.push(end, &[]))
        })?;
        let (mut cells, mut records) = (self.look_up(ends.finish()?, &positions)?, self.table());
        while let Some(((_, source), _)) = cells.peek() {
            cells.advance()?;
            push(&mut records, source, cells.peek().map_or(0, |((_, target), _)| target))?;
            cells.advance()?;
        }
        Ok(records)
    }

    /// The positions of a graph's nodes, given about `count` arcs, which run both ways.
    fn place(&self, arcs: Sorted, count: usize, round: u64) -> Result<Table> {
        if count <= self.0.memory / BYTES_PER_ARC {
            return self.embed(arcs);
        }
        let (clusters, reversed) = self.cluster(arcs, round)?;
        let (mut coarse, mut count) = (self.sorter(), 0);
        self.join(reversed, &clusters, |tail, head| {
            count += usize::from(tail != head);
            if tail == head { Ok(()) } else { coarse.push((tail, head), &[]) }
        })?;
        let coarse = self.place(coarse.finish()?, count, round + 1)?;
        let (mut members, mut records) = (self.sorter(), clusters.records());
        while let Some((node, cluster)) = records.next()?.map(pair) {
            members.push((cluster, node), &[])?;
        }
        let (mut placed, mut positions) = (self.look_up(members.finish()?, &coarse)?, self.table());
        while let Some(((node, position), _)) = placed.peek() {
            push(&mut positions, node, position).and_then(|()| placed.advance())?;
        }
        Ok(positions)
    }

    /// Each node joins the cluster of whichever hashes lowest, of itself and its neighbours. Returns
    /// the clusters, and each arc as its head and its tail's cluster.
    fn cluster(&self, mut arcs: Sorted, round: u64) -> Result<(Table, Sorted)> {
        let rank = |node: Key| (xxh3_64_with_seed(&node.to_le_bytes(), round), node);
        let (mut clusters, mut reversed, mut heads) = (self.table(), self.sorter(), Vec::new());
        while let Some(((tail, _), _)) = arcs.peek() {
            while let Some(((_, head), _)) = arcs.peek().filter(|arc| arc.0.0 == tail) {
                heads.extend((heads.last() != Some(&head)).then_some(head));
                arcs.advance()?;
            }
            let (_, cluster) = heads.iter().copied().map(rank).fold(rank(tail), Ord::min);
            push(&mut clusters, tail, cluster)?;
            heads.drain(..).try_for_each(|head| reversed.push((head, cluster), &[]))?;
        }
        Ok((clusters, reversed.finish()?))
    }

    fn embed(&self, mut arcs: Sorted) -> Result<Table> {
        let (mut nodes, mut pairs) = (Vec::new(), Vec::new());
        while let Some(((tail, head), _)) = arcs.peek() {
            nodes.extend((nodes.last() != Some(&tail)).then_some(tail));
            pairs.extend(
                (tail < head && pairs.last() != Some(&[tail, head])).then_some([tail, head]),
            );
            arcs.advance()?;
        }
        drop(arcs);
        let number = |key: Key| nodes.partition_point(|&node| node < key) as u32;
        let graph = Adjacency::undirected(nodes.len(), pairs.iter().map(|pair| pair.map(number)));
        let mut positions = self.table();
        for (&node, [x, y]) in nodes.iter().zip(embed(&graph)) {
            push(&mut positions, node, i64::from(y) << 32 | i64::from(x as u32))?;
        }
        Ok(positions)
    }

    /// Shows each pair with its first number replaced by that one's value in a table. A cluster that
    /// has lost all its arcs is not there. It is a whole component, so any position will do.
    fn join(
        &self,
        mut pairs: Sorted,
        table: &Table,
        mut visit: impl FnMut(i64, i64) -> Result<()>,
    ) -> Result<()> {
        let (mut records, mut row) = (table.records(), None);
        while let Some(((key, other), _)) = pairs.peek() {
            while row.is_none_or(|(node, _)| node < key)
                && let Some(next) = records.next()?
            {
                row = Some(pair(next));
            }
            visit(row.map_or(0, |(_, value)| value), other)?;
            pairs.advance()?;
        }
        Ok(())
    }

    /// Each pair's second number, with the value of its first.
    fn look_up(&self, pairs: Sorted, table: &Table) -> Result<Sorted> {
        let mut found = self.sorter();
        self.join(pairs, table, |value, other| found.push((other, value), &[]))?;
        found.finish()
    }
}
