//! What the two parsers have in common: the parts of an object, and the limits on them.

use crate::error::{Error, Result};
use crate::graph::{Cell, Point};

/// The most tags, nodes or members in one object. OpenStreetMap itself allows a way 2,000 nodes
/// and a relation 32,000 members.
const MAX_PARTS: usize = 100_000;

/// OpenStreetMap stores positions in these units.
pub(super) const UNITS_PER_DEGREE: f64 = 1e7;

/// An object's keys and values.
#[derive(Clone, Copy)]
pub(super) struct Tags<'a>(pub &'a [(&'a str, &'a str)]);

impl<'a> Tags<'a> {
    pub fn get(self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|tag| tag.0 == key).map(|tag| tag.1)
    }

    /// The value of `key:suffix`.
    pub fn get_with(self, key: &str, suffix: &str) -> Option<&'a str> {
        let matches = |whole: &str| {
            whole.len() == key.len() + 1 + suffix.len()
                && whole.strip_prefix(key).and_then(|rest| rest.strip_prefix(':')) == Some(suffix)
        };
        self.0.iter().find(|tag| matches(tag.0)).map(|tag| tag.1)
    }

    /// Whether `key` has one of `values`.
    pub fn has(self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.contains(&value))
    }
}

/// The items of a value such as `bus; taxi`.
pub(super) fn items(value: &str) -> impl Iterator<Item = &str> {
    value.split(';').map(str::trim)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Node,
    Way,
    Relation,
}

/// A member's role, as far as turn restrictions and ferry routes care.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    From,
    Via,
    To,
    /// Where passengers wait or board.
    Stop,
    Other,
}

impl Role {
    pub fn named(name: &str) -> Self {
        match name {
            "from" => Self::From,
            "via" => Self::Via,
            "to" => Self::To,
            _ if name.starts_with("platform") || name.starts_with("stop") => Self::Stop,
            _ => Self::Other,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub kind: Kind,
    pub id: i64,
    pub role: Role,
}

pub(super) struct Way<'a> {
    pub nodes: &'a [i64],
    /// Those of its nodes' positions that the way itself carries.
    pub positions: &'a [(i64, Cell)],
}

/// Takes the objects that a parser reads.
pub(super) trait Receiver: Send {
    /// A node without a position is as good as missing.
    fn node(&mut self, id: i64, position: Option<Cell>, tags: Tags<'_>) -> Result<()>;

    fn way(&mut self, id: i64, way: Way<'_>, tags: Tags<'_>) -> Result<()>;

    fn relation(&mut self, id: i64, members: &[Member], tags: Tags<'_>) -> Result<()>;
}

/// Adds a tag, a node or a member to its object's list.
#[inline]
pub(super) fn push_part<T>(parts: &mut Vec<T>, part: T) -> Result<()> {
    if parts.len() == MAX_PARTS {
        return Err(Error::limit(format!(
            "an object has more than {MAX_PARTS} tags, nodes or members"
        )));
    }
    parts.push(part);
    Ok(())
}

/// A node's position from its longitude and latitude in units, or `None` for the value that
/// writers use to say that they do not know it.
#[inline]
pub(super) fn position(node: i64, [lon, lat]: [i64; 2]) -> Result<Option<Cell>> {
    const QUARTER_TURN: u64 = 90 * UNITS_PER_DEGREE as u64;
    if lon.unsigned_abs() <= 2 * QUARTER_TURN && lat.unsigned_abs() <= QUARTER_TURN {
        Ok(Some([lon as i32, lat as i32]))
    } else if [lon, lat] == [i64::from(i32::MAX); 2] {
        Ok(None)
    } else {
        let [lon, lat] = [lon, lat].map(|units| units as f64 / UNITS_PER_DEGREE);
        Err(Error::input(format!(
            "node {node} is not on the Earth: longitude {lon}, latitude {lat}"
        )))
    }
}

pub(super) fn point(cell: Cell) -> Point {
    Point::new(f64::from(cell[0]) / UNITS_PER_DEGREE, f64::from(cell[1]) / UNITS_PER_DEGREE)
}

pub(super) fn history_file() -> Error {
    Error::input(
        "this is an OpenStreetMap history file, which holds old and deleted objects; \
         make a snapshot of it with `osmium time-filter`",
    )
}

/// Two copies of one object disagree, and to choose by their order would be a guess.
pub(super) fn conflict(kind: &str, id: i64) -> Error {
    Error::input(format!(
        "{kind} {id} appears twice with different contents, so this is a history file or a mix of \
         extracts from different days; keep the newest versions with `osmium sort` and `osmium time-filter`"
    ))
}
