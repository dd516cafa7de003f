//! The words of the `profiles` section, in which equal axes, shapes and profiles are stored once.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::function::Function;
use crate::bytes::Put;
use crate::error::{Error, Result};
use crate::graph::Curve;
use crate::scratch::Spill;

/// What the table takes for each thing that it remembers, when it has just grown.
const BYTES_PER_ENTRY: usize = 96;

pub(crate) struct ProfileInterner {
    pub words: Spill,
    pub shapes: u64,
    /// The address of each thing by its hash. When the table is full it starts again, and a thing
    /// that comes back is stored a second time, near its new users.
    known: FxHashMap<[u8; 16], u32>,
    capacity: usize,
    bytes: Vec<u8>,
}

impl ProfileInterner {
    /// An interner whose table takes at most `memory` bytes.
    pub fn new(mut words: Spill, memory: usize) -> Result<Self> {
        // Nothing lies at word 0, which stands for no profile.
        words.append(&[0; 8])?;
        let capacity = memory / BYTES_PER_ENTRY;
        Ok(Self { words, shapes: 0, known: FxHashMap::default(), capacity, bytes: Vec::new() })
    }

    /// Stores the function of an edge whose weight was `imported`, and returns its address.
    pub fn store(&mut self, function: &Function, imported: u64) -> Result<u32> {
        let Function { period, points, least, scale } = function;
        self.bytes.put_u32(points.len() as u32);
        self.bytes.put_u32(*period);
        points.iter().for_each(|point| self.bytes.put_u32(point.0));
        let axis = self.address()?;

        let values = || points.iter().map(|point| point.1);
        let greatest = values().max().unwrap_or(0);
        let width = (0..3).find(|width| greatest >> (8 << width) == 0).unwrap_or(3);
        for value in [greatest].into_iter().chain(values()) {
            self.bytes.extend(&value.to_le_bytes()[..1 << width]);
        }
        let (length, shape) = (self.words.len(), self.address()?);
        self.shapes += u64::from(self.words.len() > length);

        let lift = *least as i64 - imported as i64;
        let curve = Curve { lift, axis, shape, scale: *scale, width };
        curve.words().into_iter().for_each(|word| self.bytes.put_u64(word));
        self.address()
    }

    /// Stores `bytes` unless they are there already, and clears them.
    fn address(&mut self) -> Result<u32> {
        self.bytes.resize(self.bytes.len().next_multiple_of(8), 0);
        if self.known.len() >= self.capacity {
            self.known.clear();
        }
        let end = u32::try_from(self.words.len() / 8).map_err(|_| {
            Error::limit("the profiles take more than 32 GiB; use fewer points for each")
        })?;
        let address = *self.known.entry(xxh3_128(&self.bytes).to_le_bytes()).or_insert(end);
        if address == end {
            self.words.append(&self.bytes)?;
        }
        self.bytes.clear();
        Ok(address)
    }
}
