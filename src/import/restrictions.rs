//! Tables of forbidden sequences of edges.

use std::path::Path;

use super::table::{Row, Table, TableOptions};
use crate::build::{Loader, Restriction};
use crate::error::Result;

/// The columns that belong to this table, among those that the user names.
pub(super) const COLUMNS: [&str; 1] = ["path"];

/// Where a profile has left edges out, the restrictions are `optional`.
pub(super) fn read(
    path: &Path,
    options: &TableOptions,
    optional: bool,
    loader: &mut Loader,
) -> Result<()> {
    let mut table = Table::start(path, options, &[], loader.reporter())?;
    let column = table.require("path")?;
    if table.has_heading("cost") {
        loader
            .note("Every restriction forbids its path; the restrictions' column cost is not read.");
        table.pass_over(&["cost"]);
    }
    loader.set_file(path);
    let mut row = Row::new();
    while table.read(&mut row)? {
        let cell = row.filled(column)?;
        let inside = |[open, close]: [char; 2]| cell.strip_prefix(open)?.strip_suffix(close);
        let list = inside(['{', '}']).or_else(|| inside(['[', ']'])).unwrap_or(cell);
        let edges: Vec<&str> = if list.contains([',', ';']) {
            list.split([',', ';']).map(|id| id.trim().trim_matches(['"', '\''])).collect()
        } else {
            list.split_whitespace().collect()
        };
        if edges.len() < 2 || edges.contains(&"") {
            return Err(
                row.wrong(column, "is not a list of two or more edges, such as {4,7} or 4 7")
            );
        }
        loader.set_line(row.line());
        let rule = Restriction::forbid(edges);
        loader
            .add_restriction(if optional { rule.optional() } else { rule })
            .map_err(|error| row.blame(error))?;
    }
    table.report(loader);
    Ok(())
}
