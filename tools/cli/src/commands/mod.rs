//! One file for each subcommand.

pub mod batch;
pub mod build;
pub mod cells;
pub mod check;
pub mod compact;
pub mod demo;
pub mod draw;
pub mod index;
pub mod info;
pub mod measure;
pub mod metric;
pub mod nearest;
pub mod pages;
pub mod places;
pub mod profile;
pub mod reach;
pub mod route;
pub mod table;
pub mod traffic;
pub mod update;
pub mod upgrade;
