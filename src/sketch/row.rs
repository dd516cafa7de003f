//! A set's bounds to other sets. In the x-hop graphs each is rounded to a byte: lower bounds down,
//! and upper bounds up.

use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::{Direction, NO_WAY};

/// The code for no way.
const INFINITE: u8 = u8::MAX;

/// Bounds on the shortest distances between the vertices of one set and those of another.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    /// None from this set to the other is less: the paper's α.
    pub least_out: u64,
    /// None from the other set to this is less.
    pub least_in: u64,
    /// None from this set to the other is greater: the paper's β.
    pub greatest_out: u64,
}

impl Span {
    pub fn least(&self, direction: Direction) -> u64 {
        if direction == Direction::Forward { self.least_out } else { self.least_in }
    }
}

/// Another set in a row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Neighbour {
    pub set: u32,
    /// Whether it is exactly x hops away, and no fewer.
    pub is_outermost: bool,
}

/// Turns a byte code into a distance. Codes grow as the square root of the distance, so short
/// distances keep some precision beside long ones.
#[derive(Clone, Copy)]
struct Scale(u64);

impl Scale {
    /// The finest scale that reaches every finite one of some bounds.
    fn of(bounds: impl Iterator<Item = u64>) -> Self {
        let greatest = bounds.filter(|&bound| bound != NO_WAY).max().unwrap_or(0);
        let scale = (u128::from(greatest) << 16).div_ceil(u128::from(INFINITE - 1).pow(2));
        Self(scale.try_into().unwrap_or(u64::MAX))
    }

    #[inline]
    fn value(self, code: u8) -> u64 {
        match code {
            INFINITE => NO_WAY,
            _ => ((u128::from(self.0) * u128::from(code).pow(2)) >> 16) as u64,
        }
    }

    /// The value of each code. They ascend from 0 to [`NO_WAY`].
    fn values(self) -> [u64; 256] {
        std::array::from_fn(|code| self.value(code as u8))
    }
}

/// The neighbours must ascend. How long the row is depends on them alone.
pub(super) fn encode(neighbours: &[Neighbour], spans: &[Span], bytes: &mut Vec<u8>) {
    let scales = [
        Scale::of(spans.iter().flat_map(|span| [span.least_out, span.least_in])),
        Scale::of(spans.iter().map(|span| span.greatest_out)),
    ];
    scales.iter().for_each(|scale| bytes.put_u64(scale.0));
    let [lower, upper] = scales.map(Scale::values);
    let down = |bound| (lower.partition_point(|&value| value <= bound) - 1) as u8;
    let up = |bound| upper.partition_point(|&value| value < bound) as u8;
    let mut previous = 0;
    for (neighbour, span) in neighbours.iter().zip(spans) {
        let gap = neighbour.set - std::mem::replace(&mut previous, neighbour.set);
        bytes.put_varint(2 * u64::from(gap) + u64::from(neighbour.is_outermost));
        bytes.extend([down(span.least_out), down(span.least_in), up(span.greatest_out)]);
    }
}

/// The bytes of a row with these neighbours.
pub(super) fn length(neighbours: &[Neighbour]) -> u32 {
    let mut bytes = Vec::new();
    encode(neighbours, &vec![Span::default(); neighbours.len()], &mut bytes);
    bytes.len() as u32
}

#[inline]
pub(super) fn decode(row: &[u8], mut visit: impl FnMut(Neighbour, Span)) -> Result<()> {
    let (mut cursor, mut set) = (Cursor(row), 0_u32);
    let (lower, upper) = (Scale(cursor.u64()?), Scale(cursor.u64()?));
    while !cursor.is_empty() {
        let (head, codes) = (cursor.varint()?, cursor.take(3)?);
        set = set.wrapping_add((head / 2) as u32);
        let [least_out, least_in] = [codes[0], codes[1]].map(|code| lower.value(code));
        let span = Span { least_out, least_in, greatest_out: upper.value(codes[2]) };
        visit(Neighbour { set, is_outermost: head % 2 == 1 }, span);
    }
    Ok(())
}
