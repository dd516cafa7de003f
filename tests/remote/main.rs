//! The nearest places through an outside service, which is a mock or a server on the loopback interface.

#[cfg(feature = "remote")]
mod by_hand;
#[cfg(feature = "remote")]
mod client;
#[cfg(feature = "remote")]
mod random;
#[cfg(feature = "remote")]
mod server;
#[cfg(feature = "remote")]
mod state;
#[cfg(feature = "remote")]
#[path = "../support/mod.rs"]
mod support;
#[cfg(feature = "remote")]
mod town;

#[cfg(feature = "remote")]
use wayfile::remote::{Client, ClientOptions, Estimates, Service, ServiceOptions, User};

#[cfg(feature = "remote")]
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
#[cfg(feature = "remote")]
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

/// Stands in for the tests of this program when they cannot be built, so that the report says so.
#[cfg(not(feature = "remote"))]
#[test]
#[ignore = "the tests in tests/remote need `--features remote`"]
fn the_feature_remote_is_on() {
    panic!("the tests in tests/remote were not built; run them with `--features remote`");
}
