//! What callers give and get.

use crate::graph::{Cost, Id, Place, Point};

/// A place to put into a set.
///
/// ```
/// use wayfile::{NewPlace, Place};
/// let pump = NewPlace::new("p7", Place::point(-73.98, 40.75)).name("Corner pump");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct NewPlace {
    pub(crate) id: Id,
    pub(crate) name: String,
    pub(crate) at: Place,
    pub(crate) outline: Vec<Vec<Point>>,
}

impl NewPlace {
    /// A place on a node, along an edge, or where a coordinate meets the network.
    pub fn new(id: impl Into<Id>, at: impl Into<Place>) -> Self {
        Self { id: id.into(), name: String::new(), at: at.into(), outline: Vec::new() }
    }

    /// The name for people.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// Makes it an area, such as a park, whose edge is these lines. It is then reached wherever that
    /// comes closest to the roads, at up to 64 *entrances*, and its own position is only for show.
    pub fn outline(mut self, lines: impl IntoIterator<Item = Vec<Point>>) -> Self {
        self.outline = lines.into_iter().collect();
        self
    }

    /// The id that it was given.
    pub fn id(&self) -> &Id {
        &self.id
    }
}

/// A member of a place set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StoredPlace {
    /// Its id, which is unique in the set.
    pub id: Id,
    /// Its name. It may be empty.
    pub name: String,
    /// Where it was said to be.
    pub at: Place,
    /// Where it lies on the road, if the network has coordinates. For an area, that is an entrance.
    pub on_road: Option<Point>,
}

/// One of the nearest places.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Neighbour {
    /// The place's id.
    pub id: Id,
    /// Its name. It may be empty.
    pub name: String,
    /// The cost of the best route to it.
    pub cost: Cost,
    /// The sums of the query's [measures](crate::Query::set_measures) along that route.
    pub measures: Vec<Option<Cost>>,
    /// Whether the method is one whose costs, and so whose order, may be wrong.
    pub approximate: bool,
}

/// Which of a place's two cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellKind {
    /// Where it is the nearest place at every time.
    Tight,
    /// Where it may be the nearest at some time.
    Loose,
}

/// A place set's counts.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PlaceSetInfo {
    /// The name by which queries choose it.
    pub name: String,
    /// The places in it.
    pub places: u64,
    /// The metrics for which its cells are up to date.
    pub cells: Vec<String>,
}
