//! From positions to pixels.

use super::picture::Picture;
use crate::error::{Error, Result};
use crate::graph::{Bounds, Coordinates, GraphRecord, Grid, METRES_PER_DEGREE, Point, box_round};

/// The pixels left free round the network.
const MARGIN: f64 = 20.0;

/// A zoomed view reaches past the route by this share of the route's extent.
const SURROUNDINGS: f64 = 0.15;

/// Over more degrees of latitude than this, no one scale holds for the whole map.
const FLAT_DEGREES: f64 = 10.0;

/// A position in pixels from the top left corner.
pub(super) type Pixel = [f64; 2];

/// The map's part of the picture. On the Earth the projection is equirectangular, and true at the
/// middle latitude.
pub(super) struct Canvas {
    pub grid: Grid,
    /// Width and height, in whole pixels.
    pub size: [f64; 2],
    centre: Point,
    /// Pixels in a degree or planar unit, along each axis.
    scale: [f64; 2],
}

impl Canvas {
    pub fn new(graph: &GraphRecord, picture: &Picture) -> Result<Self> {
        let Some(grid) = graph.grid else {
            return Err(Error::unsupported(
                "the network has no coordinates, so it cannot be drawn; build it with a nodes file",
            ));
        };
        if graph.bounds.is_empty() {
            return Err(Error::unsupported("the network has no roads to draw"));
        }
        let focus = picture.trace.as_ref().filter(|_| picture.zoom);
        let focus = focus.map(|trace| box_round(trace.line.iter().chain(&trace.stops).copied()));
        let focus = focus.filter(|[low, high]| low.x <= high.x);
        let whole = [graph.bounds.low, graph.bounds.high].map(|cell| grid.point(cell));
        let [low, high] = focus.unwrap_or(whole);
        let centre = Point::new(low.x.midpoint(high.x), low.y.midpoint(high.y));
        let squeeze = match grid.coordinates {
            Coordinates::Geographic => centre.y.to_radians().cos().max(0.01),
            Coordinates::Planar => 1.0,
        };
        let extent = |[low, high]: [Point; 2]| [(high.x - low.x) * squeeze, high.y - low.y];
        let longest = |corners| extent(corners).into_iter().fold(0.0, f64::max);
        let padding = match focus {
            Some(route) => (2.0 * SURROUNDINGS * longest(route)).max(longest(whole) / 1000.0),
            None => 0.0,
        };
        // One grid unit gives an extent even to a network that lies on a point.
        let extent = extent([low, high]).map(|side| side + padding + 1.0 / grid.cells_per_unit);

        let width = f64::from(picture.width);
        let height = (width - 2.0 * MARGIN) * extent[1] / extent[0] + 2.0 * MARGIN;
        let height = height.clamp(0.4 * width, width).round();
        let scale = ((width - 2.0 * MARGIN) / extent[0]).min((height - 2.0 * MARGIN) / extent[1]);
        if !(height.is_finite() && scale.is_finite() && scale > 0.0) {
            return Err(Error::damaged("the grid of positions is impossible"));
        }
        Ok(Self { grid, size: [width, height], centre, scale: [scale * squeeze, -scale] })
    }

    pub fn pixel(&self, point: Point) -> Pixel {
        let offset = [point.x - self.centre.x, point.y - self.centre.y];
        [0, 1].map(|axis| self.size[axis] / 2.0 + offset[axis] * self.scale[axis])
    }

    /// The box that the canvas shows.
    pub fn view(&self) -> Bounds {
        let [x, y] = [0, 1].map(|axis| (self.size[axis] / 2.0 / self.scale[axis]).abs());
        let corner = |sign: f64| Point::new(self.centre.x + sign * x, self.centre.y + sign * y);
        Bounds { low: self.grid.cell(corner(-1.0)), high: self.grid.cell(corner(1.0)) }
    }

    /// The metres or planar units in a pixel, if that is about the same everywhere.
    pub fn pixel_length(&self) -> Option<f64> {
        let length = -1.0 / self.scale[1];
        match self.grid.coordinates {
            Coordinates::Planar => Some(length),
            _ => (length * self.size[1] < FLAT_DEGREES).then_some(length * METRES_PER_DEGREE),
        }
    }

    /// The stretches of a line that lie on the canvas. A line breaks at the date line.
    pub fn visible(&self, line: &[Point]) -> Vec<Vec<Pixel>> {
        let mut stretches: Vec<Vec<Pixel>> = Vec::new();
        let mut add = |from: Point, to: Point| {
            let Some([from, to]) = self.clipped([from, to].map(|point| self.pixel(point))) else {
                return;
            };
            match stretches.last_mut().filter(|stretch| stretch.last() == Some(&from)) {
                Some(stretch) => stretch.push(to),
                None => stretches.push(vec![from, to]),
            }
        };
        for pair in line.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            if self.grid.coordinates == Coordinates::Geographic && (to.x - from.x).abs() > 180.0 {
                let side = 180_f64.copysign(from.x);
                let gaps = [(side - from.x).abs(), (side + to.x).abs()];
                let y = from.y + (to.y - from.y) * gaps[0] / (gaps[0] + gaps[1]).max(1e-9);
                add(from, Point::new(side, y));
                add(Point::new(-side, y), to);
            } else {
                add(from, to);
            }
        }
        stretches
    }

    /// The part of a segment that lies on the canvas.
    fn clipped(&self, mut ends: [Pixel; 2]) -> Option<[Pixel; 2]> {
        for (axis, other) in [(0, 1), (1, 0)] {
            let [from, to] = ends;
            if from[axis].max(to[axis]) < 0.0 || from[axis].min(to[axis]) > self.size[axis] {
                return None;
            }
            for end in &mut ends {
                let inside = end[axis].clamp(0.0, self.size[axis]);
                if inside != end[axis] {
                    let share = (inside - from[axis]) / (to[axis] - from[axis]);
                    (end[axis], end[other]) =
                        (inside, from[other] + share * (to[other] - from[other]));
                }
            }
        }
        Some(ends)
    }
}
