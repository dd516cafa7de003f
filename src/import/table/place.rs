//! Places that a table gives in one column or in two.

use super::positions::{Axes, PointColumns};
use super::row::{Column, Row};
use super::{Table, names};
use crate::error::{Diagnostic, Result, Term};
use crate::graph::Place;
use crate::import::coordinates::Stated;
use crate::import::geometry::Geometry;

/// The columns of a [`Table`] that together give a place.
#[derive(Clone, Copy, Debug)]
pub struct PlaceColumns(Form);

#[derive(Clone, Copy, Debug)]
enum Form {
    /// Any place, as text.
    Node(Column),
    Point(PointColumns),
    OnEdge([Column; 2]),
    /// A point, or the middle of the box round any other geometry.
    Geometry(Column),
    /// The start of a line, or its end.
    LineEnd(Column, End),
}

#[derive(Clone, Copy, Debug)]
enum End {
    First,
    Last,
}

impl PlaceColumns {
    /// The one column, if each of its cells names a place.
    pub fn single(self) -> Option<Column> {
        if let Form::Node(column) = self.0 { Some(column) } else { None }
    }

    /// Whether they give a coordinate in every row.
    pub fn has_positions(self) -> bool {
        !matches!(self.0, Form::Node(_) | Form::OnEdge(_))
    }

    /// The two columns, if they hold a position's numbers.
    pub fn axes(self) -> Option<[Column; 2]> {
        if let Form::Point(point) = self.0 { Some(point.columns) } else { None }
    }

    pub(in crate::import) fn geometry(self) -> Option<Column> {
        if let Form::Geometry(column) = self.0 { Some(column) } else { None }
    }
}

impl Table {
    /// The columns that give a place: `node`, `lon` and `lat`, `x` and `y`, `edge` and `fraction`,
    /// or `geometry`. With an `end` such as `from` they are `from`, `from_lon` and so on; for a
    /// table with one place in a row, `end` is empty.
    pub fn place_columns(&mut self, end: &str) -> Result<PlaceColumns> {
        let form = self.place_form(end)?;
        match form {
            Form::OnEdge(_) => {}
            Form::Point(point) => self.convert_as_asked(point.axes)?,
            Form::Geometry(_) | Form::LineEnd(..) => self.convert_as_asked(Axes::Own)?,
            Form::Node(column) => {
                let is_point = |row: &Row| {
                    row.text(column)
                        .is_ok_and(|it| it.contains([',', '(']) || Geometry::is_point_cell(it))
                };
                if self.options.network.is_some() && self.peek(1000).iter().any(is_point) {
                    self.take_srid(column);
                    self.convert_as_asked(Axes::Own)?;
                } else {
                    // Where they are all nodes, a CRS that cannot be transformed is no fault.
                    let notes = self.notes.len();
                    self.convert_as_asked(Axes::Own).ok();
                    self.notes.truncate(notes);
                }
            }
        }
        Ok(PlaceColumns(form))
    }

    fn place_form(&mut self, end: &str) -> Result<Form> {
        let name =
            |part: &str| if end.is_empty() { part.to_owned() } else { format!("{end}_{part}") };
        let (node, shape) = (if end.is_empty() { "node" } else { end }, name("geometry"));
        let pairs = [["lon", "lat"], ["x", "y"], ["edge", "fraction"]].map(|pair| pair.map(name));
        let form = |index: usize, columns: [Column; 2]| match index {
            0 => Form::Point(PointColumns { columns, axes: Axes::Degrees }),
            1 => Form::Point(PointColumns { columns, axes: Axes::Own }),
            _ => Form::OnEdge(columns),
        };
        if self.is_given(node) {
            return Ok(Form::Node(self.require(node)?));
        }
        if let Some(index) = pairs.iter().position(|pair| pair.iter().any(|it| self.is_given(it))) {
            return Ok(form(
                index,
                [self.require(&pairs[index][0])?, self.require(&pairs[index][1])?],
            ));
        }
        let is_chosen = self.is_given(&shape) || (end.is_empty() && self.has_features());
        if is_chosen && let Some(column) = self.geometry_column(&shape)? {
            return Ok(Form::Geometry(column));
        }
        let mut pair = None;
        // A CRS is that of the geometry. Numbers beside it are often left from before a reprojection.
        if matches!(self.stated, Stated::Crs(_)) && self.options.crs.is_none() {
            pair = self.geometry_column(&shape)?.map(Form::Geometry);
        }
        for (index, [first, second]) in pairs.iter().enumerate() {
            if pair.is_none() {
                pair =
                    self.column(first)?.zip(self.column(second)?).map(|it| form(index, it.into()));
            }
        }
        Ok(match (self.column(node), pair) {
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
            (Ok(None), None) => match (self.geometry_column(&shape)?, end) {
                (Some(column), _) => Form::Geometry(column),
                (None, "from" | "to") if self.has_lines()? => {
                    let column = self.require_geometry()?;
                    Form::LineEnd(column, if end == "from" { End::First } else { End::Last })
                }
                (None, _) => {
                    let [lon, lat] = &pairs[0];
                    return Err(self.missing(&format!("{node}, nor {lon} and {lat}"), lon));
                }
            },
        })
    }

    fn has_lines(&mut self) -> Result<bool> {
        let Some(column) = self.geometry_column("geometry")? else { return Ok(false) };
        let is_line = |row: &Row| row.geometry(column).is_ok_and(|it| !it.lines.is_empty());
        let sample = self.peek(100);
        Ok(sample.is_empty() || sample.iter().any(is_line))
    }

    pub(in crate::import) fn require_geometry(&mut self) -> Result<Column> {
        self.geometry_column("geometry")?.ok_or_else(|| self.missing("geometry", "geometry"))
    }
}

impl Row {
    /// The place in these columns. A single cell may hold any place as [`Place`] spells it, or a
    /// point as well-known text.
    #[inline]
    pub fn place(&self, columns: PlaceColumns) -> Result<Place> {
        match columns.0 {
            Form::Node(column) => match self.text(column)? {
                text if has_thousands(text) => Err(self.wrong(
                    column,
                    "may be a node's id or a position; leave the comma out, or write x with a point",
                )),
                text if Geometry::is_point_cell(text) => self.place(PlaceColumns(Form::Geometry(column))),
                text if text.contains([',', ':']) => match text.parse() {
                    Ok(Place::Point(point)) => self.converted(point, Axes::Own).map(Place::Point),
                    place => place.map_err(|error| self.blame(error)),
                },
                _ => self.id(column).map(Place::Node),
            },
            Form::Point(columns) => self.point(columns).map(Place::Point),
            Form::OnEdge([edge, fraction]) => {
                Ok(Place::on_edge(self.id(edge)?, self.number(fraction)?))
            }
            Form::Geometry(column) => {
                let middle = self.geometry(column)?.middle();
                middle.map(Place::Point).ok_or_else(|| self.wrong(column, "has no position"))
            }
            Form::LineEnd(column, end) => {
                let geometry = self.geometry(column)?;
                let mut vertices = geometry.lines.iter().flatten();
                let vertex = match end {
                    End::First => vertices.next(),
                    End::Last => vertices.next_back(),
                };
                vertex.map(|it| Place::Point(it.point)).ok_or_else(|| self.wrong(column, "is no line"))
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
