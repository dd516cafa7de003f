//! The library's advice, in the names of Python's arguments and methods.

use wayfile::{Diagnostic, Severity, Term};

pub fn worded(diagnostic: &Diagnostic) -> String {
    diagnostic.worded(word)
}

/// A sentence, and whether it only says what was done.
pub type Note = (String, bool);

pub fn notes(diagnostics: &[Diagnostic]) -> Vec<Note> {
    diagnostics.iter().map(|it| (worded(it), it.severity() == Severity::Info)).collect()
}

/// `None` is an option that Python lacks.
fn word(term: &Term) -> Option<String> {
    let code = match term {
        Term::Setting("tag", _) => return None,
        Term::Option(name @ ("force" | "repair")) => format!("{name}=True"),
        Term::Option("no_turn_costs") => "turn_costs=False".into(),
        Term::Option(name) => name.to_string(),
        Term::Setting("decimal", mark) => {
            format!("decimal={:?}", if mark == "point" { "." } else { "," })
        }
        Term::Setting("join_within", distance) => format!("join_within={distance}"),
        Term::Setting(name, value) => format!("{name}={value:?}"),
        Term::Columns(columns) => {
            let items = columns.iter().map(|(name, heading)| format!("{name:?}: {heading:?}"));
            format!("columns={{{}}}", items.collect::<Vec<_>>().join(", "))
        }
        Term::Operation(name, _) => match *name {
            "build" => "wayfile.build",
            "info" => "Database.info",
            "update" => "Writer.update",
            "metric add" => "Writer.add_metric",
            "places add" => "Writer.add_places",
            "traffic load" => "Writer.load_traffic",
            _ => return Some(format!("the command `wayfile {name}`")),
        }
        .into(),
        _ => return None,
    };
    Some(format!("`{code}`"))
}
