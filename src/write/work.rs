//! The state that the stages of a transaction share.

use std::path::Path;
use std::sync::Arc;

use super::dirty::DirtySets;
use super::options::CommitReport;
use crate::contents::Contents;
use crate::error::Result;
use crate::scratch::Scratch;
use crate::store::{Device, SMALLEST_POOL, Store, Transaction};

/// What each stage of a transaction works with.
pub(super) struct Work {
    pub transaction: Transaction,
    /// The state when the stage began, or at its last [`refresh`](Self::refresh).
    pub contents: Arc<Contents>,
    /// The budget in bytes. The pool through which `contents` is read takes an eighth.
    pub memory: usize,
    pub scratch: Scratch,
    pub report: CommitReport,
    /// The leaves whose weights and whose places have changed, for the repair of cells.
    pub dirty_weights: DirtySets,
    pub dirty_places: DirtySets,
    pool: u64,
}

impl Work {
    /// Begins a transaction on the newest commit of `device`.
    pub fn begin(
        path: &Path,
        device: Arc<dyn Device>,
        memory: usize,
        scratch: Scratch,
    ) -> Result<Self> {
        let pool = (memory as u64 / 8).clamp(SMALLEST_POOL, 64 << 20);
        let contents = Contents::open_to_write(Store::on_device(path, device, pool).newest()?)?;
        let commit = contents.snapshot.generation().into();
        Ok(Self {
            transaction: Transaction::after(&contents.snapshot)?,
            contents: Arc::new(contents),
            memory,
            scratch,
            report: CommitReport { commit, ..CommitReport::default() },
            dirty_weights: DirtySets::default(),
            dirty_places: DirtySets::default(),
            pool,
        })
    }

    /// Reports the fresh indexes of some metrics that have changed since the last refresh.
    pub fn report_stale_indexes(&mut self, metrics: &[&str]) {
        for (index, is_fresh) in self.contents.indexes() {
            if is_fresh && metrics.contains(&index.kind_and_owner().1) {
                self.report.stale_indexes.push(index.name.clone());
            }
        }
    }

    /// Makes `contents` show everything that has been written.
    pub fn refresh(&mut self) -> Result<()> {
        self.contents = Arc::new(Contents::open(self.transaction.preview(self.pool)?)?);
        Ok(())
    }
}
