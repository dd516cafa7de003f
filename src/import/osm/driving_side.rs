//! Which side of the road traffic keeps to, judged from the extract itself.
//!
//! Few ways say it, but roundabouts show it: they run clockwise where traffic keeps left. They are
//! counted in each square of one degree, and a square without any goes by where it lies.

use rustc_hash::FxHashMap;

use super::marks::{KEEPS_LEFT, KEEPS_RIGHT, ROUNDABOUT};
use super::road::Road;
use crate::error::{Diagnostic, Term};
use crate::graph::Point;
use crate::import::DrivingSide;

/// How many degrees a square's roundabouts must turn, all told, to show the side.
const LEAST_TURNING: f64 = 120.0;

/// Boxes in which nearly all traffic keeps left: west, south, east and north.
#[rustfmt::skip]
const LEFT_HAND: &[[f64; 4]] = &[
    [-11.0, 49.8, 1.4, 61.0], [1.4, 51.1, 2.0, 53.0], // Britain and Ireland
    [-2.8, 49.1, -1.95, 49.8],                        // the Channel Islands
    [14.1, 35.7, 14.7, 36.2],                         // Malta
    [32.2, 34.5, 34.7, 35.8],                         // Cyprus
    [11.0, -35.0, 41.0, -17.4], [24.1, -17.4, 41.0, -13.5], [30.9, -13.5, 41.0, 3.4], // southern and eastern Africa
    [55.0, -20.6, 58.0, -4.0],                        // Mauritius and the Seychelles
    [66.5, -1.0, 92.2, 27.9], [70.0, 27.9, 81.0, 33.9], // South Asia
    [99.0, 6.0, 102.3, 17.5], [98.2, 17.5, 100.3, 19.7], // Thailand
    [95.0, -11.0, 119.0, 7.0], [119.0, -11.0, 156.0, 4.5], // Malaysia, Indonesia and New Guinea
    [113.8, 22.1, 114.5, 22.5],                       // Hong Kong
    [129.6, 30.0, 142.2, 41.6], [139.3, 41.6, 145.9, 45.6], [122.9, 24.0, 131.5, 30.0], // Japan
    [112.0, -44.0, 154.0, -11.0], [166.0, -47.5, 179.0, -34.0], // Australia and New Zealand
    [-78.5, 17.6, -76.1, 18.6],                       // Jamaica
    [-61.9, 10.0, -59.3, 14.2],                       // Trinidad to Saint Lucia
    [-59.5, 2.5, -54.1, 8.0],                         // Guyana and Suriname
];

#[derive(Default)]
struct Square {
    /// Degrees clockwise that its roundabouts turn.
    turning: f64,
    /// How many of its roads lie outside the boxes of [`LEFT_HAND`], and how many inside.
    roads: [u64; 2],
}

impl Square {
    fn shown_side(&self) -> Option<DrivingSide> {
        (self.turning.abs() >= LEAST_TURNING).then(|| side(self.turning > 0.0))
    }
}

#[derive(Default)]
pub(super) struct Sides {
    chosen: Option<DrivingSide>,
    squares: FxHashMap<[i16; 2], Square>,
    /// How many roads have a `driving_side` of their own.
    tagged: u64,
}

fn side(is_left: bool) -> DrivingSide {
    if is_left { DrivingSide::Left } else { DrivingSide::Right }
}

fn square_of(point: Point) -> [i16; 2] {
    [point.x, point.y].map(|degrees| degrees.floor() as i16)
}

fn is_in_left_hand_box(Point { x, y }: Point) -> bool {
    (LEFT_HAND.iter())
        .any(|&[west, south, east, north]| (west..east).contains(&x) && (south..north).contains(&y))
}

impl Sides {
    /// A side that the user has `chosen` holds everywhere.
    pub fn new(chosen: Option<DrivingSide>) -> Self {
        Self { chosen, ..Self::default() }
    }

    /// Takes note of a stretch of road, which has two `points` or more.
    pub fn observe(&mut self, road: &Road<'_>, points: &[Point]) {
        if road.marks & (KEEPS_LEFT | KEEPS_RIGHT) != 0 {
            self.tagged += 1;
            return;
        }
        let square = self.squares.entry(square_of(points[0])).or_default();
        square.roads[usize::from(is_in_left_hand_box(points[0]))] += 1;
        if road.marks & ROUNDABOUT != 0 {
            let bend = |at: &[Point]| {
                (at[1].bearing_to(at[2]) - at[1].bearing_to(at[0])).rem_euclid(360.0) - 180.0
            };
            let bends = points.windows(3).filter(|at| at[0] != at[1] && at[1] != at[2]);
            let [forward, backward] = road
                .travel
                .each_ref()
                .map(|it| f64::from(it.as_ref().is_some_and(|it| !it.is_pushed)));
            square.turning += (forward - backward) * bends.map(bend).sum::<f64>();
        }
    }

    /// The side at a position, on a road with these `marks`.
    pub fn at(&self, position: Point, marks: u16) -> DrivingSide {
        let tagged =
            (marks & (KEEPS_LEFT | KEEPS_RIGHT) != 0).then(|| side(marks & KEEPS_LEFT != 0));
        (self.chosen.or(tagged))
            .or_else(|| self.squares.get(&square_of(position))?.shown_side())
            .unwrap_or_else(|| side(is_in_left_hand_box(position)))
    }

    /// What was assumed, if anything was.
    pub fn note(&self) -> Option<Diagnostic> {
        let (mut roads, mut by_roundabouts) = ([0; 2], false);
        for square in self.squares.values() {
            by_roundabouts |= square.shown_side().is_some();
            for (in_box, count) in [false, true].into_iter().zip(square.roads) {
                let side = square.shown_side().unwrap_or(side(in_box));
                roads[usize::from(side == DrivingSide::Left)] += count;
            }
        }
        let mut text = String::from("Turn costs assume that traffic keeps ");
        text += &match roads {
            _ if self.chosen.is_some() => return None,
            [0, 0] => return None,
            [_, 0] => "right".into(),
            [0, _] => "left".into(),
            [right, left] => format!("right on some roads ({right}) and left on others ({left})"),
        };
        text += match by_roundabouts {
            true => ", judging by the roundabouts",
            false => ", judging by where the roads lie",
        };
        if self.tagged > 0 {
            text += &format!(", except on roads tagged driving_side ({})", self.tagged);
        }
        Some(Diagnostic::from(text).advise("if not, give {}", [Term::Option("driving_side")]))
    }
}
