//! The dense min-plus product.

use multiversion::multiversion;

use crate::error::Result;
use crate::graph::Word;
use crate::store::Reader;
use crate::tree::kernel::{Block, Vector, WIDTH};

/// The most entries in a panel, which should stay in the processor's cache.
const CAPACITY: usize = 1 << 15;

/// How many rows of a product are worked out together. With two vectors of columns, their minima
/// fill half of the registers.
const ROWS: usize = 4;

/// A separator vertex on a child's boundary.
#[derive(Clone, Copy)]
pub(super) struct Pick {
    /// Its index on that boundary.
    pub column: u16,
    /// Its index in the separator.
    pub separator: u16,
}

/// The left side of a product: rows of `values`, of which only the picked columns count.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a, L> {
    pub values: &'a [L],
    pub starts: &'a [usize],
    pub picks: &'a [Pick],
}

/// The right side of a product: a row for each pick, copied out of its pages.
#[derive(Default)]
pub(super) struct Panel<L> {
    /// The first eight columns of every row, then the next eight. Spare words are infinite.
    vectors: Vec<Vector<L>>,
    depth: usize,
    packed: Vec<[L; ROWS]>,
}

/// The most rows that a panel of some width should have.
pub(super) fn most_picks(columns: usize) -> usize {
    (CAPACITY / columns.max(1)).max(WIDTH)
}

impl<L: Word> Panel<L> {
    fn reshape(&mut self, depth: usize, columns: usize) {
        self.depth = depth;
        self.vectors.clear();
        self.vectors.resize(depth * columns.div_ceil(WIDTH), [L::INFINITY; WIDTH]);
    }

    /// Copies the picked rows of a stored matrix.
    pub fn load(&mut self, reader: &mut Reader, block: Block, picks: &[Pick]) -> Result<()> {
        self.reshape(picks.len(), block.columns);
        for (row, pick) in picks.iter().enumerate().filter(|_| block.columns > 0) {
            let offset = block.row_offset::<L>(pick.separator.into());
            let view = reader.view(block.section, offset, block.columns * L::BYTES)?;
            let mut vectors = self.vectors[row..].iter_mut().step_by(self.depth);
            let whole = view.chunks_exact(WIDTH * L::BYTES);
            let rest = whole.remainder().chunks_exact(L::BYTES);
            for (bytes, vector) in whole.zip(&mut vectors) {
                *vector = std::array::from_fn(|word| L::at(bytes, word));
            }
            for (entry, bytes) in vectors.flatten().zip(rest) {
                *entry = L::read(bytes);
            }
        }
        Ok(())
    }

    /// Takes some rows as its columns.
    pub fn transpose(&mut self, rows: Rows<'_, L>) {
        self.reshape(rows.picks.len(), rows.starts.len());
        for (column, &start) in rows.starts.iter().enumerate() {
            let vectors = &mut self.vectors[column / WIDTH * self.depth..];
            for (vector, pick) in vectors.iter_mut().zip(rows.picks) {
                vector[column % WIDTH] = rows.values[start + usize::from(pick.column)];
            }
        }
    }

    /// Lowers `least`, whose rows lie `stride` apart, to the product of `rows` and this.
    ///
    /// Each row must have room for whole vectors. What lies past the last column keeps its value.
    pub fn multiply(&mut self, rows: Rows<'_, L>, least: &mut [L], stride: usize) {
        if !self.vectors.is_empty() {
            multiply(self, rows, least, stride);
        }
    }
}

/// AVX2 has no minimum of 64-bit words, and AVX-512 has.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2"))]
fn multiply<L: Word>(panel: &mut Panel<L>, rows: Rows<'_, L>, least: &mut [L], stride: usize) {
    let Panel { vectors, depth, packed } = panel;
    packed.resize(*depth, [L::INFINITY; ROWS]);
    for (index, starts) in rows.starts.chunks(ROWS).enumerate() {
        for (row, &start) in starts.iter().enumerate() {
            let values = &rows.values[start..];
            for (costs, pick) in packed.iter_mut().zip(rows.picks) {
                costs[row] = values[usize::from(pick.column)];
            }
        }
        let least = &mut least[index * ROWS * stride..];
        match starts.len() {
            1 => across::<L, 1>(packed, vectors, least, stride),
            2 => across::<L, 2>(packed, vectors, least, stride),
            3 => across::<L, 3>(packed, vectors, least, stride),
            _ => across::<L, ROWS>(packed, vectors, least, stride),
        }
    }
}

/// Handles `R` rows, two vectors of columns at a time.
#[inline(always)]
fn across<L: Word, const R: usize>(
    packed: &[[L; ROWS]],
    vectors: &[Vector<L>],
    least: &mut [L],
    stride: usize,
) {
    for (index, strip) in vectors.chunks(2 * packed.len()).enumerate() {
        let least = &mut least[2 * WIDTH * index..];
        match strip.split_at(packed.len()) {
            (first, []) => tile::<L, R, 1>(packed, [first], least, stride),
            (first, second) => tile::<L, R, 2>(packed, [first, second], least, stride),
        }
    }
}

/// Handles `R` rows and `V` vectors of columns, with the minima in registers.
#[inline(always)]
fn tile<L: Word, const R: usize, const V: usize>(
    packed: &[[L; ROWS]],
    columns: [&[Vector<L>]; V],
    least: &mut [L],
    stride: usize,
) {
    let columns = columns.map(|column| &column[..packed.len()]);
    let mut minima = [[[L::INFINITY; WIDTH]; V]; R];
    for (pick, costs) in packed.iter().enumerate() {
        for (minima, &cost) in minima.iter_mut().zip(costs) {
            for (minima, column) in minima.iter_mut().zip(columns) {
                let entries = column[pick];
                *minima = std::array::from_fn(|word| cost.plus(entries[word]).min(minima[word]));
            }
        }
    }
    for (row, minima) in minima.iter().enumerate() {
        let least = &mut least[row * stride..][..V * WIDTH];
        for (least, &minimum) in least.iter_mut().zip(minima.as_flattened()) {
            *least = minimum.min(*least);
        }
    }
}
