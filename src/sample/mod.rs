//! Made-up networks, for trying things out and for tests.

mod city;
mod junctions;
mod land;
mod plan;
mod village;

pub use city::City;
pub use village::{temporary_village, village};

use crate::build::Loader;
use crate::error::Result;

/// Gives a fresh loader the samples' credit and metrics.
fn declare(loader: &mut Loader) -> Result<()> {
    loader.set_attribution("Synthetic data");
    for (metric, unit) in [("time", "s"), ("distance", "m")] {
        loader.add_metric(metric)?;
        loader.set_unit(metric, unit)?;
    }
    Ok(())
}
