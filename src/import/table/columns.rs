//! Finds a table's columns by name.

use super::heading::Heading;
use super::row::{Column, excerpt};
use super::{Body, Table, names};
use crate::error::{Diagnostic, Error, Result, Term};
use crate::graph::{Dimension, Quantity, Unit};
use crate::import::format::Format;

impl Table {
    /// Every column, in the order of the [`header`](Self::header).
    pub fn columns(&self) -> impl Iterator<Item = Column> + use<> {
        (0..self.header().len()).map(Column)
    }

    /// The column that the options give for `name`, else the one of that name, else one with a
    /// usual synonym. Case, spaces and punctuation do not count. Two candidates are an error.
    pub fn column(&mut self, name: &str) -> Result<Option<Column>> {
        self.asked.push(name.to_owned());
        let found = self.find(name)?;
        found.map_or(Ok(()), |column| self.take(column, name)).map(|()| found)
    }

    fn find(&self, name: &str) -> Result<Option<Column>> {
        if let Some(given) = self.options.heading(name) {
            let (exact, plain) = (given.trim(), names::plain(given));
            let found = match self.only(name, |heading| heading == exact)? {
                None => self.only(name, |heading| names::plain(heading) == plain)?,
                found => found,
            };
            let numbered = || self.columns().nth(exact.parse::<usize>().ok()?.checked_sub(1)?);
            return found
                .or_else(numbered)
                .map(Some)
                .ok_or_else(|| self.missing(&excerpt(given), name));
        }
        let (plain, canonical, spellings) =
            (names::plain(name), names::canonical(name), names::spellings(name));
        // Features often have both `id` and `@id`.
        let tests: [&dyn Fn(&str) -> bool; 4] = [
            &|heading| self.format != Format::Table && heading == name,
            &|heading| names::plain(heading) == plain,
            &|heading| names::canonical(heading) == canonical,
            &|heading| names::is_among(heading, &spellings),
        ];
        tests.into_iter().find_map(|test| self.only(name, test).transpose()).transpose()
    }

    /// Notes what a column is for. No reader converts percentages or radians.
    fn take(&mut self, column: Column, name: &str) -> Result<()> {
        let heading = &self.header()[column.0];
        let remark = Heading::parse(heading).remark.to_ascii_lowercase();
        if matches!(remark.as_str(), "%" | "percent" | "pct" | "rad" | "radians") {
            let cause =
                format!("the unit of the column {} is not read; convert it", excerpt(heading));
            return Err(self.header_error(cause));
        }
        self.set_role(column, name);
        Ok(())
    }

    /// The [`column`](Self::column) for `name`, or else one that has a unit or a time zone after
    /// such a name, as in `time_min`.
    pub(in crate::import) fn column_with_suffix(&mut self, name: &str) -> Result<Option<Column>> {
        if let Some(column) = self.column(name)? {
            return Ok(Some(column));
        }
        let spellings = names::spellings(name);
        let (own, is_cost) = (Heading::parse(name), ["cost", "reverse_cost"].contains(&name));
        let found = self.only(name, |heading| {
            let heading = Heading::parse(heading);
            let is_alike = match heading.dimension() {
                Some(Dimension::Speed) => own.dimension() == Some(Dimension::Speed),
                Some(dimension) => is_cost || own.dimension() == Some(dimension),
                None => spellings.contains(&heading.stem),
            };
            is_alike && heading.direction == own.direction
        })?;
        found.map_or(Ok(()), |column| self.take(column, name)).map(|()| found)
    }

    /// What a column's heading says of its numbers. A unit that is not known gets a warning.
    pub(in crate::import) fn quantity(&mut self, column: Column) -> Quantity {
        let heading = self.heading(column);
        if heading.has_unknown_unit() {
            let (file, heading) = (self.path().display(), excerpt(&self.header()[column.0]));
            let note = format!(
                "{file}: the unit in {heading} is not known, so its numbers are not converted."
            );
            self.note(Diagnostic::warning(note));
        }
        heading.quantity
    }

    /// Warns if a column has a unit that cannot be converted, since a metric's own is not known.
    /// Seconds and metres are what such a metric is taken to be in.
    pub(in crate::import) fn check_unit(&mut self, column: Column, (metric, unit): (&str, &str)) {
        let own = self.heading(column).quantity.unit().filter(|own| own.size != 1.0);
        if let (Some(own), None) = (own, Unit::named(unit)) {
            self.note(Diagnostic::warning(format!(
                "{}: {} is in {}, and the metric {metric:?} has no unit, so there its numbers are not converted.",
                self.path().display(),
                excerpt(&self.header()[column.0]),
                own.symbol()
            )));
        }
    }

    pub(in crate::import) fn heading(&self, column: Column) -> Heading {
        Heading::parse(&self.header()[column.0])
    }

    /// The [`column`](Self::column) for `name`, or an error if the table has none.
    pub fn require(&mut self, name: &str) -> Result<Column> {
        self.column(name)?.ok_or_else(|| self.missing(name, name))
    }

    /// The first of several columns that the table has. One that the options give comes first.
    pub fn first_column(&mut self, names: &[&str]) -> Result<Option<Column>> {
        let given = names.iter().find(|name| self.options.heading(name).is_some());
        given.into_iter().chain(names).find_map(|name| self.column(name).transpose()).transpose()
    }

    /// Whether a column has this very name.
    pub(in crate::import) fn has_heading(&self, name: &str) -> bool {
        self.headed(name).is_some()
    }

    /// The first column that has this very name.
    pub(in crate::import) fn headed(&self, name: &str) -> Option<Column> {
        let (header, plain) = (self.header(), names::plain(name));
        let exact = header.iter().position(|heading| heading == name);
        exact
            .or_else(|| header.iter().position(|heading| names::plain(heading) == plain))
            .map(Column)
    }

    /// That column, to be read as its name says.
    pub(in crate::import) fn attribute(&mut self, name: &str) -> Result<Option<Column>> {
        if self.is_given(name) {
            return self.column(name);
        }
        self.asked.push(name.to_owned());
        Ok(self.headed(name).inspect(|&column| self.set_role(column, name)))
    }

    /// Whether the options give a column for `name`.
    pub(in crate::import) fn is_given(&self, name: &str) -> bool {
        self.options.heading(name).is_some()
    }

    fn only(&self, name: &str, test: impl Fn(&str) -> bool) -> Result<Option<Column>> {
        let mut found = self
            .header()
            .iter()
            .map(|heading| heading.trim())
            .enumerate()
            .filter(|entry| test(entry.1));
        match (found.next(), found.next()) {
            (Some((_, first)), Some((_, second))) => {
                let [one, other] = [first, second].map(excerpt);
                let error = self
                    .header_error(format!("the columns {one} and {other} could both be {name}"));
                Err(match first == second {
                    true => error.advise("rename one", []),
                    false => error.advise("choose with {}", [Term::columns(&[name])]),
                })
            }
            (first, _) => Ok(first.map(|entry| Column(entry.0))),
        }
    }

    pub(in crate::import) fn missing(&self, what: &str, name: &str) -> Error {
        let shown: Vec<String> =
            self.header().iter().take(20).map(|heading| excerpt(heading.trim())).collect();
        let more = if self.header().len() > shown.len() { " and more" } else { "" };
        self.header_error(format!(
            "there is no column {what}: the header has {}{more}",
            shown.join(", ")
        ))
        .advise("rename a column, or name it with {}", [Term::columns(&[name])])
    }

    pub(in crate::import) fn header_error(&self, cause: impl Into<Diagnostic>) -> Error {
        match &self.body {
            Body::Text(text) => Error::input(cause).at(self.path(), text.header_line),
            Body::Other(_) => Error::input(cause).in_file(self.path()),
        }
    }

    /// Refuses a column in the options that nobody has asked for, as it would have no effect.
    pub(super) fn check_options(&self) -> Result<()> {
        let is_asked = |name: &str| {
            self.asked.iter().any(|asked| names::canonical(asked) == names::canonical(name))
        };
        match self.options.columns.iter().find(|given| !is_asked(&given.0)) {
            None => Ok(()),
            Some((name, _)) => {
                let mut asked = self.asked.clone();
                asked.sort();
                asked.dedup();
                let cause =
                    format!("names {name:?}, but this table is read for {}", asked.join(", "));
                Err(Error::unsupported(Diagnostic::of_option("columns", cause))
                    .in_file(self.path()))
            }
        }
    }
}
