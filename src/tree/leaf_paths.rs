//! The arcs of a path in one leaf: across it, from its source out of it, and into it to its target.

use std::ops::Range;

use super::climb::Climb;
use super::derived::Derived;
use super::leaf_search::LeafSearch;
use super::leaf_tables::{HAS_FREE_ARC, NO_ARC, has_free_arc};
use super::leaf_weights::CompactWeights;
use super::region::{Child, u16_at};
use super::shortcut::{Cycles, Shortcut, broken};
use super::tables::Tables;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Leaf, Path, Vertex, Word};
use crate::store::Reader;

/// About how much of a leaf's topology a walk needs, for each vertex.
const WALKED_BYTES: usize = 12;
const WALKED_BYTES_WITH_TURNS: usize = 6;

const USUAL_CROSSINGS_BYTES: usize = 384;

const TOWARDS: Derived = Derived::NextHops(Direction::Forward);
const AWAY: Derived = Derived::NextHops(Direction::Backward);

/// Where the row for a boundary vertex lies in the next hops of a leaf with so many `vertices`.
#[inline(always)]
fn row_of(vertices: u8, boundary_vertex: usize) -> Range<usize> {
    let vertices = usize::from(vertices);
    boundary_vertex * vertices..(boundary_vertex + 1) * vertices
}

/// The next hops towards an exit, from a leaf's [`Derived::Crossings`].
#[inline(always)]
fn row_of_crossings(crossings: &[u8], leaf: &Leaf, exit: usize) -> Option<[u8; 256]> {
    let exits = leaf.ports().ways_out(leaf.boundary(), Direction::Forward).end;
    let (counts, pairs) = crossings.split_at_checked(2 * (exits + 1)).filter(|_| exit < exits)?;
    let mut row = [NO_ARC; 256];
    for &[vertex, arc] in pairs.as_chunks().0.get(u16_at(counts, exit)..u16_at(counts, exit + 1))? {
        row[usize::from(vertex)] = arc;
    }
    Some(row)
}

impl Tables<'_> {
    /// Says that a leaf will be crossed soon.
    #[inline(always)]
    pub(super) fn hint_crossing(&self, reader: &Reader, leaf: Child, to: usize) {
        let (number, vertices) = (leaf.first_leaf, usize::from(leaf.vertices));
        let (table, bytes, walked) = match self.searches_leaves() {
            true => (Derived::Crossings, 0..USUAL_CROSSINGS_BYTES, WALKED_BYTES_WITH_TURNS),
            false => (TOWARDS, row_of(leaf.vertices, to), WALKED_BYTES),
        };
        reader.hint_derived(table.key(self.matrices, number), bytes);
        self.graph.hint_leaf(reader, number, 0..walked * vertices);
    }

    /// Says that the path in a climb's leaf will be wanted soon, which passes a `boundary_vertex`.
    pub(super) fn hint_end<L>(&self, reader: &Reader, climb: &Climb<L>, boundary_vertex: u8) {
        if !self.searches_leaves() {
            let (leaf, hops) = (&climb.leaf, Derived::NextHops(climb.direction));
            let row = row_of(leaf.vertices, boundary_vertex.into());
            reader.hint_derived(hops.key(self.matrices, leaf.number), row);
            let bytes = WALKED_BYTES * usize::from(leaf.vertices);
            self.graph.hint_leaf(reader, leaf.number, 0..bytes);
        }
    }

    /// Appends the arcs of a shortcut across a leaf.
    #[inline(always)]
    pub(super) fn cross_leaf(
        &self,
        reader: &mut Reader,
        Shortcut { across, from, to }: Shortcut,
        path: &mut Path,
    ) -> Result<Cycles> {
        let leaf = self.graph.leaf(reader, across.first_leaf)?;
        let (table, row);
        let next_hops = if self.searches_leaves() {
            table = Derived::Crossings.of(reader, self.graph, self.matrices, across.first_leaf)?;
            row = row_of_crossings(&table, &leaf, to).ok_or_else(broken)?;
            &row
        } else {
            table = TOWARDS.of(reader, self.graph, self.matrices, across.first_leaf)?;
            table.get(row_of(across.vertices, to)).ok_or_else(broken)?
        };
        match path.follow(&leaf, across.first_leaf, next_hops, from as u8, to as u8) {
            true => Ok(Cycles::possible_if(next_hops.get(to) == Some(&HAS_FREE_ARC))),
            false => Err(broken()),
        }
    }

    /// The vertex of an endpoint by which its climb reached a vertex of the leaf's boundary.
    fn access_for<L: Word>(
        &self,
        reader: &mut Reader,
        (climb, endpoint): (&Climb<L>, &Endpoint),
        boundary_vertex: u8,
    ) -> Result<u8> {
        let rows = self.rows::<L>(reader, &climb.leaf, climb.direction)?;
        let (columns, column) = (usize::from(climb.leaf.boundary), usize::from(boundary_vertex));
        let access = endpoint.open().find(|access| {
            let entry = L::at(&rows, usize::from(access.vertex) * columns + column);
            L::saturating(access.cost).plus(entry) == climb.values[column]
        });
        Ok(access.ok_or_else(broken)?.vertex)
    }
}

/// Room for the arcs at an end of a path, last first: each after the vertex from which it is taken.
#[derive(Default)]
pub(super) struct EndArcs(Vec<(u8, u8)>);

impl EndArcs {
    /// Makes `path` the way to `last` that a forward search of its leaf found.
    pub fn start_by_search(
        &mut self,
        leaf: &Leaf,
        search: &LeafSearch,
        last: Vertex,
        path: &mut Path,
    ) -> Result<()> {
        let index = self.trace_back(leaf, last.index, |vertex| search.parent(vertex))?;
        path.restart(leaf, Vertex { index, ..last });
        self.append(leaf, last, path)
    }

    /// Makes `path` the way from the source to the `exit` of its leaf.
    pub fn leave<L: Word>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        (climb, source): (&Climb<L>, &Endpoint),
        exit: u8,
        path: &mut Path,
    ) -> Result<Cycles> {
        let leaf = tables.graph.leaf(reader, source.leaf)?;
        if tables.searches_leaves() {
            let exit = Vertex { leaf: source.leaf, index: exit };
            self.start_by_search(&leaf, &climb.search, exit, path)?;
            let weights = CompactWeights::of(reader, tables.matrices, source.leaf, &leaf)?;
            return Ok(Cycles::possible_if(has_free_arc(&leaf, |arc| weights.get(arc) == Some(0))));
        }
        let first = tables.access_for(reader, (climb, source), exit)?;
        path.restart(&leaf, Vertex { leaf: source.leaf, index: first });
        let across = Child::leaf(source.leaf, climb.leaf.vertices);
        tables.cross_leaf(reader, Shortcut { across, from: first.into(), to: exit.into() }, path)
    }

    /// Appends the way from an `entry` of the target's leaf to the target.
    pub fn arrive<L: Word>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        (climb, target): (&Climb<L>, &Endpoint),
        entry: u8,
        path: &mut Path,
    ) -> Result<Cycles> {
        let leaf = tables.graph.leaf(reader, target.leaf)?;
        if tables.searches_leaves() {
            // The search was backward, so its parents lead to the target.
            let index = self.trace_back(&leaf, entry, |vertex| climb.search.parent(vertex))?;
            let mut from = entry;
            self.0.iter_mut().for_each(|hop| std::mem::swap(&mut hop.0, &mut from));
            self.0.reverse();
            self.append(&leaf, Vertex { leaf: target.leaf, index }, path)?;
            return Ok(Cycles::None);
        }
        // It is walked backwards, by each vertex's last arc on the way from the entry.
        let last = tables.access_for(reader, (climb, target), entry)?;
        let table = AWAY.of(reader, tables.graph, tables.matrices, target.leaf)?;
        let arcs = table.get(row_of(climb.leaf.vertices, entry.into())).ok_or_else(broken)?;
        let start = self.trace_back(&leaf, last, |vertex| {
            let arc = *arcs.get(usize::from(vertex)).filter(|_| vertex != entry)?;
            Some((*leaf.tails().get(usize::from(arc))?, arc))
        })?;
        if start != entry {
            return Err(broken());
        }
        self.append(&leaf, Vertex { leaf: target.leaf, index: last }, path)?;
        Ok(Cycles::possible_if(arcs.get(usize::from(entry)) == Some(&HAS_FREE_ARC)))
    }

    /// Collects the arcs that lead to `vertex`, and returns where they start.
    fn trace_back(
        &mut self,
        leaf: &Leaf,
        mut vertex: u8,
        parent: impl Fn(u8) -> Option<(u8, u8)>,
    ) -> Result<u8> {
        self.0.clear();
        while let Some(hop) = parent(vertex) {
            if self.0.len() == leaf.vertices() {
                return Err(broken());
            }
            self.0.push(hop);
            vertex = hop.0;
        }
        Ok(vertex)
    }

    fn append(&self, leaf: &Leaf, last: Vertex, path: &mut Path) -> Result<()> {
        path.last = last;
        self.0.iter().rev().try_for_each(|&(from, arc)| path.push(leaf, last.leaf, from, arc))
    }
}
