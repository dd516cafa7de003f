//! OpenStreetMap XML, as the API, Overpass, JOSM and the usual converters write it.

mod counting;

use std::borrow::Cow;
use std::path::Path;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use smallvec::SmallVec;

use super::object::{self, Kind, Member, Receiver, Role, Tags, UNITS_PER_DEGREE, Way, push_part};
use crate::error::{Error, Result};
use crate::graph::Cell;
use crate::import::source::{self, Source};
use counting::CountingReader;

/// The deepest nesting. Real files reach four levels.
const MAX_DEPTH: usize = 32;

/// The most text in the tags of one object.
const MAX_TAG_BYTES: usize = 4 << 20;

pub(super) fn parse(source: Source, path: &Path, extract: &mut dyn Receiver) -> Result<()> {
    let mut reader = Reader::from_reader(CountingReader::new(source));
    let (mut document, mut buffer) = (Document::default(), Vec::new());
    loop {
        buffer.clear();
        let line = reader.get_mut().begin_piece();
        let result = match reader.read_event_into(&mut buffer) {
            Ok(Event::Eof) => return document.finish().map_err(|error| error.at(path, line)),
            Ok(Event::Start(element)) => document.open(&element),
            Ok(Event::Empty(element)) => {
                document.open(&element).and_then(|()| document.close(extract))
            }
            Ok(Event::End(_)) => document.close(extract),
            Ok(Event::Text(text)) => document.text(&text),
            Ok(_) => Ok(()),
            Err(_) if reader.get_ref().is_over_limit() => {
                Err(Error::limit("an XML tag, comment or text is longer than 1 MiB"))
            }
            Err(error) => Err(ill_formed(error)),
        };
        result.map_err(|error| error.at(path, line))?;
    }
}

fn ill_formed(error: impl Into<quick_xml::Error>) -> Error {
    match error.into() {
        quick_xml::Error::Io(error) => source::unreadable(&error),
        quick_xml::Error::Encoding(_) => {
            Error::input("the text is not UTF-8; save the file in that encoding")
        }
        error => Error::input(format!(
            "the XML is malformed or cut short: {}",
            shortened(&error.to_string())
        )),
    }
}

fn shortened(text: &str) -> String {
    text.trim().chars().take(160).collect()
}

fn change_file() -> Error {
    Error::input(
        "this is an OpenStreetMap change file; apply it to an extract with `osmium apply-changes`",
    )
}

type Value<'a> = Option<Cow<'a, str>>;

fn attributes<'a, const N: usize>(
    element: &'a BytesStart<'_>,
    names: [&str; N],
) -> Result<[Value<'a>; N]> {
    let mut values = [const { None }; N];
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(ill_formed)?;
        if let Some(index) = names.iter().position(|name| *name == attribute.key.0) {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(ill_formed)?;
            if values[index].replace(value).is_some() {
                return Err(Error::input(format!(
                    "the attribute `{}` is given twice",
                    names[index]
                )));
            }
        }
    }
    Ok(values)
}

fn required<'a>(value: &'a Value<'_>, name: &str) -> Result<&'a str> {
    value.as_deref().ok_or_else(|| Error::input(format!("the attribute `{name}` is missing")))
}

fn id(value: &Value<'_>, name: &str) -> Result<i64> {
    let text = required(value, name)?;
    text.parse().map_err(|_| {
        Error::input(format!("the {name} {:?} is not a 64-bit integer", shortened(text)))
    })
}

fn position(node: i64, lon: &Value<'_>, lat: &Value<'_>) -> Result<Option<Cell>> {
    if lon.is_none() && lat.is_none() {
        return Ok(None);
    }
    let units = |value, name| {
        let text = required(value, name)?;
        match text.trim().parse::<f64>() {
            Ok(degrees) if degrees.is_finite() => Ok((degrees * UNITS_PER_DEGREE).round() as i64),
            _ => Err(Error::input(format!("the {name} {:?} is not a number", shortened(text)))),
        }
    };
    object::position(node, [units(lon, "lon")?, units(lat, "lat")?])
}

/// Where the parser is in the file.
#[derive(Default)]
struct Document {
    depth: usize,
    seen_root: bool,
    in_remark: bool,
    /// The kind of `object`, while it is open.
    kind: Option<Kind>,
    object: Object,
}

impl Document {
    fn open(&mut self, element: &BytesStart<'_>) -> Result<()> {
        self.depth += 1;
        let name = element.name().0;
        match (self.depth, name, self.kind) {
            (1, "osm", _) if !self.seen_root => self.open_root(element),
            (1, "osmChange", _) | (2, "action" | "create" | "modify" | "delete", _) => {
                Err(change_file())
            }
            (1, ..) if self.seen_root => Err(Error::input(
                "more follows the end of <osm>; join extracts with `osmium merge`",
            )),
            (1, ..) => {
                Err(Error::input(format!("the top element is <{}>, not <osm>", shortened(name))))
            }
            (2, "node", _) => self.open_object(Kind::Node, element),
            (2, "way", _) => self.open_object(Kind::Way, element),
            (2, "relation", _) => self.open_object(Kind::Relation, element),
            (3, "tag", Some(_)) => self.object.add_tag(element),
            (3, "nd", Some(Kind::Way)) => self.object.add_node(element),
            (3, "member", Some(Kind::Relation)) => self.object.add_member(element),
            // Overpass adds these geometries on request.
            (3, "bounds" | "bbox" | "center", Some(_)) | (4, "nd", Some(Kind::Relation)) => Ok(()),
            (_, _, Some(_))
            | (_, "osm" | "node" | "way" | "relation" | "nd" | "member", _)
            | (2, "tag", _) => {
                Err(Error::input(format!("the element <{}> does not belong here", shortened(name))))
            }
            (depth, ..) if depth > MAX_DEPTH => {
                Err(Error::limit(format!("elements are nested more than {MAX_DEPTH} deep")))
            }
            _ => {
                self.in_remark = name == "remark";
                Ok(())
            }
        }
    }

    fn open_root(&mut self, element: &BytesStart<'_>) -> Result<()> {
        self.seen_root = true;
        let [version] = attributes(element, ["version"])?;
        match required(&version, "version")? {
            "0.6" => Ok(()),
            other => Err(Error::input(format!(
                "the format's version is {:?}; only 0.6 is read",
                shortened(other)
            ))),
        }
    }

    fn open_object(&mut self, kind: Kind, element: &BytesStart<'_>) -> Result<()> {
        self.kind = Some(kind);
        self.object.begin(element)
    }

    fn close(&mut self, extract: &mut dyn Receiver) -> Result<()> {
        self.depth = self.depth.saturating_sub(1);
        self.in_remark = false;
        match self.kind.take_if(|_| self.depth == 1) {
            Some(kind) if !self.object.discarded => self.object.hand_over(kind, extract),
            _ => Ok(()),
        }
    }

    /// Overpass ends an answer that it could not complete with a remark, and well-formed XML.
    fn text(&self, text: &str) -> Result<()> {
        if self.in_remark && text.contains("error") {
            let remark = shortened(text);
            return Err(Error::input(format!(
                "the download is incomplete: {remark:?}; ask for a smaller area"
            )));
        }
        Ok(())
    }

    fn finish(&self) -> Result<()> {
        match (self.seen_root, self.depth) {
            (true, 0) => Ok(()),
            (true, _) => Err(Error::input(
                "the file is cut short: </osm> is missing; fetch or copy it again",
            )),
            (false, _) => Err(Error::input("the file has no <osm> element")),
        }
    }
}

/// The parts of the object being read. Its buffers serve the next one too.
#[derive(Default)]
struct Object {
    id: i64,
    position: Option<Cell>,
    /// JOSM saves what its user deleted, with a mark.
    discarded: bool,
    text: String,
    /// Where each tag's key starts in `text`, where its value starts, and where that ends.
    tags: Vec<[usize; 3]>,
    nodes: Vec<i64>,
    positions: Vec<(i64, Cell)>,
    members: Vec<Member>,
}

impl Object {
    fn begin(&mut self, element: &BytesStart<'_>) -> Result<()> {
        let [own_id, lon, lat, visible, action] =
            attributes(element, ["id", "lon", "lat", "visible", "action"])?;
        self.discarded = action.as_deref() == Some("delete");
        if visible.as_deref() == Some("false") && !self.discarded {
            return Err(object::history_file());
        }
        self.id = id(&own_id, "id")?;
        self.position = position(self.id, &lon, &lat)?;
        self.text.clear();
        self.tags.clear();
        self.nodes.clear();
        self.positions.clear();
        self.members.clear();
        Ok(())
    }

    fn add_tag(&mut self, element: &BytesStart<'_>) -> Result<()> {
        let [key, value] = attributes(element, ["k", "v"])?;
        let (start, key) = (self.text.len(), required(&key, "k")?);
        self.text.extend([key, required(&value, "v")?]);
        if self.text.len() > MAX_TAG_BYTES {
            return Err(Error::limit("an object has more than 4 MiB of tags"));
        }
        push_part(&mut self.tags, [start, start + key.len(), self.text.len()])
    }

    fn add_node(&mut self, element: &BytesStart<'_>) -> Result<()> {
        let [node, lon, lat] = attributes(element, ["ref", "lon", "lat"])?;
        let node = id(&node, "ref")?;
        self.positions.extend(position(node, &lon, &lat)?.map(|cell| (node, cell)));
        push_part(&mut self.nodes, node)
    }

    fn add_member(&mut self, element: &BytesStart<'_>) -> Result<()> {
        let [kind, member, role] = attributes(element, ["type", "ref", "role"])?;
        let id = id(&member, "ref")?;
        let kind = match required(&kind, "type")? {
            "node" => Kind::Node,
            "way" => Kind::Way,
            "relation" => Kind::Relation,
            other => {
                return Err(Error::input(format!(
                    "the type {:?} is not node, way or relation",
                    shortened(other)
                )));
            }
        };
        push_part(
            &mut self.members,
            Member { kind, id, role: Role::named(role.as_deref().unwrap_or_default()) },
        )
    }

    fn hand_over(&self, kind: Kind, extract: &mut dyn Receiver) -> Result<()> {
        let tag =
            |&[key, value, end]: &[usize; 3]| (&self.text[key..value], &self.text[value..end]);
        let tags: SmallVec<[_; 16]> = self.tags.iter().map(tag).collect();
        let way = Way { nodes: &self.nodes, positions: &self.positions };
        match kind {
            Kind::Node => extract.node(self.id, self.position, Tags(&tags)),
            Kind::Way => extract.way(self.id, way, Tags(&tags)),
            Kind::Relation => extract.relation(self.id, &self.members, Tags(&tags)),
        }
    }
}
