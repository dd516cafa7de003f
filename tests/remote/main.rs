//! The nearest places through an outside service, which is a mock or a server on the loopback interface.

#![cfg(feature = "remote")]

mod by_hand;
mod client;
mod random;
mod server;
mod state;
#[path = "../support/mod.rs"]
mod support;
mod town;

use wayfile::remote::{Client, ClientOptions, Estimates, Service, ServiceOptions, User};

fn ask(
    built: &support::Built,
    service: impl Service + 'static,
    users: &[User],
    options: &ServiceOptions,
) -> Estimates {
    let client = Client::new(service, &ClientOptions::new()).unwrap();
    built.open().query().nearest_by_service("shops", users, options, &client).unwrap()
}

/// Each user's places as `id:seconds`, to a tenth of a second, or its error.
fn told(found: &Estimates) -> Vec<String> {
    let answers = found.answers.iter().map(|answer| match answer {
        Ok(places) => {
            let places =
                places.iter().map(|place| format!("{}:{:.1}", place.id, place.cost.as_f64()));
            places.collect::<Vec<_>>().join(" ")
        }
        Err(error) => error.to_string(),
    });
    answers.collect()
}
