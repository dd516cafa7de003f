//! How the records of a `cells` section are numbered.

use crate::graph::{BOX_FAN_OUT, Bounds, Cell, Graph, GraphRecord};

/// There is about one tile for this many leaves.
const LEAVES_PER_TILE: u32 = 4;

/// The numbers of the records: the cells in each leaf (its patch), each leaf's places' cells, the nodes of the
/// R-trees, and the tiles of the quad-tree.
#[derive(Clone)]
pub(crate) struct Slots {
    pub(super) leaves: u64,
    pub(super) levels: Levels,
    pub(super) tiling: Option<Tiling>,
}

impl Slots {
    pub fn new(graph: &Graph) -> Self {
        let leaves = u64::from(graph.record.leaves);
        let levels = Levels::new(2 * leaves, leaves);
        Self { leaves, tiling: Tiling::new(&graph.record, levels.end()), levels }
    }

    pub fn count(&self) -> u64 {
        self.tiling.map_or(self.levels.end(), |tiling| tiling.end())
    }

    pub(super) fn cells_of(&self, leaf: u32) -> u64 {
        self.leaves + u64::from(leaf)
    }
}

/// The first slot of each level of nodes from the lowest up, then the slot after the root's.
#[derive(Clone)]
pub(super) struct Levels(pub Vec<u64>);

impl Levels {
    pub fn new(first: u64, leaves: u64) -> Self {
        let (mut starts, mut count) = (vec![first], leaves);
        while starts.len() == 1 || count > 1 {
            count = count.div_ceil(BOX_FAN_OUT).max(1);
            starts.push(starts[starts.len() - 1] + count);
        }
        Self(starts)
    }

    pub fn end(&self) -> u64 {
        self.0[self.0.len() - 1]
    }
}

/// The grid of tiles that is the top of the quad-tree.
#[derive(Clone, Copy)]
pub(super) struct Tiling {
    pub first_slot: u64,
    pub corner: Cell,
    /// A tile's side is 2 to this power, in cells of the grid.
    pub shift: u32,
    pub across: u64,
}

impl Tiling {
    pub fn new(graph: &GraphRecord, first_slot: u64) -> Option<Self> {
        let Bounds { low, high } =
            graph.grid.map(|_| graph.bounds).filter(|all| !all.is_empty())?;
        let span = low[0].abs_diff(high[0]).max(low[1].abs_diff(high[1]));
        let bits = u32::BITS - span.leading_zeros();
        let depth = ((graph.leaves / LEAVES_PER_TILE).max(1).ilog2() / 2).min(bits);
        Some(Self { first_slot, corner: low, shift: bits - depth, across: 1 << depth })
    }

    pub fn end(&self) -> u64 {
        self.first_slot + self.across * self.across
    }
}
