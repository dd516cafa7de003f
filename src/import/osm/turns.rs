//! Turn restriction relations.

use super::object::{self, Kind, Member, Role, Tags};
use super::records::Objects;
use super::tables::Rules;
use crate::build::{Loader, Restriction};
use crate::bytes::{Cursor, Put};
use crate::error::Result;

/// The most members in one role. Real restrictions have a handful.
const MAX_MEMBERS: usize = 64;

// A record's first byte. A `Turn` follows `FORBID` and `ONLY`.
const FORBID: u8 = 0;
const ONLY: u8 = 1;
const MALFORMED: u8 = 2;
const CONDITIONAL: u8 = 3;

/// Writes the record of a relation that restricts the profile's vehicle, and nothing for others.
pub(super) fn encode(rules: &Rules, members: &[Member], tags: Tags<'_>, record: &mut Vec<u8>) {
    let applies_to_all = match tags.get("type").and_then(|kind| kind.strip_prefix("restriction")) {
        Some("") => rules.is_vehicle,
        Some(suffix)
            if suffix.strip_prefix(':').is_some_and(|mode| rules.modes.contains(&mode)) =>
        {
            true
        }
        _ => return,
    };
    let exempt = tags
        .get("except")
        .is_some_and(|list| object::items(list).any(|mode| rules.modes.contains(&mode)));
    let value = |suffix: &str| {
        let own = rules
            .modes
            .iter()
            .find_map(|mode| tags.get_with("restriction", &format!("{mode}{suffix}")));
        own.or_else(|| tags.get(&format!("restriction{suffix}")).filter(|_| applies_to_all))
            .filter(|_| !exempt)
    };
    match value("") {
        // A driver may wait for the light to change.
        Some(value) if value.ends_with("_on_red") => {}
        Some("none" | "give_way" | "stop") => {}
        Some(value) => match Turn::new(value, members) {
            Some(turn) => turn.encode(record),
            None => record.push(MALFORMED),
        },
        None if value(":conditional").is_some() => record.push(CONDITIONAL),
        None => {}
    }
}

struct Turn {
    mandatory: bool,
    from: Vec<i64>,
    via_node: Vec<i64>,
    via_ways: Vec<i64>,
    to: Vec<i64>,
}

impl Turn {
    fn new(value: &str, members: &[Member]) -> Option<Self> {
        let ids = |role, kind| -> Vec<i64> {
            members
                .iter()
                .filter(|member| member.role == role && member.kind == kind)
                .map(|member| member.id)
                .collect()
        };
        let turn = Self {
            mandatory: value.starts_with("only_"),
            from: ids(Role::From, Kind::Way),
            via_node: ids(Role::Via, Kind::Node),
            via_ways: ids(Role::Via, Kind::Way),
            to: ids(Role::To, Kind::Way),
        };
        let counted = |ways: &[i64]| (1..=MAX_MEMBERS).contains(&ways.len());
        let by_node = turn.via_node.len() == 1 && turn.via_ways.is_empty();
        let by_ways = turn.via_node.is_empty() && counted(&turn.via_ways);
        // The loader reads one way twice as a U-turn. Where the value says otherwise, the way
        // runs through the junction and nothing tells from which side the rule is meant.
        let unsplit = by_node
            && turn.from == turn.to
            && !value.ends_with("_u_turn")
            && (turn.mandatory || value == "no_straight_on");
        let known = turn.mandatory || value.starts_with("no_");
        (known && counted(&turn.from) && counted(&turn.to) && (by_node || by_ways) && !unsplit)
            .then_some(turn)
    }

    fn encode(&self, record: &mut Vec<u8>) {
        record.push(if self.mandatory { ONLY } else { FORBID });
        for ids in [&self.from, &self.via_node, &self.via_ways, &self.to] {
            record.put_varint(ids.len() as u64);
            ids.iter().for_each(|&id| record.put_signed(id));
        }
    }

    fn decode(record: &[u8]) -> Result<Self> {
        let mut cursor = Cursor(record);
        let mandatory = cursor.u8()? == ONLY;
        let mut ids =
            || (0..cursor.varint()?).map(|_| cursor.signed()).collect::<Result<Vec<i64>>>();
        Ok(Self { mandatory, from: ids()?, via_node: ids()?, via_ways: ids()?, to: ids()? })
    }

    /// One rule for each way in and each way out, since `no_entry` and `no_exit` have several.
    fn add_to(&self, loader: &mut Loader) -> Result<()> {
        for (from, to) in self.from.iter().flat_map(|from| self.to.iter().map(move |to| (from, to)))
        {
            let ways = [from].into_iter().chain(&self.via_ways).chain([to]).copied();
            let mut rule =
                if self.mandatory { Restriction::only(ways) } else { Restriction::forbid(ways) };
            if let Some(&node) = self.via_node.first() {
                rule = rule.at_node(node);
            }
            loader.add_restriction(rule.optional())?;
        }
        Ok(())
    }
}

pub(super) fn load(relations: Objects, loader: &mut Loader) -> Result<()> {
    // How many were left out for each reason, and the first of them.
    let (mut malformed, mut conditional) = (None, None);
    relations.for_each(|id, record| {
        let tally = match record {
            [MALFORMED] => &mut malformed,
            [CONDITIONAL] => &mut conditional,
            _ => return Turn::decode(record)?.add_to(loader),
        };
        tally.get_or_insert((0_u64, id)).0 += 1;
        Ok(())
    })?;
    for (tally, reason) in
        [(malformed, "are incomplete or ambiguous"), (conditional, "hold only at times")]
    {
        if let Some((count, first)) = tally {
            loader.note(format!(
                "Turn restrictions that {reason} were left out: {count}, such as relation {first}."
            ));
        }
    }
    Ok(())
}
