//! What a turn costs, by its angle, the side of driving and the kind of junction.
//! `docs/turns.md` shows the same rules.

use super::driving_side::Sides;
use super::marks::{MINI_ROUNDABOUT, NO_U_TURN, ONE_WAY, ROUNDABOUT, SIGNALS, TURNING_PLACE};
use super::profile::TurnTimes;
use crate::build::{Arm, Turn, TurnRule};
use crate::graph::{Cost, RoadKinds};
use crate::import::DrivingSide;

/// Up to this many degrees, a change of direction is going straight on.
const STRAIGHT: f64 = 20.0;
const SQUARE: f64 = 90.0;
const SHARP: f64 = 150.0;

pub(super) struct TurnModel {
    pub times: TurnTimes,
    pub sides: Sides,
}

impl TurnRule for TurnModel {
    /// All but `distance`.
    fn prices(&self, metric: usize) -> bool {
        metric != 1
    }

    fn cost(&self, turn: &Turn<'_>) -> Option<Cost> {
        let marks = turn.arms.iter().fold(0, |marks, arm| marks | arm.marks);
        let seconds =
            if turn.is_u_turn() { self.u_turn(turn, marks) } else { self.onward(turn, marks) };
        seconds.map(tenths)
    }

    fn cost_per_approach(&self) -> Cost {
        tenths(self.times.u_turn.0 + self.times.near_side[0].0 + self.times.far_side[0].0)
    }
}

fn tenths(seconds: f32) -> Cost {
    Cost::from_units((10.0 * seconds).round() as u64, 1)
}

fn is_motorway(arm: &Arm) -> bool {
    arm.kinds.intersects(RoadKinds::MOTORWAY)
}

fn is_two_way(arm: &Arm) -> bool {
    arm.is_two_way && arm.marks & ONE_WAY == 0
}

impl TurnModel {
    /// Back along the same edge. `marks` are those of the whole junction.
    fn u_turn(&self, turn: &Turn<'_>, marks: u16) -> Option<f32> {
        // Beyond the end of a two-way street there may be no way back, so it counts as a dead end.
        let ends_two_way_street = turn.arms.iter().filter(|arm| is_two_way(arm)).count() == 1;
        match turn.arms.len() {
            _ if is_motorway(turn.from) => None,
            _ if marks & TURNING_PLACE != 0 => Some(self.times.turning_circle.0),
            _ if turn.is_only_way_on => Some(self.times.dead_end.0),
            _ if marks & ROUNDABOUT != 0 || turn.from.marks & NO_U_TURN != 0 => None,
            ..=2 => ends_two_way_street.then_some(self.times.u_turn.0),
            _ => Some(self.times.u_turn.0),
        }
    }

    /// Into another road.
    fn onward(&self, turn: &Turn<'_>, marks: u16) -> Option<f32> {
        let (times, Turn { from, to, .. }, angle) = (&self.times, turn, turn.angle());
        let on_ferry = [from, to].iter().all(|arm| arm.kinds.intersects(RoadKinds::FERRY));
        if turn.arms.len() <= 2 || on_ferry || from.marks & ROUNDABOUT != 0 {
            return Some(0.0);
        }
        if to.marks & ROUNDABOUT != 0 || marks & MINI_ROUNDABOUT != 0 {
            return Some(times.roundabout.0);
        }
        let is_one_way = !is_two_way(from) && !is_two_way(to);
        if is_motorway(from) && is_motorway(to) {
            return (angle.abs() <= SHARP || turn.is_only_way_on).then_some(0.0);
        }
        if is_one_way && angle.abs() > SHARP && !turn.is_only_way_on {
            return Some(times.between_carriageways.0);
        }
        let keeps_left = self.sides.at(turn.position, from.marks) == DrivingSide::Left;
        let crosses_traffic = !is_one_way && (angle > 0.0) == keeps_left;
        let [square, sharp] = match crosses_traffic {
            true if marks & SIGNALS != 0 => times.far_side_at_signals,
            true => times.far_side,
            false => times.near_side,
        };
        let share =
            |low: f64, high: f64| ((angle.abs() - low) / (high - low)).clamp(0.0, 1.0) as f32;
        Some(square.0 * share(STRAIGHT, SQUARE) + (sharp.0 - square.0) * share(SQUARE, SHARP))
    }
}
