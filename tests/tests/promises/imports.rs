//! Imports go one way: no top-level module of a crate needs another that needs it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use xtc_tests::programs::project;

/// Stands for `lib.rs` or `main.rs`. It declares every module, so none may need an item of its own.
const ROOT: &str = "the crate root";

/// For each top-level module, those that it names.
type Graph = BTreeMap<String, BTreeSet<String>>;

struct Source {
    /// The path of the file's module: empty for the root.
    module: Vec<String>,
    tokens: Vec<String>,
}

impl Source {
    /// `name` is the file's path under `src`.
    fn new(name: &str, code: &str) -> Self {
        let stem = name.trim_end_matches(".rs").trim_end_matches("/mod");
        let module = match stem {
            "lib" | "main" => Vec::new(),
            _ => stem.split('/').map(String::from).collect(),
        };
        let mut tokens = Vec::new();
        flatten(code.parse().unwrap(), &mut tokens);
        Self { module, tokens }
    }
}

/// Lists words, punctuation and braces, with `::` as one token. Comments and strings are left out.
fn flatten(stream: TokenStream, tokens: &mut Vec<String>) {
    for tree in stream {
        match tree {
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                tokens.push("{".into());
                flatten(group.stream(), tokens);
                tokens.push("}".into());
            }
            TokenTree::Group(group) => {
                tokens.push("(".into());
                flatten(group.stream(), tokens);
                tokens.push(")".into());
            }
            TokenTree::Punct(mark) if mark.as_char() == ':' => match tokens.last_mut() {
                Some(last) if last == ":" => last.push(':'),
                _ => tokens.push(":".into()),
            },
            TokenTree::Literal(_) => {}
            other => tokens.push(other.to_string()),
        }
    }
}

fn read_sources(top: &Path, folder: &Path, sources: &mut Vec<Source>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.strip_prefix(top).unwrap().to_str().unwrap();
        if path.is_dir() {
            read_sources(top, &path, sources);
        } else if name.ends_with(".rs") {
            sources.push(Source::new(name, &std::fs::read_to_string(&path).unwrap()));
        }
    }
}

/// The first name of a path, or of each path in a `{…}` list.
fn first_names(tokens: &[String]) -> Vec<&str> {
    if tokens[0] != "{" {
        return vec![&tokens[0]];
    }
    let mut names = Vec::new();
    let mut depth = 0;
    for pair in tokens.windows(2) {
        match pair[0].as_str() {
            "{" => depth += 1,
            "}" => depth -= 1,
            _ => {}
        }
        if depth == 0 {
            break;
        }
        if depth == 1 && (pair[0] == "{" || pair[0] == ",") && pair[1] != "}" {
            names.push(pair[1].as_str());
        }
    }
    names
}

/// What follows the `crate::`, or the `super::`s, with which a path climbs to the root from a
/// module `depth` levels down. None for any other tokens.
fn after_climb_to_root(mut tokens: &[String], depth: usize) -> Option<&[String]> {
    if tokens.starts_with(&["crate".into(), "::".into()]) {
        return Some(&tokens[2..]);
    }
    for _ in 0..depth {
        tokens = tokens.strip_prefix(&["super".to_owned(), "::".to_owned()])?;
    }
    Some(tokens)
}

/// The names that a module's file looks up in the crate root.
fn names_in_root(source: &Source) -> Vec<&str> {
    let tokens = &source.tokens;
    let mut names = Vec::new();
    // For each open brace, whether it is that of a `mod name {`, which `super` has to climb out of.
    let mut braces: Vec<bool> = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match token.as_str() {
            "{" => braces.push(at >= 2 && tokens[at - 2] == "mod"),
            "}" => braces.truncate(braces.len() - 1),
            "crate" | "super" => {
                let inline_modules = braces.iter().filter(|&&is_module| is_module).count();
                let depth = source.module.len() + inline_modules;
                if let Some(rest) = after_climb_to_root(&tokens[at..], depth) {
                    names.extend(first_names(rest));
                }
            }
            _ => {}
        }
    }
    names
}

/// The module behind each name in the crate root: a module's own, those that the root imports from
/// it, and those of its macros, which may be exported.
fn owners(sources: &[Source]) -> BTreeMap<&str, &str> {
    let modules: BTreeSet<&str> = sources
        .iter()
        .filter_map(|source| source.module.first())
        .map(String::as_str)
        .collect();
    let mut owners = BTreeMap::new();
    for source in sources {
        match source.module.first() {
            Some(module) => {
                for words in source.tokens.windows(3) {
                    if words[0] == "macro_rules" {
                        owners.insert(words[2].as_str(), module.as_str());
                    }
                }
            }
            None => owners.extend(reexports(source, &modules)),
        }
    }
    owners.extend(modules.iter().map(|&module| (module, module)));
    owners
}

/// Each word in the root's `use` declarations, with the last module named before it.
fn reexports<'a>(root: &'a Source, modules: &BTreeSet<&str>) -> Vec<(&'a str, &'a str)> {
    let mut found = Vec::new();
    for statement in root.tokens.split(|token| token == ";") {
        let mut owner = None;
        for word in statement.iter().skip_while(|token| *token != "use") {
            if modules.contains(word.as_str()) {
                owner = Some(word.as_str());
            } else if let Some(owner) = owner.filter(|_| word != "*") {
                found.push((word.as_str(), owner));
            }
        }
    }
    found
}

fn graph(sources: &[Source]) -> Graph {
    let owners = owners(sources);
    let mut graph = Graph::new();
    for source in sources {
        let Some(module) = source.module.first() else {
            continue;
        };
        graph.entry(ROOT.into()).or_default().insert(module.clone());
        let needs = graph.entry(module.clone()).or_default();
        for name in names_in_root(source) {
            let owner = owners.get(name).copied().unwrap_or(ROOT);
            if owner != module {
                needs.insert(owner.into());
            }
        }
    }
    graph
}

/// A circle in the graph, as the modules on it.
fn circle(mut graph: Graph) -> Option<Vec<String>> {
    // A module that needs nothing is on no circle. Take such modules away until none is left.
    while let Some((leaf, _)) = graph.iter().find(|(_, needs)| needs.is_empty()) {
        let leaf = leaf.clone();
        graph.remove(&leaf);
        for needs in graph.values_mut() {
            needs.remove(&leaf);
        }
    }
    // Each of the rest needs another of them, so any walk comes back on itself.
    let mut walk = vec![graph.keys().next()?.clone()];
    loop {
        let next = graph[walk.last()?].first()?;
        if let Some(start) = walk.iter().position(|module| module == next) {
            return Some(walk.split_off(start));
        }
        walk.push(next.clone());
    }
}

fn assert_imports_go_one_way(folder: &str) {
    let top = project().join(folder);
    let mut sources = Vec::new();
    read_sources(&top, &top, &mut sources);
    let graph = graph(&sources);
    let imports: usize = graph.values().map(BTreeSet::len).sum();
    assert!(imports > graph[ROOT].len(), "no import was found");
    assert_eq!(circle(graph), None, "each of these imports the next");
}

#[test]
fn the_design_crate_has_no_circle() {
    assert_imports_go_one_way("design/src");
}

#[test]
fn the_command_has_no_circle() {
    assert_imports_go_one_way("cli/src");
}

#[test]
fn the_other_programs_have_no_circle() {
    for folder in ["desktop/service/src", "track/src", "desktop/panel/src"] {
        assert_imports_go_one_way(folder);
    }
}

/// The circle in a made-up crate, where `high` needs `low` and one file of `low` has this code.
fn circle_with(code: &str) -> Option<Vec<String>> {
    let root = "mod high; mod low; pub use high::{Tower, inner::Flag as Banner}; fn helper() {}";
    circle(graph(&[
        Source::new("lib.rs", root),
        Source::new("high.rs", "use crate::low::Stone; macro_rules! build {}"),
        Source::new("low/mod.rs", "mod part; pub struct Stone;"),
        Source::new("low/part.rs", code),
    ]))
}

#[test]
fn a_circle_is_found_however_the_import_is_written() {
    for code in [
        "use crate::high::Tower;",
        "use crate::{low::{Stone, part}, high};",
        "use crate::Tower;",
        "use crate::Banner;",
        "use super::super::high;",
        "mod inner { use super::super::super::Tower; }",
        "fn f(tower: crate::high::Tower) {}",
        r#"fn f() { println!("{}", crate::high::HEIGHT); }"#,
        "crate::build!();",
    ] {
        assert_eq!(circle_with(code).unwrap(), ["high", "low"], "{code}");
    }
    for code in ["use crate::helper;", "use crate::*;"] {
        assert!(circle_with(code).unwrap().contains(&ROOT.into()), "{code}");
    }
}

#[test]
fn what_stays_in_its_module_is_no_circle() {
    for code in [
        "use super::Stone;",
        "use crate::{low::{high, Tower}};",
        "mod tests { use super::super::*; }",
        "pub(crate) fn high() {}",
        r#"/* crate::high */ const TEXT: &str = "crate::high";"#,
    ] {
        assert_eq!(circle_with(code), None, "{code}");
    }
}
