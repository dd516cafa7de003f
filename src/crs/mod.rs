//! Coordinate reference systems (cargo feature `projections`).

mod date_line;
mod definition;
mod degrees;
mod far_snaps;
mod transform;

#[cfg(feature = "shapefile")]
pub(crate) use self::date_line::ring_contains;
pub use self::degrees::Degrees;
pub use self::far_snaps::FarSnaps;
pub use self::transform::{Crs, Transform};
