//! Receives objects from a parser, and keeps what the profile needs of them.

use super::marks;
use super::members::Members;
use super::nodes::{Node, NodeStore};
use super::object::{Member, Receiver, Tags, Way};
use super::obstacles::Obstacles;
use super::profile::Reading;
use super::records::Objects;
use super::turns;
use crate::error::Result;
use crate::graph::Cell;
use crate::scratch::{Scratch, Sorter};

/// How many objects of each kind the file holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub nodes: u64,
    pub ways: u64,
    pub relations: u64,
}

/// What is kept of a file. It holds under three quarters of the importer's memory, which leaves
/// room first for the parser and then for the join.
pub(super) struct Extract {
    pub nodes: NodeStore,
    pub obstacles: Obstacles,
    pub ways: Objects,
    pub members: Members,
    pub relations: Objects,
    pub counts: Counts,
    pub reading: Reading,
}

impl Extract {
    pub fn new(reading: Reading, scratch: &Scratch, memory: usize) -> Self {
        Self {
            nodes: NodeStore::new(scratch, memory / 4),
            obstacles: Obstacles::new(memory / 32),
            ways: Objects::new("way", Sorter::new(scratch, memory / 4)),
            members: Members::new(scratch, memory / 8),
            relations: Objects::new("relation", Sorter::new(scratch, memory / 16)),
            counts: Counts::default(),
            reading,
        }
    }
}

impl Receiver for Extract {
    fn node(&mut self, id: i64, position: Option<Cell>, tags: Tags<'_>) -> Result<()> {
        self.counts.nodes += 1;
        let obstacle = match tags.0 {
            [] => 0,
            _ => self.obstacles.number(self.reading.obstacle(tags))?,
        };
        let marks = marks::of_node(tags);
        position.map_or(Ok(()), |cell| self.nodes.push(id, Node { cell, obstacle, marks }))
    }

    fn way(&mut self, id: i64, Way { nodes, positions }: Way<'_>, tags: Tags<'_>) -> Result<()> {
        self.counts.ways += 1;
        let road = self.reading.road(tags);
        if self.members.way(&self.reading, id, nodes, tags)? || road.is_some() {
            positions.iter().try_for_each(|&(id, cell)| {
                self.nodes.push(id, Node { cell, ..Node::default() })
            })?;
        }
        self.ways.push(id, tags, |record| road.iter().for_each(|road| road.encode(nodes, record)))
    }

    fn relation(&mut self, id: i64, members: &[Member], tags: Tags<'_>) -> Result<()> {
        self.counts.relations += 1;
        self.members.relation(&mut self.reading, id, members, tags)?;
        self.relations
            .push(id, tags, |record| turns::encode(&mut self.reading, members, tags, record))
    }
}
