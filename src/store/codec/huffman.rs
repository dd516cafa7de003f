//! Canonical Huffman codes for an alphabet of 256 symbols.

use crate::bits::{BitReader, BitWriter};

const SYMBOLS: usize = 256;

/// The longest code. A decoding table has an entry for each string of that many bits.
const LONGEST: u32 = 8;

/// The symbols whose absence one bit states.
const GROUP: usize = 8;

/// Each symbol's code length, or 0 if it has no code.
pub(super) struct Lengths([u8; SYMBOLS]);

impl Lengths {
    pub fn for_counts(counts: &[u32; SYMBOLS]) -> Self {
        let mut used: Vec<usize> = (0..SYMBOLS).filter(|&symbol| counts[symbol] > 0).collect();
        used.sort_by_key(|&symbol| counts[symbol]);
        let mut lengths = [0; SYMBOLS];
        // Raising the rarest symbols' counts flattens the tree, until it is a balanced one.
        for floor in (0..32).map(|power| 1 << power) {
            let depths = depths(used.iter().map(|&symbol| counts[symbol].max(floor)).collect());
            if depths.iter().all(|&depth| u32::from(depth) <= LONGEST) {
                used.iter().zip(depths).for_each(|(&symbol, depth)| lengths[symbol] = depth.max(1));
                break;
            }
        }
        Self(lengths)
    }

    pub fn write(&self, bits: &mut BitWriter<'_>) {
        for group in self.0.chunks(GROUP) {
            let is_used = group.iter().any(|&length| length > 0);
            bits.put(is_used.into(), 1);
            for &length in group.iter().filter(|_| is_used) {
                match length {
                    0 => bits.put(0, 1),
                    _ => bits.put(u64::from(length - 1) << 1 | 1, 4),
                }
            }
        }
    }

    pub fn read(bits: &mut BitReader<'_>) -> Self {
        let mut lengths = [0; SYMBOLS];
        for group in lengths.chunks_mut(GROUP) {
            if bits.take(1) == 1 {
                group.fill_with(|| if bits.take(1) == 1 { bits.take(3) as u8 + 1 } else { 0 });
            }
        }
        Self(lengths)
    }

    /// Each symbol that has a code, with that code as it lies in a string of bits, and its length.
    pub fn codes(&self) -> impl Iterator<Item = (u8, u32, u32)> {
        let used = || (0..=u8::MAX).zip(self.0).filter(|&(_, length)| length > 0);
        let mut next = [0_u32; LONGEST as usize + 2];
        used().for_each(|(_, length)| next[usize::from(length) + 1] += 2);
        (2..next.len()).for_each(|length| next[length] += 2 * next[length - 1]);
        used().map(move |(symbol, length)| {
            let code = next[usize::from(length)];
            next[usize::from(length)] += 1;
            (symbol, code.reverse_bits() >> (32 - length), length.into())
        })
    }
}

/// The depth of each leaf of a Huffman tree over ascending weights.
fn depths(mut weights: Vec<u32>) -> Vec<u8> {
    let leaves = weights.len();
    let mut parents = vec![0; (2 * leaves).saturating_sub(1)];
    // Inner nodes are made in ascending order too, so the lightest is at the front of either queue.
    let (mut leaf, mut inner) = (0, leaves);
    for parent in leaves..parents.len() {
        let mut weight = 0;
        for _ in 0..2 {
            let is_leaf = leaf < leaves && (inner == parent || weights[leaf] <= weights[inner]);
            let queue = if is_leaf { &mut leaf } else { &mut inner };
            (parents[*queue], weight) = (parent, weight + weights[*queue]);
            *queue += 1;
        }
        weights.push(weight);
    }
    let mut depths = vec![0; parents.len()];
    (0..parents.len().saturating_sub(1))
        .rev()
        .for_each(|node| depths[node] = depths[parents[node]] + 1);
    depths.truncate(leaves);
    depths
}

/// For each string of bits, the symbol with whose code it begins, and that code's length.
pub(super) struct Decoder([[u8; 2]; 1 << LONGEST]);

impl Decoder {
    pub fn new(lengths: &Lengths) -> Self {
        let mut table = [[0; 2]; 1 << LONGEST];
        for (symbol, code, length) in lengths.codes() {
            let mut at = code as usize;
            while at < table.len() {
                table[at] = [symbol, length as u8];
                at += 1 << length;
            }
        }
        Self(table)
    }

    /// `None` if the bits are no code.
    #[inline(always)]
    pub fn take(&self, bits: &mut BitReader<'_>) -> Option<u8> {
        let [symbol, length] = self.0[bits.peek() as usize % self.0.len()];
        bits.skip(length.into());
        (length > 0).then_some(symbol)
    }
}
