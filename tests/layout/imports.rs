//! Which file of the library imports which, from the paths in their text.

use std::collections::BTreeMap;

/// A module's or an item's path from the crate's root.
pub type ItemPath = Vec<String>;

/// A path that a file mentions.
struct Mention {
    path: ItemPath,
    /// The name that a `use` gives it in this file.
    name: Option<String>,
    /// Whether the file merely passes it on with `pub use`.
    is_only_reexported: bool,
}

/// Each pair of modules of which the first uses an item that the second defines.
pub fn imports(sources: &[(String, String)]) -> Vec<(ItemPath, ItemPath)> {
    let mut modules = BTreeMap::new();
    for (file, code) in sources.iter().filter(|(file, _)| !file.ends_with("tests.rs")) {
        let parts = file.trim_end_matches(".rs").split('/');
        let module: ItemPath =
            parts.filter(|&part| part != "mod" && part != "lib").map(Into::into).collect();
        let product = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
        modules.insert(module.clone(), mentions(&module, &tokens(product)));
    }
    let mut pairs = Vec::new();
    for (module, mentions) in &modules {
        for mention in mentions.iter().filter(|mention| !mention.is_only_reexported) {
            pairs.push((module.clone(), definer(&modules, &mention.path)));
        }
    }
    pairs.retain(|(user, definer)| user != definer);
    pairs.sort();
    pairs.dedup();
    pairs
}

/// The module that defines the item at `path`, through any re-exports.
fn definer(modules: &BTreeMap<ItemPath, Vec<Mention>>, path: &[String]) -> ItemPath {
    let depth = (0..=path.len()).rfind(|&depth| modules.contains_key(&path[..depth])).unwrap();
    let (module, rest) = path.split_at(depth);
    let import =
        modules[module].iter().find(|it| it.name.is_some() && it.name.as_ref() == rest.first());
    match import {
        Some(import) if import.path != path[..=depth] => {
            definer(modules, &[&import.path, &rest[1..]].concat())
        }
        _ => module.to_vec(),
    }
}

/// Words, `::` and single marks.
fn tokens(code: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), code.trim_start());
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(rest.len());
        let length = if rest.starts_with("::") { 2 } else { word.max(first.len_utf8()) };
        tokens.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    tokens
}

fn mentions(module: &[String], tokens: &[&str]) -> Vec<Mention> {
    let is_child = |name: &str| tokens.windows(3).any(|it| it == ["mod", name, ";"]);
    let mut found = Vec::new();
    for (index, window) in tokens.windows(3).enumerate() {
        // `pub(in crate::a)` is no import.
        let starts_path = window[2] == "::" && !matches!(window[0], "::" | "in");
        if !starts_path || !(matches!(window[1], "crate" | "super" | "self") || is_child(window[1]))
        {
            continue;
        }
        let is_use = window[0] == "use";
        let is_public = is_use && index > 0 && matches!(tokens[index - 1], "pub" | ")");
        let mut paths = Vec::new();
        expand(module.to_vec(), &mut &tokens[index + 1..], &mut paths);
        for (path, name) in paths {
            let uses = tokens.iter().filter(|&&token| token == name).count();
            let is_only_reexported = is_public && (uses == 1 || is_child(&name));
            found.push(Mention { path, name: is_use.then_some(name), is_only_reexported });
        }
    }
    found
}

/// Reads a path or a tree of paths off `tokens`, and adds each with the name that it goes by.
fn expand(mut path: ItemPath, tokens: &mut &[&str], paths: &mut Vec<(ItemPath, String)>) {
    loop {
        match *tokens.split_off_first().unwrap() {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" => {}
            "{" => {
                while tokens[0] != "}" {
                    expand(path.clone(), tokens, paths);
                    *tokens = tokens.strip_prefix(&[","]).unwrap_or(tokens);
                }
                *tokens = &tokens[1..];
                return;
            }
            name => path.push(name.into()),
        }
        let (name, length) = match **tokens {
            ["::", ..] => (None, 1),
            ["as", alias, ..] => (Some(alias.to_owned()), 2),
            _ => (Some(path.last().cloned().unwrap_or_default()), 0),
        };
        *tokens = &tokens[length..];
        if let Some(name) = name {
            return paths.push((path, name));
        }
    }
}
