//! Every released exit status, JSON member and CSV column is still given.
//!
//! A release's command lines run in order on a copy of the folder `inputs`, and the schema of each
//! output must contain the recorded one.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::server::{Server, route, trip};
use crate::{check_releases, home, read_list, record, run};

const LEGEND: &str = "\
# Frozen. After each command line: its exit status, its CSV columns, and for each JSON object its
# path and its members' types. `stats` is the line of --stats, and [] stands for an array's items.
";

/// Strings that scripts compare with, so each counts as a type of its own.
const KEYWORDS: &[&str] = &[
    "Feature",
    "FeatureCollection",
    "LineString",
    "MultiLineString",
    "MultiPolygon",
    "Point",
    "day",
    "geographic",
    "loose",
    "no_route",
    "ok",
    "place",
    "planar",
    "tight",
    "week",
];

#[test]
fn released_statuses_json_members_and_csv_columns_are_given() {
    record("outputs.txt", |release| {
        let (fixture, mut list) = (Fixture::new(), LEGEND.to_owned());
        for command in read_list(&release.join("commands.txt")) {
            list += &format!("\n$ {command}\n");
            for (subject, words) in fixture.schema(&command) {
                list += &format!("{subject} {}\n", words.join(" "));
            }
        }
        list
    });
    check_releases("outputs.txt", |lines| {
        let (fixture, mut breaks) = (Fixture::new(), Vec::new());
        for block in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
            let command = &block[0]["$ ".len()..];
            let schema = fixture.schema(command);
            let found = block[1..].iter().filter_map(|line| find_break(line, &schema));
            breaks.extend(found.map(|found| format!("{command}: {found}")));
        }
        breaks
    });
}

/// The words of each subject: `exit` has the status, `csv` the columns, and the path of a JSON
/// object `NAME:TYPE` for each member.
type Schema = BTreeMap<String, Vec<String>>;

/// What a frozen line has and `schema` lacks. New members and columns may stand anywhere.
fn find_break(line: &str, schema: &Schema) -> Option<String> {
    let (subject, frozen) = line.split_once(' ').unwrap();
    let today = schema.get(subject).map_or(&[][..], Vec::as_slice);
    let mut columns = today.iter();
    let mut is_kept = |word: &str| match subject {
        "csv" => columns.any(|column| column == word),
        _ => today.iter().any(|it| it == word || it.replace(":integer", ":number") == word),
    };
    let lost = frozen.split(' ').find(|word| !is_kept(word))?;
    Some(format!("{subject} lacks or moved {lost}: it has [{}]", today.join(" ")))
}

/// A folder with the inputs, and a routing service for `--service SERVICE`.
struct Fixture {
    folder: TempDir,
    service: Server,
}

impl Fixture {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        for input in fs::read_dir(home().join("inputs")).unwrap().map(Result::unwrap) {
            fs::copy(input.path(), folder.path().join(input.file_name())).unwrap();
        }
        let built = run(folder.path(), &["build", "edges.csv", "-o", "sound.way"]);
        assert!(built.status.success(), "{built:?}");
        let sound = fs::read(folder.path().join("sound.way")).unwrap();
        let mut damaged = sound.clone();
        let pages = run(folder.path(), &["pages", "sound.way", "--section", "topology", "--json"]);
        let pages: serde_json::Value = serde_json::from_slice(&pages.stdout).unwrap();
        damaged[4096 * pages["runs"][0]["first"].as_u64().unwrap() as usize + 100] ^= 1;
        fs::write(folder.path().join("damaged.way"), damaged).unwrap();
        fs::write(folder.path().join("truncated.way"), &sound[..2 * 4096]).unwrap();
        let service = Server::start(|_, path| {
            let ([from, to], _) = trip(path);
            route(&[from, to], &[((to[0] - from[0]).abs() * 1e4).round()])
        });
        Self { folder, service }
    }

    /// Runs a command line. Unless it asks for JSON or has `-o`, its output is taken for CSV.
    fn schema(&self, command: &str) -> Schema {
        let command = command.replace("SERVICE", &self.service.url);
        let arguments: Vec<_> = command.split(' ').collect();
        let done = run(self.folder.path(), &arguments);
        let [output, errors] = [done.stdout, done.stderr].map(|it| String::from_utf8(it).unwrap());
        let mut schema =
            Schema::from([("exit".into(), vec![done.status.code().unwrap().to_string()])]);
        let mut types = Types::default();
        let mut add_json = |name: &str, text: &str| match serde_json::from_str(text) {
            Ok(value) => types.add("document", name, &value),
            Err(error) => eprintln!("{command}: {name} is not JSON: {error}\n{errors}"),
        };
        if arguments.contains(&"--stats") {
            add_json("stats", errors.lines().last().unwrap_or_default());
        }
        if arguments.contains(&"--json") || arguments.contains(&"--geojson") {
            add_json("json", &output);
        } else if let Some(header) = output.lines().next().filter(|_| !arguments.contains(&"-o")) {
            schema.insert("csv".into(), header.split(',').map(Into::into).collect());
        }
        for ((object, member), mut names) in types.0 {
            if names.contains("number") {
                names.remove("integer");
            }
            let names = Vec::from_iter(names).join("|");
            schema.entry(object).or_default().push(format!("{member}:{names}"));
        }
        schema
    }
}

/// The types seen for each member of each object.
#[derive(Default)]
struct Types(BTreeMap<(String, String), BTreeSet<&'static str>>);

impl Types {
    fn add(&mut self, object: &str, member: &str, value: &Value) {
        let name = match value {
            Value::Null => "null",
            Value::Bool(_) => "boolean",
            Value::Number(number) if number.is_f64() => "number",
            Value::Number(_) => "integer",
            Value::String(text) => KEYWORDS.iter().find(|&it| it == text).unwrap_or(&"string"),
            Value::Array(items) => {
                items.iter().for_each(|item| self.add(object, &format!("{member}[]"), item));
                "array"
            }
            Value::Object(members) => {
                let path = format!("{object}.{member}").replace("document.", "");
                for (name, value) in members {
                    // Which sections a query reads is no promise.
                    self.add(&path, if path == "stats.sections" { "*" } else { name }, value);
                }
                "object"
            }
        };
        self.0.entry((object.into(), member.into())).or_default().insert(name);
    }
}
