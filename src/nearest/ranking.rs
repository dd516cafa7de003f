//! Places in the order of their distance on the tree, with no search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::context::{NearestContext, Ranked};
use crate::error::Result;
use crate::graph::{Endpoint, NO_WAY};
use crate::places::{Arrival, Entry};
use crate::store::Reader;
use crate::tree::{Descent, Opened, Tables};

/// Every place of a set, by a best-first descent of the tree.
pub(super) struct Ranking {
    pub descent: Descent,
    source: Endpoint,
    /// The places of the leaves that have been opened.
    waiting: BinaryHeap<Reverse<Ranked>>,
    /// All places nearer than this were given before the descent began again.
    floor: u64,
    entries: Vec<Entry>,
    arrivals: Vec<Arrival>,
}

impl Ranking {
    pub fn new() -> Self {
        let (waiting, entries, arrivals) = Default::default();
        Self {
            descent: Descent::new(),
            source: Endpoint::at(0, 0),
            waiting,
            floor: 0,
            entries,
            arrivals,
        }
    }

    pub fn start(&mut self, context: &mut NearestContext<'_>, tables: Tables<'_>) -> Result<()> {
        self.waiting.clear();
        self.floor = 0;
        self.source = context.least_source(tables.metric.largest_weight())?;
        self.descent.start(context.reader, tables, &self.source)
    }

    fn open(&mut self, context: &mut NearestContext<'_>, tables: Tables<'_>) -> Result<()> {
        let set = context.set;
        let prefix_count = &|reader: &mut Reader, leaf: u32| set.start_of(reader, leaf);
        let leaf = match self.descent.open(context.reader, tables, &self.source, prefix_count)? {
            Opened::Leaf(leaf) => leaf,
            Opened::Region => return Ok(()),
            Opened::Anew(floor) => {
                self.waiting.clear();
                self.floor = floor;
                return Ok(());
            }
        };
        set.read_leaf(context.reader, leaf, &mut self.entries)?;
        self.arrivals.clear();
        context.add_arrivals(&self.entries, &mut self.arrivals)?;
        for ways in self.arrivals.chunk_by(|a, b| a.place == b.place) {
            let cost = context.least_to(ways, |_, vertex| self.descent.distance(vertex))?;
            if (self.floor..NO_WAY).contains(&cost) {
                self.waiting.push(Reverse((cost, ways[0].place)));
            }
        }
        Ok(())
    }

    /// The next one, unless it is further than `limit`.
    pub fn peek(
        &mut self,
        context: &mut NearestContext<'_>,
        tables: Tables<'_>,
        limit: u64,
    ) -> Result<Option<Ranked>> {
        loop {
            let (best, bound) = (self.waiting.peek().map(|next| next.0), self.descent.bound());
            if bound > limit || bound >= best.map_or(NO_WAY, |best| best.0) {
                return Ok(best.filter(|best| best.0 <= limit));
            }
            self.open(context, tables)?;
        }
    }

    pub fn pop(&mut self) {
        self.waiting.pop();
    }
}
