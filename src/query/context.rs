//! What one thread needs to answer queries: its reader, its buffers and its counters.

use std::any::Any;

use super::options::QueryOptions;
use crate::parallel::Worker;
use crate::search::{ArcCosts, Search};
use crate::store::Reader;

/// Counts of work by name, in the order in which the names first came.
#[derive(Clone, Default)]
pub(crate) struct Counters(pub Vec<(&'static str, u64)>);

impl Counters {
    pub fn add(&mut self, counts: impl IntoIterator<Item = (&'static str, u64)>) {
        for (name, count) in counts {
            match self.0.iter_mut().find(|sum| sum.0 == name) {
                Some(sum) => sum.1 += count,
                None => self.0.push((name, count)),
            }
        }
    }
}

/// The memory that a family of queries reuses from one query to the next. It holds no results.
pub(crate) trait Buffers: Any + Send + Sync {
    fn new(options: &QueryOptions) -> Self
    where
        Self: Sized;

    /// Adds the work that has been done in them.
    fn count(&self, counters: &mut Counters);
}

pub(crate) struct Context {
    pub reader: Reader,
    pub search: Search,
    pub arc_costs: ArcCosts,
    /// The work that no buffer counts, with that of the threads that have helped.
    pub counters: Counters,
    /// At most one of each type.
    buffers: Vec<Box<dyn Buffers>>,
}

impl Context {
    /// `search_memory` is the most bytes that its search may take.
    pub fn new(reader: Reader, search_memory: usize) -> Self {
        let (arc_costs, counters, buffers) = Default::default();
        Self { reader, search: Search::new(search_memory), arc_costs, counters, buffers }
    }

    /// Takes out a family's buffers, which are made on first use.
    #[inline]
    pub fn take_buffers<B: Buffers>(&mut self, options: &QueryOptions) -> Box<B> {
        let found = self.buffers.iter().position(|kept| (&**kept as &dyn Any).is::<B>());
        let kept = found.map(|index| self.buffers.swap_remove(index) as Box<dyn Any>);
        kept.and_then(|kept| kept.downcast().ok()).unwrap_or_else(|| Box::new(B::new(options)))
    }

    /// Keeps buffers for the next query.
    #[inline]
    pub fn put_buffers(&mut self, buffers: Box<dyn Buffers>) {
        self.buffers.push(buffers);
    }

    /// All work so far.
    pub fn count(&self, counters: &mut Counters) {
        let Search { settled, queue_operations, .. } = self.search;
        counters.add([("settled", settled), ("queue_operations", queue_operations)]);
        self.buffers.iter().for_each(|buffers| buffers.count(counters));
        counters.add(self.counters.0.iter().copied());
    }
}

impl Worker for Context {
    fn fork(&self) -> Self {
        Self::new(self.reader.fork(), self.search.memory())
    }

    fn merge(&mut self, other: Self) {
        other.count(&mut self.counters);
        self.reader.merge(other.reader);
    }
}
