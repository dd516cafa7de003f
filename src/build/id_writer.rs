//! Writing what leads from an id to the leaves: the indexes, and the links.

use super::index_writer::IndexWriter;
use super::join::collision;
use super::settings::Settings;
use crate::bytes::Cursor;
use crate::error::Result;
use crate::graph::names;
use crate::scratch::Sorter;
use crate::store::{Section, Transaction};

/// Indexes each node under its first copy, and links its copies in a ring, as it does each port's.
/// They are sorted by key, and then by a port's tag above 32 bits of leaf.
pub(super) fn install_nodes(
    settings: &Settings,
    transaction: &mut Transaction,
    copies: Sorter,
    link_count: u64,
) -> Result<()> {
    let (mut sorted, mut index) = (copies.finish()?, IndexWriter::<6>::new(settings));
    let (mut links, mut ring) = (Sorter::new(&settings.scratch, settings.memory / 4), Vec::new());
    while let Some(((key, order), first)) = sorted.peek() {
        let tag = order >> 32;
        if tag == 0 {
            index.push(key, first)?;
        }
        ring.clear();
        while let Some((_, copy)) =
            sorted.peek().filter(|&((next, order), _)| (next, order >> 32) == (key, tag))
        {
            let mut cursor = Cursor(copy);
            ring.push((cursor.u32()?, cursor.u8()?, cursor.u8()?, cursor.u64()?));
            sorted.advance()?;
        }
        for (&(_, _, vertices, link), &(leaf, first_vertex, ..)) in
            ring.iter().zip(ring.iter().cycle().skip(1)).filter(|_| ring.len() > 1)
        {
            for vertex in 0..vertices {
                links.push(
                    (link as i64 + i64::from(vertex), 0),
                    &[&leaf.to_le_bytes()[..], &[first_vertex + vertex]].concat(),
                )?;
            }
        }
    }
    drop(sorted);
    index.install(transaction, names::NODE_IDS)?;
    let (mut links, mut run) = (links.finish()?, transaction.reserve(5 * link_count)?);
    while let Some((_, next_copy)) = links.peek() {
        run.append(next_copy)?;
        links.advance()?;
    }
    transaction.install(Section::new(names::LINKS), run)
}

/// Indexes edges by their own ids or by those of their bends. A record is an edge's location, then
/// the id's text if it has one.
pub(super) fn install_edges(
    settings: &Settings,
    transaction: &mut Transaction,
    edges: Sorter,
    name: &str,
) -> Result<()> {
    let (mut sorted, mut index) = (edges.finish()?, IndexWriter::<5>::new(settings));
    let (mut last_key, mut last_text) = (None, Vec::new());
    while let Some(((key, _), payload)) = sorted.peek() {
        if last_key.replace(key) == Some(key) && last_text != payload[5..] {
            return Err(collision(&last_text, &payload[5..]));
        }
        payload[5..].clone_into(&mut last_text);
        index.push(key, payload)?;
        sorted.advance()?;
    }
    index.install(transaction, name)
}
