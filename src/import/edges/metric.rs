//! A further metric's table, joined to the edge table by id on disk.

use std::path::Path;

use super::columns::IdColumns;
use crate::build::Loader;
use crate::bytes::{Cursor, Put};
use crate::error::{Error, Result};
use crate::graph::{Cost, Id, Unit};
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
        (mut edges, network_id): (Table, &IdColumns),
        options: &TableOptions,
        memory: usize,
        loader: &mut Loader,
    ) -> Result<Self> {
        let mut table = Table::start(path, options, &[], loader.reporter())?;
        let id = IdColumns::find(&mut table, true)?;
        let own = if table.has_heading(name) { name } else { "cost" };
        let cost = table.column_with_suffix(own)?.ok_or_else(|| table.missing(own, own))?;
        let reverse = table.column_with_suffix(&format!("reverse_{own}"))?;
        let (unit, units) =
            (table.quantity(cost).unit(), reverse.and_then(|it| table.quantity(it).unit()));
        loader.set_unit(name, unit.map_or("", Unit::symbol))?;
        let ends = table.column("source")?.zip(table.column("target")?);
        let sorter = || Sorter::new(loader.scratch(), memory / 3);
        let (mut rows, mut row, mut record, mut number) = (sorter(), Row::new(), Vec::new(), 0);
        while table.read(&mut row)? {
            number += 1;
            record.clear();
            record.put_varint(row.line());
            put_cost(&mut record, row.cost_or_none(cost)?);
            if let Some(reverse) = reverse {
                let convert =
                    |cost| units.zip(unit).map_or(Ok(cost), |(from, to)| from.convert(cost, to));
                put_cost(&mut record, row.cost_or_none(reverse)?.map(convert).transpose()?);
            }
            for column in ends.into_iter().flat_map(<[_; 2]>::from) {
                record.put_signed(row.id(column)?.key());
            }
            rows.push((id.read(&row, number)?.key(), 0), &record)?;
        }

        let mut wanted = sorter();
        number = 0;
        while edges.read(&mut row)? {
            number += 1;
            let edge = if id.exist() { network_id.read(&row, number)? } else { number.into() };
            wanted.push((edge.key(), number as i64), &row.line().to_le_bytes())?;
        }

        let (mut rows, mut wanted, mut joined) = (rows.finish()?, wanted.finish()?, sorter());
        loop {
            match (wanted.peek(), rows.peek()) {
                (None, None) => break,
                (Some(((edge, number), _)), Some(((key, _), record))) if edge == key => {
                    joined.push((number, 0), record)?
                }
                (Some(((edge, _), line)), found) if found.is_none_or(|found| edge < found.0.0) => {
                    let cause = format!(
                        "{} has no row for this edge; a metric needs a cost for each",
                        path.display()
                    );
                    return Err(Error::input(cause).at(edges.path(), Cursor(line).u64()?));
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

    /// Passes the row of an edge that is left out.
    pub fn skip(&mut self) -> Result<()> {
        self.rows.advance()
    }

    /// The next edge's costs. Without reverse costs, its one cost holds in each of `directions`.
    pub fn next(
        &mut self,
        ends: Option<&[Id; 2]>,
        directions: Directions,
        loader: &Loader,
    ) -> Result<[Option<Cost>; 2]> {
        let changed = || Error::input("the edge table changed while it was read");
        let mut cursor = Cursor(self.rows.peek().ok_or_else(changed)?.1);
        let (line, cost) = (cursor.varint()?, take_cost(&mut cursor)?);
        let costs =
            if self.has_reverse { [cost, take_cost(&mut cursor)?] } else { directions.costs(cost) };
        if let Some(ends) = ends.filter(|_| self.has_ends)
            && [cursor.signed()?, cursor.signed()?] != ends.each_ref().map(Id::key)
        {
            let cause = format!("in the network this edge leads from {} to {}", ends[0], ends[1]);
            return Err(Error::input(cause).at(self.path, line));
        }
        loader.admit(&self.name, &costs).map_err(|error| error.at(self.path, line))?;
        self.rows.advance()?;
        Ok(costs)
    }
}
