//! A cache of shortest paths, which answers any trip that lies along one of them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::super::trip::EndKey;
use super::prefix_costs::{Entrance, Entrances, PrefixCosts, VertexKey, cheapest};
use crate::graph::{PathArc, Vertex};

/// What a vertex of a path, a vertex of the index and a path take, with their lists' spare room.
const BYTES_PER_ARC: usize = 32;
const BYTES_PER_VERTEX_KEY: usize = 80;
const BYTES_PER_PATH: usize = 2 * size_of::<Stored>();

struct Stored {
    /// The ends of the trip for which it is the best way.
    ends: [EndKey; 2],
    arcs: Box<[PathArc]>,
    /// The cost from the start to each vertex.
    so_far: Box<[u64]>,
}

/// A path's number, and an index on it.
type Posting = (u32, u32);

#[derive(Default)]
pub(crate) struct PathCache {
    paths: Vec<Stored>,
    /// The paths through each vertex, ascending.
    postings: FxHashMap<VertexKey, SmallVec<[Posting; 2]>>,
    bytes: usize,
}

/// A trip's cost, and its way.
pub(super) struct Hit<'a> {
    pub cost: u64,
    pub ends: [Vertex; 2],
    pub arcs: &'a [PathArc],
}

fn index_on(postings: &[Posting], path: u32) -> Option<usize> {
    let found = postings.binary_search_by_key(&path, |posting| posting.0);
    found.ok().map(|index| postings[index].1 as usize)
}

impl PathCache {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Adds the best way between two ends, unless the cache would then take more than `limit` bytes.
    /// Returns how many it grew by.
    pub(super) fn insert(
        &mut self,
        ends: [EndKey; 2],
        arcs: &[PathArc],
        prefix_costs: &PrefixCosts,
        limit: usize,
    ) -> usize {
        let bytes = self.bytes + BYTES_PER_PATH + BYTES_PER_ARC * prefix_costs.len();
        let is_new = |at: &&(VertexKey, u64)| !self.postings.contains_key(&at.0);
        let fits = |vertex_keys: usize| bytes + BYTES_PER_VERTEX_KEY * vertex_keys <= limit;
        let Ok(number) = u32::try_from(self.paths.len()) else { return 0 };
        if !fits(prefix_costs.len())
            && (!fits(0) || !fits(prefix_costs.iter().filter(is_new).count()))
        {
            return 0;
        }
        let (before, vertex_keys) = (self.bytes, self.postings.len());
        for (index, &(vertex_key, _)) in (0..).zip(prefix_costs) {
            self.postings.entry(vertex_key).or_default().push((number, index));
        }
        self.bytes = bytes + BYTES_PER_VERTEX_KEY * (self.postings.len() - vertex_keys);
        let so_far = prefix_costs.iter().map(|at| at.1).collect();
        self.paths.push(Stored { ends, arcs: arcs.into(), so_far });
        self.bytes - before
    }

    /// The best way for a trip, if one cached path proves it.
    pub(super) fn find(&self, ends: [EndKey; 2], entrances: &[Entrances; 2]) -> Option<Hit<'_>> {
        let lists = entrances.each_ref().map(|entrances| {
            let list = |entrance: &Entrance| {
                self.postings.get(&entrance.vertex_key).map_or(&[][..], |list| list)
            };
            entrances.iter().map(list).collect::<SmallVec<[&[Posting]; 2]>>()
        });
        let mut pairs = lists[0].iter().flat_map(|from| lists[1].iter().map(move |to| (from, to)));
        pairs.find_map(|(&from, &to)| {
            let (shorter, longer) = if from.len() <= to.len() { (from, to) } else { (to, from) };
            let mut common = shorter.iter().filter(|posting| index_on(longer, posting.0).is_some());
            common.find_map(|&(number, _)| self.along(number, ends, entrances, &lists))
        })
    }

    /// A stretch of a shortest path is one, but only between vertices, and only forwards. An end in
    /// the middle of an edge, or at a junction with turn restrictions, has several entrances. All must
    /// lie on the path, unless the path was found for that very end.
    fn along(
        &self,
        number: u32,
        ends: [EndKey; 2],
        entrances: &[Entrances; 2],
        lists: &[SmallVec<[&[Posting]; 2]>; 2],
    ) -> Option<Hit<'_>> {
        let path = &self.paths[number as usize];
        let on_path = |end: usize| -> Option<SmallVec<[(usize, Entrance); 2]>> {
            let entrances = lists[end].iter().zip(&entrances[end]);
            let placed =
                entrances.map(|(list, &entrance)| Some((index_on(list, number)?, entrance)));
            match path.ends[end] == ends[end] {
                true => Some(placed.flatten().filter(|at| at.0 == end * path.arcs.len()).collect()),
                false => placed.collect(),
            }
        };
        let (entries, exits) = (on_path(0)?, on_path(1)?);
        if entries.iter().any(|entry| exits.iter().any(|exit| exit.0 < entry.0)) {
            return None;
        }
        let (cost, [entry, exit]) = cheapest(&entries, &exits, |at| path.so_far[at])?;
        Some(Hit { cost, ends: [entry.1.vertex, exit.1.vertex], arcs: &path.arcs[entry.0..exit.0] })
    }
}
