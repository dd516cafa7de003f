//! Points of profiles: sorted by edge and direction as records, and then joined into functions.

use super::function::Function;
use super::input::{TrafficOptions, TrafficReport, TravelTimes, Value};
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result, Term};
use crate::graph::{DAY, Found, LONGEST_TIME, LeafCosts, Metric, Target, Time, WEEK, scaled_value};

/// A speed is kept as a pace, in these parts of a second for each kilometre. Roads of any lengths
/// with the same speeds then have the same shape.
const PACES_PER_SECOND: f64 = 1e5;

/// Takes a record, with its leaf and with twice its edge plus one if that is reversed.
type Sink<'a> = dyn FnMut((i64, i64), &[u8]) -> Result<()> + 'a;

/// Passes on a record of some points for each direction of each of the roads that they name.
/// Returns whether there was one.
pub(crate) fn readings(
    times: &TravelTimes,
    roads: &[Found],
    metric: &Metric,
    line: u64,
    record: &mut Vec<u8>,
    sink: &mut Sink<'_>,
) -> Result<bool> {
    let mut points = Vec::with_capacity(times.points.len());
    for &(time, value) in &times.points {
        let (is_pace, amount) = match value {
            Value::Seconds(cost) => (false, cost.as_weight(metric.record.decimals)),
            Value::Speed(speed) if (0.001..1e6).contains(&speed) => {
                (true, (3600.0 / speed * PACES_PER_SECOND).round() as u128)
            }
            Value::Speed(speed) => {
                return Err(Error::input(format!("{speed} km/h at {time} cannot be a speed"))
                    .advise(
                        "a profile cannot close a road, but {} can",
                        [Term::operation("update")],
                    ));
            }
        };
        if amount >= u128::from(LONGEST_TIME) {
            return Err(Error::limit(format!("the travel time at {time} is too large")));
        }
        points.push((time.as_point()?, is_pace, amount as u64));
    }
    if points.is_empty() {
        return Err(Error::input("a profile needs at least one point"));
    }
    let (mut matched, second) = (false, 10_f64.powi(metric.record.decimals.into()));
    for against in [false, true].into_iter().filter(|&back| times.directions[usize::from(back)]) {
        let reversed = |road: &Found| road.flipped != against;
        let present = || roads.iter().filter(|road| road.directions[usize::from(reversed(road))]);
        let (count, length) = (present().count(), present().map(|road| road.length).sum::<f64>());
        for road in present() {
            let share = match times.target {
                Target::Edge(_) if length > 0.0 => road.length / length,
                Target::Edge(_) => 1.0 / count as f64,
                _ => 1.0,
            };
            record.clear();
            record.put_varint(line);
            record.put_varint(road.segment.map_or(0, |segment| u64::from(segment) + 1));
            record.put_u32(((road.length / 1000.0 * second / PACES_PER_SECOND) as f32).to_bits());
            for &((at, period), is_pace, amount) in &points {
                record.put_varint(
                    u64::from(at) << 2 | u64::from(period == WEEK) << 1 | u64::from(is_pace),
                );
                record.put_varint(if is_pace {
                    amount
                } else {
                    (amount as f64 * share).round() as u64
                });
            }
            let way = i64::from(road.edge.index) << 1 | i64::from(reversed(road));
            sink((road.edge.leaf.into(), way), record)?;
            matched = true;
        }
    }
    Ok(matched)
}

#[derive(Clone, Copy)]
struct Reading {
    /// 0 for the whole edge, or one more than the number of its segment.
    segment: u32,
    second: u32,
    period: u32,
    line: u64,
    value: u64,
    /// For a pace, the units of time that 1 stands for.
    scale: Option<f32>,
}

impl Reading {
    fn units(&self) -> u64 {
        self.scale.map_or(self.value, |scale| scaled_value(self.value, scale))
    }
}

fn time_at(second: i64, period: u32) -> Time {
    let second = second.rem_euclid(period.into()) as u32;
    if period == WEEK { Time::of_week(second) } else { Time::of_day(second) }
}

/// All points of one direction of one edge.
#[derive(Default)]
pub(crate) struct Readings(Vec<Reading>);

impl Readings {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn add(&mut self, record: &[u8]) -> Result<()> {
        let mut cursor = Cursor(record);
        let (line, segment, scale) = (cursor.varint()?, cursor.varint()? as u32, cursor.u32()?);
        while !cursor.is_empty() {
            let (when, value) = (cursor.varint()?, cursor.varint()?);
            let (second, period) = ((when >> 2) as u32, if when & 2 == 0 { DAY } else { WEEK });
            let scale = (when & 1 == 1).then_some(f32::from_bits(scale));
            self.0.push(Reading { segment, second, period, line, value, scale });
            // Repeats are dropped as they come, so that no number of them outgrows the budget.
            if self.0.len() == self.0.capacity() && self.0.len() >= 1 << 16 {
                self.tidy();
                self.0.reserve(self.0.len());
            }
        }
        Ok(())
    }

    fn tidy(&mut self) {
        self.0.sort_unstable_by_key(|reading| (reading.segment, reading.second, reading.line));
        self.0.dedup_by_key(|it| (it.segment, it.second, it.period, it.units()));
    }

    /// The function of an edge whose weight in this direction was `imported`.
    pub fn function(
        &mut self,
        costs: &LeafCosts,
        edge: u8,
        imported: u64,
        metric: &Metric,
        options: &TrafficOptions,
        report: &mut TrafficReport,
    ) -> Result<Function> {
        self.tidy();
        let (first, last) = (self.0[0], self.0[self.0.len() - 1]);
        let mut parts = Vec::new();
        for readings in self.0.chunk_by(|a, b| a.segment == b.segment) {
            parts.push(join(readings, options)?);
        }
        let mut function = match (first.segment, last.segment) {
            (0, 0) => parts.swap_remove(0),
            (0, _) => {
                let cause = format!("line {} gives times for the whole of this edge", first.line);
                return Err(options.refuse(last.line, cause));
            }
            _ => {
                let has_none =
                    |number| self.0.binary_search_by_key(&number, |it| it.segment).is_err();
                let shares = (1..).zip(costs.shares(edge, imported)?);
                Function::sum(&parts, shares.filter(|share| has_none(share.0)).map(|it| it.1).sum())
            }
        };
        if (0..function.points.len()).any(|number| function.point(number).1 >= LONGEST_TIME) {
            return Err(options.refuse(first.line, "the travel time is too large".into()));
        }
        let units = 10_u64.pow(metric.record.decimals.into());
        if let Some(number) = function.overtaking(units) {
            let ((start, from), (end, to)) = (function.point(number), function.point(number + 1));
            if !options.repair {
                let is_there = |it: &&Reading| end % i64::from(it.period) == i64::from(it.second);
                let [start, end] = [start, end].map(|second| time_at(second, function.period));
                let (from, to) = (metric.cost(from), metric.cost(to));
                let cause = format!(
                    "the road takes {from} s at {start} but {to} s at {end}, so leaving later arrives earlier"
                );
                let line = self.0.iter().find(is_there).unwrap_or(&first).line;
                let advice = "correct the times, or let trips wait with {}";
                return Err(options.refuse(line, cause).advise(advice, [Term::Option("repair")]));
            }
            function = function.with_waiting(units);
            report.repaired += 1;
        }
        report.profiles += 1;
        report.weekly |= function.period == WEEK;
        Ok(function)
    }
}

/// The function through the points of one edge or segment.
fn join(readings: &[Reading], options: &TrafficOptions) -> Result<Function> {
    for pair in readings.windows(2) {
        let (earlier, later) = (pair[0].line.min(pair[1].line), pair[0].line.max(pair[1].line));
        let other = if earlier == later { "this row".into() } else { format!("line {earlier}") };
        let cause = if pair[0].period != pair[1].period {
            format!(
                "with {other}, this road has times both with a day and without; name the day in all or in none"
            )
        } else if pair[0].second == pair[1].second {
            let time = time_at(pair[0].second.into(), pair[0].period);
            format!("{other} gives this road another travel time at {time}; keep one of the two")
        } else {
            continue;
        };
        return Err(options.refuse(later, cause));
    }
    let (period, points) = (readings[0].period, readings.iter());
    Ok(match readings[0].scale.filter(|&scale| readings.iter().all(|it| it.scale == Some(scale))) {
        Some(scale) => {
            Function::scaled(period, points.map(|it| (it.second, it.value)).collect(), scale)
        }
        None => Function::exact(period, points.map(|it| (it.second, it.units())).collect()),
    })
}
