//! A leaf's geometry record: its edges, with positions, shapes, names and text ids.

use std::ops::Range;

use super::id::{Id, is_text};
use super::kinds::RoadKinds;
use super::leaf::Leaf;
use super::point::Cell;
use super::word::Word;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::store::View;

pub(super) const HAS_POSITIONS: u8 = 1;
pub(super) const HAS_DETAILS: u8 = 2;
const HAS_NODE_TEXTS: u8 = 4;

const HEADER_BYTES: usize = 6;

/// The edge of a connector.
pub(crate) const NO_EDGE: u8 = 255;

/// An edge of a leaf.
#[derive(Clone, Copy)]
pub(crate) struct LeafEdge {
    /// The first vertices of its source and its target, or their first ports in this leaf.
    pub ends: [u8; 2],
    pub kinds: RoadKinds,
    pub is_tunnel: bool,
    /// The bit length of the size of the strong component that holds it, or 0 if none does.
    pub component_class: u8,
}

/// One direction of an edge of some leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Way {
    pub edge: u8,
    pub reversed: bool,
}

impl Way {
    /// That of an arc, unless it is a connector.
    pub fn of_arc(geometry: &Geometry, arc: u8) -> Option<Self> {
        geometry.edge_of(arc).map(|edge| Self { edge, reversed: geometry.is_reversed(arc) })
    }
}

/// What an edge has besides its ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Detail<'a> {
    /// How many grid cells the shape strays outside the box of its ends.
    pub bulge: u64,
    /// The numbers of the texts of its name and its id.
    pub(super) name: u64,
    pub(super) id: u64,
    shape: &'a [u8],
}

pub(crate) struct Geometry {
    view: View,
    edges: usize,
    arcs: usize,
    positions: Range<usize>,
    details: Vec<Range<usize>>,
    texts_at: usize,
    texts: Vec<Range<usize>>,
    node_texts: Vec<u64>,
}

#[cold]
pub(super) fn malformed() -> Error {
    Error::damaged("a leaf's geometry is malformed")
}

impl Geometry {
    pub fn new(view: View, leaf: &Leaf) -> Result<Self> {
        let mut cursor = Cursor(&view);
        let at = |cursor: &Cursor<'_>| view.len() - cursor.0.len();
        cursor.u32()?;
        let (edges, flags, arcs) = (usize::from(cursor.u8()?), cursor.u8()?, leaf.arcs());
        let (edge_rows, arc_edges) = (cursor.take(3 * edges)?, cursor.take(arcs)?);
        let outside = |row: &[u8]| usize::from(row[0].max(row[1])) >= leaf.vertices();
        if edge_rows.chunks_exact(3).any(outside)
            || // Adding one takes `NO_EDGE` to 0.
            arc_edges.iter().map(|edge| usize::from(edge.wrapping_add(1))).max() > Some(edges)
        {
            return Err(malformed());
        }
        cursor.take(arcs.div_ceil(8))?;
        let start = at(&cursor);
        let positions = start
            ..start + cursor.take(usize::from(flags & HAS_POSITIONS) * 8 * leaf.vertices())?.len();
        let slices = |cursor: &mut Cursor<'_>, count: u64| -> Result<Vec<Range<usize>>> {
            let mut ranges = Vec::with_capacity(count.min(256) as usize);
            for _ in 0..count {
                let length = cursor.slice()?.len();
                ranges.push(at(cursor) - length..at(cursor));
            }
            Ok(ranges)
        };
        let details = slices(&mut cursor, if flags & HAS_DETAILS == 0 { 0 } else { edges as u64 })?;
        let (texts_at, count) = (at(&cursor), cursor.varint()?);
        let texts = slices(&mut cursor, count)?;
        let count = if flags & HAS_NODE_TEXTS == 0 { 0 } else { leaf.vertices() };
        let node_texts = (0..count).map(|_| cursor.varint()).collect::<Result<_>>()?;
        Ok(Self { view, edges, arcs, positions, details, texts_at, texts, node_texts })
    }

    pub(super) fn flags(&self) -> u8 {
        self.view[HEADER_BYTES - 1]
    }

    /// Three bytes for each edge: its ends, and its component class with its kinds.
    pub(super) fn edge_rows(&self) -> &[u8] {
        &self.view[HEADER_BYTES..][..3 * self.edges]
    }

    /// The end of the record: the texts, and the vertices' numbers among them.
    pub(super) fn text_bytes(&self) -> &[u8] {
        &self.view[self.texts_at..]
    }

    pub fn edges(&self) -> Range<u8> {
        0..self.edges as u8
    }

    /// `edge` is one of [`Self::edges`].
    #[inline]
    pub fn edge(&self, edge: u8) -> LeafEdge {
        let row = &self.view[HEADER_BYTES + 3 * usize::from(edge)..];
        LeafEdge {
            ends: [row[0], row[1]],
            kinds: RoadKinds(row[2] & RoadKinds::ALL.0),
            is_tunnel: row[2] & RoadKinds::TUNNEL.0 != 0,
            component_class: row[2] >> 4,
        }
    }

    /// The edge of an arc, unless it is a connector.
    #[inline]
    pub fn edge_of(&self, arc: u8) -> Option<u8> {
        self.arc_edges().get(usize::from(arc)).copied().filter(|&edge| edge != NO_EDGE)
    }

    /// Each arc that is no connector, with its edge.
    #[inline]
    pub fn road_arcs(&self) -> impl Iterator<Item = (u8, u8)> {
        (0..=u8::MAX).zip(self.arc_edges().iter().copied()).filter(|&(_, edge)| edge != NO_EDGE)
    }

    #[inline]
    fn arc_edges(&self) -> &[u8] {
        &self.view[HEADER_BYTES + 3 * self.edges..][..self.arcs]
    }

    /// The arcs of an edge, in both directions.
    pub fn arcs_of(&self, edge: u8) -> impl Iterator<Item = u8> {
        self.road_arcs().filter(move |&(_, of)| of == edge).map(|(arc, _)| arc)
    }

    /// Whether one of the leaf's arcs runs from its edge's target to its source.
    #[inline]
    pub fn is_reversed(&self, arc: u8) -> bool {
        self.view[HEADER_BYTES + 3 * self.edges + self.arcs + usize::from(arc / 8)] >> (arc % 8) & 1
            == 1
    }

    #[inline]
    pub fn position(&self, vertex: u8) -> Result<Cell> {
        let bytes = self.view[self.positions.clone()]
            .chunks_exact(8)
            .nth(vertex.into())
            .ok_or_else(malformed)?;
        Ok([u32::at(bytes, 0) as i32, u32::at(bytes, 1) as i32])
    }

    #[inline]
    pub fn detail(&self, edge: u8) -> Result<Detail<'_>> {
        match self.details.get(usize::from(edge)) {
            Some(range) if !range.is_empty() => {
                let mut cursor = Cursor(&self.view[range.clone()]);
                Ok(Detail {
                    bulge: cursor.varint()?,
                    name: cursor.varint()?,
                    id: cursor.varint()?,
                    shape: cursor.0,
                })
            }
            _ => Ok(Detail::default()),
        }
    }

    /// Appends an edge's positions, from its source to its target. Returns what follows its shape.
    fn read_line(&self, edge: u8, line: &mut Vec<Cell>) -> Result<Cursor<'_>> {
        let [source, target] = self.edge(edge).ends;
        let mut cell = self.position(source)?;
        line.push(cell);
        let mut cursor = Cursor(self.detail(edge)?.shape);
        for _ in 0..if cursor.is_empty() { 0 } else { cursor.varint()? } {
            cell = [
                cell[0].wrapping_add(cursor.signed()? as i32),
                cell[1].wrapping_add(cursor.signed()? as i32),
            ];
            line.push(cell);
        }
        line.push(self.position(target)?);
        Ok(cursor)
    }

    /// Replaces `line` by an edge's positions, from its source to its target.
    pub fn line(&self, edge: u8, line: &mut Vec<Cell>) -> Result<()> {
        line.clear();
        self.read_line(edge, line).map(drop)
    }

    /// The OpenStreetMap ids of an edge's bends, or `None` if it has bends without ids.
    pub fn shape_ids(&self, edge: u8) -> Result<Option<Vec<i64>>> {
        if self.positions.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let (mut line, mut ids) = (Vec::new(), Vec::<i64>::new());
        let mut cursor = self.read_line(edge, &mut line)?;
        while !cursor.is_empty() {
            ids.push(ids.last().unwrap_or(&0).wrapping_add(cursor.signed()?));
        }
        Ok((ids.len() + 2 == line.len()).then_some(ids))
    }

    /// Text `number`, counted from 1. Number 0 is the empty text.
    fn text(&self, number: u64) -> Result<&str> {
        let Some(index) = number.checked_sub(1) else { return Ok("") };
        let range = self.texts.get(index as usize).ok_or_else(malformed)?;
        std::str::from_utf8(&self.view[range.clone()]).map_err(|_| malformed())
    }

    pub fn name(&self, edge: u8) -> Result<&str> {
        self.text(self.detail(edge)?.name)
    }

    pub fn node_id(&self, leaf: &Leaf, vertex: u8) -> Result<Id> {
        match leaf.node_key(vertex) {
            key if is_text(key) => Ok(self
                .text(*self.node_texts.get(usize::from(vertex)).ok_or_else(malformed)?)?
                .into()),
            key => Ok(key.into()),
        }
    }

    /// The id of an arc's edge.
    pub fn edge_id(&self, leaf: &Leaf, arc: u8) -> Result<Id> {
        match leaf.edge_key(arc) {
            key if is_text(key) => {
                let edge = self.edge_of(arc).ok_or_else(malformed)?;
                Ok(self.text(self.detail(edge)?.id)?.into())
            }
            key => Ok(key.into()),
        }
    }
}

/// An edge before it is written.
pub(crate) struct EdgeDraft<'a> {
    pub ends: [u8; 2],
    pub kinds: RoadKinds,
    pub component_class: u8,
    pub name: &'a str,
    /// Empty where the key tells the id.
    pub id_text: &'a str,
    pub shape: Vec<Cell>,
    pub shape_ids: Vec<i64>,
}

/// A geometry record before it is written.
#[derive(Default)]
pub(crate) struct GeometryDraft<'a> {
    pub edges: Vec<EdgeDraft<'a>>,
    /// Each arc's edge, and whether it runs against it.
    pub arcs: Vec<(u8, bool)>,
    /// For each vertex, or empty in a network without positions.
    pub positions: Vec<Cell>,
    /// For each vertex: its node's id, where that is text.
    pub node_texts: Vec<Option<&'a str>>,
}

impl<'a> GeometryDraft<'a> {
    pub fn encode(&self) -> Result<Vec<u8>> {
        let mut texts: Vec<&'a str> = Vec::new();
        let mut number = |text: &'a str| match texts.iter().position(|&known| known == text) {
            _ if text.is_empty() => 0,
            Some(index) => index as u64 + 1,
            None => {
                texts.push(text);
                texts.len() as u64
            }
        };
        let details: Vec<Vec<u8>> = self
            .edges
            .iter()
            .map(|edge| self.detail(edge, number(edge.name), number(edge.id_text)))
            .collect();
        let node_texts: Vec<u64> =
            self.node_texts.iter().map(|text| text.map_or(0, &mut number)).collect();
        let has_details = details.iter().any(|detail| !detail.is_empty());
        let has_node_texts = self.node_texts.iter().any(Option::is_some);
        let flags = (u8::from(!self.positions.is_empty()) * HAS_POSITIONS)
            | (u8::from(has_details) * HAS_DETAILS)
            | (u8::from(has_node_texts) * HAS_NODE_TEXTS);

        let mut record = vec![0, 0, 0, 0, self.edges.len() as u8, flags];
        for edge in &self.edges {
            record.extend([edge.ends[0], edge.ends[1], edge.component_class << 4 | edge.kinds.0]);
        }
        record.extend(self.arcs.iter().map(|&(edge, _)| edge));
        record.extend(
            self.arcs
                .chunks(8)
                .map(|arcs| arcs.iter().rev().fold(0, |bits, arc| bits << 1 | u8::from(arc.1))),
        );
        self.positions.iter().flatten().for_each(|&value| record.put_u32(value as u32));
        if has_details {
            details.iter().for_each(|detail| record.put_slice(detail));
        }
        record.put_varint(texts.len() as u64);
        texts.iter().for_each(|text| record.put_slice(text.as_bytes()));
        if has_node_texts {
            node_texts.iter().for_each(|&number| record.put_varint(number));
        }
        let length = u32::try_from(record.len())
            .map_err(|_| Error::limit("a few edges' shapes pass 4 GiB"))?;
        length.write(&mut record);
        Ok(record)
    }

    fn detail(&self, edge: &EdgeDraft<'_>, name: u64, id: u64) -> Vec<u8> {
        let position = |end: u8| self.positions.get(usize::from(end)).copied().unwrap_or_default();
        let mut detail = Vec::new();
        put_detail(&mut detail, [name, id], edge.ends.map(position), &edge.shape, &edge.shape_ids);
        detail
    }
}

/// Appends an edge's detail, which is nothing if it has neither texts nor bends.
pub(super) fn put_detail(
    detail: &mut Vec<u8>,
    [name, id]: [u64; 2],
    [source, target]: [Cell; 2],
    shape: &[Cell],
    shape_ids: &[i64],
) {
    if shape.is_empty() {
        if name != 0 || id != 0 {
            [0, name, id].into_iter().for_each(|field| detail.put_varint(field));
        }
        return;
    }
    let stray = |cell: &Cell, axis: usize| {
        let (low, high) = (source[axis].min(target[axis]), source[axis].max(target[axis]));
        cell[axis].abs_diff(cell[axis].clamp(low, high))
    };
    let bulge = shape.iter().map(|cell| stray(cell, 0).max(stray(cell, 1))).max().unwrap_or(0);
    [bulge.into(), name, id, shape.len() as u64]
        .into_iter()
        .for_each(|field| detail.put_varint(field));
    shape.iter().fold(source, |last, &cell| {
        (0..2).for_each(|axis| detail.put_signed(cell[axis].wrapping_sub(last[axis]).into()));
        cell
    });
    shape_ids.iter().fold(0, |last, &id| {
        detail.put_signed(id.wrapping_sub(last));
        id
    });
}
