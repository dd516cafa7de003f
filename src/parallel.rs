//! The one way to run work on several threads: fork and join, under a limit on running threads.
//!
//! The caller's thread takes part, and every other thread ends before the call that started it
//! returns. With no resident pool, nothing is lost when a process forks, and a thread may wait for
//! a lock without holding up the work of the lock's owner.

use std::cell::RefCell;
use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use parking_lot::Mutex;

/// The most threads that one call may have.
pub(crate) const MOST_THREADS: usize = 1024;

/// A shorter slice sorts in less time than a thread takes to start.
const FEWEST_SORTED_APART: usize = 1 << 14;

/// A counting semaphore. Every running thread but the first holds one of its permits.
struct Limit {
    threads: usize,
    permits: AtomicUsize,
}

thread_local!(static LIMIT: RefCell<Option<Arc<Limit>>> = const { RefCell::new(None) });

/// Takes the thread's limit away when dropped, in a panic too.
struct Unset;

impl Drop for Unset {
    fn drop(&mut self) {
        LIMIT.set(None);
    }
}

/// Runs `work` so that all that it forks has at most `threads` running at once. 0 is one for each
/// core. Inside another such call, the outer limit holds.
pub fn with_threads<T>(threads: usize, work: impl FnOnce() -> T) -> T {
    if LIMIT.with_borrow(Option::is_some) {
        return work();
    }
    let threads = match threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        threads => threads.min(MOST_THREADS),
    };
    LIMIT.set(Some(Arc::new(Limit { threads, permits: AtomicUsize::new(threads - 1) })));
    let _unset = Unset;
    work()
}

/// The most threads that may run under the present limit.
pub fn threads() -> usize {
    with_threads(0, || LIMIT.with_borrow(|limit| limit.as_ref().map_or(1, |limit| limit.threads)))
}

/// The right to run one more thread.
struct Permit(Arc<Limit>);

impl Permit {
    fn take() -> Option<Self> {
        LIMIT.with_borrow(|limit| {
            let limit = limit.as_ref()?;
            limit.permits.fetch_update(SeqCst, SeqCst, |free| free.checked_sub(1)).ok()?;
            Some(Self(limit.clone()))
        })
    }

    /// Runs `there` on a new thread and `here` on this one. Whichever ends first frees the permit.
    fn fork<A, B: Send>(
        self,
        here: impl FnOnce() -> A,
        there: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        let limit = self.0.clone();
        let (permit, there) = (Mutex::new(Some(self)), Mutex::new(Some(there)));
        let run_there = || {
            let there = there.lock().take().expect("it is run once");
            there()
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().spawn_scoped(scope, || {
                LIMIT.set(Some(limit));
                (run_there(), permit.lock().take()).0
            });
            let first = (here(), permit.lock().take()).0;
            let second = match thread {
                Ok(thread) => thread.join().unwrap_or_else(|it| std::panic::resume_unwind(it)),
                // The system refused the thread.
                Err(_) => run_there(),
            };
            (first, second)
        })
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        self.0.permits.fetch_add(1, SeqCst);
    }
}

/// Runs both, at the same time if the limit allows. `here` runs on the caller's thread.
pub fn join<A, B: Send>(here: impl FnOnce() -> A, there: impl FnOnce() -> B + Send) -> (A, B) {
    with_threads(0, || match Permit::take() {
        Some(permit) => permit.fork(here, there),
        None => (here(), there()),
    })
}

/// What each thread of [`for_each`] needs one of, such as a reader.
pub(crate) trait Worker: Send {
    /// One for another thread.
    fn fork(&self) -> Self;

    /// Takes over the counts of one whose thread has ended.
    fn merge(&mut self, other: Self);
}

impl Worker for () {
    fn fork(&self) {}
    fn merge(&mut self, (): Self) {}
}

/// Does all `tasks`, each on the first thread that is free. A thread keeps its worker and its
/// buffers `B` from task to task. After an error no more tasks begin.
pub(crate) fn for_each<W: Worker, B: Default, T, E: Send>(
    worker: &mut W,
    tasks: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(&mut W, &mut B, T) -> Result<(), E> + Sync,
) -> Result<(), E> {
    with_threads(0, || serve(worker, &mut B::default(), &Mutex::new(Some(tasks)), &work))
}

/// Takes tasks until none is left. Before each, it starts another thread if one is allowed by then.
fn serve<W: Worker, B: Default, T, E: Send>(
    worker: &mut W,
    buffers: &mut B,
    tasks: &Mutex<Option<impl ExactSizeIterator<Item = T> + Send>>,
    work: &(impl Fn(&mut W, &mut B, T) -> Result<(), E> + Sync),
) -> Result<(), E> {
    let mut left = tasks.lock();
    while let Some(task) = left.as_mut().and_then(Iterator::next) {
        let permit = left.as_ref().filter(|left| left.len() > 0).and_then(|_| Permit::take());
        drop(left);
        let run = |worker: &mut W, buffers: &mut B| {
            work(worker, buffers, task).inspect_err(|_| *tasks.lock() = None)
        };
        if let Some(permit) = permit {
            let mut other = worker.fork();
            let (here, there) = permit.fork(
                || run(worker, buffers).and_then(|()| serve(worker, buffers, tasks, work)),
                || serve(&mut other, &mut B::default(), tasks, work),
            );
            worker.merge(other);
            return here.and(there);
        }
        run(worker, buffers)?;
        left = tasks.lock();
    }
    Ok(())
}

/// The results of all `tasks`, in their order.
pub fn map<T, R: Send>(
    tasks: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut results: Vec<Option<R>> = (0..tasks.len()).map(|_| None).collect();
    let Ok(()) = for_each(&mut (), tasks.zip(&mut results), |(), (): &mut (), (task, result)| {
        *result = Some(work(task));
        Ok::<_, Infallible>(())
    });
    results.into_iter().flatten().collect()
}

/// Sorts in place. Items that compare equal may end in an order that depends on the threads.
pub(crate) fn sort<T: Ord + Send>(items: &mut [T]) {
    with_threads(0, || {
        let is_worth_it = items.len() >= FEWEST_SORTED_APART && !items.is_sorted();
        let Some(permit) = is_worth_it.then(Permit::take).flatten() else {
            return items.sort_unstable();
        };
        let (low, _, high) = items.select_nth_unstable(items.len() / 2);
        permit.fork(|| sort(low), || sort(high));
    });
}

/// Runs `work` on a stack of so many bytes, and waits for it. Only those that it touches take memory.
#[cfg(feature = "parquet")]
pub(crate) fn with_stack<T: Send>(
    bytes: usize,
    work: impl FnOnce() -> T + Send,
) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(bytes).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
