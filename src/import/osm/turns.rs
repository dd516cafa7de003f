//! Turn restriction relations.

use super::object::{Kind, Member, Role, Tags};
use super::profile::Reading;
use super::records::Objects;
use crate::build::{Loader, Manoeuvre, Restriction, Sign};
use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::{Circumstances, Condition};

/// The most members in one role. Real restrictions have a handful.
const MAX_MEMBERS: usize = 64;

const MANOEUVRES: [(&str, Manoeuvre); 6] = [
    ("left_turn", Manoeuvre::Left),
    ("right_turn", Manoeuvre::Right),
    ("straight_on", Manoeuvre::Straight),
    ("u_turn", Manoeuvre::UTurn),
    ("entry", Manoeuvre::Entry),
    ("exit", Manoeuvre::Exit),
];

/// Writes the record of a relation that restricts the profile's traveller, and nothing for others:
/// its members, and each value that can hold with its condition.
pub(super) fn encode(
    reading: &mut Reading,
    members: &[Member],
    tags: Tags<'_>,
    record: &mut Vec<u8>,
) {
    let restrictions = reading.restrictions(tags);
    if restrictions.is_empty() {
        return;
    }
    for (role, kind) in [
        (Role::From, Kind::Way),
        (Role::Via, Kind::Node),
        (Role::Via, Kind::Way),
        (Role::To, Kind::Way),
    ] {
        let ids = members.iter().filter(|it| it.role == role && it.kind == kind).map(|it| it.id);
        let mut ids = Vec::from_iter(ids.take(MAX_MEMBERS + 1));
        ids.dedup();
        record.put_varint(ids.len() as u64);
        ids.into_iter().for_each(|id| record.put_signed(id));
    }
    for (value, condition) in restrictions {
        record.put_slice(value.as_bytes());
        condition.unwrap_or(Condition(Vec::new())).encode(record);
    }
}

struct Turn {
    from: Vec<i64>,
    via_node: Vec<i64>,
    via_ways: Vec<i64>,
    to: Vec<i64>,
}

impl Turn {
    fn decode(cursor: &mut Cursor<'_>) -> Result<Self> {
        let mut ids =
            || (0..cursor.varint()?).map(|_| cursor.signed()).collect::<Result<Vec<i64>>>();
        Ok(Self { from: ids()?, via_node: ids()?, via_ways: ids()?, to: ids()? })
    }

    /// Whether a value is mandatory, and its manoeuvre, if these members make a restriction of it.
    fn meaning(&self, value: &str) -> Option<(bool, Manoeuvre)> {
        let (prefix, name) =
            value.split_once('_').filter(|(it, _)| matches!(*it, "no" | "only"))?;
        let (mandatory, manoeuvre) =
            (prefix == "only", MANOEUVRES.iter().find(|row| row.0 == name)?.1);
        let counted = |ways: &[i64]| (1..=MAX_MEMBERS).contains(&ways.len());
        let by_node = self.via_node.len() == 1 && self.via_ways.is_empty();
        let by_ways = self.via_node.is_empty() && counted(&self.via_ways);
        // The loader reads one way twice as a U-turn. Where the value says otherwise, the way
        // runs through the junction and nothing tells from which side the rule is meant.
        let is_turn = matches!(manoeuvre, Manoeuvre::Left | Manoeuvre::Right) && !mandatory;
        let unsplit = by_node && self.from == self.to && manoeuvre != Manoeuvre::UTurn && !is_turn;
        let is_whole = counted(&self.from) && counted(&self.to) && (by_node || by_ways);
        (is_whole && !unsplit).then_some((mandatory, manoeuvre))
    }

    /// One rule for each way in and each way out. Only `no_entry` and `no_exit` may have several, so
    /// of any other's only those count that look like its sign.
    fn add_to(
        &self,
        loader: &mut Loader,
        (mandatory, manoeuvre): (bool, Manoeuvre),
        condition: Option<Condition>,
    ) -> Result<()> {
        let sign = Sign { manoeuvre, is_doubtful: self.from.len() * self.to.len() > 1, condition };
        for (from, to) in self.from.iter().flat_map(|from| self.to.iter().map(move |to| (from, to)))
        {
            let ways = [from].into_iter().chain(&self.via_ways).chain([to]).copied();
            let mut rule =
                if mandatory { Restriction::only(ways) } else { Restriction::forbid(ways) };
            if let Some(&node) = self.via_node.first() {
                rule = rule.at_node(node);
            }
            loader.add_restriction(rule.optional().signed(sign.clone()))?;
        }
        Ok(())
    }
}

/// Without turn costs, a turn that is closed in the `usual` circumstances cannot be opened in others.
pub(super) fn load(
    relations: Objects,
    usual: Circumstances,
    prices_turns: bool,
    loader: &mut Loader,
) -> Result<()> {
    // How many there were of each sort, and the first of them.
    let (mut malformed, mut fixed) = (None, None);
    relations.for_each(|id, record| {
        let (cursor, count) = (&mut Cursor(record), |tally: &mut Option<(u64, i64)>| {
            tally.get_or_insert((0, id)).0 += 1
        });
        let turn = Turn::decode(cursor)?;
        while !cursor.is_empty() {
            let (meaning, condition) = (turn.meaning(cursor.text()?), Condition::decode(cursor)?);
            let mut condition = (!condition.0.is_empty()).then_some(condition);
            if condition.take_if(|it| !prices_turns && it.closes(&usual)).is_some() {
                count(&mut fixed);
            }
            match meaning {
                Some(meaning) => turn.add_to(loader, meaning, condition)?,
                None => count(&mut malformed),
            }
        }
        Ok(())
    })?;
    for (tally, what) in [
        (malformed, "are incomplete or ambiguous were left out"),
        (fixed, "are lifted at times always hold in a network without turn costs"),
    ] {
        if let Some((count, first)) = tally {
            loader
                .note(format!("Turn restrictions that {what}: {count}, such as relation {first}."));
        }
    }
    Ok(())
}
