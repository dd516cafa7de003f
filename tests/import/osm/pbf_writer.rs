//! Writes maps as PBF, in each of the forms that the format allows.

use std::io::Write;

use super::map::{Body, Map, Object};

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub dense: bool,
    pub compressed: bool,
    /// Ways carry their nodes' positions, and nodes without tags are left out.
    pub locations_on_ways: bool,
    /// Coordinates have an offset and a granularity other than the default.
    pub rescaled: bool,
}

/// A Protocol Buffers message.
#[derive(Default)]
pub struct Message(pub Vec<u8>);

fn varint(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value > 127 {
        bytes.push(value as u8 | 128);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

impl Message {
    pub fn number(self, field: u64, value: u64) -> Self {
        Self([self.0, varint(field << 3), varint(value)].concat())
    }

    pub fn bytes(self, field: u64, bytes: &[u8]) -> Self {
        Self([&self.0, &varint(field << 3 | 2), &varint(bytes.len() as u64), bytes].concat())
    }

    fn packed(self, field: u64, values: impl IntoIterator<Item = u64>) -> Self {
        self.bytes(field, &values.into_iter().flat_map(varint).collect::<Vec<u8>>())
    }

    fn differences(self, field: u64, values: impl IntoIterator<Item = i64>) -> Self {
        let mut last = 0;
        self.packed(
            field,
            values
                .into_iter()
                .map(|value| zigzag(value.wrapping_sub(std::mem::replace(&mut last, value)))),
        )
    }
}

pub fn frame(kind: &str, blob: Message) -> Vec<u8> {
    let header = Message::default().bytes(1, kind.as_bytes()).number(3, blob.0.len() as u64).0;
    [&(header.len() as u32).to_be_bytes()[..], &header, &blob.0].concat()
}

pub fn deflated(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

pub fn header(required_feature: &str) -> Vec<u8> {
    let content =
        Message::default().bytes(4, b"OsmSchema-V0.6").bytes(4, required_feature.as_bytes());
    frame("OSMHeader", Message::default().bytes(1, &content.0))
}

/// The header, then blocks of 50 objects.
pub fn blocks(map: &Map, style: Style) -> Vec<Vec<u8>> {
    let kept = |object: &&Object| !(style.locations_on_ways && object.tags.is_empty());
    let objects: Vec<&Object> = map.0.iter().filter(kept).collect();
    let data = objects.chunks(50).map(|objects| {
        let content = Block { map, style, strings: vec![String::new()] }.write(objects);
        let blob = match style.compressed {
            true => {
                Message::default().number(2, content.len() as u64).bytes(3, &deflated(&content))
            }
            false => Message::default().bytes(1, &content),
        };
        frame("OSMData", blob)
    });
    [header("DenseNodes")].into_iter().chain(data).collect()
}

struct Block<'a> {
    map: &'a Map,
    style: Style,
    strings: Vec<String>,
}

impl Block<'_> {
    fn write(mut self, objects: &[&Object]) -> Vec<u8> {
        let mut block = Message::default();
        let dense = self.style.dense;
        let is_dense = |object: &Object| dense && matches!(object.body, Body::Node(_));
        for run in objects.chunk_by(|a, b| is_dense(a) && is_dense(b)) {
            let (field, object) =
                if is_dense(run[0]) { (2, self.dense_nodes(run)) } else { self.object(run[0]) };
            block = block.bytes(2, &Message::default().bytes(field, &object.0).0);
        }
        if self.style.rescaled {
            block = block.number(17, 50).number(19, -1000_i64 as u64).number(20, -1000_i64 as u64);
        }
        let table = self
            .strings
            .iter()
            .fold(Message::default(), |table, string| table.bytes(1, string.as_bytes()));
        block.bytes(1, &table.0).0
    }

    fn string(&mut self, text: &str) -> u64 {
        self.strings.push(text.into());
        self.strings.len() as u64 - 1
    }

    /// One stored coordinate of a node, or the mark for an unknown one.
    fn coordinate(&self, node: Option<&Object>, axis: usize) -> i64 {
        let steps = if let Some(Object { body: Body::Node(at), .. }) = node {
            at[axis]
        } else {
            i32::MAX.into()
        };
        if self.style.rescaled { 2 * steps + 20 } else { steps }
    }

    fn dense_nodes(&mut self, nodes: &[&Object]) -> Message {
        let mut tags = Vec::new();
        for node in nodes {
            tags.extend(
                node.tags
                    .iter()
                    .flat_map(|(key, value)| [self.string(key), self.string(value)])
                    .chain([0]),
            );
        }
        let axis =
            |axis| nodes.iter().map(|node| self.coordinate(Some(node), axis)).collect::<Vec<_>>();
        let message = Message::default().differences(1, nodes.iter().map(|node| node.id));
        message.differences(8, axis(1)).differences(9, axis(0)).packed(10, tags)
    }

    fn object(&mut self, object: &Object) -> (u64, Message) {
        let message =
            Message::default().packed(2, object.tags.iter().map(|tag| self.string(&tag.0)));
        let message = message.packed(3, object.tags.iter().map(|tag| self.string(&tag.1)));
        match &object.body {
            Body::Node(_) => {
                let [lon, lat] = [0, 1].map(|axis| zigzag(self.coordinate(Some(object), axis)));
                (1, message.number(1, zigzag(object.id)).number(8, lat).number(9, lon))
            }
            Body::Way(nodes) => {
                let way = message.number(1, object.id as u64).differences(8, nodes.iter().copied());
                let node = |id| {
                    self.map
                        .0
                        .iter()
                        .find(|node| node.id == id && matches!(node.body, Body::Node(_)))
                };
                let axis = |axis| {
                    nodes.iter().map(|&id| self.coordinate(node(id), axis)).collect::<Vec<_>>()
                };
                (
                    3,
                    if self.style.locations_on_ways {
                        way.differences(9, axis(1)).differences(10, axis(0))
                    } else {
                        way
                    },
                )
            }
            Body::Relation(members) => {
                let relation = message
                    .number(1, object.id as u64)
                    .packed(8, members.iter().map(|member| self.string(member.2)));
                let relation = relation.differences(9, members.iter().map(|member| member.1));
                (4, relation.packed(10, members.iter().map(|member| u64::from(member.0 == "way"))))
            }
        }
    }
}
