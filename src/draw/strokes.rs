//! Joining short segments into long strokes, and leaving out what would not be seen.

use super::canvas::Pixel;

/// A position in whole fractions of a pixel.
pub(super) type Dot = [i32; 2];

pub(super) fn dot(pixel: Pixel, dots_per_pixel: f64) -> Dot {
    pixel.map(|value| (value * dots_per_pixel).round() as i32)
}

fn offset(from: Dot, to: Dot) -> [f64; 2] {
    [0, 1].map(|axis| f64::from(to[axis]) - f64::from(from[axis]))
}

/// Segments, each listed from both of its ends.
#[derive(Default)]
pub(super) struct Segments(Vec<[Dot; 2]>);

impl Segments {
    pub fn add(&mut self, from: Dot, to: Dot) {
        if from != to {
            self.0.extend([[from, to], [to, from]]);
        }
    }

    pub fn len(&self) -> usize {
        self.0.len() / 2
    }

    /// Takes all segments, as strokes that run as straight as they can. The longest come first.
    pub fn take_strokes(&mut self) -> Vec<Vec<Dot>> {
        let mut all = std::mem::take(&mut self.0);
        all.sort_unstable();
        all.dedup();
        let (mut used, mut strokes) = (vec![false; all.len()], Vec::new());
        let take = |segment: usize, used: &mut [bool]| {
            let [from, to] = all[segment];
            used[segment] = true;
            used[all.partition_point(|&other| other < [to, from])] = true;
        };
        for first in 0..all.len() {
            if used[first] {
                continue;
            }
            take(first, &mut used);
            let mut stroke = all[first].to_vec();
            for _ in 0..2 {
                while let Some(next) = straightest(&all, &used, &stroke) {
                    take(next, &mut used);
                    stroke.push(all[next][1]);
                }
                stroke.reverse();
            }
            strokes.push(stroke);
        }
        strokes.sort_by_key(|stroke| std::cmp::Reverse(stroke.len()));
        strokes
    }
}

/// The unused segment that best continues a stroke, unless all turn sharply.
fn straightest(all: &[[Dot; 2]], used: &[bool], stroke: &[Dot]) -> Option<usize> {
    // Rounding makes a single short segment a poor guide to the direction.
    let (behind, end) = (stroke[stroke.len().saturating_sub(3)], stroke[stroke.len() - 1]);
    let heading = offset(behind, end);
    let progress = |segment: usize| {
        let delta = offset(end, all[segment][1]);
        (heading[0] * delta[0] + heading[1] * delta[1]) / delta[0].hypot(delta[1])
    };
    (all.partition_point(|segment| segment[0] < end)..all.len())
        .take_while(|&segment| all[segment][0] == end)
        .filter(|&segment| !used[segment])
        .map(|segment| (segment, progress(segment)))
        .filter(|&(_, progress)| progress > 0.0)
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(segment, _)| segment)
}

/// The line without the points that lie within a dot of what is left (Douglas and Peucker).
pub(super) fn simplified(line: &[Dot]) -> Vec<Dot> {
    // The method is quadratic at worst, so a long line is taken in pieces.
    const PIECE: usize = 256;
    let Some(&first) = line.first() else { return Vec::new() };
    let (mut kept, mut start) = (vec![first], 0);
    let mut ends: Vec<usize> = (1..line.len()).rev().step_by(PIECE).collect();
    while let Some(&end) = ends.last() {
        let strays =
            (start + 1..end).map(|index| (index, stray(line[index], line[start], line[end])));
        match strays.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((furthest, squared)) if squared > 1.0 => ends.push(furthest),
            _ => {
                kept.push(line[end]);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

/// The squared distance from a dot to a segment.
fn stray(dot: Dot, from: Dot, to: Dot) -> f64 {
    let ([x, y], [along_x, along_y]) = (offset(from, dot), offset(from, to));
    let squared_length = (along_x * along_x + along_y * along_y).max(1.0);
    let share = ((x * along_x + y * along_y) / squared_length).clamp(0.0, 1.0);
    (x - share * along_x).powi(2) + (y - share * along_y).powi(2)
}

/// Eight marks for each square of the canvas.
pub(super) struct Marks {
    /// A square's side in dots.
    side: i32,
    columns: i32,
    rows: i32,
    squares: Vec<u8>,
}

impl Marks {
    pub fn new(corner: Dot, side: i32) -> Self {
        let [columns, rows] = corner.map(|dots| dots / side + 1);
        Self { side, columns, rows, squares: vec![0; (columns * rows) as usize] }
    }

    /// The marks so many squares across and down from a dot.
    pub fn near(&mut self, dot: Dot, [across, down]: [i32; 2]) -> &mut u8 {
        let column = (dot[0] / self.side + across).clamp(0, self.columns - 1);
        let row = (dot[1] / self.side + down).clamp(0, self.rows - 1);
        &mut self.squares[(row * self.columns + column) as usize]
    }

    /// Marks the squares along a segment, and returns whether any lacked the mark.
    pub fn cover(&mut self, from: Dot, to: Dot, mark: u8) -> bool {
        let samples = (to[0] - from[0]).abs().max((to[1] - from[1]).abs()) / self.side + 1;
        let mut any_new = false;
        for sample in 0..=samples {
            let dot = [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * sample / samples);
            let square = self.near(dot, [0, 0]);
            any_new |= *square & mark == 0;
            *square |= mark;
        }
        any_new
    }
}
