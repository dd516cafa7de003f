//! Takes the nodes and edges of a GraphML file one at a time, each with its data.

use std::collections::HashMap;
use std::io::{self, BufRead, Read};
use std::path::Path;

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use crate::build::Reporter;
use crate::error::{Diagnostic, Error, Result};
use crate::import::source;
use crate::import::text::{Text, count_lines};

/// The longest tag or text, and the longest value. A road's geometry has some tens of kilobytes.
const MAX_TEXT_BYTES: usize = 4 << 20;

/// Real files nest four deep, and those with a drawing about eight.
const MAX_DEPTH: usize = 64;

/// The most declarations of the attributes below.
const MAX_KEYS: usize = 1000;

/// The attributes that are read.
const NAMES: [&str; 14] = [
    "x",
    "y",
    "lon",
    "lat",
    "crs",
    "id",
    "name",
    "highway",
    "geometry",
    "from",
    "cost",
    "weight",
    "length",
    "travel_time",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Graph,
    Node,
    Edge { directed: bool },
}

/// The graph, a node or an edge.
pub(super) struct Element {
    pub kind: Kind,
    pub line: u64,
    /// A node's id, or an edge's source and target.
    pub nodes: [String; 2],
    values: [String; NAMES.len()],
}

impl Element {
    /// One of the attributes in [`NAMES`]; empty if the element does not have it.
    pub fn get(&self, name: &str) -> &str {
        slot(name).map_or("", |slot| self.values[slot].trim())
    }
}

fn slot(name: &str) -> Option<usize> {
    NAMES.iter().position(|known| known.eq_ignore_ascii_case(name))
}

/// Calls `visit` as each element ends, so with the graph last. Gives a note on the encoding, if any.
pub(super) fn read(
    path: &Path,
    encoding: Option<&str>,
    reporter: Reporter,
    mut visit: impl FnMut(&Element) -> Result<()>,
) -> Result<Option<Diagnostic>> {
    let mut source = source::open(path, reporter)?;
    let declared = source.fill_buf().ok().and_then(declared_encoding);
    let text =
        Text::new(source, encoding.or(declared.as_deref())).map_err(|error| error.in_file(path))?;
    let mut reader = quick_xml::Reader::from_reader(Input {
        text,
        line: 1,
        after_return: false,
        taken: 0,
        failure: None,
    });
    reader.config_mut().expand_empty_elements = true;
    let (mut parser, mut buffer) = (Parser::default(), Vec::new());
    loop {
        buffer.clear();
        let line = reader.get_ref().line;
        reader.get_mut().taken = 0;
        let ended = match reader.read_event_into(&mut buffer) {
            Ok(Event::Eof) if parser.depth == 0 => return Ok(reader.get_ref().text.note(path)),
            Ok(event) => {
                reader.get_ref().text.check(&event).and_then(|()| parser.handle(&event, line))
            }
            Err(error) => Err(reader.get_mut().failure.take().unwrap_or_else(|| malformed(error))),
        };
        if let Some(element) = ended.map_err(|error| error.at(path, line))? {
            visit(&element).map_err(|error| error.at(path, element.line))?;
        }
    }
}

/// The code page that the XML declaration names. Unicode is left to what the bytes show.
fn declared_encoding(head: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&head[..head.len().min(200)]).to_lowercase();
    let declaration = head.strip_prefix("<?xml")?.split_once("?>")?.0;
    let name = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    (!name.starts_with("utf")).then(|| name.into())
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the XML is malformed: {cause}"))
}

fn too_long() -> Error {
    Error::limit("a tag or a text is longer than 4 MiB")
}

#[derive(Default)]
struct Parser {
    depth: usize,
    /// The slot of each key's attribute.
    keys: HashMap<String, usize>,
    /// The default values for nodes, and for edges.
    defaults: [[String; NAMES.len()]; 2],
    /// The open `<key>`'s slot, and what it is for.
    key: Option<(usize, String)>,
    /// The open `<data>` or `<default>`: its depth and its slot. Its text gathers in `text`.
    value: Option<(usize, Option<usize>)>,
    text: String,
    open: Vec<Element>,
    graphs: usize,
    undirected: bool,
}

impl Parser {
    /// Gives the element that `event` ends, if it ends one.
    fn handle(&mut self, event: &Event<'_>, line: u64) -> Result<Option<Element>> {
        match event {
            Event::Start(_) if self.depth == MAX_DEPTH => {
                return Err(Error::limit("the XML nests more than 64 deep"));
            }
            Event::Start(tag) => {
                self.depth += 1;
                if self.value.is_none() {
                    self.start(tag, line)?;
                }
            }
            Event::End(tag) => {
                self.depth = self.depth.saturating_sub(1);
                return Ok(self.end(tag.local_name().as_ref()));
            }
            Event::Eof => {
                return Err(Error::input("the file ends inside its XML; is it complete?"));
            }
            _ if !matches!(self.value, Some((_, Some(_)))) => {}
            _ if self.text.len() > MAX_TEXT_BYTES => return Err(too_long()),
            Event::Text(text) => self.text.push_str(text),
            Event::CData(text) => self.text.push_str(text),
            Event::GeneralRef(name) => match name.resolve_char_ref().map_err(malformed)? {
                Some(letter) => self.text.push(letter),
                None => {
                    let unknown = || {
                        Error::unsupported(format!(
                            "the entity &{}; is not expanded; write its text",
                            &**name
                        ))
                    };
                    self.text.push_str(resolve_predefined_entity(name).ok_or_else(unknown)?);
                }
            },
            _ => {}
        }
        Ok(None)
    }

    fn start(&mut self, tag: &BytesStart<'_>, line: u64) -> Result<()> {
        let name = tag.local_name().into_inner();
        let optional = |attribute: &str| -> Result<String> {
            let Some(found) = tag.try_get_attribute(attribute).map_err(malformed)? else {
                return Ok(String::new());
            };
            Ok(found.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?.trim().into())
        };
        let required = |attribute: &str| match optional(attribute)? {
            value if value.is_empty() => {
                Err(Error::input(format!("<{name}> lacks the attribute {attribute}")))
            }
            value => Ok(value),
        };
        let (kind, nodes, values) = match name {
            "graph" if self.graphs > 0 => {
                return Err(Error::unsupported("the file holds more than one graph; keep one"));
            }
            "hyperedge" => {
                return Err(Error::unsupported("a hyperedge is no road; write it as edges"));
            }
            "graph" => {
                (self.graphs, self.undirected) = (1, optional("edgedefault")? == "undirected");
                (Kind::Graph, Default::default(), Default::default())
            }
            "node" => (Kind::Node, [required("id")?, String::new()], self.defaults[0].clone()),
            "edge" => {
                let directed = match optional("directed")?.as_str() {
                    "" => !self.undirected,
                    value => matches!(value, "true" | "True" | "1"),
                };
                (
                    Kind::Edge { directed },
                    [required("source")?, required("target")?],
                    self.defaults[1].clone(),
                )
            }
            "key" if self.keys.len() == MAX_KEYS => {
                return Err(Error::limit(
                    "the file declares more than 1,000 keys for the attributes that are read",
                ));
            }
            "key" => {
                let (id, name) = (required("id")?, optional("attr.name")?);
                self.key =
                    slot(if name.is_empty() { &id } else { &name }).zip(Some(optional("for")?));
                self.keys.extend(self.key.as_ref().map(|key| (id, key.0)));
                return Ok(());
            }
            "data" | "default" => {
                let slot = match name {
                    "data" => self.keys.get(&required("key")?).copied(),
                    _ => self.key.as_ref().map(|key| key.0),
                };
                self.value = Some((self.depth, slot));
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.open.push(Element { kind, line, nodes, values });
        Ok(())
    }

    fn end(&mut self, name: &str) -> Option<Element> {
        match self.value {
            Some((depth, _)) if depth <= self.depth => {}
            Some((_, slot)) => {
                self.value = None;
                let (slot, text) = (slot?, std::mem::take(&mut self.text));
                if name == "data" {
                    self.open.last_mut()?.values[slot] = text;
                } else {
                    let owner = &self.key.as_ref()?.1;
                    for (defaults, kind) in self.defaults.iter_mut().zip(["node", "edge"]) {
                        if [kind, "all", ""].contains(&owner.as_str()) {
                            defaults[slot].clone_from(&text);
                        }
                    }
                }
            }
            None if matches!(name, "graph" | "node" | "edge") => return self.open.pop(),
            None => {}
        }
        None
    }
}

/// Feeds the XML reader, counts lines, and stops a tag or a text that does not end.
struct Input {
    text: Text,
    line: u64,
    after_return: bool,
    /// The bytes of the current event.
    taken: usize,
    /// The cause behind the I/O error that the XML reader was given.
    failure: Option<Error>,
}

impl BufRead for Input {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        let mut filled = if self.taken > MAX_TEXT_BYTES { Err(too_long()) } else { Ok(()) };
        while filled.is_ok() && self.text.bytes().is_empty() && !self.text.ended() {
            filled = self.text.fill();
        }
        self.failure = filled.err();
        if self.failure.is_some() {
            Err(io::ErrorKind::InvalidData.into())
        } else {
            Ok(self.text.bytes())
        }
    }

    fn consume(&mut self, length: usize) {
        let bytes = &self.text.bytes()[..length];
        self.line += count_lines(bytes, self.after_return);
        self.after_return = bytes.last().map_or(self.after_return, |&byte| byte == b'\r');
        self.taken += length;
        self.text.advance(length);
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}
