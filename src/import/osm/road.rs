//! A way as a profile sees it, and its record in a temporary file.

use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::RoadKinds;

#[derive(Clone, Copy)]
pub(super) struct Road<'a> {
    /// In km/h, along the way and against it. Zero is no such direction.
    pub speeds: [f32; 2],
    /// The seconds that a ferry takes from end to end, or zero if that is not known.
    pub duration: u32,
    pub kinds: RoadKinds,
    pub marks: u8,
    pub name: &'a str,
}

impl<'a> Road<'a> {
    /// Writes the road and its nodes, leaving out a node that merely repeats the one before.
    pub fn encode(&self, nodes: &[i64], record: &mut Vec<u8>) {
        self.speeds.iter().for_each(|speed| record.put_u32(speed.to_bits()));
        record.put_varint(self.duration.into());
        record.extend([self.kinds.0, self.marks]);
        record.put_slice(self.name.as_bytes());
        let mut last = None;
        for &node in nodes {
            if last != Some(node) {
                record.put_signed(node.wrapping_sub(last.replace(node).unwrap_or(0)));
            }
        }
    }

    /// Reads a road, and leaves the cursor at its nodes.
    pub fn decode(cursor: &mut Cursor<'a>) -> Result<Self> {
        let speeds = [f32::from_bits(cursor.u32()?), f32::from_bits(cursor.u32()?)];
        Ok(Self {
            speeds,
            duration: cursor.varint()? as u32,
            kinds: RoadKinds(cursor.u8()?),
            marks: cursor.u8()?,
            name: cursor.text()?,
        })
    }
}
