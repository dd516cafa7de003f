//! What a picture shows.

use std::ops::RangeInclusive;

use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::graph::Point;
use crate::route::Trace;

const WIDTHS: RangeInclusive<u32> = 600..=4000;

/// Settings for [`Database::draw`](crate::Database::draw).
///
/// ```
/// use wayfile::{Database, Picture, sample::City};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("city.way");
/// let city = City::new();
/// city.build(&path)?;
/// let database = Database::open(&path)?;
///
/// let trace = database.query().trace(&[city.home().into(), city.work().into()])?;
/// let mut svg = Vec::new();
/// let report = database.draw(&Picture::new().title("To work").trace(trace), &mut svg)?;
/// assert!(report.fragments_read < database.info().fragments);
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Picture {
    pub(super) width: u32,
    pub(super) title: String,
    pub(super) trace: Option<Trace>,
    pub(super) route_label: String,
    pub(super) zoom: bool,
    /// A place set's name, and a metric's.
    pub(super) cells: Option<(String, Option<String>)>,
    pub(super) backdrops: Vec<(Vec<Point>, [u8; 3])>,
}

impl Default for Picture {
    fn default() -> Self {
        Self {
            width: 1200,
            title: "Road network".into(),
            trace: None,
            route_label: "route".into(),
            zoom: false,
            cells: None,
            backdrops: Vec::new(),
        }
    }
}

impl Picture {
    /// The whole network, with each fragment in a colour.
    pub fn new() -> Self {
        Self::default()
    }

    /// The width in pixels, from 600 to 4000, and 1200 by default. A wider picture has more detail.
    pub fn width(mut self, pixels: u32) -> Self {
        self.width = pixels;
        self
    }

    /// The heading under the map.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Shows a query's route, and dims the fragments that it did not read.
    pub fn trace(mut self, trace: Trace) -> Self {
        self.trace = Some(trace);
        self
    }

    /// Colours the roads by the tight cells of a place set, and not by fragment. No `metric` means
    /// the default.
    pub fn cells(mut self, set: &str, metric: Option<&str>) -> Self {
        self.cells = Some((set.into(), metric.map(Into::into)));
        self
    }

    /// What the legend calls the route.
    pub fn route_label(mut self, label: impl Into<String>) -> Self {
        self.route_label = label.into();
        self
    }

    /// Whether to show only the surroundings of the route.
    pub fn zoom(mut self, zoom: bool) -> Self {
        self.zoom = zoom;
        self
    }

    /// Fills a polygon behind the roads, such as a lake. The colour is red, green and blue, and
    /// lies on a dark ground.
    pub fn backdrop(mut self, ring: impl Into<Vec<Point>>, colour: [u8; 3]) -> Self {
        self.backdrops.push((ring.into(), colour));
        self
    }

    pub(super) fn check(&self, contents: &Contents) -> Result<()> {
        let mut corners = self.backdrops.iter().flat_map(|(ring, _)| ring);
        let cause = match &self.trace {
            _ if !WIDTHS.contains(&self.width) => &format!(
                "a picture cannot be {} pixels wide; give {} to {}",
                self.width,
                WIDTHS.start(),
                WIDTHS.end()
            ),
            _ if corners.any(|point| !(point.x + point.y).is_finite()) => {
                "a backdrop has a corner that is not a possible coordinate"
            }
            Some(trace) if trace.fingerprint != contents.snapshot.fingerprint() => {
                "the trace was made in another database or commit; draw that one"
            }
            Some(_) if self.cells.is_some() => "a picture shows cells or a route, and not both",
            None if self.zoom => "there is no route to zoom to; give the picture a trace",
            _ => return Ok(()),
        };
        Err(Error::input(cause))
    }
}

/// What a picture showed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DrawReport {
    /// The fragments in which the traced query read roads, in view or not. It is 0 without a trace.
    pub fragments_read: u64,
}
