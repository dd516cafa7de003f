//! The section `road-attributes`: what a map says of each road beyond its name and its costs.

use super::geometry::Way;
use super::slots::Slots;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::store::{Reader, Snapshot};

/// The bits of [`EdgeAttributes::flags`]. A pair is for the edge's two directions.
pub(crate) mod flags {
    pub const ROUNDABOUT: u64 = 1;
    pub const TUNNEL: u64 = 2;
    pub const BRIDGE: u64 = 4;
    pub const PUSHED: [u64; 2] = [8, 16];
    pub const LOCAL: [u64; 2] = [32, 64];
}

/// An edge's attributes. A text that it lacks is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct EdgeAttributes<'a> {
    pub flags: u64,
    pub class: &'a str,
    pub reference: &'a str,
    /// What the signs say, along the edge and against it.
    pub destinations: [&'a str; 2],
    /// The number of the exit at which it begins.
    pub exit: &'a str,
}

impl<'a> EdgeAttributes<'a> {
    /// The texts, by their tags.
    fn texts(&mut self) -> [&mut &'a str; 5] {
        let Self { class, reference, destinations: [forward, backward], exit, .. } = self;
        [class, reference, forward, backward, exit]
    }

    #[cfg(feature = "import")]
    pub fn encode(mut self, bytes: &mut Vec<u8>) {
        bytes.put_varint(self.flags);
        for (tag, text) in (0..).zip(self.texts()).filter(|(_, text)| !text.is_empty()) {
            bytes.push(tag);
            bytes.put_slice(text.as_bytes());
        }
    }

    /// Texts with tags from a later version are passed over.
    pub fn decode(bytes: &'a [u8]) -> Result<Self> {
        let mut cursor = Cursor(bytes);
        let mut attributes = Self { flags: cursor.varint()?, ..Self::default() };
        while !cursor.is_empty() {
            let (tag, text) = (cursor.u8()?, cursor.text()?);
            attributes.texts().into_iter().nth(tag.into()).into_iter().for_each(|it| *it = text);
        }
        Ok(attributes)
    }
}

/// What a map says of one direction of a road. A text that it lacks is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RoadAttributes {
    /// OpenStreetMap's `highway`, such as `primary_link`; or else `ferry`, `pier` and the like.
    pub class: String,
    /// Its number, such as `A 6`.
    pub reference: String,
    /// Where its signs say that it leads.
    pub destination: String,
    /// The number of the exit at which it begins.
    pub exit: String,
    /// Whether it is the ring of a roundabout.
    pub is_roundabout: bool,
    /// Whether it is in a tunnel.
    pub is_tunnel: bool,
    /// Whether it is on a bridge.
    pub is_bridge: bool,
    /// Whether a bike is pushed here.
    pub is_pushed: bool,
    /// Whether it is only for trips that start or end there.
    pub is_local: bool,
}

impl RoadAttributes {
    fn new(edge: &EdgeAttributes<'_>, reversed: bool) -> Self {
        let (has, side) = (|flag: u64| edge.flags & flag != 0, usize::from(reversed));
        Self {
            class: edge.class.into(),
            reference: edge.reference.into(),
            destination: edge.destinations[side].into(),
            exit: if reversed { "" } else { edge.exit }.into(),
            is_roundabout: has(flags::ROUNDABOUT),
            is_tunnel: has(flags::TUNNEL),
            is_bridge: has(flags::BRIDGE),
            is_pushed: has(flags::PUSHED[side]),
            is_local: has(flags::LOCAL[side]),
        }
    }
}

/// A slot for each leaf: the count of its different attributes, those, and each edge's number among them.
pub(crate) struct Attributes(Slots);

impl Attributes {
    pub const SECTION: &str = "road-attributes";

    pub(super) fn open(snapshot: &Snapshot, leaves: u32) -> Option<Self> {
        let section =
            snapshot.find(Self::SECTION).filter(|&it| snapshot.section(it).version == 1)?;
        Some(Self(Slots { section, count: leaves.into() }))
    }

    /// A leaf's slot, from the encoded attributes of its edges.
    pub fn encode_leaf<'a>(edges: impl Iterator<Item = &'a [u8]>, bytes: &mut Vec<u8>) {
        let mut distinct: Vec<&[u8]> = Vec::new();
        let number = |edge| {
            distinct.iter().position(|&known| known == edge).unwrap_or_else(|| {
                distinct.push(edge);
                distinct.len() - 1
            }) as u8
        };
        let numbers: Vec<u8> = edges.map(number).collect();
        bytes.push(distinct.len() as u8);
        distinct.iter().for_each(|attributes| bytes.put_slice(attributes));
        bytes.extend(numbers);
    }

    /// Those of some ways in a leaf.
    pub fn of(
        &self,
        reader: &mut Reader,
        leaf: u32,
        edges: impl Iterator<Item = Way>,
    ) -> Result<Vec<RoadAttributes>> {
        let bytes = self.0.get(reader, leaf.into())?;
        let mut cursor = Cursor(&bytes);
        let distinct = (0..cursor.u8()?).map(|_| EdgeAttributes::decode(cursor.slice()?));
        let distinct = distinct.collect::<Result<Vec<_>>>()?;
        let of_edge = |Way { edge, reversed }| {
            let found =
                cursor.0.get(usize::from(edge)).and_then(|&it| distinct.get(usize::from(it)));
            let found = found.ok_or_else(|| Error::damaged("an edge has no attributes"))?;
            Ok(RoadAttributes::new(found, reversed))
        };
        edges.map(of_edge).collect()
    }
}
