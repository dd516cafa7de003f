//! The points of an area's edge at which it is reached.

use crate::graph::{Coordinates, Point};

/// The most entrances of one place.
const MOST: usize = 64;

/// At least so many points of an outline are tried.
const FEWEST_TRIED: usize = 8;

/// On the Earth: the least distance between two entrances, and how much further from a road than the
/// best one may lie.
const METRES: f64 = 40.0;

/// An area with a shorter outline, such as a building, has only its best entrance.
const SMALL_METRES: f64 = 200.0;

pub(crate) struct Outline {
    /// Evenly spread along it.
    pub points: Vec<Point>,
    /// How much further from a road than the best an entrance may lie, if there may be several.
    pub slack: Option<f64>,
}

impl Outline {
    pub fn new(coordinates: Coordinates, lines: &[Vec<Point>]) -> Self {
        let length: f64 = lines.iter().map(|line| coordinates.length(line)).sum();
        let (count, slack) = match coordinates {
            Coordinates::Geographic => {
                ((length / METRES) as usize, (length >= SMALL_METRES).then_some(METRES))
            }
            Coordinates::Planar => (MOST, Some(length / MOST as f64)),
        };
        let count = count.clamp(FEWEST_TRIED, MOST);
        let (step, mut points, mut start) = (length / count as f64, Vec::new(), 0.0);
        for pair in lines.iter().flat_map(|line| line.windows(2)) {
            let (segment, mut east) =
                (coordinates.distance(pair[0], pair[1]), pair[1].x - pair[0].x);
            let wrap = |degrees: f64| (degrees + 180.0).rem_euclid(360.0) - 180.0;
            let crosses = coordinates == Coordinates::Geographic && east.abs() > 180.0;
            east = if crosses { wrap(east) } else { east };
            while points.len() < count && step * (points.len() as f64) < start + segment {
                let share = (step * points.len() as f64 - start) / segment;
                let (x, y) =
                    (pair[0].x + share * east, pair[0].y + share * (pair[1].y - pair[0].y));
                points.push(Point::new(if crosses { wrap(x) } else { x }, y));
            }
            start += segment;
        }
        Self { points, slack }
    }
}
