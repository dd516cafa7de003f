//! The values of `:conditional` keys: `no @ (Mo-Fr 07:00-19:00 AND weight>7.5); destination @ Su`.

use super::reading::Reading;
use crate::graph::{Clause, Condition, Measurement, Test};

/// A value, and what must hold for it to count.
#[derive(Clone)]
pub(super) struct Case<T> {
    pub tests: Vec<Test>,
    pub value: T,
    /// Whether it counts only for those who have business there.
    pub is_for_locals: bool,
}

impl<T> Case<T> {
    pub fn always(value: T) -> Self {
        Self::when(Vec::new(), value)
    }

    pub fn when(tests: Vec<Test>, value: T) -> Self {
        Self { tests, value, is_for_locals: false }
    }
}

/// When some cases close a way. The last case that holds decides.
pub(in crate::import::osm) enum Closure {
    Never,
    Always,
    When(Condition),
}

impl Closure {
    pub(super) fn of<T>(cases: &[Case<T>], closes: impl Fn(&T) -> bool) -> Self {
        let first = cases.iter().rposition(|case| case.tests.is_empty()).unwrap_or(0);
        let clauses = cases[first..]
            .iter()
            .map(|it| Clause { tests: it.tests.clone(), closes: closes(&it.value) });
        let clauses = Vec::from_iter(clauses.skip_while(|clause| !clause.closes));
        match clauses.first() {
            None => Self::Never,
            Some(first) if first.tests.is_empty() && clauses.iter().all(|it| it.closes) => {
                Self::Always
            }
            Some(_) => Self::When(Condition(clauses)),
        }
    }
}

const MEASUREMENTS: [(Measurement, &[&str]); 5] = [
    (Measurement::Height, &["height"]),
    (Measurement::Width, &["width"]),
    (Measurement::Length, &["length"]),
    (Measurement::Weight, &["weight", "weightrating", "gcweight"]),
    (Measurement::AxleLoad, &["axleload"]),
];

/// The purposes of a trip that ends there.
const LOCAL_PURPOSES: [&str; 6] =
    ["destination", "delivery", "customers", "private", "permit", "residents"];

/// The `value @ condition` pairs. Mappers often leave out the brackets round a condition that has a `;`.
fn pairs(text: &str) -> Vec<(&str, &str)> {
    let (mut pairs, mut parts) = (Vec::new(), text.split('@').peekable());
    let mut value = parts.next().unwrap_or_default();
    while let Some(part) = parts.next() {
        let end = part.rfind(')').map(|end| end + 1).or_else(|| part.rfind(';'));
        let (condition, next) =
            part.split_at(end.filter(|_| parts.peek().is_some()).unwrap_or(part.len()));
        pairs.push((value.trim_matches([' ', ';', ',']), condition.trim_matches([' ', ';'])));
        value = next;
    }
    pairs
}

/// Without the brackets round all of it.
fn bare(mut text: &str) -> &str {
    text = text.trim();
    // Those of `(sunrise+01:00)-(sunset-01:00)` are not.
    while let Some(inner) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'))
        && inner.find('(') <= inner.find(')')
        && inner.contains('(') == inner.contains(')')
    {
        text = inner.trim();
    }
    text
}

/// A comparison such as `weight>7.5`.
fn size_test(text: &str) -> Option<Test> {
    let (name, rest) = text.split_at(text.find(['<', '>', '='])?);
    let name = name.trim().trim_start_matches("max");
    let &(what, _) = MEASUREMENTS.iter().find(|row| row.1.contains(&name))?;
    let amount = rest.trim_start_matches(['<', '>', '=']);
    let size = what.parse(amount)?;
    let range = match &rest[..rest.len() - amount.len()] {
        ">" => [size + 1, u32::MAX],
        ">=" => [size, u32::MAX],
        "<" => [0, size - 1],
        "<=" => [0, size],
        "=" => [size; 2],
        _ => return None,
    };
    Some(Test::Size(what, range))
}

impl Reading {
    /// The cases of a conditional value, but for those that cannot be read.
    pub(super) fn cases<'a>(&mut self, text: &'a str) -> Vec<Case<&'a str>> {
        let (pairs, mut cases) = (pairs(text), Vec::new());
        if pairs.is_empty() {
            self.note_unread(text);
        }
        for (value, condition) in pairs {
            match self.case(value, &bare(condition).replace(" and ", " AND ")) {
                Some(case) => cases.push(case),
                None => self.note_unread(condition),
            }
        }
        cases
    }

    fn case<'a>(&mut self, value: &'a str, condition: &str) -> Option<Case<&'a str>> {
        let mut case = Case::always(value);
        for part in condition.split(" AND ").map(bare) {
            if part.split([';', ',']).any(|purpose| LOCAL_PURPOSES.contains(&purpose.trim())) {
                case.is_for_locals = true;
            } else if part == "hazmat" || part.starts_with("hazmat:") {
                case.tests.push(Test::Hazmat);
            } else if let Some(test) = size_test(part) {
                case.tests.push(test);
            } else {
                case.tests.extend(self.during(part)?);
            }
        }
        Some(case)
    }

    /// The test for some opening hours, unless they always hold.
    pub(super) fn during(&mut self, text: &str) -> Option<Option<Test>> {
        let schedule = self.hours(text)?.0;
        Some((!schedule.holds(None)).then_some(Test::During(schedule)))
    }
}
