//! Which turn restrictions a relation's tags put on the profile's traveller, and when.

use super::access::variants;
use super::conditional::{Case, Closure};
use super::reading::Reading;
use crate::graph::Condition;
use crate::import::osm::object::{self, Tags};

/// The opening hours that the older tags `day_on`, `day_off`, `hour_on` and `hour_off` stand for.
fn older_hours(tags: Tags<'_>) -> Option<String> {
    let day = |key: &str| tags.get(key).and_then(|day| day.get(..2));
    let days = day("day_on").zip(day("day_off")).map(|(first, last)| format!("{first}-{last}"));
    let time = |text: &str| if text.contains(':') { text.to_owned() } else { format!("{text}:00") };
    let hours = tags.get("hour_on").zip(tags.get("hour_off")).map(|(on, off)| {
        let pairs = object::items(on).zip(object::items(off));
        Vec::from_iter(pairs.map(|(on, off)| format!("{}-{}", time(on), time(off)))).join(",")
    });
    Some(Vec::from_iter(days.into_iter().chain(hours)).join(" ")).filter(|text| !text.is_empty())
}

impl Reading {
    /// Each value that can hold, such as `no_left_turn`, with its condition unless it always does.
    pub fn restrictions<'a>(&mut self, tags: Tags<'a>) -> Vec<(&'a str, Option<Condition>)> {
        let rules = self.rules.clone();
        let Some(kind) = tags.get("type").and_then(|kind| kind.strip_prefix("restriction")) else {
            return Vec::new();
        };
        let is_among = |modes: &[String], name: &str| modes.iter().any(|mode| mode == name);
        let is_exempt = |modes: &[String]| {
            tags.get("except")
                .is_some_and(|list| list.split([';', ',']).any(|it| is_among(modes, it.trim())))
        };
        if is_exempt(&rules.modes) {
            return Vec::new();
        }
        let mut cases = Vec::new();
        let heavy = rules.heavy().map(|(test, modes)| (Some(test), modes));
        for (only_if, modes) in [(None, &rules.modes[..])].into_iter().chain(heavy) {
            let is_general = match kind.strip_prefix(':') {
                Some(mode) => is_among(modes, mode),
                None => kind.is_empty() && rules.is_vehicle && only_if.is_none(),
            };
            let own = modes.iter().rev().map(|mode| format!("restriction:{mode}"));
            let mut found = Vec::new();
            for key in is_general.then(|| "restriction".into()).into_iter().chain(own) {
                found.extend(self.cases_of(variants(tags, &key, None)));
            }
            found.extend(is_exempt(modes).then(|| Case::always("none")));
            found.iter_mut().for_each(|case| case.tests.extend(only_if.clone()));
            cases.extend(found.into_iter().filter(|case| !case.is_for_locals));
        }
        if let Some(test) = older_hours(tags).and_then(|hours| self.during(&hours)).flatten() {
            cases.iter_mut().for_each(|case| case.tests.push(test.clone()));
        }

        // A driver may wait for the light to change.
        let restricts = |value: &&str| {
            !value.ends_with("_on_red") && !matches!(*value, "none" | "no" | "give_way" | "stop")
        };
        let mut values = Vec::from_iter(cases.iter().map(|case| case.value).filter(restricts));
        values.sort_unstable();
        values.dedup();
        let with_condition = |value: &'a str| match Closure::of(&cases, |&other| other == value) {
            Closure::Never => None,
            Closure::Always => Some((value, None)),
            Closure::When(condition) => Some((value, Some(condition))),
        };
        values.into_iter().filter_map(with_condition).collect()
    }
}
