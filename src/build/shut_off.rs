//! The edges that turn restrictions cut off from the rest of their strong component.

use rustc_hash::{FxHashMap, FxHashSet};

use super::adjacency::Adjacency;
use super::components::{Components, LARGE};
use super::record::{JoinedEdge, Spooled};
use super::restrictions::Automaton;
use crate::error::Result;

pub(super) struct ChunkEdge<'a> {
    /// Any number that is its own.
    pub name: u32,
    /// The numbers of its source and its target.
    pub ends: [u32; 2],
    pub joined: JoinedEdge<'a>,
}

/// Their names. They are islands, for snapping.
#[derive(Default)]
pub(super) struct ShutOff(FxHashSet<u32>);

impl ShutOff {
    /// `components` are those of a chunk's `nodes`, which know nothing of restrictions.
    pub fn find<'a>(
        automaton: &Automaton,
        components: &Components,
        nodes: usize,
        edges: impl Iterator<Item = Result<ChunkEdge<'a>>> + Clone,
    ) -> Result<Self> {
        if automaton.compiled == 0 {
            return Ok(Self::default());
        }
        // The graph has a vertex for each node, and one for each of the automaton's states.
        let mut states = FxHashMap::<u32, u32>::default();
        let mut add_arcs = |edge: &ChunkEdge<'_>, arcs: &mut Vec<[u32; 2]>| -> Result<()> {
            if edge.joined.arcs.is_empty() {
                return Ok(());
            }
            let spooled = Spooled::read(edge.joined.rest)?;
            let is_open = spooled.open_directions()?;
            for side in (0..2).filter(|&side| is_open[side]) {
                for pair in
                    automaton.transitions(spooled.ends[side], 2 * spooled.number + side as u64)
                {
                    arcs.push([0, 1].map(|end| match (pair[end], (nodes + states.len()) as u32) {
                        (0, _) => edge.ends[side ^ end],
                        (state, next) => *states.entry(state).or_insert(next),
                    }));
                }
            }
            Ok(())
        };
        let mut arcs = Vec::new();
        edges.clone().try_for_each(|edge| add_arcs(&edge?, &mut arcs))?;
        let count =
            arcs.iter().flatten().fold(nodes, |count, &vertex| count.max(vertex as usize + 1));
        let fine =
            Components::new(&Adjacency::directed(count, arcs.drain(..).as_slice().iter().copied()));

        // Each edge's own component, and the size and number of the largest part of it in which it lies.
        let mut parts_of = |edge: &ChunkEdge<'_>| -> Result<_> {
            add_arcs(edge, &mut arcs)?;
            let part = arcs
                .drain(..)
                .filter_map(|arc| fine.holding(arc))
                .map(|(it, size)| (size, it))
                .max();
            Ok(components.holding(edge.ends).map(|(whole, _)| (whole, part.unwrap_or_default())))
        };
        let (mut largest, mut shut_off) =
            (FxHashMap::<u32, (u32, u32)>::default(), FxHashSet::default());
        for edge in edges.clone() {
            if let Some((whole, part)) = parts_of(&edge?)? {
                largest.entry(whole).and_modify(|known| *known = part.max(*known)).or_insert(part);
            }
        }
        for edge in edges {
            let edge = edge?;
            let is_cut_off =
                |(whole, part): (u32, (u32, u32))| part < largest[&whole] && part.0 < LARGE;
            shut_off.extend(parts_of(&edge)?.is_some_and(is_cut_off).then_some(edge.name));
        }
        Ok(Self(shut_off))
    }

    pub fn has(&self, name: u32) -> bool {
        self.0.contains(&name)
    }
}
