//! A place set in the file: a directory by leaf, then the places in order of leaf.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::values::{NewPlace, StoredPlace};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result, Term};
use crate::graph::{Graph, Id, Key, Place, RoadPosition, Vertex, Word};
use crate::store::{Reader, Section, SectionId, Snapshot, decode_record};

/// The catalog record of a `places` section.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SetRecord {
    pub places: u64,
    /// Goes up whenever a place changes.
    pub revision: u64,
    /// Whether cells are kept for it.
    pub has_cells: bool,
}

/// A place, by where its entry lies. It holds for one commit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PlaceRef {
    pub offset: u64,
    pub leaf: u32,
}

/// What a search needs of a place.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub at: PlaceRef,
    pub key: Key,
    pub position: RoadPosition,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlaceSet {
    pub record: SetRecord,
    /// How many entries are further entrances of areas. Searches take each for a place.
    pub entrances: u64,
    section: SectionId,
}

/// The version of a set that has entrances. Their count follows its record.
const WITH_ENTRANCES: u32 = 2;

/// An entrance's id is that of its place, this, and its number from 1.
const ENTRANCE_MARK: char = '\u{1f}';

/// It stands in an entry for where a place was said to be.
const ENTRANCE_TAG: u8 = 3;

#[cold]
fn malformed() -> Error {
    Error::damaged("a place's entry is malformed")
}

impl PlaceSet {
    pub const KIND: &str = "places";

    pub fn section_name(name: &str) -> String {
        format!("{}:{name}", Self::KIND)
    }

    /// The section of a set whose areas have so many further `entrances`.
    pub fn section(name: &str, record: SetRecord, entrances: u64) -> Result<Section> {
        let section = Section::new(Self::section_name(name));
        match entrances {
            0 => section.optional().with_record(&record),
            _ => section.of_version(WITH_ENTRANCES).with_record(&(record, entrances)),
        }
    }

    /// How many entries it has.
    #[inline]
    pub fn size(&self) -> u64 {
        self.record.places.saturating_add(self.entrances)
    }

    fn sections(snapshot: &Snapshot) -> impl Iterator<Item = (&str, &Section)> {
        snapshot.sections.iter().filter(|section| section.version <= WITH_ENTRANCES).filter_map(
            |section| Some((section.name.strip_prefix(Self::KIND)?.strip_prefix(':')?, section)),
        )
    }

    /// The sets' names, in the order in which they were made.
    pub fn names(snapshot: &Snapshot) -> impl Iterator<Item = &str> {
        Self::sections(snapshot).map(|(name, _)| name)
    }

    pub fn find(snapshot: &Snapshot, name: &str) -> Result<Option<Self>> {
        let open = |(_, section): (_, &Section)| {
            let (record, entrances) = match section.version {
                WITH_ENTRANCES => decode_record(&section.record)?,
                _ => (decode_record(&section.record)?, 0),
            };
            Ok(Self { record, entrances, section: snapshot.require(&section.name)? })
        };
        Self::sections(snapshot).find(|set| set.0 == name).map(open).transpose()
    }

    pub fn open(snapshot: &Snapshot, name: &str) -> Result<Self> {
        Self::find(snapshot, name)?.ok_or_else(|| {
            let names: Vec<&str> = Self::names(snapshot).collect();
            let missing = Error::not_found(format!("there is no place set {name:?}"));
            match names.is_empty() {
                true => missing.advise("{} makes one", [Term::operation("places add")]),
                false => missing.advise(&format!("the database has {}", names.join(", ")), []),
            }
        })
    }

    /// Where a leaf's entries start. They end where the next leaf's start.
    #[inline]
    pub fn start_of(&self, reader: &mut Reader, leaf: u32) -> Result<u64> {
        let start = u64::read(&reader.view(self.section, 8 * u64::from(leaf), 8)?);
        reader.hint(self.section, start, 1);
        Ok(start)
    }

    /// About how many places lie in `some` of all `leaves`, by the bytes that they take.
    pub fn about_how_many(
        &self,
        reader: &mut Reader,
        some: Range<u32>,
        leaves: u32,
    ) -> Result<u64> {
        let mut bytes = |Range { start, end }| -> Result<u64> {
            Ok(self.start_of(reader, end)?.saturating_sub(self.start_of(reader, start)?))
        };
        let share = bytes(some)? as f64 / bytes(0..leaves)?.max(1) as f64;
        Ok((share * self.record.places as f64) as u64)
    }

    /// A leaf's entries, in order of key.
    pub fn entries(&self, reader: &mut Reader, leaf: u32) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        self.read_leaf(reader, leaf, &mut entries).map(|()| entries)
    }

    /// Reads a leaf's [`entries`](Self::entries) into a list that is used again.
    pub fn read_leaf(
        &self,
        reader: &mut Reader,
        leaf: u32,
        entries: &mut Vec<Entry>,
    ) -> Result<()> {
        entries.clear();
        let range = reader.view(self.section, 8 * u64::from(leaf), 16)?;
        let (mut offset, end) = (u64::at(&range, 0), u64::at(&range, 1));
        while offset < end {
            let bytes = reader.record(self.section, offset)?;
            entries.push(Self::decode(PlaceRef { offset, leaf }, &mut Cursor(&bytes))?);
            offset += bytes.len() as u64;
        }
        if offset == end { Ok(()) } else { Err(malformed()) }
    }

    pub fn entry(&self, reader: &mut Reader, at: PlaceRef) -> Result<Entry> {
        Self::decode(at, &mut Cursor(&reader.record(self.section, at.offset)?))
    }

    /// An entry as it is stored.
    pub fn bytes(&self, reader: &mut Reader, at: PlaceRef) -> Result<Vec<u8>> {
        Ok(reader.record(self.section, at.offset)?.to_vec())
    }

    /// The entry of a place, or from 1 on that of a further `entrance`.
    pub fn encode(place: &NewPlace, entrance: usize, position: &RoadPosition, bytes: &mut Vec<u8>) {
        let further =
            (entrance > 0).then(|| Id::from(format!("{}{ENTRANCE_MARK}{entrance}", place.id)));
        let id = further.as_ref().unwrap_or(&place.id);
        bytes.clear();
        bytes.put_u32(0);
        bytes.put_u64(id.key() as u64);
        match position {
            RoadPosition::Node(vertex, count) => bytes.extend([0, vertex.index, *count]),
            RoadPosition::Edges(_, edges) => {
                bytes.push(edges.len() as u8);
                for &(edge, fraction) in edges {
                    bytes.push(edge);
                    bytes.put_f64(fraction);
                }
            }
        }
        bytes.put_slice(id.text().unwrap_or_default().as_bytes());
        bytes.put_slice(place.name.as_bytes());
        bytes.extend(further.map(|_| ENTRANCE_TAG));
        match &place.at {
            Place::Node(id) => {
                bytes.push(0);
                bytes.put_slice(id.to_string().as_bytes());
            }
            Place::Point(point) => {
                bytes.push(1);
                bytes.put_f64(point.x);
                bytes.put_f64(point.y);
            }
            Place::OnEdge(id, fraction) => {
                bytes.push(2);
                bytes.put_slice(id.to_string().as_bytes());
                bytes.put_f64(*fraction);
            }
        }
        (bytes.len() as u32).write(bytes);
    }

    #[inline]
    fn decode(at: PlaceRef, cursor: &mut Cursor<'_>) -> Result<Entry> {
        cursor.u32()?;
        let key = cursor.u64()? as Key;
        let position = match cursor.u8()? {
            0 => RoadPosition::Node(Vertex { leaf: at.leaf, index: cursor.u8()? }, cursor.u8()?),
            count => {
                let mut edges = SmallVec::new();
                for _ in 0..count {
                    let (edge, fraction) = (cursor.u8()?, cursor.f64()?);
                    if !(0.0..=1.0).contains(&fraction) {
                        return Err(malformed());
                    }
                    edges.push((edge, fraction));
                }
                RoadPosition::Edges(at.leaf, edges)
            }
        };
        Ok(Entry { at, key, position })
    }

    /// Reads an entry as far as its name.
    fn decode_label<'a>(at: PlaceRef, cursor: &mut Cursor<'a>) -> Result<(Entry, Id, &'a str)> {
        let entry = Self::decode(at, cursor)?;
        let id = match cursor.text()? {
            "" => Id::from(entry.key),
            text => Id::from(text),
        };
        Ok((entry, id, cursor.text()?))
    }

    /// The id of the place to which an entry with this `id` belongs, and the number of that entrance.
    /// The cursor is after the name.
    fn decode_owner(id: Id, cursor: &mut Cursor<'_>) -> Result<(Id, u8)> {
        let Some(rest) = cursor.0.strip_prefix(&[ENTRANCE_TAG]) else { return Ok((id, 0)) };
        cursor.0 = rest;
        let (owner, number) =
            id.text().and_then(|it| it.rsplit_once(ENTRANCE_MARK)).ok_or_else(malformed)?;
        Ok((owner.into(), number.parse().ok().filter(|&number| number > 0).ok_or_else(malformed)?))
    }

    /// The key in the bytes of an entry.
    pub fn key_in(bytes: &[u8]) -> Result<Key> {
        Ok(Self::decode(PlaceRef { offset: 0, leaf: 0 }, &mut Cursor(bytes))?.key)
    }

    /// The id of the place in the bytes of an entry, and which entrance that is.
    pub fn owner_in(bytes: &[u8]) -> Result<(Id, u8)> {
        let cursor = &mut Cursor(bytes);
        Self::decode_owner(Self::decode_label(PlaceRef { offset: 0, leaf: 0 }, cursor)?.1, cursor)
    }

    /// The id of an entry's place, and which entrance it is.
    pub fn owner(&self, reader: &mut Reader, at: PlaceRef) -> Result<(Id, u8)> {
        Self::owner_in(&reader.record(self.section, at.offset)?)
    }

    /// A leaf's entries, one for each place.
    pub fn places_in(&self, reader: &mut Reader, leaf: u32) -> Result<Vec<Entry>> {
        let mut places = Vec::new();
        for entry in self.entries(reader, leaf)? {
            places.extend(
                (self.entrances == 0 || self.owner(reader, entry.at)?.1 == 0).then_some(entry),
            );
        }
        Ok(places)
    }

    /// An entry's own id, and its name.
    pub fn label(&self, reader: &mut Reader, at: PlaceRef) -> Result<(Id, String)> {
        let bytes = reader.record(self.section, at.offset)?;
        Self::decode_label(at, &mut Cursor(&bytes)).map(|(_, id, name)| (id, name.to_owned()))
    }

    /// All that is known of a place.
    pub fn describe(
        &self,
        reader: &mut Reader,
        graph: &Graph,
        at: PlaceRef,
    ) -> Result<StoredPlace> {
        let bytes = reader.record(self.section, at.offset)?;
        let cursor = &mut Cursor(&bytes);
        let (entry, id, name) = Self::decode_label(at, cursor)?;
        let (key, (id, _)) = (id.key(), Self::decode_owner(id, cursor)?);
        let given = match cursor.u8()? {
            0 => Place::node(cursor.text()?),
            1 => Place::point(cursor.f64()?, cursor.f64()?),
            2 => Place::on_edge(cursor.text()?, cursor.f64()?),
            _ => return Err(malformed()),
        };
        let (leaf, geometry) = graph.leaf_with_geometry(reader, at.leaf)?;
        let is_real = match &entry.position {
            RoadPosition::Node(vertex, count) => {
                usize::from(vertex.index) < leaf.vertices()
                    && leaf.node_vertices(vertex.index)
                        == (vertex.index..vertex.index.saturating_add(*count))
            }
            RoadPosition::Edges(_, edges) => {
                edges.iter().all(|on| geometry.edges().contains(&on.0))
            }
        };
        if !is_real || key != entry.key {
            return Err(malformed());
        }
        let on_road = graph.position(reader, &entry.position)?;
        Ok(StoredPlace { id, name: name.to_owned(), at: given, on_road })
    }

    /// Checks that every entry is whole and lies on the network.
    pub fn verify(&self, reader: &mut Reader, graph: &Graph) -> Result<()> {
        let mut counts = [0; 2];
        for leaf in 0..graph.record.leaves {
            let entries = self.entries(reader, leaf)?;
            if !entries.is_sorted_by(|a, b| a.key < b.key) {
                return Err(malformed());
            }
            for entry in &entries {
                self.describe(reader, graph, entry.at)?;
                counts[usize::from(self.owner(reader, entry.at)?.1 > 0)] += 1;
            }
        }
        match counts == [self.record.places, self.entrances] {
            true => Ok(()),
            false => Err(Error::damaged("a place set's count does not match its places")),
        }
    }
}
