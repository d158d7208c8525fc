//! The source has no circle of imports, between folders or between files.
//!
//! Tests' imports do not count. A name that a `mod.rs` re-exports counts for the file that defines it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module's path from the crate's root, or an item's.
type ModulePath = Vec<String>;

#[derive(Default)]
struct Module {
    imports: Vec<ModulePath>,
    re_exports: Vec<ModulePath>,
}

/// Expands the braces of a `use` tree.
fn expand(tree: &str) -> Vec<String> {
    let Some(close) = tree.find('}') else { return tree.split(',').map(str::to_owned).collect() };
    let open = tree[..close].rfind('{').expect("braces are balanced");
    let start = tree[..open].rfind([',', '{']).map_or(0, |at| at + 1);
    let leaves = tree[open + 1..close].split(',').filter(|leaf| !leaf.is_empty());
    let paths = Vec::from_iter(leaves.map(|leaf| format!("{}{leaf}", &tree[start..open])));
    expand(&format!("{}{}{}", &tree[..start], paths.join(","), &tree[close + 1..]))
}

fn absolute(path: &str, from: &ModulePath) -> ModulePath {
    let mut absolute = from.clone();
    for segment in path.split("::") {
        match segment {
            "crate" => absolute.clear(),
            "super" => drop(absolute.pop()),
            "self" => {}
            name => absolute.push(name.to_owned()),
        }
    }
    absolute
}

fn parse(source: &str, at: &ModulePath) -> Module {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    let mut module = Module::default();
    let starts = [("\nuse ", false), ("\npub use ", true), ("\npub(crate) use ", true)];
    for (start, is_re_export) in starts.into_iter().chain([("\npub(super) use ", true)]) {
        for rest in code.split(start).skip(1) {
            let tree = rest.split(';').next().unwrap_or_default().replace(" as ", "::");
            let paths = expand(&String::from_iter(tree.split_whitespace()));
            let list = if is_re_export { &mut module.re_exports } else { &mut module.imports };
            list.extend(paths.iter().map(|path| absolute(path, at)));
        }
    }
    module
}

fn read(folder: &Path, at: &ModulePath, modules: &mut BTreeMap<ModulePath, Module>) {
    for entry in folder.read_dir().expect("the source can be listed") {
        let path = entry.expect("the source can be listed").path();
        let stem = path.file_stem().and_then(|stem| stem.to_str()).expect("names are text");
        let child = absolute(stem, at);
        if stem.ends_with("tests") || stem == "main" {
            continue;
        } else if path.is_dir() {
            read(&path, &child, modules);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let name = if matches!(stem, "mod" | "lib") { at.clone() } else { child };
            let source = std::fs::read_to_string(&path).expect("the source is text");
            modules.insert(name.clone(), parse(&source, &name));
        }
    }
}

/// The module that defines what `path` names. Another crate's item stays with its importer.
fn definer(path: &[String], modules: &BTreeMap<ModulePath, Module>) -> ModulePath {
    let depth = (0..=path.len()).rfind(|&depth| modules.contains_key(&path[..depth])).unwrap_or(0);
    let mut re_exports = modules[&path[..depth]].re_exports.iter();
    match re_exports.find(|export| export.last() == path.get(depth) && *export != path) {
        Some(export) => definer(export, modules),
        None => path[..depth].to_vec(),
    }
}

/// The imports between siblings that lie on a circle, or between two.
fn circles(modules: &BTreeMap<ModulePath, Module>) -> BTreeSet<[String; 2]> {
    let mut edges = BTreeSet::new();
    for (from, module) in modules {
        for to in module.imports.iter().map(|path| definer(path, modules)).filter(|to| to != from) {
            let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            // A folder's own `mod.rs` is a sibling of the files beside it.
            let sibling = |path: &ModulePath| match path.get(..=shared) {
                Some(sibling) => sibling.join("/"),
                None => format!("{}/mod.rs", path.join("/")),
            };
            edges.insert([sibling(from), sibling(&to)]);
        }
    }
    loop {
        let before = edges.clone();
        edges.retain(|[from, to]| {
            before.iter().any(|[_, end]| end == from) && before.iter().any(|[start, _]| start == to)
        });
        if edges == before {
            return edges;
        }
    }
}

#[test]
fn no_folders_or_files_import_each_other() {
    let mut modules = BTreeMap::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Vec::new(), &mut modules);
    assert_eq!(circles(&modules), BTreeSet::new());

    // The control: the cache reaches up for a name that the crate's root re-exports.
    let cache = modules.get_mut(&absolute("cache::pool", &Vec::new())).expect("there is a cache");
    cache.imports.push(vec!["Renderer".to_owned()]);
    assert!(circles(&modules).contains(&["cache", "renderer"].map(str::to_owned)));
}
