//! What a heading says beside its name: a unit, a time zone, or a direction of travel.

use crate::graph::{Dimension, Direction, Quantity, Unit};

const TIMES: &str = "time traveltime traveltim duration freeflowtime fftime fft drivetime walktime";
const LENGTHS: &str = "length distance dist len";
const SPEEDS: &str = "speed freespeed";
/// Names whose dimension only a unit can tell.
const COSTS: &str = "cost weight penalty turncost turnpenalty";

const FORWARD: &str = "ab ft forward fwd";
const BACKWARD: &str = "ba tf backward bwd reverse rev back";

/// Abbreviations that stand for several zones, or for only half of a zone's year.
const LOCAL_ZONES: &str = "est edt et cst cdt mst mdt pst pdt cet cest bst eet eest ist jst aest";

pub(super) fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// The words of a heading, in lower case: `FromNode_ID` has three.
pub(super) fn words(heading: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    for letter in heading.chars() {
        let begins = !last.is_alphanumeric() || (last.is_lowercase() && letter.is_uppercase());
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if !begins => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        last = letter;
    }
    words
}

/// A heading, taken apart.
#[derive(Clone, Debug)]
pub(in crate::import) struct Heading {
    /// The words that are none of the parts below, run together.
    pub stem: String,
    pub quantity: Quantity,
    /// The one direction that the column is for, as in `time_ab` or `reverse_cost`.
    pub direction: Option<Direction>,
    /// What stands in brackets, or else a last word that names a time zone.
    pub remark: String,
}

impl Heading {
    pub fn parse(heading: &str) -> Self {
        let (name, bracket) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
        let mut remark = bracket.trim().trim_end_matches([')', ']']).trim().to_owned();
        let mut words = words(name);
        let sense = |word: &String| match (is_among(word, FORWARD), is_among(word, BACKWARD)) {
            (false, false) => None,
            (forward, _) => Some(if forward { Direction::Forward } else { Direction::Backward }),
        };
        let mut direction = words.first().filter(|_| words.len() > 1).and_then(sense);
        words.drain(..usize::from(direction.is_some()));
        let mut unit = Unit::named(remark.trim_start_matches("in ").trim_end_matches('.'));
        while let [before @ .., last] = &words[..] {
            // After a length `ft` is feet, and after anything else "from, to".
            let is_feet = last == "ft" && is_among(&before.concat(), LENGTHS);
            let ratio = before.last().and_then(|first| Unit::named(&format!("{first}/{last}")));
            if let (None, Some(found), false) =
                (direction, sense(last), is_feet || before.is_empty())
            {
                direction = Some(found);
            } else if let (None, Some(found)) = (unit, ratio) {
                unit = Some(found);
                words.pop();
            } else if let (None, Some(found)) = (unit, Unit::named(last))
                && (!before.is_empty()
                    || is_among(last, "km kmh kph mph seconds minutes meters metres miles"))
            {
                unit = Some(found);
            } else if remark.is_empty() && !before.is_empty() && is_zone(last) {
                remark.clone_from(last);
            } else {
                break;
            }
            words.pop();
        }
        if unit.is_some() && words.len() > 1 && words.last().is_some_and(|word| word == "in") {
            words.pop();
        }
        let stem = words.concat();
        let dimensions =
            [(TIMES, Dimension::Time), (LENGTHS, Dimension::Length), (SPEEDS, Dimension::Speed)];
        let dimension = dimensions.into_iter().find(|it| is_among(&stem, it.0)).map(|it| it.1);
        let quantity = match (unit, dimension) {
            (Some(unit), Some(dimension)) if unit.dimension != dimension => Quantity::Of(dimension),
            (Some(unit), _) => Quantity::In(unit),
            (None, Some(dimension)) => Quantity::Of(dimension),
            (None, None) => Quantity::Unknown,
        };
        Self { stem, quantity, direction, remark }
    }

    /// What it holds, if the name is one for a road's time, length or speed.
    pub fn dimension(&self) -> Option<Dimension> {
        let is_named =
            [TIMES, LENGTHS, SPEEDS, COSTS].iter().any(|list| is_among(&self.stem, list));
        self.quantity.dimension().filter(|_| is_named || self.stem.is_empty())
    }

    /// Whether its brackets hold something where a unit belongs, and that is none.
    pub fn has_unknown_unit(&self) -> bool {
        matches!(self.quantity, Quantity::Of(_)) && !self.remark.is_empty()
    }

    /// The time zone that it names, as the end of a date and time. `Err` has one that is in doubt.
    pub fn zone(&self) -> Result<Option<String>, &str> {
        let lower = self.remark.to_ascii_lowercase();
        let offset = lower.strip_prefix("utc").or_else(|| lower.strip_prefix("gmt"));
        let signed = offset.unwrap_or(&lower).trim().split_at_checked(1);
        if let Some((sign @ ("+" | "-"), rest)) = signed {
            let (hours, minutes) = rest.split_once(':').unwrap_or((rest, "00"));
            return Ok(Some(format!("{sign}{hours:0>2}:{minutes}")));
        }
        match lower.as_str() {
            "utc" | "gmt" | "z" => Ok(Some("Z".into())),
            zone if is_among(zone, LOCAL_ZONES) => Err(&self.remark),
            // A pattern such as `dd/mm/yyyy` has slashes too.
            zone if zone.contains('/') && !zone.contains("yy") => {
                Ok(Some(format!("[{}]", self.remark)))
            }
            _ => Ok(None),
        }
    }
}

fn is_zone(word: &str) -> bool {
    is_among(word, "utc gmt local") || is_among(word, LOCAL_ZONES)
}
