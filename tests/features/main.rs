//! What a writer adds to a built network, and the queries on it.

#[path = "../support/mod.rs"]
mod support;

mod diskcp;
mod nearby;
mod together;
mod traffic;
mod updates;
