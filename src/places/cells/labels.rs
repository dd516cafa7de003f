//! The leaves that a repair has reached, in memory.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::records::{Mask, Site, malformed};
use super::section::CellIndex;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::graph::{Direction, Graph, Id, Metric, NO_WAY, RoadPosition, Transition, Vertex};
use crate::places::arrival::add_arrivals;
use crate::places::set::PlaceSet;
use crate::search::{ArcCosts, ConstrainedMetric, QueryWeights, Timing, Weights};
use crate::store::Reader;

/// A cost, and the number of the place that it is to.
pub(super) type Label = (u64, u32);

/// Some places by number, each with some of a leaf's vertices.
type Shares = Vec<(u32, Mask)>;

pub(super) const UNREACHED: Label = (NO_WAY, 0);

/// About what a place, a labelled leaf without its lists, and a cell's share of a leaf take.
const BYTES_PER_PLACE: usize = 256;
const BYTES_PER_LABELS: usize = 320;
pub(super) const BYTES_PER_MEMBER: usize = 64;

/// An arc, or the way from a vertex to a place.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    pub tail: u8,
    /// The least and the greatest.
    pub costs: [u64; 2],
}

/// A leaf's arcs in order of head, once more for each turn into them.
/// They are read again if memory is short.
pub(super) struct Roads {
    pub arcs: Vec<Hop>,
    pub heads: Vec<u8>,
    /// Each vertex's first arc, then the number of arcs.
    pub firsts: Vec<u16>,
    /// Each boundary vertex's next copy.
    pub links: Vec<Vertex>,
}

pub(super) struct LeafLabels {
    pub leaf: u32,
    /// Each vertex's ceiling and owner.
    pub owners: Vec<Label>,
    /// Each loose cell's vertices, by the number of its place.
    pub members: Shares,
    /// The vertices at which each of the leaf's own places is approached.
    pub entrances: Shares,
    /// The costs in the loose cell that is growing. Empty where that has not come.
    pub trial: Vec<u64>,
    /// The vertices whose new labels have not been passed on.
    pub active: Mask,
}

pub(super) struct Known {
    pub site: Site,
    pub id: Id,
    /// The ways to it. `None` if it is no longer in the set.
    pub ways: Option<Vec<Hop>>,
    /// Whether a place with a lower id lies on the same position, so that this is never the nearest.
    pub is_shadowed: bool,
}

pub(super) struct Labelling<'a> {
    pub reader: Reader,
    pub graph: &'a Graph,
    pub old: Option<&'a CellIndex>,
    pub leaves: Vec<LeafLabels>,
    pub places: Vec<Known>,
    constrained: ConstrainedMetric,
    set: PlaceSet,
    labels_numbers: FxHashMap<u32, usize>,
    place_numbers: FxHashMap<Site, u32>,
    /// The numbers of the places in each leaf whose places have been read.
    residents: FxHashMap<u32, std::ops::Range<u32>>,
    roads: FxHashMap<u32, Rc<Roads>>,
    /// The bytes taken by roads and by all else, and the budget for both.
    road_bytes: usize,
    bytes: usize,
    budget: usize,
}

impl<'a> Labelling<'a> {
    pub fn new(
        contents: &'a Contents,
        metric: &Metric,
        set: PlaceSet,
        old: Option<&'a CellIndex>,
        budget: usize,
    ) -> Self {
        let (leaves, places, labels_numbers, place_numbers, residents, roads) = Default::default();
        Self {
            reader: Reader::for_scan(&contents.snapshot),
            graph: &contents.graph,
            old,
            leaves,
            places,
            constrained: ConstrainedMetric::plain(metric),
            set,
            labels_numbers,
            place_numbers,
            residents,
            roads,
            road_bytes: 0,
            bytes: 0,
            budget,
        }
    }

    /// Notes that so much more is held, and fails if that is too much.
    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        if self.bytes + self.road_bytes > self.budget {
            self.roads.clear();
            self.road_bytes = 0;
        }
        match self.bytes <= self.budget / 8 * 7 {
            true => Ok(()),
            false => Err(Error::limit("the cells do not fit the memory budget")),
        }
    }

    /// Whether one label beats another: by cost, and then by id.
    #[inline(always)]
    pub fn beats(places: &[Known], a: Label, b: Label) -> bool {
        a.0 < b.0 || (a.0 == b.0 && a.1 != b.1 && places[a.1 as usize].id < places[b.1 as usize].id)
    }

    /// Widens static costs to the least and the greatest that `time` gives. The static cost stays
    /// inside, so that the same cells serve queries with a clock and without.
    fn widen(
        &mut self,
        hops: &mut [Hop],
        time: impl Fn(&mut QueryWeights<'_>, &mut Reader, usize) -> Result<u64>,
    ) -> Result<()> {
        if self.constrained.metric.traffic.is_none() {
            return Ok(());
        }
        let costs = &mut ArcCosts::default();
        for timing in [Timing::Least, Timing::Greatest] {
            let timed = &mut QueryWeights::new(self.graph, &self.constrained, costs, Some(timing));
            for (index, Hop { costs, .. }) in hops.iter_mut().enumerate() {
                let time = time(timed, &mut self.reader, index)?;
                *costs = [costs[0].min(time), costs[1].max(time)];
            }
        }
        Ok(())
    }

    pub fn roads(&mut self, number: u32) -> Result<Rc<Roads>> {
        if let Some(roads) = self.roads.get(&number) {
            return Ok(roads.clone());
        }
        let leaf = self.graph.leaf(&mut self.reader, number)?;
        let weights = self.constrained.metric.weights(&mut self.reader, &leaf)?;
        let with_head = |way: Transition| leaf.ends(way.arc).map(|[_, head]| (head, way));
        let mut order = leaf.transitions().map(with_head).collect::<Result<Vec<_>>>()?;
        order.sort_by_key(|&(head, _)| head);
        let hop = |way: Transition| {
            let turn = way.turn.map_or(0, |turn| weights.at(turn.into()));
            Hop { tail: way.from, costs: [weights.get(way.arc).saturating_add(turn); 2] }
        };
        let mut arcs: Vec<Hop> = order.iter().map(|&(_, way)| hop(way)).collect();
        self.widen(&mut arcs, |timed, reader, index| {
            timed.transition_cost(reader, (number, &weights), order[index].1, Direction::Forward, 0)
        })?;
        let heads: Vec<u8> = order.iter().map(|arc| arc.0).collect();
        let first =
            |vertex: usize| heads.partition_point(|&head| usize::from(head) < vertex) as u16;
        let firsts = (0..=leaf.vertices()).map(first).collect();
        let link = |vertex: u8| self.graph.next_copy(&mut self.reader, &leaf, vertex);
        let links = (0..leaf.boundary() as u8).map(link).collect::<Result<_>>()?;
        self.road_bytes += BYTES_PER_LABELS + arcs.len() * (size_of::<Hop>() + 2);
        self.charge(0)?;
        let roads = Rc::new(Roads { arcs, heads, firsts, links });
        self.roads.insert(number, roads.clone());
        Ok(roads)
    }

    /// The numbers of the places that lie in a leaf.
    pub fn residents(&mut self, leaf: u32) -> Result<std::ops::Range<u32>> {
        if let Some(numbers) = self.residents.get(&leaf) {
            return Ok(numbers.clone());
        }
        let (entries, mut arrivals) = (self.set.entries(&mut self.reader, leaf)?, Vec::new());
        self.charge(32 + entries.len() * BYTES_PER_PLACE)?;
        let load = || self.constrained.costs(&mut self.reader, self.graph, leaf);
        add_arrivals(&entries, load, &mut arrivals)?;
        let mut hops: Vec<Hop> =
            arrivals.iter().map(|way| Hop { tail: way.vertex, costs: [way.cost; 2] }).collect();
        self.widen(&mut hops, |timed, reader, index| match arrivals[index].part {
            Some(part) => timed.part_cost(reader, leaf, part, arrivals[index].cost, 0),
            None => Ok(0),
        })?;
        let (first, mut taken) = (self.places.len(), 0);
        let mut lowest = FxHashMap::<Vec<(u8, u64)>, usize>::default();
        for entry in entries {
            let count = arrivals[taken..].iter().take_while(|way| way.place == entry.at).count();
            let ways = Some(hops[taken..taken + count].to_vec());
            let (site, number) = (Site { leaf, key: entry.key }, self.places.len());
            let (id, _) = self.set.label(&mut self.reader, entry.at)?;
            self.places.push(Known { site, id, ways, is_shadowed: true });
            self.place_numbers.insert(site, number as u32);
            taken += count;
            let position = match entry.position {
                RoadPosition::Node(vertex, _) => vec![(vertex.index, 0)],
                RoadPosition::Edges(_, edges) => {
                    edges.iter().map(|on| (on.0, on.1.to_bits())).collect()
                }
            };
            let lowest = lowest.entry(position).or_insert(number);
            if self.places[number].id < self.places[*lowest].id {
                *lowest = number;
            }
        }
        lowest.into_values().for_each(|number| self.places[number].is_shadowed = false);
        Ok(self.residents.entry(leaf).or_insert(first as u32..self.places.len() as u32).clone())
    }

    /// The number of a place that the stored cells name.
    fn place(&mut self, site: Site) -> Result<u32> {
        self.residents(site.leaf)?;
        Ok(*self.place_numbers.entry(site).or_insert_with(|| {
            self.places.push(Known { site, id: site.key.into(), ways: None, is_shadowed: true });
            self.places.len() as u32 - 1
        }))
    }

    /// A leaf's owners and members as they are stored.
    pub fn stored(&mut self, leaf: u32, vertices: usize) -> Result<(Vec<Label>, Shares)> {
        let patch = self.old.map(|old| old.patch(&mut self.reader, leaf));
        let patch = patch.transpose()?.unwrap_or_default();
        let numbered = patch.members.iter().map(|&(site, mask)| Ok((self.place(site)?, mask)));
        let members = numbered.collect::<Result<Vec<_>>>()?;
        let label = |&(ceiling, owner): &(u64, usize)| match ceiling {
            NO_WAY => UNREACHED,
            _ => (ceiling, members[owner].0),
        };
        match patch.owners.len() {
            0 => Ok((vec![UNREACHED; vertices], members)),
            count if count == vertices => Ok((patch.owners.iter().map(label).collect(), members)),
            _ => Err(malformed()),
        }
    }

    /// The index of a leaf among the labelled ones.
    pub fn labels(&mut self, leaf: u32) -> Result<usize> {
        if let Some(&number) = self.labels_numbers.get(&leaf) {
            return Ok(number);
        }
        let vertices = self.graph.leaf(&mut self.reader, leaf)?.vertices();
        let (owners, members) = self.stored(leaf, vertices)?;
        // A trial cost for each vertex is counted here too.
        let labels = vertices * (size_of::<Label>() + size_of::<u64>());
        self.charge(BYTES_PER_LABELS + labels + members.len() * BYTES_PER_MEMBER)?;
        let entrances = self.residents(leaf)?.map(|place| {
            let ways = self.places[place as usize].ways.iter().flatten();
            (place, ways.filter(|way| way.costs[0] != NO_WAY).map(|way| way.tail).collect())
        });
        let (entrances, trial, active) = (entrances.collect(), Vec::new(), Mask::default());
        self.labels_numbers.insert(leaf, self.leaves.len());
        self.leaves.push(LeafLabels { leaf, owners, members, entrances, trial, active });
        Ok(self.leaves.len() - 1)
    }
}
