//! Rules for the library's source, checked by reading it.

mod imports;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use imports::imports;

/// Each file's path under `src/`, and its text without comment lines.
fn sources() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut folders, mut files) = (vec![root.clone()], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let text = std::fs::read_to_string(&path).unwrap();
                let code: Vec<_> =
                    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
                files.push((
                    path.strip_prefix(&root).unwrap().display().to_string(),
                    code.join("\n"),
                ));
            }
        }
    }
    assert!(files.len() > 100, "the source was not found");
    files.sort();
    files
}

/// So no cause can hold a flag, and neither can what another front end makes of the advice.
#[test]
fn only_terms_spell_flags_and_commands() {
    let is_flag = |after: &str| after.starts_with(|letter: char| letter.is_ascii_lowercase());
    let mut found = Vec::new();
    for (path, code) in sources() {
        if path != "error.rs" {
            let lines = code
                .lines()
                .filter(|line| line.contains("`wayfile ") || line.split("--").skip(1).any(is_flag));
            found.extend(lines.map(|line| format!("{path}: {}", line.trim())));
        }
    }
    assert!(found.is_empty(), "name these with `advise` and a `Term`: {found:#?}");
}

/// Each import that lies on a circle within one folder, as `folder/: user -> definer`. A folder
/// within that one counts as one file.
fn circles(sources: &[(String, String)]) -> Vec<String> {
    let mut folders = BTreeMap::<String, BTreeSet<[String; 2]>>::new();
    for (user, definer) in imports(sources) {
        let depth = user.iter().zip(&definer).take_while(|(a, b)| a == b).count();
        let file = |module: &[String]| module.get(depth).map_or("mod", String::as_str).to_owned();
        folders.entry(user[..depth].join("/")).or_default().insert([file(&user), file(&definer)]);
    }
    let mut found = Vec::new();
    for (folder, imports) in &folders {
        for [user, definer] in imports {
            let (mut reached, mut stack) = (BTreeSet::new(), vec![definer]);
            while let Some(file) = stack.pop() {
                let used = imports.iter().filter(|[from, _]| from == file).map(|[_, to]| to);
                stack.extend(used.filter(|&to| reached.insert(to)));
            }
            if reached.contains(user) {
                found.push(format!("{folder}/: {user} -> {definer}"));
            }
        }
    }
    found
}

/// Each import that does not point down the table of modules in `architecture`.
fn upward_imports(sources: &[(String, String)], architecture: &str) -> Vec<String> {
    let lines = architecture.lines().skip_while(|line| !line.starts_with("| module |"));
    let table = lines.take_while(|line| line.starts_with('|'));
    let rows: Vec<&str> = table.map(|line| line.split('|').nth(1).unwrap()).collect();
    let row = |module: &str| {
        let row = rows.iter().position(|names| names.contains(&format!("`{module}`")));
        row.unwrap_or_else(|| panic!("the table in docs/architecture.md lacks `{module}`"))
    };
    let mut found = Vec::new();
    for (user, definer) in imports(sources) {
        if let (Some(upper), Some(lower)) = (user.first(), definer.first())
            && upper != lower
            && row(upper) >= row(lower)
        {
            found.push(format!("{} -> {}", user.join("::"), definer.join("::")));
        }
    }
    found
}

#[test]
fn no_files_of_a_folder_import_each_other_in_a_circle() {
    let found = circles(&sources());
    assert!(found.is_empty(), "these imports lie on circles: {found:#?}");
}

#[test]
fn imports_point_down_the_table_of_modules() {
    let found = upward_imports(&sources(), include_str!("../../docs/architecture.md"));
    assert!(found.is_empty(), "these do not point down: {found:#?}");
}

#[test]
fn a_planted_circle_and_upward_import_are_found() {
    let sources = [
        ("lib.rs", "mod high; mod low; pub use high::Top;"),
        ("high.rs", "use crate::low::{self, A}; pub struct Top;"),
        ("low/mod.rs", "mod a; mod b; mod c; pub(crate) use a::A; pub use self::{b::B, c::C};"),
        ("low/a.rs", "use super::{B, C}; pub struct A;"),
        ("low/b.rs", "pub struct B(crate::low::A);"),
        ("low/c.rs", "pub struct C(crate::Top);"),
    ]
    .map(|(file, code)| (file.to_owned(), code.to_owned()));
    assert_eq!(
        circles(&sources),
        ["/: high -> low", "/: low -> high", "low/: a -> b", "low/: b -> a"]
    );
    let table = "| module | job |\n|---|---|\n| `high` | |\n| `low` | |";
    assert_eq!(upward_imports(&sources, table), ["low::c -> high"]);
}
