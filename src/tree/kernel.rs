//! Min-plus arithmetic on eight words at a time.
//!
//! Everything here is inlined into callers that are compiled once for each instruction set, where
//! the fixed-size loops become vector instructions.

use std::ops::Range;

use crate::error::Result;
use crate::graph::Word;
use crate::store::{Reader, SectionId};

pub(super) const WIDTH: usize = 8;

pub(super) type Vector<L> = [L; WIDTH];

/// Lowers `distance` to `candidate` if that is strictly less, and then replaces `next_hop` by `hop`.
/// Strictness keeps the next hops free of cycles when weights are zero.
///
/// `zero` is 0, hidden from the compiler by [`std::hint::black_box`]. If it could see that `next_hop`
/// often stays as it is, it would use a masked store, which takes AMD processors ten times as long.
#[inline(always)]
pub(super) fn improve<L: Word>(distance: &mut L, next_hop: &mut L, candidate: L, hop: L, zero: L) {
    let least = candidate.min(*distance);
    *next_hop = std::hint::select_unpredictable(least == *distance, next_hop.plus(zero), hop);
    *distance = least;
}

/// The greatest value that is not infinite.
#[inline(always)]
pub(super) fn peak<L: Word>(values: &[L]) -> u64 {
    let finite = |value: L| if value < L::INFINITY { value } else { L::default() };
    values.iter().fold(L::default(), |peak, &value| peak.max(finite(value))).into()
}

pub(super) fn bytes_of<L: Word>(words: &[L]) -> Vec<u8> {
    let mut bytes = vec![0; size_of_val(words)];
    bytes.chunks_exact_mut(L::BYTES).zip(words).for_each(|(bytes, word)| word.write(bytes));
    bytes
}

/// A row of a matrix, and the cost of getting to it.
pub(super) type Row<L> = (u32, L);

/// A matrix in a section, stored row after row.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub section: SectionId,
    pub offset: u64,
    pub columns: usize,
}

impl Block {
    #[inline(always)]
    pub fn row_offset<L: Word>(&self, row: u32) -> u64 {
        self.offset + u64::from(row) * (self.columns * L::BYTES) as u64
    }

    /// Says that the first `rows` will be read soon.
    #[inline(always)]
    pub fn hint<L: Word>(&self, reader: &Reader, rows: usize) {
        reader.hint(self.section, self.offset, rows * self.columns * L::BYTES);
    }

    /// Lowers each of `least` to the least sum of a row's cost and its entry in that column.
    ///
    /// It is quickest if `rows` ascend. `least` must have room for whole vectors; what lies past the last
    /// column is overwritten with values of no meaning.
    #[inline(always)]
    pub fn relax<L: Word>(
        &self,
        reader: &mut Reader,
        rows: &[Row<L>],
        least: &mut [L],
    ) -> Result<()> {
        self.relax_columns(reader, rows, 0..self.columns, least)
    }

    /// [`Self::relax`] for some of the columns. `least` starts at the first of those.
    #[inline(always)]
    pub fn relax_columns<L: Word>(
        &self,
        reader: &mut Reader,
        mut rows: &[Row<L>],
        wanted: Range<usize>,
        least: &mut [L],
    ) -> Result<()> {
        let (row_bytes, skipped, columns) =
            (self.columns * L::BYTES, (wanted.start * L::BYTES) as u64, wanted.len());
        let Some(last) = rows.iter().map(|row| row.0).max().filter(|_| columns > 0) else {
            return Ok(());
        };
        let end = self.row_offset::<L>(last) + (wanted.end * L::BYTES) as u64;
        // Each round takes the rows that lie wholly in the first one's page.
        while let Some(&(first, cost)) = rows.first() {
            let start = self.row_offset::<L>(first) + skipped;
            let view = reader.view_towards(self.section, start, end)?;
            let inside = |row: &&Row<L>| {
                row.0.wrapping_sub(first) as usize * row_bytes + columns * L::BYTES <= view.len()
            };
            let mut count = rows.iter().take_while(inside).count();
            if count > 0 {
                let vectors = least[..columns.next_multiple_of(WIDTH)].as_chunks_mut().0;
                relax_in_page(view.padded(), row_bytes, &rows[..count], vectors);
            } else {
                // The row runs on into the next page.
                let (mut piece, mut column) = (view, 0);
                loop {
                    for (least, entry) in
                        least[column..columns].iter_mut().zip(piece.chunks_exact(L::BYTES))
                    {
                        *least = cost.plus(L::read(entry)).min(*least);
                    }
                    column += piece.len().div_ceil(L::BYTES);
                    if column >= columns {
                        break;
                    }
                    let offset = start + (column * L::BYTES) as u64;
                    piece = reader.view_towards(self.section, offset, end)?;
                }
                count = 1;
            }
            rows = &rows[count..];
        }
        Ok(())
    }

    /// Lowers each of `least` to the least sum of an entry of its row and that column's cost.
    #[inline(always)]
    pub fn combine<L: Word>(
        &self,
        reader: &mut Reader,
        costs: &[L],
        least: &mut [L],
    ) -> Result<()> {
        let (row_bytes, end) = (self.columns * L::BYTES, self.row_offset::<L>(least.len() as u32));
        let mut row = 0;
        while row < least.len() && row_bytes > 0 {
            let start = self.row_offset::<L>(row as u32);
            let mut view = reader.view_towards(self.section, start, end)?;
            if view.len() < row_bytes {
                view = reader.view(self.section, start, row_bytes)?;
            }
            let count = view.len() / row_bytes;
            combine_in_page(view.padded(), &costs[..self.columns], &mut least[row..row + count]);
            row += count;
        }
        Ok(())
    }

    /// The first of `rows` whose cost and entry in `column` add up to `total`.
    #[inline]
    pub fn find<L: Word>(
        &self,
        reader: &mut Reader,
        rows: &[Row<L>],
        column: usize,
        total: L,
    ) -> Result<Option<usize>> {
        let entry_offset = |row: u32| self.row_offset::<L>(row) + (column * L::BYTES) as u64;
        let mut index = 0;
        while let Some(&(first, _)) = rows.get(index) {
            let start = entry_offset(first);
            let page = reader.view_to_page_end(self.section, start, L::BYTES)?;
            while let Some(&(row, cost)) = rows.get(index) {
                let at = entry_offset(row).wrapping_sub(start) as usize;
                let Some(entry) = page.get(at..).filter(|rest| rest.len() >= L::BYTES) else {
                    break;
                };
                if cost.plus(L::read(entry)) == total {
                    return Ok(Some(index));
                }
                index += 1;
            }
        }
        Ok(None)
    }
}

/// [`Block::combine`] for a matrix that starts at `bytes`, and has a column for each of `costs`.
#[inline(always)]
pub(super) fn combine_in_page<L: Word>(bytes: &[u8], costs: &[L], least: &mut [L]) {
    let row_bytes = size_of_val(costs);
    // The costs in whole vectors. The mask makes the words past the last column infinite.
    let (whole, rest) = costs.as_chunks::<WIDTH>();
    let last: Vector<L> = std::array::from_fn(|word| rest.get(word).copied().unwrap_or_default());
    let mask: Vector<L> =
        std::array::from_fn(|word| if word < rest.len() { L::default() } else { L::INFINITY });
    for (index, least) in least.iter_mut().enumerate() {
        let entries = &bytes[index * row_bytes..][..(whole.len() + 1) * WIDTH * L::BYTES];
        let tail = &entries[whole.len() * WIDTH * L::BYTES..][..WIDTH * L::BYTES];
        let mut minima: Vector<L> =
            std::array::from_fn(|word| last[word].plus(L::at(tail, word)).max(mask[word]));
        for (costs, entries) in whole.iter().zip(entries.chunks_exact(WIDTH * L::BYTES)) {
            minima = std::array::from_fn(|word| {
                costs[word].plus(L::at(entries, word)).min(minima[word])
            });
        }
        *least = minima.into_iter().fold(*least, L::min);
    }
}

/// [`Block::relax`] where `bytes` starts at the first of `rows`, and holds them all.
#[inline(always)]
pub(super) fn relax_in_page<L: Word>(
    bytes: &[u8],
    row_bytes: usize,
    rows: &[Row<L>],
    mut least: &mut [Vector<L>],
) {
    let mut bytes = bytes;
    while least.len() > 6 {
        least = strip::<L, 6>(bytes, row_bytes, rows, least);
        bytes = &bytes[6 * WIDTH * L::BYTES..];
    }
    match least.len() {
        1 => strip::<L, 1>(bytes, row_bytes, rows, least),
        2 => strip::<L, 2>(bytes, row_bytes, rows, least),
        3 => strip::<L, 3>(bytes, row_bytes, rows, least),
        4 => strip::<L, 4>(bytes, row_bytes, rows, least),
        5 => strip::<L, 5>(bytes, row_bytes, rows, least),
        _ => strip::<L, 6>(bytes, row_bytes, rows, least),
    };
}

/// Handles the first `N` vectors of every row with the minima in registers. Returns the others.
#[inline(always)]
fn strip<'a, L: Word, const N: usize>(
    bytes: &[u8],
    row_bytes: usize,
    rows: &[Row<L>],
    least: &'a mut [Vector<L>],
) -> &'a mut [Vector<L>] {
    let (here, rest) = least.split_at_mut(N);
    let mut minima: [Vector<L>; N] = std::array::from_fn(|vector| here[vector]);
    for &(row, cost) in rows {
        let entries = &bytes[(row - rows[0].0) as usize * row_bytes..][..N * WIDTH * L::BYTES];
        for (index, minimum) in minima.as_flattened_mut().iter_mut().enumerate() {
            *minimum = cost.plus(L::at(entries, index)).min(*minimum);
        }
    }
    here.copy_from_slice(&minima);
    rest
}
