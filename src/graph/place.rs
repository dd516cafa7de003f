//! Where a trip starts or ends, in the user's terms.

use std::fmt;
use std::str::FromStr;

use super::id::Id;
use super::point::Point;
use crate::error::{Error, Result};

/// A node, a coordinate or a position along an edge.
///
/// Ids and [`Point`]s convert into places. As text, a place is `42`, `-73.98,40.75` or
/// `edge:17@0.25`; `node:` before an id keeps it from being read as anything else.
///
/// ```
/// use wayfile::Place;
/// assert_eq!("-73.98,40.75".parse::<Place>()?, Place::point(-73.98, 40.75));
/// assert_eq!("edge:17@0.25".parse::<Place>()?, Place::on_edge(17, 0.25));
/// assert_eq!("A17".parse::<Place>()?, Place::node("A17"));
/// assert_eq!(Place::node("1,2").to_string(), "node:1,2");
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Place {
    /// A node.
    Node(Id),
    /// The nearest point of the network to a coordinate.
    Point(Point),
    /// A fraction of an edge's length from its source. If several edges share the id, it is a
    /// fraction of them all, in the order in which they were added.
    OnEdge(Id, f64),
}

impl Place {
    /// A node.
    pub fn node(id: impl Into<Id>) -> Self {
        Self::Node(id.into())
    }

    /// Longitude and latitude, or `x` and `y` on a planar network.
    pub fn point(x: f64, y: f64) -> Self {
        Self::Point(Point::new(x, y))
    }

    /// A `fraction`, from 0 to 1, of the way along an edge.
    pub fn on_edge(id: impl Into<Id>, fraction: f64) -> Self {
        Self::OnEdge(id.into(), fraction)
    }
}

impl<T: Into<Id>> From<T> for Place {
    #[inline]
    fn from(id: T) -> Self {
        Self::Node(id.into())
    }
}

impl From<Point> for Place {
    fn from(point: Point) -> Self {
        Self::Point(point)
    }
}

impl From<&Place> for Place {
    fn from(place: &Place) -> Self {
        place.clone()
    }
}

impl FromStr for Place {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse::<f64>().ok();
        if let Some(id) = text.strip_prefix("node:") {
            return Ok(Self::node(id));
        }
        if let Some(rest) = text.strip_prefix("edge:") {
            let parts = rest
                .rsplit_once('@')
                .and_then(|(id, fraction)| Some(Self::on_edge(id, number(fraction)?)));
            return parts.ok_or_else(|| {
                Error::input(format!("{text:?} is not of the form edge:ID@FRACTION"))
            });
        }
        let point =
            text.split_once(',').and_then(|(x, y)| Some(Self::point(number(x)?, number(y)?)));
        Ok(point.unwrap_or_else(|| Self::node(text)))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Node(id) => {
                let is_plain =
                    |text: &str| matches!(text.parse(), Ok(Self::Node(read)) if read == *id);
                if id.text().is_none_or(is_plain) { id.fmt(f) } else { write!(f, "node:{id}") }
            }
            Self::Point(point) => write!(f, "{},{}", point.x, point.y),
            Self::OnEdge(id, fraction) => write!(f, "edge:{id}@{fraction}"),
        }
    }
}
