//! A code for sequences of integers in which differences repeat.
//!
//! A number is predicted as the one a *lag* before it, plus an *offset*. In a distance matrix the
//! lag leads to a similar row: shortest paths share their ends, so two rows differ by a few
//! offsets only. In a sorted column the lag is 1. Tokens correct the prediction, and are Huffman coded.

use super::huffman::{Decoder, Lengths};
use crate::bits::{BitReader, BitWriter, bit_length, unzigzag};

// The first symbol of each kind of token. Its symbol is that plus the bit length of its argument,
// whose bits follow without the highest.
/// So many numbers are as predicted.
const RUN: u8 = 8;
/// The number is the one so many positions before.
const COPY: u8 = 22;
/// No number, but a new lag.
const LAG: u8 = 35;
/// The number itself.
const PLAIN: u8 = 48;
/// Its offset.
const OFFSET: u8 = 113;
/// Its offset, less the latest.
const CHANGE: u8 = 178;
const END: u8 = 243;

/// The symbols below [`RUN`] have no argument. This one is infinity, and the others name a recent offset.
const INFINITY: u8 = 0;

/// The integers of some width, which wrap round.
#[derive(Clone, Copy)]
pub(super) struct Width {
    mask: u64,
}

impl Width {
    /// Of 1 to 8 bytes.
    pub fn of(bytes: u8) -> Self {
        Self { mask: u64::MAX >> (64 - 8 * bytes) }
    }

    #[inline(always)]
    fn infinity(self) -> u64 {
        self.mask >> 1
    }

    #[inline(always)]
    fn difference(self, from: u64, to: u64) -> u64 {
        to.wrapping_sub(from) & self.mask
    }

    #[inline(always)]
    fn predict(self, reference: u64, offset: u64) -> u64 {
        if reference == self.infinity() {
            reference
        } else {
            reference.wrapping_add(offset) & self.mask
        }
    }

    #[inline(always)]
    fn zigzag(self, value: u64) -> u64 {
        (if value > self.infinity() { !(value << 1) } else { value << 1 }) & self.mask
    }
}

/// The number `lag` positions before the one at `at`, or 0 before the first.
#[inline(always)]
fn before(numbers: &[u64], at: usize, lag: usize) -> u64 {
    numbers.get(at.wrapping_sub(lag)).copied().unwrap_or(0)
}

/// The latest offsets, the newest first.
#[derive(Default)]
struct Offsets([u64; RUN as usize]);

impl Offsets {
    #[inline(always)]
    fn push(&mut self, offset: u64) {
        let [a, b, c, d, e, f, g, _] = self.0;
        self.0 = [offset, a, b, c, d, e, f, g];
    }

    #[inline(always)]
    fn move_to_front(&mut self, index: usize) {
        (0..index).rev().for_each(|at| self.0.swap(at, at + 1));
    }
}

/// Fills `numbers`, which are zeros. `None` if the bits are malformed.
pub(super) fn decode(bits: &mut BitReader<'_>, width: Width, numbers: &mut [u64]) -> Option<()> {
    let decoder = Decoder::new(&Lengths::read(bits));
    let (mut at, mut lag, mut offsets) = (0, 1, Offsets::default());
    while at < numbers.len() {
        let symbol = decoder.take(bits)?;
        let mut argument = |first: u8| bits.take_of_length((symbol - first).into());
        let reference = before(numbers, at, lag);
        let number = match symbol {
            INFINITY => {
                numbers[at] = width.infinity();
                at += 1;
                continue;
            }
            1..RUN => {
                offsets.move_to_front(symbol.into());
                numbers[at] = reference.wrapping_add(offsets.0[0]) & width.mask;
                at += 1;
                continue;
            }
            RUN..COPY => {
                let end = at + argument(RUN) as usize;
                if end == at || end > numbers.len() {
                    return None;
                }
                for at in at..end {
                    numbers[at] = width.predict(before(numbers, at, lag), offsets.0[0]);
                }
                at = end;
                continue;
            }
            COPY..LAG => before(numbers, at, argument(COPY) as usize),
            LAG..PLAIN => {
                lag = argument(LAG) as usize;
                // Nothing else would end a string of these.
                if bits.has_overrun() {
                    return None;
                }
                continue;
            }
            PLAIN..OFFSET => argument(PLAIN),
            OFFSET..CHANGE => reference.wrapping_add(unzigzag(argument(OFFSET))),
            CHANGE..END => {
                reference.wrapping_add(offsets.0[0]).wrapping_add(unzigzag(argument(CHANGE)))
            }
            END.. => return None,
        } & width.mask;
        if reference != width.infinity() {
            offsets.push(width.difference(reference, number));
        }
        numbers[at] = number;
        at += 1;
    }
    (!bits.has_overrun()).then_some(())
}

#[derive(Clone, Copy)]
struct Token {
    symbol: u8,
    argument: u64,
}

impl Token {
    #[inline(always)]
    fn new(first: u8, argument: u64) -> Self {
        Self { symbol: first + bit_length(argument) as u8, argument }
    }
}

/// There are fewer than 4,096 `numbers`.
pub(super) fn encode(numbers: &[u64], width: Width, bits: &mut BitWriter<'_>) {
    let (tokens, mut counts) = (tokens(numbers, width), [0; 256]);
    tokens.iter().for_each(|token| counts[usize::from(token.symbol)] += 1);
    let (lengths, mut codes) = (Lengths::for_counts(&counts), [(0, 0); 256]);
    lengths.write(bits);
    lengths.codes().for_each(|(symbol, code, length)| codes[usize::from(symbol)] = (code, length));
    for Token { symbol, argument } in tokens {
        let (code, length) = codes[usize::from(symbol)];
        bits.put(code.into(), length);
        bits.put_below_highest(argument);
    }
}

fn tokens(numbers: &[u64], width: Width) -> Vec<Token> {
    let (equals, mut search) = (Repeats::of(numbers), LagSearch::new(numbers, width));
    let (mut tokens, mut lag, mut offsets) = (Vec::new(), 1, Offsets::default());
    let mut at = 0;
    while at < numbers.len() {
        let is_predicted =
            |&at: &usize| numbers[at] == width.predict(before(numbers, at, lag), offsets.0[0]);
        let run = (at..numbers.len()).take_while(is_predicted).count();
        if run > 0 {
            tokens.push(Token::new(RUN, run as u64));
            at += run;
            continue;
        }
        let (number, reference) = (numbers[at], before(numbers, at, lag));
        let offset = width.difference(reference, number);
        if number == width.infinity() {
            tokens.push(Token::new(INFINITY, 0));
        } else if let Some(index) = offsets.0[1..].iter().position(|&recent| recent == offset) {
            tokens.push(Token::new(index as u8 + 1, 0));
            offsets.move_to_front(index + 1);
        } else if let Some(better) = search.better_lag(at, lag, offsets.0[0]) {
            tokens.push(Token::new(LAG, better as u64));
            lag = better;
            continue;
        } else {
            let mut best = Token::new(CHANGE, width.zigzag(width.difference(offsets.0[0], offset)));
            let copy = equals.earlier(at).next().map_or(u64::MAX, |earlier| (at - earlier) as u64);
            // Favouring one kind makes its symbols shorter.
            for (first, argument, handicap) in
                [(OFFSET, width.zigzag(offset), 1), (PLAIN, number, 0), (COPY, copy, 0)]
            {
                if bit_length(argument) + handicap < bit_length(best.argument) {
                    best = Token::new(first, argument);
                }
            }
            tokens.push(best);
            if reference != width.infinity() {
                offsets.push(offset);
            }
        }
        at += 1;
    }
    tokens
}

/// Hash chains that lead from a value to equal ones before it.
struct Repeats<T> {
    values: T,
    /// One more than the latest earlier position with the same hash, or 0.
    links: Vec<u16>,
}

impl<T: AsRef<[u64]>> Repeats<T> {
    const HASH_BITS: u32 = 11;
    const MOST_STEPS: usize = 4;

    fn of(values: T) -> Self {
        let mut latest = vec![0; 1 << Self::HASH_BITS];
        let link = |(index, value): (u16, &u64)| {
            let hash = value.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - Self::HASH_BITS);
            std::mem::replace(&mut latest[hash as usize], index)
        };
        Self { links: (1..).zip(values.as_ref()).map(link).collect(), values }
    }

    /// A few earlier positions with the same value, the nearest first.
    #[inline]
    fn earlier(&self, at: usize) -> impl Iterator<Item = usize> {
        let (step, values) =
            (|&at: &usize| usize::from(self.links[at]).checked_sub(1), self.values.as_ref());
        let chain = std::iter::successors(step(&at), step).take(Self::MOST_STEPS);
        chain.filter(move |&earlier| values[earlier] == values[at])
    }
}

/// Looks for a lag among the recent ones, and where the next steps have been taken before.
struct LagSearch<'a> {
    numbers: &'a [u64],
    width: Width,
    /// Of the differences between neighbours.
    steps: Repeats<Vec<u64>>,
    recent: [usize; 4],
    candidates: Vec<usize>,
    /// There is no search before this position.
    resume: usize,
}

impl<'a> LagSearch<'a> {
    /// How many numbers a lag is tried on, and how many bits it must save there.
    const WINDOW: usize = 16;
    const LEAST_GAIN: u32 = 16;
    const STEPS_AHEAD: usize = 3;
    const PAUSE: usize = 4;

    fn new(numbers: &'a [u64], width: Width) -> Self {
        let step = |at: usize| width.difference(before(numbers, at, 1), numbers[at]);
        let steps = Repeats::of((0..numbers.len()).map(step).collect());
        Self { numbers, width, steps, recent: [1; 4], candidates: Vec::new(), resume: 0 }
    }

    fn better_lag(&mut self, at: usize, lag: usize, offset: u64) -> Option<usize> {
        if at < self.resume {
            return None;
        }
        self.resume = at + Self::PAUSE;
        let (ahead, steps) = ((at + 1..self.numbers.len()).take(Self::STEPS_AHEAD), &self.steps);
        let repeated =
            ahead.flat_map(|next| steps.earlier(next).map(move |earlier| next - earlier));
        self.candidates.clear();
        for candidate in self.recent.into_iter().chain([1]).chain(repeated) {
            if candidate != lag && candidate <= at && !self.candidates.contains(&candidate) {
                self.candidates.push(candidate);
            }
        }
        self.candidates.first()?;
        let (mut least, mut best) =
            (self.cost(at, lag, offset, u32::MAX).checked_sub(Self::LEAST_GAIN)?, None);
        for &candidate in &self.candidates {
            let cost = self.cost(at, candidate, 0, least);
            if cost < least {
                (least, best) = (cost, Some(candidate));
            }
        }
        best.inspect(|_| self.recent = [lag, self.recent[0], self.recent[1], self.recent[2]])
    }

    /// About how many bits the window takes with a lag. It stops counting at `limit`.
    fn cost(&self, start: usize, lag: usize, offset: u64, limit: u32) -> u32 {
        let (Self { numbers, width, .. }, mut recent, mut cost) = (self, [offset; 4], 0);
        let (mut at, end) = (start, numbers.len().min(start + Self::WINDOW));
        while at < end && cost < limit {
            let (number, reference) = (numbers[at], before(numbers, at, lag));
            let (offset, [a, b, c, d]) = (width.difference(reference, number), recent);
            cost += if number == width.infinity() {
                if reference == number { 0 } else { 4 }
            } else if offset == a {
                1
            } else {
                recent = [offset, a, b, c];
                let change = width.zigzag(width.difference(a, offset));
                let argument = change.min(width.zigzag(offset)).min(number);
                if offset == b || offset == c || offset == d { 4 } else { 4 + bit_length(argument) }
            };
            at += 1;
        }
        cost
    }
}
