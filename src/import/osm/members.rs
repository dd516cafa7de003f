//! Ways that are roads by a relation's tags: the outlines of squares, and the parts of ferry routes.
//!
//! Relations come after their ways, so every way that could be such a member is kept until then.

use super::object::{Kind, Member, Role, Tags};
use super::profile::{FERRY_ROUTES, Reading};
use super::road::{self, Crossing};
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::scratch::{Scratch, Sorted, Sorter};

/// The first byte of a [`Members::roads`] record: whether it takes the place of the way's own road.
pub(super) const REPLACES: u8 = 1;

pub(super) struct Members {
    /// By id: a way's tags if it is a ferry, and its nodes.
    ways: Sorter,
    /// By way and relation: how many ways that has, and its tags.
    relations: Sorter,
    record: Vec<u8>,
}

/// What a way that was kept has of its own.
const NO_TAGS: u8 = 0;
const OTHER_TAGS: u8 = 1;
const FERRY_TAGS: u8 = 2;

fn put_tags(tags: Tags<'_>, record: &mut Vec<u8>) {
    record.put_varint(tags.0.len() as u64);
    tags.0.iter().flat_map(|tag| [tag.0, tag.1]).for_each(|text| record.put_slice(text.as_bytes()));
}

fn take_tags<'a>(cursor: &mut Cursor<'a>) -> Result<Vec<(&'a str, &'a str)>> {
    (0..cursor.varint()?).map(|_| Ok((cursor.text()?, cursor.text()?))).collect()
}

fn is_ferry(tags: Tags<'_>) -> bool {
    tags.has("route", FERRY_ROUTES)
}

impl Members {
    pub fn new(scratch: &Scratch, memory: usize) -> Self {
        let (ways, relations) =
            (Sorter::new(scratch, memory / 4 * 3), Sorter::new(scratch, memory / 4));
        Self { ways, relations, record: Vec::new() }
    }

    /// Keeps a way if a relation could make a road of it, and says whether it did.
    pub fn way(
        &mut self,
        reading: &Reading,
        id: i64,
        nodes: &[i64],
        tags: Tags<'_>,
    ) -> Result<bool> {
        let can_be_outline = || ["building", "highway"].iter().all(|key| tags.get(key).is_none());
        let (kind, kept) = match tags.0 {
            [] => (NO_TAGS, tags),
            _ if is_ferry(tags) => (FERRY_TAGS, tags),
            _ if reading.rules.uses_areas() && can_be_outline() => (OTHER_TAGS, Tags(&[])),
            _ => return Ok(false),
        };
        self.record.clear();
        put_tags(kept, &mut self.record);
        road::put_nodes(nodes, &mut self.record);
        // Of several copies, that with the most tags comes first.
        self.ways.push((id, -i64::from(kind)), &self.record).map(|()| true)
    }

    pub fn relation(
        &mut self,
        reading: &mut Reading,
        id: i64,
        members: &[Member],
        tags: Tags<'_>,
    ) -> Result<()> {
        let is_wanted = match tags.get("type") {
            Some("route") => is_ferry(tags),
            Some("multipolygon") => {
                reading.rules.uses_areas() && !is_ferry(tags) && reading.road(tags).is_some()
            }
            _ => false,
        };
        if !is_wanted {
            return Ok(());
        }
        let ways = members.iter().filter(|it| it.kind == Kind::Way && it.role != Role::Stop);
        let mut ways = Vec::from_iter(ways.map(|member| member.id));
        ways.sort_unstable();
        ways.dedup();
        self.record.clear();
        self.record.put_varint(ways.len() as u64);
        // A member needs no more than a real relation has.
        let short = tags.0.iter().filter(|tag| tag.0.len() + tag.1.len() <= 1024).take(200);
        put_tags(Tags(&Vec::from_iter(short.copied())), &mut self.record);
        // A relation with a duration goes before the others of a way.
        let order = (id >> 1) + if tags.get("duration").is_some() { i64::MIN / 2 } else { 0 };
        self.record.put_signed(id);
        ways.into_iter().try_for_each(|way| self.relations.push((way, order), &self.record))
    }

    /// By way: a byte, and the record of the road that its first relation makes of it, if that is one.
    pub fn roads(self, reading: &mut Reading, mut roads: Sorter) -> Result<Sorted> {
        let (mut ways, mut relations) = (self.ways.finish()?, self.relations.finish()?);
        let (mut last, mut nodes) = (None, Vec::new());
        while let Some(((id, _), relation)) = relations.peek() {
            while ways.peek().is_some_and(|(key, _)| key.0 < id) {
                ways.advance()?;
            }
            let is_first = last.replace(id) != Some(id);
            if let Some(((_, kind), way)) = ways.peek().filter(|(key, _)| key.0 == id && is_first) {
                let (mut way, mut relation) = (Cursor(way), Cursor(relation));
                let (mut tags, count) = (take_tags(&mut way)?, relation.varint()?);
                let has_duration = Tags(&tags).get("duration").is_some();
                tags.extend(take_tags(&mut relation)?);
                let (tags, crossing) =
                    (Tags(&tags), Crossing { relation: relation.signed()?, ways: count });
                if !is_ferry(tags) || -kind != i64::from(OTHER_TAGS) {
                    let mut record = vec![u8::from(-kind == i64::from(FERRY_TAGS)) * REPLACES];
                    if let Some(mut road) = reading.road(tags) {
                        road.crossing = (road.duration > 0 && !has_duration).then_some(crossing);
                        road::take_nodes(way, &mut nodes)?;
                        road.encode(&nodes, &mut record);
                    }
                    roads.push((id, 0), &record)?;
                }
            }
            relations.advance()?;
        }
        roads.finish()
    }
}
