//! The tree as a collection of fragments: how they touch, and distances and paths inside one.

use std::ops::Range;

use super::climb::Climb;
use super::layout::Tree;
use super::region::{Child, Region, malformed};
use super::shortcut::Shortcut;
use super::tables::Tables;
use super::unpack::{ClimbPrefix, Unpacker};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Path, Vertex, Word};
use crate::store::Reader;

/// A fragment, with its position in the tree.
#[derive(Clone)]
pub(crate) struct FragmentRef {
    pub number: u32,
    pub top: Child,
    pub leaves: Range<u32>,
    /// The vertices on its boundary.
    pub boundary: usize,
    /// The parent's offset, and which of its children this is. `None` for the root.
    parent: Option<(u64, usize)>,
}

/// A path's first or last vertex, with the vertex at which the path meets its fragment's boundary.
#[derive(Clone, Copy)]
pub(crate) struct FragmentEnd<'a> {
    pub vertex: Vertex,
    pub fragment: &'a FragmentRef,
    pub boundary_index: usize,
}

/// A vertex that a fragment has in common with another, by its index on both boundaries.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shared {
    pub other: u32,
    pub here: u16,
    pub there: u16,
}

impl Tree {
    /// The number of the fragment that has a leaf.
    pub fn fragment_with(&self, reader: &mut Reader, leaf: u32) -> Result<u32> {
        let (mut low, mut high) = (0, self.record.fragments);
        while high - low > 1 {
            let middle = low.midpoint(high);
            let is_later = self.fragment(reader, middle)?.first_leaf > leaf;
            *(if is_later { &mut high } else { &mut low }) = middle;
        }
        Ok(low as u32)
    }

    /// The vertices that a fragment shares with others, in order.
    ///
    /// Two fragments' copies of a vertex have one number in the lowest region above both. So the
    /// boundary is carried upwards, and from each region down into the other children.
    pub fn shared_vertices(
        &self,
        reader: &mut Reader,
        fragment: &FragmentRef,
    ) -> Result<Vec<Shared>> {
        let mut carried: Vec<(u16, usize)> = (0..=u16::MAX).zip(0..fragment.boundary).collect();
        let (mut above, mut descents, mut shared) = (fragment.parent, Vec::new(), Vec::new());
        while !carried.is_empty() {
            let (offset, index) = above.ok_or_else(malformed)?;
            let region = self.region(reader, offset)?;
            let numbers = region.checked_numbers(index)?;
            for (_, number) in &mut carried {
                *number = *numbers.get(*number).ok_or_else(malformed)?;
            }
            hand_down(&region, Some(index), &carried, &mut descents)?;
            carried.retain(|&(_, number)| number < region.boundary);
            above = region.parent();
        }
        // A sound tree has fewer subtrees at or above the fragments. The limit stops a damaged one.
        for _ in 0..=2 * self.record.fragments {
            let Some((child, carried)) = descents.pop() else {
                shared.sort_unstable();
                return Ok(shared);
            };
            let other = self.fragment_with(reader, child.first_leaf)?;
            let found = self.fragment(reader, other.into())?;
            if child.height == 0 || (found.leaves > 1 && found.region == child.offset) {
                let copy = |(here, there)| Shared { other, here, there: there as u16 };
                shared.extend(carried.into_iter().map(copy));
            } else {
                hand_down(&self.region(reader, child.offset)?, None, &carried, &mut descents)?;
            }
        }
        Err(malformed())
    }
}

/// Vertices, each by its index on the first boundary and its number in the present region or child.
type Carried = Vec<(u16, usize)>;

/// Notes each child, but for `except`, that has some of a region's vertices on its boundary.
fn hand_down(
    region: &Region,
    except: Option<usize>,
    carried: &[(u16, usize)],
    descents: &mut Vec<(Child, Carried)>,
) -> Result<()> {
    let mut labels = vec![None; region.size()];
    for &(label, number) in carried {
        *labels.get_mut(number).ok_or_else(malformed)? = Some(label);
    }
    for index in (0..region.children).filter(|&index| Some(index) != except) {
        let numbers = region.checked_numbers(index)?.into_iter().zip(0..);
        let inner: Carried =
            numbers.filter_map(|(number, index)| Some((labels[number]?, index))).collect();
        if !inner.is_empty() {
            descents.push((region.child(index)?, inner));
        }
    }
    Ok(())
}

impl Tables<'_> {
    pub fn fragment_ref(&self, reader: &mut Reader, number: u32) -> Result<FragmentRef> {
        let fragment = self.tree.fragment(reader, number.into())?;
        let first_leaf = fragment.first_leaf;
        let (top, boundary, parent) = if fragment.leaves > 1 {
            let region = self.tree.region(reader, fragment.region)?;
            let top =
                Child { offset: region.offset, first_leaf, height: region.height(), vertices: 0 };
            (top, region.boundary, region.parent())
        } else {
            let entry = self.tree.leaf(reader, first_leaf)?;
            let top = Child::leaf(first_leaf, entry.vertices);
            (top, entry.boundary.into(), Some((entry.parent, entry.index_in_parent.into())))
        };
        if (top.height == 0) != (fragment.leaves == 1) || boundary != fragment.boundary as usize {
            return Err(malformed());
        }
        let leaves = first_leaf..first_leaf.saturating_add(fragment.leaves);
        Ok(FragmentRef { number, top, leaves, boundary, parent })
    }

    /// The distances inside a fragment from one of its vertices to its boundary, or back. Like a
    /// clique, they need not count the paths that touch the boundary on their way.
    pub fn distances_to_boundary(
        &self,
        reader: &mut Reader,
        fragment: &FragmentRef,
        vertex: Vertex,
        direction: Direction,
    ) -> Result<Vec<u64>> {
        fn widen<L: Word>(climb: Climb<L>) -> Vec<u64> {
            climb.distances().iter().map(|value| value.widen()).collect()
        }
        let endpoint = &Endpoint::at(vertex.leaf, vertex.index);
        match self.matrices.wide {
            false => self.climb::<u32>(reader, fragment, endpoint, direction).map(widen),
            true => self.climb::<u64>(reader, fragment, endpoint, direction).map(widen),
        }
    }

    /// A climb whose last stop is the fragment's boundary.
    fn climb<L: Word>(
        &self,
        reader: &mut Reader,
        fragment: &FragmentRef,
        endpoint: &Endpoint,
        direction: Direction,
    ) -> Result<Climb<L>> {
        let mut climb = Climb::default();
        climb.start(reader, *self, endpoint, direction)?;
        while fragment.top.height > 0 && climb.last().region <= fragment.top.offset {
            let region = self.tree.region(reader, climb.last().region)?;
            let rows = climb.enter(&region, L::INFINITY)?;
            climb.leave(reader, *self, &region, rows)?;
        }
        if climb.last().length == fragment.boundary { Ok(climb) } else { Err(malformed()) }
    }

    /// Makes `path` the way from the first end to its fragment's boundary, along `shortcuts`, which
    /// are entries of cliques, and from the last end's boundary to that end.
    pub fn fill(
        &self,
        reader: &mut Reader,
        ends: [FragmentEnd<'_>; 2],
        shortcuts: &[Shortcut],
        path: &mut Path,
    ) -> Result<()> {
        match self.matrices.wide {
            false => self.fill_in::<u32>(reader, ends, shortcuts, path),
            true => self.fill_in::<u64>(reader, ends, shortcuts, path),
        }
    }

    fn fill_in<L: Word>(
        &self,
        reader: &mut Reader,
        ends: [FragmentEnd<'_>; 2],
        shortcuts: &[Shortcut],
        path: &mut Path,
    ) -> Result<()> {
        let [source, target] = &ends.map(|end| Endpoint::at(end.vertex.leaf, end.vertex.index));
        let forward = &self.climb::<L>(reader, ends[0].fragment, source, Direction::Forward)?;
        let backward = &self.climb::<L>(reader, ends[1].fragment, target, Direction::Backward)?;
        let whole =
            |(climb, endpoint)| ClimbPrefix::<L> { climb, endpoint, stop: climb.stops.len() - 1 };
        let climbs = [(forward, source), (backward, target)].map(whole);
        let vertices = ends.map(|end| end.boundary_index);
        Unpacker::default().unpack(reader, *self, climbs, vertices, shortcuts, path)
    }

    /// For each vertex of a fragment's boundary, a copy in one of the fragment's leaves.
    pub fn boundary_vertices(
        &self,
        reader: &mut Reader,
        fragment: &FragmentRef,
    ) -> Result<Vec<Vertex>> {
        let mut vertices = vec![Vertex::default(); fragment.boundary];
        let mut descents = vec![(fragment.top, (0..=u16::MAX).zip(0..fragment.boundary).collect())];
        for _ in 0..=2 * u64::from(self.graph.record.leaves) {
            let Some((child, carried)): Option<(Child, Carried)> = descents.pop() else {
                return Ok(vertices);
            };
            if child.height > 0 {
                hand_down(&self.tree.region(reader, child.offset)?, None, &carried, &mut descents)?;
                continue;
            }
            for (outer, index) in carried {
                vertices[usize::from(outer)] =
                    Vertex { leaf: child.first_leaf, index: index as u8 };
            }
        }
        Err(malformed())
    }
}
