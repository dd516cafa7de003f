//! Private changes to sections, which are never written.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::catalog::SectionId;
use super::pool::Frame;
use super::snapshot::Snapshot;

/// Some sections as they would be after some writes. A reader sees it once it is attached.
pub(crate) struct Overlay {
    pub(super) layers: Vec<Layer>,
}

pub(super) struct Layer {
    pub base: SectionId,
    /// Stands for the layer's content in the keys of derived blocks. No other layer has it.
    pub serial: u64,
    pub pages: FxHashMap<u64, Arc<Frame>>,
}

impl Overlay {
    pub fn over(sections: &[SectionId]) -> Self {
        static LAYERS: AtomicU64 = AtomicU64::new(0);
        Self {
            layers: sections
                .iter()
                .map(|&base| Layer {
                    base,
                    serial: LAYERS.fetch_add(1, Ordering::Relaxed),
                    pages: FxHashMap::default(),
                })
                .collect(),
        }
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
