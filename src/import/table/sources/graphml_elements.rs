//! Takes the nodes and edges of a GraphML file one at a time, each with its data.

use std::collections::HashMap;
use std::io::{self, BufRead, Read};
use std::path::PathBuf;

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::input::Input;
use crate::error::{Diagnostic, Error, Result};
use crate::import::source;
use crate::import::text::{Text, count_lines};

/// The longest tag or text, and the longest value. A road's geometry has some tens of kilobytes.
const MAX_TEXT_BYTES: usize = 4 << 20;

/// Real files nest four deep, and those with a drawing about eight.
const MAX_DEPTH: usize = 64;

const MAX_KEYS: usize = 10_000;

/// The most text in one node or edge.
const MAX_ELEMENT_BYTES: usize = 4 * MAX_TEXT_BYTES;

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
    /// Each with the index of its attribute.
    pub values: Vec<(usize, String)>,
    bytes: usize,
}

/// What the keys of one name declare. NetworkX has one for each type of value.
pub(super) struct Attribute {
    pub name: String,
    /// What each key is for, with its default.
    keys: Vec<(String, String)>,
}

impl Attribute {
    fn keys_for(&self, domain: &str) -> impl Iterator<Item = &(String, String)> {
        self.keys.iter().filter(move |key| [domain, "all", ""].contains(&key.0.as_str()))
    }

    pub fn is_for(&self, domain: &str) -> bool {
        self.keys_for(domain).next().is_some()
    }

    pub fn default(&self, domain: &str) -> &str {
        self.keys_for(domain)
            .map(|key| key.1.as_str())
            .find(|it| !it.is_empty())
            .unwrap_or_default()
    }
}

pub(super) struct Elements {
    path: PathBuf,
    reader: quick_xml::Reader<Feed>,
    parser: Parser,
    buffer: Vec<u8>,
}

impl Elements {
    pub fn open(input: &Input) -> Result<Self> {
        let mut source = source::open(input.location(), input.reporter.clone())?;
        let declared = source.fill_buf().ok().and_then(declared_encoding);
        let text = Text::new(source, input.encoding.as_deref().or(declared.as_deref()))?;
        let feed = Feed { text, line: 1, after_return: false, taken: 0, failure: None };
        let mut reader = quick_xml::Reader::from_reader(feed);
        reader.config_mut().expand_empty_elements = true;
        Ok(Self { path: input.path.clone(), reader, parser: Parser::default(), buffer: Vec::new() })
    }

    /// Those declared so far.
    pub fn attributes(&self) -> &[Attribute] {
        &self.parser.attributes
    }

    /// On the encoding, if that is a guess.
    pub fn note(&self) -> Option<Diagnostic> {
        self.reader.get_ref().text.note(&self.path)
    }

    /// The next element to end, so the graph comes last.
    pub fn next(&mut self) -> Result<Option<Element>> {
        let Self { path, reader, parser, buffer } = self;
        loop {
            buffer.clear();
            let line = reader.get_ref().line;
            reader.get_mut().taken = 0;
            let ended = match reader.read_event_into(buffer) {
                Ok(Event::Eof) if parser.depth == 0 => return Ok(None),
                Ok(event) => {
                    reader.get_ref().text.check(&event).and_then(|()| parser.handle(&event, line))
                }
                Err(error) => {
                    Err(reader.get_mut().failure.take().unwrap_or_else(|| malformed(error)))
                }
            };
            if let Some(element) = ended.map_err(|error| error.at(path, line))? {
                return Ok(Some(element));
            }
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
    attributes: Vec<Attribute>,
    /// The index of each key's attribute.
    keys: HashMap<String, usize>,
    /// That of the latest `<key>`.
    key: Option<usize>,
    /// The open `<data>` or `<default>`: its depth and its attribute. Its text gathers in `text`.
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
            _ if self.open.last().is_some_and(|element| element.bytes > MAX_ELEMENT_BYTES) => {
                return Err(Error::limit("the node or edge has more than 16 MiB of data"));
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
        let (kind, nodes) = match name {
            "graph" if self.graphs > 0 => {
                return Err(Error::unsupported("the file holds more than one graph; keep one"));
            }
            "hyperedge" => {
                return Err(Error::unsupported("a hyperedge is no road; write it as edges"));
            }
            "graph" => {
                (self.graphs, self.undirected) = (1, optional("edgedefault")? == "undirected");
                (Kind::Graph, Default::default())
            }
            "node" => (Kind::Node, [required("id")?, String::new()]),
            "edge" => {
                let directed = match optional("directed")?.as_str() {
                    "" => !self.undirected,
                    value => matches!(value, "true" | "True" | "1"),
                };
                (Kind::Edge { directed }, [required("source")?, required("target")?])
            }
            "key" if self.keys.len() == MAX_KEYS => {
                return Err(Error::limit("the file declares more than 10,000 keys"));
            }
            // An editor's drawing of the node or the edge.
            "key" if !optional("yfiles.type")?.is_empty() => {
                self.key = None;
                return Ok(());
            }
            "key" => {
                let (id, name) = (required("id")?, optional("attr.name")?);
                let name = if name.is_empty() { id.clone() } else { name };
                let known = self.attributes.iter().position(|known| known.name == name);
                let index = known.unwrap_or(self.attributes.len());
                self.attributes
                    .extend(known.is_none().then(|| Attribute { name, keys: Vec::new() }));
                self.attributes[index].keys.push((optional("for")?, String::new()));
                self.keys.insert(id, index);
                self.key = Some(index);
                return Ok(());
            }
            "data" | "default" => {
                let slot = match name {
                    "data" => self.keys.get(&required("key")?).copied(),
                    _ => self.key,
                };
                self.value = Some((self.depth, slot));
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.open.push(Element { kind, line, nodes, values: Vec::new(), bytes: 0 });
        Ok(())
    }

    fn end(&mut self, name: &str) -> Option<Element> {
        match self.value {
            Some((depth, _)) if depth <= self.depth => {}
            Some((_, slot)) => {
                self.value = None;
                let (slot, text) = (slot?, std::mem::take(&mut self.text));
                if name == "data" {
                    let element = self.open.last_mut()?;
                    element.bytes += text.len() + size_of::<(usize, String)>();
                    element.values.push((slot, text));
                } else {
                    self.attributes[slot].keys.last_mut()?.1 = text;
                }
            }
            None if matches!(name, "graph" | "node" | "edge") => return self.open.pop(),
            None => {}
        }
        None
    }
}

/// Feeds the XML reader, counts lines, and stops a tag or a text that does not end.
struct Feed {
    text: Text,
    line: u64,
    after_return: bool,
    /// The bytes of the current event.
    taken: usize,
    /// The cause behind the I/O error that the XML reader was given.
    failure: Option<Error>,
}

impl BufRead for Feed {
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

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}
