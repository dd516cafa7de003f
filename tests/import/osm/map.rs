//! Small maps made in the tests, and what is built from them.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use wayfile::{BuildOptions, BuildReport, Database, Import, Place, Profile, QueryOptions, Result};

/// The side of a grid square in steps of 10^-7 degrees, and on the equator in metres.
pub const SQUARE_STEPS: i64 = 10_000;
pub const SQUARE_METRES: f64 = 111.195;

#[derive(Clone)]
pub enum Body {
    /// Longitude and latitude in steps.
    Node([i64; 2]),
    Way(Vec<i64>),
    /// Each member's type, id and role.
    Relation(Vec<(&'static str, i64, &'static str)>),
}

#[derive(Clone)]
pub struct Object {
    pub id: i64,
    pub body: Body,
    pub tags: Vec<(String, String)>,
}

/// Objects in the order of the file. Tags are written as `key=value,key=value`.
#[derive(Clone, Default)]
pub struct Map(pub Vec<Object>);

impl Map {
    fn with(mut self, id: i64, body: Body, tags: &str) -> Self {
        let tags = tags.split(',').filter_map(|tag| tag.split_once('='));
        self.0.push(Object {
            id,
            body,
            tags: tags.map(|(key, value)| (key.into(), value.into())).collect(),
        });
        self
    }

    /// Nodes 1 to `count`, one square apart along the equator.
    pub fn row(count: i64) -> Self {
        (1..=count).fold(Self::default(), |map, id| map.node(id, [id, 0], ""))
    }

    pub fn node(self, id: i64, square: [i64; 2], tags: &str) -> Self {
        self.with(id, Body::Node(square.map(|value| value * SQUARE_STEPS)), tags)
    }

    pub fn way(self, id: i64, nodes: &[i64], tags: &str) -> Self {
        self.with(id, Body::Way(nodes.to_vec()), tags)
    }

    pub fn street(self, id: i64, nodes: &[i64]) -> Self {
        self.way(id, nodes, "highway=residential")
    }

    pub fn relation(
        self,
        id: i64,
        members: &[(&'static str, i64, &'static str)],
        tags: &str,
    ) -> Self {
        self.with(id, Body::Relation(members.to_vec()), tags)
    }

    pub fn xml(&self) -> String {
        let mut text =
            String::from("<?xml version='1.0' encoding='UTF-8'?>\n<osm version='0.6'>\n");
        for Object { id, body, tags } in &self.0 {
            let (name, attributes, parts): (_, _, String) = match body {
                Body::Node([lon, lat]) => (
                    "node",
                    format!(" lon='{}' lat='{}'", *lon as f64 / 1e7, *lat as f64 / 1e7),
                    String::new(),
                ),
                Body::Way(nodes) => (
                    "way",
                    String::new(),
                    nodes.iter().map(|node| format!("<nd ref='{node}'/>")).collect(),
                ),
                Body::Relation(members) => {
                    let member = |(kind, id, role): &_| {
                        format!("<member type='{kind}' ref='{id}' role='{role}'/>")
                    };
                    ("relation", String::new(), members.iter().map(member).collect())
                }
            };
            let tags: String =
                tags.iter().map(|(key, value)| format!("<tag k='{key}' v='{value}'/>")).collect();
            writeln!(text, "<{name} id='{id}'{attributes}>{parts}{tags}</{name}>").unwrap();
        }
        text + "</osm>\n"
    }

    pub fn build(&self, profile: Profile) -> Built {
        Built::from_bytes(self.xml().as_bytes(), profile).unwrap()
    }

    /// Builds for cars, unless `choose` says otherwise.
    pub fn build_with(
        &self,
        options: &BuildOptions,
        choose: impl FnOnce(Import) -> Import,
    ) -> Result<Built> {
        let input = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&input, self.xml()).unwrap();
        Built::from_import(&choose(Import::new(input.path())), options)
    }
}

pub struct Built {
    pub database: Database,
    pub report: BuildReport,
    folder: TempDir,
}

impl Built {
    pub fn from_file(input: &Path, profile: Profile, options: &BuildOptions) -> Result<Self> {
        Self::from_import(&Import::new(input).profile(profile), options)
    }

    fn from_import(import: &Import, options: &BuildOptions) -> Result<Self> {
        let folder = tempfile::tempdir().unwrap();
        let output = folder.path().join("map.way");
        let report = import.build(&output, options)?;
        Ok(Self { database: Database::open(&output)?, report, folder })
    }

    pub fn from_bytes(bytes: &[u8], profile: Profile) -> Result<Self> {
        let input = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&input, bytes).unwrap();
        Self::from_file(input.path(), profile, &BuildOptions::new().threads(1))
    }

    pub fn path(&self) -> PathBuf {
        self.folder.path().join("map.way")
    }

    pub fn bytes(&self) -> Vec<u8> {
        std::fs::read(self.path()).unwrap()
    }

    pub fn cost(&self, metric: &str, from: impl Into<Place>, to: impl Into<Place>) -> Option<f64> {
        let mut query = self.database.query_with(&QueryOptions::new().metric(metric)).unwrap();
        query.cost(from, to).unwrap().map(|cost| cost.as_f64())
    }

    /// The length of the shortest route in grid squares.
    pub fn squares(&self, from: impl Into<Place>, to: impl Into<Place>) -> Option<i64> {
        self.cost("distance", from, to).map(|metres| (metres / SQUARE_METRES).round() as i64)
    }

    pub fn has_note(&self, words: &str) -> bool {
        self.report.notes.iter().any(|note| note.contains(words))
    }
}

/// The message with which a file is refused.
pub fn refusal(bytes: impl AsRef<[u8]>) -> String {
    Built::from_bytes(bytes.as_ref(), Profile::Car).err().expect("the file is refused").to_string()
}

/// The place at a corner of the grid.
pub fn corner(x: i64, y: i64) -> Place {
    Place::point((x * SQUARE_STEPS) as f64 / 1e7, (y * SQUARE_STEPS) as f64 / 1e7)
}

/// A grid of streets with bends, one-way streets, barriers, gaps and turn restrictions.
pub fn random_town(rng: &mut fastrand::Rng, side: i64) -> Map {
    let id = |x: i64, y: i64| (x * side + y) * 7919 % 100_003 - 500;
    let mut map = Map::default();
    for (x, y) in (0..side).flat_map(|x| (0..side).map(move |y| (x, y))) {
        match rng.u8(..40) {
            0 => {}
            1 => map = map.node(id(x, y), [x, y], "barrier=bollard"),
            2 => map = map.node(id(x, y), [x, y], "highway=traffic_signals"),
            _ => map = map.node(id(x, y), [x, y], ""),
        }
        if x % 2 == 1 || y % 2 == 1 || x.max(y) + 2 >= side {
            continue;
        }
        let ways = [2 * id(x, y), 2 * id(x, y) + 1];
        for (way, [east, north]) in ways.into_iter().zip([[1, 0], [0, 1]]) {
            let tags = [
                "highway=primary,name=High Street",
                "highway=service",
                "highway=tertiary,oneway=-1",
            ];
            map = map.way(
                way,
                &[0, 1, 2].map(|step| id(x + step * east, y + step * north)),
                tags[rng.usize(..3)],
            );
        }
        if rng.u8(..8) == 0 {
            let members =
                [("way", ways[0], "from"), ("node", id(x, y), "via"), ("way", ways[1], "to")];
            map = map.relation(id(x, y), &members, "type=restriction,restriction=no_right_turn");
        }
    }
    map
}
