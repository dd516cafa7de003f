//! A table's positions, and their way into a network's CRS.

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use super::Table;
use super::row::{Column, Row};
use crate::crs::Crs;
use crate::error::Result;
use crate::graph::Point;
use crate::import::coordinates::{Conversion, Reference, Stated};
use crate::import::geometry::Geometry;

/// What two columns of numbers are called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::import) enum Axes {
    /// `x` and `y`, which are in the table's CRS.
    Own,
    /// Longitude and latitude, which are degrees even in a table whose CRS is projected.
    Degrees,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::import) struct PointColumns {
    pub columns: [Column; 2],
    pub axes: Axes,
}

impl Table {
    /// The features' own geometry, or else a column of geometries as text.
    pub(in crate::import) fn geometry_column(&mut self, name: &str) -> Result<Option<Column>> {
        if let Some(own) = self.geometry.filter(|_| name == "geometry" && !self.is_given(name)) {
            self.set_role(own, name);
            return Ok(Some(own));
        }
        let column = self.column(name)?;
        column.iter().for_each(|&column| self.take_srid(column));
        Ok(column)
    }

    /// PostGIS writes the CRS into every value.
    pub(super) fn take_srid(&mut self, column: Column) {
        if self.options.crs.is_none() {
            let srid = |row: &Row| Geometry::from_cell(row.text(column).ok()?).ok()?.srid;
            if let Some(srid) = self.peek(100).iter().find_map(srid) {
                self.stated = Stated::Crs(Crs::named(&srid.to_string()));
                self.schema.srid.get_or_init(|| srid);
            }
        }
    }

    /// Whether its rows are features, with a geometry that is no text.
    pub(in crate::import) fn has_features(&self) -> bool {
        self.geometry.is_some()
    }

    /// What the file or the options say of the positions in some of its columns.
    pub(in crate::import) fn stated(&self, axes: Axes) -> Stated {
        match (&self.stated, axes) {
            (Stated::Crs(crs), Axes::Degrees) if crs.is_geographic() => self.stated.clone(),
            (_, Axes::Degrees) => Stated::Degrees,
            _ => self.stated.clone(),
        }
    }

    /// From now on, rows give such positions as `network` has them.
    pub(in crate::import) fn convert(&mut self, axes: Axes, network: &Reference) -> Result<()> {
        let conversion =
            network.conversion(&self.stated(axes)).map_err(|it| it.in_file(self.path()))?;
        conversion.warning.iter().for_each(|warning| self.note(warning.clone()));
        self.schema.conversions[axes as usize].get_or_init(|| conversion);
        Ok(())
    }

    /// Does so for the network that the options name, if they do.
    pub(in crate::import) fn convert_as_asked(&mut self, axes: Axes) -> Result<()> {
        self.options.network.clone().map_or(Ok(()), |network| self.convert(axes, &network))
    }

    /// Whether positions are transformed as they are read.
    pub fn transforms(&self) -> bool {
        let is_expected = |it: &OnceLock<Conversion>| it.get().is_some_and(Conversion::is_expected);
        self.schema.conversions.iter().any(is_expected) || self.moves().next().is_some()
    }

    /// From which CRS to which the positions so far were transformed.
    pub(super) fn moves(&self) -> impl Iterator<Item = String> {
        let conversions = self.schema.conversions.iter().zip(&self.schema.has_moved);
        conversions
            .filter(|it| it.1.load(Ordering::Relaxed))
            .filter_map(|it| it.0.get()?.describe())
    }
}

impl Row {
    #[inline]
    pub(super) fn converted(&self, point: Point, axes: Axes) -> Result<Point> {
        let conversion =
            self.schema.conversions[axes as usize].get().filter(|it| !it.is_identity());
        let Some(conversion) = conversion else { return Ok(point) };
        let moved = conversion.apply(point).map_err(|error| self.blame(error))?;
        self.schema.has_moved[axes as usize].fetch_or(moved != point, Ordering::Relaxed);
        Ok(moved)
    }

    #[inline]
    pub(in crate::import) fn point(
        &self,
        PointColumns { columns: [x, y], axes }: PointColumns,
    ) -> Result<Point> {
        self.converted(Point::new(self.number(x)?, self.number(y)?), axes)
    }

    /// A cell's geometry, which is empty if the cell is.
    pub(in crate::import) fn geometry(&self, column: Column) -> Result<Cow<'_, Geometry>> {
        let own = self.record.geometries.iter().find(|own| own.0 == column.0);
        let mut geometry = match (self.value(column)?, own) {
            (_, Some((_, own))) => Cow::Borrowed(own),
            (Some(text), None) => {
                Cow::Owned(Geometry::from_cell(text).map_err(|fault| self.wrong(column, fault))?)
            }
            (None, None) => Cow::Owned(Geometry::default()),
        };
        if geometry.srid.zip(self.schema.srid.get()).is_some_and(|(own, &first)| own != first) {
            return Err(self.wrong(column, "has another SRID than the rows before it"));
        }
        if self.schema.conversions[Axes::Own as usize].get().is_some_and(|it| !it.is_identity()) {
            geometry.to_mut().transform(|point| self.converted(point, Axes::Own))?;
        }
        Ok(geometry)
    }
}
