//! The external sort: records of any length under a two-word key, inside a memory budget.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;

use super::spill::{BUFFER_BYTES, Position, Scratch, Spill};
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::parallel;

pub(crate) type SortKey = (i64, i64);

/// The least that a run buffers while it is merged.
const SMALLEST_BLOCK: usize = 4 << 10;

/// Records with equal keys keep their order, since `start` grows as they arrive.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    key: SortKey,
    start: u32,
    length: u32,
}

impl Entry {
    fn payload<'a>(&self, payloads: &'a [u8]) -> &'a [u8] {
        &payloads[self.start as usize..][..self.length as usize]
    }
}

/// Collects records, to give them back in key order. The sort is stable.
pub(crate) struct Sorter {
    scratch: Scratch,
    memory: usize,
    entries: Vec<Entry>,
    payloads: Vec<u8>,
    runs: Runs,
}

impl Sorter {
    /// A sorter that holds about `memory` bytes, both while it collects and while it is read.
    pub fn new(scratch: &Scratch, memory: usize) -> Self {
        let memory = memory.min(1 << 31);
        let runs = Runs::new(scratch, memory);
        Self { scratch: scratch.clone(), memory, entries: Vec::new(), payloads: Vec::new(), runs }
    }

    #[inline]
    pub fn push(&mut self, key: SortKey, payload: &[u8]) -> Result<()> {
        let (start, length) = (self.payloads.len() as u32, payload.len() as u32);
        self.entries.push(Entry { key, start, length });
        self.payloads.extend_from_slice(payload);
        if size_of_val(&self.entries[..]) + self.payloads.len() > self.memory {
            self.write_run()?;
        }
        Ok(())
    }

    fn write_run(&mut self) -> Result<()> {
        parallel::with_threads(self.scratch.threads(), || parallel::sort(&mut self.entries));
        for entry in self.entries.drain(..) {
            self.runs.push(entry.key, entry.payload(&self.payloads))?;
        }
        self.payloads.clear();
        self.runs.end_run();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Sorted> {
        if self.runs.ranges.is_empty() {
            parallel::with_threads(self.scratch.threads(), || parallel::sort(&mut self.entries));
            return Ok(Sorted(Source::Memory {
                entries: self.entries,
                payloads: self.payloads,
                next: 0,
            }));
        }
        self.write_run()?;
        let Self { scratch, memory, mut runs, entries, payloads } = self;
        drop((entries, payloads));
        let fan_in = (memory / SMALLEST_BLOCK).max(2);
        while runs.ranges.len() > fan_in {
            let mut longer = Runs::new(&scratch, memory);
            for group in runs.ranges.chunks(fan_in) {
                let mut merge = Merge::new(&runs.spill, group, memory)?;
                while let Some((key, payload)) = merge.peek() {
                    longer.push(key, payload)?;
                    merge.advance(&runs.spill)?;
                }
                longer.end_run();
            }
            runs = longer;
        }
        let merge = Merge::new(&runs.spill, &runs.ranges, memory)?;
        Ok(Sorted(Source::Disk { spill: runs.spill, merge }))
    }
}

/// Sorted stretches of one temporary file.
struct Runs {
    spill: Spill,
    ranges: Vec<Range<u64>>,
    record: Vec<u8>,
}

impl Runs {
    fn new(scratch: &Scratch, memory: usize) -> Self {
        let spill = Spill::new(scratch, memory.min(BUFFER_BYTES));
        Self { spill, ranges: Vec::new(), record: Vec::new() }
    }

    #[inline]
    fn push(&mut self, key: SortKey, payload: &[u8]) -> Result<()> {
        self.record.clear();
        self.record.put_signed(key.0);
        self.record.put_signed(key.1);
        self.record.extend_from_slice(payload);
        self.spill.push(&self.record)
    }

    fn end_run(&mut self) {
        self.ranges.push(self.ranges.last().map_or(0, |last| last.end)..self.spill.len());
    }
}

struct Merge {
    runs: Vec<Position>,
    /// Each run's current key, the run, and where the payload starts in its record.
    heads: BinaryHeap<Reverse<(SortKey, u32, u32)>>,
}

impl Merge {
    fn new(spill: &Spill, ranges: &[Range<u64>], memory: usize) -> Result<Self> {
        let block = (memory / ranges.len()).clamp(SMALLEST_BLOCK, BUFFER_BYTES);
        let mut merge = Self { runs: Vec::new(), heads: BinaryHeap::new() };
        for (run, range) in (0..).zip(ranges) {
            let mut position = Position::new(range.start, range.end, block);
            merge.heads.extend(Self::next_head(&mut position, run, spill)?.map(Reverse));
            merge.runs.push(position);
        }
        Ok(merge)
    }

    #[inline]
    fn next_head(
        position: &mut Position,
        run: u32,
        spill: &Spill,
    ) -> Result<Option<(SortKey, u32, u32)>> {
        if !position.advance(spill)? {
            return Ok(None);
        }
        let mut cursor = Cursor(position.record());
        let key = (cursor.signed()?, cursor.signed()?);
        Ok(Some((key, run, (position.record().len() - cursor.0.len()) as u32)))
    }

    #[inline]
    fn peek(&self) -> Option<(SortKey, &[u8])> {
        let &Reverse((key, run, start)) = self.heads.peek()?;
        Some((key, &self.runs[run as usize].record()[start as usize..]))
    }

    #[inline]
    fn advance(&mut self, spill: &Spill) -> Result<()> {
        if let Some(mut head) = self.heads.peek_mut() {
            let run = head.0.1;
            match Self::next_head(&mut self.runs[run as usize], run, spill)? {
                Some(next) => head.0 = next,
                None => drop(PeekMut::pop(head)),
            }
        }
        Ok(())
    }
}

/// Records in key order: [`Sorted::peek`] at one, then [`Sorted::advance`].
pub(crate) struct Sorted(Source);

enum Source {
    Memory { entries: Vec<Entry>, payloads: Vec<u8>, next: usize },
    Disk { spill: Spill, merge: Merge },
}

impl Sorted {
    #[inline]
    pub fn peek(&self) -> Option<(SortKey, &[u8])> {
        match &self.0 {
            Source::Memory { entries, payloads, next } => {
                entries.get(*next).map(|entry| (entry.key, entry.payload(payloads)))
            }
            Source::Disk { merge, .. } => merge.peek(),
        }
    }

    #[inline]
    pub fn advance(&mut self) -> Result<()> {
        match &mut self.0 {
            Source::Memory { next, .. } => *next += 1,
            Source::Disk { spill, merge } => merge.advance(spill)?,
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorts_stably_under_any_budget() {
        let folder = tempfile::tempdir().unwrap();
        let mut rng = fastrand::Rng::with_seed(1);
        let records: Vec<(SortKey, Vec<u8>)> = (0..5000)
            .map(|i| {
                let length = if i % 500 == 0 { 9000 } else { rng.usize(..20) };
                ((rng.i64(-9..9), rng.i64(..) >> 62), (0..length).map(|_| rng.u8(..)).collect())
            })
            .collect();
        let mut expected = records.clone();
        expected.sort_by_key(|record| record.0);
        for memory in [100, 20_000, 1 << 24] {
            let scratch = Scratch::new(folder.path(), 2);
            let mut sorter = Sorter::new(&scratch, memory);
            records.iter().for_each(|(key, payload)| sorter.push(*key, payload).unwrap());
            let (mut sorted, mut found) = (sorter.finish().unwrap(), Vec::new());
            while let Some((key, payload)) = sorted.peek() {
                found.push((key, payload.to_vec()));
                sorted.advance().unwrap();
            }
            assert_eq!(found, expected);
            assert_eq!(scratch.spilled_bytes() > 0, memory < 1 << 24);
        }
    }
}
