//! Which ways a road may be travelled, as the attributes of tables and features say it.

use crate::graph::Cost;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Directions {
    pub forward: bool,
    pub backward: bool,
}

impl Directions {
    pub const FORWARD: Self = Self { forward: true, backward: false };
    pub const BACKWARD: Self = Self { forward: false, backward: true };
    pub const BOTH: Self = Self { forward: true, backward: true };

    /// The end of a sentence about a value that [`Directions::from_oneway`] does not know.
    pub const UNKNOWN: &str =
        "is no direction; write yes, no, or -1 for one-way from the end to the start";

    /// Reads the value of `oneway` or `directed`. A road that changes direction by the hour is closed.
    pub fn from_oneway(value: &str) -> Option<Self> {
        // In capitals these are "from" and "to" in some data, and "false" and "true" in other.
        if value == "F" || value == "T" {
            return None;
        }
        match value.trim().to_ascii_lowercase().as_str() {
            "yes" | "y" | "true" | "t" | "1" | "1.0" | "ft" => Some(Self::FORWARD),
            "-1" | "-1.0" | "reverse" | "tf" => Some(Self::BACKWARD),
            "no" | "n" | "false" | "f" | "0" | "0.0" | "b" | "both" | "alternating" => {
                Some(Self::BOTH)
            }
            "reversible" => Some(Self { forward: false, backward: false }),
            _ => None,
        }
    }

    /// The directions that have a cost.
    pub fn of(costs: [Option<Cost>; 2]) -> Self {
        Self { forward: costs[0].is_some(), backward: costs[1].is_some() }
    }

    /// `cost` in each of these directions.
    pub fn costs(self, cost: Option<Cost>) -> [Option<Cost>; 2] {
        [self.forward, self.backward].map(|open| cost.filter(|_| open))
    }
}
