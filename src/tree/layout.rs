//! The tree's sections, and its fixed-width records.

use serde::{Deserialize, Serialize};

use super::region::{Child, Region};
use crate::bytes::Put;
use crate::error::{Error, Result};
use crate::graph::{Metric, Word};
use crate::store::{Reader, SectionId, Snapshot, decode_record};

/// About the length of the record of a region low in the tree. The higher ones stay in the cache.
const USUAL_REGION_BYTES: usize = 256;

/// The names of the sections that do not depend on a metric.
pub(crate) mod names {
    pub const REGIONS: &str = "regions";
    pub const LEAVES: &str = "leaves";
    pub const FRAGMENTS: &str = "fragments";
}

/// The kinds of block that are derived from a metric's weights. Those that come in two directions take two.
pub(super) mod blocks {
    pub const ROWS: u8 = 0;
    pub const NEXT_HOPS: u8 = 2;
    pub const CLIQUE: u8 = 4;
    pub const CROSSINGS: u8 = 5;
    pub const WEIGHTS: u8 = 6;
    pub const SHORTCUT: u8 = 7;
}

/// The sections that each metric has. They are apart so that a query reads only what it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Table {
    /// A word for each arc.
    Weights,
    /// For each leaf: every vertex's distances to the boundary, then from it. Usually it is empty.
    Rows,
    /// For each region: separator to boundary, boundary to separator, separator to separator.
    Matrices,
    /// For each region: boundary to boundary. Its parent is computed from this.
    Cliques,
    /// For each region, and each leaf that has rows: the next hop of every shortest path.
    NextHops,
}

impl Table {
    pub const ALL: [Self; 5] =
        [Self::Weights, Self::Rows, Self::Matrices, Self::Cliques, Self::NextHops];

    pub fn kind(self) -> &'static str {
        [Metric::KIND, "rows", "matrices", "closures", "steps"][self as usize]
    }

    pub fn section_name(self, metric: &str) -> String {
        format!("{}:{metric}", self.kind())
    }

    /// Turns an offset or a length for narrow words into one for words of type `L`.
    #[inline(always)]
    pub fn stretch<L: Word>(self, narrow: u64) -> u64 {
        // No section is this long. The limit keeps sums of a damaged file's offsets from wrapping.
        narrow.min(1 << 48) * if self == Self::NextHops { 1 } else { L::STRETCH }
    }
}

/// The sections of one metric.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Matrices {
    sections: [SectionId; 5],
    /// Where the regions' matrices begin in their section.
    pub(super) start: u64,
    pub wide: bool,
}

impl Matrices {
    pub fn open(snapshot: &Snapshot, metric: &Metric) -> Result<Self> {
        let mut sections = [metric.weights; 5];
        for table in Table::ALL {
            sections[table as usize] = snapshot.require(&table.section_name(&metric.name))?;
        }
        Ok(Self { sections, start: 0, wide: metric.record.wide })
    }

    pub(super) fn of_sections(sections: [SectionId; 5], wide: bool) -> Self {
        Self { sections, start: 0, wide }
    }

    /// Weights, rows and matrices, the last from `start` on: enough for costs and potentials, but not for paths.
    pub fn for_costs([weights, rows, matrices]: [SectionId; 3], start: u64, wide: bool) -> Self {
        Self { sections: [weights, rows, matrices, matrices, matrices], start, wide }
    }

    #[inline(always)]
    pub fn section(&self, table: Table) -> SectionId {
        self.sections[table as usize]
    }
}

/// The catalog record of the `regions` section.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct TreeRecord {
    /// The offset of the root's record.
    pub root: u64,
    pub regions: u64,
    pub fragments: u64,
    /// The root's height. A leaf has height 0.
    pub height: u8,
    /// The most vertices in one region's separator and boundary.
    pub largest_region: u32,
    /// The length of each [`Table`] with narrow words.
    pub lengths: [u64; 5],
}

/// Where a leaf lies in the tree and in the tables.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LeafEntry {
    /// It is not stored.
    pub number: u32,
    /// These two offsets mean nothing unless the tree [stores leaves' tables](Tree::stores_leaf_tables).
    pub rows: u64,
    pub next_hops: u64,
    pub vertices: u8,
    pub boundary: u8,
    pub index_in_parent: u16,
    pub parent: u64,
}

impl LeafEntry {
    pub const BYTES: u64 = 28;

    /// Where the two fields that name the parent start. They are written once it is known.
    pub const PARENT_AT: u64 = 18;

    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        bytes.put_u64(self.rows);
        bytes.put_u64(self.next_hops);
        bytes.extend([self.vertices, self.boundary]);
        bytes.put_u16(self.index_in_parent);
        bytes.put_u64(self.parent);
        bytes
    }

    /// The entries in each of the leaf's two blocks of rows, and of next hops.
    #[inline(always)]
    pub fn block(&self) -> u64 {
        u64::from(self.vertices) * u64::from(self.boundary)
    }
}

/// A subtree of at most the build's fragment size, whose parent is larger.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fragment {
    pub first_leaf: u32,
    pub leaves: u32,
    pub nodes: u32,
    /// The vertices on its boundary.
    pub boundary: u32,
    /// The offset of its region's record. Meaningless for a single leaf.
    pub region: u64,
}

impl Fragment {
    pub const BYTES: u64 = 24;

    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        [self.first_leaf, self.leaves, self.nodes, self.boundary]
            .into_iter()
            .for_each(|field| bytes.put_u32(field));
        bytes.put_u64(self.region);
        bytes
    }
}

pub(crate) struct Tree {
    pub record: TreeRecord,
    regions: SectionId,
    leaves: SectionId,
    fragments: SectionId,
}

impl Tree {
    pub fn open(snapshot: &Snapshot) -> Result<Self> {
        let (regions, fragments) =
            (snapshot.require(names::REGIONS)?, snapshot.require(names::FRAGMENTS)?);
        let record: TreeRecord = decode_record(&snapshot.section(regions).record)?;
        if record.fragments != snapshot.section(fragments).length / Fragment::BYTES {
            return Err(Error::damaged("the tree's counts do not match its sections"));
        }
        Ok(Self { record, regions, leaves: snapshot.require(names::LEAVES)?, fragments })
    }

    pub fn root(&self) -> Child {
        Child { offset: self.record.root, height: self.record.height, ..Child::default() }
    }

    /// Whether its metrics have their leaves' rows and next hops in the file, as those of format 1
    /// do. No query reads them, but they are kept right for the readers that do.
    pub fn stores_leaf_tables(&self) -> bool {
        self.record.lengths[Table::Rows as usize] > 0
    }

    /// The bytes in one of a metric's tables.
    pub fn length(&self, table: Table, wide: bool) -> u64 {
        let narrow = self.record.lengths[table as usize];
        if wide { table.stretch::<u64>(narrow) } else { narrow }
    }

    /// Whether a metric's sections are as long as the layout says.
    pub fn has_lengths_of(&self, snapshot: &Snapshot, matrices: &Matrices) -> bool {
        Table::ALL.into_iter().all(|table| {
            snapshot.section(matrices.section(table)).length == self.length(table, matrices.wide)
        })
    }

    #[inline(always)]
    pub fn region(&self, reader: &mut Reader, offset: u64) -> Result<Region> {
        Region::new(reader.record(self.regions, offset)?, offset)
    }

    /// Says that a region's record will be read soon.
    #[inline(always)]
    pub fn hint_region(&self, reader: &Reader, offset: u64) {
        reader.hint(self.regions, offset, USUAL_REGION_BYTES);
    }

    /// Says that a leaf's entry will be read soon.
    #[inline(always)]
    pub fn hint_leaf(&self, reader: &Reader, number: u32) {
        reader.hint(self.leaves, u64::from(number) * LeafEntry::BYTES, LeafEntry::BYTES as usize);
    }

    #[inline(always)]
    pub fn leaf(&self, reader: &mut Reader, number: u32) -> Result<LeafEntry> {
        let offset = u64::from(number) * LeafEntry::BYTES;
        let bytes = reader.view(self.leaves, offset, LeafEntry::BYTES as usize)?;
        Ok(LeafEntry {
            number,
            rows: u64::at(&bytes, 0),
            next_hops: u64::at(&bytes, 1),
            vertices: bytes[16],
            boundary: bytes[17],
            index_in_parent: u16::from_le_bytes([bytes[18], bytes[19]]),
            parent: u64::read(&bytes[20..]),
        })
    }

    pub fn fragment(&self, reader: &mut Reader, number: u64) -> Result<Fragment> {
        let bytes =
            reader.view(self.fragments, number * Fragment::BYTES, Fragment::BYTES as usize)?;
        let [first_leaf, leaves, nodes, boundary] =
            [0, 1, 2, 3].map(|field| u32::at(&bytes, field));
        Ok(Fragment { first_leaf, leaves, nodes, boundary, region: u64::at(&bytes, 2) })
    }
}
