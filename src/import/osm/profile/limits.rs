//! Limits on a vehicle's size, weight and load.

use super::access::{Access, Rule, variants};
use super::conditional::Case;
use super::reading::Reading;
use crate::graph::{Measurement, Test};
use crate::import::osm::object::{self, Tags};

/// Every one of these keys binds.
const KEYS: [(&str, Measurement); 9] = [
    ("maxheight", Measurement::Height),
    ("maxheight:physical", Measurement::Height),
    ("maxwidth", Measurement::Width),
    ("maxwidth:physical", Measurement::Width),
    ("maxlength", Measurement::Length),
    ("maxweight", Measurement::Weight),
    ("maxweightrating", Measurement::Weight),
    ("maxgcweight", Measurement::Weight),
    ("maxaxleload", Measurement::AxleLoad),
];

/// Which class of goods a vehicle carries is not known, so a ban on any binds it.
const HAZMAT_KEYS: [&str; 8] = [
    "hazmat",
    "hazmat:water",
    "hazmat:explosive",
    "hazmat:A",
    "hazmat:B",
    "hazmat:C",
    "hazmat:D",
    "hazmat:E",
];

/// A road's own `width` is a limit up to so many millimetres.
const NARROW: u32 = 3000;

/// No more exemptions are added to a rule of this many cases.
const MOST_CASES: usize = 64;

fn larger_than(what: Measurement, size: u32) -> Test {
    Test::Size(what, [size + 1, u32::MAX])
}

impl Reading {
    /// Adds the rules for one direction of a way, or for a node.
    pub(super) fn add_limits(
        &mut self,
        tags: Tags<'_>,
        side: Option<usize>,
        rules: &mut Vec<Rule>,
    ) {
        if self.vehicle.is_none() {
            return;
        }
        rules.push(self.heavy_access(tags, side));
        let width = tags
            .get("width")
            .filter(|_| side.is_some())
            .and_then(|it| Measurement::Width.parse(it));
        let narrow =
            width.filter(|&width| width <= NARROW).map(|it| larger_than(Measurement::Width, it));
        rules.extend(narrow.map(|test| vec![Case::when(vec![test], Access::Closed)]));
        let is_limit = |key: &str| {
            key.starts_with("hazmat") || (key.starts_with("max") && !key.starts_with("maxspeed"))
        };
        if !tags.0.iter().any(|tag| is_limit(tag.0)) {
            return;
        }
        rules.extend(KEYS.map(|(key, what)| self.limit(tags, key, what, side)));
        for key in HAZMAT_KEYS {
            let mut rule = Vec::new();
            self.overrule(&mut rule, tags, key, side, Access::Open);
            rule.iter_mut().for_each(|case| case.tests.push(Test::Hazmat));
            rules.push(rule);
        }
    }

    /// The rule of one key, and of its forms for the profile's modes.
    fn limit(&mut self, tags: Tags<'_>, key: &str, what: Measurement, side: Option<usize>) -> Rule {
        let (profile, mut rule) = (self.rules.clone(), Rule::new());
        let own = profile.modes.iter().rev().map(|mode| (format!("{key}:{mode}"), None));
        let heavy = profile.heavy().into_iter().flat_map(|(test, modes)| {
            modes.iter().map(move |mode| (format!("{key}:{mode}"), Some(test.clone())))
        });
        for (key, only_if) in [(key.to_owned(), None)].into_iter().chain(own).chain(heavy) {
            for Case { mut tests, value, is_for_locals } in
                self.cases_of(variants(tags, &key, side))
            {
                tests.extend(only_if.clone());
                let size = object::items(value).filter_map(|item| what.parse(item)).min();
                if size.is_none() && !matches!(value, "none" | "no" | "default") {
                    continue;
                }
                if is_for_locals {
                    // Those who were shut out may now enter, if they are within this limit.
                    let within = size.map(|size| Test::Size(what, [0, size]));
                    for closed in
                        rule.clone().into_iter().filter(|case| case.value == Access::Closed)
                    {
                        let tests =
                            closed.tests.iter().chain(&tests).chain(&within).cloned().collect();
                        rule.extend(
                            (rule.len() < MOST_CASES).then_some(Case::when(tests, Access::Local)),
                        );
                    }
                    continue;
                }
                rule.push(Case::when(tests.clone(), Access::Open));
                tests.extend(size.map(|size| larger_than(what, size)));
                rule.extend(size.map(|_| Case::when(tests, Access::Closed)));
            }
        }
        rule
    }
}
