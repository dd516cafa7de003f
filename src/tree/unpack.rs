//! From a sweep's meeting point to the arcs of the path. It is table walks throughout: no search.

use smallvec::SmallVec;

use super::climb::Climb;
use super::kernel::Row;
use super::leaf_paths::EndArcs;
use super::leaf_search::LeafSearch;
use super::region::{Child, Region};
use super::shortcut::{Chain, Cycles, Shortcut, broken};
use super::tables::{Outward, Tables};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Path, Vertex, Word};
use crate::store::Reader;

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

/// How far ahead of the walk shortcuts are hinted at.
const AHEAD: usize = 2;

#[derive(Default)]
pub(super) struct Unpacker {
    /// The whole path, and one of its shortcuts that the pool does not have.
    whole: Chain,
    part: Chain,
    end_arcs: EndArcs,
}

impl Unpacker {
    /// Makes `path` the way to `last` that a search inside its leaf found.
    pub fn unpack_inside(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        search: &LeafSearch,
        last: Vertex,
        path: &mut Path,
    ) -> Result<()> {
        self.end_arcs.start_by_search(&tables.graph.leaf(reader, last.leaf)?, search, last, path)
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
        self.whole.shortcuts.clear();
        let exit = self.descend(reader, tables, up, departure)?;
        self.whole.shortcuts.reverse();
        self.whole.shortcuts.extend(middle);
        let entry = self.descend(reader, tables, down, arrival)?;
        self.whole.refine(reader, tables, tables.cached_heights())?;
        let first = self.end_arcs.leave(reader, tables, (up.climb, up.endpoint), exit, path)?;
        let between = follow(&self.whole, &mut self.part, reader, tables, path)?;
        let last =
            self.end_arcs.arrive(reader, tables, (down.climb, down.endpoint), entry, path)?;
        first.max(between).max(last).cut(reader, tables, path)
    }

    /// Appends the shortest way across a leaf or a region, between two vertices of its boundary.
    pub fn cross(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        across: Child,
        [from, to]: [usize; 2],
        path: &mut Path,
    ) -> Result<Cycles> {
        self.whole.shortcuts.clear();
        self.whole.shortcuts.push(Shortcut { across, from, to });
        self.whole.refine(reader, tables, tables.cached_heights())?;
        follow(&self.whole, &mut self.part, reader, tables, path)
    }

    /// Follows a climb back down from a vertex of a stop, and notes the shortcuts. Returns the
    /// vertex by which it left its leaf.
    fn descend<L: Word>(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        top: ClimbPrefix<'_, L>,
        mut number: usize,
    ) -> Result<u8> {
        let climb = top.climb;
        for stop in (0..top.stop).rev() {
            let total = climb.values[climb.stops[stop + 1].start + number];
            let region = &tables.tree.region(reader, climb.stops[stop].region)?;
            let goal = Reached { region, number, total };
            let (before, shortcut) =
                predecessor(reader, tables, ClimbPrefix { stop, ..top }, goal)?;
            self.whole.shortcuts.extend(shortcut);
            number = before;
        }
        tables.hint_end(reader, climb, number as u8);
        Ok(number as u8)
    }
}

/// Appends the arcs of a chain whose shortcuts are across leaves, or may be in the pool. One that
/// is not there is unpacked in `spare`.
fn follow(
    chain: &Chain,
    spare: &mut Chain,
    reader: &mut Reader,
    tables: Tables<'_>,
    path: &mut Path,
) -> Result<Cycles> {
    let hint = |reader: &Reader, shortcut: &Shortcut| match shortcut.across.height {
        0 => tables.hint_crossing(reader, shortcut.across, shortcut.to),
        _ => tables.hint_cached(reader, *shortcut),
    };
    let (mut ahead, mut cycles) = (chain.shortcuts.iter(), Cycles::None);
    ahead.by_ref().take(AHEAD).for_each(|shortcut| hint(reader, shortcut));
    for &shortcut in &chain.shortcuts {
        ahead.next().inspect(|shortcut| hint(reader, shortcut));
        cycles = cycles.max(if shortcut.across.height == 0 {
            tables.cross_leaf(reader, shortcut, path)?
        } else if let Some(cycles) = tables.append_cached(reader, shortcut, path) {
            cycles
        } else {
            let first = path.arcs.len();
            spare.shortcuts.clear();
            spare.shortcuts.push(shortcut);
            spare.refine(reader, tables, 0..=0)?;
            let cycles = follow(spare, &mut Chain::default(), reader, tables, path)?;
            tables.offer(reader, shortcut, (path, first), cycles);
            cycles
        });
        if path.arcs.len() as u64 > tables.most_arcs() {
            return Err(broken());
        }
    }
    Ok(cycles)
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
