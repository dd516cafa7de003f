//! Stored measures: which may be added or removed, and keeping them right at each commit.

use super::Work;
use crate::contents::Contents;
use crate::error::{Error, Result, Term};
use crate::scratch::matrix_memory;
use crate::store::Format;
use crate::tree::{MeasurePair, remove_measure, stored_measures};

/// The pair of a metric and a measure, unless the file cannot store it.
pub(super) fn to_add<'a>(contents: &'a Contents, names: [&str; 2]) -> Result<MeasurePair<'a>> {
    let pair = contents.measure_pair(names)?;
    if contents.snapshot.format() == Format::One {
        return Err(Error::unsupported("a file of format 1 cannot store a measure")
            .advise("rewrite it with {}", [Term::Operation("upgrade", "DB".into())]));
    }
    if !pair.fits() {
        return Err(Error::limit(format!(
            "the metric {:?} needs 64 bits, which leaves no room to store a measure",
            names[0]
        )));
    }
    Ok(pair)
}

pub(super) fn check_stored(contents: &Contents, [metric, measure]: [&str; 2]) -> Result<()> {
    if stored_measures(&contents.snapshot).any(|pair| pair == [metric, measure]) {
        return Ok(());
    }
    Err(Error::not_found(format!("no measure {measure:?} is stored for the metric {metric:?}")))
}

/// Removes the pairs whose metric's name and measure's name pass a test.
pub(super) fn remove(work: &mut Work, test: impl Fn([&str; 2]) -> bool) -> Result<()> {
    let mut pairs = stored_measures(&work.contents.snapshot).filter(|&pair| test(pair));
    pairs.try_for_each(|pair| remove_measure(&mut work.transaction, pair))
}

pub(super) fn keep_up(work: &mut Work) -> Result<()> {
    let (contents, memory) = (work.contents.clone(), matrix_memory(work.memory));
    for pair in contents.stored_measures()? {
        let now = pair.revisions();
        let Some(then) = pair.stored_revisions()?.filter(|&then| then != now) else { continue };
        let [first, second] = [(pair.costs.metric, 0), (pair.measure, 1)]
            .map(|(metric, at)| work.dirty_weights.between(&metric.name, then[at], now[at]));
        match first.zip(second) {
            Some((first, second)) => {
                let dirty = Vec::from_iter(first.union(&second).copied());
                pair.repair(&mut work.transaction, &dirty, memory)?;
            }
            None => pair.write(&mut work.transaction, memory)?,
        }
    }
    Ok(())
}
