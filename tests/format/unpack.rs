//! A packed page, read by `format-spec.md` alone. It shares no code with the library.

use std::collections::HashMap;
use std::io::Read;

pub const PAYLOAD: usize = 4088;

pub struct Bits<'a> {
    pub bytes: &'a [u8],
    pub position: usize,
}

impl Bits<'_> {
    pub fn take(&mut self, count: usize) -> u64 {
        self.position += count;
        let bit = |at: usize| u64::from(self.bytes[at / 8] >> (at % 8) & 1);
        (self.position - count..self.position).rfold(0, |sum, at| sum << 1 | bit(at))
    }
}

pub fn unpack(packed: &[u8]) -> Vec<u8> {
    let mut page = Vec::new();
    match packed {
        [0, bytes @ ..] => page.extend(bytes),
        [1, bytes @ ..] => {
            _ = flate2::read::DeflateDecoder::new(bytes).read_to_end(&mut page).unwrap()
        }
        [2, fields, missing, low, high, rest @ ..] => {
            let (widths, bytes) = rest.split_at((*fields).into());
            let (count, bits) =
                (usize::from(*low) + 256 * usize::from(*high), &mut Bits { bytes, position: 0 });
            let columns = Vec::from_iter(widths.iter().map(|&width| column(bits, width, count)));
            for record in 0..count {
                for (column, &width) in columns.iter().zip(widths) {
                    page.extend(&column[record].to_le_bytes()[..width.into()]);
                }
            }
            page.drain(..usize::from(*missing).min(page.len()));
        }
        _ => panic!("an unknown method"),
    }
    page.resize(PAYLOAD, 0);
    page
}

/// Each symbol, by its code's length and its code.
fn codes(bits: &mut Bits<'_>) -> HashMap<(u64, u64), usize> {
    let mut lengths = Vec::new();
    for group in 0..32 {
        if bits.take(1) == 1 {
            for symbol in 8 * group..8 * group + 8 {
                if bits.take(1) == 1 {
                    lengths.push((bits.take(3) + 1, symbol));
                }
            }
        }
    }
    lengths.sort();
    let (mut codes, mut next, mut last_length) = (HashMap::new(), 0, 0);
    for (length, symbol) in lengths {
        let code = next << (length - last_length);
        codes.insert((length, code), symbol);
        (next, last_length) = (code + 1, length);
    }
    codes
}

fn column(bits: &mut Bits<'_>, width: u8, count: usize) -> Vec<u64> {
    let (codes, all) = (codes(bits), u64::MAX >> (64 - 8 * width));
    let (mut numbers, mut lag, mut offsets, infinity) = (Vec::new(), 1, vec![0_u64; 8], all / 2);
    let back = |numbers: &[u64], steps: u64| match steps as usize {
        steps if steps == 0 || steps > numbers.len() => 0,
        steps => numbers[numbers.len() - steps],
    };
    while numbers.len() < count {
        let mut code = 0;
        let symbol = (1..=8).find_map(|length| {
            code = code << 1 | bits.take(1);
            codes.get(&(length, code)).copied()
        });
        let (symbol, reference) = (symbol.expect("a code"), back(&numbers, lag));
        if symbol == 0 {
            numbers.push(infinity);
            continue;
        } else if symbol < 8 {
            offsets[..=symbol].rotate_right(1);
            numbers.push(reference.wrapping_add(offsets[0]) & all);
            continue;
        }
        let first = [8, 22, 35, 48, 113, 178].into_iter().rfind(|&first| first <= symbol).unwrap();
        let length = symbol - first;
        let argument = if length == 0 { 0 } else { (1 << (length - 1)) + bits.take(length - 1) };
        let signed = if argument % 2 == 0 { argument / 2 } else { !(argument / 2) };
        let number = match first {
            8 => {
                for _ in 0..argument {
                    let reference = back(&numbers, lag);
                    let offset = if reference == infinity { 0 } else { offsets[0] };
                    numbers.push(reference.wrapping_add(offset) & all);
                }
                continue;
            }
            35 => {
                lag = argument;
                continue;
            }
            22 => back(&numbers, argument),
            48 => argument,
            113 => reference.wrapping_add(signed),
            _ => reference.wrapping_add(offsets[0]).wrapping_add(signed),
        };
        numbers.push(number & all);
        if reference != infinity {
            offsets.insert(0, number.wrapping_sub(reference));
            offsets.pop();
        }
    }
    numbers
}
