//! One thread's requests.

use super::client::{Client, Usage};
use super::directions::Directions;
use super::options::Plan;
use super::service::{Reply, Request};
use crate::error::Error;

/// Why an origin's search ended without an answer.
pub(super) enum Halt {
    /// The service cannot route from this origin. Others may fare better.
    Stranded(&'static str),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// One thread's line to the service.
pub(super) struct Caller<'a> {
    pub client: &'a Client,
    pub plan: &'a Plan,
    pub usage: Usage,
    /// The routes that were faster than the top speed.
    pub too_fast: u64,
}

impl Caller<'_> {
    pub fn route(&mut self, request: &Request) -> Result<Option<Directions>, Halt> {
        if request.from == request.to {
            return Ok(Some(Directions::new(0.0, Vec::new())));
        }
        match self.client.ask(request, &mut self.usage)? {
            Reply::Route(route) => {
                // The extra second is for the service's rounding.
                self.too_fast +=
                    u64::from(route.metres() > self.plan.speed * (route.seconds + 1.0));
                Ok(Some(route))
            }
            Reply::NoRoute => Ok(None),
            Reply::NoStart => Err(Halt::Stranded("the service has no road near the start")),
        }
    }

    /// For a request whose start is not the origin, so that nothing is stranded if it is unknown.
    pub fn route_if_any(&mut self, request: &Request) -> Result<Option<Directions>, Error> {
        match self.route(request) {
            Ok(route) => Ok(route),
            Err(Halt::Stranded(_)) => Ok(None),
            Err(Halt::Failed(error)) => Err(error),
        }
    }
}
