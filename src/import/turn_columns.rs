//! The columns by which a table names turns, and the words for one that is forbidden.

use super::table::{Column, Row, Table};
use crate::error::Result;
use crate::graph::{Cost, TurnTarget};

/// The columns of OSRM's turn-penalty file, which has no header.
pub(super) const PENALTY_FILE: [&str; 4] = ["from_osm_node", "via_node", "to_osm_node", "penalty"];

const FORBIDDEN: [&str; 6] = ["forbidden", "prohibited", "banned", "closed", "inf", "infinity"];

#[derive(Clone, Copy)]
pub(super) enum TurnColumns {
    Edges([Column; 2], Option<Column>),
    Nodes([Column; 3]),
}

impl TurnColumns {
    /// `None` if the table has no column that only a turn would need.
    pub fn find(table: &mut Table) -> Result<Option<Self>> {
        if let Some(from) = table.column("from_edge")? {
            let edges = [from, table.require("to_edge")?];
            return Ok(Some(Self::Edges(edges, table.first_column(&["via_node", "node"])?)));
        }
        let Some(via) = table.column("via_node")? else { return Ok(None) };
        let from = table.first_column(&["from_osm_node", "from_node", "from"])?;
        let to = table.first_column(&["to_osm_node", "to_node", "to"])?;
        Ok(from.zip(to).map(|(from, to)| Self::Nodes([from, via, to])))
    }

    pub fn target(self, row: &Row) -> Result<TurnTarget> {
        Ok(match self {
            Self::Edges([from, to], via) => {
                let via = match via {
                    Some(via) if !row.is_missing(via)? => Some(row.id(via)?),
                    _ => None,
                };
                TurnTarget::Edges([row.id(from)?, row.id(to)?], via)
            }
            Self::Nodes([from, via, to]) => {
                TurnTarget::Nodes([row.id(from)?, row.id(via)?, row.id(to)?])
            }
        })
    }
}

/// The column of the turns' costs.
pub(super) fn cost_column(table: &mut Table) -> Result<Option<Column>> {
    match table.first_column(&["turn_cost", "cost", "penalty"])? {
        None => table.column_with_suffix("cost"),
        found => Ok(found),
    }
}

pub(super) fn says_forbidden(text: &str) -> bool {
    FORBIDDEN.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// A turn's cost, or `None` if it is forbidden. A negative number could mean that or a bonus.
pub(super) fn cost(row: &Row, column: Column) -> Result<Option<Cost>> {
    match row.text(column)? {
        text if says_forbidden(text) => Ok(None),
        text if text.starts_with(char::is_alphabetic) => {
            Err(row.wrong(column, "is not a number, nor the word forbidden"))
        }
        _ => row.cost_or_none(column)?.map(Some).ok_or_else(|| {
            row.wrong(column, "is negative, and no turn can save time; write 0, or forbidden")
        }),
    }
}
