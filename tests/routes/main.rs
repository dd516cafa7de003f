//! Routes on a network as it was built: one at a time, in batches, and drawn.

#[path = "../support/mod.rs"]
mod support;

mod batch;
mod cancel;
mod cases;
mod constraints;
#[cfg(feature = "import")]
mod draw;
mod exact;
mod io_counts;
mod measures;
mod places;
#[cfg(feature = "import")]
mod real_networks;
mod recompute;
mod sample_city;
mod shared;
mod threads;
mod turns;
