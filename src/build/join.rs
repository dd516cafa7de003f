//! Joining each edge to what is known of its two nodes, by two external sorts.

use super::band::EdgeRun;
use super::crowds::Crowds;
use super::junction::{Junctions, Ways};
use super::record::{EdgeEnd, End, JoinedEdge, Origin, Spooled, id_of};
use super::settings::Settings;
use super::spool::{Files, NODE_ROW};
use crate::bytes::Cursor;
use crate::error::{Error, Result};
use crate::graph::{Cell, Grid, Key, Point};
use crate::scratch::{Sorted, Sorter, Spill};

pub(super) struct Join<'a> {
    pub settings: &'a Settings,
    pub edges: &'a Spill,
    pub files: &'a Files,
    pub grid: Option<Grid>,
}

/// Everything that the input says of one node.
#[derive(Default)]
struct Mentions {
    text: Vec<u8>,
    cell: Option<Cell>,
    origin: Origin,
    ends: Vec<EdgeEnd>,
}

/// The error for two texts that hash to one key.
pub(super) fn collision(first: &[u8], second: &[u8]) -> Error {
    let [first, second] = [first, second].map(String::from_utf8_lossy);
    Error::limit(format!(
        "the ids {first:?} and {second:?} have the same 62-bit hash; rename one of them"
    ))
}

impl Join<'_> {
    /// All joined edges and lone nodes, and the number of nodes.
    pub fn run(
        &self,
        mut mentions: Sorted,
        edge_count: u64,
        junctions: &mut Junctions<'_>,
        crowds: &mut Crowds,
    ) -> Result<(EdgeRun, u64)> {
        let Settings { scratch, memory, reporter, .. } = self.settings;
        let (mut run, mut by_edge) =
            (EdgeRun::new(self.settings), Sorter::new(scratch, memory / 3));
        let (mut node, mut record, mut nodes, mut done) = (Mentions::default(), Vec::new(), 0, 0);
        let mut ways = Vec::new();
        while let Some(((key, _), _)) = mentions.peek() {
            self.gather(&mut mentions, key, &mut node)?;
            if self.grid.is_some() && node.cell.is_none() {
                return Err(self.unplaced(key, &node)?);
            }
            node.cell.into_iter().for_each(|cell| crowds.add(cell));
            let degree = u32::try_from(node.ends.len())
                .map_err(|_| Error::limit("a node has more than 2^32 edges"))?;
            let mut end =
                End { key, cell: node.cell.unwrap_or_default(), degree, ..End::default() };
            let (automaton, id) =
                (junctions.automaton, || id_of(key, &String::from_utf8_lossy(&node.text)));
            let origin = automaton.overfull.filter(|it| it.0 == key).map(|it| it.1);
            if !junctions.number(&mut end, &node.ends, &mut ways)? || origin.is_some() {
                let cause =
                    format!("too many different restricted approaches meet at node {}", id());
                return Err(self
                    .files
                    .with_origin(Error::limit(cause), origin.unwrap_or_default()));
            }
            if automaton.first_full == Some(key) {
                junctions.first_full = Some(id());
            }
            for (edge_end, ways) in node.ends.iter().zip(&ways) {
                record.clear();
                end.write(&mut record);
                record.extend(end.exits.iter().flat_map(|_| [ways.arrival, ways.first_exit]));
                by_edge.push((edge_end.number as i64, 0), &record)?;
            }
            if degree == 0 {
                run.push(&JoinedEdge { ends: [end; 2], arcs: &[], class: None, rest: &node.text })?;
            }
            (nodes, done) = (nodes + 1, done + u64::from(degree));
            if nodes % 65_536 == 0 {
                reporter.report("joining", done, 4 * edge_count);
            }
        }
        drop(mentions);

        let (mut ends, mut records, mut arcs) =
            (by_edge.finish()?, self.edges.records(), Vec::new());
        while let Some(rest) = records.next()? {
            let mut next_end = || {
                let mut cursor = Cursor(ends.peek().map_or(&[], |(_, bytes)| bytes));
                let (end, ways) = (End::read(&mut cursor)?, cursor.0.first_chunk().copied());
                let ways = ways.map_or_else(Ways::default, |[arrival, first_exit]| Ways {
                    arrival,
                    first_exit,
                });
                ends.advance().map(|()| (end, ways))
            };
            let (edge, both) = (Spooled::read(rest)?, [next_end()?, next_end()?]);
            junctions.arcs_of(&edge, both, &mut arcs)?;
            let class = junctions.zones.class(edge.number)?;
            run.push(&JoinedEdge { ends: both.map(|(end, _)| end), arcs: &arcs, class, rest })?;
            if edge.number % 65_536 == 0 {
                reporter.report("joining", done + 2 * edge.number, 4 * edge_count);
            }
        }
        Ok((run, nodes))
    }

    fn gather(&self, mentions: &mut Sorted, key: Key, node: &mut Mentions) -> Result<()> {
        node.ends.clear();
        node.cell = None;
        let mut first = true;
        while let Some(((_, number), payload)) =
            mentions.peek().filter(|&((next, _), _)| next == key)
        {
            let mut cursor = Cursor(payload);
            let text = if number == NODE_ROW { cursor.slice()? } else { payload };
            if std::mem::take(&mut first) {
                text.clone_into(&mut node.text);
            } else if text != node.text {
                return Err(collision(&node.text, text));
            }
            if number != NODE_ROW {
                node.ends.push(EdgeEnd::decode(number));
            } else if let (origin, Some(grid)) = (Origin::read(&mut cursor)?, self.grid) {
                node.origin = origin;
                let cell = if cursor.is_empty() {
                    node.cell
                } else {
                    Some(grid.cell(Point::new(cursor.f64()?, cursor.f64()?)))
                };
                if std::mem::replace(&mut node.cell, cell)
                    .is_some_and(|earlier| Some(earlier) != cell)
                {
                    let id = id_of(key, &String::from_utf8_lossy(text));
                    return Err(self.files.with_origin(
                        Error::input(format!("node {id} is given twice, at different positions")),
                        origin,
                    ));
                }
            }
            mentions.advance()?;
        }
        Ok(())
    }

    /// The error for a node without a position, blamed on the first edge that names it.
    fn unplaced(&self, key: Key, node: &Mentions) -> Result<Error> {
        let (mut origin, mut records) = (node.origin, self.edges.records());
        while let Some(record) = records.next()? {
            let edge = Spooled::read(record)?;
            if edge.ends.contains(&key) {
                origin = edge.details()?.origin;
                break;
            }
        }
        let id = id_of(key, &String::from_utf8_lossy(&node.text));
        Ok(self.files.with_origin(
            Error::input(format!(
                "node {id} has no position, though others have; add it to the nodes"
            )),
            origin,
        ))
    }
}
