//! A mutex that survives `fork`.
//!
//! A child has only the thread that forked, so a lock that another thread held then stays locked for
//! good, with its value perhaps half changed. The child then goes on with a new value. That suits
//! caches and counters, which are all that the threads of a database share.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{MutexGuard, OnceLock, PoisonError, TryLockError};
use std::time::{Duration, Instant};

/// How long a child waits for an inherited lock before it takes the holder for gone.
const PATIENCE: Duration = Duration::from_millis(100);
const RETRY: Duration = Duration::from_micros(200);

/// It costs no more than a plain mutex until two threads want it at once.
#[derive(Debug)]
pub struct ForkSafeMutex<T: Default> {
    value: std::sync::Mutex<T>,
    /// A process in which whoever holds the lock is known to be alive.
    process: AtomicU32,
    replacement: OnceLock<Box<Self>>,
}

impl<T: Default> ForkSafeMutex<T> {
    pub fn new(value: T) -> Self {
        let (value, process) = (value.into(), std::process::id().into());
        Self { value, process, replacement: OnceLock::new() }
    }

    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.try_lock().unwrap_or_else(|| self.wait())
    }

    #[inline]
    fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        match self.value.try_lock() {
            Ok(guard) => Some(guard),
            Err(TryLockError::Poisoned(error)) => Some(error.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    #[cold]
    fn wait(&self) -> MutexGuard<'_, T> {
        if let Some(replacement) = self.replacement.get() {
            return replacement.lock();
        }
        let (process, start) = (std::process::id(), Instant::now());
        while self.process.load(Relaxed) != process {
            if let Some(guard) = self.try_lock() {
                self.process.store(process, Relaxed);
                return guard;
            }
            if start.elapsed() > PATIENCE {
                return self.replacement.get_or_init(Box::default).lock();
            }
            std::thread::sleep(RETRY);
        }
        self.value.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T: Default> Default for ForkSafeMutex<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Default> Drop for ForkSafeMutex<T> {
    fn drop(&mut self) {
        // No live thread can hold it now, and a half-changed value is not safe to take apart.
        if self.try_lock().is_none() {
            let value = self.value.get_mut().unwrap_or_else(PoisonError::into_inner);
            std::mem::forget(std::mem::take(value));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lock_that_was_held_at_the_fork_gives_a_new_value_and_any_other_the_old() {
        for (is_held, expected) in [(true, 0), (false, 7)] {
            let mutex = ForkSafeMutex::new(7);
            mutex.process.store(0, Relaxed);
            std::mem::forget(is_held.then(|| mutex.lock()));
            *mutex.lock() += 1;
            assert_eq!(*mutex.lock(), expected + 1);
        }
    }
}
