//! A first pass over an edge table, for what its header does not tell.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::columns::LineColumns;
use super::directions::DirectionColumn;
use super::quantities::Pair;
use super::tags::TagColumns;
use crate::error::Result;
use crate::graph::{Coordinates, Key, Point};
use crate::import::coordinates::CoordinateDetector;
use crate::import::direction::Directions;
use crate::import::table::{Column, Row, Table};

/// How many lines show whether the columns of their ends name nodes.
const SAMPLED_LINES: u64 = 500;

pub(super) struct Subject<'a> {
    pub ends: Option<[Column; 2]>,
    pub line: &'a LineColumns,
    pub tags: &'a TagColumns,
    pub direction: &'a DirectionColumn,
    pub pairs: &'a [Pair],
}

#[derive(Default)]
pub(super) struct Survey {
    /// The rows that may be roads, and those of them that have a line.
    pub roads: u64,
    pub lines: u64,
    pub detector: CoordinateDetector,
    /// For each pair: the rows that have a number for it, and the line of the first that has none.
    filled: Vec<(Pair, u64, Option<u64>)>,
    pub has_unknown_direction: bool,
    /// The rows that name both their ends.
    named: u64,
    /// Of the sampled ends that name a node again: how many lie away from it, and how many at it.
    meetings: [u64; 2],
    /// A sum over the two-way rows, to which a row and its reverse add nothing, and their number.
    asymmetry: u64,
    two_way: u64,
}

impl Survey {
    /// Looks at the first `limit` rows. A row's faults are left to the pass that adds it.
    pub fn take(mut table: Table, subject: &Subject<'_>, limit: u64) -> Result<Self> {
        let filled = subject.pairs.iter().map(|&pair| (pair, 0, None)).collect();
        let (mut survey, mut row, mut seen) =
            (Self { filled, ..Self::default() }, Row::new(), FxHashMap::default());
        while survey.roads < limit && table.read(&mut row)? {
            if survey.observe(&row, subject, &mut seen).is_err() {
                (survey.roads, survey.lines) = (survey.roads + 1, survey.lines + 1);
                survey.filled.iter_mut().for_each(|filled| filled.1 += 1);
            }
        }
        Ok(survey)
    }

    fn observe(
        &mut self,
        row: &Row,
        subject: &Subject<'_>,
        seen: &mut FxHashMap<Key, [Point; 2]>,
    ) -> Result<()> {
        let (geometry, tags) = (subject.line.read(row)?, subject.tags.read(row)?);
        let vertices = || geometry.lines.iter().flatten().map(|vertex| vertex.point);
        let tips = vertices().next().zip(vertices().next_back()).map(<[Point; 2]>::from);
        let key = |column| row.id(column).ok().map(|id| id.key());
        let keys = subject.ends.and_then(|ends| key(ends[0]).zip(key(ends[1])));
        let is_other = tips.is_none()
            && (!geometry.is_empty() || (keys.is_none() && subject.line.has_geometry()));
        if is_other || (subject.tags.has_classes && tags.other_kind()?.is_some()) {
            return Ok(());
        }
        self.roads += 1;
        self.lines += u64::from(tips.is_some());
        self.named += u64::from(keys.is_some());
        vertices().for_each(|point| self.detector.observe(point));
        for (pair, count, lacking) in &mut self.filled {
            match pair.is_filled(row) {
                true => *count += 1,
                false => *lacking = lacking.or(Some(row.line())),
            }
        }
        let directions = subject.direction.read(row, &tags).ok();
        self.has_unknown_direction |= directions.is_none();
        let Some((source, target)) = keys else { return Ok(()) };
        if directions == Some(Directions::BOTH) && source != target {
            let hash = |keys: [Key; 2]| xxh3_64(keys.map(Key::to_le_bytes).as_flattened());
            self.asymmetry = self
                .asymmetry
                .wrapping_add(hash([source, target]))
                .wrapping_sub(hash([target, source]));
            self.two_way += 1;
        }
        if let Some(tips) = tips.filter(|_| self.lines <= SAMPLED_LINES) {
            for earlier in [source, target].into_iter().filter_map(|key| seen.insert(key, tips)) {
                let gap = |a, b| Coordinates::Planar.distance(a, b);
                let slack = 0.1 * gap(tips[0], tips[1]).max(gap(earlier[0], earlier[1]));
                let meets = tips.iter().any(|&a| earlier.iter().any(|&b| gap(a, b) <= slack));
                self.meetings[usize::from(meets)] += 1;
            }
        }
        Ok(())
    }

    /// Whether most rows name both their ends. A `source` may as well be that of the data.
    pub fn names_ends(&self) -> bool {
        2 * self.named >= self.roads
    }

    /// Whether lines that name one node meet. `from` and `to` may as well name cross streets.
    pub fn ends_meet(&self) -> bool {
        4 * self.meetings[0] <= self.meetings[1]
    }

    /// Whether each two-way road has a row for each direction.
    pub fn is_mirrored(&self) -> bool {
        self.two_way > 0 && self.asymmetry == 0
    }

    pub fn has_any(&self, pair: &Pair) -> bool {
        self.filled.iter().all(|filled| filled.0 != *pair || filled.1 > 0)
    }

    /// The line of the first row that has no number for a pair.
    pub fn lacking(&self, pair: &Pair) -> Option<u64> {
        self.filled.iter().find(|filled| filled.0 == *pair)?.2
    }
}
