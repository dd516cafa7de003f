//! Answering one subset of a batch.

mod cache;
mod cache_pool;
mod exact;
mod group;
mod prefix_costs;
mod region;
mod worker;

pub(super) use cache::PathCache;
pub(super) use cache_pool::CachePool;
pub(super) use worker::{Found, Worker};
