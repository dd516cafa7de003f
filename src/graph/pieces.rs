//! The weights of a changed edge's segments, and what a change does to them.

use std::ops::Deref;

use smallvec::SmallVec;

use super::word::{LARGEST_WEIGHT, NO_WAY};
use crate::bytes::{Cursor, Put};
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operation {
    Set(u64),
    Scale(f64),
    Close,
    Reopen,
    Reset,
}

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub weight: u64,
    pub closed: bool,
}

impl Piece {
    pub fn cost(&self) -> u64 {
        if self.closed { NO_WAY } else { self.weight }
    }

    /// A reset is the caller's, who knows what was imported.
    pub fn apply(&mut self, operation: Operation) {
        match operation {
            Operation::Set(weight) => *self = Self { weight, closed: false },
            Operation::Scale(_) if self.weight == NO_WAY => {}
            Operation::Scale(factor) => self.weight = scaled(self.weight, factor),
            Operation::Close | Operation::Reopen => self.closed = operation == Operation::Close,
            Operation::Reset => {}
        }
    }

    pub fn encode(&self, record: &mut Vec<u8>) {
        record.put_varint(self.weight.wrapping_add(1) << 1 | u64::from(self.closed));
    }

    pub fn decode(cursor: &mut Cursor<'_>) -> Result<Self> {
        let word = cursor.varint()?;
        Ok(Self { weight: (word >> 1).wrapping_sub(1), closed: word & 1 == 1 })
    }
}

/// One piece for a whole edge, or one for each segment from its source on. It keeps their sum, so
/// that a change of one takes the same time however many there are.
#[derive(Default)]
pub(super) struct Pieces {
    pieces: SmallVec<[Piece; 1]>,
    /// The sum of the finite weights, and how many pieces cannot be taken.
    weight: i128,
    blocked: i128,
}

impl Pieces {
    pub fn whole(weight: u64) -> Self {
        [Piece { weight, closed: false }].into_iter().collect()
    }

    fn count(&mut self, piece: Piece, sign: i128) {
        self.weight += if piece.weight == NO_WAY { 0 } else { sign * i128::from(piece.weight) };
        self.blocked += if piece.cost() == NO_WAY { sign } else { 0 };
    }

    /// Does nothing if there is no such piece.
    pub fn apply(&mut self, index: usize, operation: Operation) {
        let Some(piece) = self.pieces.get_mut(index) else { return };
        let before = *piece;
        piece.apply(operation);
        self.count(self.pieces[index], 1);
        self.count(before, -1);
    }

    /// The sum of the finite weights, closed or not.
    pub fn weight(&self) -> u64 {
        self.weight.try_into().unwrap_or(NO_WAY)
    }

    pub fn cost(&self) -> u64 {
        if self.blocked > 0 { NO_WAY } else { self.weight() }
    }
}

impl Deref for Pieces {
    type Target = [Piece];

    fn deref(&self) -> &[Piece] {
        &self.pieces
    }
}

impl FromIterator<Piece> for Pieces {
    fn from_iter<I: IntoIterator<Item = Piece>>(all: I) -> Self {
        let mut pieces = Self::default();
        for piece in all {
            pieces.count(piece, 1);
            pieces.pieces.push(piece);
        }
        pieces
    }
}

/// Exact for whole factors, where floating point would lose the last digits of a large weight.
fn scaled(weight: u64, factor: f64) -> u64 {
    let product = if factor.fract() == 0.0 {
        weight.saturating_mul(factor as u64)
    } else {
        (weight as f64 * factor).round() as u64
    };
    product.min(LARGEST_WEIGHT + 1)
}
