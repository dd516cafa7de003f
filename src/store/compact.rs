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
    let failed = |error| Error::io("carry over the database's permissions", error);
    let old = std::fs::metadata(path).map_err(failed)?;
    // Only a privileged user may give a file away. Others become its owner, as with any editor.
    let (owner, group) =
        (std::os::unix::fs::MetadataExt::uid(&old), std::os::unix::fs::MetadataExt::gid(&old));
    let _ = std::os::unix::fs::fchown(&*output.file, Some(owner), Some(group))
        .or_else(|_| std::os::unix::fs::fchown(&*output.file, None, Some(group)));
    output.file.set_permissions(old.permissions()).map_err(failed)?;

    let pages = rewrite.write(output.file.clone(), generation)?;
    output.publish(None)?;
    Ok((old.len(), pages * PAGE_SIZE as u64))
}
