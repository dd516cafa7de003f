//! What became of each column.
//!
//! A row records every column whose cell is looked at. So whatever no reader looks at is reported
//! here, and no reader has to remember to.

use super::heading::{is_among, words};
use super::row::{Column, excerpt};
use super::{Body, Table, names};
use crate::build::Loader;
use crate::error::{Diagnostic, Severity};

/// The most headings in one list.
const LISTED: usize = 40;

/// What a column that is not read may have meant, by the words of its heading.
const LOOKS: [(&str, &str); 6] = [
    (
        "a direction",
        "oneway twoway dir direction directed directional bidirectional reversed reverse backward \
         forward heading bearing flow ab ba tf trafdir",
    ),
    (
        "a status",
        "status closed closure open access active enabled disabled blocked restricted restriction \
         restrictions barrier private prohibited forbidden allowed modes centroid valid",
    ),
    (
        "a time",
        "time times date datetime timestamp depart departure arrive arrival hour hours minutes \
         seconds duration delay when day weekday period tod timezone tz started ended",
    ),
    ("a cost or a speed", "cost costs weight impedance penalty factor speed maxspeed kmh kph mph"),
    ("a unit or a CRS", "unit units crs srid epsg projection"),
    ("a level", "layer level zlev zlevel elev bridge tunnel grade"),
];

fn looks_like(heading: &str) -> Option<&'static str> {
    let (plain, words) = (names::plain(heading), words(heading));
    let has_word = |list: &str| is_among(&plain, list) || words.iter().any(|it| is_among(it, list));
    let is_label = matches!(plain.as_str(), "id" | "name");
    let known = (names::is_known(&plain) && !is_label)
        .then_some("something that another kind of table is read for");
    LOOKS.iter().find(|look| has_word(look.1)).map(|look| look.0).or(known)
}

fn listed(items: Vec<String>) -> String {
    match items.len().checked_sub(LISTED) {
        Some(more @ 1..) => format!("{} and {more} more", items[..LISTED].join(", ")),
        _ => items.join(", "),
    }
}

impl Table {
    /// What had to be guessed so far and what became of the columns, a sentence each, in the
    /// command's terms.
    pub fn notes(&self) -> Vec<String> {
        self.diagnostics().iter().map(Diagnostic::to_string).collect()
    }

    /// The [`notes`](Self::notes), for any other front end.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut notes = match &self.body {
            Body::Text(text) => text.notes(self.path()),
            Body::Other(_) => Vec::new(),
        };
        notes.extend(self.notes.iter().cloned());
        if self.has_rows {
            notes.extend(self.account());
        }
        notes
    }

    /// Hands the notes to a build's report.
    pub(in crate::import) fn report(&self, loader: &mut Loader) {
        self.diagnostics().into_iter().for_each(|note| loader.note(note));
    }

    pub(in crate::import) fn note(&mut self, note: impl Into<Diagnostic>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Says what a column is read as, where that is not the name by which it was looked up.
    pub(in crate::import) fn set_role(&mut self, column: Column, role: impl Into<String>) {
        self.roles[column.0] = role.into();
    }

    /// Says that the columns with these headings only repeat others, so that they get no warning.
    pub(in crate::import) fn pass_over(&mut self, headings: &[&str]) {
        let found: Vec<Column> = headings.iter().filter_map(|it| self.headed(it)).collect();
        self.redundant.extend(found);
    }

    fn label(&self, column: Column) -> Option<String> {
        match self.header()[column.0].trim() {
            _ if !self.has_header() => Some(format!("column {}", column.0 + 1)),
            "" => None,
            heading => Some(excerpt(heading)),
        }
    }

    fn account(&self) -> Vec<Diagnostic> {
        let (read, left): (Vec<_>, Vec<_>) =
            self.columns().partition(|&it| self.schema.was_read(it));
        let with_role = |&column: &Column| {
            let (label, role) = (self.label(column)?, &self.roles[column.0]);
            let is_own = role.is_empty() || (self.has_header() && *role == self.header()[column.0]);
            Some(if is_own { label } else { format!("{label} as {role}") })
        };
        let (file, read) =
            (self.path().display(), listed(read.iter().filter_map(with_role).collect()));
        let mut account =
            format!("{file}: read {}", if read.is_empty() { "no column" } else { &read });
        let labels = listed(left.iter().filter_map(|&column| self.label(column)).collect());
        account.extend((!labels.is_empty()).then(|| format!("; not read: {labels}")));
        let moves = self.moves().map(|it| format!("{file}: positions were transformed {it}."));
        let told = [account + "."].into_iter().chain(moves);
        let mut notes: Vec<_> =
            told.map(|it| Diagnostic::from(it).with_severity(Severity::Info)).collect();

        let doubtful = left.into_iter().filter(|column| !self.redundant.contains(column));
        let mut looks: Vec<_> = doubtful
            .filter_map(|it| Some((looks_like(&self.header()[it.0])?, self.label(it)?)))
            .collect();
        looks.sort_by_key(|look| look.0);
        for group in looks.chunk_by(|a, b| a.0 == b.0) {
            let labels = listed(group.iter().map(|look| look.1.clone()).collect());
            let verbs = if group.len() == 1 { ["looks", "is"] } else { ["look", "are"] };
            let warning = format!(
                "{file}: {labels} {} like {}, and {} not read.",
                verbs[0], group[0].0, verbs[1]
            );
            notes.push(Diagnostic::warning(warning));
        }
        notes
    }
}
