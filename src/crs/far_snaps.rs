//! Tells of the coordinates that snapped far, in the network's own units.

use super::transform::Crs;
use crate::error::Diagnostic;
use crate::graph::{Coordinates, Point};
use crate::inspect::Info;

/// Further than so many metres is far. On a plane with no CRS, it is this share of the diagonal.
const FAR_METRES: f64 = 100.0;
const FAR_SHARE: f64 = 0.02;

/// Counts the coordinates that were moved far to reach a road, for a note to the user.
///
/// ```
/// # let (database, _) = wayfile::sample::temporary_village()?;
/// let mut far = wayfile::FarSnaps::of(&database.info());
/// far.extend([Some(12.0), None, Some(890.0)]);
/// assert!(far.note().unwrap().to_string().contains("1 of 2"));
/// # Ok::<(), wayfile::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FarSnaps {
    units_per_metre: Option<f64>,
    limit: f64,
    count: u64,
    far: u64,
    furthest: f64,
}

impl FarSnaps {
    /// For the network that `info` describes.
    pub fn of(info: &Info) -> Self {
        let [low, high] = info.bounds.unwrap_or([Point::new(0.0, 0.0); 2]);
        let middle = Point::new(low.x.midpoint(high.x), low.y.midpoint(high.y));
        let units_per_metre = match info.coordinates {
            Some(Coordinates::Geographic) => Some(1.0),
            _ => info.crs.as_deref().and_then(|name| Crs::named(name).units_per_metre(middle)),
        };
        let share = FAR_SHARE * Coordinates::Planar.distance(low, high);
        let limit = units_per_metre.map_or(share, |scale| scale * FAR_METRES);
        Self { units_per_metre, limit, count: 0, far: 0, furthest: 0.0 }
    }

    /// A snap distance with the decimals that are worth showing: two for metres or feet.
    pub fn rounded(&self, distance: f64) -> f64 {
        let scale = if self.limit >= 10.0 { 1e2 } else { 1e6 };
        (distance * scale).round() / scale
    }

    /// A sentence on the far ones, if there were any.
    pub fn note(&self) -> Option<Diagnostic> {
        let spoken = |distance: f64| match self.units_per_metre {
            Some(scale) => format!("{:.0} m", distance / scale),
            None => self.rounded(distance).to_string(),
        };
        let (Self { far, count, .. }, furthest) = (self, spoken(self.furthest));
        let text = match (far, count) {
            (0, _) => return None,
            (_, 1) => format!("The coordinate was moved by {furthest} to reach a road."),
            _ => format!(
                "Coordinates that were moved more than {} to reach a road: {far} of {count}, \
                 the furthest by {furthest}.",
                spoken(self.limit)
            ),
        };
        Some(text.into())
    }
}

/// Each item is a place's snap distance, or `None` if it is no coordinate.
impl Extend<Option<f64>> for FarSnaps {
    #[inline]
    fn extend<T: IntoIterator<Item = Option<f64>>>(&mut self, distances: T) {
        for distance in distances.into_iter().flatten() {
            self.count += 1;
            self.far += u64::from(distance > self.limit);
            self.furthest = self.furthest.max(distance);
        }
    }
}
