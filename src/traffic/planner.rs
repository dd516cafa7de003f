//! Fastest paths by A* on the tree's distances, over the lower-bound metrics.

use super::choice::SLOT;
use super::request::{Fastest, TimedSearch};
use super::windows::Windows;
use crate::error::Result;
use crate::graph::{Direction, NO_WAY};
use crate::search::Clock;
use crate::tree::{LazyDistances, Sweeper, WindowChoice};

/// How many slots past a stretch's end its window is followed, in case the trip takes longer.
const FORESIGHT: u64 = 8;

/// The slots that a search passes, counted from its first.
struct Slots {
    first: i64,
    sign: i64,
    /// How long the search is in its first slot, and in each other.
    lead: u64,
    length: u64,
    count: i64,
    /// The time so far at which the clocks change, and the slots no longer follow each other.
    horizon: u64,
}

impl Slots {
    fn new(clock: Clock, windows: &Windows) -> Self {
        let second = 10_u64.pow(windows.lower.record.decimals.into());
        let count = windows.record.covers.len();
        let length = (u64::from(SLOT) * second) as i64;
        let (first, into) = (clock.at.div_euclid(length), clock.at.rem_euclid(length));
        let (sign, lead) =
            if clock.direction == Direction::Forward { (1, length - into) } else { (-1, into) };
        let (lead, length, horizon) = (lead as u64, length as u64, clock.steady_for());
        Self { first, sign, lead, length, count: count as i64, horizon }
    }

    /// The slot's number in the period.
    fn number(&self, index: u64) -> usize {
        (self.first + self.sign * index as i64).rem_euclid(self.count) as usize
    }

    /// The time so far at which a slot ends.
    fn end(&self, index: u64) -> u64 {
        (self.lead + index * self.length).min(self.horizon)
    }

    /// The slot in which a time ends, unless that is a whole period on or beyond the horizon.
    fn index(&self, so_far: u64) -> Option<u64> {
        Some(so_far.saturating_sub(self.lead).div_ceil(self.length))
            .filter(|&it| it < self.count as u64 && so_far <= self.horizon)
    }
}

/// Chooses windows for the stretches of a trip that takes at most `time`.
struct Chooser<'a> {
    windows: &'a Windows,
    slots: &'a Slots,
    time: u64,
    /// The windows chosen so far hold if the trip takes no longer than this, which is `time` or more.
    reach: u64,
}

impl Chooser<'_> {
    fn cover(&self, index: u64) -> u16 {
        self.windows.record.covers[self.slots.number(index)]
    }

    /// The highest window for a stretch with at least so much of the trip before it, and after.
    fn window(&mut self, before: u64, after: u64) -> usize {
        let first = self.slots.index(before.min(self.time));
        let Some((first, last)) = first.zip(self.slots.index(self.time.saturating_sub(after)))
        else {
            return self.windows.whole_day();
        };
        let last = last.max(first);
        let window = (first..=last)
            .fold(u16::MAX, |all, index| all & self.cover(index))
            .trailing_zeros() as usize;
        if window != self.windows.whole_day() {
            let lasts =
                (last..last + FORESIGHT).take_while(|&index| self.cover(index) >> window & 1 == 1);
            self.reach =
                self.reach.min(self.slots.end(lasts.last().unwrap_or(last)).saturating_add(after));
        }
        window
    }

    /// Whether some part of the trip could have a higher window than the whole has.
    fn can_better(&self, window: usize) -> bool {
        let slots = self.slots.index(self.time).map_or(0..0, |last| 0..last + 1);
        slots.into_iter().any(|index| (self.cover(index).trailing_zeros() as usize) < window)
    }
}

impl Windows {
    /// The highest one window that lasts for a trip of `time` from a clock, and the time up to
    /// which its bounds hold.
    pub fn lasting(&self, clock: Clock, time: u64) -> (usize, u64) {
        let slots = Slots::new(clock, self);
        let cover = |index: u64| self.record.covers[slots.number(index)];
        let throughout = |last: u64| (1..=last).fold(cover(0), |all, index| all & cover(index));
        let window = slots
            .index(time)
            .map_or(self.whole_day(), |last| throughout(last).trailing_zeros() as usize);
        let lacks = |&index: &u64| cover(index) >> window & 1 == 0;
        let gap = (1..slots.count as u64).find(lacks);
        (window, gap.map_or(NO_WAY, |index| slots.end(index - 1)))
    }
}

/// One thread's buffers for searches on the lower-bound metrics.
#[derive(Default)]
pub(crate) struct Planner {
    /// The distances from the start, and those to the goal.
    both_distances: [LazyDistances; 2],
    sweeper: Sweeper,
    /// The searches that outlasted their windows, and were run again.
    pub repeats: u64,
}

impl Planner {
    /// About how long the trip takes, or `None` if there is no way.
    fn guess(&mut self, timed: &mut TimedSearch<'_, '_>, slots: &Slots) -> Result<Option<u64>> {
        let TimedSearch { reader, request, real, windows, .. } = timed;
        let mut ends = [request.start, request.goal];
        if request.direction == Direction::Backward {
            ends.reverse();
        }
        let lower = windows.tables(*real, windows.whole_day());
        let Some(least) = self.sweeper.route(reader, lower, ends, None)? else { return Ok(None) };
        let (mut left, mut time) = (least as f64, 0.0);
        for index in 0..slots.count as u64 {
            let pace = f64::from(windows.record.paces[slots.number(index)].max(1000)) / 1000.0;
            let room = slots.end(index) as f64 - time;
            if left * pace <= room {
                return Ok(Some((time + left * pace) as u64));
            }
            (left, time) = (left - room / pace, time + room);
        }
        Ok(Some(NO_WAY))
    }

    /// A* on the distances of the lower-bound graph, which hold all day.
    pub fn by_least_times(&mut self, timed: &mut TimedSearch<'_, '_>) -> Result<Fastest> {
        let ([_, goal], [_, to_goal]) = (timed.least_ends()?, &mut self.both_distances);
        let tables = timed.windows.tables(timed.real, timed.windows.whole_day());
        to_goal.init(timed.reader, tables, &goal, timed.request.direction.opposite())?;
        timed.run(|reader, vertex| to_goal.distance(reader, tables, vertex))
    }

    /// A* on the distances of the windows in which the trip passes each region.
    ///
    /// The windows are chosen for a guess at the trip's time. If the trip found outlasts them it
    /// may not be the fastest, but it is a real one, so windows for its time are sure to last.
    pub fn by_windows(&mut self, timed: &mut TimedSearch<'_, '_>, clock: Clock) -> Result<Fastest> {
        let TimedSearch { real, windows, slack, .. } = *timed;
        let (slots, limit) = (Slots::new(clock, windows), timed.request.limit);
        let Some(guess) = self.guess(timed, &slots)? else {
            return Ok(Fastest { time: None, first_bound: NO_WAY });
        };
        let ([start, goal], mut time) = (timed.least_ends()?, guess.min(limit));
        loop {
            let mut chooser = Chooser { windows, slots: &slots, time, reach: NO_WAY };
            let throughout = chooser.window(0, 0);
            let (tables, chooses) =
                (windows.tables(real, throughout), chooser.can_better(throughout));
            let [from_start, to_goal] = &mut self.both_distances;
            if chooses {
                from_start.init(timed.reader, tables, &start, clock.direction)?;
            }
            let choose = &mut |before: u64, after: u64| {
                let window =
                    chooser.window(before.saturating_sub(slack), after.saturating_sub(slack));
                *windows.tables(real, window).matrices
            };
            let mut choice =
                chooses.then_some(WindowChoice { start: (from_start, tables), choose });
            to_goal.init_by_windows(
                timed.reader,
                tables,
                (&goal, clock.direction.opposite()),
                choice.as_mut(),
            )?;
            let found = timed.run(|reader, vertex| {
                to_goal.distance_by_windows(reader, tables, vertex, choice.as_mut())
            })?;
            // With no limit, finding nothing means that there is no way at any time.
            time = found.time.unwrap_or(limit);
            if time <= chooser.reach || time == NO_WAY {
                return Ok(found);
            }
            self.repeats += 1;
        }
    }
}
