//! A cache of shortest paths, which answers any trip that lies along one of them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::super::trip::EndKey;
use super::course::{Course, Gate, Gates, Station, cheapest};
use crate::graph::{Step, Vertex};

/// What a vertex of a path, a vertex of the index and a path take, with their lists' spare room.
const BYTES_PER_STEP: usize = 32;
const BYTES_PER_STATION: usize = 80;
const BYTES_PER_PATH: usize = 2 * size_of::<Stored>();

struct Stored {
    /// The ends of the trip for which it is the best way.
    ends: [EndKey; 2],
    steps: Box<[Step]>,
    /// The cost from the start to each vertex.
    so_far: Box<[u64]>,
}

/// A path's number, and a place on it.
type Posting = (u32, u32);

#[derive(Default)]
pub(crate) struct PathCache {
    paths: Vec<Stored>,
    /// The paths through each vertex, ascending.
    postings: FxHashMap<Station, SmallVec<[Posting; 2]>>,
    bytes: usize,
}

/// A trip's cost, and its way.
pub(super) struct Hit<'a> {
    pub cost: u64,
    pub ends: [Vertex; 2],
    pub steps: &'a [Step],
}

fn place_on(postings: &[Posting], path: u32) -> Option<usize> {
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
        steps: &[Step],
        course: &Course,
        limit: usize,
    ) -> usize {
        let bytes = self.bytes + BYTES_PER_PATH + BYTES_PER_STEP * course.len();
        let is_new = |at: &&(Station, u64)| !self.postings.contains_key(&at.0);
        let fits = |stations: usize| bytes + BYTES_PER_STATION * stations <= limit;
        let Ok(number) = u32::try_from(self.paths.len()) else { return 0 };
        if !fits(course.len()) && (!fits(0) || !fits(course.iter().filter(is_new).count())) {
            return 0;
        }
        let (before, stations) = (self.bytes, self.postings.len());
        for (place, &(station, _)) in (0..).zip(course) {
            self.postings.entry(station).or_default().push((number, place));
        }
        self.bytes = bytes + BYTES_PER_STATION * (self.postings.len() - stations);
        let so_far = course.iter().map(|at| at.1).collect();
        self.paths.push(Stored { ends, steps: steps.into(), so_far });
        self.bytes - before
    }

    /// The best way for a trip, if one cached path proves it.
    pub(super) fn find(&self, ends: [EndKey; 2], gates: &[Gates; 2]) -> Option<Hit<'_>> {
        let lists = gates.each_ref().map(|gates| {
            let list = |gate: &Gate| self.postings.get(&gate.station).map_or(&[][..], |list| list);
            gates.iter().map(list).collect::<SmallVec<[&[Posting]; 2]>>()
        });
        let mut pairs = lists[0].iter().flat_map(|from| lists[1].iter().map(move |to| (from, to)));
        pairs.find_map(|(&from, &to)| {
            let (shorter, longer) = if from.len() <= to.len() { (from, to) } else { (to, from) };
            let mut common = shorter.iter().filter(|posting| place_on(longer, posting.0).is_some());
            common.find_map(|&(number, _)| self.along(number, ends, gates, &lists))
        })
    }

    /// A stretch of a shortest path is one, but only between vertices, and only forwards. An end in
    /// the middle of an edge, or at a junction with turn restrictions, has several gates. All must
    /// lie on the path, unless the path was found for that very end.
    fn along(
        &self,
        number: u32,
        ends: [EndKey; 2],
        gates: &[Gates; 2],
        lists: &[SmallVec<[&[Posting]; 2]>; 2],
    ) -> Option<Hit<'_>> {
        let path = &self.paths[number as usize];
        let on_path = |end: usize| -> Option<SmallVec<[(usize, Gate); 2]>> {
            let gates = lists[end].iter().zip(&gates[end]);
            let placed = gates.map(|(list, &gate)| Some((place_on(list, number)?, gate)));
            match path.ends[end] == ends[end] {
                true => {
                    Some(placed.flatten().filter(|at| at.0 == end * path.steps.len()).collect())
                }
                false => placed.collect(),
            }
        };
        let (entries, exits) = (on_path(0)?, on_path(1)?);
        if entries.iter().any(|entry| exits.iter().any(|exit| exit.0 < entry.0)) {
            return None;
        }
        let (cost, [entry, exit]) = cheapest(&entries, &exits, |at| path.so_far[at])?;
        Some(Hit {
            cost,
            ends: [entry.1.vertex, exit.1.vertex],
            steps: &path.steps[entry.0..exit.0],
        })
    }
}
