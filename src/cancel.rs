//! Stopping a query from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use crate::error::{Error, ErrorKind, Result};

/// A flag by which another thread stops queries. Clones share it, and once set it stays set.
///
/// ```
/// # let (database, path) = wayfile::sample::temporary_village()?;
/// let (mut query, token) = (database.query(), wayfile::CancelToken::new());
/// query.set_cancel_token(Some(token.clone()));
/// token.cancel();
/// assert_eq!(query.cost("mill", "farm").unwrap_err().kind(), wayfile::ErrorKind::Cancelled);
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends the running and the future queries of every query object that has this token.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// What may stop a query. Its reader checks this as pages are asked for.
#[derive(Clone, Default)]
pub(crate) struct Interrupt {
    pub token: Option<CancelToken>,
    pub deadline: Option<Instant>,
}

impl Interrupt {
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.token.as_ref().is_some_and(CancelToken::is_cancelled) {
            return Err(Error::new(ErrorKind::Cancelled, "the query was cancelled"));
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Error::new(ErrorKind::Cancelled, "the query passed its deadline"));
        }
        Ok(())
    }
}
