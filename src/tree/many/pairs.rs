//! Many pairs: each source meets its own target.

use super::ascent::{Ascent, Entry, Meet, Side};
use super::panel::{Panel, Rows, most_picks};
use crate::error::Result;
use crate::graph::{Endpoint, Word};
use crate::store::Reader;
use crate::tree::kernel::WIDTH;
use crate::tree::region::Region;
use crate::tree::tables::Tables;

/// How many sources cross a separator at a time, so that their distances stay in the cache.
const CROSSING: usize = 32;

/// One thread's buffers for the costs of many pairs.
#[derive(Default)]
pub(crate) struct PairSweeper {
    entries: [Vec<Entry>; 2],
    pairs: u32,
    narrow: State<u32>,
    wide: State<u64>,
}

impl PairSweeper {
    /// Adds a pair to the next pass. Its ends must be in different leaves, and be ones that the
    /// tables [`can_start_at`](Tables::can_start_at).
    #[inline]
    pub fn push(&mut self, endpoints: [&Endpoint; 2]) {
        for (entries, endpoint) in self.entries.iter_mut().zip(endpoints) {
            for access in endpoint.open() {
                let (vertex, cost) = (access.vertex, access.cost);
                entries.push(Entry { leaf: endpoint.leaf, owner: self.pairs, vertex, cost });
            }
        }
        self.pairs += 1;
    }

    /// Replaces `costs` by those of the pairs added since the last pass, with
    /// [`NO_WAY`](crate::graph::NO_WAY) where there is none.
    pub fn run(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        costs: &mut Vec<u64>,
    ) -> Result<()> {
        for entries in &mut self.entries {
            entries.sort_unstable_by_key(|at| u64::from(at.leaf) << 32 | u64::from(at.owner));
        }
        let (entries, pairs) = ([&self.entries[0][..], &self.entries[1]], self.pairs as usize);
        costs.clear();
        let done = in_words!(self, tables.matrices.wide, |words| {
            words.run(reader, tables, entries, pairs, costs)
        });
        self.entries.iter_mut().for_each(Vec::clear);
        self.pairs = 0;
        done
    }
}

#[derive(Clone, Copy)]
struct Pair<L> {
    best: L,
    /// No region further up can improve on `best`.
    done: bool,
    /// The number of the last meeting at which the target was, with its group and its index there.
    meeting: u32,
    group: u16,
    end: u32,
}

#[derive(Default)]
struct State<L> {
    ascent: Ascent<L>,
    buffers: Buffers<L>,
}

#[derive(Default)]
struct Buffers<L> {
    pairs: Vec<Pair<L>>,
    panel: Panel<L>,
    /// The sources of one group whose targets are in the region too.
    owners: Vec<u32>,
    starts: Vec<usize>,
    crossed: Vec<L>,
}

impl<L: Word> State<L> {
    fn run(
        &mut self,
        reader: &mut Reader,
        tables: Tables<'_>,
        entries: [&[Entry]; 2],
        pairs: usize,
        costs: &mut Vec<u64>,
    ) -> Result<()> {
        let fresh = Pair { best: L::INFINITY, done: false, meeting: 0, group: 0, end: 0 };
        self.buffers.pairs.clear();
        self.buffers.pairs.resize(pairs, fresh);
        let meeting = &mut Meeting { tables, number: 0, buffers: &mut self.buffers };
        self.ascent.run(reader, tables, entries, meeting)?;
        costs.extend(self.buffers.pairs.iter().map(|pair| pair.best.widen()));
        Ok(())
    }
}

struct Meeting<'a, L> {
    tables: Tables<'a>,
    number: u32,
    buffers: &'a mut Buffers<L>,
}

#[inline]
fn nearest<L: Word>(side: &Side<L>, end: usize, columns: usize) -> L {
    side.values[side.starts[end]..][..columns].iter().copied().fold(L::INFINITY, L::min)
}

impl<L: Word> Meet<L> for Meeting<'_, L> {
    fn meet(&mut self, reader: &mut Reader, region: &Region, sides: &[Side<L>; 2]) -> Result<()> {
        let ([sources, targets], stride) = (sides, region.separator.next_multiple_of(WIDTH));
        let Buffers { pairs, panel, owners, starts, crossed } = self.buffers;
        // Stamp each pair whose target is here, so that its source can find that.
        self.number += 1;
        for (index, group) in targets.groups.iter().enumerate() {
            for end in group.ends.clone() {
                let pair = &mut pairs[targets.owners[end] as usize];
                (pair.meeting, pair.group, pair.end) = (self.number, index as u16, end as u32);
            }
        }
        for group in &sources.groups {
            owners.clear();
            starts.clear();
            for end in group.ends.clone() {
                let pair = &mut pairs[sources.owners[end] as usize];
                if pair.meeting != self.number {
                    continue;
                }
                // Any way still to be found passes the boundaries of both children.
                let columns = targets.groups[usize::from(pair.group)].columns;
                let rest = || nearest(targets, pair.end as usize, columns);
                pair.done = pair.best < L::INFINITY
                    && nearest(sources, end, group.columns).plus(rest()) >= pair.best;
                if !pair.done {
                    owners.push(sources.owners[end]);
                    starts.push(sources.starts[end]);
                }
            }
            if owners.is_empty() {
                continue;
            }
            // One product takes the sources across the separator. Each then meets its own target.
            for picks in sources.picks(group).chunks(most_picks(region.separator)) {
                panel.load(reader, self.tables.across::<L>(region), picks)?;
                for (owners, starts) in owners.chunks(CROSSING).zip(starts.chunks(CROSSING)) {
                    crossed.clear();
                    crossed.resize(owners.len() * stride, L::INFINITY);
                    let rows = Rows { values: &sources.values, starts, picks };
                    panel.multiply(rows, crossed, stride);
                    for (&owner, crossed) in owners.iter().zip(crossed.chunks_exact(stride)) {
                        let pair = &mut pairs[owner as usize];
                        let rest = &targets.values[targets.starts[pair.end as usize]..];
                        let picks = targets.picks(&targets.groups[usize::from(pair.group)]);
                        pair.best = picks.iter().fold(pair.best, |best, pick| {
                            crossed[usize::from(pick.separator)]
                                .plus(rest[usize::from(pick.column)])
                                .min(best)
                        });
                    }
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn goes_on(&self, owner: u32) -> bool {
        !self.buffers.pairs[owner as usize].done
    }
}
