//! An array of numbers that keeps to a memory budget, for work that jumps about in the whole graph.

use crate::error::Result;
use crate::scratch::{Scratch, Spill};

/// The numbers in a block. Small blocks suit jumps.
const BLOCK: usize = 128;

#[derive(Clone, Copy)]
struct Frame {
    block: usize,
    is_dirty: bool,
}

/// All numbers begin as 0. The blocks that do not fit lie in a temporary file.
pub(super) struct PagedArray {
    /// Block `n` can be only in frame `n % frames.len()`. If all fit, there are no frames.
    frames: Vec<Frame>,
    numbers: Vec<u32>,
    file: Spill,
}

impl PagedArray {
    pub fn new(scratch: &Scratch, memory: usize, length: usize) -> Result<Self> {
        let mut file = Spill::new(scratch, 0);
        if 4 * length <= memory {
            return Ok(Self { frames: Vec::new(), numbers: vec![0; length], file });
        }
        let zeros = vec![0; 32 * 4 * BLOCK];
        (0..length.div_ceil(32 * BLOCK)).try_for_each(|_| file.append(&zeros))?;
        let count = (memory / (4 * BLOCK)).max(1);
        let frames = (0..count).map(|block| Frame { block, is_dirty: false }).collect();
        Ok(Self { frames, numbers: vec![0; count * BLOCK], file })
    }

    #[inline]
    pub fn get(&mut self, index: u32) -> Result<u32> {
        self.locate(index as usize, false).map(|at| self.numbers[at])
    }

    #[inline]
    pub fn set(&mut self, index: u32, number: u32) -> Result<()> {
        self.locate(index as usize, true).map(|at| self.numbers[at] = number)
    }

    /// Sets a number that is 0, and says whether it was.
    #[inline]
    pub fn claim(&mut self, index: u32, number: u32) -> Result<bool> {
        Ok(self.get(index)? == 0 && self.set(index, number).map(|()| true)?)
    }

    #[inline]
    fn locate(&mut self, index: usize, writes: bool) -> Result<usize> {
        if self.frames.is_empty() {
            return Ok(index);
        }
        let frame = index / BLOCK % self.frames.len();
        if self.frames[frame].block != index / BLOCK {
            self.load(frame, index / BLOCK)?;
        }
        self.frames[frame].is_dirty |= writes;
        Ok(frame * BLOCK + index % BLOCK)
    }

    #[cold]
    fn load(&mut self, frame: usize, block: usize) -> Result<()> {
        let old = std::mem::replace(&mut self.frames[frame], Frame { block, is_dirty: false });
        let (numbers, offset) =
            (&mut self.numbers[frame * BLOCK..][..BLOCK], |it| (4 * BLOCK * it) as u64);
        let mut bytes: [_; BLOCK] = std::array::from_fn(|index| numbers[index].to_le_bytes());
        if old.is_dirty {
            self.file.write_at(bytes.as_flattened(), offset(old.block))?;
        }
        self.file.read_at(bytes.as_flattened_mut(), offset(block))?;
        numbers.copy_from_slice(&bytes.map(u32::from_le_bytes));
        Ok(())
    }
}
