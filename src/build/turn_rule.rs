//! Pricing every turn of a written graph by an importer's rule, one leaf at a time.
#![cfg_attr(not(feature = "import"), allow(dead_code))]

use smallvec::SmallVec;

use super::settings::Settings;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{
    Coordinates, Cost, EdgeRef, Geometry, Graph, Grid, Id, Key, Leaf, MetricRecord, NO_WAY, Point,
    RoadKinds, Transition,
};
use crate::scratch::{Sorted, Sorter, Spill};
use crate::store::Reader;

/// A road's bearing is taken over at least this many metres, so that a kink at the kerb is not a turn.
const BEARING_METRES: f64 = 10.0;

/// The mark of a road that not every trip can go on by. The other bits are the importer's.
pub(crate) const NOT_THROUGH: u16 = 1 << 15;

/// Says what turns cost, from what a junction looks like. The network has longitudes and latitudes.
pub(crate) trait TurnRule: Send + Sync {
    /// Whether turns cost something in the metric with this index.
    fn prices(&self, metric: usize) -> bool;

    /// The cost in those metrics, or `None` to forbid the turn in every metric.
    fn cost(&self, turn: &Turn<'_>) -> Option<Cost>;

    /// About what all the turns from one way in cost together, with as many decimals as any has.
    /// The metric's resolution allows for it.
    fn cost_per_approach(&self) -> Cost;
}

/// One of the roads at a junction. A loop is two.
pub(crate) struct Arm {
    /// The edge, and whether it is its target that lies here.
    end: (EdgeRef, bool),
    /// In degrees clockwise from north, away from the junction. An edge without length has none.
    pub bearing: Option<f64>,
    pub kinds: RoadKinds,
    /// The bits that the importer has set on this end of the road.
    pub marks: u16,
    pub is_two_way: bool,
}

pub(crate) struct Turn<'a> {
    pub position: Point,
    pub arms: &'a [Arm],
    pub from: &'a Arm,
    pub to: &'a Arm,
    /// Whether one-way streets, restrictions and zones leave no other way on, short of turning back.
    pub is_only_way_on: bool,
}

impl Turn<'_> {
    /// Whether it goes back along the edge by which it came.
    pub fn is_u_turn(&self) -> bool {
        self.from.end == self.to.end
    }

    /// The change of direction in degrees, from -180 to 180. To the right is positive.
    pub fn angle(&self) -> f64 {
        let bearings = self.from.bearing.zip(self.to.bearing);
        bearings.map_or(0.0, |(from, to)| (to - from).rem_euclid(360.0) - 180.0)
    }
}

/// The record that sets `marks` on the ends at `node` of the edges with the id `edge`.
pub(super) fn mark_record(node: i64, edge: i64, marks: u16) -> Vec<u8> {
    let mut record = Vec::new();
    record.put_varint(marks.into());
    record.put_signed(node);
    record.put_signed(edge);
    record
}

/// Marks on a road's end: the first vertex of its node, the key of its id, and the bits.
type Mark = (u8, Key, u16);

pub(super) struct RuledTurns {
    pub rule: Box<dyn TurnRule>,
    /// Each record is a [`mark_record`].
    pub marks: Option<Spill>,
}

impl RuledTurns {
    /// Sets every turn's weight in `weights`, which has those of each of the `metrics`.
    pub fn apply(
        &self,
        settings: &Settings,
        (reader, graph): (&mut Reader, &Graph),
        metrics: &[MetricRecord],
        weights: &mut [Spill],
    ) -> Result<()> {
        let Some(grid) = &graph.record.grid else { return Ok(()) };
        let mut sorted = self.marks_by_leaf(settings, reader, graph)?;
        let (mut marks, mut costs, mut bytes) = (Vec::new(), Vec::new(), Vec::new());
        for number in 0..graph.record.leaves {
            if number.is_multiple_of(4096) {
                settings.reporter.report(
                    "pricing turns",
                    number.into(),
                    graph.record.leaves.into(),
                );
            }
            marks.clear();
            while let Some(((_, edge), &[vertex, low, high])) =
                sorted.peek().filter(|(key, _)| key.0 == i64::from(number))
            {
                marks.push((vertex, edge, u16::from_le_bytes([low, high])));
                sorted.advance()?;
            }
            let (leaf, geometry) = graph.leaf_with_geometry(reader, number)?;
            let home = Home { graph, grid, number, leaf, geometry, marks: &marks };
            costs.clear();
            costs.resize(home.leaf.weights() - home.leaf.arcs(), Some(Cost::default()));
            for first in home.leaf.nodes() {
                home.price(reader, first, &*self.rule, &mut costs)?;
            }
            for (index, (metric, weights)) in metrics.iter().zip(&mut *weights).enumerate() {
                let units = |cost: Cost| match self.rule.prices(index) {
                    true => cost.in_units(metric.decimals) as u64,
                    false => 0,
                };
                bytes.clear();
                costs.iter().for_each(|cost| bytes.put_u64(cost.map_or(NO_WAY, units)));
                weights.write_at(&bytes, 8 * (home.leaf.first_arc() + home.leaf.arcs() as u64))?;
            }
        }
        Ok(())
    }

    fn marks_by_leaf(
        &self,
        settings: &Settings,
        reader: &mut Reader,
        graph: &Graph,
    ) -> Result<Sorted> {
        let mut sorter = Sorter::new(&settings.scratch, settings.memory / 4);
        let Some(mut records) = self.marks.as_ref().map(Spill::records) else {
            return sorter.finish();
        };
        while let Some(record) = records.next()? {
            let mut cursor = Cursor(record);
            let (bits, node, edge) = (cursor.varint()?, cursor.signed()?, cursor.signed()?);
            if let Some((first, _)) = graph.find_node(reader, &node.into())? {
                sorter.push(
                    (first.leaf.into(), Id::from(edge).key()),
                    &[first.index, bits as u8, (bits >> 8) as u8],
                )?;
            }
        }
        sorter.finish()
    }
}

/// A leaf whose junctions are being priced.
struct Home<'a> {
    graph: &'a Graph,
    grid: &'a Grid,
    number: u32,
    leaf: Leaf,
    geometry: Geometry,
    marks: &'a [Mark],
}

impl Home<'_> {
    /// Sets the `costs` of the turns at the node whose first vertex is `first`.
    fn price(
        &self,
        reader: &mut Reader,
        first: u8,
        rule: &dyn TurnRule,
        costs: &mut [Option<Cost>],
    ) -> Result<()> {
        let (leaf, mut arms) = (&self.leaf, SmallVec::<[Arm; 4]>::new());
        let mut arm_of = |arc: u8, arrives: bool| {
            let arm = self.arm(reader, first, arc, arrives)?;
            Ok(arms.iter().position(|known| known.end == arm.end).unwrap_or_else(|| {
                arms.push(arm);
                arms.len() - 1
            }))
        };
        let exits = leaf.out_arcs(first);
        let ways_out: SmallVec<[usize; 4]> =
            exits.clone().map(|arc| arm_of(arc, false)).collect::<Result<_>>()?;
        let ways_in: SmallVec<[(u8, usize); 4]> = (leaf.node_vertices(first))
            .filter_map(|vertex| Some((vertex, leaf.in_arcs(vertex).next()?)))
            .map(|(vertex, arc)| Ok((vertex, arm_of(arc, true)?)))
            .collect::<Result<_>>()?;
        let position = self.grid.point(self.geometry.position(first)?);
        for (vertex, from) in ways_in {
            let turns = || {
                leaf.transitions_from(vertex).filter_map(|Transition { arc, turn, .. }| {
                    Some((usize::from(turn?), ways_out[usize::from(arc - exits.start)]))
                })
            };
            let is_no_choice =
                |arm: usize| arm == from || arms[arm].marks & !arms[from].marks & NOT_THROUGH != 0;
            for (weight, to) in turns() {
                costs[weight - leaf.arcs()] = rule.cost(&Turn {
                    position,
                    arms: &arms,
                    from: &arms[from],
                    to: &arms[to],
                    is_only_way_on: turns().all(|(_, other)| other == to || is_no_choice(other)),
                });
            }
        }
        Ok(())
    }

    /// The road of an arc that arrives at the node `first` or leaves it. That of a connector lies
    /// beyond its port.
    fn arm(&self, reader: &mut Reader, first: u8, arc: u8, arrives: bool) -> Result<Arm> {
        let lost = || Error::damaged("a port does not lead to an edge");
        let beyond;
        let (number, leaf, geometry, arc) = if self.geometry.edge_of(arc).is_some() {
            (self.number, &self.leaf, &self.geometry, arc)
        } else {
            let port = self.leaf.ends(arc)?[usize::from(!arrives)];
            let copy = self.graph.next_copy(reader, &self.leaf, port)?;
            beyond = self.graph.leaf_with_geometry(reader, copy.leaf)?;
            let arc = beyond.0.out_arcs(copy.index).chain(beyond.0.in_arcs(copy.index)).next();
            (copy.leaf, &beyond.0, &beyond.1, arc.ok_or_else(lost)?)
        };
        let (index, reversed) =
            (geometry.edge_of(arc).ok_or_else(lost)?, geometry.is_reversed(arc));
        let mut line = Vec::new();
        geometry.line(index, &mut line)?;
        if arrives != reversed {
            line.reverse();
        }
        let marks =
            self.marks.iter().filter(|mark| (mark.0, mark.1) == (first, leaf.edge_key(arc)));
        Ok(Arm {
            end: (EdgeRef { leaf: number, index }, arrives != reversed),
            bearing: bearing(line.iter().map(|&cell| self.grid.point(cell))),
            kinds: geometry.edge(index).kinds,
            marks: marks.fold(0, |bits, mark| bits | mark.2),
            is_two_way: geometry.arcs_of(index).any(|arc| geometry.is_reversed(arc) != reversed),
        })
    }
}

/// The direction in which a line leaves its first point.
pub(crate) fn bearing(mut line: impl Iterator<Item = Point>) -> Option<f64> {
    let (start, mut farthest) = (line.next()?, (0.0, None));
    for point in line {
        let metres = Coordinates::Geographic.distance(start, point);
        if metres > farthest.0 {
            farthest = (metres, Some(point));
        }
        if metres >= BEARING_METRES {
            break;
        }
    }
    farthest.1.map(|point| start.bearing_to(point))
}
