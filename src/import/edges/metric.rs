//! A further metric's table, joined to the edge table by id on disk.

use std::path::Path;

use super::columns::{edge_id, id_column};
use crate::build::Loader;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Cost, Id};
use crate::import::direction::Directions;
use crate::import::record::{put_cost, take_cost};
use crate::import::table::{Row, Table, TableOptions};
use crate::scratch::{Sorted, Sorter};

/// The rows of one metric's table, in the order of the edge table's rows.
pub(super) struct MetricRows<'a> {
    name: String,
    path: &'a Path,
    rows: Sorted,
    has_reverse: bool,
    has_ends: bool,
}

impl<'a> MetricRows<'a> {
    /// Rows are matched by id if this table has ids, and by position if not.
    pub fn join(
        name: &str,
        path: &'a Path,
        mut edges: Table,
        options: &TableOptions,
        memory: usize,
        loader: &mut Loader,
    ) -> Result<Self> {
        let mut table = Table::start(path, options, &[], loader.reporter())?;
        let id = id_column(&mut table)?;
        let own = if table.has_heading(name) { name } else { "cost" };
        let (cost, reverse) = (table.require(own)?, table.column(&format!("reverse_{own}"))?);
        let ends = table.column("source")?.zip(table.column("target")?);
        let sorter = || Sorter::new(loader.scratch(), memory / 3);
        let (mut rows, mut row, mut record, mut number) = (sorter(), Row::new(), Vec::new(), 0);
        while table.read(&mut row)? {
            number += 1;
            record.clear();
            record.put_varint(row.line());
            for column in [Some(cost), reverse].into_iter().flatten() {
                put_cost(&mut record, row.cost_or_none(column)?);
            }
            for column in ends.into_iter().flat_map(<[_; 2]>::from) {
                record.put_signed(row.id(column)?.key());
            }
            rows.push((edge_id(id, &row, number)?.key(), 0), &record)?;
        }

        let (mut wanted, network_id) = (sorter(), id_column(&mut edges)?.filter(|_| id.is_some()));
        number = 0;
        while edges.read(&mut row)? {
            number += 1;
            wanted.push((edge_id(network_id, &row, number)?.key(), row.line() as i64), &[])?;
        }

        let (mut rows, mut wanted, mut joined) = (rows.finish()?, wanted.finish()?, sorter());
        loop {
            match (wanted.peek(), rows.peek()) {
                (None, None) => break,
                (Some(((edge, line), _)), Some(((key, _), record))) if edge == key => {
                    joined.push((line, 0), record)?
                }
                (Some(((edge, line), _)), found) if found.is_none_or(|found| edge < found.0.0) => {
                    let cause = format!(
                        "{} has no row for this edge; a metric needs a cost for each",
                        path.display()
                    );
                    return Err(Error::input(cause).at(edges.path(), line as u64));
                }
                (_, found) => {
                    let line = Cursor(found.unwrap_or_default().1).varint()?;
                    return Err(Error::input(
                        "the network has no edge for this row, or the row repeats one",
                    )
                    .at(path, line));
                }
            }
            wanted.advance()?;
            rows.advance()?;
        }
        table.report(loader);
        Ok(Self {
            name: name.into(),
            path,
            rows: joined.finish()?,
            has_reverse: reverse.is_some(),
            has_ends: ends.is_some(),
        })
    }

    /// The next edge's costs. Without reverse costs, its one cost holds in each of `directions`.
    pub fn next(
        &mut self,
        ends: &[Id; 2],
        directions: Directions,
        loader: &Loader,
    ) -> Result<[Option<Cost>; 2]> {
        let changed = || Error::input("the edge table changed while it was read");
        let mut cursor = Cursor(self.rows.peek().ok_or_else(changed)?.1);
        let (line, cost) = (cursor.varint()?, take_cost(&mut cursor)?);
        let costs =
            if self.has_reverse { [cost, take_cost(&mut cursor)?] } else { directions.costs(cost) };
        if self.has_ends && [cursor.signed()?, cursor.signed()?] != ends.each_ref().map(Id::key) {
            let cause = format!("in the network this edge leads from {} to {}", ends[0], ends[1]);
            return Err(Error::input(cause).at(self.path, line));
        }
        loader.admit(&self.name, &costs).map_err(|error| error.at(self.path, line))?;
        self.rows.advance()?;
        Ok(costs)
    }
}
