//! Putting a copy of a database that has no free pages in the database's place.

use super::new_file::NewFile;
use super::page::PAGE_SIZE;
use super::rewrite::Rewrite;
use super::snapshot::Snapshot;
use crate::error::{Error, Result};

/// The caller holds the writer's lock. Readers keep the old file until they move on.
/// Returns the old and the new size.
pub(crate) fn compact(old: &Snapshot, rewrite: &Rewrite<'_>) -> Result<(u64, u64)> {
    let (path, generation) = (&old.store.path, old.next_generation()?);
    let output = NewFile::create(path, true)?;
    let before = old.store.device.size().map_err(|error| Error::io("read the database", error))?;
    let pages = rewrite.write(output.file.clone(), generation)?;
    output.publish(None)?;
    Ok((before, pages * PAGE_SIZE as u64))
}
