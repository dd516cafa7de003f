//! The cost of every vertex within a limit, a leaf at a time.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result, Term};
use crate::graph::{Direction, Endpoint, Graph, Id, NO_WAY, RoadPosition, Vertex, is_text};
use crate::query::{Context, CostModel, Index, Workload};
use crate::search::{Settled, ZeroPotential};
use crate::store::Reader;
use crate::tree::{LazyDistances, Tables};

/// What a vertex takes here, and its node in the answer.
const BYTES_PER_VERTEX: usize = size_of::<u64>() + size_of::<(u64, Id)>();

pub(super) struct Flood {
    pub direction: Direction,
    pub limit: u64,
    /// Where it began.
    pub endpoints: Vec<Endpoint>,
    /// For each leaf that is reached, the costs of its vertices up to the last that is.
    costs: FxHashMap<u32, Vec<u64>>,
}

/// Gives a vertex of a leaf a cost, unless it has one.
#[inline]
fn fill(costs: &mut Vec<u64>, vertex: u8, cost: u64) {
    let index = usize::from(vertex);
    costs.resize(costs.len().max(index + 1), NO_WAY);
    if costs[index] == NO_WAY {
        costs[index] = cost;
    }
}

impl Flood {
    pub fn new(direction: Direction, limit: u64) -> Self {
        Self { direction, limit, endpoints: Vec::new(), costs: FxHashMap::default() }
    }

    /// Adds what a position reaches. A vertex that has a cost keeps it.
    pub fn add(
        &mut self,
        context: &mut Context,
        costs: &CostModel<'_>,
        position: &RoadPosition,
    ) -> Result<()> {
        let endpoint = costs.endpoint(&mut context.reader, position, self.direction)?;
        match costs.index(context, Workload::Routes(1))? {
            Index::Exact(tables) if tables.can_start_at(&endpoint) => self.by_lazy_distances(
                &mut context.reader,
                tables,
                &endpoint,
                costs.options.memory_limit(),
            )?,
            _ => self.by_search(context, costs, &endpoint)?,
        }
        self.endpoints.push(endpoint);
        Ok(())
    }

    /// Goes from leaf to leaf over the boundary vertices that are reached. The tree gives all of
    /// a leaf's costs in one product.
    fn by_lazy_distances(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        endpoint: &Endpoint,
        memory: usize,
    ) -> Result<()> {
        let (mut lazy_distances, mut bytes, mut seen) =
            (LazyDistances::new(), 0, FxHashSet::default());
        lazy_distances.init(reader, tables, endpoint, self.direction)?;
        let mut waiting = vec![endpoint.leaf];
        while let Some(number) = waiting.pop() {
            if !seen.insert(number) {
                continue;
            }
            let leaf = tables.graph.leaf(reader, number)?;
            bytes += leaf.vertices() * BYTES_PER_VERTEX;
            if bytes > memory {
                return Err(Error::limit(format!(
                    "what is reached takes more than {memory} bytes"
                ))
                .advise(
                    "raise the limit with {}, or lower the cost",
                    [Term::Option("search_memory")],
                ));
            }
            let costs = self.costs.entry(number).or_insert_with(|| vec![NO_WAY; leaf.vertices()]);
            for index in 0..leaf.vertices() as u8 {
                let cost =
                    lazy_distances.distance(reader, tables, Vertex { leaf: number, index })?;
                fill(costs, index, if cost <= self.limit { cost } else { NO_WAY });
                if cost <= self.limit && usize::from(index) < leaf.boundary() {
                    waiting.push(tables.graph.next_copy(reader, &leaf, index)?.leaf);
                }
            }
        }
        Ok(())
    }

    fn by_search(
        &mut self,
        context: &mut Context,
        costs: &CostModel<'_>,
        endpoint: &Endpoint,
    ) -> Result<()> {
        let Context { reader, search, arc_costs, .. } = context;
        let weights = &mut costs.weights(arc_costs);
        search.begin(reader, weights, &mut ZeroPotential, endpoint, self.direction)?;
        self.costs.entry(endpoint.leaf).or_default();
        while let Some(Settled { vertex, cost, .. }) =
            search.next(reader, weights, &mut ZeroPotential)?
            && cost <= self.limit
        {
            fill(self.costs.entry(vertex.leaf).or_default(), vertex.index, cost);
        }
        Ok(())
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
                let (key, index) = (leaf.node_key(first), first);
                first += 1;
                if leaf.is_port(index) {
                    continue;
                }
                while first < end && leaf.node_key(first) == key && !leaf.is_port(first) {
                    first += 1;
                }
                // A trip starts with no history, and may end with any.
                let last = if self.direction == Direction::Forward { first } else { index + 1 };
                let cost = costs[index.into()..last.into()].iter().copied().fold(NO_WAY, u64::min);
                // A ring of copies ascends, so only one of them links to no later leaf.
                let is_shared = usize::from(index) < leaf.boundary();
                if cost == NO_WAY
                    || (is_shared && graph.next_copy(reader, &leaf, index)?.leaf > number)
                {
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
