//! The k nearest places by the live times of an outside routing service (cargo feature `remote`).
//!
//! The file's map picks the candidates, and lets places and users that are close together share a
//! request, after Zhang, Chow, Li, Zhang and Xu, *Efficient Evaluation of k-NN Queries Using
//! Spatial Mashups*. The answers are estimates.
//!
//! ```no_run
//! use wayfile::remote::{Client, ClientOptions, Osrm, ServiceOptions, User};
//! use wayfile::{Database, Point};
//!
//! let metered = ClientOptions::new().state("osrm-state").daily_quota(2500);
//! let client = Client::new(Osrm::new("http://127.0.0.1:5000")?, &metered)?;
//! let users = [User::at(Point::new(-76.5956, 39.2891)).heading(90.0)];
//!
//! let mut query = Database::open("baltimore.way")?.query();
//! let options = ServiceOptions::new(3).within(600);
//! let found = query.nearest_by_service("clinics", &users, &options, &client)?;
//! println!("{} requests", found.usage.requests);
//! for answer in found.answers {
//!     answer?.iter().for_each(|place| println!("{}: about {} s", place.id, place.cost));
//! }
//! # Ok::<(), wayfile::Error>(())
//! ```

mod cache;
mod caller;
mod client;
mod directions;
mod folder;
mod grouping;
mod ledger;
mod nearest;
mod options;
mod osrm;
mod query;
mod quota;
mod range_search;
mod run;
mod service;
mod site;
mod turns;
mod user_group;

pub use client::{Client, ClientOptions, Usage};
pub use directions::Directions;
pub use options::{ServiceOptions, Strategy, User};
pub use osrm::Osrm;
pub use run::{Estimate, Estimates};
pub use service::{Fault, Reply, Request, Service};
