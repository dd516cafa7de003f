//! A table: every source meets every target, in one dense product for each two children.

use super::ascent::{Ascent, Entry, Meet, Side};
use super::panel::{Panel, Pick, Rows, most_picks};
use crate::error::Result;
use crate::graph::{Direction, Endpoint, Word};
use crate::store::Reader;
use crate::tree::kernel::WIDTH;
use crate::tree::leaf_search::LeafSearch;
use crate::tree::region::Region;
use crate::tree::tables::Tables;

/// The most targets in one product.
const MOST_COLUMNS: usize = 256;

/// One thread's buffers for tables.
#[derive(Default)]
pub(crate) struct TableSweeper {
    narrow: State<u32>,
    wide: State<u64>,
}

impl TableSweeper {
    /// Fills `cells`, a row for each source, with the least costs through the graph or
    /// [`NO_WAY`](crate::graph::NO_WAY). The endpoints must be ones that the tables [`can_start_at`](Tables::can_start_at).
    pub fn run(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        endpoints: [&[&Endpoint]; 2],
        cells: &mut [&mut [u64]],
    ) -> Result<()> {
        let sorted = endpoints.map(Sorted::new);
        in_words!(self, tables.matrices.wide, |words| words.run(reader, tables, &sorted, cells))?;
        // The climbs miss the ways that stay in one leaf.
        let ([sources, targets], mut inside) = (endpoints, LeafSearch::default());
        let by_leaf = &sorted[1].order;
        for (source, cells) in sources.iter().zip(cells) {
            let first = by_leaf.partition_point(|&at| targets[at].leaf < source.leaf);
            let here = by_leaf[first..].iter().take_while(|&&at| targets[at].leaf == source.leaf);
            for (count, &at) in here.enumerate() {
                if count == 0 {
                    inside.search(reader, tables, source, Direction::Forward)?;
                }
                for access in targets[at].open() {
                    let cost = inside.distance(access.vertex).saturating_add(access.cost);
                    cells[at] = cost.min(cells[at]);
                }
            }
        }
        Ok(())
    }
}

/// One side's endpoints in order of leaf, so that those of any subtree are neighbours.
struct Sorted {
    order: Vec<usize>,
    /// Each endpoint's index in that order, which is also the owner of its entries.
    ranks: Vec<u32>,
    entries: Vec<Entry>,
}

impl Sorted {
    fn new(endpoints: &[&Endpoint]) -> Self {
        let mut order: Vec<usize> = (0..endpoints.len()).collect();
        order.sort_unstable_by_key(|&at| endpoints[at].leaf);
        let (mut ranks, mut entries) = (vec![0; order.len()], Vec::with_capacity(order.len()));
        for (owner, &at) in (0..).zip(&order) {
            let entry = |vertex, cost| Entry { leaf: endpoints[at].leaf, owner, vertex, cost };
            ranks[at] = owner;
            entries.extend(endpoints[at].open().map(|access| entry(access.vertex, access.cost)));
        }
        Self { order, ranks, entries }
    }
}

#[derive(Default)]
struct State<L> {
    ascent: Ascent<L>,
    buffers: Buffers<L>,
}

#[derive(Default)]
struct Buffers<L> {
    /// The table, with both sides in order of leaf.
    cells: Vec<L>,
    panel: Panel<L>,
    /// Each source's distances to the whole separator, and where they start.
    crossed: Vec<L>,
    starts: Vec<usize>,
    picks: Vec<Pick>,
}

impl<L: Word> State<L> {
    fn run(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        [sources, targets]: &[Sorted; 2],
        cells: &mut [&mut [u64]],
    ) -> Result<()> {
        // A product's last vector may start at any column.
        let stride = targets.ranks.len() + WIDTH;
        self.buffers.cells.clear();
        self.buffers.cells.resize(sources.ranks.len() * stride, L::INFINITY);
        let meeting = &mut Meeting { tables, stride, buffers: &mut self.buffers };
        self.ascent.run(reader, tables, [&sources.entries, &targets.entries], meeting)?;
        for (cells, &rank) in cells.iter_mut().zip(&sources.ranks) {
            let row = &self.buffers.cells[rank as usize * stride..];
            for (cell, &rank) in cells.iter_mut().zip(&targets.ranks) {
                *cell = row[rank as usize].widen();
            }
        }
        Ok(())
    }
}

struct Meeting<'a, L> {
    tables: Tables<'a>,
    stride: usize,
    buffers: &'a mut Buffers<L>,
}

impl<L: Word> Meet<L> for Meeting<'_, L> {
    fn meet(&mut self, reader: &mut Reader, region: &Region, sides: &[Side<L>; 2]) -> Result<()> {
        let ([sources, targets], stride) = (sides, region.separator.next_multiple_of(WIDTH));
        let Buffers { cells, panel, crossed, starts, picks: in_separator } = self.buffers;
        crossed.clear();
        crossed.resize(sources.owners.len() * stride, L::INFINITY);
        starts.clear();
        starts.extend((0..sources.owners.len()).map(|end| end * stride));
        // First product: the sources, by the separator's matrix, to every separator vertex.
        for group in &sources.groups {
            for picks in sources.picks(group).chunks(most_picks(region.separator)) {
                panel.load(reader, self.tables.across::<L>(region), picks)?;
                let starts = &sources.starts[group.ends.clone()];
                let rows = Rows { values: &sources.values, starts, picks };
                panel.multiply(rows, &mut crossed[group.ends.start * stride..], stride);
            }
        }
        // Second product: from there to the targets. It writes a rectangle of cells, so it runs for
        // each two runs of consecutive ranks. Ends that have not reached this region leave gaps.
        let runs = sources.owners.chunk_by(|a, b| a + 1 == *b).scan(0, |end, run| {
            *end += run.len();
            Some((run[0] as usize, *end - run.len()..*end))
        });
        let runs: Vec<_> = runs.collect();
        for group in &targets.groups {
            let mut first = group.ends.start;
            let owners = targets.owners[group.ends.clone()].chunk_by(|a, b| a + 1 == *b);
            for columns in owners.flat_map(|run| run.chunks(MOST_COLUMNS)) {
                let ends = &targets.starts[first..][..columns.len()];
                first += columns.len();
                for picks in targets.picks(group).chunks(most_picks(columns.len())) {
                    panel.transpose(Rows { values: &targets.values, starts: ends, picks });
                    in_separator.clear();
                    in_separator
                        .extend(picks.iter().map(|&pick| Pick { column: pick.separator, ..pick }));
                    for (row, ends) in &runs {
                        let starts = &starts[ends.clone()];
                        let rows = Rows { values: crossed, starts, picks: in_separator };
                        let corner = row * self.stride + columns[0] as usize;
                        panel.multiply(rows, &mut cells[corner..], self.stride);
                    }
                }
            }
        }
        Ok(())
    }
}
