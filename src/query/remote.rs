//! The public face of the nearest places by an outside service.

use super::router::Router;
use super::{Method, Query};
use crate::error::{Error, Result};
use crate::nearby::PlaceSet;
use crate::remote::{self, Client, Estimates, Map, ServiceOptions, Start, User};
use crate::store::Reader;

impl Query {
    /// For each user, the places of a set that a routing service reaches soonest. See
    /// [`remote`](crate::remote).
    ///
    /// Ask for many users at once, since those who head for one junction share its requests. A
    /// failure of the service is not an error here, so that what was paid for is kept: see
    /// [`Estimates::stopped`].
    ///
    /// The service chooses its own routes, so a query object with constraints, a time, a method or
    /// another metric than the first is refused.
    pub fn nearest_by_service(
        &mut self,
        set: &str,
        users: &[User],
        options: &ServiceOptions,
        client: &Client,
    ) -> Result<Estimates> {
        self.ask(|router| {
            router.suit_service()?;
            let contents = router.contents.clone();
            let set = PlaceSet::open(&contents.snapshot, set)?;
            let places = &|reader: &mut Reader, leaf: u32| {
                let mut entries = Vec::new();
                set.read_leaf(reader, leaf, &mut entries)?;
                let labelled = entries.into_iter().map(|entry| {
                    set.label(reader, entry.at).map(|(id, name)| (id, name, entry.spot))
                });
                labelled.collect()
            };
            let (graph, metric) = (&contents.graph, &contents.metrics[0].0);
            let map = Map { graph, metric, places, memory: router.options.memory_limit() };
            let mut starts = Vec::with_capacity(users.len());
            for user in users {
                starts.push(match router.start_of(user) {
                    Err(error) if error.is_the_databases() => {
                        return Err(error);
                    }
                    start => start,
                });
            }
            let source = (&contents.snapshot, &mut router.reader);
            let found = remote::run(source, map, starts, options, client)?;
            for (name, count) in [
                ("settled", found.settled),
                ("origins", found.origins),
                ("requests", found.usage.requests),
                ("retries", found.usage.retries),
                ("cached_replies", found.usage.cached),
            ] {
                router.count(name, count);
            }
            Ok(found)
        })
    }
}

impl Router {
    fn suit_service(&self) -> Result<()> {
        let option = if !self.prepared.rule.is_plain() {
            "constraints"
        } else if self.clock.is_some() {
            "a time of departure or arrival"
        } else if self.options.method != Method::Auto {
            "a method"
        } else if self.metric().name != self.contents.metrics[0].0.name {
            "a metric"
        } else {
            return Ok(());
        };
        Err(Error::unsupported(format!(
            "a service chooses its own routes by its present times, and cannot honour {option}"
        )))
    }

    fn start_of(&mut self, user: &User) -> Result<Start> {
        let located = self.locate(&user.place)?;
        let mainland = self
            .with_snapper(|snapper, reader| snapper.on_mainland(reader, &user.place, &located))?;
        Start::new(user, located.spot, mainland.map(|moved| moved.spot))
    }
}
