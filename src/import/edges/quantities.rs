//! The columns of an edge table that could give a metric.

use super::dialect::Dialect;
use crate::error::{Result, Term};
use crate::graph::{Cost, Dimension, Direction, Quantity, Unit};
use crate::import::direction::Directions;
use crate::import::table::{Column, Row, Table};

/// osm2po's cost of a direction that does not exist.
const OSM2PO_NO_WAY: u64 = 1_000_000;

/// The column for one direction or for both, with the one for the way back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pair {
    pub forward: Column,
    pub backward: Option<Column>,
    pub quantities: [Quantity; 2],
    /// Whether both are named for their direction, as `time_ab` and `time_ba` are.
    pub is_sided: bool,
    dialect: Dialect,
}

impl Pair {
    pub fn new(
        table: &mut Table,
        dialect: Dialect,
        forward: Column,
        backward: Option<Column>,
    ) -> Self {
        let quantities = [forward, backward.unwrap_or(forward)].map(|column| {
            let said = table.heading(column).quantity;
            dialect.quantity(table, &table.header()[column.index()], said)
        });
        let is_sided = table.heading(forward).direction == Some(Direction::Forward);
        Self { forward, backward, quantities, is_sided, dialect }
    }

    /// The table's `cost`, with its reverse.
    pub fn of_cost(table: &mut Table, dialect: Dialect, cost: Column) -> Result<Self> {
        let heading = table.header()[cost.index()].trim().to_owned();
        let own = partner(table, cost).filter(|_| !table.is_given("reverse_cost"));
        let reverse = if own.is_some() { own } else { table.column("reverse_cost")? };
        // The table's reverse_cost belongs to its cost, which may be in another unit.
        let is_other = table.headed("cost").is_some_and(|usual| usual != cost) && own.is_none();
        if reverse.is_some() && is_other && !table.is_given("reverse_cost") {
            return Err(table
                .header_error(format!("the cost is taken from {heading:?}"))
                .advise("name its reverse too, with {}", [Term::columns(&["reverse_cost"])]));
        }
        let pair = Self::new(table, dialect, cost, reverse);
        match pair.quantities.map(Quantity::dimension) {
            [Some(one), Some(other)] if one != other && reverse != Some(cost) => Err(table
                .header_error(format!(
                    "the cost {heading:?} is a {}, and its reverse a {}",
                    one.name(),
                    other.name()
                ))),
            _ => Ok(pair),
        }
    }

    /// Every pair that is named as a time, a length or a speed, or as a cost with two sides.
    pub fn all(table: &mut Table, dialect: Dialect) -> Vec<Self> {
        let mut pairs = Vec::new();
        for column in table.columns() {
            let heading = table.heading(column);
            let is_cost = heading.stem == "cost" && heading.direction.is_some();
            if (heading.dimension().is_some() || is_cost)
                && heading.direction != Some(Direction::Backward)
                && pairs.len() < 64
            {
                let backward = partner(table, column);
                let pair = Self::new(table, dialect, column, backward);
                pairs.extend((backward.is_some() || !pair.is_sided).then_some(pair));
            }
        }
        pairs
    }

    pub fn dimension(&self) -> Option<Dimension> {
        self.quantities[0].dimension()
    }

    pub fn unit(&self) -> Option<Unit> {
        self.quantities[0].unit()
    }

    /// Whether a row has a number for it. A speed must be above zero.
    pub fn is_filled(&self, row: &Row) -> bool {
        let is_speed = self.dimension() == Some(Dimension::Speed);
        let columns = [Some(self.forward), self.backward.filter(|_| self.is_sided)];
        columns
            .into_iter()
            .flatten()
            .any(|column| row.number(column).is_ok_and(|it| it > 0.0 || !is_speed))
    }

    /// Its values in the directions that are `open`, in the unit `to` if both are known.
    #[inline]
    pub fn read(&self, row: &Row, open: Directions, to: Option<Unit>) -> Result<[Option<Cost>; 2]> {
        let value = |column: Column, quantity: Quantity| {
            let cost = row.cost_or_none(column)?;
            match (cost, quantity.unit().zip(to)) {
                (Some(cost), _)
                    if self.dialect == Dialect::Osm2po && cost == OSM2PO_NO_WAY.into() =>
                {
                    Ok(None)
                }
                (Some(cost), Some((from, to))) => {
                    from.convert(cost, to).map(Some).map_err(|it| row.blame(it))
                }
                _ => Ok(cost),
            }
        };
        let backward = match self.backward {
            Some(column) if self.is_sided || !row.is_missing(column)? => column,
            _ => return Ok(open.costs(value(self.forward, self.quantities[0])?)),
        };
        let side = |is_open: bool, column, quantity| {
            if is_open { value(column, quantity) } else { Ok(None) }
        };
        Ok([
            side(open.forward, self.forward, self.quantities[0])?,
            side(open.backward, backward, self.quantities[1])?,
        ])
    }
}

/// The column of the same name for the way back. Of several, the one in the same unit.
fn partner(table: &Table, column: Column) -> Option<Column> {
    let own = table.heading(column);
    let others = table.columns().map(|other| (other, table.heading(other)));
    let mut alike: Vec<_> = others
        .filter(|(other, it)| {
            *other != column && it.direction == Some(Direction::Backward) && it.stem == own.stem
        })
        .filter(|(_, it)| it.quantity.dimension() == own.quantity.dimension())
        .collect();
    alike.sort_by_key(|(_, it)| it.quantity != own.quantity);
    alike.first().map(|found| found.0)
}
