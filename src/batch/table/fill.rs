//! Working out a table's cells, a tile for each task.

use rustc_hash::FxHashMap;

use super::stops::Stop;
use crate::error::Result;
use crate::graph::{Anchor, Direction, Ends, NO_WAY};
use crate::query::{Method, Router};
use crate::tree::TableSweeper;

/// The most cells in a tile that is swept, and the fewest for which one is halved to share it out.
const LARGEST_TILE: usize = 1 << 20;
const SMALLEST_TILE: usize = 1 << 14;

/// From this many targets on, one search for them all beats a guided search for each.
const FEWEST_SPREAD: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Plan {
    /// Dense products on the tree.
    Sweep,
    /// Dijkstra's algorithm from each source, until it has every target.
    Spread,
    /// A single route for each cell.
    Routes,
}

impl Plan {
    /// The plan that the query's method calls for.
    pub fn choose(router: &mut Router, sources: usize, targets: usize) -> Result<Self> {
        let cells = (sources as u64).saturating_mul(targets as u64);
        if cells > 0 && router.can_sweep(cells)? {
            return Ok(Self::Sweep);
        }
        Ok(Self::searching(router, targets))
    }

    /// The plan for costs that the tree does not hold.
    pub fn searching(router: &Router, targets: usize) -> Self {
        match router.method() {
            // Each cell then has a departure of its own.
            _ if router.clock.is_some_and(|clock| clock.direction == Direction::Backward) => {
                Self::Routes
            }
            Method::Dijkstra => Self::Spread,
            Method::Auto if targets >= FEWEST_SPREAD => Self::Spread,
            _ => Self::Routes,
        }
    }
}

pub(super) struct Filler {
    pub plan: Plan,
    pub threads: usize,
}

struct Tile<'a> {
    sources: &'a [&'a Stop],
    targets: &'a [&'a Stop],
    cells: Vec<&'a mut [u64]>,
}

impl Filler {
    /// The costs row after row, with [`NO_WAY`] where there is no route.
    pub fn fill(
        &self,
        router: &mut Router,
        sources: &[&Stop],
        targets: &[&Stop],
    ) -> Result<Vec<u64>> {
        let mut cells = vec![0; sources.len() * targets.len()];
        if cells.is_empty() {
            return Ok(cells);
        }
        let [height, width] = self.tile_size(router, [sources.len(), targets.len()]);
        let mut tiles = Vec::new();
        for (sources, cells) in sources.chunks(height).zip(cells.chunks_mut(height * targets.len()))
        {
            let first = tiles.len();
            let tile =
                |targets| Tile { sources, targets, cells: Vec::with_capacity(sources.len()) };
            tiles.extend(targets.chunks(width).map(tile));
            for row in cells.chunks_mut(targets.len()) {
                for (tile, part) in tiles[first..].iter_mut().zip(row.chunks_mut(width)) {
                    tile.cells.push(part);
                }
            }
        }
        router.share_out(self.threads, tiles.into_iter(), |router, sweeper, mut tile| {
            // Where sources have clocks, a tile has one source.
            let usual = router.clock;
            router.clock = tile.sources[0].clock.as_deref().copied().or(usual);
            let done = match self.plan {
                Plan::Sweep => {
                    tile.sweep(router, sweeper).and_then(|()| tile.stay_on_edges(router))
                }
                Plan::Spread => tile.spread(router).and_then(|()| tile.stay_on_edges(router)),
                Plan::Routes => tile.route(router, |_, _| true),
            };
            router.clock = usual;
            done
        })?;
        Ok(cells)
    }

    fn tile_size(&self, router: &mut Router, whole: [usize; 2]) -> [usize; 2] {
        match self.plan {
            Plan::Spread => return [1, whole[1]],
            Plan::Routes => return [1, whole[1].min(16)],
            Plan::Sweep => {}
        }
        // Every tile climbs from all its ends, so square ones climb least.
        let (mut size, longest) = (whole, router.tables().0.most_ends());
        let share = (whole[0] * whole[1]).div_ceil(self.threads).clamp(SMALLEST_TILE, LARGEST_TILE);
        while size[0] * size[1] > share || size[0].max(size[1]) > longest {
            let longer = &mut size[usize::from(size[1] > size[0])];
            *longer = longer.div_ceil(2);
        }
        size
    }
}

impl Tile<'_> {
    fn sweep(&mut self, router: &mut Router, sweeper: &mut TableSweeper) -> Result<()> {
        let (tables, reader) = router.tables();
        let sides = [self.sources, self.targets];
        let fit = sides.map(|stops| {
            Vec::from_iter(stops.iter().map(|stop| tables.can_start_at(&stop.anchor)))
        });
        let nowhere = Anchor { leaf: 0, approaches: Default::default() };
        let anchors = [0, 1].map(|side| {
            let stops = sides[side].iter().zip(&fit[side]);
            Vec::from_iter(stops.map(|(stop, &fit)| if fit { &stop.anchor } else { &nowhere }))
        });
        sweeper.run(reader, tables, [&anchors[0], &anchors[1]], &mut self.cells)?;
        if fit.iter().flatten().all(|&fit| fit) {
            return Ok(());
        }
        self.route(router, |row, column| !(fit[0][row] && fit[1][column]))
    }

    /// Fills the `wanted` cells with single routes.
    fn route(&mut self, router: &mut Router, wanted: impl Fn(usize, usize) -> bool) -> Result<()> {
        for (row, (source, cells)) in self.sources.iter().zip(&mut self.cells).enumerate() {
            for (column, target) in self.targets.iter().enumerate() {
                if wanted(row, column) {
                    cells[column] =
                        router.cost_between(&source.spot, &target.spot)?.unwrap_or(NO_WAY);
                }
            }
        }
        Ok(())
    }

    fn spread(&mut self, router: &mut Router) -> Result<()> {
        let mut waiting = FxHashMap::<_, Vec<_>>::default();
        for (column, Stop { anchor, .. }) in self.targets.iter().copied().enumerate() {
            for approach in anchor.open() {
                waiting.entry((anchor.leaf, approach.vertex)).or_default().push((column, approach));
            }
        }
        let reachable =
            self.targets.iter().filter(|target| target.anchor.open().next().is_some()).count();
        for (source, cells) in self.sources.iter().zip(&mut self.cells) {
            cells.fill(NO_WAY);
            let (mut missing, mut dearest) = (reachable, 0);
            let mut spreader = router.spreader()?;
            spreader.begin(&source.anchor, Direction::Forward)?;
            // A target may still get cheaper by another approach, until the search passes its cost.
            while let Some((vertex, cost)) = spreader.settle()?
                && (missing > 0 || cost < dearest)
            {
                for &(column, approach) in
                    waiting.get(&(vertex.leaf, vertex.index)).into_iter().flatten()
                {
                    let total =
                        cost.saturating_add(spreader.approach_cost(vertex.leaf, approach, cost)?);
                    if cells[column] == NO_WAY && total != NO_WAY {
                        (missing, dearest) = (missing - 1, total.max(dearest));
                    }
                    cells[column] = total.min(cells[column]);
                }
            }
        }
        Ok(())
    }

    /// Lowers the cells whose two places lie on one edge to the stretch between them.
    fn stay_on_edges(&mut self, router: &mut Router) -> Result<()> {
        fn arcs(stop: &Stop) -> impl Iterator<Item = (u32, u8)> {
            let parts = stop.anchor.approaches.iter().filter_map(|approach| approach.part);
            parts.map(|part| (stop.anchor.leaf, part.arc))
        }
        let (mut on_arc, mut columns) = (FxHashMap::<_, Vec<usize>>::default(), Vec::new());
        for (column, target) in self.targets.iter().enumerate() {
            arcs(target).for_each(|arc| on_arc.entry(arc).or_default().push(column));
        }
        for (source, cells) in self.sources.iter().zip(&mut self.cells) {
            columns.extend(arcs(source).filter_map(|arc| on_arc.get(&arc)).flatten().copied());
            columns.sort_unstable();
            columns.dedup();
            for column in columns.drain(..) {
                let ends = router.with_snapper(|snapper, reader| {
                    Ends::new(reader, snapper.tariff, &source.spot, &self.targets[column].spot)
                })?;
                cells[column] = router.spreader()?.direct(&ends)?.min(cells[column]);
            }
        }
        Ok(())
    }
}
