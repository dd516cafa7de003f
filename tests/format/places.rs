//! A set of places, read by `format-spec.md` alone. It shares no code with the library.

use crate::container::{Container, text};
use crate::reader::{Graph, id};

/// A place on the network.
#[derive(Clone)]
pub enum Location {
    /// A node's id.
    Node(String),
    /// Indexes into `Graph::edges`, each with the fraction of its length from its source.
    OnEdges(Vec<(usize, f64)>),
}

pub struct Place {
    pub key: i64,
    pub id: String,
    pub name: String,
    pub location: Location,
    /// Where it was said to be, as a question would write it.
    pub given: String,
}

/// In order of id.
pub fn read(file: &Container, graph: &Graph, set: &str) -> Vec<Place> {
    let (section, mut places) = (file.content(&format!("places:{set}")), Vec::new());
    for (number, leaf) in graph.leaves.iter().enumerate() {
        let [mut start, end] = [number, number + 1].map(|leaf| section.at(8 * leaf).size(8));
        while start < end {
            let mut entry = section.at(start);
            start += entry.size(4);
            let key = entry.uint(8) as i64;
            let location = match entry.size(1) {
                0 => Location::Node(leaf.vertices[usize::from(entry.take(2)[0])].0.clone()),
                count => Location::OnEdges(
                    (0..count).map(|_| (leaf.first_edge + entry.size(1), entry.float())).collect(),
                ),
            };
            let [id_text, name] = [(); 2].map(|()| text(entry.slice()));
            let given = match Some(entry.uint(1))
                .filter(|&tag| tag != 3)
                .unwrap_or_else(|| entry.uint(1))
            {
                0 => text(entry.slice()),
                1 => format!("{},{}", entry.float(), entry.float()),
                _ => format!("edge:{}@{}", text(entry.slice()), entry.float()),
            };
            places.push(Place { key, id: id(key, &id_text), name, location, given });
        }
    }
    places.sort_by_key(|place| place.id.parse::<i64>().map_err(|_| place.id.clone()));
    places
}
