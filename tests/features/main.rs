//! What a writer adds to a built network, and the queries on it.

#[path = "../support/mod.rs"]
mod support;

mod budgets;
mod diskcp;
mod growth;
mod nearby;
mod together;
mod traffic;
mod updates;
