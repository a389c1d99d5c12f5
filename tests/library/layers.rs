//! The library's files import only from their own layer and those before it, and never in a cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::{fs, path::Path};

/// In the order of `docs/architecture.md`.
const LAYERS: &[&str] = &[
    "simd",
    "format",
    "entropy",
    "segment",
    "model",
    "models",
    "detect",
    "plan",
    "profile",
    "stream",
    "conformance",
    "packet",
    "parts",
    "pace",
    "io",
];
/// The layers that must work with any family of models.
const GENERIC: [&str; 3] = ["model", "plan", "stream"];

/// The path of a module from the crate's root.
type Module = Vec<String>;

/// The code of each module, without comments and unit tests.
fn read(folder: &Path, parent: &Module, into: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let module = match name {
            "bin" | "tests" => continue,
            "lib" | "mod" => parent.clone(),
            _ => [&parent[..], &[name.to_owned()]].concat(),
        };
        if path.is_dir() {
            read(&path, &module, into);
        } else {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.lines().take_while(|line| !line.ends_with("mod tests {"));
            let code: Vec<_> = code.map(|line| line.split("//").next().unwrap()).collect();
            // The path in `pub(in ..)` imports nothing, and an inline module's parent is its file.
            let code = code.join("\n").replace("pub(in crate::", "pub(in _");
            into.insert(module, code.replace("\n    use super::", "\nuse self::"));
        }
    }
}

/// Every path in `code` that has two parts or more, with the braces of `use` multiplied out.
fn paths(code: &str) -> Vec<Vec<&str>> {
    let (mut found, mut prefixes, mut path) = (Vec::new(), vec![Vec::new()], Vec::new());
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut rest = code.trim_start();
    while let Some(first) = rest.chars().next() {
        let len = if is_word(first) { rest.find(|c| !is_word(c)) } else { Some(first.len_utf8()) };
        let token;
        (token, rest) = rest.split_at(len.unwrap_or(rest.len()));
        if is_word(first) {
            path.push(token);
            if let Some(after) = rest.strip_prefix("::") {
                rest = after;
                continue;
            }
        }
        let whole = [&prefixes[prefixes.len() - 1][..], &std::mem::take(&mut path)].concat();
        match token {
            "{" => prefixes.push(whole),
            "}" if prefixes.len() > 1 => drop(prefixes.pop()),
            _ if is_word(first) && whole.len() > 1 => found.push(whole),
            _ => {}
        }
        rest = rest.trim_start();
    }
    found
}

/// For each module, the others that its paths lead to.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut code = BTreeMap::new();
    read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &Vec::new(), &mut code);
    let resolve = |from: &Module, path: Vec<&str>| {
        let mut module = if path[0] == "crate" { Vec::new() } else { from.clone() };
        for part in path {
            match part {
                "crate" | "self" => {}
                "super" => drop(module.pop()),
                _ if code.contains_key(&[&module[..], &[part.to_owned()]].concat()) => {
                    module.push(part.to_owned())
                }
                _ => break,
            }
        }
        (module != *from).then_some(module)
    };
    let of = |(from, code): (&Module, &String)| {
        (from.clone(), paths(code).into_iter().filter_map(|path| resolve(from, path)).collect())
    };
    code.iter().map(of).collect()
}

#[test]
fn no_import_goes_up_the_layers_or_through_the_root() {
    let rank = |layer: &String| LAYERS.iter().position(|known| known == layer).expect(layer);
    let mut faults = Vec::new();
    for (from, targets) in imports().iter().filter(|(from, _)| !from.is_empty()) {
        for to in targets {
            let names_family = GENERIC.contains(&&*from[0]) && to.len() > 1 && to[0] == "models";
            if to.is_empty() || rank(&to[0]) > rank(&from[0]) || names_family {
                faults.push(format!("{} imports crate::{}", from.join("::"), to.join("::")));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_files_import_each_other_in_a_cycle() {
    // Whatever imports nothing that is left, or is imported by nothing, is in no cycle.
    let mut left = imports();
    assert!(left.values().map(BTreeSet::len).sum::<usize>() > left.len());
    while let Some(free) = left.keys().find(|module| {
        left[*module].iter().all(|to| !left.contains_key(to))
            || left.values().all(|targets| !targets.contains(*module))
    }) {
        left.remove(&free.clone());
    }
    assert!(left.is_empty(), "{:#?}", left.keys().map(|it| it.join("::")).collect::<Vec<_>>());
}
