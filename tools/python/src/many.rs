//! Many questions at once, in pieces between which Ctrl-C is noticed.

use std::ops::Range;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use wayfile::{
    BatchOptions, CancelToken, Cost, ErrorKind, Id, Method, Place, Query, Time, Trip, When,
};

use crate::failure::{Failure, Result, check_signals};
use crate::signals::until_interrupted;
use crate::values::{Places, missing, number, times};

/// How long a piece should take.
const PIECE: Duration = Duration::from_millis(500);

/// Works through `count` rows in pieces of `sizes.start` rows, or more if they are quick.
fn in_pieces(
    count: usize,
    sizes: Range<usize>,
    mut work: impl FnMut(Range<usize>) -> Result,
) -> Result {
    let (mut done, mut size) = (0, sizes.start);
    loop {
        let (began, end) = (Instant::now(), count.min(done + size));
        work(done..end)?;
        if end == count {
            return Ok(());
        }
        check_signals()?;
        let growth = PIECE.div_duration_f64(began.elapsed()).clamp(0.5, 32.0);
        (done, size) = (end, ((size as f64 * growth) as usize).clamp(sizes.start, sizes.end));
    }
}

/// Each row's own time, if any has one.
pub struct Clocks {
    times: Vec<Option<Result<Time>>>,
    fixes: fn(Time) -> When,
}

impl Clocks {
    /// Takes a column of times, and whether they are arrivals.
    pub fn new(column: Option<(Bound<'_, PyAny>, bool)>) -> Result<Self> {
        Ok(match column {
            Some((column, true)) => Self { times: times(&column)?, fixes: When::Arrive },
            Some((column, false)) => Self { times: times(&column)?, fixes: When::Depart },
            None => Self { times: Vec::new(), fixes: When::Depart },
        })
    }

    #[inline]
    fn trip(&mut self, [from, to]: &[Places; 2], row: usize) -> Result<Trip> {
        let (from, to) = from.get(row).zip(to.get(row)).ok_or_else(missing)?;
        Ok(match self.times.get_mut(row).and_then(Option::take) {
            Some(time) => Trip::new(from, to).at((self.fixes)(time?)),
            None => Trip::new(from, to),
        })
    }
}

/// A batch's rows.
pub enum Pairs<'a> {
    Columns([Places; 2], Clocks),
    Read(&'a [wayfile::Result<Trip>]),
}

impl Pairs<'_> {
    fn count(&self) -> Result<usize> {
        match self {
            Self::Read(trips) => Ok(trips.len()),
            Self::Columns(ends, _) => match ends.each_ref().map(Places::len) {
                [count, other] if count == other => Ok(count),
                [count, other] => Err(Failure::input(format!(
                    "there are {count} origins and {other} destinations"
                ))),
            },
        }
    }

    #[inline]
    fn trip(&mut self, row: usize) -> Result<Trip> {
        match self {
            Self::Columns(ends, clocks) => clocks.trip(ends, row),
            Self::Read(trips) => Ok(trips[row].as_ref()?.clone()),
        }
    }
}

pub struct Costs {
    pub costs: Vec<f64>,
    /// A column for each.
    pub measures: Vec<Vec<f64>>,
    pub approximate: Vec<bool>,
    pub failed: Vec<(usize, String)>,
}

/// `query` has this method and so many measures.
///
/// A row that cannot be answered fails the call if that is `strict`, and is listed otherwise.
pub fn batch(
    query: &mut Query,
    (method, measures): (Method, usize),
    mut pairs: Pairs<'_>,
    options: &BatchOptions,
    strict: bool,
) -> Result<Costs> {
    let count = pairs.count()?;
    let (mut costs, mut approximate) = (vec![f64::NAN; count], vec![false; count]);
    let mut measures = vec![vec![f64::NAN; count]; measures];
    let (mut failed, mut trips, mut rows) = (Vec::new(), Vec::new(), Vec::new());
    let mut fail = |row: usize, failure: Failure| {
        match strict {
            true => return Err(failure.in_row(row)),
            false => failed.push((row, failure.into_message())),
        }
        Ok(())
    };
    // The shared-execution methods' answers depend on the pieces, so the clock must not choose those.
    let shared = BatchOptions::SHARED_TRIPS..BatchOptions::SHARED_TRIPS;
    let sizes = if method.is_shared() { shared } else { 16..1 << 19 };
    in_pieces(count, sizes, |piece| {
        trips.clear();
        rows.clear();
        for row in piece {
            match pairs.trip(row) {
                Ok(trip) => {
                    trips.push(trip);
                    rows.push(row);
                }
                Err(failure) => fail(row, failure)?,
            }
        }
        let answers = if method.is_shared() {
            let token = CancelToken::new();
            query.set_cancel_token(Some(token.clone()));
            until_interrupted(&token, || query.batch(&trips, options))?
        } else {
            query.batch(&trips, options)?
        };
        for (&row, answer) in rows.iter().zip(&answers) {
            (costs[row], approximate[row]) = (number(answer.cost()), answer.is_approximate());
            measures.iter_mut().zip(answer.measures()).for_each(|(all, &it)| all[row] = number(it));
            answer.error().map_or(Ok(()), |error| fail(row, error.into()))?;
        }
        Ok(())
    })?;
    Ok(Costs { costs, measures, approximate, failed })
}

/// The cells of the costs, and of each of so many `measures`.
///
/// A table that `is_quick` comes in bands that are short enough as they are.
pub fn table(
    query: &mut Query,
    [sources, targets]: [&[Place]; 2],
    options: &BatchOptions,
    measures: usize,
    is_quick: bool,
) -> Result<Vec<Vec<f64>>> {
    let (mut layers, cells) =
        (vec![Vec::new(); 1 + measures], sources.len().saturating_mul(targets.len()));
    layers.iter_mut().try_for_each(|layer| layer.try_reserve_exact(cells)).map_err(|_| {
        let size = format!("{} by {}", sources.len(), targets.len());
        Failure::new(ErrorKind::Limit, format!("a table of {size} does not fit in memory"))
    })?;
    let all = sources.len().max(8);
    in_pieces(sources.len(), if is_quick { all..all } else { 8..all }, |piece| {
        for band in query.table_bands(&sources[piece], targets, options)? {
            let band = band?;
            for (layer, table) in layers.iter_mut().zip([&band].into_iter().chain(band.measures()))
            {
                layer.extend(table.costs().map(number));
            }
            check_signals()?;
        }
        Ok(())
    })?;
    Ok(layers)
}

#[derive(Default)]
pub struct Neighbours {
    pub rows: Vec<usize>,
    pub ids: Vec<Id>,
    pub names: Vec<String>,
    /// For each place its cost, and then its measures.
    pub values: Vec<f64>,
}

pub fn nearest(
    query: &mut Query,
    set: &str,
    from: &Places,
    k: usize,
    within: Option<Cost>,
) -> Result<Neighbours> {
    query.check_nearest(set)?;
    let mut found = Neighbours::default();
    in_pieces(from.len(), 4..1 << 19, |piece| {
        for row in piece {
            let places = query.nearby(set, from.require(row)?).and_then(|all| match within {
                Some(cost) => all.within(cost).first(k),
                None => all.first(k),
            });
            for place in places.map_err(|error| Failure::from(error).in_row(row))? {
                found.rows.push(row);
                found.ids.push(place.id);
                found.names.push(place.name);
                found.values.push(place.cost.as_f64());
                found.values.extend(place.measures.into_iter().map(number));
            }
        }
        Ok(())
    })?;
    Ok(found)
}
