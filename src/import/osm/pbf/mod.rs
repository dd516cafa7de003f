//! The PBF container: a header block, then blocks of objects, each compressed on its own.
//!
//! The `osmpbf` crate is not used because damaged bytes can make it panic, and because it unpacks
//! a block into many times its size.

mod block;
mod wire;

use std::io::{BufRead, Read};
use std::ops::Range;

use flate2::{Decompress, FlushDecompress, Status};

use super::object::{self, Receiver};
use crate::error::{Error, Result};
use crate::import::source::{self, Source};
use crate::parallel;
use wire::{Message, malformed};

/// The format's own limits.
const MAX_HEADER_BYTES: u64 = 64 << 10;
const MAX_BLOCK_BYTES: u64 = 32 << 20;

const KNOWN_FEATURES: [&str; 4] =
    ["OsmSchema-V0.6", "DenseNodes", "LocationsOnWays", "Sort.Type_then_ID"];

/// Reads the file. The blocks in flight take about `memory` bytes, but there is always one.
pub(super) fn parse(source: Source, memory: usize, extract: &mut dyn Receiver) -> Result<()> {
    let mut blocks = Blocks { source, offset: 0, seen_header: false };
    let mut current = blocks.unpack_some(memory / 2)?;
    while !current.is_empty() {
        let roomy = current.iter().map(|block| block.bytes.capacity()).sum::<usize>() <= memory / 2;
        let read = || current.into_iter().try_for_each(|block| block.read(extract));
        current = if roomy {
            let (done, next) = parallel::join(read, || blocks.unpack_some(memory / 2));
            done.and(next)?
        } else {
            read()?;
            blocks.unpack_some(memory / 2)?
        };
    }
    Ok(())
}

fn in_block(error: Error, offset: u64) -> Error {
    match error.file() {
        Some(_) => error,
        None => error.prefixed(&format!("in the block at byte {offset}: ")),
    }
}

fn within(size: u64, limit: u64, what: &str) -> Result<usize> {
    if size > limit {
        let cause = format!(
            "{what} claims {size} bytes, but PBF allows {limit}; the file is damaged or is not PBF"
        );
        return Err(Error::limit(cause));
    }
    Ok(size as usize)
}

struct Block {
    /// Where it starts in the file.
    offset: u64,
    is_header: bool,
    bytes: Vec<u8>,
    /// Where the content is among the bytes.
    content: Range<usize>,
    /// The size that the content will have, while it is still compressed.
    inflated_size: Option<usize>,
}

impl Block {
    fn new(offset: u64, is_header: bool, bytes: Vec<u8>) -> Result<Self> {
        let (mut blob, mut content, mut size) = (Message::new(&bytes), None, None);
        while let Some(field) = blob.next()? {
            match field.number {
                1 | 3 => content = Some((field.bytes()?, field.number == 3)),
                2 => size = Some(within(field.integer()?, MAX_BLOCK_BYTES, "the unpacked block")?),
                number @ 4..=7 => {
                    let method = ["LZMA", "bzip2", "LZ4", "Zstandard"][number as usize - 4];
                    return Err(Error::input(format!(
                        "{method} compression of PBF blocks is not supported; rewrite the file with `osmium cat`"
                    )));
                }
                _ => {}
            }
        }
        let (content, compressed) = content.ok_or_else(|| malformed("a block has no content"))?;
        let inflated_size =
            compressed.then(|| size.ok_or_else(|| malformed("a block has no size"))).transpose()?;
        let start = content.as_ptr().addr() - bytes.as_ptr().addr();
        Ok(Self { offset, is_header, content: start..start + content.len(), bytes, inflated_size })
    }

    fn inflate(&mut self) -> Result<()> {
        let Some(size) = self.inflated_size.take() else { return Ok(()) };
        // The spare byte shows content that is longer than it claims.
        let mut inflated = Vec::with_capacity(size + 1);
        let packed = &self.bytes[self.content.clone()];
        match Decompress::new(true).decompress_vec(packed, &mut inflated, FlushDecompress::Finish) {
            Ok(Status::StreamEnd) if inflated.len() == size => {
                (self.bytes, self.content) = (inflated, 0..size)
            }
            _ => {
                return Err(in_block(
                    malformed("a block does not decompress to its size"),
                    self.offset,
                ));
            }
        }
        Ok(())
    }

    fn read(self, extract: &mut dyn Receiver) -> Result<()> {
        let message = Message::new(&self.bytes[self.content]);
        let result =
            if self.is_header { check_features(message) } else { block::read(message, extract) };
        result.map_err(|error| in_block(error, self.offset))
    }
}

fn check_features(mut header: Message<'_>) -> Result<()> {
    while let Some(required) = header.find(4)? {
        let feature: String = String::from_utf8_lossy(required.bytes()?).chars().take(60).collect();
        if feature == "HistoricalInformation" {
            return Err(object::history_file());
        }
        if !KNOWN_FEATURES.contains(&feature.as_str()) {
            return Err(Error::input(format!(
                "the file requires the PBF feature {feature:?}, which is not supported; export it without that"
            )));
        }
    }
    Ok(())
}

struct Blocks {
    source: Source,
    offset: u64,
    seen_header: bool,
}

impl Blocks {
    /// The next few blocks, decompressed side by side. There are none at the end of the file.
    fn unpack_some(&mut self, memory: usize) -> Result<Vec<Block>> {
        let (mut blocks, mut held, mut largest) = (Vec::new(), 0, 0);
        while blocks.len() < 4 * parallel::threads()
            && held + largest <= memory
            && !self.at_end()?
        {
            let offset = self.offset;
            if let Some(block) = self.next().map_err(|error| in_block(error, offset))? {
                let size = block.bytes.len() + block.inflated_size.unwrap_or(0);
                (held, largest) = (held + size, size.max(largest));
                blocks.push(block);
            }
        }
        // Collected first, so that the error is that of the earliest block however threads race.
        let results: Vec<Result<()>> = parallel::map(blocks.iter_mut(), Block::inflate);
        results.into_iter().collect::<Result<()>>().map(|()| blocks)
    }

    fn at_end(&mut self) -> Result<bool> {
        Ok(self.source.fill_buf().map_err(|error| source::unreadable(&error))?.is_empty())
    }

    /// The next block, or `None` if it is of a kind that the format tells readers to skip.
    fn next(&mut self) -> Result<Option<Block>> {
        let offset = self.offset;
        let length = self.take(4)?.iter().fold(0, |length, &byte| length << 8 | u64::from(byte));
        let header = self.take(within(length, MAX_HEADER_BYTES, "the block's header")?)?;
        let bytes =
            self.take(within(Message::new(&header).required(3)?, MAX_BLOCK_BYTES, "the block")?)?;
        let kind =
            Message::new(&header).find(1)?.ok_or_else(|| malformed("a block has no type"))?;
        let is_header = match kind.bytes()? {
            b"OSMHeader" => true,
            b"OSMData" if self.seen_header => false,
            // No checksum covers the type, and to skip a block of data would lose roads in silence.
            other if !self.seen_header || resembles_data(other) => {
                return Err(malformed("a block has the wrong type"));
            }
            _ => return Ok(None),
        };
        self.seen_header = true;
        Block::new(offset, is_header, bytes).map(Some)
    }

    fn take(&mut self, length: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.source.read_exact(&mut bytes).map_err(|error| source::unreadable(&error))?;
        self.offset += length as u64;
        Ok(bytes)
    }
}

fn resembles_data(kind: &[u8]) -> bool {
    kind.iter().zip(b"OSMData").filter(|(found, expected)| found == expected).count() >= 5
}
