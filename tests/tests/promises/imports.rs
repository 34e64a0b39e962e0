//! Imports go one way: no file or folder needs a sibling that needs it.
//!
//! A folder's `mod.rs` counts as one of the siblings, but only for what it declares and uses itself.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use xtc_tests::programs::project;

/// A module or an item, by the names that lead to it from the crate's root.
type ItemPath = Vec<String>;

/// For each file or folder, the siblings that it needs.
type Graph = BTreeMap<String, BTreeSet<String>>;

struct Source {
    module: ItemPath,
    tokens: Vec<String>,
}

/// A path that a file names.
struct Mention {
    path: ItemPath,
    /// The name that a `use` gives it in that file.
    alias: Option<String>,
    /// A `pub use` hands an item on, and does not need it.
    is_reexport: bool,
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

    fn has_child(&self, name: &str) -> bool {
        self.tokens
            .windows(3)
            .any(|words| words == ["mod", name, ";"])
    }

    /// Every path that starts with `crate`, `super`, `self` or a child module.
    fn mentions(&self) -> Vec<Mention> {
        let tokens = &self.tokens;
        let mut mentions = Vec::new();
        // For each open brace, the name if it is that of a `mod name {`.
        let mut braces: Vec<Option<&String>> = Vec::new();
        let mut at = 0;
        while at < tokens.len() {
            let token = tokens[at].as_str();
            let before = |steps: usize| at.checked_sub(steps).map_or("", |at| &tokens[at]);
            let is_ours = ["crate", "super", "self"].contains(&token) || self.has_child(token);
            let goes_on = tokens.get(at + 1).is_some_and(|next| next == "::");
            if is_ours && goes_on && !["::", "in"].contains(&before(1)) {
                let mut here = self.module.clone();
                here.extend(braces.iter().flatten().map(|&name| name.clone()));
                let is_use = before(1) == "use";
                let is_reexport = is_use && ["pub", ")"].contains(&before(2));
                for (path, name) in read_tree(tokens, &mut at, here) {
                    mentions.push(Mention {
                        path,
                        alias: is_use.then_some(name),
                        is_reexport,
                    });
                }
                continue;
            }
            match token {
                "{" => braces.push((before(2) == "mod").then(|| &tokens[at - 1])),
                "}" => braces.truncate(braces.len() - 1),
                _ => {}
            }
            at += 1;
        }
        mentions
    }
}

/// Reads a path, or a tree of them in braces, and moves `at` past it. Each comes with its last name.
fn read_tree(tokens: &[String], at: &mut usize, mut path: ItemPath) -> Vec<(ItemPath, String)> {
    let token = tokens[*at].as_str();
    *at += 1;
    match token {
        "{" => {
            let mut paths = Vec::new();
            while tokens[*at] != "}" {
                paths.extend(read_tree(tokens, at, path.clone()));
                *at += usize::from(tokens[*at] == ",");
            }
            *at += 1;
            return paths;
        }
        "crate" => path.clear(),
        "super" => path.truncate(path.len() - 1),
        "self" => {}
        name => path.push(name.into()),
    }
    match tokens.get(*at).map(String::as_str) {
        Some("::") => {
            *at += 1;
            read_tree(tokens, at, path)
        }
        Some("as") => {
            *at += 2;
            vec![(path, tokens[*at - 1].clone())]
        }
        _ => {
            let name = path.last().cloned().unwrap_or_default();
            vec![(path, name)]
        }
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

/// What a path needs to be followed to the file that declares its item.
struct Names {
    files: BTreeSet<ItemPath>,
    aliases: BTreeMap<ItemPath, ItemPath>,
}

impl Names {
    fn of(sources: &[Source]) -> Self {
        let mut aliases = BTreeMap::new();
        for source in sources {
            let inside = |name: &str| [source.module.clone(), vec![name.into()]].concat();
            for mention in source.mentions() {
                if let Some(alias) = mention.alias.filter(|alias| alias != "*") {
                    aliases.insert(inside(&alias), mention.path);
                }
            }
            // An exported macro is named from the root.
            for words in source.tokens.windows(3) {
                if words[0] == "macro_rules" {
                    aliases.insert(vec![words[2].clone()], inside(&words[2]));
                }
            }
        }
        aliases.retain(|alias, path| alias != path);
        let files = sources.iter().map(|source| source.module.clone()).collect();
        Self { files, aliases }
    }

    fn file_of(&self, path: &[String]) -> ItemPath {
        for length in 1..=path.len() {
            let (start, rest) = path.split_at(length);
            if self.files.contains(start) {
                continue;
            }
            return match self.aliases.get(start) {
                Some(original) => self.file_of(&[original.as_slice(), rest].concat()),
                None => path[..length - 1].to_vec(),
            };
        }
        path.to_vec()
    }
}

/// Each need is drawn in the folder where the two files' paths part.
fn graph(sources: &[Source]) -> Graph {
    let names = Names::of(sources);
    let mut graph = Graph::new();
    for source in sources {
        for mention in source.mentions() {
            let needed = names.file_of(&mention.path);
            if mention.is_reexport || needed == source.module {
                continue;
            }
            let pairs = source.module.iter().zip(&needed);
            let depth = pairs.take_while(|(ours, theirs)| ours == theirs).count();
            let sibling = |file: &ItemPath| match file.get(..=depth) {
                Some(path) => path.join("/"),
                None => [file.clone(), vec!["mod.rs".into()]].concat().join("/"),
            };
            graph.entry(sibling(&needed)).or_default();
            let needs = graph.entry(sibling(&source.module)).or_default();
            needs.insert(sibling(&needed));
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

#[test]
fn no_crate_has_a_circle() {
    let mut crates = ["design", "engine", "gst-plugin", "ladspa", "track", "cli"]
        .map(|name| project().join(name))
        .to_vec();
    for entry in std::fs::read_dir(project().join("desktop")).unwrap() {
        crates.push(entry.unwrap().path());
    }
    let mut circles = Vec::new();
    for folder in crates {
        let top = folder.join("src");
        let mut sources = Vec::new();
        read_sources(&top, &top, &mut sources);
        let graph = graph(&sources);
        assert!(!graph.is_empty(), "no import was found in {folder:?}");
        circles.extend(circle(graph).map(|circle| (folder, circle)));
    }
    assert_eq!(circles, [], "each of these imports the next");
}

/// The libraries that a package of ours links, as cargo resolves them.
fn dependencies(package: &str) -> Vec<String> {
    let mut tree = std::process::Command::new(env!("CARGO"));
    tree.args(["tree", "--offline", "--edges=no-dev", "--prefix=none"]);
    tree.args(["--package", package]).current_dir(project());
    let output = tree.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let text = String::from_utf8(output.stdout).unwrap();
    let names = text.lines().filter_map(|line| line.split(' ').next());
    names.map(String::from).collect()
}

#[test]
fn the_desktops_products_are_kept_apart() {
    let needs = |package, other: &str| dependencies(package).contains(&other.into());
    assert!(needs("xtc-service", "pipewire-sys"));
    assert!(!needs("xtc-report", "pipewire-sys"));
    assert!(!needs("xtc-media", "pipewire-sys"));
    assert!(!needs("xtc-report", "gstreamer-sys"));
    assert!(!needs("xtc-service", "gstreamer-sys"));
    assert!(!needs("xtc-measure", "xtc-service"));
}

/// The circle in a made-up crate, where `low/part.rs` has this code. `high` needs `low`, and in
/// `low` both `mod.rs` and `other` need `part`.
fn circle_with(code: &str) -> Option<Vec<String>> {
    let root = "mod high; mod low; pub use high::{Tower, inner::Flag as Banner};
        pub use low::Pebble; fn helper() { low::Stone }";
    let low = "mod other; mod part; pub use self::other::Pebble; pub struct Stone(part::Grain);";
    circle(graph(&[
        Source::new("lib.rs", root),
        Source::new("high.rs", "use crate::low::Stone; macro_rules! build {}"),
        Source::new("low/mod.rs", low),
        Source::new("low/other.rs", "use super::part::Grain;"),
        Source::new("low/part.rs", code),
    ]))
}

#[test]
fn a_circle_is_found_however_the_import_is_written() {
    for code in [
        "use crate::high::Tower;",
        "use crate::{low::{part::{self, Grain}}, high};",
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
        assert_eq!(circle_with(code).unwrap(), ["low", "mod.rs"], "{code}");
    }
}

#[test]
fn a_circle_is_found_among_sibling_files() {
    for code in [
        "use super::other::Pebble;",
        "use super::Pebble;",
        "use crate::Pebble;",
        "fn f() { crate::low::other::roll() }",
    ] {
        let siblings = ["low/part", "low/other"];
        assert_eq!(circle_with(code).unwrap(), siblings, "{code}");
    }
    let with_parent = circle_with("use super::Stone;").unwrap();
    assert_eq!(with_parent, ["low/mod.rs", "low/part"]);
}

#[test]
fn what_stays_in_its_file_is_no_circle() {
    for code in [
        "use crate::{low::part::{high, Tower}};",
        "mod tests { use super::*; }",
        "pub(crate) fn high() {}",
        "pub(in crate::low) fn high() {}",
        r#"/* crate::high */ const TEXT: &str = "crate::high";"#,
    ] {
        assert_eq!(circle_with(code), None, "{code}");
    }
}
