//! The objects that have some tags, as places.

use std::path::Path;
use std::str::FromStr;

use rustc_hash::FxHashMap;

use super::nodes::{Node, NodeStore};
use super::object::{self, Kind, Member, Receiver, Tags, Way, items};
use super::{overpass, pbf, xml};
use crate::build::Reporter;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Cell, Id};
use crate::import::format::Format;
use crate::import::geometry::middle;
use crate::import::place_sink::PlaceSink;
use crate::import::source;
use crate::places::NewPlace;
use crate::scratch::{Sorter, Spill};

/// Chooses OpenStreetMap objects: `amenity=fuel`, or `shop` for any value but `no`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tag {
    key: String,
    value: Option<String>,
}

impl FromStr for Tag {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (key, value) = text.split_once('=').unwrap_or((text, "*"));
        if key.is_empty() || value.is_empty() {
            return Err(Error::input(format!("{text:?} is not a tag; write KEY=VALUE, or KEY")));
        }
        Ok(Self { key: key.into(), value: (value != "*").then(|| value.into()) })
    }
}

impl Tag {
    fn is_among(&self, tags: Tags<'_>) -> bool {
        tags.get(&self.key).is_some_and(|found| match &self.value {
            Some(wanted) => items(found).any(|item| item == wanted),
            None => found != "no",
        })
    }
}

/// The places, numbered as they come, and the nodes that say where each is.
struct PlaceCollector<'a> {
    tags: &'a [Tag],
    count: u64,
    /// Each place's id and name, and whether it is an area.
    labels: Spill,
    /// A node's id and a place's number, with the corner's own. Those of one line are consecutive.
    corners: Sorter,
    next_corner: i64,
    nodes: NodeStore,
    /// The ways of the relations that are places, with those places' numbers.
    outlines: FxHashMap<i64, Vec<u64>>,
    /// The second pass only finds those ways.
    is_second_pass: bool,
}

impl PlaceCollector<'_> {
    /// The number of the place that an object is, if it is one.
    fn pick(
        &mut self,
        letter: char,
        id: i64,
        tags: Tags<'_>,
        is_area: bool,
    ) -> Result<Option<u64>> {
        if self.is_second_pass || !self.tags.iter().any(|tag| tag.is_among(tags)) {
            return Ok(None);
        }
        let mut label = Vec::new();
        label.put_slice(format!("{letter}{id}").as_bytes());
        label.put_slice(tags.get("name").or(tags.get("brand")).unwrap_or_default().as_bytes());
        label.push(is_area.into());
        self.labels.push(&label)?;
        self.count += 1;
        Ok(Some(self.count - 1))
    }

    fn add_corners(&mut self, place: u64, nodes: &[i64]) -> Result<()> {
        let numbers = self.next_corner..;
        self.next_corner += nodes.len() as i64 + 1;
        let mut corners = nodes.iter().zip(numbers);
        corners.try_for_each(|(&node, number)| {
            self.corners.push((node, place as i64), &number.to_le_bytes())
        })
    }
}

impl Receiver for PlaceCollector<'_> {
    fn node(&mut self, id: i64, position: Option<Cell>, tags: Tags<'_>) -> Result<()> {
        if let Some(cell) = position.filter(|_| !self.is_second_pass) {
            self.nodes.push(id, Node { cell, ..Node::default() })?;
        }
        self.pick('n', id, tags, false)?.map_or(Ok(()), |place| self.add_corners(place, &[id]))
    }

    fn way(&mut self, id: i64, Way { nodes, positions }: Way<'_>, tags: Tags<'_>) -> Result<()> {
        let places = match self.is_second_pass {
            true => self.outlines.get(&id).cloned().unwrap_or_default(),
            false => Vec::from_iter(self.pick(
                'w',
                id,
                tags,
                nodes.len() > 3 && nodes.first() == nodes.last(),
            )?),
        };
        for &(id, cell) in positions.iter().filter(|_| !places.is_empty()) {
            self.nodes.push(id, Node { cell, ..Node::default() })?;
        }
        places.into_iter().try_for_each(|place| self.add_corners(place, nodes))
    }

    fn relation(&mut self, id: i64, members: &[Member], tags: Tags<'_>) -> Result<()> {
        let is_area = tags.has("type", &["multipolygon", "boundary"]);
        let Some(place) = self.pick('r', id, tags, is_area)? else { return Ok(()) };
        for member in members {
            match member.kind {
                Kind::Node => self.add_corners(place, &[member.id])?,
                Kind::Way => self.outlines.entry(member.id).or_default().push(place),
                Kind::Relation => {}
            }
        }
        Ok(())
    }
}

/// An area is reached at its edge, and any other way or relation at the middle of its box.
/// Ids are `n`, `w` or `r` and the object's.
pub(in crate::import) fn read_places(
    path: &Path,
    format: Format,
    tags: &[Tag],
    sink: &mut PlaceSink<'_, '_>,
) -> Result<()> {
    let (scratch, memory) = sink.editor.room();
    let mut collector = PlaceCollector {
        tags,
        count: 0,
        labels: Spill::new(&scratch, memory / 8),
        corners: Sorter::new(&scratch, memory / 8),
        nodes: NodeStore::new(&scratch, memory / 4),
        next_corner: 0,
        outlines: FxHashMap::default(),
        is_second_pass: false,
    };
    loop {
        let source = source::open(path, Reporter::default())?;
        match format {
            Format::OsmPbf => pbf::parse(source, memory / 4, &mut collector),
            Format::OsmJson => overpass::parse(path, Reporter::default(), &mut collector),
            _ => xml::parse(source, path, &mut collector),
        }?;
        if std::mem::replace(&mut collector.is_second_pass, true) || collector.outlines.is_empty() {
            break;
        }
    }
    let PlaceCollector { labels, corners, nodes, .. } = collector;
    let (mut corners, mut positions) = (corners.finish()?, Sorter::new(&scratch, memory / 4));
    nodes.scan(|nodes| {
        while let Some(((id, _), _)) = corners.peek() {
            let node = nodes.find(id)?;
            while let Some(((_, place), number)) = corners.peek().filter(|next| next.0.0 == id) {
                if let Some(Node { cell, .. }) = node {
                    positions.push(
                        (place, Cursor(number).u64()? as i64),
                        cell.map(i32::to_le_bytes).as_flattened(),
                    )?;
                }
                corners.advance()?;
            }
        }
        Ok(())
    })?;
    let (mut positions, mut labels, mut place) = (positions.finish()?, labels.records(), 0);
    while let Some(label) = labels.next()? {
        let (mut label, mut lines, mut last) = (Cursor(label), Vec::<Vec<_>>::new(), None);
        while let Some(((_, number), cell)) = positions.peek().filter(|next| next.0.0 == place) {
            let mut cell = Cursor(cell);
            let point = object::point([cell.u32()? as i32, cell.u32()? as i32]);
            match lines.last_mut().filter(|_| last == Some(number - 1)) {
                Some(line) => line.push(point),
                None => lines.push(vec![point]),
            }
            last = Some(number);
            positions.advance()?;
        }
        let id = Id::from(label.text()?);
        match middle(lines.iter().flatten().copied()) {
            Some(point) => {
                let (place, is_area) =
                    (NewPlace::new(id, point).name(label.text()?), label.u8()? == 1);
                sink.put(&place.outline(lines.into_iter().filter(|_| is_area)), None)?;
            }
            None => sink.leave_out(&id, None, "the file has none of its nodes"),
        }
        place += 1;
    }
    Ok(())
}
