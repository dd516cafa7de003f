//! Places that a table gives in one column or in two.

use super::row::{Column, Row};
use super::{Table, names};
use crate::error::{Diagnostic, Result, Term};
use crate::graph::Place;

/// The columns of a [`Table`] that together give a place.
#[derive(Clone, Copy, Debug)]
pub struct PlaceColumns(Form);

#[derive(Clone, Copy, Debug)]
enum Form {
    Node(Column),
    Point([Column; 2]),
    OnEdge([Column; 2]),
}

impl Table {
    /// The columns that give a place: `node`, `lon` and `lat`, `x` and `y`, or `edge` and
    /// `fraction`. With an `end` such as `from` they are `from`, `from_lon` and so on; for a
    /// table with one place in a row, `end` is empty.
    pub fn place_columns(&mut self, end: &str) -> Result<PlaceColumns> {
        let name =
            |part: &str| if end.is_empty() { part.to_owned() } else { format!("{end}_{part}") };
        let node = if end.is_empty() { "node" } else { end };
        let pairs = [["lon", "lat"], ["x", "y"], ["edge", "fraction"]].map(|pair| pair.map(name));
        let given = |name: &str| self.options.heading(name).is_some();
        let chosen = pairs.iter().position(|pair| pair.iter().any(|name| given(name)));
        if given(node) {
            return Ok(PlaceColumns(Form::Node(self.require(node)?)));
        }
        let mut pair = None;
        for (index, [first, second]) in pairs.iter().enumerate() {
            let form = if index < 2 { Form::Point } else { Form::OnEdge };
            if chosen == Some(index) {
                return Ok(PlaceColumns(form([self.require(first)?, self.require(second)?])));
            }
            if chosen.is_none() && pair.is_none() {
                pair = self
                    .column(first)?
                    .zip(self.column(second)?)
                    .map(|columns| form(columns.into()));
            }
        }
        let form = match (self.column(node), pair) {
            (Ok(Some(column)), Some(pair)) => {
                // Beside coordinates, a column such as `origin` is likely a label and no node's id.
                let heading = self.header()[column.0].trim().to_owned();
                let is_id =
                    names::canonical(&heading) == node || names::plain(&heading).contains("node");
                let (used, other) = if is_id {
                    (format!("column {heading}"), Term::columns(&[&pairs[0][0], &pairs[0][1]]))
                } else {
                    ("position".into(), Term::Columns(vec![(node.into(), heading)]))
                };
                let file = self.path().display();
                let note = format!("{file} gives a place in two ways. Its {used} is used");
                self.notes.push(Diagnostic::from(note).advise("{} takes the other.", [other]));
                if is_id { Form::Node(column) } else { pair }
            }
            (_, Some(pair)) => pair,
            (Ok(Some(column)), None) => Form::Node(column),
            (Err(error), None) => return Err(error),
            (Ok(None), None) => {
                let [lon, lat] = &pairs[0];
                return Err(self.missing(&format!("{node}, nor {lon} and {lat}"), lon));
            }
        };
        Ok(PlaceColumns(form))
    }
}

impl Row {
    /// The place in these columns. A single cell may hold any place as [`Place`] spells it.
    #[inline]
    pub fn place(&self, columns: PlaceColumns) -> Result<Place> {
        match columns.0 {
            Form::Node(column) => match self.text(column)? {
                text if has_thousands(text) => Err(self.wrong(
                    column,
                    "may be a node's id or a position; leave the comma out, or write x with a point",
                )),
                text if text.contains([',', ':']) => {
                    text.parse().map_err(|error| self.blame(error))
                }
                _ => self.id(column).map(Place::Node),
            },
            Form::Point([x, y]) => Ok(Place::point(self.number(x)?, self.number(y)?)),
            Form::OnEdge([edge, fraction]) => {
                Ok(Place::on_edge(self.id(edge)?, self.number(fraction)?))
            }
        }
    }
}

/// Whether `text` is like `2,000`, as a spreadsheet may show an id.
fn has_thousands(text: &str) -> bool {
    text.split_once(',').is_some_and(|(high, low)| {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        (1..=3).contains(&high.len()) && low.len() == 3 && is_digits(high) && is_digits(low)
    })
}
