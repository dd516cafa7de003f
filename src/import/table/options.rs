//! What the user can say about a table.

use super::names;
use super::number::DecimalMark;

/// Settles what a [`Table`](super::Table) cannot tell from a file.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TableOptions {
    pub(in crate::import) encoding: Option<String>,
    pub(in crate::import) decimal_mark: Option<DecimalMark>,
    /// Each name with the heading that stands for it.
    pub(in crate::import) columns: Vec<(String, String)>,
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

    /// Takes the column `name` from the one that the file calls `heading`.
    pub fn column(mut self, name: impl Into<String>, heading: impl Into<String>) -> Self {
        let name = name.into();
        self.columns.retain(|earlier| names::canonical(&earlier.0) != names::canonical(&name));
        self.columns.push((name, heading.into()));
        self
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
