//! Strings of bits. Bytes fill from their lowest bit, and numbers begin with their lowest.

pub(super) struct BitWriter<'a> {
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

    pub fn finish(self) {
        self.bytes.extend(&self.waiting.to_le_bytes()[..self.count.div_ceil(8) as usize]);
    }
}

/// Gives zeros after the end, so that a decoder need check only once, when it is done.
pub(super) struct BitReader<'a> {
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

    pub fn has_overrun(&self) -> bool {
        self.position > 8 * self.bytes.len()
    }
}
