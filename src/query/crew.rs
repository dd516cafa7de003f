//! One query's work, shared out among threads.

use parking_lot::Mutex;

use super::Router;
use crate::error::Result;

impl Router {
    /// Does all `tasks` on up to `threads` threads, this one among them. Each has a router of its
    /// own and an `S`, which it keeps from task to task. The first error ends the work.
    ///
    /// What the other routers read and counted is added to this one's.
    pub fn share_out<T, S: Default>(
        &mut self,
        threads: usize,
        tasks: impl ExactSizeIterator<Item = T> + Send,
        work: impl Fn(&mut Router, &mut S, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let mut helpers: Vec<Self> = (1..threads.min(tasks.len())).map(|_| self.fork()).collect();
        let tasks = Mutex::new(Some(tasks));
        let serve = |router: &mut Self| {
            let (mut state, next) = (S::default(), || tasks.lock().as_mut()?.next());
            std::iter::from_fn(next)
                .try_for_each(|task| work(router, &mut state, task))
                .inspect_err(|_| *tasks.lock() = None)
        };
        let done = std::thread::scope(|scope| {
            // If the system refuses a thread, the others do its share.
            let spawn = |helper| std::thread::Builder::new().spawn_scoped(scope, || serve(helper));
            let threads: Vec<_> = helpers.iter_mut().flat_map(spawn).collect();
            let mut done = serve(self);
            for thread in threads {
                let joined = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                done = done.and(joined);
            }
            done
        });
        for mut helper in helpers {
            self.reader.take_counts(&mut helper.reader);
            add_counters(&mut self.helped, helper.all_counters());
        }
        done
    }

    /// Adds to a counter that has no other home.
    pub fn count(&mut self, name: &'static str, count: u64) {
        add_counters(&mut self.helped, [(name, count)]);
    }

    /// Its own counters, with those of the threads that have helped it.
    pub fn all_counters(&self) -> Vec<(&'static str, u64)> {
        let mut counters = self.counters();
        add_counters(&mut counters, self.helped.iter().copied());
        counters
    }
}

fn add_counters(
    sums: &mut Vec<(&'static str, u64)>,
    more: impl IntoIterator<Item = (&'static str, u64)>,
) {
    for (name, count) in more {
        match sums.iter_mut().find(|sum| sum.0 == name) {
            Some(sum) => sum.1 += count,
            None => sums.push((name, count)),
        }
    }
}
