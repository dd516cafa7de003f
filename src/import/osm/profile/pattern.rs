//! Patterns of tags, as profiles write them.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::import::osm::object::{self, Tags};
use crate::import::osm::values;

/// Terms that must all hold, such as `highway=primary|secondary lanes>1 !lit`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(in crate::import::osm) struct Pattern(Vec<Term>);

#[derive(Clone, Debug)]
struct Term {
    is_negated: bool,
    key: String,
    test: Test,
}

#[derive(Clone, Debug)]
enum Test {
    /// It has any value but `no`.
    Present,
    OneOf(Vec<String>),
    Above(f32),
    Below(f32),
}

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let terms = text.split_whitespace().map(Term::parse).collect::<Option<Vec<_>>>();
        terms.filter(|terms| !terms.is_empty()).map(Self).ok_or_else(|| {
            format!(
                "{text:?} is not a pattern; write terms like key, key=one|other, key>2 and !key"
            )
        })
    }
}

impl Term {
    fn parse(text: &str) -> Option<Self> {
        let (is_negated, text) = text.strip_prefix('!').map_or((false, text), |rest| (true, rest));
        let (key, rest) = text.split_at(text.find(['=', '<', '>']).unwrap_or(text.len()));
        let number = |text: &str| text.parse().ok().filter(|number: &f32| number.is_finite());
        let test = match rest.split_at_checked(1) {
            None | Some(("=", "*")) => Test::Present,
            Some((">", bound)) => Test::Above(number(bound)?),
            Some(("<", bound)) => Test::Below(number(bound)?),
            Some((_, values)) if values.split('|').any(str::is_empty) => return None,
            Some((_, values)) => Test::OneOf(values.split('|').map(Into::into).collect()),
        };
        (!key.is_empty() && !key.contains('!')).then(|| Self { is_negated, key: key.into(), test })
    }

    fn holds(&self, tags: Tags<'_>) -> bool {
        let number = || match &*self.key {
            "maxspeed" => {
                values::DIRECTIONS.iter().find_map(|it| values::speed_limit(tags, &[], it))
            }
            key => tags.get(key)?.trim().parse().ok(),
        };
        let is_met = match &self.test {
            Test::Present => {
                tags.get(&self.key).is_some_and(|value| !matches!(value, "no" | "none"))
            }
            Test::OneOf(values) => tags.get(&self.key).is_some_and(|value| {
                let is_listed = |item: &str| values.iter().any(|listed| listed == item);
                match self.key.ends_with(":lanes") {
                    true => value.split('|').all(is_listed),
                    false => object::items(value).any(is_listed),
                }
            }),
            Test::Above(bound) => number().is_some_and(|number| number > *bound),
            Test::Below(bound) => number().is_some_and(|number| number < *bound),
        };
        is_met != self.is_negated
    }
}

impl Pattern {
    fn fits(&self, tags: Tags<'_>) -> bool {
        self.0.iter().all(|term| term.holds(tags))
    }
}

/// Patterns of which one is enough.
#[derive(Clone, Debug, Default, Deserialize)]
pub(in crate::import::osm) struct AnyOf(Vec<Pattern>);

impl AnyOf {
    pub fn fits(&self, tags: Tags<'_>) -> bool {
        self.0.iter().any(|pattern| pattern.fits(tags))
    }
}

/// A table whose keys are patterns, in the order of their text.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "BTreeMap<String, T>")]
pub(in crate::import::osm) struct ByPattern<T>(Vec<(Pattern, T)>);

impl<T> Default for ByPattern<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> TryFrom<BTreeMap<String, T>> for ByPattern<T> {
    type Error = String;

    fn try_from(table: BTreeMap<String, T>) -> Result<Self, String> {
        let rows = table.into_iter().map(|(pattern, value)| Ok((pattern.try_into()?, value)));
        rows.collect::<Result<_, _>>().map(Self)
    }
}

impl<T> ByPattern<T> {
    /// The values whose patterns fit.
    pub fn fitting(&self, tags: Tags<'_>) -> impl Iterator<Item = &T> {
        self.0.iter().filter(move |row| row.0.fits(tags)).map(|row| &row.1)
    }

    /// The first value that fits, with that of the first tag that its pattern names.
    pub fn first<'a>(&self, tags: Tags<'a>) -> Option<(&T, &'a str)> {
        let (pattern, value) = self.0.iter().find(|row| row.0.fits(tags))?;
        Some((value, tags.get(&pattern.0[0].key).unwrap_or_default()))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
