//! From a sweep's meeting point to the arcs of the path. It is table walks throughout: no search.

use super::kernel::Row;
use super::layout::Table;
use super::leaf_tables::HAS_FREE_ARC;
use super::region::{Child, Region, u16_at};
use super::sweep::{Climb, Meeting, Sweep, Tables};
use crate::error::{Error, Result};
use crate::graph::{Anchor, Direction, Lane, Leaf, Path, Vertex};
use crate::store::{Reader, View};

/// A stretch of the path between two vertices of a region, in the region's numbering.
#[derive(Clone, Copy)]
struct Stretch {
    region: u64,
    from: usize,
    to: usize,
}

/// A stretch across a leaf or a region, between two vertices of its boundary.
#[derive(Clone, Copy)]
pub(crate) struct Passage {
    pub across: Child,
    pub from: usize,
    pub to: usize,
}

/// A stretch across a leaf, to a vertex of its boundary.
#[derive(Clone, Copy)]
struct Crossing {
    leaf: u32,
    topology: u64,
    /// The offset of the row of steps towards `to`.
    steps: u64,
    vertices: u8,
    from: u8,
    to: u8,
}

#[derive(Default)]
pub(super) struct Unpacker {
    stretches: Vec<Stretch>,
    crossings: Vec<Crossing>,
    last_arcs: Vec<u8>,
}

#[cold]
fn broken() -> Error {
    Error::damaged("a path does not follow from the stored distances")
}

impl Unpacker {
    pub fn unpack<L: Lane>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        sweep: &Sweep<L>,
        [source, target]: [&Anchor; 2],
        path: &mut Path,
    ) -> Result<()> {
        let (stops, separator) = match sweep.meeting {
            Meeting::InRegion { stops, separator } => (stops, separator),
            Meeting::InLeaf(last) => {
                let last_leaf = tables.graph.leaf(reader, target.leaf)?;
                let first = self.trace_back(&last_leaf, last, |vertex| sweep.inside.arc(vertex))?;
                path.restart(&last_leaf, Vertex { leaf: source.leaf, index: first });
                return self.finish(&last_leaf, Vertex { leaf: target.leaf, index: last }, path);
            }
        };

        let [forward, backward] = &sweep.climbs;
        let region = tables.tree.region(reader, forward.stops[stops[0]].region)?;
        let (to, stop) = (region.boundary + separator, backward.stops[stops[1]]);
        let arrival = region
            .numbers(region.slots_of(stop.child)?)
            .position(|number| number == to)
            .ok_or_else(broken)?;
        let total = L::saturating(
            sweep.best.into().saturating_sub(backward.values[stop.start + arrival].into()),
        );
        let rows = &mut Vec::new();
        self.stretches.clear();
        let departure =
            self.explain(reader, tables, forward, (stops[0], &region), (to, total), rows)?;
        let ends = [(forward, stops[0], departure, source), (backward, stops[1], arrival, target)];
        self.walk(reader, tables, ends, &[], rows, path)
    }

    /// The path up the first climb to a vertex of its last stop, along some passages, and down the
    /// second climb from a vertex of its last stop.
    pub fn unpack_passages<L: Lane>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        ends: [(&Climb<L>, usize, &Anchor); 2],
        passages: &[Passage],
        path: &mut Path,
    ) -> Result<()> {
        self.stretches.clear();
        let ends =
            ends.map(|(climb, vertex, anchor)| (climb, climb.stops.len() - 1, vertex, anchor));
        self.walk(reader, tables, ends, passages, &mut Vec::new(), path)
    }

    /// Each end is a climb, one of its stops, a vertex of that, and the climb's anchor.
    #[inline(always)]
    fn walk<L: Lane>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        ends: [(&Climb<L>, usize, usize, &Anchor); 2],
        passages: &[Passage],
        rows: &mut Vec<Row<L>>,
        path: &mut Path,
    ) -> Result<()> {
        let [(forward, up, departure, source), (backward, down, arrival, target)] = ends;
        let last_leaf = tables.graph.leaf(reader, target.leaf)?;
        let (first, exit) = self.descend(reader, tables, forward, (up, departure), source, rows)?;
        self.stretches.reverse();
        let middle = self.stretches.len();
        let (last, entry) =
            self.descend(reader, tables, backward, (down, arrival), target, rows)?;

        self.crossings.clear();
        let topology = tables.graph.leaf_offset(reader, source.leaf)?;
        let (steps, vertices) = (forward.leaf.steps, forward.leaf.vertices);
        self.crossings.push(Crossing::new(
            source.leaf,
            topology,
            steps,
            vertices,
            first.into(),
            exit.into(),
        ));
        for index in 0..middle {
            self.expand(reader, tables, self.stretches[index], u8::MAX)?;
        }
        for passage in passages {
            self.enter(reader, tables, passage.across, [passage.from, passage.to], u8::MAX)?;
        }
        for index in middle..self.stretches.len() {
            self.expand(reader, tables, self.stretches[index], u8::MAX)?;
        }

        path.restart(
            &tables.graph.leaf_at(reader, topology)?,
            Vertex { leaf: source.leaf, index: first },
        );
        let mut may_have_cycles = self.follow(reader, tables, path)?;
        let steps = backward.leaf.steps.saturating_add(backward.leaf.block());
        let steps = Crossing::new(target.leaf, 0, steps, backward.leaf.vertices, 0, entry.into())
            .steps(reader, tables)?;
        may_have_cycles |= steps.get(usize::from(entry)) == Some(&HAS_FREE_ARC);
        self.trace_back(&last_leaf, last, |vertex| {
            steps.get(usize::from(vertex)).copied().filter(|_| vertex != entry)
        })?;
        self.finish(&last_leaf, Vertex { leaf: target.leaf, index: last }, path)?;
        if may_have_cycles { path.cut_cycles(reader, tables.graph) } else { Ok(()) }
    }

    /// Appends the shortest way across a leaf or a region, between two vertices of its boundary.
    /// Returns whether the path may have cycles now.
    pub fn cross(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        child: Child,
        ends: [usize; 2],
        path: &mut Path,
    ) -> Result<bool> {
        self.crossings.clear();
        self.enter(reader, tables, child, ends, u8::MAX)?;
        self.follow(reader, tables, path)
    }

    /// Appends the arcs of the crossings, and returns whether the path may have cycles now.
    #[inline]
    fn follow(&self, reader: &mut Reader, tables: Tables<'_>, path: &mut Path) -> Result<bool> {
        let mut may_have_cycles = false;
        for crossing in &self.crossings {
            let (leaf, steps) =
                (tables.graph.leaf_at(reader, crossing.topology)?, crossing.steps(reader, tables)?);
            may_have_cycles |= steps.get(usize::from(crossing.to)) == Some(&HAS_FREE_ARC);
            if !path.follow(&leaf, crossing.leaf, &steps, crossing.from, crossing.to) {
                return Err(broken());
            }
        }
        Ok(may_have_cycles)
    }

    /// Appends the crossings between two boundary vertices of a child, which is lower than `below`.
    #[inline]
    fn enter(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        child: Child,
        [from, to]: [usize; 2],
        below: u8,
    ) -> Result<()> {
        if child.height > 0 {
            return self.expand(reader, tables, Stretch { region: child.offset, from, to }, below);
        }
        self.crossings.push(Crossing::new(
            child.first_leaf,
            child.offset,
            child.steps,
            child.vertices,
            from,
            to,
        ));
        Ok(())
    }

    /// Collects the arcs that lead to `vertex`, last first, and returns where they start.
    fn trace_back(
        &mut self,
        leaf: &Leaf,
        mut vertex: u8,
        last_arc: impl Fn(u8) -> Option<u8>,
    ) -> Result<u8> {
        self.last_arcs.clear();
        while let Some(arc) = last_arc(vertex) {
            if self.last_arcs.len() == leaf.vertices() {
                return Err(broken());
            }
            self.last_arcs.push(arc);
            vertex = leaf.ends(arc)?[0];
        }
        Ok(vertex)
    }

    fn finish(&self, leaf: &Leaf, last: Vertex, path: &mut Path) -> Result<()> {
        path.last = last;
        self.last_arcs.iter().rev().try_for_each(|&arc| path.push(leaf, last.leaf, arc))
    }

    /// Finds the vertex of the child's boundary through which a climb reached the vertex `goal` of
    /// a region at the distance `total`, and notes the stretch between them.
    fn explain<L: Lane>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        climb: &Climb<L>,
        (stop, region): (usize, &Region),
        (goal, total): (usize, L),
        rows: &mut Vec<Row<L>>,
    ) -> Result<usize> {
        let stop = climb.stops[stop];
        let numbers = region.numbers(region.slots_of(stop.child)?);
        rows.clear();
        for (index, (number, &value)) in
            numbers.clone().zip(&climb.values[stop.start..]).enumerate()
        {
            if number == goal && value == total {
                return Ok(index);
            }
            if number >= region.boundary && value <= total {
                rows.push(((number - region.boundary) as u32, value));
            }
        }
        let (block, column) = match goal.checked_sub(region.boundary) {
            Some(column) => (tables.across::<L>(region), column),
            None => (tables.outward::<L>(region, climb.direction), goal),
        };
        let through = region.boundary
            + rows[block.find(reader, rows, column, total)?.ok_or_else(broken)?].0 as usize;
        let (from, to) =
            if climb.direction == Direction::Forward { (through, goal) } else { (goal, through) };
        self.stretches.push(Stretch { region: region.offset, from, to });
        numbers.clone().position(|number| number == through).ok_or_else(broken)
    }

    /// Follows a climb back down from one of a stop's vertices. Returns the anchor's vertex at
    /// which it began, and the one by which it left its leaf.
    fn descend<L: Lane>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        climb: &Climb<L>,
        (top, mut vertex): (usize, usize),
        anchor: &Anchor,
        rows: &mut Vec<Row<L>>,
    ) -> Result<(u8, u8)> {
        for stop in (0..top).rev() {
            let total = climb.values[climb.stops[stop + 1].start + vertex];
            let region = tables.tree.region(reader, climb.stops[stop].region)?;
            vertex = self.explain(reader, tables, climb, (stop, &region), (vertex, total), rows)?;
        }
        rows.clear();
        rows.extend(
            anchor
                .open()
                .map(|approach| (u32::from(approach.vertex), L::saturating(approach.cost))),
        );
        let found = tables.rows::<L>(&climb.leaf, climb.direction).find(
            reader,
            rows,
            vertex,
            climb.values[vertex],
        )?;
        Ok((rows[found.ok_or_else(broken)?].0 as u8, vertex as u8))
    }

    /// Appends the crossings of a stretch, whose region is lower than `below`.
    fn expand(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        Stretch { region, mut from, to }: Stretch,
        below: u8,
    ) -> Result<()> {
        let region = tables.tree.region(reader, region)?;
        let size = region.size();
        // Stretches that cost nothing can overlap, but not to this extent.
        let endless = self.crossings.len() as u64 > 4 * tables.graph.record.arcs;
        if from.max(to) >= size || region.height() >= below || endless {
            return Err(broken());
        }
        let row = region.steps().saturating_add((2 * to * size) as u64);
        let steps = reader.view(tables.matrices.section(Table::Steps), row, 2 * size)?;
        for _ in 0..size {
            if from == to {
                return Ok(());
            }
            let slot = u16_at(&steps, from);
            let index = region.child_with(slot);
            let (child, slots) = (region.child(index)?, region.slots_of(index)?);
            let exit = slot.wrapping_sub(slots.start);
            let mut numbers = region.numbers(slots);
            let entry = numbers
                .clone()
                .position(|number| number == from)
                .filter(|&entry| entry != exit)
                .ok_or_else(broken)?;
            from = numbers.nth(exit).filter(|&number| number < size).ok_or_else(broken)?;
            self.enter(reader, tables, child, [entry, exit], region.height())?;
        }
        Err(broken())
    }
}

impl Crossing {
    #[inline]
    fn new(leaf: u32, topology: u64, steps: u64, vertices: u8, from: usize, to: usize) -> Self {
        let steps = steps.saturating_add((to * usize::from(vertices)) as u64);
        Self { leaf, topology, steps, vertices, from: from as u8, to: to as u8 }
    }

    #[inline]
    fn steps(&self, reader: &mut Reader, tables: Tables<'_>) -> Result<View> {
        reader.view(tables.matrices.section(Table::Steps), self.steps, self.vertices.into())
    }
}
