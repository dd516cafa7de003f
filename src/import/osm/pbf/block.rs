//! The nodes, ways and relations in one block of a PBF file.

use std::borrow::Cow;

use super::wire::{List, Message, malformed, unzigzag};
use crate::error::{Error, Result};
use crate::graph::Cell;
use crate::import::osm::object::{self, Kind, Member, Receiver, Role, Tags, Way, push_part};

/// The most strings in a block. Real blocks have some thousands.
const MAX_STRINGS: usize = 2_000_000;

const NANODEGREES_PER_UNIT: i64 = 100;

// The fields that nodes, ways and relations have alike.
const ID: u64 = 1;
const KEYS: u64 = 2;
const VALUES: u64 = 3;
const INFO: u64 = 4;
/// The field of an info that is false for a deleted object.
const VISIBLE: u64 = 6;

pub(super) fn read(block: Message<'_>, extract: &mut dyn Receiver) -> Result<()> {
    let (mut strings, mut scale) = (Vec::new(), Scale { granularity: 100, offsets: [0; 2] });
    let mut fields = block;
    while let Some(field) = fields.next()? {
        match field.number {
            1 => read_strings(field.message()?, &mut strings)?,
            17 => scale.granularity = field.integer()? as i64,
            19 => scale.offsets[1] = field.integer()? as i64,
            20 => scale.offsets[0] = field.integer()? as i64,
            _ => {}
        }
    }
    if scale.granularity <= 0 {
        return Err(malformed("the granularity is not positive"));
    }
    let mut reader =
        Reader { strings: &strings, scale, tags: Vec::new(), nodes: Vec::new(), extract };
    let mut groups = block;
    while let Some(group) = groups.find(2)? {
        let mut objects = group.message()?;
        while let Some(object) = objects.next()? {
            match object.number {
                1 => reader.node(object.message()?)?,
                2 => reader.dense_nodes(object.message()?)?,
                3 => reader.way(object.message()?)?,
                4 => reader.relation(object.message()?)?,
                _ => {}
            }
        }
    }
    Ok(())
}

fn read_strings<'a>(mut table: Message<'a>, strings: &mut Vec<Cow<'a, str>>) -> Result<()> {
    while let Some(string) = table.find(1)? {
        if strings.len() == MAX_STRINGS {
            return Err(Error::limit(format!("the block has more than {MAX_STRINGS} strings")));
        }
        strings.push(String::from_utf8_lossy(string.bytes()?));
    }
    Ok(())
}

/// How a block's coordinates become nanodegrees.
struct Scale {
    granularity: i64,
    offsets: [i64; 2],
}

impl Scale {
    #[inline]
    fn position(&self, node: i64, stored: [i64; 2]) -> Result<Option<Cell>> {
        let units = |axis: usize| {
            let nanodegrees =
                stored[axis].saturating_mul(self.granularity).saturating_add(self.offsets[axis]);
            nanodegrees.saturating_add(nanodegrees.signum() * NANODEGREES_PER_UNIT / 2)
                / NANODEGREES_PER_UNIT
        };
        object::position(node, [units(0), units(1)])
    }
}

fn uneven() -> Error {
    malformed("lists that belong together differ in length")
}

fn expect_ends<const N: usize>(lists: [List<'_>; N]) -> Result<()> {
    lists.into_iter().try_for_each(|mut list| list.next()?.map_or(Ok(()), |_| Err(uneven())))
}

/// Not every writer of history says so in the header.
fn refuse_deleted(mut object: Message<'_>, info: u64) -> Result<()> {
    if let Some(info) = object.find(info)? {
        let mut flags = info.message()?.list(VISIBLE);
        while let Some(visible) = flags.next()? {
            if visible == 0 {
                return Err(object::history_file());
            }
        }
    }
    Ok(())
}

struct Reader<'a> {
    strings: &'a [Cow<'a, str>],
    scale: Scale,
    tags: Vec<(&'a str, &'a str)>,
    nodes: Vec<i64>,
    extract: &'a mut dyn Receiver,
}

impl<'a> Reader<'a> {
    #[inline]
    fn string(&self, index: u64) -> Result<&'a str> {
        let found = usize::try_from(index).ok().and_then(|index| self.strings.get(index));
        found
            .map(|string| &**string)
            .ok_or_else(|| malformed("a string is not in the block's table"))
    }

    #[inline]
    fn push_tag(&mut self, key: u64, value: Option<u64>) -> Result<()> {
        let tag = (self.string(key)?, self.string(value.ok_or_else(uneven)?)?);
        push_part(&mut self.tags, tag)
    }

    /// Reads an object's tags, and returns its id as it is stored.
    fn begin(&mut self, object: Message<'_>) -> Result<u64> {
        refuse_deleted(object, INFO)?;
        let (mut keys, mut values) = (object.list(KEYS), object.list(VALUES));
        self.tags.clear();
        while let Some(key) = keys.next()? {
            self.push_tag(key, values.next()?)?;
        }
        expect_ends([values])?;
        object.required(ID)
    }

    fn node(&mut self, node: Message<'_>) -> Result<()> {
        let id = unzigzag(self.begin(node)?);
        let position =
            self.scale.position(id, [node.required(9)?, node.required(8)?].map(unzigzag))?;
        self.extract.node(id, position, Tags(&self.tags))
    }

    fn dense_nodes(&mut self, nodes: Message<'_>) -> Result<()> {
        refuse_deleted(nodes, 5)?;
        let [mut ids, mut lats, mut lons, mut tags] =
            [ID, 8, 9, 10].map(|number| nodes.list(number));
        while let Some(id) = ids.next_sum()? {
            let (lon, lat) = lons.next_sum()?.zip(lats.next_sum()?).ok_or_else(uneven)?;
            self.tags.clear();
            while let Some(key @ 1..) = tags.next()? {
                self.push_tag(key, tags.next()?)?;
            }
            self.extract.node(id, self.scale.position(id, [lon, lat])?, Tags(&self.tags))?;
        }
        expect_ends([lats, lons, tags])
    }

    fn way(&mut self, way: Message<'_>) -> Result<()> {
        let id = self.begin(way)? as i64;
        let [mut nodes, mut lats, mut lons] = [8, 9, 10].map(|number| way.list(number));
        let (mut positions, mut located) = (Vec::new(), 0);
        self.nodes.clear();
        while let Some(node) = nodes.next_sum()? {
            push_part(&mut self.nodes, node)?;
            if let Some(lon) = lons.next_sum()? {
                let position =
                    self.scale.position(node, [lon, lats.next_sum()?.ok_or_else(uneven)?])?;
                positions.extend(position.map(|cell| (node, cell)));
                located += 1;
            }
        }
        if located != 0 && located != self.nodes.len() {
            return Err(uneven());
        }
        expect_ends([lats, lons])?;
        self.extract.way(id, Way { nodes: &self.nodes, positions: &positions }, Tags(&self.tags))
    }

    fn relation(&mut self, relation: Message<'_>) -> Result<()> {
        let id = self.begin(relation)? as i64;
        let [mut roles, mut ids, mut kinds] = [8, 9, 10].map(|number| relation.list(number));
        let mut members = Vec::new();
        while let Some(id) = ids.next_sum()? {
            let (role, kind) = roles.next()?.zip(kinds.next()?).ok_or_else(uneven)?;
            let kind = match kind {
                0 => Kind::Node,
                1 => Kind::Way,
                2 => Kind::Relation,
                _ => return Err(malformed("a member is no node, way or relation")),
            };
            push_part(&mut members, Member { kind, id, role: Role::named(self.string(role)?) })?;
        }
        expect_ends([roles, kinds])?;
        self.extract.relation(id, &members, Tags(&self.tags))
    }
}
