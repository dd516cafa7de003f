//! From roads to an outline: which points of a lattice are inside, and the rings round them.

/// What a move along an axis, and one along a diagonal, adds to a distance. Their ratio is about √2.
const STRAIGHT: u16 = 5;
const DIAGONAL: u16 = 7;

/// A hole without roads is filled if its area is less than a square of so many margins a side.
const LARGEST_FILLED: f64 = 8.0;

/// East, north, west, south: each is a left turn from the last.
const HEADINGS: [[isize; 2]; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

/// A position in lattice pixels.
pub(super) type Position = [f64; 2];

/// Of the area that is outlined.
#[derive(PartialEq, Eq)]
enum Side {
    Inside,
    Outside,
}

/// A lattice with roads drawn on it.
pub(super) struct Raster {
    width: usize,
    height: usize,
    /// Each point's distance to the nearest road that is not reached, and to the nearest that is.
    distances: [Vec<u16>; 2],
}

impl Raster {
    /// Both sides must be at least 4.
    pub fn new([width, height]: [usize; 2]) -> Self {
        Self { width, height, distances: [0, 1].map(|_| vec![u16::MAX; width * height]) }
    }

    /// Marks the corners of every square that a segment crosses, so that it is enclosed with them.
    pub fn draw(&mut self, [a, b]: [Position; 2], reached: bool) {
        let (mut first, mut last) = (0.0_f64, 1.0_f64);
        for (axis, size) in [self.width, self.height].into_iter().enumerate() {
            let [low, high] = [0.0, size as f64].map(|edge| (edge - a[axis]) / (b[axis] - a[axis]));
            (first, last) = (first.max(low.min(high)), last.min(low.max(high)));
        }
        if first > last {
            return;
        }
        let length = (b[0] - a[0]).hypot(b[1] - a[1]) * (last - first);
        let samples = (2.0 * length).ceil().clamp(1.0, 4.0 * (self.width + self.height) as f64);
        for sample in 0..=samples as usize {
            let share = first + (last - first) * sample as f64 / samples;
            let [x, y] = [0, 1].map(|axis| (a[axis] + share * (b[axis] - a[axis])) as usize);
            // The outermost points stay outside, so that every ring closes.
            if (1..self.width - 2).contains(&x) && (1..self.height - 2).contains(&y) {
                for at in [0, 1, self.width, self.width + 1] {
                    self.distances[usize::from(reached)][y * self.width + x + at] = 0;
                }
            }
        }
    }

    /// The polygons round the points that are within `margin` pixels of a reached road, and no
    /// nearer to another. Each has its outer ring, anticlockwise, and then its holes, clockwise.
    pub fn outline(mut self, margin: f64) -> Vec<Vec<Vec<Position>>> {
        (0..2).for_each(|kind| self.spread(kind));
        let ([others, reached], most) = (&self.distances, (margin * f64::from(STRAIGHT)) as u16);
        let mut inside: Vec<bool> = reached
            .iter()
            .zip(others)
            .map(|(&reached, &other)| reached <= other.min(most))
            .collect();

        // A block between reached streets belongs to the area, however far its middle is from them.
        let largest = (LARGEST_FILLED * margin).powi(2) as usize;
        self.for_each_patch(&inside.clone(), Side::Outside, |patch| {
            let is_gap = |&at: &usize| others[at] > 0 && at >= self.width;
            if patch.len() <= largest && patch.iter().all(is_gap) {
                patch.iter().for_each(|&at| inside[at] = true);
            }
        });
        let (mut polygons, mut walked) = (Vec::new(), vec![0_u8; inside.len()]);
        self.for_each_patch(&inside, Side::Inside, |patch| {
            if patch.iter().any(|&at| reached[at] == 0) {
                // A patch begins with its lowest point, whose south side is on the outer ring.
                let sides = patch.iter().flat_map(|&at| [3, 0, 1, 2].map(|side| (at, side)));
                polygons
                    .push(sides.filter_map(|side| self.ring(&inside, side, &mut walked)).collect());
            }
        });
        polygons
    }

    /// Turns one kind's marks into distances, in a pass up the lattice and one down.
    fn spread(&mut self, kind: usize) {
        let (width, values) = (self.width, &mut self.distances[kind]);
        for _ in 0..2 {
            for at in (1..self.height - 1).flat_map(|y| y * width + 1..(y + 1) * width - 1) {
                let straight = values[at - 1].min(values[at - width]).saturating_add(STRAIGHT);
                let diagonal = values[at - width - 1].min(values[at - width + 1]);
                values[at] = values[at].min(straight).min(diagonal.saturating_add(DIAGONAL));
            }
            values.reverse();
        }
    }

    fn beside(&self, at: usize, [east, north]: [isize; 2]) -> usize {
        at.wrapping_add_signed(north * self.width as isize + east)
    }

    /// Visits each connected set of the points that are inside, or of those that are not. Only
    /// points inside connect diagonally.
    fn for_each_patch(&self, inside: &[bool], side: Side, mut visit: impl FnMut(&[usize])) {
        let wanted = side == Side::Inside;
        let diagonals = [[1, 1], [-1, 1], [-1, -1], [1, -1]].into_iter().filter(|_| wanted);
        let moves: Vec<_> = HEADINGS.into_iter().chain(diagonals).collect();
        let mut open: Vec<bool> = inside.iter().map(|&inside| inside == wanted).collect();
        let mut patch = Vec::new();
        for first in 0..open.len() {
            if !std::mem::take(&mut open[first]) {
                continue;
            }
            patch.clear();
            patch.push(first);
            let mut next = 0;
            while let Some(&at) = patch.get(next) {
                for near in moves.iter().map(|&heading| self.beside(at, heading)) {
                    if open.get_mut(near).is_some_and(std::mem::take) {
                        patch.push(near);
                    }
                }
                next += 1;
            }
            visit(&patch);
        }
    }

    /// The closed ring that passes one side of a point, unless there is none or it has been walked.
    /// It keeps the inside to its left, and runs halfway between points, so no two rings touch.
    fn ring(
        &self,
        inside: &[bool],
        start: (usize, usize),
        walked: &mut [u8],
    ) -> Option<Vec<Position>> {
        let (mut at, mut side) = start;
        if inside[self.beside(at, HEADINGS[side])] || walked[at] >> side & 1 == 1 {
            return None;
        }
        let mut ring: Vec<Position> = Vec::new();
        loop {
            let centre = [at % self.width, at / self.width];
            let next = [0, 1].map(|axis| centre[axis] as f64 + HEADINGS[side][axis] as f64 / 2.0);
            if let [.., a, b] = ring[..]
                && (b[0] - a[0]) * (next[1] - b[1]) == (b[1] - a[1]) * (next[0] - b[0])
            {
                ring.pop();
            }
            ring.push(next);
            if walked[at] >> side & 1 == 1 {
                return Some(ring);
            }
            walked[at] |= 1 << side;
            let ahead = self.beside(at, HEADINGS[(side + 1) % 4]);
            (at, side) = match self.beside(ahead, HEADINGS[side]) {
                across if inside[across] => (across, (side + 3) % 4),
                _ if inside[ahead] => (ahead, side),
                _ => (at, (side + 1) % 4),
            };
        }
    }
}
