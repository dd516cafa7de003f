//! Kinds of road that a query can avoid.

use std::ops::BitOr;

/// A set of road kinds. Combine them with `|`.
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

    /// Whether the two sets share a kind.
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The names of the kinds in the set, such as `toll`.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        [(Self::TOLL, "toll"), (Self::MOTORWAY, "motorway"), (Self::FERRY, "ferry")]
            .into_iter()
            .filter_map(move |(kind, name)| self.intersects(kind).then_some(name))
    }
}

impl BitOr for RoadKinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
