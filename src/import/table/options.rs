//! What the user can say about a table.

use std::path::Path;

use super::names;
use super::number::DecimalMark;
use super::rows::Subject;
use crate::crs::Crs;
use crate::error::{Diagnostic, Result};
use crate::import::coordinates::Reference;
use crate::import::format::Format;
use crate::import::source::inapplicable;
use crate::inspect::Info;

/// Settles what a [`Table`](super::Table) cannot tell from a file.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TableOptions {
    pub(in crate::import) encoding: Option<String>,
    pub(in crate::import) decimal_mark: Option<DecimalMark>,
    /// Each name with the heading that stands for it.
    pub(in crate::import) columns: Vec<(String, String)>,
    pub(in crate::import) layer: Option<String>,
    pub(in crate::import) crs: Option<Crs>,
    pub(in crate::import) network: Option<Reference>,
    pub(in crate::import) subject: Subject,
}

impl TableOptions {
    /// Everything is taken from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The file's encoding, by its usual name: `utf-8`, `windows-1250`, `shift_jis`.
    pub fn encoding(mut self, name: impl Into<String>) -> Self {
        self.encoding = Some(name.into());
        self
    }

    /// The file's decimal mark, which settles whether `1.234` is more than a thousand.
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.decimal_mark = Some(mark);
        self
    }

    /// Takes the column `name` from the one that the file calls `heading`, or that has this number,
    /// from 1.
    pub fn column(mut self, name: impl Into<String>, heading: impl Into<String>) -> Self {
        let name = name.into();
        self.columns.retain(|earlier| names::canonical(&earlier.0) != names::canonical(&name));
        self.columns.push((name, heading.into()));
        self
    }

    /// The layer of a GeoPackage. None is needed where only one has geometries of the right kind.
    pub fn layer(mut self, name: impl Into<String>) -> Self {
        self.layer = Some(name.into());
        self
    }

    /// What the positions are in, whatever the file says. Columns that are called longitude and
    /// latitude hold degrees all the same.
    pub fn crs(mut self, crs: Crs) -> Self {
        self.crs = Some(crs);
        self
    }

    /// The network that the table is for. Positions in another CRS are transformed to its own.
    pub fn network(mut self, info: &Info) -> Self {
        self.network = Reference::of(info);
        self
    }

    /// Fails if the options are for positions, and the table that is `what` has none.
    pub(in crate::import) fn refuse_crs(&self, what: &str, path: &Path) -> Result<()> {
        self.crs.as_ref().map_or(Ok(()), |_| Err(inapplicable("crs", what, path)))
    }

    /// Says that the table holds places, so that a GeoPackage's one layer of points is taken.
    #[doc(hidden)]
    pub fn of_places(self) -> Self {
        self.of(Subject::Places)
    }

    pub(in crate::import) fn of(self, subject: Subject) -> Self {
        Self { subject, ..self }
    }

    /// These options for a further table: with only some columns, and no layer.
    pub(in crate::import) fn for_table(&self, names: &[&str]) -> Self {
        Self { layer: None, subject: Subject::Any, ..self.only_columns(names) }
    }

    /// The columns that are given by their numbers.
    pub(super) fn numbered_columns(&self) -> impl Iterator<Item = usize> {
        let numbers = self.columns.iter().filter_map(|given| given.1.trim().parse().ok());
        numbers.filter(|number| (1..1000).contains(number))
    }

    pub(super) fn check_for(&self, format: Format, path: &Path) -> Result<()> {
        match self.layer.is_some() && format != Format::GeoPackage {
            true => Err(inapplicable("layer", "a file without layers", path)),
            false => Ok(()),
        }
    }

    /// Notes on the options for text, which a command may have been given for another of its files.
    pub(super) fn unused_for(
        &self,
        format: Format,
        path: &Path,
    ) -> impl Iterator<Item = Diagnostic> {
        let has_encoding = !matches!(format, Format::GeoPackage | Format::Parquet | Format::Tntp);
        let unused = [
            ("decimal", self.decimal_mark.is_some() && format != Format::Table),
            ("encoding", self.encoding.is_some() && !has_encoding),
        ];
        let note = move |option| {
            Diagnostic::of_option(
                option,
                format!("does not apply to {}, which is {}.", path.display(), format.name()),
            )
        };
        unused.into_iter().filter(|it| it.1).map(move |it| note(it.0))
    }

    /// These options, with only the given columns that are among `names`.
    pub(in crate::import) fn only_columns(&self, names: &[&str]) -> Self {
        self.retain_columns(|given| names.iter().any(|name| names::plain(name) == given))
    }

    /// These options, without the given columns that are among `names`.
    pub(in crate::import) fn without_columns(&self, names: &[&str]) -> Self {
        self.retain_columns(|given| names.iter().all(|name| names::plain(name) != given))
    }

    fn retain_columns(&self, keep: impl Fn(&str) -> bool) -> Self {
        let mut options = self.clone();
        options.columns.retain(|given| keep(&names::plain(&given.0)));
        options
    }

    /// The heading that the user gave for `name`.
    pub(in crate::import) fn heading(&self, name: &str) -> Option<&str> {
        let name = names::canonical(name);
        self.columns
            .iter()
            .find(|given| names::canonical(&given.0) == name)
            .map(|given| given.1.as_str())
    }
}
