//! The versions of the file format, and how each marks the pages of a commit.

use std::hash::{BuildHasher, RandomState};
use std::time::SystemTime;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Format {
    One = 1,
    /// What a build writes. It adds packed sections, and stamps that tell files apart.
    #[default]
    Two = 2,
}

impl Format {
    pub(super) fn of_version(version: u32) -> Option<Self> {
        [Self::One, Self::Two].into_iter().find(|format| format.version() == version)
    }

    pub fn version(self) -> u32 {
        self as u32
    }

    /// What a commit writes on each of its pages. `identity` differs from that of any other
    /// commit of any file. The high bit keeps a stamp from being a generation.
    pub(super) fn stamp(self, generation: u32, identity: u64) -> u32 {
        match self {
            Self::One => generation,
            Self::Two => identity as u32 | 1 << 31,
        }
    }
}

/// For a commit whose content is not known when its first page is written.
pub(super) fn random_identity() -> u64 {
    // A forked process has its parent's random keys.
    RandomState::new().hash_one((std::process::id(), SystemTime::now()))
}
