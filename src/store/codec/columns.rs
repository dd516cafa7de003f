//! A page as records of integer fields, coded one field at a time.

use super::numbers::{self, Width};
use crate::bits::{BitReader, BitWriter};
use crate::store::page::PAYLOAD;

/// `widths` are the fields' bytes. The first record began `missing` bytes before the page.
pub(super) fn pack(widths: &[u8], missing: usize, page: &[u8], packed: &mut Vec<u8>) {
    let stride = stride(widths);
    let count = (missing + page.len()).div_ceil(stride);
    // Every field is read as eight bytes.
    let mut records = vec![0; count * stride + 8];
    records[missing..][..page.len()].copy_from_slice(page);
    packed.extend([widths.len() as u8, missing as u8]);
    packed.extend((count as u16).to_le_bytes());
    packed.extend(widths);
    let (mut bits, mut start) = (BitWriter::after(packed), 0);
    for &width in widths {
        let field = |record: usize| {
            let word = records[record * stride + start..].first_chunk().copied();
            u64::from_le_bytes(word.unwrap_or_default()) & u64::MAX >> (64 - 8 * width)
        };
        numbers::encode(&Vec::from_iter((0..count).map(field)), Width::of(width), &mut bits);
        start += usize::from(width);
    }
    bits.finish();
}

pub(super) fn stride(widths: &[u8]) -> usize {
    widths.iter().map(|&width| usize::from(width)).sum()
}

pub(super) fn unpack(packed: &[u8], page: &mut [u8]) -> Option<()> {
    let (&[fields, missing, low, high], rest) = packed.split_first_chunk()?;
    let (widths, rest) = rest.split_at_checked(fields.into())?;
    let (stride, missing) = (stride(widths), usize::from(missing));
    let count = usize::from(u16::from_le_bytes([low, high]));
    if widths.iter().any(|width| !(1..=8).contains(width))
        || missing >= stride
        || count > (missing + PAYLOAD).div_ceil(stride)
    {
        return None;
    }
    let (mut bits, mut start) = (BitReader::new(rest), 0);
    let mut records = vec![0; missing + PAYLOAD + stride];
    for &width in widths {
        let mut column = vec![0; count];
        numbers::decode(&mut bits, Width::of(width), &mut column)?;
        let fields =
            records[start..].chunks_mut(stride).zip(column.into_iter().map(u64::to_le_bytes));
        // A copy of a known length is a single move.
        match usize::from(width) {
            2 => fields.for_each(|(field, bytes)| field[..2].copy_from_slice(&bytes[..2])),
            4 => fields.for_each(|(field, bytes)| field[..4].copy_from_slice(&bytes[..4])),
            width => {
                fields.for_each(|(field, bytes)| field[..width].copy_from_slice(&bytes[..width]))
            }
        }
        start += usize::from(width);
    }
    page.copy_from_slice(&records[missing..][..PAYLOAD]);
    Some(())
}
