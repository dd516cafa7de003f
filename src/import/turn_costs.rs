//! Tables of what turns cost.

use std::path::Path;

use super::table::{Row, Table, TableOptions};
use super::turn_columns::{self, PENALTY_FILE, TurnColumns};
use crate::build::{Loader, TurnCost};
use crate::error::Result;

/// The columns that belong to this table, among those that the user names.
pub(super) const COLUMNS: [&str; 6] =
    ["from_edge", "to_edge", "from_node", "via_node", "to_node", "turn_cost"];

/// Where a profile has left edges out, the turn costs are `optional`. On OpenStreetMap's roads the
/// table may be OSRM's turn-penalty file.
pub(super) fn read(
    path: &Path,
    options: &TableOptions,
    optional: bool,
    is_osm: bool,
    loader: &mut Loader,
) -> Result<()> {
    let assumed: &[&str] = if is_osm { &PENALTY_FILE } else { &[] };
    let mut table = Table::start(path, options, assumed, loader.reporter())?;
    let turns =
        TurnColumns::find(&mut table)?.ok_or_else(|| table.missing("from_edge", "from_edge"))?;
    let cost =
        turn_columns::cost_column(&mut table)?.ok_or_else(|| table.missing("cost", "turn_cost"))?;
    let quantity = table.quantity(cost);
    table.check_unit(cost, loader.first_metric());
    loader.enable_turn_costs();
    loader.set_file(path);
    let mut row = Row::new();
    while table.read(&mut row)? {
        let (metric, unit) = loader.first_metric();
        let converted =
            turn_columns::cost(&row, cost)?.map(|it| quantity.for_metric(it, metric, unit));
        let turn =
            TurnCost::of(turns.target(&row)?, converted.transpose().map_err(|it| row.blame(it))?);
        loader.set_line(row.line());
        let turn = if optional { turn.optional() } else { turn };
        loader.add_turn_cost(turn).map_err(|error| row.blame(error))?;
    }
    table.report(loader);
    Ok(())
}
