//! A batch's answers, as CSV or JSON.

use std::fmt::Write as _;
use std::io::{self, Write};

use serde_json::{Value, json};
use wayfile::{Answer, Database, Id};

use super::input::Rows;
use crate::failure::tell;
use crate::measures::Measures;
use crate::output::{cost_json, ids_json, io_json};
use crate::snaps::Snaps;
use crate::tables::{Writer, push_cell};

const SNAP_DISTANCES: [&str; 2] = ["from_snap_distance", "to_snap_distance"];

/// What is written beside `cost` and `status`, and how.
#[derive(Clone, Copy)]
pub struct Form<'a> {
    pub json: bool,
    pub paths: bool,
    pub approximate: bool,
    pub departure: bool,
    pub snap_distances: bool,
    pub measures: &'a Measures,
}

pub struct Output<'a> {
    writer: Writer,
    form: Form<'a>,
    snaps: Snaps,
    /// The rows written, and those of them that could not be answered.
    pub rows: u64,
    pub failed: u64,
    line: Vec<u8>,
    ids: String,
}

impl<'a> Output<'a> {
    pub fn begin(
        mut writer: Writer,
        form: Form<'a>,
        snaps: Snaps,
        header: &[String],
    ) -> io::Result<Self> {
        let added = [
            ("cost", true),
            ("status", true),
            ("approximate", form.approximate),
            ("latest_departure", form.departure),
            ("nodes", form.paths),
            ("edges", form.paths),
        ];
        let added = added.into_iter().filter_map(|(name, wanted)| wanted.then_some(name));
        let added = added
            .chain(form.measures.names())
            .chain(SNAP_DISTANCES.into_iter().filter(|_| form.snap_distances));
        let is_repeated = |name: &&str| !form.json && header.iter().any(|own| own.trim() == *name);
        for name in added.clone().filter(is_repeated) {
            tell(&format!(
                "warning: the pairs have a column {name} too; the answer is the last one"
            ));
        }
        match form.json {
            true => writer.text(br#"{"rows":["#)?,
            false => writer.row(header.iter().map(String::as_str).chain(added))?,
        }
        Ok(Self { writer, form, snaps, rows: 0, failed: 0, line: Vec::new(), ids: String::new() })
    }

    /// There is an answer for each row without a fault.
    pub fn write(&mut self, rows: Rows, answers: Vec<Answer>) -> io::Result<()> {
        let mut answers = answers.into_iter();
        for (cells, line, fault) in rows.iter() {
            let answer = fault.is_none().then(|| answers.next()).flatten().unwrap_or_default();
            let error = fault.or(answer.error());
            let status = match (error, answer.cost()) {
                (Some(error), _) => error.message(),
                (_, Some(_)) => "ok",
                _ => "no_route",
            };
            self.snaps.count(answer.snap_distances());
            self.line.clear();
            if self.form.json {
                let object = self.to_json(line, status, &answer);
                write!(self.line, "{}\n{object}", if self.rows > 0 { "," } else { "" })?;
            } else {
                self.line.extend_from_slice(cells);
                self.add_cells(status, &answer)?;
            }
            self.writer.text(&self.line)?;
            (self.rows, self.failed) = (self.rows + 1, self.failed + u64::from(error.is_some()));
        }
        self.writer.flush()
    }

    fn add_cells(&mut self, status: &str, answer: &Answer) -> io::Result<()> {
        let Self { line, form, ids, snaps, .. } = self;
        answer.cost().map_or(Ok(()), |cost| write!(line, "{cost}"))?;
        let mut add = |cell: &str| {
            line.push(b',');
            push_cell(line, cell);
        };
        add(status);
        if form.approximate {
            add(answer
                .cost()
                .map_or("", |_| if answer.is_approximate() { "true" } else { "false" }));
        }
        if form.departure {
            add(&answer.departure().map(|time| time.to_string()).unwrap_or_default());
        }
        if form.paths {
            let route = || answer.route().into_iter();
            add(spaced(ids, route().flat_map(|route| route.nodes())));
            add(spaced(ids, route().flat_map(|route| route.edges())));
        }
        form.measures.cells(answer.measures()).for_each(|cell| add(&cell));
        if form.snap_distances {
            answer.snap_distances().into_iter().for_each(|it| add(&snaps.cell(it)));
        }
        line.push(b'\n');
        Ok(())
    }

    fn to_json(&self, line: u64, status: &str, answer: &Answer) -> Value {
        let mut object = json!({"line": line, "cost": cost_json(answer.cost()), "status": status});
        if self.form.approximate {
            object["approximate"] = answer.cost().map(|_| answer.is_approximate()).into();
        }
        if self.form.departure {
            object["latest_departure"] = answer.departure().map(|time| time.to_string()).into();
        }
        if self.form.paths {
            object["nodes"] = ids_json(answer.route().into_iter().flat_map(|route| route.nodes()));
            object["edges"] = ids_json(answer.route().into_iter().flat_map(|route| route.edges()));
        }
        for (name, distance) in SNAP_DISTANCES.into_iter().zip(answer.snap_distances()) {
            object = self.snaps.add_to(object, name, distance);
        }
        self.form.measures.add_to(object, answer.measures())
    }

    /// For a table that cannot be read to its end.
    pub fn finish_early(self) -> io::Result<()> {
        self.writer.finish_early()
    }

    pub fn finish(mut self, database: &Database) -> io::Result<Snaps> {
        if self.form.json {
            let io = io_json(database.io().total());
            self.writer.text(format!("\n],\"io\":{io}}}\n").as_bytes())?;
        }
        self.writer.finish().map(|()| self.snaps)
    }
}

fn spaced(text: &mut String, ids: impl Iterator<Item = Id>) -> &str {
    text.clear();
    ids.for_each(|id| _ = write!(text, "{id} "));
    text.strip_suffix(' ').unwrap_or_default()
}
