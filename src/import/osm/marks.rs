//! What the tags of a way or a node say about the turns there, as bits.

use super::object::Tags;

/// A way that is the ring of a roundabout.
pub(super) const ROUNDABOUT: u8 = 1;
/// Ways with a `driving_side` of their own.
pub(super) const KEEPS_LEFT: u8 = 2;
pub(super) const KEEPS_RIGHT: u8 = 4;

pub(super) const SIGNALS: u8 = 8;
pub(super) const TURNING_CIRCLE: u8 = 16;
pub(super) const MINI_ROUNDABOUT: u8 = 32;

/// The nodes that are made for turning round.
pub(super) const TURNING_PLACE: u8 = TURNING_CIRCLE | MINI_ROUNDABOUT;

pub(super) fn of_way(tags: Tags<'_>) -> u8 {
    let side = match tags.get("driving_side") {
        Some("left") => KEEPS_LEFT,
        Some("right") => KEEPS_RIGHT,
        _ => 0,
    };
    side | if tags.has("junction", &["roundabout", "circular"]) { ROUNDABOUT } else { 0 }
}

pub(super) fn of_node(tags: Tags<'_>) -> u8 {
    match tags.get("highway") {
        Some("traffic_signals") => SIGNALS,
        Some("turning_circle" | "turning_loop") => TURNING_CIRCLE,
        Some("mini_roundabout") => MINI_ROUNDABOUT,
        _ => 0,
    }
}
