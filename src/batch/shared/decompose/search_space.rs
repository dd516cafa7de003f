//! Li et al.'s decomposition by estimated search spaces: a trip joins a longer one whose ellipse
//! holds both its ends.

use super::Subset;
use super::cover::{Cover, Footprint, Frame};
use super::line::{Line, SPREAD, Xy, distance, minus};
use super::pending::Pending;

/// The most subsets with which one is compared in the merge, so that it stays linear.
const MOST_COMPARED: usize = 512;

/// How far a line's direction is from the nearest axis: 0 to 45 degrees.
fn skew([from, to]: [Xy; 2]) -> f64 {
    let [x, y] = minus(to, from).map(f64::abs);
    if x.max(y) == 0.0 { 0.0 } else { (x.min(y) / x.max(y)).atan() }
}

/// Which way the roads run in each cell of a grid.
pub(crate) struct Roads {
    pub frame: Frame,
    /// The sum of length times skew, and the sum of the lengths.
    cells: Vec<[f32; 2]>,
}

impl Roads {
    pub fn new(frame: Frame) -> Self {
        Self { frame, cells: vec![[0.0; 2]; usize::from(frame.side).pow(2)] }
    }

    pub fn add(&mut self, road: [Xy; 2]) {
        let length = distance(road[0], road[1]);
        let [column, row] = self.frame.square(road[0]).map(usize::from);
        let cell = &mut self.cells[row * usize::from(self.frame.side) + column];
        cell[0] += (length * skew(road)) as f32;
        cell[1] += length as f32;
    }

    /// The mean skew of the roads in some cells.
    fn skew_in(&self, cover: &Cover) -> f64 {
        let cells = cover.rows().flat_map(|(row, [start, end])| {
            let row = &self.cells[usize::from(row) * usize::from(self.frame.side)..];
            &row[start.into()..end.into()]
        });
        let [skews, lengths] =
            cells.fold([0.0; 2], |sum, cell| [sum[0] + cell[0], sum[1] + cell[1]]);
        if lengths > 0.0 { f64::from(skews / lengths) } else { 0.0 }
    }

    /// The cells that A* is expected to search: those that the line crosses, and those with three
    /// corners in an ellipse that is the wider the more the trip cuts across the roads.
    fn search_space(&self, line: &Line) -> Cover {
        let frame = &self.frame;
        let mut cover = Cover::of_line(frame, line.ends);
        let angle = (skew(line.ends) - self.skew_in(&cover)).abs();
        let ellipse = Ellipse::new(line.ends.map(|end| frame.scaled(end)), angle);
        let [bottom, top] = [-1.0, 1.0].map(|sign| ellipse.centre[1] + sign * ellipse.height);
        for row in frame.index(bottom)..=frame.index(top) {
            let [Some(a), Some(b)] = [row, row + 1].map(|y| ellipse.corners_at(y.into())) else {
                continue;
            };
            // Both corners on one of the row's sides, and at least one on the other.
            for (both, one) in [(a, b), (b, a)] {
                let (first, last) = (both[0].max(one[0] - 1.0), (both[1] - 1.0).min(one[1]));
                if first <= last && last >= 0.0 {
                    cover.add(row, [frame.index(first), frame.index(last)]);
                }
            }
        }
        cover
    }
}

struct Ellipse {
    centre: Xy,
    /// From the centre to the top.
    height: f64,
    /// Half the level chord through the centre.
    width: f64,
    /// How far the middle of a level chord moves for each unit of height.
    shear: f64,
}

impl Ellipse {
    /// The one with a focus at the source and its far end at the target. Its major axis is
    /// 2 / (1 + cos `angle`) times the trip's length, and its eccentricity cos `angle`.
    fn new([source, target]: [Xy; 2], angle: f64) -> Self {
        let length = distance(source, target);
        let [x, y] = minus(target, source).map(|step| step / length);
        let major = length / (1.0 + angle.cos());
        let (minor, focus) = (major * angle.sin(), major * angle.cos());
        let height = (major * y).hypot(minor * x);
        Self {
            centre: [source[0] + focus * x, source[1] + focus * y],
            height,
            width: major * minor / height,
            shear: focus * focus * x * y / (height * height),
        }
    }

    /// The first and the last whole `x` inside at a height. An ellipse without area has none.
    fn corners_at(&self, y: f64) -> Option<[f64; 2]> {
        let rise = y - self.centre[1];
        let half = self.width * (1.0 - (rise / self.height).powi(2)).sqrt();
        let middle = self.centre[0] + self.shear * rise;
        Some([(middle - half).ceil(), (middle + half).floor()])
            .filter(|[first, last]| first <= last)
    }
}

pub(crate) fn search_space(lines: &[Line], roads: &Roads) -> Vec<Subset> {
    let mut pending = Pending::new(&roads.frame, lines, 0..lines.len() as u32);
    let (mut subsets, mut taken) = (Vec::new(), vec![false; lines.len()]);
    for (seed, line) in (0..).zip(lines) {
        if std::mem::replace(&mut taken[seed as usize], true) {
            continue;
        }
        let (cover, mut members) = (roads.search_space(line), vec![seed]);
        pending.take([&cover; 2], line.direction, |trip| {
            members.extend((!std::mem::replace(&mut taken[trip as usize], true)).then_some(trip));
        });
        subsets.push(Subset { members, footprint: Footprint::new(cover, line.direction) });
    }
    merge(subsets)
}

/// Joins the subsets that overlap, in a window that slides over their directions.
fn merge(mut subsets: Vec<Subset>) -> Vec<Subset> {
    subsets.sort_by(|a, b| a.footprint.direction.total_cmp(&b.footprint.direction));
    let (mut merged, mut first) = (Vec::<Subset>::new(), 0);
    for subset in subsets {
        let (direction, size) = (subset.footprint.direction, subset.members.len() as f64);
        let is_behind = |other: &Subset| direction - other.footprint.direction > SPREAD / 8.0;
        while merged.get(first).is_some_and(is_behind) || merged.len() - first > MOST_COMPARED {
            first += 1;
        }
        let window = merged[first..].iter_mut().filter(|other| !is_behind(other));
        let alike =
            window.filter_map(|other| Some((other.footprint.likeness(&subset.footprint)?, other)));
        match alike.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, Subset { members, footprint })) => {
                members.extend(subset.members);
                footprint.direction +=
                    (direction - footprint.direction) * size / members.len() as f64;
                footprint.absorb(&subset.footprint);
            }
            None => merged.push(subset),
        }
    }
    merged.iter_mut().for_each(|subset| subset.members.sort_unstable());
    merged
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ellipse_is_the_one_that_its_foci_define() {
        let (ends, angle) = ([[3.3, 40.2], [51.7, 9.9]], 0.6_f64);
        let sum = 2.0 * distance(ends[0], ends[1]) / (1.0 + angle.cos());
        let share = 2.0 * angle.cos() / (1.0 + angle.cos());
        let focus = [0, 1].map(|axis| ends[0][axis] + share * (ends[1][axis] - ends[0][axis]));
        let (ellipse, mut inside) = (Ellipse::new(ends, angle), 0);
        for y in (-20..70).map(f64::from) {
            for x in (-20..70).map(f64::from) {
                let expected = distance([x, y], ends[0]) + distance([x, y], focus) <= sum;
                let found = ellipse.corners_at(y).is_some_and(|[a, b]| (a..=b).contains(&x));
                assert_eq!(found, expected, "{x}, {y}");
                inside += u32::from(found);
            }
        }
        assert!(inside > 1000);
    }
}
