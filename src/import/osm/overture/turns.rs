//! A segment's prohibited transitions.

use serde_json::Value;

use super::rules::{Rule, side};
use super::tags::TagList;
use crate::build::{Manoeuvre, Restriction, Sign};
use crate::graph::{Condition, Id};
use crate::import::osm::object::Tags;
use crate::import::osm::profile::Reading;

/// The restrictions that one transition puts on the profile's traveller. `None` if it is not understood.
pub(super) fn bans(
    segment: &Id,
    rule: &Rule,
    reading: &mut Reading,
    prices_turns: bool,
) -> Option<Vec<Restriction>> {
    let sequence = rule.members["sequence"].as_array().filter(|_| rule.purposes.is_empty())?;
    let id = |id: &Value| id.as_str().filter(|it| !it.is_empty()).map(Id::from);
    let onward = sequence.iter().map(|step| id(&step["segment_id"]));
    let edges = [Some(segment.clone())].into_iter().chain(onward).collect::<Option<Vec<_>>>()?;
    let last = &rule.members["final_heading"];
    let sides = [rule.side, if last.is_null() { None } else { Some(side(last)?) }];
    let ban = Restriction::forbid(edges).at_node(id(&sequence.first()?["connector_id"])?);

    let mut tags = TagList::default();
    tags.set("type", "restriction");
    let keys = rule.modes.iter().map(|mode| format!("restriction:{mode}"));
    for key in keys.chain(rule.modes.is_empty().then(|| "restriction".into())) {
        tags.set_when(&key, "no_entry", rule)?;
    }
    let (pairs, usual) = (tags.pairs(), reading.usual());
    let signed = |(_, condition): (&str, Option<Condition>)| {
        // Without turn costs, what is closed in the stored weights cannot be opened.
        let condition = condition.filter(|it| prices_turns || !it.closes(&usual));
        let sign = Sign { manoeuvre: Manoeuvre::Entry, is_doubtful: false, condition };
        ban.clone().optional().signed(sign).headed(sides)
    };
    Some(reading.restrictions(Tags(&pairs)).into_iter().map(signed).collect())
}
