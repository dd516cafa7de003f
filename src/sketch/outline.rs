//! The sketch graph in memory, while an index is built. It takes some 24 bytes for each set.

use rustc_hash::FxHashSet;

use super::records::{self, Sink};
use super::row::Neighbour;
use super::sets::{encode, malformed};
use crate::error::{Error, Result, Term};
use crate::store::Reader;
use crate::tree::Tables;

/// What a set and a fragment take here, with room for their lists to grow.
const BYTES_PER_SET: usize = 40;
const BYTES_PER_FRAGMENT: usize = 48;

pub(super) struct Outline {
    /// Each set's two fragments, the lower first. The sets are numbered in order of these.
    pub sets: Vec<[u32; 2]>,
    sets_of: Vec<Vec<u32>>,
    /// The length of each fragment's record in the `sketch` section.
    lengths: Vec<u32>,
}

impl Outline {
    pub fn new(reader: &mut Reader, tables: Tables<'_>, memory: usize) -> Result<Self> {
        let fragments = tables.tree.record.fragments;
        let fit = |sets: usize| {
            if sets * BYTES_PER_SET + fragments as usize * BYTES_PER_FRAGMENT <= memory {
                return Ok(());
            }
            Err(Error::limit("the sketch graph does not fit the memory budget").advise(
                "raise {}, or build the database with a larger {}",
                [Term::Option("memory"), Term::Option("fragment_size")],
            ))
        };
        fit(0)?;
        let mut sets = Vec::new();
        for number in 0..fragments as u32 {
            let fragment = tables.fragment_ref(reader, number)?;
            let shared = tables.tree.shared_vertices(reader, &fragment)?;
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
        let mut outline = Self { sets, sets_of, lengths: Vec::new() };
        for number in 0..fragments as u32 {
            outline.lengths.push(outline.record(reader, tables, number)?.len() as u32);
        }
        Ok(outline)
    }

    /// The sets that are at most `hops` from one, in order. That one is among them.
    pub fn around(&self, set: u32, hops: u8) -> Vec<Neighbour> {
        let (mut found, mut next) = (vec![(set, 0)], 0);
        let (mut seen, mut crossed) = (FxHashSet::from_iter([set]), FxHashSet::default());
        while let Some(&(set, distance)) = found.get(next).filter(|found| found.1 < hops) {
            for fragment in self.sets[set as usize].into_iter().filter(|&f| crossed.insert(f)) {
                let new = self.sets_of[fragment as usize].iter().filter(|&&set| seen.insert(set));
                found.extend(new.map(|&set| (set, distance + 1)));
            }
            next += 1;
        }
        found.sort_unstable();
        let neighbour = |(set, distance)| Neighbour { set, is_outermost: distance == hops };
        found.into_iter().map(neighbour).collect()
    }

    /// The length of the `sketch` section.
    pub fn length(&self) -> u64 {
        records::section_bytes(&self.lengths)
    }

    /// Sends the `sketch` section to `sink`.
    pub fn emit(&self, reader: &mut Reader, tables: Tables<'_>, sink: &mut Sink<'_>) -> Result<()> {
        records::emit_table(&self.lengths, sink)?;
        (0..self.lengths.len() as u32).try_for_each(|own| sink(&self.record(reader, tables, own)?))
    }

    fn record(&self, reader: &mut Reader, tables: Tables<'_>, own: u32) -> Result<Vec<u8>> {
        let number = |other: u32| {
            self.sets.partition_point(|&pair| pair < [own.min(other), own.max(other)]) as u32
        };
        let fragment = tables.fragment_ref(reader, own)?;
        Ok(encode(fragment.boundary, &tables.tree.shared_vertices(reader, &fragment)?, number))
    }
}
