//! Coordinate reference systems (cargo feature `projections`).

mod date_line;
mod definition;
mod degrees;
mod transform;

#[cfg(feature = "shapefile")]
pub(crate) use self::date_line::ring_contains;
pub use self::degrees::Degrees;
pub use self::transform::{Crs, Transform};
