//! Tables of what turns cost.

use std::path::Path;

use super::table::{Row, Table, TableOptions};
use crate::build::{Loader, TurnCost};
use crate::error::Result;

/// Where a profile has left edges out, the turn costs are `optional`.
pub(super) fn read(
    path: &Path,
    options: &TableOptions,
    optional: bool,
    loader: &mut Loader,
) -> Result<()> {
    let mut table = Table::start(path, options, &[], loader.reporter())?;
    let [from, to, cost] =
        [table.require("from_edge")?, table.require("to_edge")?, table.require("cost")?];
    let via = table.column("via_node")?;
    loader.enable_turn_costs();
    loader.set_file(path);
    let mut row = Row::new();
    while table.read(&mut row)? {
        let mut turn = TurnCost::new(row.id(from)?, row.id(to)?, row.cost(cost)?);
        if let Some(via) = via
            && !row.text(via)?.is_empty()
        {
            turn = turn.at_node(row.id(via)?);
        }
        loader.set_line(row.line());
        let turn = if optional { turn.optional() } else { turn };
        loader.add_turn_cost(turn).map_err(|error| row.blame(error))?;
    }
    table.report(loader);
    Ok(())
}
