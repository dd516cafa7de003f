//! Applies a profile's tables to the tags of a way or a node.

use super::marks;
use super::nodes::{BLOCKED, Obstacle};
use super::object::{self, Tags};
use super::road::Road;
use super::tables::{self, Access, Barriers, Entry, Rules, TagSet};
use super::values;
use crate::graph::RoadKinds;
use crate::import::Profile;

/// OpenStreetMap's own limit on a value.
const MAX_NAME_CHARACTERS: usize = 255;

impl Profile {
    pub(super) fn rules(self) -> &'static Rules {
        match self {
            Self::Car => &tables::CAR,
            Self::Bike => &tables::BIKE,
            Self::Foot => &tables::FOOT,
        }
    }
}

/// The most generous item of an access value, or `None` if none is understood.
fn access(value: &str) -> Option<Access> {
    let meaning = |item| tables::ACCESS.iter().find(|row| row.1.contains(&item)).map(|row| row.0);
    object::items(value).filter_map(meaning).max()
}

/// Whether a one-way value leaves the forward and the backward direction open.
fn directions(value: &str) -> Option<[bool; 2]> {
    tables::ONE_WAY.iter().find(|row| row.1.contains(&value)).map(|row| row.0)
}

fn has_any(tags: Tags<'_>, rows: TagSet) -> bool {
    rows.iter().any(|(key, values)| tags.has(key, values))
}

impl Rules {
    /// The way as a road, unless it is closed in both directions.
    pub fn road<'a>(&self, tags: Tags<'a>) -> Option<Road<'a>> {
        let ferry = tags.has("route", tables::FERRY_ROUTES);
        let (usual, entry) = if ferry { self.ferry(tags) } else { self.highway(tags)? };
        let open = self.open_directions(tags);
        let caps = self.caps.iter().filter(|(key, values, _)| tags.has(key, values));
        let cap = caps.fold(f32::INFINITY, |cap, row| cap.min(row.2));
        let speeds = [("forward", open[0]), ("backward", open[1])].map(|(direction, open)| {
            let speed = match values::speed_limit(tags, direction) {
                Some(limit) if self.keeps_to_limit && !ferry => limit,
                Some(limit) => limit.min(usual),
                None => usual,
            };
            match self.way_access(tags, entry, direction, open) {
                Access::Closed => 0.0,
                _ if ferry => speed,
                Access::Dismount => speed.min(cap).min(tables::PUSHING_SPEED),
                Access::Local => speed.min(cap).min(tables::LOCAL_SPEED),
                Access::Open => speed.min(cap),
            }
        });
        if speeds == [0.0; 2] {
            return None;
        }
        let name = tags.get("name").or_else(|| tags.get("ref")).unwrap_or_default();
        let name =
            name.char_indices().nth(MAX_NAME_CHARACTERS).map_or(name, |(end, _)| &name[..end]);
        let duration =
            tags.get("duration").filter(|_| ferry).and_then(values::duration).unwrap_or(0);
        Some(Road {
            speeds,
            duration,
            kinds: self.kinds(tags, ferry),
            marks: marks::of_way(tags),
            name,
        })
    }

    fn highway(&self, tags: Tags<'_>) -> Option<(f32, Entry)> {
        let class = tags.get("highway")?;
        let &(_, speed, entry) = self.highways.iter().find(|row| row.0.contains(&class))?;
        Some((speed, if has_any(tags, self.shut_out_by) { Entry::IfNamed } else { entry }))
    }

    fn ferry(&self, tags: Tags<'_>) -> (f32, Entry) {
        (
            tables::FERRY_SPEED,
            if has_any(tags, self.ferries_for_others) { Entry::IfNamed } else { Entry::Usual },
        )
    }

    /// The most specific key decides. One that names both the traveller and the direction also
    /// outranks the one-way tags, which say whether the direction is `open`.
    fn way_access(&self, tags: Tags<'_>, entry: Entry, direction: &str, open: bool) -> Access {
        let directed = |key: &str| tags.get_with(key, direction).and_then(access);
        let plain = |key: &str| tags.get(key).and_then(access);
        if !open {
            return self.modes.iter().find_map(|mode| directed(mode)).unwrap_or(Access::Closed);
        }
        let either = |key: &str| directed(key).or_else(|| plain(key));
        match (self.modes.iter().find_map(|mode| either(mode)), entry) {
            (Some(named), _) => named,
            (None, Entry::IfNamed) => Access::Closed,
            (None, Entry::Usual) => either("access").unwrap_or(Access::Open),
        }
    }

    fn open_directions(&self, tags: Tags<'_>) -> [bool; 2] {
        let own =
            self.modes.iter().find_map(|mode| tags.get_with("oneway", mode).and_then(directions));
        own.unwrap_or_else(|| {
            if !self.is_vehicle || has_any(tags, self.contraflow) {
                return [true; 2];
            }
            tags.get("oneway")
                .and_then(directions)
                .unwrap_or([true, !has_any(tags, tables::IMPLIED_ONE_WAY)])
        })
    }

    fn kinds(&self, tags: Tags<'_>, ferry: bool) -> RoadKinds {
        let toll = self
            .modes
            .iter()
            .find_map(|mode| tags.get_with("toll", mode))
            .or_else(|| tags.get("toll"));
        let kinds = [
            (RoadKinds::TOLL, toll.is_some_and(|toll| toll != "no")),
            (RoadKinds::MOTORWAY, tags.has("highway", tables::MOTORWAYS)),
            (RoadKinds::FERRY, ferry),
        ];
        kinds.into_iter().filter(|kind| kind.1).fold(RoadKinds::NONE, |all, kind| all | kind.0)
    }

    /// What it takes to pass a node. Access tags count only on a barrier, since elsewhere they
    /// describe something beside the road, such as a car park.
    pub fn obstacle(&self, tags: Tags<'_>) -> Obstacle {
        if tags.get("barrier").is_some() {
            let keyed = |key: &&str| tags.get(key).and_then(access);
            let passable = match (self.modes.iter().find_map(keyed), keyed(&"access")) {
                (Some(named), _) => named != Access::Closed,
                (None, Some(Access::Closed)) => false,
                (None, _) if tags.has("locked", &["yes"]) => false,
                (None, Some(Access::Open)) => true,
                (None, _) => match self.barriers {
                    Barriers::StopExcept(rows) => has_any(tags, rows),
                    Barriers::PassExcept(rows) => !has_any(tags, rows),
                },
            };
            if !passable {
                return BLOCKED;
            }
        }
        self.delays
            .iter()
            .filter(|(key, values, _)| tags.has(key, values))
            .map(|row| row.2)
            .max()
            .unwrap_or(0)
    }
}
