//! Costs in the records that importers spill.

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
