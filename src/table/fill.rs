//! Working out a table's cells, a tile for each task.

use rustc_hash::FxHashMap;

use super::stops::Stop;
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Ends, NO_WAY};
use crate::parallel;
use crate::query::{Context, CostModel, Index, Method, Workload};
use crate::route;
use crate::search::{Settled, Weights, ZeroPotential};
use crate::tree::{TableSweeper, Tables};

/// The most cells in a tile that is swept, and the fewest for which one is halved to share it out.
const LARGEST_TILE: usize = 1 << 20;
const SMALLEST_TILE: usize = 1 << 14;

/// From this many targets on, one search for them all beats a guided search for each.
const FEWEST_SEARCHED_TOGETHER: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Plan<'a> {
    /// Dense products on these tables.
    Sweep(Tables<'a>),
    /// Dijkstra's algorithm from each source, until it has every target.
    OneToMany,
    /// A single route for each cell.
    Routes,
}

pub(super) struct Tile<'a> {
    /// Its first row and column in the table.
    pub corner: [usize; 2],
    pub sources: &'a [&'a Stop],
    pub targets: &'a [&'a Stop],
    pub cells: Vec<&'a mut [u64]>,
}

impl<'a> Plan<'a> {
    /// The plan for a table of so many sources and targets.
    pub fn choose(
        context: &mut Context,
        costs: &CostModel<'a>,
        sources: usize,
        targets: usize,
    ) -> Result<Self> {
        let cells = (sources as u64).saturating_mul(targets as u64);
        let index = (cells > 0).then(|| costs.index(context, Workload::Routes(cells)));
        Ok(match index.transpose()? {
            Some(Index::Exact(tables)) if !costs.method.is_diskcp() => Self::Sweep(tables),
            _ => Self::searching(costs, targets),
        })
    }

    /// The plan for costs that the tree does not hold.
    pub fn searching(costs: &CostModel<'_>, targets: usize) -> Self {
        match costs.method {
            // Each cell then has a departure of its own.
            _ if costs.clock.is_some_and(|clock| clock.direction == Direction::Backward) => {
                Self::Routes
            }
            Method::Dijkstra => Self::OneToMany,
            Method::Auto if targets >= FEWEST_SEARCHED_TOGETHER => Self::OneToMany,
            _ => Self::Routes,
        }
    }

    /// The costs row after row, with [`NO_WAY`] where there is no route.
    pub fn fill(
        self,
        context: &mut Context,
        costs: &CostModel<'_>,
        sources: &[&Stop],
        targets: &[&Stop],
    ) -> Result<Vec<u64>> {
        self.fill_tiles(context, [sources, targets], |context, sweeper, mut tile| {
            // Where sources have clocks, a tile has one source.
            let clock = tile.sources[0].clock.as_deref().copied().or(costs.clock);
            let costs = &CostModel { clock, ..*costs };
            match self {
                Self::Sweep(tables) => tile.sweep(context, costs, tables, sweeper)?,
                Self::OneToMany => tile.search(context, costs)?,
                Self::Routes => return tile.route(context, costs, |_, _| true),
            }
            tile.stay_on_edges(context, costs, |Context { reader, arc_costs, .. }, ends| {
                Ok(costs.weights(arc_costs).direct(reader, ends)?.map_or(NO_WAY, |(cost, _)| cost))
            })
        })
    }

    /// The cells row after row, as `work` fills them in, a tile at a time.
    pub fn fill_tiles(
        self,
        context: &mut Context,
        [sources, targets]: [&[&Stop]; 2],
        work: impl Fn(&mut Context, &mut TableSweeper, Tile<'_>) -> Result<()> + Sync,
    ) -> Result<Vec<u64>> {
        let mut cells = vec![0; sources.len() * targets.len()];
        if cells.is_empty() {
            return Ok(cells);
        }
        let [height, width] = self.tile_size([sources.len(), targets.len()]);
        let mut tiles = Vec::new();
        let bands = sources.chunks(height).zip(cells.chunks_mut(height * targets.len()));
        for ((sources, cells), row) in bands.zip((0..).step_by(height)) {
            let first = tiles.len();
            let tile = |(targets, column)| {
                let cells = Vec::with_capacity(sources.len());
                Tile { corner: [row, column], sources, targets, cells }
            };
            tiles.extend(targets.chunks(width).zip((0..).step_by(width)).map(tile));
            for row in cells.chunks_mut(targets.len()) {
                for (tile, part) in tiles[first..].iter_mut().zip(row.chunks_mut(width)) {
                    tile.cells.push(part);
                }
            }
        }
        parallel::for_each(context, tiles.into_iter(), work)?;
        Ok(cells)
    }

    fn tile_size(self, whole: [usize; 2]) -> [usize; 2] {
        let longest = match self {
            Self::OneToMany => return [1, whole[1]],
            Self::Routes => return [1, whole[1].min(16)],
            Self::Sweep(tables) => tables.most_ends(),
        };
        // Every tile climbs from all its ends, so square ones climb least.
        let mut size = whole;
        let share =
            (whole[0] * whole[1]).div_ceil(parallel::threads()).clamp(SMALLEST_TILE, LARGEST_TILE);
        while size[0] * size[1] > share || size[0].max(size[1]) > longest {
            let longer = &mut size[usize::from(size[1] > size[0])];
            *longer = longer.div_ceil(2);
        }
        size
    }
}

impl Tile<'_> {
    fn sweep(
        &mut self,
        context: &mut Context,
        costs: &CostModel<'_>,
        tables: Tables<'_>,
        sweeper: &mut TableSweeper,
    ) -> Result<()> {
        let sides = [self.sources, self.targets];
        let fit = sides.map(|stops| {
            Vec::from_iter(stops.iter().map(|stop| tables.can_start_at(&stop.endpoint)))
        });
        let nowhere = Endpoint { leaf: 0, accesses: Default::default() };
        let endpoints = [0, 1].map(|side| {
            let stops = sides[side].iter().zip(&fit[side]);
            Vec::from_iter(stops.map(|(stop, &fit)| if fit { &stop.endpoint } else { &nowhere }))
        });
        sweeper.run(
            &mut context.reader,
            tables,
            [&endpoints[0], &endpoints[1]],
            &mut self.cells,
        )?;
        if fit.iter().flatten().all(|&fit| fit) {
            return Ok(());
        }
        self.route(context, costs, |row, column| !(fit[0][row] && fit[1][column]))
    }

    /// Fills the `wanted` cells with single routes.
    fn route(
        &mut self,
        context: &mut Context,
        costs: &CostModel<'_>,
        wanted: impl Fn(usize, usize) -> bool,
    ) -> Result<()> {
        for (row, (source, cells)) in self.sources.iter().zip(&mut self.cells).enumerate() {
            for (column, target) in self.targets.iter().enumerate() {
                if wanted(row, column) {
                    cells[column] =
                        route::cost_between(context, costs, &source.position, &target.position)?
                            .unwrap_or(NO_WAY);
                }
            }
        }
        Ok(())
    }

    fn search(
        &mut self,
        Context { reader, search, arc_costs, .. }: &mut Context,
        costs: &CostModel<'_>,
    ) -> Result<()> {
        let mut waiting = FxHashMap::<_, Vec<_>>::default();
        for (column, Stop { endpoint, .. }) in self.targets.iter().copied().enumerate() {
            for access in endpoint.open() {
                waiting.entry((endpoint.leaf, access.vertex)).or_default().push((column, access));
            }
        }
        let reachable =
            self.targets.iter().filter(|target| target.endpoint.open().next().is_some()).count();
        for (source, cells) in self.sources.iter().zip(&mut self.cells) {
            cells.fill(NO_WAY);
            let (mut missing, mut dearest) = (reachable, 0);
            let weights = &mut costs.weights(arc_costs);
            search.begin(
                reader,
                weights,
                &mut ZeroPotential,
                &source.endpoint,
                Direction::Forward,
            )?;
            // A target may still get cheaper by another access arc, until the search passes its cost.
            while let Some(Settled { vertex, cost, .. }) =
                search.next(reader, weights, &mut ZeroPotential)?
                && (missing > 0 || cost < dearest)
            {
                for &(column, access) in
                    waiting.get(&(vertex.leaf, vertex.index)).into_iter().flatten()
                {
                    let total = cost.saturating_add(weights.access_cost(
                        reader,
                        vertex.leaf,
                        access,
                        cost,
                    )?);
                    if cells[column] == NO_WAY && total != NO_WAY {
                        (missing, dearest) = (missing - 1, total.max(dearest));
                    }
                    cells[column] = total.min(cells[column]);
                }
            }
        }
        Ok(())
    }

    /// Lowers the cells whose two places lie on one edge to the value of the `direct` stretch between them.
    pub fn stay_on_edges(
        &mut self,
        context: &mut Context,
        costs: &CostModel<'_>,
        direct: impl Fn(&mut Context, &Ends) -> Result<u64>,
    ) -> Result<()> {
        fn arcs(stop: &Stop) -> impl Iterator<Item = (u32, u8)> {
            let parts = stop.endpoint.accesses.iter().filter_map(|access| access.part);
            parts.map(|part| (stop.endpoint.leaf, part.arc))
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
                let target = &self.targets[column].position;
                let ends = costs.ends(&mut context.reader, &source.position, target)?;
                cells[column] = direct(context, &ends)?.min(cells[column]);
            }
        }
        Ok(())
    }
}
