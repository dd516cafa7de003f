//! The profiles, as data. `docs/openstreetmap.md` shows the same tables. Speeds are in km/h.

use Entry::{IfNamed, Usual};

type Values = &'static [&'static str];

/// Keys, each with some of its values. An object matches if it has any of them.
pub(super) type TagSet = &'static [(&'static str, Values)];

/// What an access value allows, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Access {
    Closed,
    Dismount,
    /// Meant for those who have business there.
    Local,
    Open,
}

/// Whether a class of road is open when its tags do not name the traveller.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Usual,
    /// Only one of the profile's `modes` opens it. `access=yes` does not.
    IfNamed,
}

/// What barriers without access tags do.
#[derive(Clone, Copy)]
pub(super) enum Barriers {
    StopExcept(TagSet),
    PassExcept(TagSet),
}

pub(super) struct Rules {
    /// The access keys that name this traveller, the most specific first.
    pub modes: Values,
    /// Whether the plain `oneway` and `restriction` keys apply.
    pub is_vehicle: bool,
    /// Whether a speed limit is the speed, or only a ceiling on it.
    pub keeps_to_limit: bool,
    /// The values of `highway` that can be roads, with their usual speed.
    pub highways: &'static [(Values, f32, Entry)],
    /// Tags that make any highway [`Entry::IfNamed`].
    pub shut_out_by: TagSet,
    /// Tags that make a ferry [`Entry::IfNamed`].
    pub ferries_for_others: TagSet,
    /// Tags that open a one-way street in both directions.
    pub contraflow: TagSet,
    /// Ceilings on the speed. Zero closes the way.
    pub caps: &'static [(&'static str, Values, f32)],
    pub barriers: Barriers,
    /// The seconds lost at a node.
    pub delays: &'static [(&'static str, Values, u8)],
    /// `None` for those who turn anywhere and at once.
    pub turns: Option<TurnTimes>,
}

/// The seconds that turns take. A pair is for a right angle and for a sharp turn.
pub(super) struct TurnTimes {
    /// Towards the kerb, or between one-way streets.
    pub near_side: [f64; 2],
    /// Across oncoming traffic.
    pub far_side: [f64; 2],
    pub far_side_at_signals: [f64; 2],
    /// Entering one.
    pub roundabout: f64,
    /// Turning round at a junction, at a dead end, and where there is room made for it.
    pub u_turn: f64,
    pub dead_end: f64,
    pub turning_circle: f64,
}

pub(super) const MPH: f32 = 1.609_344;
pub(super) const FERRY_SPEED: f32 = 15.0;
pub(super) const PUSHING_SPEED: f32 = 5.0;
/// Slow enough that the quickest route seldom cuts through a street meant for local traffic.
pub(super) const LOCAL_SPEED: f32 = 15.0;

pub(super) const FERRY_ROUTES: Values = &["ferry", "shuttle_train"];
pub(super) const MOTORWAYS: Values = &["motorway", "motorway_link"];

#[rustfmt::skip]
pub(super) const ACCESS: &[(Access, Values)] = &[
    (Access::Open, &["yes", "designated", "permissive", "official"]),
    (Access::Local, &["destination", "customers", "discouraged"]),
    (Access::Dismount, &["dismount"]),
    (Access::Closed, &[
        "no", "private", "permit", "residents", "delivery", "agricultural", "forestry", "emergency",
        "military", "restricted", "psv", "bus", "taxi", "use_sidepath",
    ]),
];

/// Whether the forward and the backward direction are open.
pub(super) const ONE_WAY: &[([bool; 2], Values)] = &[
    ([true, false], &["yes", "true", "1"]),
    ([false, true], &["-1", "reverse"]),
    ([true, true], &["no", "false", "0", "alternating"]),
    ([false, false], &["reversible"]),
];

pub(super) const IMPLIED_ONE_WAY: TagSet =
    &[("junction", &["roundabout", "circular"]), ("highway", MOTORWAYS)];

/// Where a limit is looked for when none is given for the direction.
pub(super) const LIMIT_KEYS: Values =
    &["maxspeed", "maxspeed:type", "zone:maxspeed", "source:maxspeed"];

/// Limits in words. A zone that is not listed with its country has the limit listed without one.
#[rustfmt::skip]
pub(super) const NAMED_LIMITS: &[(&str, f32)] = &[
    ("none", 130.0), ("walk", 7.0), ("living_street", 7.0), ("bicycle_road", 30.0),
    ("urban", 50.0), ("rural", 90.0), ("trunk", 100.0), ("motorway", 130.0),
    ("nsl_restricted", 30.0 * MPH), ("nsl_single", 60.0 * MPH), ("nsl_dual", 70.0 * MPH),
    ("GB:urban", 30.0 * MPH), ("GB:motorway", 70.0 * MPH), ("UK:motorway", 70.0 * MPH),
    ("BY:urban", 60.0), ("RU:urban", 60.0),
    ("AT:rural", 100.0), ("DE:rural", 100.0), ("BE-VLG:rural", 70.0), ("CH:rural", 80.0), ("DK:rural", 80.0),
    ("FI:rural", 80.0), ("FR:rural", 80.0), ("NL:rural", 80.0), ("NO:rural", 80.0),
    ("BE:motorway", 120.0), ("CH:motorway", 120.0), ("ES:motorway", 120.0), ("PT:motorway", 120.0),
    ("PL:motorway", 140.0), ("RU:motorway", 110.0),
];

const FIRM: Values = &["compacted", "fine_gravel", "sett", "cobblestone", "unhewn_cobblestone"];
const LOOSE: Values = &["unpaved", "gravel", "pebblestone", "ground", "dirt", "earth", "grass"];
const SOFT: Values = &["sand", "mud"];
const GATES: Values =
    &["gate", "lift_gate", "swing_gate", "sliding_gate", "toll_booth", "border_control"];
const WALLS: Values = &["wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"];
const MOTOR_ROAD: TagSet = &[("motorroad", &["yes"])];
const CLIMBS: Values = &["demanding_alpine_hiking", "difficult_alpine_hiking"];
const OPPOSITE: Values = &["opposite", "opposite_lane", "opposite_track", "opposite_share_busway"];

pub(super) static CAR: Rules = Rules {
    modes: &["motorcar", "motor_vehicle", "vehicle"],
    is_vehicle: true,
    keeps_to_limit: true,
    highways: &[
        (&["motorway"], 100.0, Usual),
        (&["trunk"], 80.0, Usual),
        (&["primary"], 55.0, Usual),
        (&["secondary", "motorway_link"], 45.0, Usual),
        (&["tertiary", "trunk_link"], 35.0, Usual),
        (&["unclassified", "primary_link"], 30.0, Usual),
        (&["residential", "secondary_link", "tertiary_link", "road"], 25.0, Usual),
        (&["service"], 15.0, Usual),
        (&["living_street"], 10.0, Usual),
        (&["track"], 15.0, IfNamed),
        (&["pedestrian", "busway"], 10.0, IfNamed),
    ],
    shut_out_by: &[("service", &["emergency_access"])],
    ferries_for_others: &[("foot", &["yes", "designated"]), ("bicycle", &["yes", "designated"])],
    contraflow: &[],
    caps: &[
        ("surface", FIRM, 40.0),
        ("surface", LOOSE, 30.0),
        ("surface", SOFT, 15.0),
        ("smoothness", &["very_bad", "horrible", "very_horrible"], 15.0),
        ("smoothness", &["impassable"], 0.0),
        ("impassable", &["yes"], 0.0),
        ("area", &["yes"], 0.0),
    ],
    barriers: Barriers::StopExcept(&[
        ("barrier", GATES),
        ("barrier", &["no", "entrance", "cattle_grid", "sally_port", "height_restrictor", "arch"]),
        ("kerb", &["lowered", "flush"]),
        ("highway", &["crossing"]),
    ]),
    delays: &[
        ("barrier", GATES, 20),
        ("highway", &["traffic_signals"], 8),
        ("highway", &["stop"], 4),
        ("highway", &["give_way", "mini_roundabout"], 2),
        ("traffic_calming", &["bump", "hump", "table", "cushion", "chicane", "yes"], 2),
    ],
    turns: Some(TurnTimes {
        near_side: [2.0, 6.0],
        far_side: [5.5, 7.5],
        far_side_at_signals: [10.0, 12.0],
        roundabout: 2.0,
        u_turn: 30.0,
        dead_end: 20.0,
        turning_circle: 10.0,
    }),
};

pub(super) static BIKE: Rules = Rules {
    modes: &["bicycle", "vehicle"],
    is_vehicle: true,
    keeps_to_limit: false,
    highways: &[
        (&["cycleway", "trunk", "primary", "secondary", "tertiary", "unclassified"], 18.0, Usual),
        (&["trunk_link", "primary_link", "secondary_link", "tertiary_link"], 18.0, Usual),
        (&["residential", "road", "service"], 16.0, Usual),
        (&["living_street", "track", "path"], 12.0, Usual),
        (&["motorway", "motorway_link", "busway"], 18.0, IfNamed),
        (&["footway", "pedestrian", "bridleway"], 10.0, IfNamed),
        (&["steps"], 2.0, IfNamed),
    ],
    shut_out_by: MOTOR_ROAD,
    ferries_for_others: &[],
    contraflow: &[
        ("cycleway", OPPOSITE),
        ("cycleway:left", OPPOSITE),
        ("cycleway:right", OPPOSITE),
        ("cycleway:left:oneway", &["-1", "no"]),
        ("cycleway:right:oneway", &["-1", "no"]),
    ],
    caps: &[
        ("surface", FIRM, 14.0),
        ("surface", LOOSE, 10.0),
        ("surface", SOFT, 5.0),
        ("smoothness", &["impassable"], 0.0),
        ("impassable", &["yes"], 0.0),
        ("sac_scale", CLIMBS, 0.0),
    ],
    barriers: Barriers::PassExcept(&[
        ("barrier", WALLS),
        ("barrier", &["stile", "turnstile", "full-height_turnstile", "kissing_gate"]),
    ]),
    delays: &[("highway", &["traffic_signals"], 8), ("barrier", &["gate", "cycle_barrier"], 5)],
    turns: Some(TurnTimes {
        near_side: [1.0, 3.0],
        far_side: [4.0, 6.0],
        far_side_at_signals: [8.0, 10.0],
        roundabout: 1.0,
        u_turn: 20.0,
        dead_end: 10.0,
        turning_circle: 5.0,
    }),
};

pub(super) static FOOT: Rules = Rules {
    modes: &["foot"],
    is_vehicle: false,
    keeps_to_limit: false,
    highways: &[
        (&["footway", "pedestrian", "path", "track", "bridleway", "cycleway"], 5.0, Usual),
        (
            &[
                "platform",
                "corridor",
                "elevator",
                "living_street",
                "residential",
                "service",
                "road",
            ],
            5.0,
            Usual,
        ),
        (&["trunk", "primary", "secondary", "tertiary", "unclassified"], 5.0, Usual),
        (&["trunk_link", "primary_link", "secondary_link", "tertiary_link"], 5.0, Usual),
        (&["steps"], 2.5, Usual),
        (&["motorway", "motorway_link", "busway"], 5.0, IfNamed),
    ],
    shut_out_by: MOTOR_ROAD,
    ferries_for_others: &[],
    contraflow: &[],
    caps: &[("surface", SOFT, 3.5), ("impassable", &["yes"], 0.0), ("sac_scale", CLIMBS, 0.0)],
    barriers: Barriers::PassExcept(&[("barrier", WALLS)]),
    delays: &[],
    turns: None,
};
