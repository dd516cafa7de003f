//! Kinds of road that a query can avoid.

use std::ops::BitOr;
use std::str::FromStr;

use crate::error::{Error, Result};

/// A set of road kinds. Combine them with `|`, or parse one from its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RoadKinds(pub(crate) u8);

impl RoadKinds {
    /// An ordinary road.
    pub const NONE: Self = Self(0);
    /// A road that costs money.
    pub const TOLL: Self = Self(1);
    /// A motorway or one of its ramps.
    pub const MOTORWAY: Self = Self(2);
    /// A ferry crossing.
    pub const FERRY: Self = Self(4);
    /// Every kind.
    pub const ALL: Self = Self(7);

    /// Stored with an edge's kinds, for snapping. It is no kind that a query sees.
    pub(crate) const TUNNEL: Self = Self(8);

    const NAMED: [(Self, &str); 3] =
        [(Self::TOLL, "toll"), (Self::MOTORWAY, "motorway"), (Self::FERRY, "ferry")];

    /// Whether the two sets share a kind.
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The names of the kinds in the set, such as `toll`.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        Self::NAMED
            .into_iter()
            .filter_map(move |(kind, name)| self.intersects(kind).then_some(name))
    }
}

impl FromStr for RoadKinds {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::NAMED.iter().find(|named| named.1 == name).map(|named| named.0).ok_or_else(|| {
            let names = Self::NAMED.map(|named| named.1).join(", ");
            Error::input(format!("a kind of road is one of {names}, not {name:?}"))
        })
    }
}

impl BitOr for RoadKinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
