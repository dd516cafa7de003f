//! A leaf's topology record: its arcs and turns, and the ids that a path reports.

use std::ops::Range;

use super::direction::Direction;
use super::id::Key;
use super::word::Word;
use crate::error::{Error, Result};
use crate::store::View;

/// A byte names any vertex or arc, with values to spare.
pub(crate) const MAX_VERTICES: usize = 250;
pub(crate) const MAX_ARCS: usize = 254;

/// A port's tag is one of these plus the number of its junction's arrival or exit.
pub(crate) const ARRIVAL_PORT: u8 = 128;
pub(crate) const DEPARTURE_PORT: u8 = 192;

pub(super) const HEADER_BYTES: usize = 48;

/// Whether an arc between vertices with these tags joins a junction to one of its ports.
#[inline(always)]
pub(super) fn is_connector(tail: u8, head: u8) -> bool {
    (ARRIVAL_PORT..DEPARTURE_PORT).contains(&tail) || head >= DEPARTURE_PORT
}

/// A way to take an arc: from its own tail, or by a turn from another vertex of that node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    pub from: u8,
    pub arc: u8,
    /// The turn's index among the leaf's weights.
    pub turn: Option<u16>,
}

impl Transition {
    /// What it costs, given all the weights of its leaf.
    #[inline]
    pub fn weight(self, weights: &[u64]) -> u64 {
        let turn = self.turn.map_or(0, |turn| weights[usize::from(turn)]);
        weights[usize::from(self.arc)].saturating_add(turn)
    }
}

/// How many of a boundary's vertices are only exits, and how many only entries. The exits come
/// first and the entries last, with those that are both between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct PortCounts {
    pub exits: usize,
    pub entries: usize,
}

impl PortCounts {
    /// The vertices of a `boundary` by which a search from inside can leave.
    #[inline(always)]
    pub fn ways_out(self, boundary: usize, direction: Direction) -> Range<usize> {
        match direction {
            Direction::Forward => 0..boundary - self.entries,
            Direction::Backward => self.exits..boundary,
        }
    }
}

/// One copy of a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Vertex {
    pub leaf: u32,
    pub index: u8,
}

/// A leaf's vertices, those on the boundary first, and its arcs, in order of tail.
///
/// Any byte is a safe argument: an index that a damaged file supplies is an error or gives a
/// meaningless value, and never a panic.
#[derive(Clone)]
pub(crate) struct Leaf {
    view: View,
    vertices: usize,
    arcs: usize,
    edge_ids: Column,
    node_ids: Column,
    first_out_at: usize,
    /// Where the part about turns starts. It is the record's end if there is none.
    trailer_at: usize,
    /// Where the turns' arcs start. They end the record.
    turns_at: usize,
}

/// Ids stored as their excess over the least, in as few bytes as the greatest needs.
#[derive(Clone, Copy)]
struct Column {
    at: usize,
    width: usize,
    mask: u64,
    base: Key,
}

impl Column {
    #[inline(always)]
    fn new(at: usize, width: u8, base: u64) -> Self {
        let mask = u64::MAX.checked_shr(64 - 8 * u32::from(width.min(8))).unwrap_or(0);
        Self { at, width: width.into(), mask, base: base as Key }
    }

    #[inline(always)]
    fn get(&self, bytes: &[u8], index: u8) -> Key {
        let at = self.at + usize::from(index) * self.width;
        self.base.wrapping_add((bytes.get(at..at + 8).map_or(0, u64::read) & self.mask) as Key)
    }
}

#[cold]
pub(super) fn malformed() -> Error {
    Error::damaged("a leaf's record is malformed")
}

#[inline]
fn check_trailer(record: &[u8], trailer_at: usize, turns_at: usize) -> Result<()> {
    let turns = record.len().checked_sub(turns_at).ok_or_else(malformed)?;
    let ports = usize::from(record[trailer_at]) + usize::from(record[trailer_at + 1]);
    let is_sound = ports <= record[5].into() && turns + MAX_ARCS <= u16::MAX.into();
    if is_sound { Ok(()) } else { Err(malformed()) }
}

impl Leaf {
    #[inline(always)]
    pub fn new(view: View) -> Result<Self> {
        let header: &[u8; HEADER_BYTES] = view.first_chunk().ok_or_else(malformed)?;
        let (vertices, boundary, arcs) =
            (usize::from(header[4]), usize::from(header[5]), usize::from(header[6]));
        let edge_ids = Column::new(HEADER_BYTES + arcs, header[7] >> 4, u64::at(header, 2));
        let node_ids =
            Column::new(edge_ids.at + arcs * edge_ids.width, header[7] & 15, u64::at(header, 1));
        let first_out_at = node_ids.at + vertices * node_ids.width;
        let trailer_at = first_out_at + vertices + 1 + arcs;
        let mut turns_at = trailer_at;
        if view.len() != trailer_at {
            turns_at += 2 + boundary + 2 * (vertices + 1);
            check_trailer(&view, trailer_at, turns_at)?;
        }
        if boundary > vertices || arcs > MAX_ARCS {
            return Err(malformed());
        }
        Ok(Self { view, vertices, arcs, edge_ids, node_ids, first_out_at, trailer_at, turns_at })
    }

    #[inline(always)]
    pub fn vertices(&self) -> usize {
        self.vertices
    }

    #[inline(always)]
    pub fn boundary(&self) -> usize {
        self.view[5].into()
    }

    #[inline(always)]
    pub fn arcs(&self) -> usize {
        self.arcs
    }

    /// How many weights it has in each metric: one for each arc, then one for each turn.
    #[inline(always)]
    pub fn weights(&self) -> usize {
        self.arcs + self.view.len() - self.turns_at
    }

    /// The bytes of the record that a search reads: all but the ids.
    #[inline]
    pub fn searched(&self) -> [Range<usize>; 2] {
        [HEADER_BYTES..self.edge_ids.at, self.first_out_at..self.view.len()]
    }

    /// The index of its first weight among all.
    #[inline(always)]
    pub fn first_arc(&self) -> u64 {
        u64::at(&self.view, 3)
    }

    /// The first boundary vertex's index among all links.
    #[inline(always)]
    pub fn first_link(&self) -> u64 {
        u64::at(&self.view, 4)
    }

    pub fn geometry_offset(&self) -> u64 {
        u64::at(&self.view, 5)
    }

    #[inline(always)]
    pub fn heads(&self) -> &[u8] {
        &self.view[HEADER_BYTES..][..self.arcs]
    }

    #[inline(always)]
    pub fn tails(&self) -> &[u8] {
        &self.view[self.first_out_at + self.vertices + 1..self.trailer_at]
    }

    /// An arc's tail and head.
    #[inline]
    pub fn ends(&self, arc: u8) -> Result<[u8; 2]> {
        match (self.tails().get(usize::from(arc)), self.heads().get(usize::from(arc))) {
            (Some(&tail), Some(&head)) if usize::from(tail.max(head)) < self.vertices => {
                Ok([tail, head])
            }
            _ => Err(malformed()),
        }
    }

    /// The arcs that leave a vertex.
    #[inline(always)]
    pub fn out_arcs(&self, vertex: u8) -> Range<u8> {
        match self.view[self.first_out_at..][..=self.vertices].get(usize::from(vertex)..) {
            Some(&[start, end, ..]) => start..end.min(self.arcs as u8),
            _ => 0..0,
        }
    }

    /// The arcs that reach a vertex.
    #[inline(always)]
    pub fn in_arcs(&self, vertex: u8) -> impl Iterator<Item = u8> {
        memchr::memchr_iter(vertex, self.heads()).map(|arc| arc as u8)
    }

    #[inline(always)]
    pub fn node_key(&self, vertex: u8) -> Key {
        self.node_ids.get(self.view.padded(), vertex)
    }

    #[inline(always)]
    pub fn edge_key(&self, arc: u8) -> Key {
        self.edge_ids.get(self.view.padded(), arc)
    }

    /// All vertices of the node to which `vertex` belongs. The first is the one with no history.
    /// A port stands alone.
    pub fn node_vertices(&self, vertex: u8) -> Range<u8> {
        let same = |&other: &u8| {
            self.node_key(other) == self.node_key(vertex) && self.tag(other) | self.tag(vertex) == 0
        };
        let start = (0..vertex).rev().take_while(same).last().unwrap_or(vertex);
        start
            ..(vertex..self.vertices as u8)
                .take_while(same)
                .last()
                .map_or(vertex.saturating_add(1), |last| last + 1)
    }

    /// The first vertex of each node that the leaf has.
    pub fn nodes(&self) -> impl Iterator<Item = u8> {
        (0..self.vertices as u8)
            .filter(|&vertex| !self.is_port(vertex) && self.node_vertices(vertex).start == vertex)
    }

    /// With its node's key, this names a vertex alike in all its leaves.
    pub fn history(&self, vertex: u8) -> u8 {
        self.tag(vertex) | (vertex - self.node_vertices(vertex).start)
    }
}

/// Turns and ports.
impl Leaf {
    /// Whether it has any.
    #[inline(always)]
    pub fn has_turns(&self) -> bool {
        self.turns_at != self.trailer_at
    }

    #[inline]
    pub fn ports(&self) -> PortCounts {
        match self.view[self.trailer_at..] {
            [exits, entries, ..] => PortCounts { exits: exits.into(), entries: entries.into() },
            _ => PortCounts::default(),
        }
    }

    /// 0 for all but ports.
    #[inline(always)]
    fn tag(&self, vertex: u8) -> u8 {
        match self.has_turns() && usize::from(vertex) < self.boundary() {
            true => self.view[self.trailer_at + 2 + usize::from(vertex)],
            false => 0,
        }
    }

    #[inline]
    pub fn is_port(&self, vertex: u8) -> bool {
        self.tag(vertex) != 0
    }

    /// Whether the arc between two vertices joins a junction to one of its ports.
    #[inline(always)]
    pub fn is_connector(&self, from: u8, head: u8) -> bool {
        self.has_turns() && is_connector(self.tag(from), self.tag(head))
    }

    /// Each vertex's first turn, then the number of turns. Empty if the leaf has none.
    #[inline(always)]
    pub fn first_turns(&self) -> &[[u8; 2]] {
        let start = (self.trailer_at + 2 + self.boundary()).min(self.turns_at);
        self.view[start..self.turns_at].as_chunks().0
    }

    /// The arc into which each turn leads.
    #[inline(always)]
    pub fn turn_arcs(&self) -> &[u8] {
        &self.view[self.turns_at..]
    }

    /// The turns from a vertex, as indexes of [`Self::turn_arcs`].
    #[inline(always)]
    pub fn turns_from(&self, vertex: u8) -> Range<usize> {
        let Some(&[start, end, ..]) = self.first_turns().get(usize::from(vertex)..) else {
            return 0..0;
        };
        let end = usize::from(u16::from_le_bytes(end)).min(self.turn_arcs().len());
        usize::from(u16::from_le_bytes(start)).min(end)..end
    }

    #[inline(always)]
    fn by_turn(&self, from: u8, turn: usize) -> Option<Transition> {
        let arc = self.turn_arcs()[turn];
        (usize::from(arc) < self.arcs && usize::from(from) < self.vertices).then_some(Transition {
            from,
            arc,
            turn: Some((self.arcs + turn) as u16),
        })
    }

    /// The ways on from a vertex.
    #[inline]
    pub fn transitions_from(&self, from: u8) -> impl Iterator<Item = Transition> {
        let own = self.out_arcs(from).map(move |arc| Transition { from, arc, turn: None });
        own.chain(self.turns_from(from).filter_map(move |turn| self.by_turn(from, turn)))
    }

    /// All ways on, in order of the vertex that they leave.
    pub fn transitions(&self) -> impl Iterator<Item = Transition> {
        (0..self.vertices as u8).flat_map(|from| self.transitions_from(from))
    }

    /// The ways to take one of the leaf's arcs. The first is from its tail.
    #[inline]
    pub fn transitions_onto(&self, arc: u8) -> impl Iterator<Item = Transition> {
        let own =
            self.tails().get(usize::from(arc)).map(|&from| Transition { from, arc, turn: None });
        let turns = memchr::memchr_iter(arc, self.turn_arcs()).filter_map(|turn| {
            let after = (self.first_turns())
                .partition_point(|&first| usize::from(u16::from_le_bytes(first)) <= turn);
            self.by_turn(after.checked_sub(1)? as u8, turn)
        });
        own.into_iter().chain(turns)
    }

    /// The way to take an arc from a vertex.
    #[inline]
    pub fn transition(&self, from: u8, arc: u8) -> Result<Transition> {
        self.transitions_from(from).find(|way| way.arc == arc).ok_or_else(malformed)
    }
}
