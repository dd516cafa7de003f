//! OpenStreetMap input, from the bytes of a file to the routes on it.

#![cfg(feature = "import")]

mod damage;
mod extracts;
mod map;
mod pbf_writer;
mod profiles;
mod shapes;
#[path = "../support/mod.rs"]
mod support;
mod turns;
