//! Finding where on the network a place lies.

use smallvec::{SmallVec, smallvec};

use super::bounds::Bounds;
use super::edits::{LeafCostSource, LeafCosts};
use super::geometry::{Geometry, Way};
use super::kinds::RoadKinds;
use super::local_map::LocalMap;
use super::network::{EdgeRef, Graph};
use super::place::Place;
use super::point::{Cell, Coordinates, Grid, METRES_PER_DEGREE, Point};
use super::position::RoadPosition;
use super::recent::RecentLeaves;
use super::word::NO_WAY;
use crate::error::{Diagnostic, Error, Result};
use crate::store::Reader;

/// On the Earth a coordinate may lie this many metres from a road, or a fiftieth of the network's
/// diagonal if that is more. On a plane it may lie a whole diagonal away.
const DEFAULT_REACH_METRES: f64 = 10_000.0;

/// How much further than an island the mainland may be, to stand in for it: metres on the Earth,
/// and this share of the diagonal on a plane.
const MAINLAND_METRES: f64 = 1_000.0;
const MAINLAND_SHARE: f64 = 0.1;

/// An ordinary road is taken in place of a tunnel or a ferry if it is at most so many metres further.
const TUNNEL_METRES: f64 = 50.0;
const FERRY_METRES: f64 = 200.0;

/// A heading is met by a road that is within so many degrees of it, and at most so many metres
/// further than the nearest. These are tried in turn.
const HEADING_TOLERANCES: [(f64, f64); 2] = [(45.0, 30.0), (90.0, 100.0)];

/// How far a road may pass from a node or a place on an edge, and still be the road there.
const SAME_SPOT_METRES: f64 = 0.05;

/// The roads to which a coordinate may snap.
#[derive(Clone, Copy, Default)]
struct Filter {
    reach: f64,
    /// Islands have the lowest component classes.
    least_class: u8,
    /// Neither tunnels nor ferries.
    only_ordinary: bool,
    /// A direction of travel, and by how many degrees the road's may differ.
    heading: Option<[f64; 2]>,
}

impl Filter {
    fn within(reach: f64) -> Self {
        Self { reach, ..Self::default() }
    }

    /// Whether a segment of an edge is open, and if so whether the heading is against the edge.
    #[inline]
    fn admits(
        &self,
        grid: &Grid,
        costs: &LeafCosts,
        edge: u8,
        segment: usize,
        cells: &[Cell],
    ) -> Option<bool> {
        let Some([heading, tolerance]) = self.heading else {
            return costs.is_open(edge, segment).then_some(false);
        };
        let [from, to] = [cells[0], cells[1]].map(|cell| grid.point(cell));
        let bearing = match grid.coordinates {
            Coordinates::Geographic => from.bearing_to(to),
            Coordinates::Planar => (to.x - from.x).atan2(to.y - from.y).to_degrees(),
        };
        let off = ((bearing - heading + 180.0).rem_euclid(360.0) - 180.0).abs();
        [false, true].into_iter().filter(|_| from != to).find(|&reversed| {
            (if reversed { 180.0 - off } else { off }) <= tolerance
                && costs.arcs(edge, reversed).any(|arc| costs.weights[arc] != NO_WAY)
        })
    }
}

/// Where a coordinate met the network.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Snap {
    /// The point on the road.
    pub point: Point,
    /// How far that is from the coordinate, in metres or planar units.
    pub distance: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Located {
    pub position: RoadPosition,
    /// Only for a coordinate.
    pub snap: Option<Snap>,
    /// Whether a coordinate's nearest edge lies outside the large strong components.
    pub on_island: bool,
}

pub(crate) struct Snapper<'a> {
    pub graph: &'a Graph,
    /// The furthest that a coordinate may be from a road, if not the default.
    pub reach: Option<f64>,
    /// Coordinates snap only to what this leaves open in some direction.
    pub leaf_costs: &'a LeafCostSource<'a>,
}

#[derive(Clone, Copy)]
struct Nearest {
    edge: EdgeRef,
    segment: usize,
    along: f64,
    reversed: bool,
    /// How much further an ordinary road may be, to be taken instead.
    handicap: f64,
    distance: f64,
}

impl Snapper<'_> {
    #[inline]
    pub fn locate(&self, reader: &mut Reader, place: &Place) -> Result<Located> {
        self.locate_near(reader, place, &mut RecentLeaves::default())
    }

    /// [`Self::locate`] with a cache of leaves: quicker for a coordinate near the last ones.
    #[inline]
    pub fn locate_near(
        &self,
        reader: &mut Reader,
        place: &Place,
        recent: &mut RecentLeaves,
    ) -> Result<Located> {
        let position = match place {
            Place::Node(id) => match self.graph.find_node(reader, id)? {
                Some((vertex, count)) => RoadPosition::Node(vertex, count),
                None => return Err(Error::not_found(format!("the network has no node {id}"))),
            },
            Place::OnEdge(id, fraction) => self.graph.on_edge(reader, id, *fraction)?,
            Place::Point(point) => return self.snap(reader, *point, recent),
        };
        Ok(Located { position, snap: None, on_island: false })
    }

    /// The nearest place on the mainland to a coordinate that snapped to an island, if it is close.
    pub fn on_mainland(
        &self,
        reader: &mut Reader,
        place: &Place,
        found: &Located,
    ) -> Result<Option<Located>> {
        Ok(self.move_to_mainland(reader, place, found, None)?.map(|(moved, _)| moved))
    }

    /// [`Self::on_mainland`] for one who travels towards a `heading`, with the way on.
    pub fn face_on_mainland(
        &self,
        reader: &mut Reader,
        place: &Place,
        found: &Located,
        heading: f64,
    ) -> Result<Option<(Located, Way)>> {
        self.move_to_mainland(reader, place, found, Some([heading, HEADING_TOLERANCES[1].0]))
    }

    /// Where one who travels towards a `heading` is, and the way on. Without it, the place was `found`.
    pub fn face(
        &self,
        reader: &mut Reader,
        place: &Place,
        found: &Located,
        heading: f64,
    ) -> Result<(Located, Way)> {
        let (Some(grid), Some(on_road)) =
            (&self.graph.record.grid, self.graph.position(reader, &found.position)?)
        else {
            let cause = "needs coordinates, and the network has none";
            return Err(Error::unsupported(Diagnostic::of_option("heading", cause)));
        };
        // On a plane, the network is taken to be 10 km across.
        let metre = match grid.coordinates {
            Coordinates::Geographic => 1.0,
            Coordinates::Planar => self.diagonal(grid) / 10_000.0,
        };
        for (degrees, further) in HEADING_TOLERANCES {
            let (point, reach) = match (place, found.snap) {
                (Place::Point(point), Some(snap)) => {
                    (*point, self.reach(grid).min(snap.distance + further * metre))
                }
                _ => (on_road, SAME_SPOT_METRES * metre),
            };
            let filter = Filter { heading: Some([heading, degrees]), ..Filter::within(reach) };
            let recent = &mut RecentLeaves::default();
            if let Some((faced, way)) = self.nearest(reader, grid, point, filter, recent)? {
                let (snap, on_island) =
                    (found.snap.and(faced.snap), found.snap.is_some() && faced.on_island);
                return Ok((Located { snap, on_island, ..faced }, way));
            }
        }
        Err(Error::not_found(format!("no road at {place} may be taken towards {heading}°")))
    }

    fn move_to_mainland(
        &self,
        reader: &mut Reader,
        place: &Place,
        found: &Located,
        heading: Option<[f64; 2]>,
    ) -> Result<Option<(Located, Way)>> {
        let (Place::Point(point), Some(snap), Some(grid), true) =
            (place, found.snap, &self.graph.record.grid, found.on_island)
        else {
            return Ok(None);
        };
        let further = match grid.coordinates {
            Coordinates::Geographic => MAINLAND_METRES,
            Coordinates::Planar => MAINLAND_SHARE * self.diagonal(grid),
        };
        let reach = self.reach(grid).min(snap.distance + further);
        let least_class = self.graph.record.mainland_class;
        let filter = Filter { least_class, heading, ..Filter::within(reach) };
        self.nearest(reader, grid, *point, filter, &mut RecentLeaves::default())
    }

    fn diagonal(&self, grid: &Grid) -> f64 {
        let Bounds { low, high } = self.graph.record.bounds;
        let (low, high) = (grid.point(low), grid.point(high));
        let (width, height) = (high.x - low.x, high.y - low.y);
        match grid.coordinates {
            Coordinates::Planar => width.hypot(height),
            // The box of a network on the date line goes round the Earth, however small the
            // network is, so its height has to tell its size.
            Coordinates::Geographic if width > 350.0 => {
                METRES_PER_DEGREE * width.min(2.0 * height).hypot(height)
            }
            Coordinates::Geographic => METRES_PER_DEGREE * width.hypot(height),
        }
    }

    pub fn reach(&self, grid: &Grid) -> f64 {
        self.reach.unwrap_or_else(|| match grid.coordinates {
            Coordinates::Geographic => DEFAULT_REACH_METRES.max(self.diagonal(grid) / 50.0),
            Coordinates::Planar => self.diagonal(grid),
        })
    }

    fn snap(
        &self,
        reader: &mut Reader,
        point: Point,
        recent: &mut RecentLeaves,
    ) -> Result<Located> {
        let Some(grid) = &self.graph.record.grid else {
            return Err(Error::unsupported(
                "the network has no coordinates; name a node, or build it with a nodes file",
            ));
        };
        let geographic = grid.coordinates == Coordinates::Geographic;
        let valid = |point: Point| {
            if geographic {
                point.is_on_earth()
            } else {
                point.x.is_finite() && point.y.is_finite()
            }
        };
        let reach = self.reach(grid);
        let mut attempt = |point: Point| {
            if valid(point) {
                self.nearest(reader, grid, point, Filter::within(reach), recent)
            } else {
                Ok(None)
            }
        };
        if let Some((found, _)) = attempt(point)? {
            return Ok(found);
        }
        let (place, swapped) = (Place::Point(point), Point::new(point.y, point.x));
        let hint = match attempt(swapped)? {
            Some(_) if geographic => format!(
                "; latitude and longitude look swapped: write lon,lat as in {}",
                Place::Point(swapped)
            ),
            _ => String::new(),
        };
        Err(match (valid(point), geographic) {
            (false, _) => Error::input(format!("{place} is not a possible coordinate{hint}")),
            (true, true) => Error::not_found(format!(
                "there is no usable road within {reach:.0} m of {place}{hint}"
            )),
            (true, false) => {
                Error::not_found(format!("there is no usable road within {reach:.3} of {place}"))
            }
        })
    }

    /// The nearest point on a road that the filter admits.
    fn search(
        &self,
        reader: &mut Reader,
        grid: &Grid,
        point: Point,
        filter: Filter,
        recent: &mut RecentLeaves,
    ) -> Result<Option<Nearest>> {
        let (map, room) = (LocalMap::new(grid, point), &mut [0.0; 256]);
        let (mut within, mut best, mut line) = (filter.reach.powi(2), None::<Nearest>, Vec::new());
        self.graph.spatial.nearest_first(reader, &map, within, |reader, leaf| {
            let roads = recent.get(reader, grid, self.leaf_costs, leaf)?;
            let (costs, gaps, mut most) =
                (&roads.costs, roads.gaps(&map, room), map.squared_cells(within));
            // The edge with the nearest box goes first, and then rules out nearly all others.
            let least =
                gaps.iter().fold(i32::MAX, |least, gap| least.min(gap.to_bits().cast_signed()));
            if f32::from_bits(least.cast_unsigned()) > most {
                return Ok(within);
            }
            let first = gaps.iter().position(|gap| gap.to_bits().cast_signed() == least);
            for number in first.into_iter().chain(0..gaps.len()) {
                let index = number as u8;
                if gaps[number] > most {
                    continue;
                }
                let road = costs.geometry.edge(index);
                let handicap = match road.kinds.intersects(RoadKinds::FERRY) {
                    true => FERRY_METRES,
                    false => f64::from(road.is_tunnel) * TUNNEL_METRES,
                };
                if road.component_class < filter.least_class
                    || (filter.only_ordinary && handicap > 0.0)
                {
                    continue;
                }
                costs.geometry.line(index, &mut line)?;
                for (segment, pair) in line.windows(2).enumerate() {
                    let (squared, along) = map.to_segment(pair[0], pair[1]);
                    // Of equally near edges, the first of the first leaf wins.
                    let is_later =
                        |best: Nearest| best.edge.leaf == leaf && best.edge.index > index;
                    if (squared < within || (squared == within && best.is_none_or(is_later)))
                        && let Some(reversed) = filter.admits(grid, costs, index, segment, pair)
                    {
                        (within, most) = (squared, map.squared_cells(squared));
                        let (edge, distance) = (EdgeRef { leaf, index }, squared.sqrt());
                        best = Some(Nearest { edge, segment, along, reversed, handicap, distance });
                    }
                }
            }
            Ok(within)
        })?;
        Ok(best)
    }

    /// Where a point snaps among the roads that the filter admits. The way is that of its heading.
    fn nearest(
        &self,
        reader: &mut Reader,
        grid: &Grid,
        point: Point,
        filter: Filter,
        recent: &mut RecentLeaves,
    ) -> Result<Option<(Located, Way)>> {
        let Some(mut best) = self.search(reader, grid, point, filter, recent)? else {
            return Ok(None);
        };
        if best.handicap > 0.0 && grid.coordinates == Coordinates::Geographic {
            let reach = filter.reach.min(best.distance + best.handicap);
            let ordinary = Filter { reach, only_ordinary: true, ..filter };
            best = self.search(reader, grid, point, ordinary, recent)?.unwrap_or(best);
        }
        let (Nearest { edge, segment, along, reversed, .. }, mut line) = (best, Vec::new());
        let LeafCosts { leaf, geometry, .. } =
            &recent.get(reader, grid, self.leaf_costs, edge.leaf)?.costs;

        geometry.line(edge.index, &mut line)?;
        let on_road = grid.between(line[segment], line[segment + 1], along);
        let fraction = match self.graph.crs.is_some() && grid.coordinates == Coordinates::Planar {
            true => end_near(grid, &line, on_road),
            false => None,
        };
        let fraction =
            fraction.unwrap_or_else(|| fraction_at(grid, &line, segment, along, on_road));
        let mut position = match filter.heading {
            Some(_) => RoadPosition::Edges(edge.leaf, smallvec![(edge.index, fraction)]),
            None => self.graph.position_on(reader, leaf, geometry, edge, fraction)?,
        };
        if let RoadPosition::Edges(_, edges) = &mut position {
            add_twins(geometry, &line, edges)?;
        }
        let snap = Snap { point: on_road, distance: grid.coordinates.distance(point, on_road) };
        let on_island =
            geometry.edge(edge.index).component_class < self.graph.record.mainland_class;
        let way = Way { edge: edge.index, reversed };
        Ok(Some((Located { position, snap: Some(snap), on_island }, way)))
    }
}

/// The fraction of the end that a point is at, to the centimetre that degrees are kept to. A
/// projection's grid is far finer, and a junction that was transformed would miss it.
fn end_near(grid: &Grid, line: &[Cell], point: Point) -> Option<f64> {
    let gap = |end: usize| grid.coordinates.distance(point, grid.point(line[end]));
    let (first, last) = (gap(0), gap(line.len() - 1));
    (first.min(last) <= 0.02).then_some(if first <= last { 0.0 } else { 1.0 })
}

/// The share of a line's length that lies before `point`, which is `along` one of its segments.
fn fraction_at(grid: &Grid, line: &[Cell], segment: usize, along: f64, point: Point) -> f64 {
    let cell = grid.cell(point);
    if segment == 0 && cell == line[0] {
        return 0.0;
    }
    if segment + 2 == line.len() && cell == line[segment + 1] {
        return 1.0;
    }
    let (mut before, mut total) = (0.0, 0.0);
    for (index, length) in grid.segment_lengths(line).enumerate() {
        if index == segment {
            before = total + along * length;
        }
        total += length;
    }
    if total > 0.0 { before / total } else { 0.0 }
}

/// Adds the edges that join the same nodes along the same `line` as the one edge in `edges`.
fn add_twins(
    geometry: &Geometry,
    line: &[Cell],
    edges: &mut SmallVec<[(u8, f64); 2]>,
) -> Result<()> {
    let (edge, fraction) = edges[0];
    let ([source, target], mut other_line) = (geometry.edge(edge).ends, Vec::new());
    for other in geometry.edges().filter(|&other| other != edge) {
        let ends = geometry.edge(other).ends;
        if ends == [source, target] || ends == [target, source] {
            geometry.line(other, &mut other_line)?;
            if other_line == line {
                edges.push((other, fraction));
            } else if other_line.iter().rev().eq(line) {
                edges.push((other, 1.0 - fraction));
            }
        }
    }
    Ok(())
}
