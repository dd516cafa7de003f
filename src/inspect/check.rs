//! The full check: first every page, then what the pages say.

use crate::contents::Contents;
use crate::error::{Error, ErrorKind, Result};
use crate::places::{CellIndex, PlaceSet, verify_cells};
use crate::scratch::matrix_memory;
use crate::store::{self, Reader};
use crate::{sketch, traffic, tree};

/// It takes at most `budget` bytes beside the pool.
pub(crate) fn check(contents: &Contents, budget: usize) -> Result<Vec<Error>> {
    let memory = matrix_memory(budget);
    let Contents { snapshot, graph, tree, metrics } = contents;
    let problems = store::damaged_pages(snapshot)?;
    if !problems.is_empty() {
        return Ok(problems);
    }
    match graph
        .verify(&mut Reader::for_scan(snapshot))
        .and_then(|()| tree::verify(snapshot, graph, tree, metrics, memory))
        .and_then(|()| contents.stored_measures()?.iter().try_for_each(|pair| pair.verify(memory)))
        .and_then(|()| check_places(contents, budget / 4 * 3))
        .and_then(|()| {
            (0..metrics.len()).try_for_each(|metric| {
                sketch::verify(snapshot, contents.tables(metric), memory)?;
                traffic::verify(snapshot, contents.tables(metric), memory)
            })
        }) {
        Ok(()) => Ok(Vec::new()),
        Err(error) if error.kind() == ErrorKind::Damaged => Ok(vec![error]),
        Err(error) => Err(error),
    }
}

fn check_places(contents: &Contents, memory: usize) -> Result<()> {
    let Contents { snapshot, graph, .. } = contents;
    for name in PlaceSet::names(snapshot) {
        PlaceSet::open(snapshot, name)?.verify(&mut Reader::for_scan(snapshot), graph)?;
        for (metric, _) in &contents.metrics {
            let cells = CellIndex::find(contents, name, metric)?;
            if let Some(cells) = cells.filter(|cells| cells.is_fresh(metric)) {
                verify_cells(contents, metric, &cells, memory)?;
            }
        }
    }
    Ok(())
}
