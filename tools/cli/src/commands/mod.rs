//! One file for each subcommand.

pub mod batch;
pub mod build;
pub mod check;
pub mod info;
pub mod pages;
pub mod route;
