//! A stretch of a segment, in OpenStreetMap's words.

use std::collections::BTreeMap;

use super::rules::{MODES, Rule};
use crate::import::osm::values::DIRECTIONS;

const WITH_LINKS: [&str; 5] = ["motorway", "trunk", "primary", "secondary", "tertiary"];

/// The most bytes of conditional values under one key.
const MOST_BYTES: usize = 4096;

/// What holds for all of a segment.
pub(super) struct Segment<'a> {
    pub subtype: &'a str,
    pub class: &'a str,
    pub subclass: Option<&'a str>,
    pub name: Option<&'a str>,
    pub reference: &'a str,
}

#[derive(Default)]
pub(super) struct TagList {
    tags: BTreeMap<String, String>,
    /// The directions that are closed as on a one-way street.
    closed: [bool; 2],
}

/// Whether the access key `wider` also speaks for those whom `key` names.
fn includes(wider: &str, key: &str) -> bool {
    key == wider || MODES.iter().any(|row| row.1 == key && includes(wider, row.2))
}

fn directed(key: &str, rule: &Rule) -> String {
    rule.side.map_or(key.into(), |side| format!("{key}:{}", DIRECTIONS[side]))
}

impl TagList {
    pub fn new(segment: &Segment<'_>) -> Self {
        let mut list = Self::default();
        match (segment.subtype, segment.class) {
            ("road", "unknown") => list.set("highway", "road"),
            ("road", class) => list.set("highway", class),
            ("water", _) => list.set("route", "ferry"),
            _ => {}
        }
        segment.subclass.iter().for_each(|subclass| list.set_subclass(subclass));
        segment.name.iter().for_each(|name| list.set("name", name));
        if !segment.reference.is_empty() {
            list.set("ref", segment.reference);
        }
        list
    }

    pub fn pairs(&self) -> Vec<(&str, &str)> {
        self.tags.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect()
    }

    pub fn set(&mut self, key: &str, value: &str) {
        self.tags.insert(key.into(), value.into());
    }

    /// Sets a key, or adds to its `:conditional` if the rule has a condition.
    pub fn set_when(&mut self, key: &str, value: &str, rule: &Rule) -> Option<()> {
        let Some(condition) = rule.condition() else {
            self.set(key, value);
            return Some(());
        };
        let list = self.tags.entry(format!("{key}:conditional")).or_default();
        let separator = if list.is_empty() { "" } else { "; " };
        (list.len() + condition.len() < MOST_BYTES)
            .then(|| *list += &format!("{separator}{value} @ ({condition})"))
    }

    fn set_subclass(&mut self, subclass: &str) {
        match (subclass, self.tags.get_mut("highway")) {
            ("link", Some(class)) if WITH_LINKS.contains(&class.as_str()) => *class += "_link",
            ("sidewalk", _) => self.set("footway", "sidewalk"),
            ("crosswalk", _) => self.set("footway", "crossing"),
            ("cycle_crossing", _) => self.set("cycleway", "crossing"),
            ("alley" | "driveway" | "parking_aisle", _) => self.set("service", subclass),
            _ => {}
        }
    }

    /// Adds a rule of one of the segment's columns. `None` if it cannot be said in tags.
    pub fn apply(&mut self, column: &str, rule: &Rule) -> Option<()> {
        let (members, is_plain) =
            (&rule.members, rule.condition().is_none() && rule.purposes.is_empty());
        match column {
            "access_restrictions" => return self.apply_access(rule),
            _ if !is_plain => return None,
            "speed_limits" => return self.apply_speed(rule),
            _ if rule.side.is_some() || !rule.modes.is_empty() => return None,
            "subclass_rules" => self.set_subclass(members["value"].as_str()?),
            "road_surface" => self.set("surface", members["value"].as_str()?),
            "width_rules" => self.set("width", &members["value"].as_f64()?.to_string()),
            _ => {
                for flag in members["values"].as_array()? {
                    match flag.as_str()?.strip_prefix("is_")? {
                        "link" => self.set_subclass("link"),
                        "under_construction" | "abandoned" => drop(self.tags.remove("highway")),
                        key @ ("bridge" | "tunnel" | "covered" | "indoor") => self.set(key, "yes"),
                        _ => return None,
                    }
                }
            }
        }
        Some(())
    }

    fn apply_speed(&mut self, rule: &Rule) -> Option<()> {
        let limit = &rule.members["max_speed"];
        if limit.is_null() {
            return Some(());
        }
        let unit = limit["unit"].as_str().filter(|unit| ["km/h", "mph"].contains(unit))?;
        let value = format!("{} {unit}", limit["value"].as_f64()?);
        match (&rule.modes[..], rule.side) {
            ([], None) => {
                self.tags.retain(|key, _| !key.starts_with("maxspeed"));
                self.set("maxspeed", &value);
            }
            ([], Some(_)) => self.set(&directed("maxspeed", rule), &value),
            (modes, None) => {
                modes.iter().for_each(|it| self.set(&format!("maxspeed:{it}"), &value))
            }
            _ => return None,
        }
        Some(())
    }

    fn apply_access(&mut self, rule: &Rule) -> Option<()> {
        let (kind, purposes) = (rule.members["access_type"].as_str()?, rule.purposes.join(";"));
        let value = match (kind, purposes.as_str()) {
            ("denied", "") => "no",
            ("allowed", "") => "yes",
            ("designated", "") => "designated",
            ("allowed" | "designated", purposes) => purposes,
            _ => return None,
        };
        let (is_denied, is_for_all) = (kind == "denied", rule.modes.is_empty());
        // Neither a limit nor a one-way street is lifted by a rule that lets some mode in.
        if let ([size], None) = (&rule.sizes[..], &rule.during)
            && is_denied
            && is_for_all
            && size.comparison.starts_with('>')
        {
            let most = size.amount - if size.comparison == ">" { 0.0 } else { 0.001 };
            self.set(&directed(&format!("max{}", size.dimension), rule), &format!("{most:.3}"));
            return Some(());
        }
        if let Some(side) = rule.side.filter(|_| is_for_all && purposes.is_empty()) {
            let mut closed = self.closed;
            closed[side] = is_denied;
            self.closed = if rule.condition().is_none() { closed } else { self.closed };
            let values = [["no", "yes"], ["-1", "reversible"]];
            self.set_when("oneway", values[usize::from(closed[0])][usize::from(closed[1])], rule)?;
            if is_denied {
                return Some(());
            }
        }
        for &key in if is_for_all { &["access"] } else { &rule.modes[..] } {
            // In Overture the later rule decides, and in OpenStreetMap the narrower.
            if rule.condition().is_none() && rule.side.is_none() && purposes.is_empty() {
                self.tags.retain(|own, _| !includes(key, own.split(':').next().unwrap_or(own)));
            }
            self.set_when(&directed(key, rule), value, rule)?;
        }
        Some(())
    }
}
