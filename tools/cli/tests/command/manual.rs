//! What holds for all subcommands alike.

use crate::Desk;

/// Each subcommand under `command` that has none of its own, with its help.
fn helps(desk: &Desk, command: &str) -> Vec<(String, String)> {
    let help = desk.succeed(format!("{command} -h").trim_start()).output;
    let Some((_, list)) = help.split_once("Commands:\n") else {
        return vec![(command.into(), help)];
    };
    let names = list.lines().map_while(|line| line.split_whitespace().next());
    names
        .filter(|&name| name != "help")
        .flat_map(|name| helps(desk, format!("{command} {name}").trim_start()))
        .collect()
}

#[test]
fn the_manual_has_every_command_and_option() {
    let (manual, helps) = (include_str!("../../../../docs/command.md"), helps(&Desk::new(), ""));
    let words = |text: &str| -> Vec<String> {
        let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '-');
        words.filter(|word| word.len() > 2 && word.starts_with("--")).map(Into::into).collect()
    };
    let listed = words(manual);
    for (command, help) in &helps {
        assert!(manual.contains(&format!("`{command} ")), "{command}");
        words(help)
            .iter()
            .for_each(|option| assert!(listed.contains(option), "{command} {option}"));
    }
    let (_, reference) = manual.split_once("| command |").unwrap();
    for option in words(reference).iter().filter(|word| !word.starts_with("---")) {
        assert!(helps.iter().any(|(_, help)| words(help).contains(option)), "{option}");
    }
}

#[test]
fn every_command_that_writes_reports_in_json() {
    let desk = Desk::with_town();
    desk.write("shops.csv", "id,node\np,b\nq,c\n");
    desk.write("changes.csv", "edge,factor\n1,2\n");
    desk.write("traffic.csv", "edge,07:00,08:00\n2,2,9\n");
    assert_eq!(desk.succeed("build edges.csv -o other.way --json").json()["nodes"], 6);
    let commands = [
        "update db.way changes.csv",
        "metric add db.way detour --avoid-edge 2",
        "metric remove db.way detour",
        "traffic load db.way traffic.csv",
        "index db.way labels",
        "traffic remove db.way",
        "places add db.way shops shops.csv",
        "places drop-cells db.way shops",
        "places keep-cells db.way shops",
        "places remove db.way shops p",
    ];
    for (arguments, commit) in commands.iter().zip(2..) {
        let report = desk.succeed(&format!("{arguments} --json --wait 1m")).json();
        assert_eq!(report["commit"], commit, "{arguments}");
    }
    let report = desk.succeed("compact db.way --json").json();
    assert_eq!(report["bytes"], desk.path("db.way").metadata().unwrap().len());
}
