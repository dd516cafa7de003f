//! A travel-time function in memory.

use std::ops::Range;

use crate::graph::{interpolate, scaled_value};

/// Periodic and piecewise linear. Its time at a point is `least` plus the point's scaled value.
#[derive(Clone, Debug)]
pub(crate) struct Function {
    /// In seconds.
    pub period: u32,
    /// Each point's second, ascending, and its value. There is at least one, and some value is 0.
    pub points: Vec<(u32, u64)>,
    pub least: u64,
    pub scale: f32,
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Function {
    /// The function whose times are some values times `scale`.
    pub fn scaled(period: u32, mut points: Vec<(u32, u64)>, scale: f32) -> Self {
        let least = points.iter().map(|point| point.1).min().unwrap_or(0);
        points.iter_mut().for_each(|point| point.1 -= least);
        Self { period, points, least: scaled_value(least, scale), scale }
    }

    /// The function with exactly these times. A common factor goes into the scale, so that
    /// multiples of one another have the same values.
    pub fn exact(period: u32, points: Vec<(u32, u64)>) -> Self {
        let mut function = Self::scaled(period, points, 1.0);
        let factor = function.points.iter().fold(0, |factor, point| gcd(point.1, factor));
        if factor > 1 && factor as f32 as u64 == factor {
            function.points.iter_mut().for_each(|point| point.1 /= factor);
            function.scale = factor as f32;
        }
        function
    }

    /// The second and the time of a point. Numbers past the last go on into the next periods.
    pub fn point(&self, number: usize) -> (i64, u64) {
        let (round, (second, value)) =
            (number / self.points.len(), self.points[number % self.points.len()]);
        let at = round as i64 * i64::from(self.period) + i64::from(second);
        (at, self.least + scaled_value(value, self.scale))
    }

    /// The time for a start at a whole second.
    pub fn at(&self, second: u32) -> u64 {
        let second = second % self.period;
        let passed = self.points.partition_point(|point| point.0 <= second) + self.points.len();
        let ((start, from), (end, to)) = (self.point(passed - 1), self.point(passed));
        interpolate([from, to], i64::from(second + self.period) - start, end - start)
    }

    /// The least time for a start within some seconds, both ends included.
    pub fn least_within(&self, Range { start, end }: Range<u32>) -> u64 {
        let (length, start) = ((end - start).min(self.period), start % self.period);
        let first = self.points.partition_point(|point| point.0 <= start);
        let inside = (first..).map(|number| self.point(number));
        let inside = inside.take_while(|point| point.0 < i64::from(start + length));
        inside.fold(self.at(start).min(self.at(start + length)), |least, point| least.min(point.1))
    }

    /// The first point after which the time falls faster than the clock, whose second has `units`.
    pub fn overtaking(&self, units: u64) -> Option<usize> {
        (0..self.points.len()).find(|&number| {
            let ((start, from), (end, to)) = (self.point(number), self.point(number + 1));
            from > to + (end - start) as u64 * units
        })
    }

    /// The times of a trip that waits before the road whenever that gets it through sooner.
    ///
    /// Where the waiting begins between two whole seconds, both become points.
    pub fn with_waiting(&self, units: u64) -> Self {
        let count = self.points.len();
        // Waiting never lasts a whole period, so going back over two settles the first.
        let mut times = vec![self.point(0).1; 2 * count + 1];
        for number in (0..2 * count).rev() {
            let ((start, time), (end, _)) = (self.point(number), self.point(number + 1));
            times[number] = time.min(times[number + 1] + (end - start) as u64 * units);
        }
        let mut points = Vec::with_capacity(count);
        for number in 0..count {
            let ((start, from), (end, to)) = (self.point(number), self.point(number + 1));
            let waiting = |at: i64| times[number + 1] + (end - at) as u64 * units;
            points.push((start as u32, times[number]));
            if from < waiting(start) && to > waiting(end) {
                let (lead, lag) = ((waiting(start) - from) as f64, (to - waiting(end)) as f64);
                let crossing = start as f64 + (end - start) as f64 * lead / (lead + lag);
                for at in (crossing.floor() as i64..=crossing.ceil() as i64)
                    .filter(|&at| start < at && at < end)
                {
                    let time = interpolate([from, to], at - start, end - start).min(waiting(at));
                    points.push((at as u32 % self.period, time));
                }
            }
        }
        points.sort_unstable();
        Self::exact(self.period, points)
    }

    /// The sum of some functions and a constant.
    pub fn sum(functions: &[Self], constant: u64) -> Self {
        let period = functions.iter().map(|function| function.period).max().unwrap_or(1);
        let mut seconds = Vec::new();
        for function in functions {
            let count = function.points.len() * (period / function.period) as usize;
            seconds.extend((0..count).map(|number| function.point(number).0 as u32));
        }
        seconds.sort_unstable();
        seconds.dedup();
        let total = |second: u32| {
            functions.iter().fold(constant, |sum, function| sum.saturating_add(function.at(second)))
        };
        Self::exact(period, seconds.into_iter().map(|second| (second, total(second))).collect())
    }
}
