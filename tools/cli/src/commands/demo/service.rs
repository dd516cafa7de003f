//! The demo's step through a routing service. The city's own router stands in for one, so that
//! nothing leaves the machine.

use std::sync::{Mutex, PoisonError};

use wayfile::remote::{
    Client, ClientOptions, Directions, Fault, Reply, Request, Service, ServiceOptions, Strategy,
    User,
};
use wayfile::{NewPlace, Point, Query, Writer};

use super::steps::{Line, Tour};
use crate::output::grouped;

struct StandIn(Mutex<Query>);

impl Service for StandIn {
    fn name(&self) -> &str {
        "the stand-in service"
    }

    fn route(&self, request: &Request) -> Result<Reply, Fault> {
        let mut query = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let reply = query.route(request.from, request.to).and_then(|route| {
            let Some(route) = route else { return Ok(Reply::NoRoute) };
            Ok(Reply::Route(Directions::new(route.cost().as_f64(), query.details(&route)?.points)))
        });
        reply.map_err(|error| Fault::lasting(error.to_string()))
    }
}

/// A square of `side` by `side` points, `step` degrees apart.
fn square(middle: Point, side: u32, step: f64) -> impl Iterator<Item = Point> {
    let offset = move |number: u32| step * (f64::from(number) - f64::from(side) / 2.0);
    (0..side * side)
        .map(move |n| Point::new(middle.x + offset(n % side), middle.y + offset(n / side)))
}

pub fn service(tour: &Tour) -> Line {
    let mut writer = Writer::open(&tour.path)?;
    let mut spaces = writer.edit_places("parking")?;
    for (point, id) in square(tour.city.home(), 16, 0.0005).zip(1..) {
        spaces.put(&NewPlace::new(id, point))?;
    }
    spaces.finish()?;
    writer.commit()?;

    let cars: Vec<User> = square(tour.city.home(), 8, 0.0004).map(User::at).collect();
    let client = Client::new(StandIn(tour.open()?.query().into()), &ClientOptions::new())?;
    let ask = |strategy| {
        let (mut query, options) = (tour.open()?.query(), ServiceOptions::new(5).top_speed(60.0));
        let found =
            query.nearest_by_service("parking", &cars, &options.strategy(strategy), &client)?;
        found.stopped.map_or(Ok((grouped(found.usage.requests), query.last_io())), Err)
    };
    let ((apart, _), (shared, io)) = (ask(Strategy::Pruned)?, ask(Strategy::NearestIn)?);
    let cars = cars.len();
    Ok((format!("parking for {cars} cars in {shared} requests to a stand-in, not {apart}"), io))
}
