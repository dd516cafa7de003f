//! Pinned bytes.

use std::ops::Deref;
use std::sync::Arc;

use crate::store::pool::{Frame, SLACK};

/// Some bytes of a section, or a derived block. Their frame stays pinned while the view lives.
#[derive(Clone)]
pub(crate) struct View {
    pub(super) frame: Arc<Frame>,
    pub(super) start: usize,
    pub(super) length: usize,
}

impl View {
    /// A copy of bytes that are in no section yet.
    pub fn of(bytes: &[u8]) -> Self {
        Self::whole(Frame::new(bytes))
    }

    #[inline(always)]
    pub(super) fn whole(frame: Arc<Frame>) -> Self {
        Self { length: frame.bytes.len() - SLACK, frame, start: 0 }
    }

    /// The bytes, followed by at least 64 more of no meaning.
    #[inline]
    pub fn padded(&self) -> &[u8] {
        &self.frame.bytes[self.start..]
    }
}

impl Deref for View {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.frame.bytes[self.start..self.start + self.length]
    }
}
