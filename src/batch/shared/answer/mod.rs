//! Answering one subset of a batch.

mod cache;
mod course;
mod exact;
mod group;
mod region;
mod shelf;
mod worker;

pub(super) use cache::PathCache;
pub(super) use shelf::Shelf;
pub(super) use worker::{Found, Worker};
