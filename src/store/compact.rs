//! Copying a snapshot into a new file that has no free pages, and putting that in the old one's place.

use std::sync::Arc;

use super::catalog::SectionId;
use super::new_file::NewFile;
use super::page::PAGE_SIZE;
use super::reader::Reader;
use super::snapshot::Snapshot;
use super::transaction::Transaction;
use crate::error::{Error, Result};

/// The caller holds the writer's lock. Readers keep the old file until they move on.
/// Returns the old and the new size.
pub(crate) fn compact(snapshot: &Arc<Snapshot>) -> Result<(u64, u64)> {
    let path = &snapshot.store.path;
    let output = NewFile::create(path, true)?;
    let failed = |error| Error::io("carry over the database's permissions", error);
    let old = std::fs::metadata(path).map_err(failed)?;
    // Only a privileged user may give a file away. Others become its owner, as with any editor.
    let (owner, group) =
        (std::os::unix::fs::MetadataExt::uid(&old), std::os::unix::fs::MetadataExt::gid(&old));
    let _ = std::os::unix::fs::fchown(&*output.file, Some(owner), Some(group))
        .or_else(|_| std::os::unix::fs::fchown(&*output.file, None, Some(group)));
    output.file.set_permissions(old.permissions()).map_err(failed)?;

    let (mut transaction, mut reader) = (
        Transaction::create(path, output.file.clone(), snapshot.next_generation()?),
        Reader::for_scan(snapshot),
    );
    for (index, section) in snapshot.sections.iter().enumerate() {
        let (mut run, mut offset) = (transaction.reserve(section.length)?, 0);
        while offset < section.length {
            let page = reader.view_towards(SectionId(index), offset, section.length)?;
            run.append(&page)?;
            offset += page.len() as u64;
        }
        transaction.install(section.clone(), run)?;
    }
    let (_, pages) = transaction.commit()?;
    output.publish(None)?;
    Ok((old.len(), pages * PAGE_SIZE as u64))
}
