//! How edges and turn costs are written in temporary files.
//!
//! A *spooled* edge is what the loader was given. A *joined* edge is that, after a prefix with
//! everything else that its leaf needs to know, so that no later stage has to look anything up.

use super::edge::{Edge, Restriction, TurnCost};
use super::facts::{Manoeuvre, Sign, SpooledFacts};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Cell, Condition, Cost, Id, Key, Point, RoadKinds, TurnTarget};

/// Where something was read: which of the spool's files, from 1, and which line. 0 is unknown.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Origin {
    pub file: u64,
    pub line: u64,
}

impl Origin {
    pub fn write(self, record: &mut Vec<u8>) {
        record.put_varint(self.file);
        record.put_varint(self.line);
    }

    pub fn read(cursor: &mut Cursor<'_>) -> Result<Self> {
        Ok(Self { file: cursor.varint()?, line: cursor.varint()? })
    }
}

const FORWARD: u8 = 16;
const BACKWARD: u8 = 32;
const HAS_DETAILS: u8 = 64;
const HAS_FACTS: u8 = 128;
const NO_COST: u8 = 255;

pub(super) struct Spooled<'a> {
    /// The edge's number, from 0, in the order of the input.
    pub number: u64,
    pub id: Key,
    pub ends: [Key; 2],
    flags: u8,
    rest: Cursor<'a>,
}

/// The parts of a spooled edge that only its leaf and error messages need.
#[derive(Default)]
pub(super) struct Details<'a> {
    pub origin: Origin,
    pub facts: SpooledFacts<'a>,
    costs: &'a [u8],
    pub name: &'a str,
    pub id_text: &'a str,
    pub end_texts: [&'a str; 2],
    shape: &'a [u8],
    shape_ids: &'a [u8],
}

impl<'a> Spooled<'a> {
    pub fn write(
        record: &mut Vec<u8>,
        edge: &Edge<'_>,
        (id, number): (&Id, u64),
        origin: Origin,
        facts: &[u8],
    ) {
        let texts = [Some(edge.name), id.text(), edge.ends[0].text(), edge.ends[1].text()]
            .map(Option::unwrap_or_default);
        let has_details = !edge.shape.is_empty() || texts.iter().any(|text| !text.is_empty());
        let [forward, backward] = edge.directions();
        let directions = (u8::from(forward) * FORWARD) | (u8::from(backward) * BACKWARD);
        record.put_varint(number);
        record.put_signed(id.key().wrapping_sub(number as Key));
        record.put_signed(edge.ends[0].key());
        record.put_signed(edge.ends[1].key().wrapping_sub(edge.ends[0].key()));
        let tunnel = u8::from(edge.facts.is_some_and(|it| it.is_tunnel)) * RoadKinds::TUNNEL.0;
        let parts =
            (u8::from(has_details) * HAS_DETAILS) | (u8::from(!facts.is_empty()) * HAS_FACTS);
        record.push(edge.kinds.0 | tunnel | directions | parts);
        origin.write(record);
        if !facts.is_empty() {
            record.put_slice(facts);
        }
        if has_details {
            texts.iter().for_each(|text| record.put_slice(text.as_bytes()));
            record.put_varint(16 * edge.shape.len() as u64);
            edge.shape
                .iter()
                .flat_map(|point| [point.x, point.y])
                .for_each(|value| record.put_f64(value));
            record.put_varint(8 * edge.shape_ids.len() as u64);
            edge.shape_ids.iter().for_each(|&id| record.put_u64(id as u64));
        }
        for cost in edge.costs.iter().flatten() {
            match cost.map(Cost::parts) {
                Some((units, decimals)) => {
                    record.push(decimals);
                    record.put_varint(units);
                }
                None => record.push(NO_COST),
            }
        }
    }

    #[inline]
    pub fn read(record: &'a [u8]) -> Result<Self> {
        let mut rest = Cursor(record);
        let number = rest.varint()?;
        let (id, source) = (rest.signed()?.wrapping_add(number as Key), rest.signed()?);
        Ok(Self {
            number,
            id,
            ends: [source, source.wrapping_add(rest.signed()?)],
            flags: rest.u8()?,
            rest,
        })
    }

    pub fn kinds(&self) -> RoadKinds {
        RoadKinds(self.flags & 15)
    }

    /// Whether the edge has arcs from source to target, and back.
    pub fn directions(&self) -> [bool; 2] {
        [FORWARD, BACKWARD].map(|flag| self.flags & flag != 0)
    }

    /// Which of those the stored weights leave open.
    pub fn open_directions(&self) -> Result<[bool; 2]> {
        let facts = if self.flags & HAS_FACTS == 0 {
            SpooledFacts::default()
        } else {
            self.details()?.facts
        };
        Ok([0, 1].map(|side| self.directions()[side] && !facts.is_closed(side)))
    }

    pub fn details(&self) -> Result<Details<'a>> {
        let mut rest = self.rest;
        let mut details = Details { origin: Origin::read(&mut rest)?, ..Details::default() };
        if self.flags & HAS_FACTS != 0 {
            details.facts = SpooledFacts(rest.slice()?);
        }
        if self.flags & HAS_DETAILS != 0 {
            (details.name, details.id_text, details.end_texts) =
                (rest.text()?, rest.text()?, [rest.text()?, rest.text()?]);
            (details.shape, details.shape_ids) = (rest.slice()?, rest.slice()?);
        }
        Ok(Details { costs: rest.0, ..details })
    }
}

impl Details<'_> {
    /// A metric's cost along the edge, or against it.
    pub fn cost(&self, metric: usize, reversed: bool) -> Result<Option<Cost>> {
        let (mut cursor, mut cost) = (Cursor(self.costs), None);
        for _ in 0..=2 * metric + usize::from(reversed) {
            let decimals = cursor.u8()?;
            cost = if decimals == NO_COST {
                None
            } else {
                Some(Cost::from_units(cursor.varint()?, decimals))
            };
        }
        Ok(cost)
    }

    pub fn shape(&self) -> impl Iterator<Item = Point> {
        let pairs = self.shape.as_chunks::<8>().0.chunks_exact(2);
        pairs.map(|pair| Point::new(f64::from_le_bytes(pair[0]), f64::from_le_bytes(pair[1])))
    }

    pub fn shape_ids(&self) -> impl Iterator<Item = i64> {
        self.shape_ids.as_chunks().0.iter().map(|&bytes| i64::from_le_bytes(bytes))
    }
}

/// A turn cost that waits for the graph to be written.
pub(super) struct SpooledTurn {
    pub target: TurnTarget,
    pub cost: Option<Cost>,
    pub metric: usize,
    pub optional: bool,
    pub is_movement: bool,
    pub origin: Origin,
}

impl SpooledTurn {
    pub fn write(turn: &TurnCost, metric: usize, origin: Origin) -> Vec<u8> {
        let (units, decimals) = turn.cost.map_or((0, NO_COST), Cost::parts);
        let (by_nodes, ids, junction) = match &turn.target {
            TurnTarget::Edges(edges, junction) => (false, &edges[..], junction.as_ref()),
            TurnTarget::Nodes(nodes) => (true, &nodes[..], None),
        };
        let mut record = vec![metric as u8, decimals];
        record.extend([turn.optional, turn.is_movement, by_nodes].map(u8::from));
        record.put_varint(units);
        origin.write(&mut record);
        for id in ids.iter().chain(junction) {
            record.put_signed(id.key());
            record.put_slice(id.text().unwrap_or_default().as_bytes());
        }
        record
    }

    pub fn read(record: &[u8]) -> Result<Self> {
        let cursor = &mut Cursor(record);
        let (metric, decimals) = (cursor.u8()?.into(), cursor.u8()?);
        let [optional, is_movement, by_nodes] =
            [cursor.u8()?, cursor.u8()?, cursor.u8()?].map(|flag| flag == 1);
        let (units, origin) = (cursor.varint()?, Origin::read(cursor)?);
        let cost = (decimals != NO_COST).then(|| Cost::from_units(units, decimals));
        let id = |cursor: &mut Cursor<'_>| Ok::<_, Error>(id_of(cursor.signed()?, cursor.text()?));
        let (first, second) = (id(cursor)?, id(cursor)?);
        let target = match (!cursor.is_empty()).then(|| id(cursor)).transpose()? {
            Some(third) if by_nodes => TurnTarget::Nodes([first, second, third]),
            junction => TurnTarget::Edges([first, second], junction),
        };
        Ok(Self { target, cost, metric, optional, is_movement, origin })
    }
}

/// A turn restriction as it is spooled.
pub(super) struct SpooledRestriction;

impl SpooledRestriction {
    pub fn write(restriction: &Restriction, origin: Origin) -> Vec<u8> {
        let (Restriction { edges, mandatory, junction, optional, sign, sides }, mut record) =
            (restriction, Vec::new());
        origin.write(&mut record);
        record.extend([*mandatory, *optional, junction.is_some()].map(u8::from));
        record.extend(sides.map(|side| side.map_or(0, |side| side as u8 + 1)));
        record.put_varint(edges.len() as u64);
        for id in junction.iter().chain(edges) {
            record.put_signed(id.key());
            record.put_slice(id.text().unwrap_or_default().as_bytes());
        }
        if let Some(Sign { manoeuvre, is_doubtful, condition }) = sign {
            record.extend([*manoeuvre as u8, u8::from(*is_doubtful)]);
            condition.iter().for_each(|condition| condition.encode(&mut record));
        }
        record
    }

    pub fn read(record: &[u8]) -> Result<(Restriction, Origin)> {
        let cursor = &mut Cursor(record);
        let origin = Origin::read(cursor)?;
        let [mandatory, optional, has_junction] =
            [cursor.u8()?, cursor.u8()?, cursor.u8()?].map(|byte| byte == 1);
        let sides = [cursor.u8()?, cursor.u8()?].map(|byte| usize::from(byte).checked_sub(1));
        let count = cursor.varint()?;
        let mut id = || Ok(id_of(cursor.signed()?, cursor.text()?));
        let junction = has_junction.then(&mut id).transpose()?;
        let edges = (0..count).map(|_| id()).collect::<Result<_>>()?;
        let sign = (!cursor.is_empty()).then(|| -> Result<Sign> {
            Ok(Sign {
                manoeuvre: Manoeuvre::ALL[usize::from(cursor.u8()?) % Manoeuvre::ALL.len()],
                is_doubtful: cursor.u8()? == 1,
                condition: (!cursor.is_empty()).then(|| Condition::decode(cursor)).transpose()?,
            })
        });
        Ok((
            Restriction { edges, mandatory, junction, optional, sides, sign: sign.transpose()? },
            origin,
        ))
    }
}

/// The id that has `key`, given the text that is stored with it.
pub(super) fn id_of(key: Key, text: &str) -> Id {
    if crate::graph::is_text(key) { text.into() } else { key.into() }
}

/// An edge's end at a node.
#[derive(Clone, Copy)]
pub(super) struct EdgeEnd {
    /// Twice the edge's number, plus one at its target. It is also the code of the directed edge
    /// that leaves from here.
    pub number: u64,
    /// Whether the edge has arcs from its source to its target, and back.
    pub directions: [bool; 2],
}

impl EdgeEnd {
    /// A number that sorts as the ends do.
    pub fn encode(self) -> i64 {
        (self.number << 2 | u64::from(self.directions[0]) << 1 | u64::from(self.directions[1]))
            as i64
    }

    pub fn decode(code: i64) -> Self {
        Self { number: code as u64 >> 2, directions: [code & 2 != 0, code & 1 != 0] }
    }

    /// Whether the edge leaves from here.
    pub fn leaves(self) -> bool {
        self.directions[self.number as usize % 2]
    }

    pub fn arrives(self) -> bool {
        self.directions[1 - self.number as usize % 2]
    }
}

/// What is known of a node wherever one of its edges goes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct End {
    pub key: Key,
    pub cell: Cell,
    /// How many edge ends the node has in the whole network.
    pub degree: u32,
    pub vertices: u8,
    /// How many arcs leave it, if it is split for turn costs.
    pub exits: Option<u8>,
    pub zone: ZoneWays,
}

/// A split node's ways in a zone, as bits. A pair is for trips that started there, and those that entered.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ZoneWays {
    pub vertices: [u64; 2],
    pub exits: [u64; 2],
    /// Whether a trip that passes here has left the zone by which it came.
    pub parts_zones: bool,
}

impl ZoneWays {
    /// A bit for each exit that a vertex may take, as far as zones go.
    pub fn exits_from(&self, vertex: u8) -> u64 {
        match self.vertices.map(|vertices| vertices >> vertex & 1 == 1) {
            [_, true] if self.parts_zones => 0,
            [_, true] => self.exits[1],
            [true, _] if !self.parts_zones => !self.exits[1],
            _ => !self.exits[0],
        }
    }
}

/// Added to a node's number of vertices if that of its exits follows.
const IS_SPLIT: u8 = 128;

/// Added to the number of exits: the first if the ways in a zone follow.
const HAS_ZONE: u8 = 128;
const PARTS_ZONES: u8 = 64;

impl End {
    #[inline]
    pub fn write(&self, record: &mut Vec<u8>) {
        record.put_signed(self.key);
        self.cell.iter().for_each(|&value| record.put_u32(value as u32));
        record.put_varint(self.degree.into());
        record.push(self.vertices | (u8::from(self.exits.is_some()) * IS_SPLIT));
        let Some(exits) = self.exits else { return };
        let ZoneWays { vertices, exits: zone_exits, parts_zones } = self.zone;
        let has_zone = vertices[0] | zone_exits[0] != 0;
        record
            .push(exits | (u8::from(has_zone) * HAS_ZONE) | (u8::from(parts_zones) * PARTS_ZONES));
        if has_zone {
            vertices.into_iter().chain(zone_exits).for_each(|bits| record.put_varint(bits));
        }
    }

    #[inline]
    pub fn read(cursor: &mut Cursor<'_>) -> Result<Self> {
        let (key, cell) = (cursor.signed()?, [cursor.u32()? as i32, cursor.u32()? as i32]);
        let (degree, vertices) = (cursor.varint()? as u32, cursor.u8()?);
        let exits = (vertices >= IS_SPLIT).then(|| cursor.u8()).transpose()?;
        let mut zone = ZoneWays::default();
        if let Some(bits) = exits.filter(|bits| bits & HAS_ZONE != 0) {
            let (vertices, exits) =
                ([cursor.varint()?, cursor.varint()?], [cursor.varint()?, cursor.varint()?]);
            zone = ZoneWays { vertices, exits, parts_zones: bits & PARTS_ZONES != 0 };
        }
        let exits = exits.map(|bits| bits % PARTS_ZONES);
        Ok(Self { key, cell, degree, vertices: vertices % IS_SPLIT, exits, zone })
    }

    /// The most ports that it can need: one for each way in and each way out.
    pub fn ports(&self) -> u8 {
        self.exits.map_or(0, |exits| self.vertices - 1 + exits)
    }
}

/// An arc of an edge: whether it runs backward, and which of their nodes' vertices it joins.
/// In place of a split node's vertex, an arc that leaves it has the number of its exit.
pub(super) type EdgeArc = [u8; 3];

/// A joined edge. A node without edges travels as one that has no arcs and both ends there.
pub(super) struct JoinedEdge<'a> {
    pub ends: [End; 2],
    pub arcs: &'a [EdgeArc],
    /// Its component class, if that is known for the whole network.
    pub class: Option<u8>,
    /// The spooled edge, or a lone node's text.
    pub rest: &'a [u8],
}

impl<'a> JoinedEdge<'a> {
    pub fn write(&self, record: &mut Vec<u8>) {
        self.ends.iter().for_each(|end| end.write(record));
        record.put_slice(self.arcs.as_flattened());
        record.push(self.class.unwrap_or(u8::MAX));
        record.extend_from_slice(self.rest);
    }

    #[inline]
    pub fn read(record: &'a [u8]) -> Result<Self> {
        let mut cursor = Cursor(record);
        Ok(Self {
            ends: [End::read(&mut cursor)?, End::read(&mut cursor)?],
            arcs: cursor.slice()?.as_chunks().0,
            class: Some(cursor.u8()?).filter(|&class| class != u8::MAX),
            rest: cursor.0,
        })
    }
}
