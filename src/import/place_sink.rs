//! Where every reader of places puts them.

use crate::error::{Diagnostic, Error, ErrorKind, Result, Term};
use crate::graph::Id;
use crate::places::NewPlace;
use crate::write::PlaceEditor;

/// How many of the places that are left out are described.
const REASONS_SHOWN: usize = 20;

/// What a [`PlaceFile`](super::PlaceFile) held.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PlacesRead {
    /// The places that were put into the set.
    pub taken: u64,
    /// Those that lie on no road, and were left out.
    pub left_out: u64,
    /// For the first few of those: the line, the id and why.
    pub reasons: Vec<String>,
    /// What had to be guessed, a sentence each, in the command's terms.
    pub notes: Vec<String>,
    /// The notes, for any other front end.
    pub diagnostics: Vec<Diagnostic>,
}

/// Takes a reader's places to the editor.
pub(super) struct PlaceSink<'a, 'b> {
    pub editor: &'a mut PlaceEditor<'b>,
    pub read: PlacesRead,
}

impl PlaceSink<'_, '_> {
    /// `line` is where the file has the place, if it has lines.
    pub fn put(&mut self, place: &NewPlace, line: Option<u64>) -> Result<()> {
        match self.editor.put(place) {
            Ok(()) => self.read.taken += 1,
            Err(error) if error.kind() == ErrorKind::NotFound => {
                self.leave_out(&place.id, line, &error.diagnostic().cause());
            }
            Err(error) => return Err(error),
        }
        Ok(())
    }

    pub fn leave_out(&mut self, id: &Id, line: Option<u64>, reason: &str) {
        self.read.left_out += 1;
        if self.read.reasons.len() < REASONS_SHOWN {
            let line = line.map(|line| format!("line {line}: ")).unwrap_or_default();
            self.read.reasons.push(format!("{line}place {id}: {reason}"));
        }
    }

    /// The id of a place that has none: its number in the file. In a set that has places already,
    /// that would replace one of them unnoticed. The `advice` has a `{}` for naming the ids' column.
    pub fn number(&mut self, advice: &str) -> Result<Id> {
        let column = || [Term::columns(&["id"])];
        if !self.editor.is_new() {
            let cause = "places without ids cannot join a set that exists";
            return Err(Error::input(cause).advise(advice, column()));
        }
        if self.read.diagnostics.is_empty() {
            let note =
                Diagnostic::from("Places without an id got their number in the file, from 1");
            self.read.diagnostics.push(note.advise(&format!("to choose, {advice}."), column()));
        }
        Ok(Id::from(self.read.taken + self.read.left_out + 1))
    }
}
