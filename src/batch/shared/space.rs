//! A network's positions in two forms: in space, where straight lines bound costs, and on a flat
//! map, where trips are compared.

use rustc_hash::FxHashMap;

use super::decompose::Xy;
use crate::error::{Error, Result};
use crate::graph::{Cell, Coordinates, Graph, Grid, METRES_PER_DEGREE, Point, Vertex};
use crate::store::Reader;

/// The most positions that one thread remembers: 6 MiB.
const CAPACITY: usize = (1 << 19) - 256;

/// A position in space, from the network's centre. The bound is measured on these rounded values,
/// so rounding cannot break it.
pub(super) type Xyz = [f32; 3];

#[inline]
pub(super) fn chord(a: Xyz, b: Xyz) -> f64 {
    let [x, y, z] = [0, 1, 2].map(|axis| f64::from(a[axis]) - f64::from(b[axis]));
    (x * x + y * y + z * z).sqrt()
}

fn on_globe(point: Point) -> [f64; 3] {
    let ((sin_x, cos_x), (sin_y, cos_y)) =
        (point.x.to_radians().sin_cos(), point.y.to_radians().sin_cos());
    [cos_y * cos_x, cos_y * sin_x, sin_y].map(|value| value * METRES_PER_DEGREE.to_degrees())
}

/// Lengths are metres on the Earth. On a plane they are grid cells, which cannot overflow.
#[derive(Clone, Copy)]
pub(super) struct Space {
    pub grid: Grid,
    centre: Point,
    centre_on_globe: [f64; 3],
    /// The flat map's lengths in a unit of each coordinate.
    stretch: [f64; 2],
    /// The corners of the network on the flat map.
    pub corners: [Xy; 2],
}

impl Space {
    /// `None` for a network without coordinates.
    pub fn of(graph: &Graph) -> Option<Self> {
        let (grid, bounds) = (graph.record.grid?, graph.record.bounds);
        let [low, high] = [bounds.low, bounds.high].map(|cell| grid.point(cell));
        let mut centre = Point::new(low.x / 2.0 + high.x / 2.0, low.y / 2.0 + high.y / 2.0);
        let mut size = [high.x - low.x, high.y - low.y];
        let stretch = match grid.coordinates {
            Coordinates::Planar => [grid.cells_per_unit; 2],
            Coordinates::Geographic => {
                // The box of a small network on the date line goes round the Earth.
                if size[0] > 350.0 && size[1] < 45.0 {
                    (centre.x, size[0]) = (180.0, 2.0 * size[1]);
                }
                [METRES_PER_DEGREE * centre.y.to_radians().cos(), METRES_PER_DEGREE]
            }
        };
        let corners = [-0.5, 0.5].map(|half| [0, 1].map(|axis| half * size[axis] * stretch[axis]));
        Some(Self { grid, centre, centre_on_globe: on_globe(centre), stretch, corners })
    }

    fn is_planar(&self) -> bool {
        self.grid.coordinates == Coordinates::Planar
    }

    /// A length that the user gave in metres or planar units.
    pub fn length(&self, given: f64) -> f64 {
        if self.is_planar() { given * self.grid.cells_per_unit } else { given }
    }

    pub fn flat(&self, point: Point) -> Xy {
        let mut x = point.x - self.centre.x;
        if !self.is_planar() && x < -180.0 {
            x += 360.0;
        }
        [x * self.stretch[0], (point.y - self.centre.y) * self.stretch[1]]
    }

    pub fn solid_at(&self, cell: Cell) -> Xyz {
        self.solid(self.grid.point(cell))
    }

    pub fn solid(&self, point: Point) -> Xyz {
        if self.is_planar() {
            let [x, y] = self.flat(point);
            return [x as f32, y as f32, 0.0];
        }
        let point = on_globe(point);
        [0, 1, 2].map(|axis| (point[axis] - self.centre_on_globe[axis]) as f32)
    }
}

/// The positions of the vertices of the leaves that have been met, in some form.
#[derive(Default)]
pub(super) struct Positions<T> {
    starts: FxHashMap<u32, usize>,
    points: Vec<T>,
    /// The leaf asked for last, and where its positions start.
    last: Option<(u32, usize)>,
}

impl<T: Copy + Default> Positions<T> {
    #[inline]
    pub fn get(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        vertex: Vertex,
        form: impl Fn(Cell) -> T,
    ) -> Result<T> {
        let start = match self.last {
            Some((leaf, start)) if leaf == vertex.leaf => start,
            _ => {
                let known = self.starts.get(&vertex.leaf).copied();
                let start =
                    known.map_or_else(|| self.load(reader, graph, vertex.leaf, form), Ok)?;
                self.last.insert((vertex.leaf, start)).1
            }
        };
        let point = self.points.get(start + usize::from(vertex.index));
        point.copied().ok_or_else(|| Error::damaged("a vertex has no position"))
    }

    #[cold]
    fn load(
        &mut self,
        reader: &mut Reader,
        graph: &Graph,
        number: u32,
        form: impl Fn(Cell) -> T,
    ) -> Result<usize> {
        if self.points.len() > CAPACITY {
            *self = Self::default();
        }
        let (start, (leaf, geometry)) =
            (self.points.len(), graph.leaf_with_geometry(reader, number)?);
        for vertex in 0..leaf.vertices() as u8 {
            self.points.push(form(geometry.position(vertex)?));
        }
        self.starts.insert(number, start);
        Ok(start)
    }
}
