//! Finds a table's columns by name.

use super::row::{Column, excerpt};
use super::{Table, names};
use crate::error::{Diagnostic, Error, Result, Term};

impl Table {
    /// Every column, in the order of the [`header`](Self::header).
    pub fn columns(&self) -> impl Iterator<Item = Column> + use<> {
        (0..self.header().len()).map(Column)
    }

    /// The column that the options give for `name`, else the one of that name, else one with a
    /// usual synonym. Case, spaces and punctuation do not count. Two candidates are an error.
    pub fn column(&mut self, name: &str) -> Result<Option<Column>> {
        self.asked.push(name.to_owned());
        if let Some(given) = self.options.heading(name) {
            let (exact, plain) = (given.trim(), names::plain(given));
            let found = match self.only(name, |heading| heading == exact)? {
                None => self.only(name, |heading| names::plain(heading) == plain)?,
                found => found,
            };
            return found.map(Some).ok_or_else(|| self.missing(&excerpt(given), name));
        }
        let (plain, canonical, spellings) =
            (names::plain(name), names::canonical(name), names::spellings(name));
        let tests: [&dyn Fn(&str) -> bool; 3] = [
            &|heading| names::plain(heading) == plain,
            &|heading| names::canonical(heading) == canonical,
            &|heading| names::is_among(heading, &spellings),
        ];
        tests.into_iter().find_map(|test| self.only(name, test).transpose()).transpose()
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
        self.header().iter().any(|heading| names::plain(heading) == names::plain(name))
    }

    /// Whether the options give a column for `name`.
    pub(in crate::import) fn is_given(&self, name: &str) -> bool {
        self.options.heading(name).is_some()
    }

    /// Fails if a column's heading names one of the `others` as its unit, and not the `wanted`.
    pub(in crate::import) fn refuse_units(
        &self,
        column: Column,
        others: &[&str],
        wanted: &str,
    ) -> Result<()> {
        let heading = self.header()[column.0].to_lowercase();
        let words = || heading.split(|letter: char| !letter.is_alphanumeric());
        let is_named = |unit: &&str| match unit.contains('/') {
            true => heading.contains(unit),
            false => words().any(|word| word == *unit),
        };
        if others.iter().any(is_named) {
            let cause = format!("the column {heading:?} has another unit; convert it to {wanted}");
            return Err(self.header_error(cause));
        }
        Ok(())
    }

    /// Adds a note on the columns other than those `read`.
    pub(in crate::import) fn note_unread(&mut self, read: &[Column]) {
        let describe = |column: Column| match self.header()[column.0].trim() {
            "" => (!self.has_header).then(|| format!("column {}", column.0 + 1)),
            heading => Some(excerpt(heading)),
        };
        let unread = self.columns().filter(|column| !read.contains(column)).filter_map(describe);
        let unread: Vec<String> = unread.take(20).collect();
        if !unread.is_empty() {
            let (file, list) = (self.path().display(), unread.join(", "));
            self.notes.push(format!("Columns of {file} that are not read: {list}.").into());
        }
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
        Error::input(cause).at(self.path(), self.header_line)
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
