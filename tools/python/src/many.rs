//! Many questions at once, in pieces between which Ctrl-C is noticed.

use std::ops::Range;
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use wayfile::{
    BatchOptions, CancelToken, Cost, ErrorKind, FarSnaps, Id, Method, Place, Query, Time, Trip,
    When,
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
    /// Those of an end that is never a coordinate are empty.
    pub snap_distances: [Vec<f64>; 2],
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
    let mut snap_distances = [Vec::new(), Vec::new()];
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
            for (all, distance) in snap_distances.iter_mut().zip(answer.snap_distances()) {
                if let Some(distance) = distance {
                    all.resize(count, f64::NAN);
                    all[row] = distance;
                }
            }
            answer.error().map_or(Ok(()), |error| fail(row, error.into()))?;
        }
        Ok(())
    })?;
    Ok(Costs { costs, measures, snap_distances, approximate, failed })
}

/// The cells of the costs, and of each of so many `measures`, and then perhaps those of the sources'
/// and of the targets' snap distances.
///
/// A table that `is_quick` comes in bands that are short enough as they are.
pub fn table(
    query: &mut Query,
    [sources, targets]: [&[Place]; 2],
    options: &BatchOptions,
    (measures, snap_distances): (usize, bool),
    is_quick: bool,
    far: &mut FarSnaps,
) -> Result<Vec<Vec<f64>>> {
    let mut of_targets = vec![None; targets.len()];
    let (mut layers, cells) = (
        vec![Vec::new(); 1 + measures + 2 * usize::from(snap_distances)],
        sources.len().saturating_mul(targets.len()),
    );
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
            for (end, layer) in layers[1 + measures..].iter_mut().enumerate() {
                let cells = band.sources().flat_map(|row| band.targets().map(move |it| (row, it)));
                layer.extend(
                    cells.map(|(row, it)| band.snap_distances(row, it)[end].unwrap_or(f64::NAN)),
                );
            }
            let [of_sources, furthest] = band.furthest_snaps();
            far.extend(of_sources);
            for (known, distance) in of_targets.iter_mut().zip(furthest) {
                *known = if distance > *known { distance } else { *known };
            }
            check_signals()?;
        }
        Ok(())
    })?;
    far.extend(of_targets);
    Ok(layers)
}

#[derive(Default)]
pub struct Neighbours {
    pub rows: Vec<usize>,
    pub ids: Vec<Id>,
    pub names: Vec<String>,
    /// For each place its cost, its measures, and how far the start was moved.
    pub values: Vec<f64>,
}

pub fn nearest(
    query: &mut Query,
    set: &str,
    from: &Places,
    k: usize,
    within: Option<Cost>,
    far: &mut FarSnaps,
) -> Result<Neighbours> {
    query.check_nearest(set)?;
    let mut found = Neighbours::default();
    in_pieces(from.len(), 4..1 << 19, |piece| {
        for row in piece {
            let places = query.nearby(set, from.require(row)?).and_then(|all| match within {
                Some(cost) => all.within(cost).first_with_snap(k),
                None => all.first_with_snap(k),
            });
            let (places, snap) = places.map_err(|error| Failure::from(error).in_row(row))?;
            far.extend([snap.map(|snap| snap.distance)]);
            for place in places {
                found.rows.push(row);
                found.ids.push(place.id);
                found.names.push(place.name);
                found.values.push(place.cost.as_f64());
                found.values.extend(place.measures.into_iter().map(number));
                found.values.push(snap.map_or(f64::NAN, |snap| snap.distance));
            }
        }
        Ok(())
    })?;
    Ok(found)
}
