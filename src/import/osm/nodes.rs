//! Every node's position, kept until the ways have said which ones matter.
//!
//! Most of a file is nodes, nearly always in the order of their ids. Those are stored as
//! differences, in a few bytes each, and only the ones that arrive out of order are sorted.

use super::object;
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::Cell;
use crate::scratch::{Records, Scratch, Sorted, Sorter, Spill};

/// How many bytes of nodes make one record of the spill.
const CHUNK_BYTES: usize = 4 << 10;

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub cell: Cell,
    /// Its number among the file's obstacles. 0 is none.
    pub obstacle: u32,
    pub marks: u8,
}

impl Node {
    /// Writes the node as its difference from `base`.
    #[inline]
    pub fn encode(self, base: Cell, record: &mut Vec<u8>) {
        record.put_signed(self.cell[0].wrapping_sub(base[0]).into());
        record.put_signed(self.cell[1].wrapping_sub(base[1]).into());
        record.put_varint(self.obstacle.into());
        record.push(self.marks);
    }

    #[inline]
    pub fn decode(base: Cell, cursor: &mut Cursor<'_>) -> Result<Self> {
        let cell = [
            base[0].wrapping_add(cursor.signed()? as i32),
            base[1].wrapping_add(cursor.signed()? as i32),
        ];
        Ok(Self { cell, obstacle: cursor.varint()? as u32, marks: cursor.u8()? })
    }
}

/// What the first node in order is a difference from.
const START: (i64, Node) = (i64::MIN, Node { cell: [0; 2], obstacle: 0, marks: 0 });

pub(super) struct NodeStore {
    ascending: Spill,
    chunk: Vec<u8>,
    last: (i64, Node),
    strays: Sorter,
    stray: Vec<u8>,
}

impl NodeStore {
    pub fn new(scratch: &Scratch, memory: usize) -> Self {
        let (ascending, strays) =
            (Spill::new(scratch, memory / 2), Sorter::new(scratch, memory / 2));
        Self { ascending, chunk: Vec::new(), last: START, strays, stray: Vec::new() }
    }

    #[inline]
    pub fn push(&mut self, id: i64, node: Node) -> Result<()> {
        if id < self.last.0 {
            self.stray.clear();
            node.encode([0; 2], &mut self.stray);
            return self.strays.push((id, 0), &self.stray);
        }
        if self.chunk.len() >= CHUNK_BYTES {
            self.ascending.push(&self.chunk)?;
            self.chunk.clear();
        }
        self.chunk.put_varint(id.abs_diff(self.last.0));
        node.encode(self.last.1.cell, &mut self.chunk);
        self.last = (id, node);
        Ok(())
    }

    /// Lends the nodes to `scan`, and frees them after.
    pub fn scan<T>(mut self, scan: impl FnOnce(&mut NodeScan<'_>) -> Result<T>) -> Result<T> {
        self.ascending.push(&self.chunk)?;
        let (chunks, strays) = (self.ascending.records(), self.strays.finish()?);
        let mut nodes =
            NodeScan { chunks, chunk: Vec::new(), offset: 0, head: Some(START), strays };
        nodes.advance()?;
        scan(&mut nodes)
    }
}

/// One pass over the nodes, in the order of their ids.
pub(super) struct NodeScan<'a> {
    chunks: Records<'a>,
    chunk: Vec<u8>,
    offset: usize,
    head: Option<(i64, Node)>,
    strays: Sorted,
}

impl NodeScan<'_> {
    /// The node with this id, which must be higher than the last one asked for.
    pub fn find(&mut self, id: i64) -> Result<Option<Node>> {
        let mut found: Option<Node> = None;
        let mut merge = |copy: Node| {
            let node = found.get_or_insert(copy);
            // A copy may lack its tags, but cannot lie elsewhere.
            node.obstacle = node.obstacle.max(copy.obstacle);
            node.marks |= copy.marks;
            if node.cell == copy.cell { Ok(()) } else { Err(object::conflict("node", id)) }
        };
        while let Some((next, node)) = self.head.filter(|head| head.0 <= id) {
            if next == id {
                merge(node)?;
            }
            self.advance()?;
        }
        while let Some(((next, _), payload)) = self.strays.peek().filter(|stray| stray.0.0 <= id) {
            if next == id {
                merge(Node::decode([0; 2], &mut Cursor(payload))?)?;
            }
            self.strays.advance()?;
        }
        Ok(found)
    }

    #[inline]
    fn advance(&mut self) -> Result<()> {
        if self.offset == self.chunk.len() {
            self.chunks.next()?.unwrap_or_default().clone_into(&mut self.chunk);
            self.offset = 0;
        }
        let mut cursor = Cursor(&self.chunk[self.offset..]);
        self.head = match self.head {
            Some((id, node)) if !cursor.is_empty() => Some((
                id.wrapping_add_unsigned(cursor.varint()?),
                Node::decode(node.cell, &mut cursor)?,
            )),
            _ => None,
        };
        self.offset = self.chunk.len() - cursor.0.len();
        Ok(())
    }
}
