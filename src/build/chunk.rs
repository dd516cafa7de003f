//! A part of the network that is small enough to partition in memory.

use rustc_hash::FxHashMap;

use super::adjacency::Adjacency;
use super::band::EdgeRun;
use super::components::Components;
use super::partition::{Link, Node, Piece};
use super::record::{EdgeArc, JoinedEdge, Spooled};
use super::restrictions::Automaton;
use super::shut_off::{ChunkEdge, ShutOff};
use crate::bytes::Cursor;
use crate::error::Result;
use crate::graph::{Key, MAX_ARCS};
use crate::parallel;

/// An edge, or a lone node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    /// The numbers of its nodes, the lower first, so that sorting brings parallel edges together.
    nodes: [u32; 2],
    /// Where its record starts.
    start: u32,
    arcs: u8,
    ports: u8,
    /// Whether its target has the lower number.
    is_flipped: bool,
}

pub(super) struct Chunk {
    bytes: Vec<u8>,
    entries: Vec<Entry>,
    components: Components,
    shut_off: ShutOff,
}

impl Chunk {
    /// Loads a run of edges, and returns its graph too.
    pub fn load(run: EdgeRun, automaton: &Automaton) -> Result<(Self, Piece)> {
        let mut bytes = vec![0; run.records.len() as usize];
        run.records.read_at(&mut bytes, 0)?;
        let (mut entries, mut arcs) =
            (Vec::with_capacity(run.count as usize), Vec::with_capacity(run.count as usize));
        drop(run);
        let (mut nodes, mut unseen) = (Vec::new(), Vec::new());
        let (mut numbers, mut cursor) = (FxHashMap::<Key, u32>::default(), Cursor(&bytes));
        while !cursor.is_empty() {
            let start = (bytes.len() - cursor.0.len()) as u32;
            let edge = JoinedEdge::read(cursor.slice()?)?;
            let [a, b] = edge.ends.map(|end| {
                let number = *numbers.entry(end.key).or_insert_with(|| {
                    nodes.push(Node {
                        cell: end.cell,
                        vertices: end.vertices,
                        ports: end.ports(),
                        on_boundary: false,
                    });
                    unseen.push(end.degree);
                    nodes.len() as u32 - 1
                });
                unseen[number as usize] = unseen[number as usize].saturating_sub(1);
                number
            });
            entries.push(Entry {
                nodes: [a.min(b), a.max(b)],
                start,
                arcs: edge.arcs.len() as u8,
                ports: ports_of(&edge),
                is_flipped: b < a,
            });
            if !edge.arcs.is_empty() {
                let directions = Spooled::read(edge.rest)?.open_directions()?;
                arcs.extend(
                    [[a, b], [b, a]]
                        .into_iter()
                        .zip(directions)
                        .filter_map(|(arc, exists)| exists.then_some(arc)),
                );
            }
        }
        drop(numbers);
        nodes.iter_mut().zip(unseen).for_each(|(node, unseen)| node.on_boundary = unseen > 0);
        let components = Components::new(&Adjacency::directed(nodes.len(), arcs.iter().copied()));
        drop(arcs);
        let edges = entries.iter().map(|entry| {
            let ends = [entry.is_flipped, !entry.is_flipped].map(|it| entry.nodes[usize::from(it)]);
            Ok(ChunkEdge { name: entry.start, ends, joined: edge_at(&bytes, entry)? })
        });
        let shut_off = ShutOff::find(automaton, &components, nodes.len(), edges)?;

        parallel::sort(&mut entries);
        let mut links: Vec<Link> = Vec::new();
        for (first, entry) in (0..).zip(&entries) {
            // A link must fit a leaf together with its nodes' connectors.
            let connectors: usize =
                entry.nodes.iter().map(|&node| usize::from(nodes[node as usize].ports)).sum();
            let most_arcs = MAX_ARCS - connectors;
            match links.last_mut() {
                Some(link)
                    if link.nodes == entry.nodes
                        && usize::from(link.arcs) + usize::from(entry.arcs) <= most_arcs =>
                {
                    link.edges += 1;
                    link.arcs += entry.arcs;
                    link.ports += entry.ports;
                }
                _ => links.push(Link {
                    nodes: entry.nodes,
                    first,
                    edges: 1,
                    arcs: entry.arcs,
                    ports: entry.ports,
                }),
            }
        }
        Ok((Self { bytes, entries, components, shut_off }, Piece { nodes, links }))
    }

    /// The edges of some links, each with its component class.
    pub fn edges(&self, links: &[Link]) -> Result<Vec<(JoinedEdge<'_>, u8)>> {
        let entries =
            links.iter().flat_map(|link| &self.entries[link.first as usize..][..link.edges.into()]);
        let read = |entry: &Entry| {
            let edge = edge_at(&self.bytes, entry)?;
            let class = edge.class.unwrap_or_else(|| self.components.class_of(entry.nodes));
            Ok((edge, if self.shut_off.has(entry.start) { 0 } else { class }))
        };
        entries.map(read).collect()
    }
}

fn edge_at<'a>(bytes: &'a [u8], entry: &Entry) -> Result<JoinedEdge<'a>> {
    JoinedEdge::read(Cursor(&bytes[entry.start as usize..]).slice()?)
}

/// How many of the ports of each split end an edge has: one for each direction and head of its arcs.
fn ports_of(edge: &JoinedEdge<'_>) -> u8 {
    let is_new = |&(index, arc): &(usize, &EdgeArc)| {
        !edge.arcs[..index].iter().any(|earlier| (earlier[0], earlier[2]) == (arc[0], arc[2]))
    };
    edge.arcs.iter().enumerate().filter(is_new).count() as u8
}
