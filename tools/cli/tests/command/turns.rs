//! Turn costs, from the build to an update.

use crate::Desk;

#[test]
fn turns_are_built_shown_supposed_and_changed() {
    let desk = Desk::with_town();
    assert!(desk.succeed("info db.way --json").json()["turns"].is_null());
    desk.write("turns.csv", "from_edge,to_edge,cost\n1,2,0.5\n");
    desk.fail("update db.way turns.csv", 2, "--turn-costs");
    let build = "build edges.csv -o db.way --force --turn-costs turns.csv";
    desk.fail(&format!("{build} --no-turn-costs"), 2, "cannot be used with");
    desk.fail(&format!("{build} --driving-side left"), 2, "--driving-side");
    let report = desk.succeed(&format!("{build} --json")).json();
    assert_eq!(report["turn_costs"], 1);
    assert_eq!(desk.succeed("info db.way --json").json()["turns"], report["turns"]);
    let shown = format!("{} turns with costs", report["turns"]);
    assert!(desk.succeed("info db.way").output.contains(&shown));
    assert_eq!(desk.cost("--from a --to c"), "3.5");

    desk.write("changes.csv", "from_edge,to_edge,cost\n1,2,2\n");
    assert_eq!(desk.cost("--from a --to c --what-if changes.csv"), "5");
    assert_eq!(desk.cost("--from a --to c"), "3.5");
    desk.succeed("update db.way changes.csv");
    assert_eq!(desk.cost("--from a --to c"), "5");
}

#[test]
fn a_turn_penalty_file_is_an_update_or_a_what_if() {
    let desk = Desk::new();
    desk.write("edges.csv", "source,target,cost\n1,2,10\n2,3,10\n");
    desk.write("none.csv", "from_edge,to_edge,cost\n");
    desk.succeed("build edges.csv -o db.way --turn-costs none.csv");
    desk.write("penalties.csv", "1,2,3,4,9\n");
    assert_eq!(desk.cost("--from 1 --to 3 --what-if penalties.csv"), "24");
    let done = desk.succeed("update db.way penalties.csv");
    assert!(done.errors.contains("not read: column 5"), "{done:?}");
    assert_eq!(desk.cost("--from 1 --to 3"), "24");
}
