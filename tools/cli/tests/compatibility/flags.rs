//! Every released subcommand, flag and value is still accepted.
//!
//! `--help` ends each command line, so that what comes before it is parsed and nothing is run.

use std::path::Path;

use crate::{check_releases, record, run};

const LEGEND: &str = "\
# Frozen. Each line is the start of a command line, and after a colon the values that may follow it.
# A flag that ends in ... may be repeated.
";

/// Values to try in a new list, by the name that the help gives them. Those accepted are recorded.
const SAMPLES: &[(&[&str], &[&str])] = &[
    (&["PLACE"], &["a", "-7", "node:a", "-73.5,40", "edge:7@0.25"]),
    (&["ID"], &["a", "-7"]),
    (&["SIZE"], &["4096", "256KiB", "1.5MiB", "2GB", "8M"]),
    (&["DURATION"], &["0", "1.5", "30s", "5m", "5min", "1h"]),
    (&["TIME"], &["08:30", "08:30:15", "Mon 08:30", "2026-03-02T08:30"]),
    (&["N", "X", "PIXELS", "METRES"], &["1", "255", "1024"]),
    (&["COST", "DISTANCE", "SHARE", "DEGREES"], &["0", "0.5", "250"]),
    (&["KMH"], &["90", "90.5"]),
    (&["NAME=HEADING"], &["cost=Time", "from_lon=X,from_lat=Y"]),
    (&["NAME=FILE"], &["walk=walk.csv"]),
    (&["KEY=VALUE"], &["shop", "amenity=fuel"]),
    (&["SET=KEY=VALUE"], &["shops=shop", "fuel=amenity=fuel"]),
    (&["WEST,SOUTH,EAST,NORTH"], &["-73.5,40,-72,41"]),
];

/// What the help does not show, for a new list.
const HIDDEN: &str = "\
--version
-V
help route
nearest --retries: 0
pages --page: 0
traffic load --timezone: UTC
traffic load --unit: s | km/h | kph | speed
";

#[test]
fn released_subcommands_flags_and_values_are_accepted() {
    let folder = tempfile::tempdir().unwrap();
    let parser = Parser { folder: folder.path() };
    record("flags.txt", |_| format!("{LEGEND}{HIDDEN}{}\n", parser.list(&[]).join("\n")));
    assert!(parser.refusal(&["route", "--no-such-flag"]).is_some());
    check_releases("flags.txt", |lines| {
        lines.iter().filter_map(|line| parser.find_break(line)).collect()
    });
}

/// The command's parser of arguments, run in an empty folder.
struct Parser<'a> {
    folder: &'a Path,
}

impl Parser<'_> {
    /// The error, unless the arguments are accepted.
    fn refusal(&self, arguments: &[&str]) -> Option<String> {
        let help: &[&str] = if arguments[0] == "help" { &[] } else { &["--help"] };
        let done = run(self.folder, &[arguments, help].concat());
        let errors = String::from_utf8(done.stderr).unwrap();
        (!done.status.success()).then(|| errors.split("\n\n").next().unwrap().into())
    }

    fn find_break(&self, line: &str) -> Option<String> {
        let attempt = |parts: &[&[&str]]| {
            let arguments = parts.concat();
            self.refusal(&arguments).map(|error| format!("{}: {error}", arguments.join(" ")))
        };
        let Some((start, values)) = line.split_once(": ") else {
            return attempt(&[&Vec::from_iter(line.split(' '))]);
        };
        let words: Vec<_> = start.trim_end_matches("...").split(' ').collect();
        let values: Vec<_> = values.split(" | ").collect();
        let (last, command) = words.split_last().unwrap();
        // Only this spelling tells a flag with a value from a switch before a positional argument.
        let joined = format!("{last}={}", values[0]);
        let repeated = vec![&*joined; if start.ends_with("...") { 2 } else { 1 }];
        let refused = values.iter().find_map(|value| attempt(&[&words, &[value]]));
        refused.or_else(|| last.starts_with('-').then(|| attempt(&[command, &repeated]))?)
    }

    /// The lines of a new list for `command` and its subcommands, from their help.
    fn list(&self, command: &[&str]) -> Vec<String> {
        let help =
            String::from_utf8(run(self.folder, &[command, &["-h"]].concat()).stdout).unwrap();
        let entries = |heading: &str| {
            let section = help.split_once(heading).map_or("", |(_, rest)| rest);
            section.lines().map_while(|line| line.split_whitespace().next())
        };
        if help.contains("Commands:\n") {
            let names = entries("Commands:\n").filter(|&name| name != "help");
            return names.flat_map(|name| self.list(&[command, &[name]].concat())).collect();
        }
        let positionals: Vec<_> = entries("Arguments:\n").collect();
        let mut lines = vec![match positionals.split_last() {
            None => command.join(" "),
            Some((last, others)) => {
                let start = [command, &vec!["x"; others.len()]].concat();
                let values = self.values(&start, last.trim_matches(['<', '>', '[', ']', '.']));
                format!("{}: {}", start.join(" "), values.join(" | "))
            }
        }];
        let options = help.lines().map(str::trim_start).filter(|line| line.starts_with('-'));
        lines.extend(options.flat_map(|option| self.list_option(command, option)));
        lines
    }

    /// A line for each name of an option, from its `help`: `-o, --output <FILE>  Write here`.
    fn list_option(&self, command: &[&str], help: &str) -> Vec<String> {
        let usage = help.split("  ").next().unwrap();
        let (names, value_name) = usage.split_once(" <").unzip();
        let aliases = help.split_once("[alias: ").map(|(_, rest)| rest.split(']').next().unwrap());
        let line = |name: &str| {
            let start = [command, &[name]].concat();
            let Some(value_name) = value_name else { return start.join(" ") };
            let values = self.values(&start, value_name.trim_end_matches('>'));
            let twice = self.refusal(&[&start[..], &[&values[0], name, &values[0]]].concat());
            let mark = if twice.is_none() { "..." } else { "" };
            format!("{}{mark}: {}", start.join(" "), values.join(" | "))
        };
        names.unwrap_or(usage).split(", ").chain(aliases).map(line).collect()
    }

    /// The values that may follow `start`: samples, or else the choices that a refusal names.
    fn values(&self, start: &[&str], value_name: &str) -> Vec<String> {
        let refusal = |value: &str| self.refusal(&[start, &[value]].concat());
        let mut values: Vec<String> = match SAMPLES.iter().find(|it| it.0.contains(&value_name)) {
            Some((_, samples)) => samples.iter().map(|&sample| sample.into()).collect(),
            None => {
                let text = refusal("x").unwrap_or("x".into());
                let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '-');
                words.filter(|word| word.starts_with(char::is_alphabetic)).map(Into::into).collect()
            }
        };
        values.retain(|value| refusal(value).is_none());
        assert!(!values.is_empty(), "{start:?} needs an entry for {value_name} in SAMPLES");
        values
    }
}
