//! The Voronoi quad-tree: square blocks in which all nodes are in one tight cell.
//!
//! Its top levels are a fixed grid of *tiles*, each with a record of its own, so that a change
//! rewrites only the tiles in which it lies.

use super::records::{Site, malformed};
use super::section::CellIndex;
use super::slots::Tiling;
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::{Bounds, Cell};
use crate::store::Reader;

/// What a block's first byte says. An empty block names no place.
const NAMED: u8 = 1;
const SPLIT: u8 = 2;

/// A node's position, and the place whose tight cell holds it.
pub(super) type Dot = (Cell, Option<Site>);

impl Tiling {
    fn offsets(&self, cell: Cell) -> [u64; 2] {
        [0, 1].map(|axis| (i64::from(cell[axis]) - i64::from(self.corner[axis])) as u64)
    }

    /// The slot of the tile that holds a position.
    pub fn tile(&self, cell: Cell) -> Option<u64> {
        let [x, y] = self.offsets(cell).map(|offset| offset >> self.shift);
        (x.max(y) < self.across).then(|| self.first_slot + y * self.across + x)
    }

    pub fn bounds(&self, tile: u64) -> Bounds {
        let at = [(tile - self.first_slot) % self.across, (tile - self.first_slot) / self.across];
        let side = |axis: usize, past: u64| {
            let offset = ((at[axis] + past) << self.shift) - past;
            (i64::from(self.corner[axis]) + offset as i64).min(i32::MAX.into()) as i32
        };
        Bounds { low: [side(0, 0), side(1, 0)], high: [side(0, 1), side(1, 1)] }
    }

    /// Which quarter of a block of side 2^(`shift` + 1) holds a position.
    fn quarter(&self, cell: Cell, shift: u32) -> u64 {
        let [x, y] = self.offsets(cell).map(|offset| offset >> shift & 1);
        2 * y + x
    }

    /// The record of a tile with these nodes.
    pub fn encode(&self, dots: &mut [Dot]) -> Vec<u8> {
        self.encode_block(dots, self.shift)
    }

    fn encode_block(&self, mut dots: &mut [Dot], shift: u32) -> Vec<u8> {
        let mut bytes = Vec::new();
        let Some(&(position, site)) = dots.first() else { return bytes };
        if dots.iter().all(|dot| dot.1 == site) {
            bytes.extend(site.map(|_| NAMED));
            site.inspect(|site| site.encode(&mut bytes));
        } else if dots.iter().any(|dot| dot.0 != position) {
            // Nodes of different cells on one position end the splitting, and name no place.
            bytes.push(SPLIT);
            dots.sort_unstable_by_key(|dot| self.quarter(dot.0, shift - 1));
            for quarter in 0..4 {
                let count = dots.partition_point(|dot| self.quarter(dot.0, shift - 1) == quarter);
                let (here, later) = dots.split_at_mut(count);
                bytes.put_slice(&self.encode_block(here, shift - 1));
                dots = later;
            }
        }
        bytes
    }
}

impl CellIndex {
    /// The place that the block round a position names.
    pub fn block_at(&self, reader: &mut Reader, cell: Cell) -> Result<Option<Site>> {
        let Some(tiling) = &self.slots.tiling else { return Ok(None) };
        let Some(tile) = tiling.tile(cell) else { return Ok(None) };
        self.read(reader, tile, |bytes| {
            let (mut block, mut shift) = (Cursor(bytes), tiling.shift);
            while !block.is_empty() {
                match block.u8()? {
                    NAMED => return Site::decode(&mut block).map(Some),
                    SPLIT if shift > 0 => shift -= 1,
                    _ => return Err(malformed()),
                }
                (0..tiling.quarter(cell, shift)).try_for_each(|_| block.slice().map(drop))?;
                block = Cursor(block.slice()?);
            }
            Ok(None)
        })
    }
}
