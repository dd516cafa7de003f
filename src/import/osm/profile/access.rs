//! Who may pass, by the access keys and the one-way keys.

use super::conditional::{Case, Closure};
use super::reading::Reading;
use super::rules::Rules;
use crate::graph::{Condition, Measurement, Test};
use crate::import::osm::object::{self, Tags};
use crate::import::osm::values::DIRECTIONS;

/// What an access value allows, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Access {
    Closed,
    Dismount,
    /// For those who have business there.
    Local,
    Open,
}

/// The last of its cases that holds decides. If none does, it is open.
pub(super) type Rule = Vec<Case<Access>>;

/// Whether the forward and the backward direction are open.
const ONE_WAY: &[([bool; 2], &[&str])] = &[
    ([true, false], &["yes", "true", "1"]),
    ([false, true], &["-1", "reverse"]),
    ([true, true], &["no", "false", "0"]),
    ([false, false], &["reversible"]),
];

/// What some rules come to together, if that is not always closed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::import::osm) struct Permission {
    pub is_local: bool,
    pub conditions: Vec<Condition>,
}

/// The values of `stem`, `stem:DIRECTION` and their `:conditional`s, in the order in which they
/// overrule each other. Each is with whether it is conditional.
pub(super) fn variants<'a>(
    tags: Tags<'a>,
    stem: &str,
    side: Option<usize>,
) -> Vec<(&'a str, bool)> {
    let rank = |key: &str| {
        let rest = key.strip_prefix(stem)?;
        let (rest, is_conditional) =
            rest.strip_suffix(":conditional").map_or((rest, false), |it| (it, true));
        let is_directed =
            side.is_some() && rest.strip_prefix(':') == side.map(|side| DIRECTIONS[side]);
        (rest.is_empty() || is_directed).then_some((is_directed, is_conditional))
    };
    let mut found =
        Vec::from_iter(tags.0.iter().filter_map(|&(key, value)| Some((rank(key)?, value))));
    found.sort_unstable();
    found.into_iter().map(|((_, is_conditional), value)| (value, is_conditional)).collect()
}

impl Rules {
    /// The most generous item of an access value, or `None` if none is understood.
    pub(super) fn meaning(&self, value: &str) -> Option<Access> {
        let values = &self.access;
        let rows = [
            (Access::Open, &values.open),
            (Access::Local, &values.local),
            (Access::Dismount, &values.dismount),
            (Access::Closed, &values.closed),
        ];
        let of_item = |item: &str| {
            rows.iter().find(|row| row.1.iter().any(|it| it.eq_ignore_ascii_case(item)))
        };
        object::items(value).filter_map(of_item).map(|row| row.0).max()
    }

    /// The test for the vehicles that the heavy modes bind, with those.
    pub(super) fn heavy(&self) -> Option<(Test, &[String])> {
        let heavy = self.heavy.as_ref().filter(|heavy| !heavy.modes.is_empty())?;
        let kilograms = (1000.0 * heavy.above.0).round() as u32;
        Some((Test::Size(Measurement::Weight, [kilograms + 1, u32::MAX]), &heavy.modes))
    }
}

impl Reading {
    /// The cases of some [`variants`], in their order.
    pub(super) fn cases_of<'a>(&mut self, variants: Vec<(&'a str, bool)>) -> Vec<Case<&'a str>> {
        let cases = |(value, is_conditional)| match is_conditional {
            true => self.cases(value),
            false => vec![Case::always(value)],
        };
        variants.into_iter().flat_map(cases).collect()
    }

    /// Lets one access key overrule a rule, and allow at `most` so much.
    pub(super) fn overrule(
        &mut self,
        rule: &mut Rule,
        tags: Tags<'_>,
        key: &str,
        side: Option<usize>,
        most: Access,
    ) {
        for Case { tests, value, is_for_locals } in self.cases_of(variants(tags, key, side)) {
            let before =
                rule.iter().rfind(|case| case.tests.is_empty()).map_or(Access::Open, |it| it.value);
            let meaning = self.rules.meaning(value).unwrap_or(before.min(Access::Local)).min(most);
            match (is_for_locals, meaning) {
                (false, _) => rule.push(Case::when(tests, meaning)),
                (true, Access::Local | Access::Open) if before == Access::Closed => {
                    rule.push(Case::when(tests, Access::Local));
                }
                (true, _) => {}
            }
        }
    }

    /// The rule for some `modes`, of which the first is the most specific. `usual` holds without any
    /// tag, and `access` allows no more.
    pub(super) fn access(
        &mut self,
        tags: Tags<'_>,
        modes: &[String],
        side: Option<usize>,
        usual: Access,
    ) -> Rule {
        let mut rule = vec![Case::always(usual)];
        self.overrule(&mut rule, tags, "access", side, usual);
        modes
            .iter()
            .rev()
            .for_each(|mode| self.overrule(&mut rule, tags, mode, side, Access::Open));
        rule
    }

    /// Whether the traveller's own key closes it, which also forbids pushing.
    pub(super) fn bars_by_name(&self, tags: Tags<'_>) -> bool {
        tags.get(&self.rules.modes[0]).and_then(|it| self.rules.meaning(it)) == Some(Access::Closed)
    }

    /// What binds the vehicle only if it is heavy.
    pub(super) fn heavy_access(&mut self, tags: Tags<'_>, side: Option<usize>) -> Rule {
        let (rules, mut rule) = (self.rules.clone(), Vec::new());
        let Some((test, modes)) = rules.heavy() else { return rule };
        modes
            .iter()
            .rev()
            .for_each(|mode| self.overrule(&mut rule, tags, mode, side, Access::Open));
        rule.iter_mut().for_each(|case| case.tests.push(test.clone()));
        rule
    }

    /// The rule that the one-way keys make for one direction.
    pub(super) fn one_way(&mut self, tags: Tags<'_>, side: usize) -> Rule {
        let rules = self.rules.clone();
        let binds = rules.is_vehicle && !rules.ways.contraflow.fits(tags);
        let is_ring = tags.has("junction", &["roundabout", "circular"]);
        let is_implied = is_ring || tags.has("highway", &["motorway", "motorway_link"]);
        let access = |is_open: bool| if is_open { Access::Open } else { Access::Closed };
        let mut rule = vec![Case::always(access(side == 0 || !(binds && is_implied)))];
        let own = rules.modes.iter().rev().map(|mode| format!("oneway:{mode}"));
        for key in binds.then(|| "oneway".into()).into_iter().chain(own) {
            for Case { tests, value, .. } in self.cases_of(variants(tags, &key, None)) {
                // Traffic takes turns at a narrow place, but never goes backwards round a ring.
                let listed = ONE_WAY.iter().find(|row| row.1.contains(&value)).map(|row| row.0);
                let open = listed.or((value == "alternating").then_some([true, !is_implied]));
                rule.extend(open.map(|open| Case::when(tests, access(open[side]))));
            }
        }
        // A key that names both the traveller and the direction outranks them.
        let named = rules
            .modes
            .iter()
            .find_map(|mode| rules.meaning(tags.get_with(mode, DIRECTIONS[side])?));
        rule.extend(named.map(|_| Case::always(Access::Open)));
        rule
    }

    /// What a rule says in the stored weights.
    pub(super) fn usually(&self, rule: &Rule) -> Access {
        let usual = self.usual();
        let holds = |case: &&Case<Access>| case.tests.iter().all(|test| test.holds(&usual));
        rule.iter().rfind(holds).map_or(Access::Open, |case| case.value)
    }

    /// `None` if one of the rules always closes.
    ///
    /// Whether a road is in a zone cannot depend on the trip. So a road that is usually open is
    /// closed whenever a rule makes it local.
    pub(super) fn settle(&self, rules: &[Rule]) -> Option<Permission> {
        let makes_local = |rule: &Rule| match self.usually(rule) {
            Access::Closed => rule
                .iter()
                .rfind(|it| it.value != Access::Closed)
                .is_some_and(|it| it.value == Access::Local),
            usual => usual == Access::Local,
        };
        let (is_local, mut conditions) = (rules.iter().any(makes_local), Vec::new());
        for rule in rules {
            match Closure::of(rule, |&it| {
                it == Access::Closed || (it == Access::Local && !is_local)
            }) {
                Closure::Never => {}
                Closure::Always => return None,
                Closure::When(condition) if conditions.contains(&condition) => {}
                Closure::When(condition) => conditions.push(condition),
            }
        }
        Some(Permission { is_local, conditions })
    }
}
