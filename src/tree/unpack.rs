//! From a sweep's meeting point to the arcs of the path. It is table walks throughout: no search.

use smallvec::SmallVec;

use super::climb::Climb;
use super::derived::Derived;
use super::inside::Inside;
use super::kernel::Row;
use super::layout::{LeafEntry, Table};
use super::leaf_hops::row_of;
use super::leaf_tables::HAS_FREE_ARC;
use super::region::{Child, Region};
use super::tables::{Outward, Tables};
use crate::error::{Error, Result};
use crate::graph::{Direction, Endpoint, Leaf, Path, Vertex, Word};
use crate::store::Reader;

/// A stretch of the path across a leaf or a region, between two of its vertices.
#[derive(Clone, Copy)]
pub(crate) struct Shortcut {
    pub across: Child,
    pub from: usize,
    pub to: usize,
}

/// A climb from its endpoint up to one of its stops.
#[derive(Clone, Copy)]
pub(super) struct ClimbPrefix<'a, L> {
    pub climb: &'a Climb<L>,
    pub endpoint: &'a Endpoint,
    pub stop: usize,
}

/// A vertex by its number in a region, with a climb's distance to it.
struct Reached<'a, L> {
    region: &'a Region,
    number: usize,
    total: L,
}

/// How many shortcuts have their regions pinned at a time.
const PINNED: usize = 16;

/// How far ahead of the walk leaves are hinted at, and about how much of each the walk needs.
const LEAVES_AHEAD: usize = 2;
const TOPOLOGY_BYTES_PER_VERTEX: usize = 12;

#[derive(Default)]
pub(super) struct Unpacker {
    /// The path as far as it is known, in order.
    shortcuts: Vec<Shortcut>,
    finer: Vec<Shortcut>,
    inside: Inside,
    /// The end of a path inside a leaf, last first: each arc, after the vertex from which it is taken.
    last_arcs: Vec<(u8, u8)>,
}

#[cold]
fn broken() -> Error {
    Error::damaged("a path does not follow from the stored distances")
}

impl Unpacker {
    /// Makes `path` the way to `last` that a search inside its leaf found.
    pub fn unpack_inside(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        inside: &Inside,
        last: Vertex,
        path: &mut Path,
    ) -> Result<()> {
        let leaf = tables.graph.leaf(reader, last.leaf)?;
        let index = self.trace_back(&leaf, last.index, |vertex| inside.parent(vertex))?;
        path.restart(&leaf, Vertex { index, ..last });
        self.finish(&leaf, last, path)
    }

    /// Makes `path` the way of this `cost` on which two climbs meet in a `separator` vertex.
    pub fn unpack_meeting<L: Word>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        [source, target]: [ClimbPrefix<'_, L>; 2],
        separator: usize,
        cost: L,
        path: &mut Path,
    ) -> Result<()> {
        let stop = target.climb.stops[target.stop];
        let region = &tables.tree.region(reader, stop.region)?;
        let number = region.boundary + separator;
        let mut numbers = region.numbers(region.slots_of(stop.child)?);
        let arrival = numbers.position(|other| other == number).ok_or_else(broken)?;
        let rest = target.climb.values[stop.start + arrival];
        let goal = Reached {
            region,
            number,
            total: L::saturating(cost.into().saturating_sub(rest.into())),
        };
        let (departure, middle) = predecessor(reader, tables, source, goal)?;
        self.unpack(reader, tables, [source, target], [departure, arrival], middle.as_slice(), path)
    }

    /// Makes `path` the way up the source's climb to the vertex `departure` of its stop, along the
    /// `middle` shortcuts, and from the vertex `arrival` down the target's climb.
    pub fn unpack<L: Word>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        [up, down]: [ClimbPrefix<'_, L>; 2],
        [departure, arrival]: [usize; 2],
        middle: &[Shortcut],
        path: &mut Path,
    ) -> Result<()> {
        let (source, target) = (up.endpoint, down.endpoint);
        let last_leaf = tables.graph.leaf(reader, target.leaf)?;
        self.shortcuts.clear();
        let (first, exit) = self.descend(reader, tables, up, departure)?;
        let topology = tables.graph.leaf_offset(reader, source.leaf)?;
        let LeafEntry { next_hops, vertices, .. } = up.climb.leaf;
        let across =
            Child { offset: topology, next_hops, first_leaf: source.leaf, height: 0, vertices };
        if !tables.searches_leaves() {
            self.shortcuts.push(Shortcut { across, from: first.into(), to: exit.into() });
        }
        self.shortcuts.reverse();
        self.shortcuts.extend(middle);
        let (last, entry) = self.descend(reader, tables, down, arrival)?;
        let way_in = Derived::NextHops(Direction::Backward);
        let row = row_of(down.climb.leaf.vertices, entry.into());
        reader.hint_derived(way_in.key(tables.matrices, target.leaf), row.clone());

        self.refine(reader, tables)?;
        let first = Vertex { leaf: source.leaf, index: first };
        let (first_leaf, mut may_have_cycles) = (tables.graph.leaf_at(reader, topology)?, false);
        path.restart(&first_leaf, first);
        if tables.searches_leaves() {
            self.trace_back(&first_leaf, exit, |vertex| up.climb.inside.parent(vertex))?;
            self.finish(&first_leaf, Vertex { index: exit, ..first }, path)?;
            may_have_cycles = tables.has_free_arc(reader, &first_leaf)?;
        }
        may_have_cycles |= self.follow(reader, tables, path)?;
        if tables.searches_leaves() {
            // The backward search of the target's leaf leads there.
            self.trace_back(&last_leaf, entry, |vertex| down.climb.inside.parent(vertex))?;
            let mut from = entry;
            self.last_arcs.iter_mut().for_each(|hop| std::mem::swap(&mut hop.0, &mut from));
            self.last_arcs.reverse();
        } else {
            // It is walked backwards, by each vertex's last arc on the way from the entry.
            let table = way_in.of(reader, tables.graph, tables.matrices, target.leaf)?;
            let arcs = table.get(row).ok_or_else(broken)?;
            may_have_cycles |= arcs.get(usize::from(entry)) == Some(&HAS_FREE_ARC);
            self.trace_back(&last_leaf, last, |vertex| {
                let arc = *arcs.get(usize::from(vertex)).filter(|_| vertex != entry)?;
                Some((*last_leaf.tails().get(usize::from(arc))?, arc))
            })
            .and_then(|start| if start == entry { Ok(()) } else { Err(broken()) })?;
        }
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
        self.shortcuts.clear();
        self.shortcuts.push(Shortcut { across: child, from: ends[0], to: ends[1] });
        self.refine(reader, tables)?;
        self.follow(reader, tables, path)
    }

    /// Appends the arcs of the shortcuts, which are all across leaves. Returns whether the path may
    /// have cycles now.
    #[inline]
    fn follow(&mut self, reader: &mut Reader, tables: Tables<'_>, path: &mut Path) -> Result<bool> {
        let hint = |reader: &Reader, shortcut: &Shortcut| {
            tables.hint_hops(reader, shortcut.across, shortcut.to);
            let length = TOPOLOGY_BYTES_PER_VERTEX * usize::from(shortcut.across.vertices);
            reader.hint(tables.graph.topology(), shortcut.across.offset, length);
        };
        let mut ahead = self.shortcuts.iter();
        ahead.by_ref().take(LEAVES_AHEAD).for_each(|shortcut| hint(reader, shortcut));
        let mut may_have_cycles = false;
        for &Shortcut { across, from, to } in &self.shortcuts {
            ahead.next().inspect(|shortcut| hint(reader, shortcut));
            let leaf = tables.graph.leaf_at(reader, across.offset)?;
            let (table, row) = tables.hops_towards(reader, &mut self.inside, across, to)?;
            let next_hops = table.get(row).ok_or_else(broken)?;
            may_have_cycles |= next_hops.get(to) == Some(&HAS_FREE_ARC);
            if !path.follow(&leaf, across.first_leaf, next_hops, from as u8, to as u8) {
                return Err(broken());
            }
        }
        Ok(may_have_cycles)
    }

    /// Collects the arcs that lead to `vertex`, last first, and returns where they start.
    fn trace_back(
        &mut self,
        leaf: &Leaf,
        mut vertex: u8,
        parent: impl Fn(u8) -> Option<(u8, u8)>,
    ) -> Result<u8> {
        self.last_arcs.clear();
        while let Some(hop) = parent(vertex) {
            if self.last_arcs.len() == leaf.vertices() {
                return Err(broken());
            }
            self.last_arcs.push(hop);
            vertex = hop.0;
        }
        Ok(vertex)
    }

    fn finish(&self, leaf: &Leaf, last: Vertex, path: &mut Path) -> Result<()> {
        path.last = last;
        self.last_arcs
            .iter()
            .rev()
            .try_for_each(|&(from, arc)| path.push(leaf, last.leaf, from, arc))
    }

    /// Follows a climb back down from a vertex of a stop, and notes the shortcuts. Returns the
    /// endpoint's vertex at which it began, and the one by which it left its leaf.
    fn descend<L: Word>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        top: ClimbPrefix<'_, L>,
        mut number: usize,
    ) -> Result<(u8, u8)> {
        let ClimbPrefix { climb, endpoint, .. } = top;
        for stop in (0..top.stop).rev() {
            let total = climb.values[climb.stops[stop + 1].start + number];
            let region = &tables.tree.region(reader, climb.stops[stop].region)?;
            let goal = Reached { region, number, total };
            let (before, shortcut) =
                predecessor(reader, tables, ClimbPrefix { stop, ..top }, goal)?;
            self.shortcuts.extend(shortcut);
            number = before;
        }
        if tables.searches_leaves() {
            let parents =
                std::iter::successors(Some(number as u8), |&at| Some(climb.inside.parent(at)?.0));
            return Ok((parents.take(256).last().ok_or_else(broken)?, number as u8));
        }
        let rows = tables.rows::<L>(reader, &climb.leaf, climb.direction)?;
        let entry = |vertex: u8| {
            L::at(&rows, usize::from(vertex) * usize::from(climb.leaf.boundary) + number)
        };
        let start = endpoint.open().find(|access| {
            L::saturating(access.cost).plus(entry(access.vertex)) == climb.values[number]
        });
        Ok((start.ok_or_else(broken)?.vertex, number as u8))
    }

    /// Replaces each shortcut across a region by those across its children, until only leaves are
    /// left. It goes level by level, since the reads of one level do not wait for each other.
    fn refine(&mut self, reader: &mut Reader, tables: Tables<'_>) -> Result<()> {
        let (section, mut regions) =
            (tables.matrices.section(Table::NextHops), Vec::with_capacity(PINNED));
        while self.shortcuts.iter().any(|shortcut| shortcut.across.height > 0) {
            self.finer.clear();
            for shortcuts in self.shortcuts.chunks(PINNED) {
                // First prefetch each region's row of next hops, then walk them.
                for &Shortcut { across, from, to } in
                    shortcuts.iter().filter(|it| it.across.height > 0)
                {
                    let region = tables.tree.region(reader, across.offset)?;
                    if from.max(to) >= region.size() || region.height() != across.height {
                        return Err(broken());
                    }
                    let row = region.next_hops().saturating_add(region.hop_layout().row_offset(to));
                    reader.hint(section, row, region.hop_layout().row_bytes());
                    regions.push((region, row));
                }
                let mut regions = regions.drain(..);
                for &shortcut in shortcuts {
                    match (shortcut.across.height > 0).then(|| regions.next()).flatten() {
                        Some((region, row)) => {
                            let next_hops =
                                reader.view(section, row, region.hop_layout().row_bytes())?;
                            shortcut.divide(&region, &next_hops, |part| {
                                if part.across.height > 0 {
                                    tables.tree.hint_region(reader, part.across.offset);
                                }
                                self.finer.push(part);
                            })?;
                        }
                        None => self.finer.push(shortcut),
                    }
                }
                // Zero-cost shortcuts can repeat arcs, but only a damaged file gives this many.
                if self.finer.len() as u64 > 4 * tables.graph.record.arcs + 1024 {
                    return Err(broken());
                }
            }
            std::mem::swap(&mut self.shortcuts, &mut self.finer);
        }
        Ok(())
    }
}

/// Finds the vertex of a stop through which a climb reached `goal` in that stop's region. Returns it
/// with the shortcut between the two, which is `None` if they are one vertex.
fn predecessor<L: Word>(
    reader: &mut Reader,
    tables: Tables<'_>,
    ClimbPrefix { climb, stop, .. }: ClimbPrefix<'_, L>,
    Reached { region, number: goal, total }: Reached<'_, L>,
) -> Result<(usize, Option<Shortcut>)> {
    let (stop, mut rows) = (climb.stops[stop], SmallVec::<[Row<L>; 128]>::new());
    let mut numbers = region.numbers(region.slots_of(stop.child)?);
    for (index, (number, &value)) in numbers.clone().zip(&climb.values[stop.start..]).enumerate() {
        if number == goal && value == total {
            return Ok((index, None));
        }
        if number >= region.boundary && value <= total {
            rows.push(((number - region.boundary) as u32, value));
        }
    }
    let (block, column) = match goal.checked_sub(region.boundary) {
        Some(column) => (tables.across::<L>(region), column),
        None => {
            let Outward { block, first, .. } = tables.outward::<L>(region, climb.direction);
            (block, goal.checked_sub(first).ok_or_else(broken)?)
        }
    };
    let found = block.find(reader, &rows, column, total)?.ok_or_else(broken)?;
    let through = region.boundary + rows[found].0 as usize;
    let (from, to) =
        if climb.direction == Direction::Forward { (through, goal) } else { (goal, through) };
    let across = Child { offset: region.offset, height: region.height(), ..Child::default() };
    let index = numbers.position(|number| number == through).ok_or_else(broken)?;
    Ok((index, Some(Shortcut { across, from, to })))
}

impl Shortcut {
    /// Walks a region's row of `next_hops` towards `to`, and visits the shortcuts across its children.
    #[inline(always)]
    fn divide(
        mut self,
        region: &Region,
        next_hops: &[u8],
        mut visit: impl FnMut(Self),
    ) -> Result<()> {
        for _ in 0..region.size() {
            if self.from == self.to {
                return Ok(());
            }
            // The slot names both the child that is crossed next, and the vertex at which it is left.
            let slot = region.hop_layout().slot(next_hops, self.from).ok_or_else(broken)?;
            let index = region.child_with(slot);
            let (across, slots) = (region.child(index)?, region.slots_of(index)?);
            let to = slot.wrapping_sub(slots.start);
            let mut numbers = region.numbers(slots);
            let from = numbers.clone().position(|number| number == self.from);
            let from = from.filter(|&from| from != to).ok_or_else(broken)?;
            self.from =
                numbers.nth(to).filter(|&number| number < region.size()).ok_or_else(broken)?;
            visit(Self { across, from, to });
        }
        Err(broken())
    }
}
