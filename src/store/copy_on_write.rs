//! Writing to an overlay, whose pages start as copies of the stored ones.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use super::overlay::{Layer, Overlay};
use super::page::PAYLOAD;
use super::pool::Frame;
use super::reader::Reader;
use crate::error::{Error, Result};

impl Overlay {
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
