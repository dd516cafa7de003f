//! The land that the reached roads serve.

use super::flood::Flood;
use super::raster::{Position, Raster};
use crate::error::Result;
use crate::graph::{Bounds, Coordinates, Direction, Grid, LeafCosts, NO_WAY, Part, Point};
use crate::query::{Context, CostModel};
use crate::search::{QueryWeights, Weights};
use crate::store::Reader;

/// The fewest and the most pixels of the lattice across the reached roads.
const PIXELS_ACROSS: [f64; 2] = [64.0, 1000.0];

/// Between those, a reached edge of mean length has this many.
const PIXELS_PER_EDGE: f64 = 8.0;

/// The area reaches as far from a road as such an edge is long, but at least this many pixels.
const SMALLEST_MARGIN: f64 = 3.0;

/// How often the rest of an edge is halved, to find where the cost runs out.
const HALVINGS: usize = 16;

/// A map on which a degree of latitude, or a planar unit, has length 1.
struct Plane {
    centre: Point,
    /// The length of a unit eastward.
    squeeze: f64,
    wraps: bool,
}

impl Plane {
    fn new(grid: &Grid, centre: Point) -> Self {
        let wraps = grid.coordinates == Coordinates::Geographic;
        let squeeze = if wraps { centre.y.to_radians().cos().max(0.05) } else { 1.0 };
        Self { centre, squeeze, wraps }
    }

    /// The segments of a line, which stays in one piece across the date line.
    fn segments(&self, line: &[Point]) -> impl Iterator<Item = [Position; 2]> {
        let east = |from: f64, to: f64| match to - from {
            gap if self.wraps && gap.abs() > 180.0 => (gap - 360_f64.copysign(gap)) * self.squeeze,
            gap => gap * self.squeeze,
        };
        line.windows(2).map(move |pair| {
            let start = [east(self.centre.x, pair[0].x), pair[0].y - self.centre.y];
            [start, [start[0] + east(pair[0].x, pair[1].x), pair[1].y - self.centre.y]]
        })
    }

    fn point(&self, [x, y]: Position) -> Point {
        Point::new(self.centre.x + x / self.squeeze, self.centre.y + y)
    }
}

/// Polygons round the roads that `flood` has reached from `centre`.
pub(super) fn polygons(
    Context { reader, arc_costs, .. }: &mut Context,
    costs: &CostModel<'_>,
    flood: &Flood,
    grid: &Grid,
    centre: Point,
) -> Result<Vec<Vec<Vec<Point>>>> {
    let (plane, weights) = (Plane::new(grid, centre), &mut costs.weights(arc_costs));
    let (mut low, mut high, mut length, mut edges) = ([0.0_f64; 2], [0.0_f64; 2], 0.0, 0.0);
    for leaf in flood.leaves() {
        stretches(reader, weights, flood, grid, leaf, |line, share, reached| {
            for [a, b] in plane.segments(line).filter(|_| reached) {
                low = [0, 1].map(|axis| low[axis].min(a[axis]).min(b[axis]));
                high = [0, 1].map(|axis| high[axis].max(a[axis]).max(b[axis]));
                length += (b[0] - a[0]).hypot(b[1] - a[1]);
            }
            edges += if reached { share } else { 0.0 };
        })?;
    }
    let (span, edge) = ((high[0] - low[0]).max(high[1] - low[1]), length / f64::max(edges, 1e-9));
    let pixel = (edge / PIXELS_PER_EDGE).min(span / PIXELS_ACROSS[0]).max(span / PIXELS_ACROSS[1]);
    // Corners are rounded to the grid, and must stay apart.
    let pixel = pixel.max(16.0 / grid.cells_per_unit);
    let margin = (edge.min(span / 8.0) / pixel).max(SMALLEST_MARGIN);

    // Roads up to two margins away can be the nearest to a point within one.
    let border = (2.0 * margin + 4.0) * pixel;
    let (low, high) = (low.map(|value| value - border), high.map(|value| value + border));
    let side = |axis: usize| (((high[axis] - low[axis]) / pixel) as usize).clamp(4, 4096);
    let mut raster = Raster::new([side(0), side(1)]);
    let on_lattice = |at: Position| [0, 1].map(|axis| (at[axis] - low[axis]) / pixel);
    raster.draw([on_lattice([0.0; 2]); 2], true);
    let mut corners = [low, high].map(|corner| plane.point(corner));
    if plane.wraps && corners.iter().any(|corner| corner.x.abs() > 180.0) {
        (corners[0].x, corners[1].x) = (-180.0, 180.0);
    }
    let bounds = Bounds { low: grid.cell(corners[0]), high: grid.cell(corners[1]) };
    for leaf in costs.graph().leaves_meeting(reader, bounds)? {
        stretches(reader, weights, flood, grid, leaf, |line, _, reached| {
            plane.segments(line).for_each(|ends| raster.draw(ends.map(on_lattice), reached));
        })?;
    }

    let round = |value: f64| (value * grid.cells_per_unit).round() / grid.cells_per_unit;
    let point = |at: Position| {
        let Point { x, y } = plane.point([0, 1].map(|axis| low[axis] + at[axis] * pixel));
        Point::new(round(x), round(if plane.wraps { y.clamp(-90.0, 90.0) } else { y }))
    };
    let ring = |ring: Vec<Position>| ring.into_iter().map(point).collect();
    Ok(raster
        .outline(margin)
        .into_iter()
        .map(|rings| rings.into_iter().map(ring).collect())
        .collect())
}

/// Cuts a leaf's edges where the cost runs out. `visit` gets each stretch's line, its share of its
/// edge, and whether it is reached.
fn stretches(
    reader: &mut Reader,
    weights: &mut QueryWeights<'_>,
    flood: &Flood,
    grid: &Grid,
    leaf: u32,
    mut visit: impl FnMut(&[Point], f64, bool),
) -> Result<()> {
    let costs = weights.constrained.costs(reader, weights.graph, leaf)?;
    let (geometry, forward) = (&costs.geometry, flood.direction == Direction::Forward);
    // Each arc's cost at the end from which the flood comes, with any turn into it.
    let mut near = vec![NO_WAY; costs.leaf.arcs()];
    for way in costs.leaf.transitions() {
        let (arc, head) = (usize::from(way.arc), costs.leaf.heads()[usize::from(way.arc)]);
        let cost = match forward {
            true => {
                flood.cost(leaf, way.from).map(|it| it.saturating_add(costs.turn_cost(way.turn)))
            }
            false => flood.cost(leaf, head),
        };
        near[arc] = near[arc].min(cost.unwrap_or(NO_WAY));
    }
    let whole = (0..=u8::MAX).zip(near).filter(|&(_, cost)| cost <= flood.limit && cost != NO_WAY);
    let whole = whole.map(|(arc, cost)| (Part::new(arc, 0.0, 1.0), cost));
    let endpoints = flood.endpoints.iter().filter(|endpoint| endpoint.leaf == leaf);
    let first =
        endpoints.flat_map(|endpoint| &endpoint.accesses).filter_map(|way| Some((way.part?, 0)));

    // Each reached stretch as its edge, and two fractions from that edge's source.
    let mut reached = Vec::new();
    for (part, so_far) in whole.chain(first) {
        let Some(edge) = geometry.edge_of(part.arc).filter(|_| part.turn.is_none()) else {
            continue;
        };
        let Part { arc, from, to, .. } =
            affordable(reader, weights, flood, leaf, &costs, part, so_far)?;
        let (from, to) =
            if geometry.is_reversed(arc) { (1.0 - to, 1.0 - from) } else { (from, to) };
        reached.push((edge, from, to));
    }
    reached.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let (mut reached, mut cells, mut line) =
        (reached.into_iter().peekable(), Vec::new(), Vec::new());
    for edge in geometry.edges() {
        geometry.line(edge, &mut cells)?;
        let mut done = 0.0;
        let mut go_to = |to: f64, is_reached: bool| {
            if to > done {
                line.clear();
                grid.append_stretch(&mut line, &cells, [done, to]);
                visit(&line, to - std::mem::replace(&mut done, to), is_reached);
            }
        };
        while let Some((_, from, to)) = reached.next_if(|stretch| stretch.0 == edge) {
            go_to(from, false);
            go_to(to, true);
        }
        go_to(1.0, false);
    }
    Ok(())
}

/// As much of a part as the limit allows, when its near end costs `so_far`.
fn affordable(
    reader: &mut Reader,
    weights: &mut QueryWeights<'_>,
    flood: &Flood,
    leaf: u32,
    costs: &LeafCosts,
    part: Part,
    so_far: u64,
) -> Result<Part> {
    let cut = |share: f64| match flood.direction {
        Direction::Forward => Part { to: part.from + share * (part.to - part.from), ..part },
        Direction::Backward => Part { from: part.to - share * (part.to - part.from), ..part },
    };
    let mut fits = |part: Part| -> Result<bool> {
        let weight = costs.cost_of(part)?;
        Ok(weight != NO_WAY
            && so_far.saturating_add(weights.part_cost(reader, leaf, part, weight, so_far)?)
                <= flood.limit)
    };
    if fits(part)? {
        return Ok(part);
    }
    let (mut low, mut high) = (0.0_f64, 1.0);
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        if fits(cut(middle))? { low = middle } else { high = middle }
    }
    Ok(cut(low))
}
