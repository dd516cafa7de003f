//! Pages, checksums, the buffer pool, commits and I/O counters. Nothing here knows of roads.
//!
//! A file holds named *sections*, each a byte array spread over pages. A [`Snapshot`] is one
//! committed state, a [`Reader`] reads it through the pool, and a [`Transaction`] makes the next.
//! A [`Rewrite`] packs the sections, and a reader unpacks their pages into the pool, so the rest of
//! the library sees the same bytes either way.

mod catalog;
mod codec;
mod compact;
mod copy_on_write;
mod counters;
mod device;
mod doorkeeper;
mod draft;
mod format;
mod free;
mod header;
mod hint;
mod inventory;
mod locks;
mod new_file;
mod output;
mod overlay;
mod packed;
mod page;
mod page_map;
mod pool;
mod reader;
mod rewrite;
mod run;
mod shortcuts;
mod snapshot;
mod temporary;
mod transaction;
mod writer_lock;

#[cfg(feature = "remote")]
pub(crate) use catalog::encode_record;
pub(crate) use catalog::{Need, Section, SectionId, decode_record};
pub(crate) use codec::Codec;
pub(crate) use compact::compact;
pub use counters::{IoCounts, IoStats};
pub(crate) use device::Device;
pub use device::IoMode;
pub(crate) use format::Format;
pub use inventory::PageRun;
pub(crate) use inventory::{damaged_pages, page_runs};
pub use new_file::NewFile;
pub(crate) use overlay::{DerivedSection, Fetch, Overlay};
pub(crate) use page::{PAGE_SIZE, PAYLOAD};
pub(crate) use pool::SMALLEST_POOL;
pub(crate) use reader::{DerivedKey, Reader, View};
pub(crate) use rewrite::Rewrite;
pub(crate) use run::RunWriter;
pub(crate) use snapshot::{Snapshot, Store};
pub(crate) use temporary::{folder_of, remove_abandoned};
pub(crate) use transaction::Transaction;
#[cfg(feature = "remote")]
pub(crate) use writer_lock::LockedFile;
pub(crate) use writer_lock::lock_for_writing;
