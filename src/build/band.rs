//! Halving a network that does not fit in memory: only a band round its median is loaded and cut.

use rustc_hash::FxHashMap;

use super::adjacency::Adjacency;
use super::contraction::Contraction;
use super::cut::{DIRECTIONS, Side, minimum_cuts, project};
use super::embed::Trust;
use super::record::{End, JoinedEdge};
use super::settings::Settings;
use crate::error::Result;
use crate::graph::{Cell, Key, Word};
use crate::scratch::Spill;

/// What an edge takes while its chunk is partitioned, beyond its record.
const BYTES_PER_CHUNK_EDGE: u64 = 170;

/// What an edge of a band takes while the band is cut.
const BYTES_PER_BAND_EDGE: u64 = 110;

/// A run of joined edges on disk, with an even sample of their positions.
pub(super) struct EdgeRun {
    pub records: Spill,
    pub count: u64,
    sample: Vec<(Cell, Key)>,
    sample_size: usize,
    stride: u64,
    record: Vec<u8>,
}

impl EdgeRun {
    pub fn new(settings: &Settings) -> Self {
        let records = Spill::new(&settings.scratch, settings.memory / 64);
        let sample_size = (settings.memory / 8192).clamp(256, 1 << 18) & !1;
        Self { records, count: 0, sample: Vec::new(), sample_size, stride: 1, record: Vec::new() }
    }

    pub fn push(&mut self, edge: &JoinedEdge<'_>) -> Result<()> {
        if self.count.is_multiple_of(self.stride) {
            if self.sample.len() == self.sample_size {
                self.sample = self.sample.iter().copied().step_by(2).collect();
                self.stride *= 2;
            }
            self.sample.push((edge.ends[0].cell, edge.ends[0].key));
        }
        self.count += 1;
        self.record.clear();
        edge.write(&mut self.record);
        self.records.push(&self.record)
    }

    /// The budget under which the run is partitioned in memory. It may take five eighths.
    pub fn budget_needed(&self) -> u64 {
        // Chunks number their edges and bytes in 32 bits.
        if self.records.len() >= 1 << 31 {
            u64::MAX
        } else {
            (self.records.len() + self.count * BYTES_PER_CHUNK_EDGE) / 5 * 8
        }
    }

    /// Shows each edge, and its ends with their cells in some positions, until `visit` returns false.
    fn for_each(
        &self,
        positions: &Positions,
        mut visit: impl FnMut(JoinedEdge<'_>, [End; 2]) -> Result<bool>,
    ) -> Result<bool> {
        let (mut records, mut cells) =
            (self.records.records(), positions.stand_in.as_ref().map(Spill::records));
        while let Some(record) = records.next()? {
            let edge = JoinedEdge::read(record)?;
            let mut ends = edge.ends;
            if let Some(cells) = cells.as_mut().map(|cells| cells.next()).transpose()?.flatten() {
                [ends[0].cell, ends[1].cell] =
                    [[0, 1], [2, 3]].map(|cell| cell.map(|at| u32::at(cells, at) as i32));
            }
            if !visit(edge, ends)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn stand_in_positions(&self, settings: &Settings) -> Result<Positions> {
        let stand_in = Contraction(settings).positions(&|visit| {
            self.for_each(&Positions::default(), |_, ends| {
                visit(ends.map(|end| end.key)).map(|()| true)
            })
            .map(drop)
        })?;
        let (mut positions, mut sample) =
            (Positions { stand_in: Some(stand_in), sample: Vec::new() }, Vec::new());
        let mut numbers = (0..self.stride).cycle();
        self.for_each(&positions, |_, [end, _]| {
            sample.extend((numbers.next() == Some(0)).then_some((end.cell, end.key)));
            Ok(true)
        })?;
        positions.sample = sample;
        Ok(positions)
    }

    /// The sparsest of the balanced cuts across each direction, with the positions that it goes by.
    fn best_cut(
        &self,
        settings: &Settings,
        positions: Positions,
    ) -> Result<Option<(BandCut, Positions)>> {
        // Two bands at a time whatever the thread count, so that the file does not depend on it.
        let capacity = (settings.memory as u64 / 4 / BYTES_PER_BAND_EDGE).min(1 << 28);
        let mut cuts = Vec::new();
        for direction in (0..DIRECTIONS).step_by(2) {
            let (first, second) = crate::parallel::join(
                || self.cut(&positions, direction, capacity),
                || self.cut(&positions, direction + 1, capacity),
            );
            cuts.extend(first?.into_iter().chain(second?));
        }
        cuts.retain(|cut| cut.left.min(self.count - cut.left) > self.count / 16);
        let best = cuts
            .into_iter()
            .min_by(|a, b| a.sparsity(self.count).total_cmp(&b.sparsity(self.count)));
        Ok(best.map(|cut| (cut, positions)))
    }

    /// Two runs that share few nodes, neither of them empty. The run has at least two edges.
    pub fn halve(mut self, settings: &Settings, trust: Trust) -> Result<[Self; 2]> {
        let given = Positions { stand_in: None, sample: std::mem::take(&mut self.sample) };
        let mut best = if trust == Trust::None { None } else { self.best_cut(settings, given)? };
        let is_good = |(cut, _): &(BandCut, _)| cut.separator as f64 <= (self.count as f64).sqrt();
        if trust != Trust::Full || !best.as_ref().is_some_and(is_good) {
            let other = self.best_cut(settings, self.stand_in_positions(settings)?)?;
            let sparsity = |(cut, _): &(BandCut, _)| cut.sparsity(self.count);
            best = best.into_iter().chain(other).min_by(|a, b| sparsity(a).total_cmp(&sparsity(b)));
        }
        let (cut, positions) = best.unzip();
        let (mut halves, mut in_band, mut seen) =
            ([Self::new(settings), Self::new(settings)], 0, 0);
        self.for_each(&positions.unwrap_or_default(), |edge, ends| {
            seen += 1;
            let right = match &cut {
                // No balanced cut: split by order. The tree refuses a separator that is too large.
                None => seen > self.count / 2,
                Some(cut) => cut.band.outside(&ends).unwrap_or_else(|| {
                    in_band += 1;
                    cut.goes_right[in_band - 1]
                }),
            };
            halves[usize::from(right)].push(&edge).map(|()| true)
        })?;
        Ok(halves)
    }

    /// The best cut in the widest band that fits, across one direction.
    fn cut(
        &self,
        positions: &Positions,
        direction: usize,
        capacity: u64,
    ) -> Result<Option<BandCut>> {
        let mut ranks: Vec<Rank> =
            positions.sample.iter().map(|&(cell, key)| (project(cell, direction), key)).collect();
        ranks.sort_unstable();
        let mut reach = (0.4 * capacity as f64 / self.count as f64).min(0.25) * ranks.len() as f64;
        // The sample only estimates how many edges the band holds, so narrow it if it overflows.
        for _ in 0..3 {
            let (middle, half_width) = (ranks.len() / 2, reach as usize);
            let band = Band {
                direction,
                low: ranks[middle - half_width],
                high: ranks[middle + half_width],
            };
            if let Some(loaded) = self.load(positions, band, capacity)? {
                return Ok(Some(loaded.cut(band)));
            }
            reach /= 3.0;
        }
        Ok(None)
    }

    /// `None` if more than `capacity` edges touch the band.
    fn load(&self, positions: &Positions, band: Band, capacity: u64) -> Result<Option<Loaded>> {
        let (mut loaded, mut numbers) = (Loaded::default(), FxHashMap::<Key, u32>::default());
        let complete = self.for_each(positions, |_, ends| {
            if let Some(right) = band.outside(&ends) {
                loaded.outside[usize::from(right)] += 1;
                return Ok(true);
            }
            let pair = ends.map(|end| {
                let number = *numbers.entry(end.key).or_insert_with(|| {
                    loaded.terminals.push(band.side(&end));
                    loaded.pull.push(project(end.cell, band.direction));
                    loaded.unseen.push(end.degree);
                    loaded.pull.len() as u32 - 1
                });
                loaded.unseen[number as usize] = loaded.unseen[number as usize].saturating_sub(1);
                number
            });
            loaded.pairs.push(pair);
            Ok(loaded.pairs.len() as u64 <= capacity)
        })?;
        Ok(complete.then_some(loaded))
    }
}

/// Where a cut takes the nodes to lie.
#[derive(Default)]
struct Positions {
    /// For each edge, if they are not the nodes' own.
    stand_in: Option<Spill>,
    sample: Vec<(Cell, Key)>,
}

/// A node's position in the order along a direction. The key breaks ties.
type Rank = (i64, Key);

#[derive(Clone, Copy)]
struct Band {
    direction: usize,
    low: Rank,
    high: Rank,
}

impl Band {
    #[inline]
    fn side(&self, end: &End) -> Side {
        match (project(end.cell, self.direction), end.key) {
            rank if rank < self.low => Side::Left,
            rank if rank > self.high => Side::Right,
            _ => Side::Between,
        }
    }

    /// For an edge that lies wholly to one side: whether that is the right.
    #[inline]
    fn outside(&self, ends: &[End; 2]) -> Option<bool> {
        let side = self.side(&ends[0]);
        (side != Side::Between && side == self.side(&ends[1])).then_some(side == Side::Right)
    }
}

/// The edges that touch a band.
#[derive(Default)]
struct Loaded {
    pairs: Vec<[u32; 2]>,
    terminals: Vec<Side>,
    /// Each node's projection on the band's direction.
    pull: Vec<i64>,
    /// How many of each node's edge ends are not among `pairs`.
    unseen: Vec<u32>,
    outside: [u64; 2],
}

struct BandCut {
    band: Band,
    /// For each edge that touches the band, in the run's order.
    goes_right: Vec<bool>,
    left: u64,
    separator: usize,
}

impl BandCut {
    fn sparsity(&self, edges: u64) -> f64 {
        (self.separator as f64 + 0.5) / (self.left as f64 * (edges - self.left) as f64)
    }
}

impl Loaded {
    fn cut(self, band: Band) -> BandCut {
        // A node inside the band with edges in other runs is in a higher separator: cutting it is free.
        let is_cut_already = |node: u32| {
            self.terminals[node as usize] == Side::Between && self.unseen[node as usize] > 0
        };
        let pairs = self
            .pairs
            .iter()
            .copied()
            .filter(|pair| !pair.iter().any(|&node| is_cut_already(node)));
        let graph = Adjacency::undirected(self.terminals.len(), pairs);
        let [first, second] = minimum_cuts(&graph, &self.terminals, &self.pull).map(|sides| {
            let side =
                |node: u32| if is_cut_already(node) { Side::Between } else { sides[node as usize] };
            let goes_right: Vec<bool> = self
                .pairs
                .iter()
                .map(|pair| pair.iter().any(|&node| side(node) == Side::Right))
                .collect();
            let left = self.outside[0] + goes_right.iter().filter(|&&right| !right).count() as u64;
            BandCut {
                band,
                goes_right,
                left,
                separator: sides.iter().filter(|&&side| side == Side::Between).count(),
            }
        });
        let edges = self.outside[0] + self.outside[1] + self.pairs.len() as u64;
        if first.sparsity(edges) <= second.sparsity(edges) { first } else { second }
    }
}
