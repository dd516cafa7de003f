//! The movement table of GMNS: the ways on from a link, and their penalties.

use std::path::Path;

use super::gmns::{self, Uses};
use crate::build::{Loader, TurnCost};
use crate::error::{Diagnostic, Result, Term};
use crate::graph::{Cost, TurnTarget};
use crate::import::table::{Row, Table};
use crate::import::{Import, Profile, turn_columns};

/// Reads the table if the `folder` has one. Its penalties count if the first metric `is_time`.
pub(super) fn read(
    folder: &Path,
    import: &Import,
    is_time: bool,
    loader: &mut Loader,
) -> Result<()> {
    let Some(path) = gmns::find(folder, "movement") else { return Ok(()) };
    if import.free_turns || import.profile == Some(Profile::Foot) {
        loader.note("The table movement.csv is not read, so every turn is allowed and free.");
        return Ok(());
    }
    let options = import.tables.for_table(&[]);
    let mut table = Table::start(&path, &options, &[], loader.reporter())?;
    let mut require = |name: &str| {
        table.column(name)?.ok_or_else(|| {
            (table.header_error(format!("the movement table has no column {name}")))
                .advise("add it, or build with {}", [Term::Option("no_turn_costs")])
        })
    };
    let [node, from, to] = [require("node_id")?, require("ib_link_id")?, require("ob_link_id")?];
    let (penalty, uses) = (table.column("penalty")?, Uses::of(&mut table, import, loader)?);
    let (mut row, mut count, mut has_penalties) = (Row::new(), 0_u64, false);
    loader.set_file(&path);
    while table.read(&mut row)? {
        let mut cost = match penalty {
            Some(column) if !row.is_missing(column)? => turn_columns::cost(&row, column)?,
            _ => Some(Cost::default()),
        };
        has_penalties |= cost > Some(Cost::default());
        if !is_time {
            cost = cost.map(|_| Cost::default());
        }
        if let Some(uses) = &uses
            && !uses.allow(&row)?
        {
            cost = None;
        }
        let target = TurnTarget::Edges([row.id(from)?, row.id(to)?], Some(row.id(node)?));
        loader.set_line(row.line());
        let turn = TurnCost::of(target, cost).movement().optional();
        loader.add_turn_cost(turn).map_err(|error| row.blame(error))?;
        count += 1;
    }
    if count > 0 {
        let note = format!(
            "A link that has movements at a node leads on only by those (movements: {count})"
        );
        let advice = "{} leaves movement.csv unread.";
        loader.note(Diagnostic::from(note).advise(advice, [Term::Option("no_turn_costs")]));
    }
    if has_penalties && !is_time {
        loader.note(
            "The movements' penalties are left out, as they are seconds and there is no metric \
             time from the links' free_speed.",
        );
    }
    table.report(loader);
    Ok(())
}
