//! The city's roads as whole lines, before they are cut at their junctions.

use std::f64::consts::TAU;

use super::land::{self, AVENUES, PARKS, Position, chance, curve, is_in_park, is_wet, polar};

/// The reaches of the boulevard round the old town, and of the one round the inner districts.
const BOULEVARDS: [f64; 2] = [0.27, 0.62];

/// The reaches between which the old town, the inner and outer districts, and the suburbs lie.
const BELTS: [[f64; 2]; 4] =
    [[0.0, BOULEVARDS[0]], BOULEVARDS, [BOULEVARDS[1], 0.95], [1.045, 1.33]];

/// No road lies further north or south than this.
const NORTH_EDGE: f64 = 1800.0;

const AVENUE_NAMES: [&str; 9] = [
    "Harbour",
    "Foundry",
    "Northgate",
    "University",
    "Westgate",
    "Vineyard",
    "Abbey",
    "Southgate",
    "Station",
];
const STEMS: [&str; 32] = [
    "Alder", "Baker", "Cedar", "Dyer", "Elm", "Falcon", "Garden", "Hazel", "Ivy", "Juniper",
    "Kiln", "Linden", "Maple", "Nettle", "Orchard", "Poplar", "Quarry", "Rowan", "Saddler",
    "Tanner", "Union", "Violet", "Willow", "Yew", "Anchor", "Bell", "Cooper", "Dove", "Ember",
    "Fern", "Granary", "Heron",
];
const PREFIXES: [&str; 5] = ["", "Upper ", "Lower ", "Little ", "Old "];
const SUFFIXES: [&str; 8] = ["Street", "Lane", "Road", "Row", "Walk", "Way", "Drive", "Terrace"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class {
    Motorway,
    Avenue,
    Boulevard,
    Quay,
    /// A street, with the number of its district.
    Street(usize),
}

impl Class {
    pub fn kilometres_an_hour(self) -> f64 {
        match self {
            Self::Motorway => 110.0,
            Self::Avenue => 50.0,
            Self::Boulevard => 45.0,
            Self::Quay => 35.0,
            Self::Street(_) => 25.0,
        }
    }

    /// Whether two roads that cross have a junction there.
    pub fn meets(self, other: Self) -> bool {
        match (self, other) {
            (Self::Motorway, class) | (class, Self::Motorway) => class == Self::Avenue,
            (Self::Street(one), Self::Street(another)) => one == another,
            _ => true,
        }
    }
}

pub(super) struct Road {
    pub name: String,
    pub class: Class,
    pub one_way: bool,
    /// A ring ends on the spot where it starts.
    pub line: Vec<Position>,
}

pub(super) fn roads() -> Vec<Road> {
    let mut roads = main_roads();
    old_town(&mut roads);
    for belt in 1..BELTS.len() {
        (0..AVENUES.len()).for_each(|sector| district(&mut roads, belt, sector));
    }
    roads
}

fn ring(segments: usize, at: impl Fn(f64) -> Position) -> Vec<Position> {
    let mut line = curve([0.0, TAU], segments, at);
    line[segments] = line[0];
    line
}

/// The stretches of a line that are allowed, each with one more spot at both ends so that it
/// crosses the road at its border.
fn stretches(line: &[Position], allowed: impl Fn(usize) -> bool) -> Vec<Vec<Position>> {
    let (mut start, mut stretches) = (0, Vec::new());
    let flags: Vec<bool> = (0..line.len()).map(allowed).collect();
    for run in flags.chunk_by(|a, b| a == b) {
        let end = start + run.len();
        if run[0] {
            stretches.push(line[start.saturating_sub(1)..line.len().min(end + 1)].to_vec());
        }
        start = end;
    }
    stretches
}

fn main_roads() -> Vec<Road> {
    let mut roads = Vec::new();
    let mut add = |name: &str, class, line| {
        roads.push(Road { name: name.into(), class, one_way: false, line });
    };
    add("Ring Motorway", Class::Motorway, ring(300, |angle| polar(1.0, angle)));
    add("Rampart Boulevard", Class::Boulevard, ring(120, |angle| polar(BOULEVARDS[0], angle)));
    add("Grand Boulevard", Class::Boulevard, ring(240, |angle| polar(BOULEVARDS[1], angle)));
    let outer = ring(300, |angle| polar(BELTS[2][1], angle + 0.09));
    for stretch in stretches(&outer, |at| !is_wet(outer[at])) {
        add("Outer Road", Class::Quay, stretch);
    }
    add("Market Circus", Class::Quay, ring(24, |angle| polar(0.04, angle)));
    for (name, side) in [("South Quay", -1.0), ("North Quay", 1.0)] {
        add(name, Class::Quay, curve([-3700.0, 3700.0], 240, |x| land::river(x, side)));
    }
    for (name, (centre, radius)) in
        ["College", "Foundry", "Abbey", "Station"].into_iter().zip(PARKS)
    {
        let line = ring(40, |angle| land::park_edge(centre, radius, angle));
        add(&format!("{name} Park Crescent"), Class::Quay, line);
    }
    for (name, angle) in AVENUE_NAMES.into_iter().zip(AVENUES) {
        let line = curve([0.03, 1.36], 130, |reach| polar(reach, angle + land::twist(reach)));
        // An avenue bridges the river only where the far bank is near.
        let is_dry = |at: usize| !is_wet(line[at]);
        let is_bridged = |at: usize| {
            let near = |other: &usize| land::distance(line[*other], line[at]) < 240.0;
            (0..at).rev().take_while(near).any(is_dry)
                && (at..line.len()).take_while(near).any(is_dry)
        };
        let allowed = |at: usize| line[at][1].abs() < NORTH_EDGE && (is_dry(at) || is_bridged(at));
        for stretch in stretches(&line, allowed) {
            add(&format!("{name} Avenue"), Class::Avenue, stretch);
        }
    }
    roads
}

fn add_street(roads: &mut Vec<Road>, district: usize, one_way: bool, line: Vec<Position>) {
    let (number, round) = (roads.len(), roads.len() / STEMS.len());
    let prefix = PREFIXES[round / SUFFIXES.len() % PREFIXES.len()];
    let suffix = SUFFIXES[(round + number) % SUFFIXES.len()];
    let name = format!("{prefix}{} {suffix}", STEMS[number % STEMS.len()]);
    roads.push(Road { name, class: Class::Street(district), one_way, line });
}

/// One-way rings in alternate directions, and alleys across them.
fn old_town(roads: &mut Vec<Road>) {
    let mut add = |one_way, line: Vec<Position>| {
        for stretch in stretches(&line, |at| !is_wet(line[at])) {
            add_street(roads, 0, one_way, stretch);
        }
    };
    for (reach, turn) in [(0.09, 1.0), (0.135, -1.0), (0.18, 1.0), (0.225, -1.0)] {
        add(true, ring(90, |angle| polar(reach, turn * angle - 1.5)));
    }
    for (sector, &from) in AVENUES.iter().enumerate() {
        let width = (AVENUES[(sector + 1) % AVENUES.len()] - from).rem_euclid(TAU);
        for (share, inner) in [(0.25, 0.17), (0.5, 0.08), (0.75, 0.17)] {
            let at = |reach| polar(reach, from + share * width + land::twist(reach));
            add(false, curve([inner, BOULEVARDS[0] + 0.01], 20, at));
        }
    }
}

/// A grid of streets that is turned towards its avenue, and bends more the further out it lies.
fn district(roads: &mut Vec<Road>, belt: usize, sector: usize) {
    let (number, [inner, outer]) = (belt * AVENUES.len() + sector, BELTS[belt]);
    let is_suburb = belt + 1 == BELTS.len();
    let contains = |spot: Position| {
        let (reach, angle) = land::reach_and_angle(spot);
        if reach < inner || reach > outer || spot[1].abs() > NORTH_EDGE {
            return false;
        }
        let (here, off_avenue) = land::sector(spot);
        // The suburbs thin out away from the avenues.
        let edge = outer - 0.75 * off_avenue + 0.03 * (17.0 * angle).sin();
        here == sector && (!is_suburb || reach < edge) && !is_wet(spot) && !is_in_park(spot)
    };
    let origin = polar(inner.midpoint(outer), AVENUES[sector] + 0.35);
    let heading = origin[1].atan2(origin[0]) + 0.7 * (chance([number, 0, 0]) - 0.5);
    let (sine, cosine) = heading.sin_cos();
    let bend = [0.0, 0.0, 26.0, 22.0][belt] * (0.3 + chance([number, 0, 1]));
    let place = |along: f64, across: f64| {
        let (along, across) =
            (along + bend * (across / 210.0).sin(), across + bend * (along / 240.0).cos());
        [origin[0] + along * cosine - across * sine, origin[1] + along * sine + across * cosine]
    };
    for family in 0..2 {
        let is_close = (family == 0) == (chance([number, 0, 2]) < 0.5);
        let spacing = if is_close { 60.0 } else { 92.0 } * (1.0 + 0.12 * belt as f64);
        for row in 0..48 {
            let offset = (row as f64 - 24.0 + 0.25 * chance([number, family + 1, row])) * spacing;
            let direction = if row % 2 == 0 { 1500.0 } else { -1500.0 };
            let line = curve([-direction, direction], 120, |at| match family {
                0 => place(at, offset),
                _ => place(offset, at),
            });
            // Gaps make T-junctions and larger blocks.
            let gaps = 0.05 * belt as f64;
            let is_built = |at: usize| chance([number, 100 * family + row, 9 + at / 5]) > gaps;
            for stretch in stretches(&line, |at| contains(line[at]) && is_built(at)) {
                add_street(roads, number, belt == 1 && is_close && row % 3 > 0, stretch);
            }
        }
    }
}
