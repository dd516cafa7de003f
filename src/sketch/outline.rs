//! The sketch graph in memory, while an index is built. It takes some 24 bytes for each set.

use rustc_hash::FxHashSet;

use super::sets::{encode, malformed};
use crate::error::{Error, Result};
use crate::store::Reader;
use crate::tree::{Shared, Tables};

/// What a set and a fragment take here, with room for their lists to grow.
const BYTES_PER_SET: usize = 40;
const BYTES_PER_FRAGMENT: usize = 48;

/// Takes the next bytes of a section.
pub(super) type Sink<'a> = dyn FnMut(&[u8]) -> Result<()> + 'a;

pub(super) struct Outline {
    /// Each set's two fragments, the lower first. The sets are numbered in order of these.
    pub sets: Vec<[u32; 2]>,
    sets_of: Vec<Vec<u32>>,
    /// Where each fragment's record starts in the `sketch` section, then the section's length.
    offsets: Vec<u64>,
}

fn shared(reader: &mut Reader, tables: Tables<'_>, number: u32) -> Result<Vec<Shared>> {
    let fragment = tables.place(reader, number)?;
    tables.tree.shared_vertices(reader, &fragment)
}

impl Outline {
    pub fn new(reader: &mut Reader, tables: Tables<'_>, memory: usize) -> Result<Self> {
        let fragments = tables.tree.record.fragments;
        let fit = |sets: usize| {
            if sets * BYTES_PER_SET + fragments as usize * BYTES_PER_FRAGMENT <= memory {
                return Ok(());
            }
            Err(Error::limit(
                "the sketch graph does not fit the memory budget; raise --memory, or build the database with a larger --fragment-size",
            ))
        };
        fit(0)?;
        let (mut sets, mut offsets) = (Vec::new(), vec![8 * fragments]);
        for number in 0..fragments as u32 {
            let shared = shared(reader, tables, number)?;
            offsets.push(offsets[number as usize] + encode(&shared, |_| 0).len() as u64);
            let others = shared.chunk_by(|a, b| a.other == b.other).map(|set| set[0].other);
            sets.extend(others.filter(|&other| other > number).map(|other| [number, other]));
            fit(sets.len())?;
        }
        let mut sets_of = vec![Vec::new(); fragments as usize];
        for (set, pair) in (0..).zip(&sets) {
            for &fragment in pair {
                sets_of.get_mut(fragment as usize).ok_or_else(malformed)?.push(set);
            }
        }
        Ok(Self { sets, sets_of, offsets })
    }

    /// The sets that are at most `hops` from one, with how far they are. That one comes first.
    pub fn around(&self, set: u32, hops: u8) -> Vec<(u32, u8)> {
        let (mut found, mut next) = (vec![(set, 0)], 0);
        let (mut seen, mut crossed) = (FxHashSet::from_iter([set]), FxHashSet::default());
        while let Some(&(set, distance)) = found.get(next).filter(|found| found.1 < hops) {
            for fragment in self.sets[set as usize].into_iter().filter(|&f| crossed.insert(f)) {
                let new = self.sets_of[fragment as usize].iter().filter(|&&set| seen.insert(set));
                found.extend(new.map(|&set| (set, distance + 1)));
            }
            next += 1;
        }
        found
    }

    /// The length of the `sketch` section.
    pub fn length(&self) -> u64 {
        self.offsets[self.sets_of.len()]
    }

    /// Sends the `sketch` section to `sink`.
    pub fn emit(&self, reader: &mut Reader, tables: Tables<'_>, sink: &mut Sink<'_>) -> Result<()> {
        let starts = &self.offsets[..self.sets_of.len()];
        starts.iter().try_for_each(|offset| sink(&offset.to_le_bytes()))?;
        (0..starts.len() as u32).try_for_each(|own| {
            let number = |other: u32| {
                self.sets.partition_point(|&pair| pair < [own.min(other), own.max(other)]) as u32
            };
            sink(&encode(&shared(reader, tables, own)?, number))
        })
    }
}
