//! The cost of every vertex within a limit, a leaf at a time.

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::graph::{Anchor, Direction, Graph, Id, NO_WAY, Spot, Vertex, is_text};
use crate::query::{Ask, Router};
use crate::store::Reader;
use crate::tree::Field;

/// What a vertex takes here, and its node in the answer.
const BYTES_PER_VERTEX: usize = size_of::<u64>() + size_of::<(u64, Id)>();

pub(super) struct Flood {
    pub direction: Direction,
    pub limit: u64,
    /// Where it began.
    pub anchors: Vec<Anchor>,
    /// For each leaf that is reached, the costs of its vertices up to the last that is.
    costs: FxHashMap<u32, Vec<u64>>,
}

impl Flood {
    pub fn new(router: &mut Router, spot: &Spot, direction: Direction, limit: u64) -> Result<Self> {
        router.method().admit(Ask::Reach, router.clock.is_some())?;
        let anchor = router.anchor(spot, direction, &Default::default())?;
        let mut flood = Self { direction, limit, anchors: Vec::new(), costs: FxHashMap::default() };
        if router.can_sweep(1)? && router.tables().0.can_start_at(&anchor) {
            flood.by_field(router, &anchor)?;
        } else {
            flood.by_search(router, &anchor)?;
        }
        flood.anchors.push(anchor);
        Ok(flood)
    }

    /// Goes from leaf to leaf over the boundary vertices that are reached. The field gives all of
    /// a leaf's costs in one product.
    fn by_field(&mut self, router: &mut Router, anchor: &Anchor) -> Result<()> {
        let (memory, mut bytes) = (router.memory_limit(), 0);
        let ((tables, reader), mut field) = (router.tables(), Field::new());
        field.centre_on(reader, tables, anchor, self.direction)?;
        let mut waiting = vec![anchor.leaf];
        while let Some(number) = waiting.pop() {
            if self.costs.contains_key(&number) {
                continue;
            }
            let leaf = tables.graph.leaf(reader, number)?;
            bytes += leaf.vertices() * BYTES_PER_VERTEX;
            if bytes > memory {
                return Err(Error::limit(format!(
                    "what is reached takes more than {memory} bytes; raise the limit with --search-memory, or lower the cost"
                )));
            }
            let mut costs = Vec::with_capacity(leaf.vertices());
            for index in 0..leaf.vertices() as u8 {
                let cost = field.distance(reader, tables, Vertex { leaf: number, index })?;
                costs.push(if cost <= self.limit { cost } else { NO_WAY });
                if cost <= self.limit && usize::from(index) < leaf.boundary() {
                    let link = leaf.first_link().saturating_add(index.into());
                    waiting.push(tables.graph.link(reader, link)?.leaf);
                }
            }
            self.costs.insert(number, costs);
        }
        Ok(())
    }

    fn by_search(&mut self, router: &mut Router, anchor: &Anchor) -> Result<()> {
        let mut spreader = router.spreader()?;
        spreader.begin(anchor, self.direction)?;
        self.costs.entry(anchor.leaf).or_default();
        while let Some((vertex, cost)) = spreader.settle()?.filter(|found| found.1 <= self.limit) {
            self.fill(vertex, cost);
        }
        Ok(())
    }

    /// Gives a vertex a cost, unless it has one.
    #[inline]
    fn fill(&mut self, Vertex { leaf, index }: Vertex, cost: u64) {
        let (costs, index) = (self.costs.entry(leaf).or_default(), usize::from(index));
        costs.resize(costs.len().max(index + 1), NO_WAY);
        if costs[index] == NO_WAY {
            costs[index] = cost;
        }
    }

    /// Adds what only `other` has reached.
    pub fn add(&mut self, other: Self) {
        self.anchors.extend(other.anchors);
        for (leaf, costs) in other.costs {
            self.costs.entry(leaf).or_default();
            (0..=u8::MAX)
                .zip(costs)
                .for_each(|(index, cost)| self.fill(Vertex { leaf, index }, cost));
        }
    }

    /// The leaves that it has entered, ascending.
    pub fn leaves(&self) -> Vec<u32> {
        let mut leaves: Vec<u32> = self.costs.keys().copied().collect();
        leaves.sort_unstable();
        leaves
    }

    /// A vertex's cost, if it is reached.
    #[inline]
    pub fn cost(&self, leaf: u32, vertex: u8) -> Option<u64> {
        self.costs.get(&leaf)?.get(usize::from(vertex)).copied().filter(|&cost| cost != NO_WAY)
    }

    /// Each reached node once, with its cost, in order of that and then of id.
    pub fn nodes(&self, reader: &mut Reader, graph: &Graph) -> Result<Vec<(u64, Id)>> {
        let mut nodes = Vec::new();
        for number in self.leaves() {
            let (leaf, costs) = (graph.leaf(reader, number)?, &self.costs[&number]);
            let has_texts = graph.record.text_ids;
            let geometry = has_texts.then(|| graph.geometry(reader, &leaf)).transpose()?;
            let (mut first, end) = (0, costs.len().min(leaf.vertices()) as u8);
            while first < end {
                let key = leaf.node_key(first);
                let next = (first + 1..end).find(|&next| leaf.node_key(next) != key).unwrap_or(end);
                let index = std::mem::replace(&mut first, next);
                // A trip starts with no history, and may end with any.
                let last = if self.direction == Direction::Forward { next } else { index + 1 };
                let cost = costs[index.into()..last.into()].iter().copied().fold(NO_WAY, u64::min);
                // A ring of copies ascends, so only one of them links to no later leaf.
                let link = leaf.first_link().saturating_add(index.into());
                let is_shared = usize::from(index) < leaf.boundary();
                if cost == NO_WAY || (is_shared && graph.link(reader, link)?.leaf > number) {
                    continue;
                }
                nodes.push(match geometry.as_ref().filter(|_| is_text(key)) {
                    Some(geometry) => (cost, geometry.node_id(&leaf, index)?),
                    None => (cost, key.into()),
                });
            }
        }
        nodes.sort_unstable();
        Ok(nodes)
    }
}
