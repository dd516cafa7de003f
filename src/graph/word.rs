//! The two widths in which a metric's numbers are stored.

use crate::error::{Error, Result};

/// Outside of words, the weight of an arc that cannot be taken.
pub(crate) const NO_WAY: u64 = u64::MAX;

/// The largest weight, in a metric's units, that a change may ask for.
pub(super) const LARGEST_WEIGHT: u64 = 1 << 60;

/// The greatest cost that a search goes on from. A weight or a stored distance is below 2^62, so
/// adding one to this cannot reach [`NO_WAY`].
pub(crate) const LARGEST_COST: u64 = 3 << 62;

/// Fails if a cost is finite and above [`LARGEST_COST`]: a longer path would pass for no way.
#[inline]
pub(crate) fn check_cost(cost: u64) -> Result<()> {
    if cost > LARGEST_COST && cost != NO_WAY { Err(cost_overflow()) } else { Ok(()) }
}

#[cold]
pub(crate) fn cost_overflow() -> Error {
    Error::limit("a path's cost is too large for 64 bits")
}

/// A lower bound on a distance whose arcs now cost at least `ratio` times as much.
#[inline]
pub(crate) fn scale_bound(distance: u64, ratio: f64) -> u64 {
    if ratio == 1.0 || distance == NO_WAY { distance } else { (distance as f64 * ratio) as u64 }
}

/// A cost in a metric's units. Values are at most [`Word::INFINITY`], so a sum of two cannot wrap.
pub(crate) trait Word:
    Copy + Ord + Default + Send + Sync + From<u32> + Into<u64> + 'static
{
    const BYTES: usize;

    /// No way.
    const INFINITY: Self;

    /// Offsets are stored for narrow words. Wide records lie this many times as far in.
    const STRETCH: u64 = Self::BYTES as u64 / 4;

    /// The word at the front of `bytes`.
    fn read(bytes: &[u8]) -> Self;

    fn write(self, bytes: &mut [u8]);

    /// Wraps only on what a damaged file or the slack after a row holds.
    fn plus(self, other: Self) -> Self;

    /// Values that are too large become [`Word::INFINITY`].
    fn saturating(value: u64) -> Self;

    /// The value, or [`NO_WAY`].
    #[inline(always)]
    fn widen(self) -> u64 {
        if self < Self::INFINITY { self.into() } else { NO_WAY }
    }

    #[inline(always)]
    fn at(bytes: &[u8], index: usize) -> Self {
        Self::read(&bytes[index * Self::BYTES..])
    }
}

macro_rules! word {
    ($type:ty) => {
        impl Word for $type {
            const BYTES: usize = size_of::<Self>();
            const INFINITY: Self = Self::MAX >> 1;

            #[inline(always)]
            fn read(bytes: &[u8]) -> Self {
                let mut word = [0; size_of::<Self>()];
                word.copy_from_slice(&bytes[..Self::BYTES]);
                Self::from_le_bytes(word)
            }

            #[inline(always)]
            fn write(self, bytes: &mut [u8]) {
                bytes[..Self::BYTES].copy_from_slice(&self.to_le_bytes());
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn saturating(value: u64) -> Self {
                value.min(Self::INFINITY.into()) as Self
            }
        }
    };
}

word!(u32);
word!(u64);
