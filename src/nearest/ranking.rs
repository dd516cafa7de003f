//! Places in the order of their distance on the tree, with no search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::errand::{Errand, Ranked};
use crate::error::Result;
use crate::graph::{Anchor, NO_WAY};
use crate::places::{Arrival, Entry};
use crate::store::Reader;
use crate::tree::{Descent, Opened, Tables};

/// Every place of a set, by a best-first descent of the tree.
pub(super) struct Ranking {
    pub descent: Descent,
    source: Anchor,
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
            source: Anchor::at(0, 0),
            waiting,
            floor: 0,
            entries,
            arrivals,
        }
    }

    pub fn start(&mut self, errand: &mut Errand<'_>, tables: Tables<'_>) -> Result<()> {
        self.waiting.clear();
        self.floor = 0;
        self.source = errand.least_source(tables.metric.largest_weight())?;
        self.descent.start(errand.reader, tables, &self.source)
    }

    fn open(&mut self, errand: &mut Errand<'_>, tables: Tables<'_>) -> Result<()> {
        let set = errand.set;
        let census = &|reader: &mut Reader, leaf: u32| set.start_of(reader, leaf);
        let leaf = match self.descent.open(errand.reader, tables, &self.source, census)? {
            Opened::Leaf(leaf) => leaf,
            Opened::Region => return Ok(()),
            Opened::Anew(floor) => {
                self.waiting.clear();
                self.floor = floor;
                return Ok(());
            }
        };
        set.read_leaf(errand.reader, leaf, &mut self.entries)?;
        self.arrivals.clear();
        errand.add_arrivals(&self.entries, &mut self.arrivals)?;
        for ways in self.arrivals.chunk_by(|a, b| a.place == b.place) {
            let cost =
                errand.least_to(ways, |reader, vertex| self.descent.distance(reader, vertex))?;
            if (self.floor..NO_WAY).contains(&cost) {
                self.waiting.push(Reverse((cost, ways[0].place)));
            }
        }
        Ok(())
    }

    /// The next one, unless it is further than `limit`.
    pub fn peek(
        &mut self,
        errand: &mut Errand<'_>,
        tables: Tables<'_>,
        limit: u64,
    ) -> Result<Option<Ranked>> {
        loop {
            let (best, bound) = (self.waiting.peek().map(|next| next.0), self.descent.bound());
            if bound > limit || bound >= best.map_or(NO_WAY, |best| best.0) {
                return Ok(best.filter(|best| best.0 <= limit));
            }
            self.open(errand, tables)?;
        }
    }

    pub fn pop(&mut self) {
        self.waiting.pop();
    }
}
