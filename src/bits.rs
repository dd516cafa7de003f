//! Strings of bits. Bytes fill from their lowest bit, and numbers begin with their lowest.

/// A gamma code holds any number below 2 to this power, less one.
const LONGEST_GAMMA: u32 = 40;

#[inline(always)]
pub(crate) fn bit_length(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

#[inline(always)]
pub(crate) fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

/// In two's complement.
#[inline(always)]
pub(crate) fn unzigzag(value: u64) -> u64 {
    (value >> 1) ^ (value & 1).wrapping_neg()
}

pub(crate) struct BitWriter<'a> {
    bytes: &'a mut Vec<u8>,
    waiting: u128,
    count: u32,
}

impl<'a> BitWriter<'a> {
    pub fn after(bytes: &'a mut Vec<u8>) -> Self {
        Self { bytes, waiting: 0, count: 0 }
    }

    /// `value` has no more than `width` bits, and that is at most 64.
    #[inline]
    pub fn put(&mut self, value: u64, width: u32) {
        self.waiting |= u128::from(value) << self.count;
        self.count += width;
        if self.count >= 64 {
            self.bytes.extend_from_slice(&(self.waiting as u64).to_le_bytes());
            (self.waiting, self.count) = (self.waiting >> 64, self.count - 64);
        }
    }

    /// For a reader that knows the value's bit length.
    #[inline]
    pub fn put_below_highest(&mut self, value: u64) {
        let width = bit_length(value).saturating_sub(1);
        self.put(value & ((1 << width) - 1), width);
    }

    /// The bit 1 if `value` is as `expected`, and otherwise the bit 0 and the value.
    pub fn put_unless(&mut self, expected: u64, value: u64, width: u32) {
        self.put((value == expected).into(), 1);
        if value != expected {
            self.put(value, width);
        }
    }

    /// The Elias gamma code of `value + 1`.
    #[inline]
    pub fn put_gamma(&mut self, value: u64) {
        let length = bit_length(value + 1);
        self.put(1 << (length - 1), length);
        self.put_below_highest(value + 1);
    }

    /// Any number, as the gamma code of its bit length and then its bits, like Elias's delta code.
    #[inline]
    pub fn put_delta(&mut self, value: u64) {
        self.put_gamma(bit_length(value).into());
        self.put_below_highest(value);
    }

    /// A zigzag number whose bit length is near the one `expected`. Returns that length.
    #[inline]
    pub fn put_signed(&mut self, value: i64, expected: u32) -> u32 {
        let length = bit_length(zigzag(value));
        self.put_gamma(zigzag(i64::from(length) - i64::from(expected)));
        self.put_below_highest(zigzag(value));
        length
    }

    pub fn finish(self) {
        self.bytes.extend(&self.waiting.to_le_bytes()[..self.count.div_ceil(8) as usize]);
    }
}

/// Gives zeros after the end, so that a decoder need check only once, when it is done.
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// At least the next 57 bits.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word >> (self.position % 8)
    }

    #[inline(always)]
    pub fn skip(&mut self, width: u32) {
        self.position += width as usize;
    }

    /// `width` is at most 64.
    #[inline(always)]
    pub fn take(&mut self, width: u32) -> u64 {
        let mut part = |width: u32| {
            let value = self.peek() & ((1 << width) - 1);
            self.skip(width);
            value
        };
        if width <= 57 { part(width) } else { part(32) | part(width - 32) << 32 }
    }

    /// A number of this bit length, at most 64, which was written without its highest bit.
    #[inline(always)]
    pub fn take_of_length(&mut self, length: u32) -> u64 {
        length.checked_sub(1).map_or(0, |rest| 1 << rest | self.take(rest))
    }

    #[inline]
    pub fn take_unless(&mut self, expected: u64, width: u32) -> u64 {
        if self.take(1) == 1 { expected } else { self.take(width) }
    }

    /// `None` if the bits are no code, as they are after the end.
    #[inline(always)]
    pub fn take_gamma(&mut self) -> Option<u64> {
        let length = Some(self.peek().trailing_zeros() + 1).filter(|&it| it <= LONGEST_GAMMA)?;
        self.skip(length);
        Some(self.take_of_length(length) - 1)
    }

    #[inline(always)]
    pub fn take_delta(&mut self) -> Option<u64> {
        let length = self.take_gamma().filter(|&length| length <= 64)?;
        Some(self.take_of_length(length as u32))
    }

    /// The number, and its bit length.
    #[inline(always)]
    pub fn take_signed(&mut self, expected: u32) -> Option<(i64, u32)> {
        let length = unzigzag(self.take_gamma()?).wrapping_add(expected.into());
        let length = Some(length).filter(|&length| length <= 64)? as u32;
        Some((unzigzag(self.take_of_length(length)) as i64, length))
    }

    pub fn has_overrun(&self) -> bool {
        self.position > 8 * self.bytes.len()
    }
}
