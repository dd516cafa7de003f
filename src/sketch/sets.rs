//! A fragment's boundary sets, from the `sketch` section or else from the tree.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{packed, records};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Direction, MAX_VERTICES};
use crate::store::{Reader, SectionId, Snapshot};
use crate::tree::{Clique, FragmentRef, Shared, Table, Tables};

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
    pub fragment: u32,
    /// The vertices on its boundary.
    pub size: usize,
    /// In order of the other fragment.
    by_set: Vec<Member>,
    /// In order of their index on this boundary.
    by_vertex: Vec<Member>,
}

impl Border {
    fn new(fragment: u32, size: usize, by_set: Vec<Member>) -> Result<Self> {
        if by_set.iter().any(|member| usize::from(member.shared.here) >= size) {
            return Err(malformed());
        }
        let mut by_vertex = by_set.clone();
        by_vertex.sort_by_key(|member| member.shared.here);
        Ok(Self { fragment, size, by_set, by_vertex })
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
pub(super) fn encode(size: usize, shared: &[Shared], number: impl Fn(u32) -> u32) -> Vec<u8> {
    let mut record = Vec::new();
    record.put_varint(size as u64);
    for set in shared.chunk_by(|a, b| a.other == b.other) {
        let other = set[0].other;
        let indexes = set.iter().flat_map(|member| [member.here, member.there].map(u32::from));
        let fields = [number(other), other, set.len() as u32].into_iter().chain(indexes);
        fields.for_each(|field| record.put_varint(field.into()));
    }
    record
}

fn field<T: TryFrom<u64>>(cursor: &mut Cursor<'_>) -> Result<T> {
    cursor.varint()?.try_into().map_err(|_| malformed())
}

fn decode(fragment: u32, record: &[u8]) -> Result<Border> {
    let (cursor, mut members) = (&mut Cursor(record), Vec::<Member>::new());
    let size: u16 = field(cursor)?;
    while !cursor.is_empty() {
        let (set, other) = (field(cursor)?, field(cursor)?);
        if members.last().is_some_and(|last| last.shared.other >= other) {
            return Err(malformed());
        }
        for _ in 0..cursor.varint()? {
            let shared = Shared { other, here: field(cursor)?, there: field(cursor)? };
            members.push(Member { set, shared });
        }
    }
    Border::new(fragment, size.into(), members)
}

/// The sketch graph, and the super graph of one metric.
#[derive(Clone, Copy)]
pub(crate) struct Sketch<'a> {
    pub(super) snapshot: &'a Arc<Snapshot>,
    pub(super) tables: Tables<'a>,
    section: Option<SectionId>,
    /// The packed copy of the matrices. Without it they are read from the tree.
    pub(super) packed: Option<SectionId>,
}

impl<'a> Sketch<'a> {
    pub fn new(snapshot: &'a Arc<Snapshot>, tables: Tables<'a>) -> Self {
        let section = snapshot.find(SKETCH).filter(|&id| snapshot.section(id).version == 1);
        Self { snapshot, tables, section, packed: packed::find(snapshot, tables) }
    }

    pub(super) fn is_stored(&self) -> bool {
        self.section.is_some()
    }

    fn border(&self, reader: &mut Reader, number: u32) -> Result<Border> {
        let tree = self.tables.tree;
        let Some(section) = self.section else {
            let fragment = self.tables.fragment_ref(reader, number)?;
            let shared = tree.shared_vertices(reader, &fragment)?.into_iter();
            let members = shared.map(|shared| Member { set: 0, shared }).collect();
            return Border::new(number, fragment.boundary, members);
        };
        if u64::from(number) >= tree.record.fragments {
            return Err(malformed());
        }
        decode(number, &records::read(reader, section, number)?)
    }

    /// A border's fragment in the tree.
    pub(super) fn fragment_ref(&self, reader: &mut Reader, border: &Border) -> Result<FragmentRef> {
        let fragment = self.tables.fragment_ref(reader, border.fragment)?;
        if fragment.boundary == border.size { Ok(fragment) } else { Err(malformed()) }
    }

    /// A fragment's matrix in the distance database.
    pub(super) fn clique(&self, reader: &mut Reader, border: &Border) -> Result<Clique> {
        let Some(section) = self.packed else {
            let top = self.fragment_ref(reader, border)?.top;
            let clique = self.tables.clique(reader, top)?;
            return if clique.size == border.size { Ok(clique) } else { Err(malformed()) };
        };
        // A region's clique is in the file, which bounds what a damaged record can allocate.
        let stored = self.tables.tree.record.lengths[Table::Cliques as usize];
        if border.size > MAX_VERTICES && 4 * (border.size as u64).pow(2) > stored {
            return Err(malformed());
        }
        let record = records::read(reader, section, border.fragment)?;
        packed::decode(&record, border.size, self.tables.matrices.wide)
    }
}

/// The borders and matrices that were decoded lately. They belong to one metric.
#[derive(Default)]
pub(super) struct Decoded {
    capacity: usize,
    bytes: usize,
    borders: FxHashMap<u32, Arc<Border>>,
    matrices: FxHashMap<(u32, Direction), Vec<u64>>,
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
        border: &Border,
        vertex: u16,
        direction: Direction,
    ) -> Result<&[u64]> {
        let key = (border.fragment, direction);
        if !self.matrices.contains_key(&key) {
            let matrix = sketch.clique(reader, border)?.chained(direction);
            self.make_room(size_of_val(&matrix[..]));
            self.matrices.insert(key, matrix);
            self.matrices_read += 1;
        }
        Ok(&self.matrices[&key][usize::from(vertex) * border.size..][..border.size])
    }
}
