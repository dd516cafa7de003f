//! The scope that all of Overture's rules share: where, for whom and when they hold.

use serde_json::Value;

use crate::error::Diagnostic;
use crate::import::table::Row;

/// Overture's travel modes, OpenStreetMap's keys for them, and the key that includes each.
pub(super) const MODES: [(&str, &str, &str); 11] = [
    ("vehicle", "vehicle", "access"),
    ("foot", "foot", "access"),
    ("bicycle", "bicycle", "vehicle"),
    ("motor_vehicle", "motor_vehicle", "vehicle"),
    ("car", "motorcar", "motor_vehicle"),
    ("truck", "hgv", "motor_vehicle"),
    ("hgv", "hgv", "motor_vehicle"),
    ("motorcycle", "motorcycle", "motor_vehicle"),
    ("bus", "bus", "motor_vehicle"),
    ("hov", "hov", "motor_vehicle"),
    ("emergency", "emergency", "motor_vehicle"),
];

/// The values of `using` and `recognized`, as values of an access key.
const PURPOSES: [(&str, &str); 10] = [
    ("at_destination", "destination"),
    ("as_customer", "customers"),
    ("to_deliver", "delivery"),
    ("to_farm", "agricultural"),
    ("for_forestry", "forestry"),
    ("as_permitted", "permit"),
    ("as_private", "private"),
    ("as_employee", "private"),
    ("as_student", "private"),
    ("as_disabled", "disabled"),
];

const COMPARISONS: [(&str, &str); 5] = [
    ("greater_than", ">"),
    ("greater_than_equal", ">="),
    ("equal", "="),
    ("less_than", "<"),
    ("less_than_equal", "<="),
];

/// In metres.
#[rustfmt::skip]
const LENGTHS: [(&str, f64); 7] = [
    ("m", 1.0), ("cm", 0.01), ("km", 1000.0), ("in", 0.0254), ("ft", 0.3048), ("yd", 0.9144), ("mi", 1609.344),
];

/// In tonnes. `st` and `lt` are the short and the long ton.
#[rustfmt::skip]
const WEIGHTS: [(&str, f64); 7] = [
    ("t", 1.0), ("kg", 1e-3), ("g", 1e-6), ("oz", 2.834_952e-5), ("lb", 4.535_924e-4), ("st", 0.907_185), ("lt", 1.016_047),
];

fn look_up<T: Copy>(rows: &[(&str, T)], name: &Value) -> Option<T> {
    rows.iter().find(|row| name == row.0).map(|row| row.1)
}

/// 0 for `forward`, and 1 for `backward`.
pub(super) fn side(heading: &Value) -> Option<usize> {
    look_up(&[("forward", 0), ("backward", 1)], heading)
}

/// A test of a vehicle, in metres or tonnes.
pub(super) struct Size {
    pub dimension: &'static str,
    pub comparison: &'static str,
    pub amount: f64,
}

impl Size {
    fn parse(test: &Value) -> Option<Self> {
        let dimensions = ["height", "width", "length", "weight"];
        let dimension = dimensions.into_iter().find(|&it| test["dimension"] == it)?;
        let units = if dimension == "weight" { &WEIGHTS } else { &LENGTHS };
        let unit = if test["unit"].is_null() { 1.0 } else { look_up(units, &test["unit"])? };
        let comparison = look_up(&COMPARISONS, &test["comparison"])?;
        let amount = test["value"].as_f64().filter(|&it| it > 0.0)? * unit;
        Some(Self { dimension, comparison, amount })
    }
}

#[derive(Default)]
pub(super) struct Rule {
    /// The shares of the segment's length at which it begins and ends.
    pub between: Option<[f64; 2]>,
    pub side: Option<usize>,
    /// As OpenStreetMap's keys. None means all.
    pub modes: Vec<&'static str>,
    pub purposes: Vec<&'static str>,
    pub during: Option<String>,
    pub sizes: Vec<Size>,
    /// The rule as it was written.
    pub members: Value,
}

impl Rule {
    /// `None` if any part of the scope is not understood.
    pub fn parse(members: Value) -> Option<Self> {
        let mut rule = Self::default();
        if let Some(between) = members.as_object()?.get("between").filter(|it| !it.is_null()) {
            let shares = [between[0].as_f64()?, between[1].as_f64()?];
            let is_sound = 0.0 <= shares[0] && shares[0] <= shares[1] && shares[1] <= 1.0;
            rule.between = Some(is_sound.then_some(shares)?);
        }
        let when =
            if members["when"].is_null() { None } else { Some(members["when"].as_object()?) };
        for (key, value) in when.into_iter().flatten().filter(|it| !it.1.is_null()) {
            match key.as_str() {
                "heading" => rule.side = Some(side(value)?),
                "during" => rule.during = Some(value.as_str()?.into()),
                "mode" => {
                    for mode in value.as_array()? {
                        rule.modes.push(MODES.iter().find(|row| mode == row.0)?.1);
                    }
                }
                "using" | "recognized" => {
                    for purpose in value.as_array()? {
                        rule.purposes.push(look_up(&PURPOSES, purpose)?);
                    }
                }
                "vehicle" => {
                    rule.sizes =
                        value.as_array()?.iter().map(Size::parse).collect::<Option<_>>()?;
                }
                _ => return None,
            }
        }
        Some(Self { members, ..rule })
    }

    /// Its times and sizes as the condition of a `:conditional` key, if it has any.
    pub fn condition(&self) -> Option<String> {
        let sizes = (self.sizes.iter())
            .map(|it| format!("{}{}{:.3}", it.dimension, it.comparison, it.amount));
        let parts = Vec::from_iter(self.during.iter().cloned().chain(sizes));
        (!parts.is_empty()).then(|| parts.join(" AND "))
    }
}

/// The segments with a rule that was not understood.
#[derive(Default)]
pub(super) struct Unread {
    segments: u64,
    first: Option<(&'static str, u64)>,
    /// Whether the current one has been counted.
    pub is_counted: bool,
}

impl Unread {
    /// Passes on what was made of a rule in a `column`, and counts the row if that is nothing.
    pub fn take<T>(&mut self, made: Option<T>, column: &'static str, row: &Row) -> Option<T> {
        if made.is_none() && !std::mem::replace(&mut self.is_counted, true) {
            self.segments += 1;
            self.first.get_or_insert((column, row.line()));
        }
        made
    }

    pub fn note(&self) -> Option<Diagnostic> {
        let ((column, line), count) = (self.first?, self.segments);
        Some(Diagnostic::warning(format!(
            "Rules with a value or a condition that is not read were left out \
             (segments: {count}, such as in {column} on line {line})."
        )))
    }
}
