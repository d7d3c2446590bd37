//! The core keeps to the layers that `docs/architecture.md` lists.

use std::fs;
use std::path::{Path, PathBuf};

/// Modules that any layer may use, and that use none.
const FOUNDATION: [&str; 4] = ["ablation", "budget", "sorting", "work_list"];

/// Modules that are built on the public interface.
const OUTSIDE: [&str; 4] = ["lib", "macro_support", "deserialize", "serialize"];

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)).unwrap()
}

fn layers() -> Vec<String> {
    let page = read("docs/architecture.md");
    let section = page.split("\n## ").find(|section| section.starts_with("Layers")).unwrap();
    let folders = section.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next());
    folders.map(String::from).collect()
}

/// Each source file of the core as its module path, and its code without comments. Files of tests are left out.
fn modules() -> Vec<(Vec<String>, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../decorum-core/src");
    let (mut open, mut modules): (Vec<PathBuf>, _) = (vec![root.clone()], Vec::new());
    while let Some(path) = open.pop() {
        if path.is_dir() {
            open.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else if !path.ends_with("tests.rs") {
            let parts = path.strip_prefix(&root).unwrap().with_extension("");
            let names = parts.iter().map(|it| it.to_string_lossy().into()).filter(|it| it != "mod");
            let text = read(&path);
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            modules.push((names.collect(), code.collect::<Vec<_>>().join("\n")));
        }
    }
    modules.retain(|(path, _): &(Vec<String>, _)| !OUTSIDE.contains(&path[0].as_str()));
    modules
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("")
}

/// What a module names at the crate's root that its layer may not use.
fn forbidden<'a>(layers: &[String], path: &[String], code: &'a str) -> Vec<&'a str> {
    let own = layers.iter().position(|layer| *layer == path[0]);
    assert!(own.is_some() || FOUNDATION.contains(&path[0].as_str()), "{path:?} is in no layer");
    let allowed = &layers[..own.map_or(0, |own| own + 1)];
    // Inline modules of tests are one level deeper.
    let (code, tests) = code.split_once("#[cfg(test)]\nmod tests {").unwrap_or((code, ""));
    let ways_up = [(code, path.len()), (tests, path.len() + 1)];
    let by_super = ways_up
        .into_iter()
        .flat_map(|(code, depth)| Vec::from_iter(code.split(&"super::".repeat(depth)).skip(1)));
    let names = code.split("crate::").skip(1).chain(by_super).map(first_word);
    names
        .filter(|name| !FOUNDATION.contains(name) && !allowed.iter().any(|it| it == name))
        .collect()
}

#[test]
fn no_layer_uses_one_below_it_or_the_crate_root() {
    let (layers, modules) = (layers(), modules());
    for (path, code) in &modules {
        assert_eq!(forbidden(&layers, path, code), [""; 0], "in {path:?}");
    }
    for layer in &layers {
        assert!(modules.iter().any(|(path, _)| path[0] == *layer), "{layer} is empty");
    }
}

#[test]
fn every_way_down_is_noticed() {
    let path = ["store".to_string(), "retract".to_string()];
    let ways = [
        "crate::search::Cdcl",
        "crate::Error",
        "crate::{model, search}",
        "super::super::solver::Error",
    ];
    for way in ways {
        assert_eq!(forbidden(&layers(), &path, &format!("use {way};")).len(), 1, "{way}");
    }
    assert!(forbidden(&layers(), &path, "use crate::model::Problem; use super::Store;").is_empty());
}
