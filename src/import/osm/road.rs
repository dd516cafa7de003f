//! A way as a profile sees it, and its record in a temporary file.

use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::{Condition, EdgeAttributes, RoadKinds};

/// One direction of a road.
#[derive(Clone)]
pub(super) struct Travel {
    /// In km/h.
    pub speed: f32,
    pub is_pushed: bool,
    pub is_local: bool,
    pub conditions: Vec<Condition>,
}

/// A ferry route whose relation has the duration of all its ways together.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub relation: i64,
    pub ways: u64,
}

#[derive(Clone)]
pub(super) struct Road<'a> {
    /// Along the way and against it.
    pub travel: [Option<Travel>; 2],
    /// What a second on it counts for in the metric `preferred`.
    pub preference: f32,
    /// The seconds that a ferry takes from end to end of the way or the `crossing`. Zero is not known.
    pub duration: u32,
    pub crossing: Option<Crossing>,
    pub kinds: RoadKinds,
    pub marks: u16,
    pub name: &'a str,
    pub attributes: EdgeAttributes<'a>,
}

/// The classes that have priority over others, the greatest first.
const MAJOR_CLASSES: [&str; 7] =
    ["motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential"];

impl<'a> Road<'a> {
    /// It is higher for a more important road.
    pub fn rank(&self) -> u8 {
        let class = self.attributes.class;
        let index = MAJOR_CLASSES.iter().rev().position(|major| class.starts_with(major));
        index.map_or(0, |index| 2 * index as u8 + 2 - u8::from(class.ends_with("_link")))
    }

    /// Writes the road and its nodes, leaving out a node that merely repeats the one before.
    pub fn encode(&self, nodes: &[i64], record: &mut Vec<u8>) {
        for travel in &self.travel {
            record.push(
                travel
                    .as_ref()
                    .map_or(0, |it| 1 | u8::from(it.is_pushed) << 1 | u8::from(it.is_local) << 2),
            );
            if let Some(Travel { speed, conditions, .. }) = travel {
                record.put_u32(speed.to_bits());
                record.put_varint(conditions.len() as u64);
                conditions.iter().for_each(|condition| condition.encode(record));
            }
        }
        record.put_u32(self.preference.to_bits());
        record.put_varint(self.duration.into());
        record.put_varint(self.crossing.map_or(0, |crossing| crossing.ways));
        self.crossing.iter().for_each(|crossing| record.put_signed(crossing.relation));
        record.push(self.kinds.0);
        record.put_varint(self.marks.into());
        record.put_slice(self.name.as_bytes());
        let mut attributes = Vec::new();
        self.attributes.encode(&mut attributes);
        record.put_slice(&attributes);
        put_nodes(nodes, record);
    }

    /// Reads a road, and leaves the cursor at its nodes.
    pub fn decode(cursor: &mut Cursor<'a>) -> Result<Self> {
        let mut travel = [None, None];
        for travel in &mut travel {
            let bits = cursor.u8()?;
            if bits != 0 {
                let speed = f32::from_bits(cursor.u32()?);
                let conditions = (0..cursor.varint()?)
                    .map(|_| Condition::decode(cursor))
                    .collect::<Result<_>>()?;
                *travel = Some(Travel {
                    speed,
                    is_pushed: bits & 2 != 0,
                    is_local: bits & 4 != 0,
                    conditions,
                });
            }
        }
        Ok(Self {
            travel,
            preference: f32::from_bits(cursor.u32()?),
            duration: cursor.varint()? as u32,
            crossing: match cursor.varint()? {
                0 => None,
                ways => Some(Crossing { relation: cursor.signed()?, ways }),
            },
            kinds: RoadKinds(cursor.u8()?),
            marks: cursor.varint()? as u16,
            name: cursor.text()?,
            attributes: EdgeAttributes::decode(cursor.slice()?)?,
        })
    }
}

/// Ends a record with a way's nodes.
pub(super) fn put_nodes(nodes: &[i64], record: &mut Vec<u8>) {
    let mut last = None;
    for &node in nodes {
        if last != Some(node) {
            record.put_signed(node.wrapping_sub(last.replace(node).unwrap_or(0)));
        }
    }
}

/// Replaces `nodes` by those that end a record.
pub(super) fn take_nodes(mut cursor: Cursor<'_>, nodes: &mut Vec<i64>) -> Result<()> {
    nodes.clear();
    while !cursor.is_empty() {
        nodes.push(nodes.last().unwrap_or(&0).wrapping_add(cursor.signed()?));
    }
    Ok(())
}
