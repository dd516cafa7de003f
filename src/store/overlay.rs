//! Private changes to sections, and sections that are derived from others. Neither is ever written.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::catalog::SectionId;
use super::pool::Frame;
use super::snapshot::Snapshot;
use crate::error::Result;

/// Some sections as they would be after some writes. A reader sees it once it is attached.
pub(crate) struct Overlay {
    pub(super) layers: Vec<Layer>,
}

pub(super) struct Layer {
    pub base: SectionId,
    /// Stands for the layer's content in the keys of derived blocks. No layer with other bytes has it.
    pub serial: u64,
    pub pages: FxHashMap<u64, Arc<Frame>>,
    /// The length and the bytes of a layer that shows nothing of its base.
    pub derived: Option<(u64, Box<Derive>)>,
}

/// Gives a range of a stored section's bytes.
pub(crate) type Fetch<'a> = dyn FnMut(SectionId, Range<u64>) -> Result<Vec<u8>> + 'a;

/// Computes a range of a section's bytes from other sections. The range is a page's, and
/// so begins at a multiple of 8.
type Derive = dyn Fn(&mut Fetch<'_>, Range<u64>) -> Result<Vec<u8>> + Send + Sync;

/// A section whose pages are derived into the pool as they are needed.
pub(crate) struct DerivedSection {
    /// The stored section to whose I/O counts it adds.
    pub counted_with: SectionId,
    /// The stored sections that decide its bytes. Any overlay with the same ones shares its pages,
    /// unless there are none.
    pub sources: Vec<SectionId>,
    pub length: u64,
    pub derive: Box<Derive>,
}

fn new_serial() -> u64 {
    static LAYERS: AtomicU64 = AtomicU64::new(0);
    LAYERS.fetch_add(1, Ordering::Relaxed)
}

impl Overlay {
    pub fn over(sections: &[SectionId]) -> Self {
        Self {
            layers: sections
                .iter()
                .map(|&base| Layer {
                    base,
                    serial: new_serial(),
                    pages: FxHashMap::default(),
                    derived: None,
                })
                .collect(),
        }
    }

    /// One with a layer for each of `sections`.
    pub fn of_derived(snapshot: &Snapshot, sections: Vec<DerivedSection>) -> Self {
        let layer = |DerivedSection { counted_with, sources, length, derive }| {
            let hashes = Vec::from_iter(sources.iter().map(|it| snapshot.content_hashes[it.0]));
            let hash = || BuildHasherDefault::<DefaultHasher>::new().hash_one(&hashes);
            Layer {
                base: counted_with,
                serial: if sources.is_empty() { new_serial() } else { hash() },
                pages: FxHashMap::default(),
                derived: Some((length, derive)),
            }
        };
        Self { layers: sections.into_iter().map(layer).collect() }
    }

    /// The id under which a reader of `snapshot` reads a layer.
    pub fn section(snapshot: &Snapshot, layer: usize) -> SectionId {
        SectionId(snapshot.sections.len() + layer)
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.layers.iter().map(|layer| layer.pages.len()).sum::<usize>()
            * super::pool::FRAME_COST as usize
    }
}
