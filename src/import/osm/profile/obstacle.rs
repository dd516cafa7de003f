//! What it takes to pass a node.

use super::access::{Access, Permission};
use super::reading::Reading;
use crate::import::osm::object::Tags;
use crate::import::osm::values;

/// On a node that has one of these keys and no barrier, access tags and limits speak of a crossing,
/// or of something beside the road.
const BESIDE_THE_ROAD: [&str; 9] = [
    "crossing",
    "amenity",
    "railway",
    "public_transport",
    "shop",
    "tourism",
    "leisure",
    "parking",
    "emergency",
];

/// Whom a node's delay falls on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::import::osm) enum Facing {
    #[default]
    All,
    /// Those who travel along its way, or those against it.
    Side(usize),
    /// Those who are about to reach a junction, if there is one within so many metres.
    Junction(u8),
    /// The same for a sign. On the junction itself it spares the major road.
    MinorRoads(u8),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::import::osm) struct Obstacle {
    /// `None` if it is always closed.
    pub permission: Option<Permission>,
    pub is_toll: bool,
    pub tenths_of_a_second: u32,
    pub facing: Facing,
    /// Its number, if it is a motorway's exit.
    pub exit: String,
}

impl Default for Obstacle {
    fn default() -> Self {
        let (is_toll, tenths_of_a_second, facing, exit) = Default::default();
        Self { permission: Some(Permission::default()), is_toll, tenths_of_a_second, facing, exit }
    }
}

impl Obstacle {
    /// Whether it makes a road that passes it a toll road, local or conditional.
    pub fn marks_road(&self) -> bool {
        self.is_toll || self.permission.as_ref().is_some_and(|it| *it != Permission::default())
    }
}

fn facing(tags: Tags<'_>) -> Facing {
    let keys = ["traffic_signals:direction", "stop:direction", "direction"];
    let is_sign = tags.has("highway", &["traffic_signals", "stop", "give_way"]);
    match (keys.iter().find_map(|key| tags.get(key)).filter(|_| is_sign), tags.get("highway")) {
        (Some("forward"), _) => Facing::Side(0),
        (Some("backward"), _) => Facing::Side(1),
        (Some("both"), _) => Facing::All,
        (_, Some("traffic_signals")) if tags.get("crossing").is_none_or(|it| it == "no") => {
            Facing::Junction(30)
        }
        (_, Some("stop")) if tags.has("stop", &["all"]) => Facing::Junction(100),
        (_, Some("stop" | "give_way")) => Facing::MinorRoads(100),
        _ => Facing::All,
    }
}

impl Reading {
    pub fn obstacle(&mut self, tags: Tags<'_>) -> Obstacle {
        let seconds = self.rules.delays.fitting(tags).fold(0.0_f32, |most, it| most.max(it.0));
        let exit = tags.get("ref").filter(|_| tags.has("highway", &["motorway_junction"]));
        Obstacle {
            permission: self.node_permission(tags),
            is_toll: self.rules.nodes.toll.fits(tags),
            tenths_of_a_second: (10.0 * seconds).round() as u32,
            facing: if seconds > 0.0 { facing(tags) } else { Facing::All },
            exit: values::label(exit).into(),
        }
    }

    fn node_permission(&mut self, tags: Tags<'_>) -> Option<Permission> {
        let (profile, is_barrier) = (self.rules.clone(), tags.get("barrier").is_some());
        let is_beside = BESIDE_THE_ROAD.iter().any(|key| tags.get(key).is_some())
            || tags.has("highway", &["crossing", "traffic_signals", "elevator", "bus_stop"]);
        if is_beside && !is_barrier {
            return Some(Permission::default());
        }
        // `access=yes` opens any barrier, but `access=private` no more than is open already.
        let is_opened = tags.get("access").and_then(|it| profile.meaning(it)) == Some(Access::Open);
        let blocks =
            profile.nodes.blocking.fits(tags) && !profile.nodes.passable.fits(tags) && !is_opened;
        let is_locked = is_barrier && tags.has("locked", &["yes"]);
        let usual = if blocks || is_locked { Access::Closed } else { Access::Open };
        let mut rule = self.access(tags, &profile.modes, None, usual);
        if let Some(pushing) =
            profile.pushing.as_ref().filter(|_| !blocks && self.usually(&rule) == Access::Closed)
            && !self.bars_by_name(tags)
        {
            rule = self.access(tags, &pushing.modes, None, usual);
        }
        let mut rules = vec![rule];
        self.add_limits(tags, None, &mut rules);
        self.settle(&rules)
    }
}
