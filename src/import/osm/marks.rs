//! What the tags of a way or a node say about the turns there, as bits.

use super::object::Tags;

/// A way that is the ring of a roundabout.
pub(super) const ROUNDABOUT: u16 = 1;
/// Ways with a `driving_side` of their own.
pub(super) const KEEPS_LEFT: u16 = 2;
pub(super) const KEEPS_RIGHT: u16 = 4;

pub(super) const SIGNALS: u16 = 8;
pub(super) const TURNING_CIRCLE: u16 = 16;
pub(super) const MINI_ROUNDABOUT: u16 = 32;

/// A way on which nobody turns round while there is another way on.
pub(super) const NO_U_TURN: u16 = 64;
/// One that is two-way only for those who push.
pub(super) const ONE_WAY: u16 = 128;

/// The nodes that are made for turning round.
pub(super) const TURNING_PLACE: u16 = TURNING_CIRCLE | MINI_ROUNDABOUT;

pub(super) fn of_way(tags: Tags<'_>) -> u16 {
    let side = match tags.get("driving_side") {
        Some("left") => KEEPS_LEFT,
        Some("right") => KEEPS_RIGHT,
        _ => 0,
    };
    side | if tags.has("junction", &["roundabout", "circular"]) { ROUNDABOUT } else { 0 }
}

pub(super) fn of_node(tags: Tags<'_>) -> u8 {
    (match tags.get("highway") {
        Some("traffic_signals") => SIGNALS,
        Some("turning_circle" | "turning_loop") => TURNING_CIRCLE,
        Some("mini_roundabout") => MINI_ROUNDABOUT,
        _ => 0,
    }) as u8
}
