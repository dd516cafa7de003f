//! Ending long work on Ctrl-C.

use std::panic::resume_unwind;
use std::sync::mpsc;
use std::time::Duration;

use wayfile::CancelToken;

use crate::failure::{Result, check_signals};

/// Runs `work` on another thread, since only the caller's sees signals. A signal cancels `token`,
/// which the work must heed.
pub fn until_interrupted<T: Send>(
    token: &CancelToken,
    work: impl FnOnce() -> wayfile::Result<T> + Send,
) -> Result<T> {
    std::thread::scope(|scope| {
        let (alive, ended) = mpsc::channel::<()>();
        let worker = scope.spawn(move || {
            let _alive = alive;
            work()
        });
        while ended.recv_timeout(Duration::from_millis(50)) == Err(mpsc::RecvTimeoutError::Timeout)
        {
            if let Err(signal) = check_signals() {
                token.cancel();
                drop(worker.join());
                return Err(signal);
            }
        }
        Ok(worker.join().unwrap_or_else(|panic| resume_unwind(panic))?)
    })
}
