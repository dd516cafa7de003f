//! Working out a table's cells with their measures.

use super::fill::Plan;
use super::stops::Stop;
use crate::error::{Error, Result};
use crate::graph::{Endpoint, Metric, NO_WAY};
use crate::parallel;
use crate::query::{Context, CostModel, Workload};
use crate::route::{Direct, measures_between};
use crate::tree::{Compound, Tables};

/// How many single routes are one task.
const ROUTES_AT_ONCE: usize = 16;

/// The costs row after row, and then each measure in the same way. [`NO_WAY`] is no value.
pub(super) type Layers = Vec<Vec<u64>>;

/// [`Plan::fill`] with the query's measures. It may hide the private matrices of `plan` from the reader.
pub(super) fn fill(
    plan: Plan<'_>,
    context: &mut Context,
    costs: &CostModel<'_>,
    stops: [&[&Stop]; 2],
) -> Result<Layers> {
    let ([sources, targets], cells) = (stops, stops[0].len() * stops[1].len());
    let Some(first) = costs.measure_metrics().next() else {
        return Ok(vec![plan.fill(context, costs, sources, targets)?]);
    };
    let compound = match plan {
        Plan::Sweep(_) => costs.compound(context, Workload::Routes(cells as u64))?,
        _ => None,
    };
    let Some((tables, compound)) = compound else {
        let mut layers = vec![vec![NO_WAY; cells]; 1 + costs.measures.len()];
        route(context, costs, stops, &Vec::from_iter(0..cells), &mut layers)?;
        return Ok(layers);
    };

    let (mut is_complete, mut endpoints) = (compound.is_complete(tables), [Vec::new(), Vec::new()]);
    for (stops, endpoints) in stops.into_iter().zip(&mut endpoints) {
        for stop in stops {
            let (endpoint, is_covered) =
                compound.endpoint(&mut context.reader, tables, first, &stop.endpoint)?;
            endpoints.push(endpoint);
            is_complete &= is_covered;
        }
    }
    let least = (!is_complete).then(|| plan.fill(context, costs, sources, targets)).transpose()?;
    let tables = compound.tables(&mut context.reader, tables);
    let mut layers = sweep(context, costs, (tables, first), stops, &endpoints)?;
    if let Some(least) = least {
        let lost = Vec::from_iter((0..cells).filter(|&cell| layers[0][cell] != least[cell]));
        route(context, costs, stops, &lost, &mut layers)?;
    }
    Ok(layers)
}

/// Dense products on the tables of a compound with `measure`, between the stops' `endpoints` in its words.
fn sweep(
    context: &mut Context,
    costs: &CostModel<'_>,
    (tables, measure): (Tables<'_>, &Metric),
    stops: [&[&Stop]; 2],
    endpoints: &[Vec<Endpoint>; 2],
) -> Result<Layers> {
    let endpoints = endpoints.each_ref().map(Vec::from_iter);
    let mut words =
        Plan::Sweep(tables).fill_tiles(context, stops, |context, sweeper, mut tile| {
            let [row, column] = tile.corner;
            let sources = &endpoints[0][row..][..tile.sources.len()];
            let targets = &endpoints[1][column..][..tile.targets.len()];
            sweeper.run(&mut context.reader, tables, [sources, targets], &mut tile.cells)?;
            tile.stay_on_edges(context, costs, |context, ends| {
                let direct = Direct::between(&mut context.reader, costs, measure, ends)?;
                Ok(direct.map_or(NO_WAY, Direct::word))
            })
        })?;
    let split = |word: &mut u64| {
        let (cost, measure) = Compound::unpack(*word);
        *word = cost;
        measure
    };
    let measures = words.iter_mut().map(split).collect();
    Ok(vec![words, measures])
}

/// Fills the `wanted` cells with single routes.
fn route(
    context: &mut Context,
    costs: &CostModel<'_>,
    [sources, targets]: [&[&Stop]; 2],
    wanted: &[usize],
    layers: &mut Layers,
) -> Result<()> {
    let depth = layers.len();
    let mut values = vec![NO_WAY; wanted.len() * depth];
    let tasks = wanted.chunks(ROUTES_AT_ONCE).zip(values.chunks_mut(ROUTES_AT_ONCE * depth));
    parallel::for_each(context, tasks, |context, (): &mut (), (cells, values)| {
        for (cell, values) in cells.iter().zip(values.chunks_mut(depth)) {
            let (source, target) = (sources[cell / targets.len()], targets[cell % targets.len()]);
            let costs =
                &CostModel { clock: source.clock.as_deref().copied().or(costs.clock), ..*costs };
            if let Some((cost, measures)) =
                measures_between(context, costs, &source.position, &target.position)?
            {
                values[0] = cost;
                values[1..].copy_from_slice(&measures);
            }
        }
        Ok::<_, Error>(())
    })?;
    for (&cell, values) in wanted.iter().zip(values.chunks(depth)) {
        layers.iter_mut().zip(values).for_each(|(layer, &value)| layer[cell] = value);
    }
    Ok(())
}
