//! Rules for the library's source, checked by reading it.

use std::path::Path;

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
