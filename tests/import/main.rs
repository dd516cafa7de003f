//! Input files, and the loader that they feed.

#![cfg(feature = "import")]

#[path = "../support/mod.rs"]
mod support;

mod advice;
mod edge_tables;
mod geography;
mod graph_formats;
mod loader;
mod osm;
mod real_tables;
mod table_reader;
mod turn_tables;
