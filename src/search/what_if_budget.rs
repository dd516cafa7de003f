//! How many what-ifs fit in memory. They cannot spill, since every search asks for them.

use crate::error::{Error, Result, Term};
use crate::size::mebibytes;

/// As it is given, in a query's copy, and as the arcs that it changes.
const BYTES_PER_WHAT_IF: u64 = 512;

/// So many take 8 MiB, and are allowed under any budget.
const ALWAYS_ALLOWED: u64 = 1 << 14;

/// A memory budget, of which what-ifs may take a share.
#[derive(Clone, Copy, Debug)]
pub enum WhatIfBudget {
    /// A query's `search_memory`, all of which they may take.
    Search(u64),
    /// A writer's `memory`, of which they may take a quarter.
    Write(u64),
}

impl WhatIfBudget {
    /// Whether so many fit.
    pub fn allows(self, count: usize) -> bool {
        let (Self::Search(bytes) | Self::Write(bytes)) = self;
        self.needed(count) <= bytes
    }

    /// Fails, with a budget that suffices, unless so many fit.
    pub fn check(self, count: usize) -> Result<()> {
        if self.allows(count) {
            return Ok(());
        }
        let option = if matches!(self, Self::Search(_)) { "search_memory" } else { "memory" };
        Err(Error::limit(format!("{count} what-ifs do not fit the memory budget")).advise(
            "give {}, or make the changes with {}",
            [Term::Setting(option, mebibytes(self.needed(count))), Term::operation("update")],
        ))
    }

    fn needed(self, count: usize) -> u64 {
        let bytes = (count as u64).saturating_sub(ALWAYS_ALLOWED).saturating_mul(BYTES_PER_WHAT_IF);
        bytes.saturating_mul(if matches!(self, Self::Search(_)) { 1 } else { 4 })
    }
}
