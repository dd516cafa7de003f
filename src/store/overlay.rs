//! Private changes to sections, which are never written.

use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::catalog::SectionId;
use super::page::PAYLOAD;
use super::pool::Frame;
use super::reader::Reader;
use super::snapshot::Snapshot;
use crate::error::{Error, Result};

/// Some sections as they would be after some writes. A [`Reader`] sees it once it is attached.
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

    /// Changes bytes of the section that was given at index `layer`. A page is copied when it first differs.
    pub fn write(
        &mut self,
        reader: &mut Reader,
        layer: usize,
        mut offset: u64,
        mut bytes: &[u8],
    ) -> Result<()> {
        let Layer { base, pages, .. } = &mut self.layers[layer];
        while !bytes.is_empty() {
            let (index, start) = (offset / PAYLOAD as u64, (offset % PAYLOAD as u64) as usize);
            let (now, later) = bytes.split_at(bytes.len().min(PAYLOAD - start));
            let private = match pages.entry(index) {
                Entry::Occupied(entry) => Some(entry.into_mut()),
                Entry::Vacant(entry) => {
                    let stored =
                        reader.view_to_page_end(*base, offset - start as u64, start + now.len())?;
                    (stored[start..start + now.len()] != *now)
                        .then(|| entry.insert(Frame::new(&stored[..PAYLOAD])))
                }
            };
            if let Some(frame) = private {
                let frame = Arc::get_mut(frame)
                    .ok_or_else(|| Error::unsupported("an overlay that is in use cannot change"))?;
                Arc::make_mut(&mut frame.bytes)[start..start + now.len()].copy_from_slice(now);
            }
            (offset, bytes) = (offset + now.len() as u64, later);
        }
        Ok(())
    }
}
