//! The different obstacles of a file's nodes, so that a node need only carry a number.

use rustc_hash::FxHashMap;

use super::profile::Obstacle;
use crate::error::{Error, Result};

/// About what one takes.
const BYTES: usize = 256;

/// So many are allowed under any budget.
const FEWEST: usize = 1 << 14;

pub(super) struct Obstacles {
    /// The first is none at all.
    all: Vec<Obstacle>,
    numbers: FxHashMap<Obstacle, u32>,
    most: usize,
}

impl Obstacles {
    pub fn new(memory: usize) -> Self {
        let most = (memory / BYTES).max(FEWEST);
        Self { all: vec![Obstacle::default()], numbers: FxHashMap::default(), most }
    }

    pub fn number(&mut self, obstacle: Obstacle) -> Result<u32> {
        if obstacle == self.all[0] {
            return Ok(0);
        }
        if self.all.len() > self.most {
            let cause = format!(
                "more than {} different barriers and exits do not fit the memory budget",
                self.most
            );
            return Err(Error::limit(cause));
        }
        Ok(*self.numbers.entry(obstacle).or_insert_with_key(|obstacle| {
            self.all.push(obstacle.clone());
            self.all.len() as u32 - 1
        }))
    }

    pub fn get(&self, number: u32) -> &Obstacle {
        &self.all[number as usize]
    }
}
