//! Errors and notes keep their cause apart from the advice that names options.

use wayfile::{Diagnostic, ErrorKind, Profile, Term};

use crate::support::inputs::Inputs;

fn bracketed(diagnostic: &Diagnostic) -> String {
    diagnostic.worded(|term| match term {
        Term::Option(name) => Some(format!("<{name}>")),
        Term::Setting(name, value) => Some(format!("<{name}: {value}>")),
        _ => None,
    })
}

#[test]
fn an_error_is_worded_for_each_front_end() {
    let inputs =
        Inputs::new(&[("edges", "source;target;cost\n1;2;1,234"), ("bare", "source,cost\n1,2")]);
    let error = inputs.try_build(inputs.import("edges")).unwrap_err();
    let cause = r#""1,234" in column "cost" may have a decimal mark or a thousands separator"#;
    assert_eq!(error.diagnostic().cause(), cause);
    assert_eq!(error.message(), format!("{cause}; pass --decimal point or --decimal comma"));
    assert_eq!(
        bracketed(error.diagnostic()),
        format!("{cause}; pass <decimal: point> or <decimal: comma>")
    );

    let error = inputs.try_build(inputs.import("edges").profile(Profile::Car)).unwrap_err();
    assert!(error.diagnostic().cause().starts_with("the option `profile` does not apply"));
    assert!(bracketed(error.diagnostic()).starts_with("<profile> does not apply"));

    // Advice that needs an option which the front end lacks is left out.
    let error = inputs.try_build(inputs.import("bare")).unwrap_err();
    assert!(error.message().ends_with("--columns target=..."), "{error}");
    assert_eq!(bracketed(error.diagnostic()), error.diagnostic().cause());
}

#[test]
fn a_note_is_worded_for_each_front_end() {
    let inputs = Inputs::new(&[
        ("edges", "source,target,cost,reverse_cost\n1,2,3,3"),
        ("nodes", "id,x,y\n1,8.6912,49.4123\n2,8.6934,49.4145"),
    ]);
    let report = inputs.try_build(inputs.import("edges").nodes(inputs.path("nodes"))).unwrap();
    assert_eq!(report.diagnostics[0].cause(), "The columns x and y are read as planar");
    assert!(report.notes[0].ends_with("pass --coordinates geographic."));
    assert!(bracketed(&report.diagnostics[0]).ends_with("pass <coordinates: geographic>."));
}

#[test]
fn cancellation_ends_a_batch_and_a_bad_row_does_not() {
    assert!(ErrorKind::Cancelled.is_fatal() && !ErrorKind::NotFound.is_fatal());
}
