//! What a profile makes of a way's tags.

use super::access::{Access, Permission};
use super::conditional::Case;
use super::reading::Reading;
use super::rules::{Class, Entry, Rules};
use crate::graph::{EdgeAttributes, RoadKinds, Test, flags};
use crate::import::osm::marks;
use crate::import::osm::object::Tags;
use crate::import::osm::road::{Road, Travel};
use crate::import::osm::values::{self, DIRECTIONS, label};

pub(in crate::import::osm) const FERRY_ROUTES: &[&str] = &["ferry", "shuttle_train"];

/// Whatever factors a profile multiplies, no speed is lower, and no preference outside this range.
const SLOWEST: f32 = 0.1;
const PREFERENCES: [f32; 2] = [0.01, 1000.0];

impl Rules {
    /// The way's class, with its name.
    fn class<'a>(&self, tags: Tags<'a>) -> Option<(Class, &'a str)> {
        if let Some(route) = tags.get("route").filter(|route| FERRY_ROUTES.contains(route)) {
            return Some((
                Class { speed: self.speed.ferry, most: None, access: Entry::Open },
                route,
            ));
        }
        match tags.get("highway") {
            Some(name) => self.highway.get(name).map(|&class| (class, name)),
            None => self.other_ways.first(tags).map(|(&class, name)| (class, name)),
        }
    }

    /// In km/h.
    fn speed(&self, tags: Tags<'_>, class: Class, side: usize) -> f32 {
        let (usual, limit) =
            (class.speed.0, values::speed_limit(tags, &self.modes, DIRECTIONS[side]));
        let speed =
            match (limit, self.speed.limit_share.filter(|_| !tags.has("route", FERRY_ROUTES))) {
                (Some(limit), Some(share)) => {
                    (limit * share.0).min(class.most.map_or(usual, |most| most.0.max(usual)))
                }
                (Some(limit), None) => limit.min(usual),
                (None, _) => usual,
            };
        let speed = self.speed_factors.fitting(tags).fold(speed, |speed, factor| speed * factor.0);
        let caps =
            self.speed_caps.fitting(tags).map(|cap| cap.0).chain(values::advised_speed(tags));
        caps.fold(speed, f32::min).max(SLOWEST)
    }

    fn kinds(&self, tags: Tags<'_>) -> RoadKinds {
        let toll = self
            .modes
            .iter()
            .find_map(|mode| tags.get_with("toll", mode))
            .or_else(|| tags.get("toll"));
        let kinds = [
            (RoadKinds::TOLL, toll.is_some_and(|toll| toll != "no")),
            (RoadKinds::MOTORWAY, tags.has("highway", &["motorway", "motorway_link"])),
            (RoadKinds::FERRY, tags.has("route", FERRY_ROUTES)),
        ];
        kinds.into_iter().filter(|kind| kind.1).fold(RoadKinds::NONE, |all, kind| all | kind.0)
    }
}

fn attributes<'a>(tags: Tags<'a>, class: &'a str) -> EdgeAttributes<'a> {
    let is_set = |key: &str| tags.get(key).is_some_and(|value| value != "no");
    let bits = [
        (flags::ROUNDABOUT, tags.has("junction", &["roundabout", "circular"])),
        (flags::TUNNEL, is_set("tunnel") && !tags.has("tunnel", &["building_passage", "culvert"])),
        (flags::BRIDGE, is_set("bridge")),
    ];
    // A plain `destination` is for the direction in which a one-way road runs.
    let plain = |side: usize| {
        tags.get("destination").filter(|_| (side == 1) == tags.has("oneway", &["-1"]))
    };
    EdgeAttributes {
        flags: bits.into_iter().filter(|bit| bit.1).map(|bit| bit.0).sum(),
        class: label(Some(class)),
        reference: label(tags.get("ref")),
        destinations: [0, 1]
            .map(|side| label(tags.get_with("destination", DIRECTIONS[side]).or(plain(side)))),
        exit: label(tags.get("junction:ref")),
    }
}

impl Reading {
    /// The way as a road, unless it is always closed in both directions.
    pub fn road<'a>(&mut self, tags: Tags<'a>) -> Option<Road<'a>> {
        let (class, name) = self.rules.class(tags)?;
        if class.access == Entry::Never || self.rules.ways.never.fits(tags) {
            return None;
        }
        let travel = [0, 1].map(|side| self.travel(tags, class, side));
        let (rules, kinds) = (&self.rules, self.rules.kinds(tags));
        let factors = rules.preferred.iter().flat_map(|preferred| preferred.fitting(tags));
        let duration = tags.get("duration").filter(|_| kinds.intersects(RoadKinds::FERRY));
        let mut marks = marks::of_way(tags);
        if rules.turns.as_ref().is_some_and(|turns| turns.no_u_turn.fits(tags)) {
            marks |= marks::NO_U_TURN;
        }
        travel.iter().any(Option::is_some).then(|| Road {
            travel,
            preference: factors
                .map(|it| it.0)
                .product::<f32>()
                .clamp(PREFERENCES[0], PREFERENCES[1]),
            duration: duration.and_then(values::duration).unwrap_or(0),
            crossing: None,
            kinds,
            marks,
            name: label(tags.get("name").or_else(|| tags.get("ref"))),
            attributes: attributes(tags, name),
        })
    }

    fn travel(&mut self, tags: Tags<'_>, class: Class, side: usize) -> Option<Travel> {
        let (profile, is_ferry) = (self.rules.clone(), tags.has("route", FERRY_ROUTES));
        let is_named = class.access == Entry::Named || profile.ways.named.fits(tags);
        let usual = if is_named { Access::Closed } else { Access::Open };
        let mut rules =
            vec![self.access(tags, &profile.modes, Some(side), usual), self.one_way(tags, side)];
        let (mut speed, mut is_pushed) = (profile.speed(tags, class, side), false);

        if let Some(pushing) = profile.pushing.as_ref().filter(|_| !is_ferry) {
            let verdicts = [self.usually(&rules[0]), self.usually(&rules[1])];
            let usual = if pushing.barred.fits(tags) { Access::Closed } else { Access::Open };
            if verdicts[0] == Access::Dismount {
                rules.truncate(1);
                is_pushed = true;
            } else if verdicts.contains(&Access::Closed) && !self.bars_by_name(tags) {
                let walking = self.access(tags, &pushing.modes, Some(side), usual);
                if self.usually(&walking) != Access::Closed {
                    (rules, is_pushed) = (vec![walking], true);
                }
            }
            speed = if is_pushed { speed.min(pushing.speed.0) } else { speed };
        }
        rules.extend(profile.ways.local.fits(tags).then(|| vec![Case::always(Access::Local)]));
        for written in profile.closed_during.fitting(tags) {
            match self.hours(&written.0) {
                Some(hours) => {
                    rules.push(vec![Case::when(vec![Test::During(hours.0)], Access::Closed)]);
                }
                None => self.note_unread(&written.0),
            }
        }
        self.add_limits(tags, Some(side), &mut rules);
        let Permission { is_local, conditions } = self.settle(&rules)?;
        Some(Travel { speed, is_pushed, is_local, conditions })
    }
}
