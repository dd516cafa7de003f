//! Zones: nodes at which trips start and end, and through which none may pass.

use std::collections::BTreeMap;

use crate::build::{Loader, Restriction};
use crate::error::Result;
use crate::graph::{Id, Key};
use crate::import::direction::Directions;

#[derive(Default)]
struct Zone {
    arrivals: Vec<Id>,
    departures: Vec<Id>,
}

#[derive(Default)]
pub(super) struct Zones {
    /// TNTP numbers its zones first.
    pub first_through_node: Option<i64>,
    zones: BTreeMap<Key, (Id, Zone)>,
}

impl Zones {
    pub fn add_node(&mut self, id: &Id) {
        self.zones.entry(id.key()).or_insert_with(|| (id.clone(), Zone::default()));
    }

    #[inline]
    pub fn add_edge(&mut self, edge: &Id, ends: &[Id; 2], open: Directions) {
        let ways = [[open.backward, open.forward], [open.forward, open.backward]];
        for (end, [arrives, departs]) in ends.iter().zip(ways) {
            if self
                .first_through_node
                .zip(end.as_i64())
                .is_some_and(|(first, id)| (1..first).contains(&id))
            {
                self.add_node(end);
            }
            if let Some((_, zone)) = self.zones.get_mut(&end.key()) {
                zone.arrivals.extend(arrives.then(|| edge.clone()));
                zone.departures.extend(departs.then(|| edge.clone()));
            }
        }
    }

    /// Forbids every way through a zone.
    pub fn finish(self, loader: &mut Loader) -> Result<()> {
        for (node, zone) in self.zones.values() {
            for from in &zone.arrivals {
                let mut rules =
                    zone.departures.iter().map(|to| Restriction::forbid([from, to]).at_node(node));
                rules.try_for_each(|rule| loader.add_restriction(rule))?;
            }
        }
        if !self.zones.is_empty() {
            let count = self.zones.len();
            loader.note(format!("Trips may start and end at a zone's node, and not pass through it (zones: {count})."));
        }
        Ok(())
    }
}
