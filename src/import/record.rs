//! Costs that importers work out, and that they spill.

use crate::bytes::{Cursor, Put};
use crate::error::Result;
use crate::graph::Cost;

const NO_COST: u8 = u8::MAX;

pub(super) fn put_cost(record: &mut Vec<u8>, cost: Option<Cost>) {
    let (units, decimals) = cost.map_or((0, NO_COST), Cost::parts);
    record.put_varint(units);
    record.push(decimals);
}

pub(super) fn take_cost(cursor: &mut Cursor<'_>) -> Result<Option<Cost>> {
    let (units, decimals) = (cursor.varint()?, cursor.u8()?);
    Ok((decimals != NO_COST).then(|| Cost::from_units(units, decimals)))
}

/// A cost to so many decimals. One that is positive stays so.
pub(super) fn rounded(value: f64, decimals: i32) -> Result<Cost> {
    let scale = 10_f64.powi(decimals);
    let units = (value * scale).round();
    Cost::from_f64(if units == 0.0 && value > 0.0 { 1.0 } else { units } / scale)
}
