//! Checking stored traffic.

use super::function::Function;
use crate::error::{Error, Result};
use crate::graph::{Graph, Metric, Step, Timetable};
use crate::store::Reader;

/// Checks what searches rely on: that each profile's bounds are true, and that it never lets a
/// later start arrive earlier.
pub(crate) fn verify_profiles(reader: &mut Reader, graph: &Graph, metric: &Metric) -> Result<()> {
    let Some(traffic) = metric.traffic.as_ref().filter(|_| metric.followed().is_none()) else {
        return Ok(());
    };
    let mut times = Timetable::new(traffic);
    let mut function = Function { period: 0, points: Vec::new(), least: 0, scale: 1.0 };
    for leaf in 0..graph.record.leaves {
        for arc in 0..graph.leaf(reader, leaf)?.arcs() as u8 {
            let Some(curve) = times.curve(reader, Step { leaf, arc })? else { continue };
            function.period = times.points(reader, &curve, &mut function.points)?;
            let excesses = || function.points.iter().map(|point| point.1);
            if excesses().min() != Some(0)
                || excesses().max() != Some(times.greatest_excess(reader, &curve)?)
                || function.overtaking(traffic.second).is_some()
            {
                let name = &metric.name;
                return Err(Error::damaged(format!("a profile of the metric {name:?} is wrong")));
            }
        }
    }
    Ok(())
}
