//! A fragment's boundary sets, from the `sketch` section or else from the tree.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Direction, Lane};
use crate::store::{Reader, SectionId, Snapshot};
use crate::tree::{Placed, Shared, Tables};

pub(super) const SKETCH: &str = "sketch";

#[cold]
pub(super) fn malformed() -> Error {
    Error::damaged("the boundary sets do not match the fragments")
}

/// A vertex of a boundary set, as one of the set's two fragments has it.
#[derive(Clone, Copy)]
pub(super) struct Member {
    /// The set's number. It is 0 throughout if the sketch is not stored.
    pub set: u32,
    pub shared: Shared,
}

/// One fragment's side of its boundary sets.
pub(super) struct Border {
    pub fragment: Placed,
    /// In order of the other fragment.
    by_set: Vec<Member>,
    /// The same, in order of their place on this boundary.
    by_vertex: Vec<Member>,
}

impl Border {
    fn new(fragment: Placed, by_set: Vec<Member>) -> Result<Self> {
        if by_set.iter().any(|member| usize::from(member.shared.here) >= fragment.boundary) {
            return Err(malformed());
        }
        let mut by_vertex = by_set.clone();
        by_vertex.sort_by_key(|member| member.shared.here);
        Ok(Self { fragment, by_set, by_vertex })
    }

    /// Each set's members. There is at least one.
    pub fn sets(&self) -> impl Iterator<Item = &[Member]> {
        self.by_set.chunk_by(|a, b| a.shared.other == b.shared.other)
    }

    /// The members of the set that is shared with `other`.
    pub fn set_with(&self, other: u32) -> &[Member] {
        let from = |least| self.by_set.partition_point(|member| member.shared.other < least);
        &self.by_set[from(other)..from(other.saturating_add(1))]
    }

    /// A vertex's membership of each of its sets.
    pub fn memberships(&self, vertex: u16) -> &[Member] {
        let start = self.by_vertex.partition_point(|member| member.shared.here < vertex);
        let rest = &self.by_vertex[start..];
        &rest[..rest.iter().take_while(|member| member.shared.here == vertex).count()]
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 2 * size_of_val(&self.by_set[..])
    }
}

/// A fragment's record in the `sketch` section, given each set's number by its other fragment.
pub(super) fn encode(shared: &[Shared], number: impl Fn(u32) -> u32) -> Vec<u8> {
    let mut record = vec![0; 4];
    for set in shared.chunk_by(|a, b| a.other == b.other) {
        let other = set[0].other;
        [number(other), other, set.len() as u32]
            .into_iter()
            .for_each(|field| record.put_u32(field));
        for member in set {
            record.put_u16(member.here);
            record.put_u16(member.there);
        }
    }
    (record.len() as u32).write(&mut record);
    record
}

fn decode(record: &[u8]) -> Result<Vec<Member>> {
    let (mut cursor, mut members) = (Cursor(record), Vec::<Member>::new());
    cursor.u32()?;
    while !cursor.is_empty() {
        let (set, other, count) = (cursor.u32()?, cursor.u32()?, cursor.u32()?);
        if members.last().is_some_and(|last| last.shared.other >= other) {
            return Err(malformed());
        }
        for _ in 0..count {
            let places = cursor.u32()?;
            let shared = Shared { other, here: places as u16, there: (places >> 16) as u16 };
            members.push(Member { set, shared });
        }
    }
    Ok(members)
}

/// The sketch graph, and the super graph of one metric.
#[derive(Clone, Copy)]
pub(crate) struct Sketch<'a> {
    pub(super) tables: Tables<'a>,
    section: Option<SectionId>,
}

impl<'a> Sketch<'a> {
    pub fn new(snapshot: &Snapshot, tables: Tables<'a>) -> Self {
        let section = snapshot.find(SKETCH).filter(|&id| snapshot.section(id).version == 1);
        Self { tables, section }
    }

    pub(super) fn is_stored(&self) -> bool {
        self.section.is_some()
    }

    fn border(&self, reader: &mut Reader, number: u32) -> Result<Border> {
        let fragment = self.tables.place(reader, number)?;
        let members = match self.section {
            Some(section) => {
                let offset = u64::read(&reader.view(section, 8 * u64::from(number), 8)?);
                decode(&reader.record(section, offset)?)?
            }
            None => {
                let shared = self.tables.tree.shared_vertices(reader, &fragment)?;
                shared.into_iter().map(|shared| Member { set: 0, shared }).collect()
            }
        };
        Border::new(fragment, members)
    }
}

/// The borders and matrices that were decoded lately. They belong to one metric.
#[derive(Default)]
pub(super) struct Decoded {
    capacity: usize,
    bytes: usize,
    borders: FxHashMap<u32, Arc<Border>>,
    matrices: FxHashMap<(u32, bool), Vec<u64>>,
    /// How many matrices were fetched from the distance database, since the beginning.
    pub matrices_read: u64,
}

impl Decoded {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.bytes = 0;
        self.borders.clear();
        self.matrices.clear();
    }

    fn make_room(&mut self, bytes: usize) {
        if self.bytes + bytes > self.capacity {
            self.clear();
        }
        self.bytes += bytes + 64;
    }

    pub fn border(
        &mut self,
        reader: &mut Reader,
        sketch: Sketch<'_>,
        number: u32,
    ) -> Result<Arc<Border>> {
        if let Some(border) = self.borders.get(&number) {
            return Ok(border.clone());
        }
        let border = Arc::new(sketch.border(reader, number)?);
        self.make_room(border.bytes());
        self.borders.insert(number, border.clone());
        Ok(border)
    }

    /// The super arcs across a fragment from one of its boundary vertices, or to it.
    pub fn arcs(
        &mut self,
        reader: &mut Reader,
        sketch: Sketch<'_>,
        (fragment, vertex): (&Placed, u16),
        direction: Direction,
    ) -> Result<&[u64]> {
        let key = (fragment.number, direction == Direction::Forward);
        if !self.matrices.contains_key(&key) {
            let matrix = sketch.tables.distances_across(reader, fragment.top, direction)?;
            self.make_room(size_of_val(&matrix[..]));
            self.matrices.insert(key, matrix);
            self.matrices_read += 1;
        }
        Ok(&self.matrices[&key][usize::from(vertex) * fragment.boundary..][..fragment.boundary])
    }
}
