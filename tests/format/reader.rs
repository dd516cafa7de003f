//! A file's edges, weights and traffic, read by `format-spec.md` alone. It shares no code with the library.

use crate::container::{Bytes, Container, text};
use crate::geometry::first_version;
use crate::topology::Topology;

#[derive(Clone)]
pub struct Edge {
    pub id: String,
    /// The ids of the source and the target.
    pub ends: [String; 2],
    pub name: String,
    pub kinds: u8,
    /// From the source to the target. Empty without positions.
    pub points: Vec<[f64; 2]>,
    pub bend_ids: Vec<i64>,
    /// An arc along the edge, and one against it.
    pub arcs: [Option<usize>; 2],
}

/// A node's id, and which of its vertices is meant. A port has its tag in place of that.
pub type Vertex = (String, usize);

/// The lowest tag of a departure port.
pub const DEPARTURE_PORT: usize = 192;

/// The edge of an arc that has none.
pub const CONNECTOR: usize = usize::MAX;

/// An arc, or a turn together with the arc into which it leads. Each has its weight's number.
#[derive(Clone)]
pub struct Arc {
    pub tail: Vertex,
    pub head: Vertex,
    pub edge: usize,
    /// Whether it runs from its edge's target to its source.
    pub is_back: bool,
    /// Its leaf, and its number there.
    pub home: [usize; 2],
    /// For a turn, the number of its arc.
    pub turns_into: Option<usize>,
}

impl Arc {
    /// Whether a route with no history can take it.
    pub fn is_first(&self) -> bool {
        self.tail.1 == 0 || self.tail.1 >= DEPARTURE_PORT
    }
}

pub struct Leaf {
    /// An index into `Graph::edges`. The leaf's other edges follow.
    pub first_edge: usize,
    pub vertices: Vec<Vertex>,
}

#[derive(Default)]
pub struct Graph {
    pub edges: Vec<Edge>,
    pub arcs: Vec<Arc>,
    pub leaves: Vec<Leaf>,
    pub restrictions: usize,
    pub attribution: String,
    /// The box round all edges, on the grid: low x, low y, high x, high y.
    pub bounds: [i32; 4],
    /// Without positions, `None`.
    pub is_planar: Option<bool>,
    origin: [f64; 2],
    steps: f64,
}

pub fn id(key: i64, text: &str) -> String {
    if key < -(1 << 62) { text.into() } else { key.to_string() }
}

impl Graph {
    pub fn read(file: &Container) -> Self {
        let (mut graph, mut record) = (Self::default(), file.record("topology"));
        let [_nodes, edges, arcs, restrictions] = [(); 4].map(|()| record.size(8));
        let leaves = record.size(4);
        record.take(1 + 1);
        graph.bounds = [(); 4].map(|()| record.uint(4) as i32);
        if record.uint(1) == 1 {
            graph.is_planar = Some(record.uint(4) == 1);
            let [x, y, steps] = [(); 3].map(|()| record.float());
            (graph.origin, graph.steps) = ([x, y], steps);
        }
        (graph.restrictions, graph.attribution) = (restrictions, text(record.counted()));
        (0..leaves).for_each(|leaf| graph.read_leaf(file, leaf));
        assert_eq!([graph.edges.len(), graph.arcs.len()], [edges, arcs]);
        graph
    }

    /// The cell of the grid that is nearest to a position.
    pub fn cell(&self, position: [f64; 2]) -> [i32; 2] {
        [0, 1].map(|axis| (position[axis] * self.steps - self.origin[axis]).round() as i32)
    }

    fn read_leaf(&mut self, file: &Container, leaf: usize) {
        let offset = file.content("leaf-offsets").at(8 * leaf).size(8);
        let mut record = file.content("topology").at(offset);
        let length = record.size(4);
        let bytes = Bytes(record.take(length - 4));
        let topology = match file.find("topology").unwrap().version {
            1 => Topology::first_version(bytes),
            _ => Topology::second_version(bytes),
        };
        let Topology {
            first_arc,
            ref node_keys,
            ref tags,
            ref tails,
            ref heads,
            ref edge_keys,
            ..
        } = topology;
        let (vertices, arcs) = (node_keys.len(), heads.len());
        assert_eq!(first_arc, self.arcs.len());

        let mut bytes = file.content("geometry").at(topology.geometry + 4);
        let unpacked;
        if file.find("geometry").unwrap().version == 2 {
            unpacked = first_version(bytes, &topology);
            bytes = Bytes(&unpacked);
        }
        let (edges, flags) = (bytes.size(1), bytes.uint(1));
        let count = |flag: u64, count: usize| 0..if flags & flag > 0 { count } else { 0 };
        let [ends, arc_edges, against] = [3 * edges, arcs, arcs.div_ceil(8)].map(|n| bytes.take(n));
        let cells: Vec<_> =
            count(1, vertices).map(|_| [0; 2].map(|_| bytes.uint(4) as i32)).collect();
        let details: Vec<_> = count(2, edges).map(|_| bytes.slice()).collect();
        let mut texts = vec![String::new()];
        texts.extend((0..bytes.varint()).map(|_| text(bytes.slice())));
        let node_texts: Vec<_> = count(4, vertices).map(|_| bytes.varint() as usize).collect();

        let vertex = |number: u8| {
            let (number, key) = (usize::from(number), node_keys[usize::from(number)]);
            let earlier = (0..number).filter(|&other| node_keys[other] == key && tags[other] == 0);
            let which = if tags[number] == 0 { earlier.count() } else { tags[number].into() };
            (id(key, &texts[node_texts.get(number).copied().unwrap_or(0)]), which)
        };
        let is_back = |arc: usize| against[arc / 8] >> (arc % 8) & 1;
        let first_edge = self.edges.len();
        self.leaves.push(Leaf { first_edge, vertices: (0..vertices as u8).map(vertex).collect() });
        for (edge, ends) in ends.chunks(3).enumerate() {
            let mut detail = Bytes(details.get(edge).copied().unwrap_or_default());
            let [_stray, name, id_text, bends] =
                [(); 4].map(|()| if detail.0.is_empty() { 0 } else { detail.varint() as usize });
            let mut line = Vec::from_iter(cells.get(usize::from(ends[0])).copied());
            for bend in 0..bends {
                line.push(line[bend].map(|before| before.wrapping_add(detail.signed() as i32)));
            }
            line.extend(cells.get(usize::from(ends[1])));
            let mut bend_ids: Vec<i64> = Vec::new();
            while !detail.0.is_empty() {
                bend_ids.push(bend_ids.last().unwrap_or(&0).wrapping_add(detail.signed()));
            }
            let arcs = [0, 1].map(|back| {
                (0..arcs).find(|&arc| usize::from(arc_edges[arc]) == edge && is_back(arc) == back)
            });
            let position = |cell: &[i32; 2]| {
                [0, 1].map(|axis| (f64::from(cell[axis]) + self.origin[axis]) / self.steps)
            };
            let points = line.iter().map(position).collect();
            self.edges.push(Edge {
                id: id(edge_keys[arcs[0].or(arcs[1]).unwrap()], &texts[id_text]),
                ends: [vertex(ends[0]).0, vertex(ends[1]).0],
                name: texts[name].clone(),
                kinds: ends[2] % 16,
                points,
                bend_ids,
                arcs: arcs.map(|arc| arc.map(|arc| first_arc + arc)),
            });
        }
        self.arcs.extend((0..arcs).map(|arc| Arc {
            tail: vertex(tails[arc]),
            head: vertex(heads[arc]),
            edge: match arc_edges[arc] {
                255 => CONNECTOR,
                edge => first_edge + usize::from(edge),
            },
            is_back: is_back(arc) == 1,
            home: [leaf, arc],
            turns_into: None,
        }));
        for [from, arc] in topology.turns.iter().copied() {
            let into = first_arc + usize::from(arc);
            let (tail, turns_into) = (vertex(from), Some(into));
            self.arcs.push(Arc { tail, turns_into, ..self.arcs[into].clone() });
        }
    }
}

/// A metric, in its stored units.
pub struct Weights {
    /// The stored units in one of the input's.
    pub scale: i64,
    pub of_arcs: Vec<Option<i64>>,
}

impl Weights {
    pub fn read(file: &Container, metric: &str) -> Self {
        let name = format!("weights:{metric}");
        let [decimals, _rounded, wide] = file.record(&name).take(3).try_into().unwrap();
        let width = if wide == 1 { 8 } else { 4 };
        let lanes = file.content(&name).0.chunks(width).map(|lane| Bytes(lane).uint(width) as i64);
        let infinity = i64::MAX >> (64 - 8 * width);
        let of_arcs = lanes.map(|weight| (weight != infinity).then_some(weight)).collect();
        Self { scale: 10_i64.pow(decimals.into()), of_arcs }
    }

    /// How long an open arc takes when it is entered at `now`, counted from Monday 00:00.
    pub fn time(&self, file: &Container, metric: &str, arc: &Arc, weight: i64, now: i64) -> i64 {
        let Some(Profile { lift, period, points }) = Profile::read(file, metric, arc) else {
            return weight;
        };
        let point = |index: usize| {
            let (lap, (second, excess)) = (index / points.len(), points[index % points.len()]);
            ((second + lap as i64 * period) * self.scale, excess)
        };
        let now = point(0).0 + (now - point(0).0).rem_euclid(period * self.scale);
        let next = (1..).find(|&index| point(index).0 > now).unwrap();
        let ((start, from), (end, to)) = (point(next - 1), point(next));
        let sum = from * (end - now) + to * (now - start);
        (weight + lift).max(0) + (2 * sum + end - start) / (2 * (end - start))
    }

    /// The least and the greatest time that an open arc takes.
    pub fn time_range(file: &Container, metric: &str, arc: &Arc, weight: i64) -> [i64; 2] {
        Profile::read(file, metric, arc).map_or([weight; 2], |Profile { lift, points, .. }| {
            let least = (weight + lift).max(0);
            [least, least + points.iter().map(|point| point.1).max().unwrap()]
        })
    }
}

struct Profile {
    lift: i64,
    /// In seconds.
    period: i64,
    /// Each point's second, and its excess.
    points: Vec<(i64, i64)>,
}

impl Profile {
    fn read(file: &Container, metric: &str, arc: &Arc) -> Option<Self> {
        let [leaf, number] = arc.home;
        let place = file.content(&format!("traffic:{metric}")).at(1022 * leaf + 4 * number).size(4);
        if place == 0 {
            return None;
        }
        let profiles = file.content(&format!("profiles:{metric}"));
        let item = |place: usize| profiles.at(8 * place);
        let mut profile = item(place);
        let (lift, mut axis, shape) =
            (profile.uint(8) as i64, item(profile.size(4)), item(profile.size(4)));
        let (scale, width) = (f32::from_bits(profile.uint(4) as u32), 1 << profile.size(4));
        let (count, period) = (axis.size(4), axis.uint(4) as i64);
        let points = (0..count).map(|index| {
            let value = shape.at(width * (index + 1)).uint(width) as f64 * f64::from(scale);
            (axis.uint(4) as i64, (value + 0.5) as i64)
        });
        Some(Self { lift, period, points: points.collect() })
    }
}
