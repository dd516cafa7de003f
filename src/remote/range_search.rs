//! The candidates: places in order of their distance by road, whatever the speeds.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::site::Site;
use crate::error::{Error, Result};
use crate::graph::{
    ArcRef, Coordinates, Direction, Graph, Grid, Id, Key, LeafCosts, Metric, NO_WAY, RoadPosition,
};
use crate::places::PlaceSet;
use crate::search::{Search, StoredWeights, Weights, ZeroPotential};
use crate::store::Reader;

/// How many leaves are remembered from one origin to the next.
const REMEMBERED_LEAVES: usize = 512;

/// The network and the places, as all threads see them.
#[derive(Clone, Copy)]
pub(crate) struct Map<'a> {
    pub graph: &'a Graph,
    /// It tells only which roads are open.
    pub metric: &'a Metric,
    pub places: PlaceSet,
    /// The most bytes of one search's state.
    pub memory: usize,
}

impl<'a> Map<'a> {
    pub(super) fn grid(&self) -> Result<&'a Grid> {
        let grid = self.graph.record.grid.as_ref();
        grid.filter(|grid| grid.coordinates == Coordinates::Geographic).ok_or_else(|| {
            Error::unsupported("a service needs longitudes and latitudes, and the network has none")
        })
    }

    pub(super) fn site(&self, reader: &mut Reader, position: &RoadPosition) -> Result<Site> {
        let grid = self.grid()?;
        let costs = LeafCosts::load(reader, self.graph, self.metric, position.leaf())?;
        Site::new(grid, &costs, position)
    }
}

/// A place of the set.
pub(super) struct Target {
    pub id: Id,
    pub name: String,
    pub site: Site,
}

pub(super) struct Candidate {
    pub target: Arc<Target>,
    /// The length of the shortest way there.
    pub metres: f64,
}

/// What a range search needs of a leaf. It holds no page.
struct DecodedLeaf {
    /// For each arc.
    millimetres: Vec<u64>,
    /// For each vertex.
    junctions: Vec<Key>,
    targets: Vec<Arc<Target>>,
    /// A junction, a target that is entered from it, and the millimetres between. Sorted.
    entrances: Vec<(Key, usize, u64)>,
}

/// Rounded down, since the distances are lower bounds.
fn millimetres(metres: f64) -> u64 {
    (metres * 1000.0) as u64
}

/// The weights of a search by length.
struct LeafLengths<'a> {
    map: Map<'a>,
    known: FxHashMap<u32, DecodedLeaf>,
}

impl LeafLengths<'_> {
    fn get(&mut self, reader: &mut Reader, leaf: u32) -> Result<&DecodedLeaf> {
        if !self.known.contains_key(&leaf) {
            if self.known.len() == REMEMBERED_LEAVES {
                self.known.clear();
            }
            self.known.insert(leaf, self.load(reader, leaf)?);
        }
        Ok(&self.known[&leaf])
    }

    fn load(&self, reader: &mut Reader, leaf: u32) -> Result<DecodedLeaf> {
        let (Map { graph, metric, places, .. }, grid) = (self.map, self.map.grid()?);
        let costs = LeafCosts::load(reader, graph, metric, leaf)?;
        let (mut line, mut lengths) = (Vec::new(), Vec::new());
        for edge in costs.geometry.edges() {
            costs.geometry.line(edge, &mut line)?;
            lengths.push(millimetres(grid.segment_lengths(&line).sum()));
        }
        let (mut targets, mut entrances) = (Vec::new(), Vec::new());
        for entry in places.places_in(reader, leaf)? {
            let (id, name) = places.label(reader, entry.at)?;
            let site = Site::new(grid, &costs, &entry.position)?;
            let entries = site.ends.iter().filter(|end| end.enters);
            entrances.extend(
                entries.map(|end| (end.junction.key, targets.len(), millimetres(end.metres))),
            );
            targets.push(Arc::new(Target { id, name, site }));
        }
        entrances.sort_unstable();
        let edges = (0..costs.leaf.arcs() as u8).map(|arc| costs.geometry.edge_of(arc));
        let vertices = 0..costs.leaf.vertices() as u8;
        Ok(DecodedLeaf {
            millimetres: edges
                .map(|edge| edge.map_or(0, |edge| lengths[usize::from(edge)]))
                .collect(),
            junctions: vertices.map(|vertex| costs.leaf.node_key(vertex)).collect(),
            targets,
            entrances,
        })
    }
}

impl Weights for LeafLengths<'_> {
    fn stored(&self) -> StoredWeights<'_> {
        StoredWeights { graph: self.map.graph, metric: self.map.metric }
    }

    fn cost(&mut self, reader: &mut Reader, arc: ArcRef, weight: u64, _: u64) -> Result<u64> {
        let length = self.get(reader, arc.leaf)?.millimetres.get(usize::from(arc.index));
        Ok(length.filter(|_| weight != NO_WAY).copied().unwrap_or(NO_WAY))
    }

    fn turn_cost(&mut self, _: &mut Reader, _: u32, _: u16, weight: u64) -> Result<u64> {
        Ok(if weight == NO_WAY { NO_WAY } else { 0 })
    }
}

/// A range query that can be widened.
pub(super) struct RangeSearch<'a> {
    reader: &'a mut Reader,
    lengths: LeafLengths<'a>,
    search: Search,
    /// No vertex still to be settled is nearer. [`NO_WAY`] once there is none.
    horizon: u64,
    /// By their distances so far. A place may be here once for each way into its road.
    waiting: BTreeMap<(u64, Id), Arc<Target>>,
    given: FxHashSet<Id>,
}

impl<'a> RangeSearch<'a> {
    pub fn new(map: Map<'a>, reader: &'a mut Reader) -> Self {
        Self {
            reader,
            lengths: LeafLengths { map, known: FxHashMap::default() },
            search: Search::new(map.memory),
            horizon: NO_WAY,
            waiting: BTreeMap::new(),
            given: FxHashSet::default(),
        }
    }

    /// The vertices settled by all searches.
    pub fn settled(&self) -> u64 {
        self.search.settled
    }

    /// The places that a site reaches without passing a junction, each with the end beyond it.
    pub fn on_road(&mut self, site: &Site) -> Result<Vec<(Candidate, usize)>> {
        let leaf = self.lengths.get(self.reader, site.ends[0].junction.vertex.leaf)?;
        let ahead = |target: &Arc<Target>| {
            let (metres, side) = site.along_to(&target.site)?;
            Some((Candidate { target: target.clone(), metres }, side))
        };
        Ok(leaf.targets.iter().filter_map(ahead).collect())
    }

    pub fn restart(&mut self, origin: &Site) -> Result<()> {
        self.search.restart(Direction::Forward);
        self.given.clear();
        self.horizon = 0;
        let entry = |(Candidate { target, metres }, _): (Candidate, usize)| {
            ((millimetres(metres), target.id.clone()), target)
        };
        self.waiting = self.on_road(origin)?.into_iter().map(entry).collect();
        for end in origin.ends.iter().filter(|end| end.leaves) {
            let (graph, length) = (self.lengths.map.graph, millimetres(end.metres));
            let leaf = graph.leaf(self.reader, end.junction.vertex.leaf)?;
            let (start, _) = graph.node_of(self.reader, &leaf, end.junction.vertex)?;
            self.search.begin_at(self.reader, graph, &mut ZeroPotential, start, length)?;
        }
        Ok(())
    }

    /// The next places within `reach` metres, nearest first: `count` of them, if there are so many.
    pub fn next(&mut self, reach: f64, count: usize) -> Result<Vec<Candidate>> {
        let (reach, mut ring) = (millimetres(reach).min(NO_WAY - 1), Vec::new());
        while ring.len() < count {
            // A place's distance is final once it is below the horizon. Until then, settle vertices.
            match self.waiting.first_entry() {
                Some(first) if first.key().0 < self.horizon && first.key().0 <= reach => {
                    let ((length, id), target) = first.remove_entry();
                    if self.given.insert(id) {
                        ring.push(Candidate { target, metres: length as f64 / 1000.0 });
                    }
                }
                _ if self.horizon > reach => break,
                _ => self.advance()?,
            }
        }
        Ok(ring)
    }

    fn advance(&mut self) -> Result<()> {
        let Some(settled) = self.search.next(self.reader, &mut self.lengths, &mut ZeroPotential)?
        else {
            self.horizon = NO_WAY;
            return Ok(());
        };
        self.horizon = settled.cost;
        let leaf = self.lengths.get(self.reader, settled.vertex.leaf)?;
        let Some(&key) = leaf.junctions.get(usize::from(settled.vertex.index)) else {
            return Err(Error::damaged("a search reached no vertex"));
        };
        let entrances =
            &leaf.entrances[leaf.entrances.partition_point(|entrance| entrance.0 < key)..];
        for &(_, index, length) in entrances.iter().take_while(|entrance| entrance.0 == key) {
            let target = &leaf.targets[index];
            if !self.given.contains(&target.id) {
                let length = settled.cost.saturating_add(length);
                self.waiting.insert((length, target.id.clone()), target.clone());
            }
        }
        Ok(())
    }
}
