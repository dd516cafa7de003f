//! A profile at work on one file.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::hours::Hours;
use super::rules::Rules;
use crate::error::{Diagnostic, Error, Result};
use crate::graph::{Circumstances, Vehicle};

/// How many different opening hours are remembered. Those with dates take long to compile.
const MOST_HOURS: usize = 1024;

pub(in crate::import::osm) struct Reading {
    pub rules: Arc<Rules>,
    /// The build's. There is none for a traveller whom no limit binds.
    pub vehicle: Option<Vehicle>,
    hours: FxHashMap<String, Option<Hours>>,
    /// Of the conditions that could not be read, the first in the order of text.
    unread: Option<String>,
}

impl Reading {
    /// What `vehicle` says takes the place of what the profile says.
    pub fn new(rules: Rules, vehicle: Option<Vehicle>) -> Result<Self> {
        let own = rules.vehicle()?;
        if vehicle.is_some() && own.is_none() {
            let cause = "does not apply to this profile, which no limits bind; use car or truck";
            return Err(Error::unsupported(Diagnostic::of_option("vehicle", cause)));
        }
        let vehicle = own.map(|own| vehicle.unwrap_or_default().over(own));
        Ok(Self { rules: Arc::new(rules), vehicle, hours: FxHashMap::default(), unread: None })
    }

    /// Those of the stored weights.
    pub fn usual(&self) -> Circumstances {
        Circumstances { vehicle: self.vehicle.unwrap_or_default(), moment: None }
    }

    pub(super) fn hours(&mut self, text: &str) -> Option<Hours> {
        if self.hours.len() >= MOST_HOURS {
            self.hours.clear();
        }
        self.hours.entry(text.into()).or_insert_with(|| Hours::parse(text)).clone()
    }

    pub(super) fn note_unread(&mut self, condition: &str) {
        if self.unread.as_deref().is_none_or(|first| condition < first) {
            self.unread = Some(condition.into());
        }
    }

    /// What was left out, if anything was.
    pub fn note(&self) -> Option<String> {
        let example = String::from_iter(self.unread.as_ref()?.chars().take(60));
        Some(format!(
            "Conditions that are neither times nor sizes, or cannot be read, were left out, such as {example:?}."
        ))
    }
}
