//! The imports of `src/` run one way: down the layers, and never in a circle between siblings.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A layer may use those before it.
const LAYERS: [&[&str]; 7] =
    [&["support"], &["trusted"], &["search"], &["script"], &["report"], &["simulator"], &["cli", "editor", "api"]];

/// A module, or an item, by its path from the root of the crate.
type ItemPath = Vec<String>;
/// The paths that each module names.
type Imports = BTreeMap<ItemPath, Vec<ItemPath>>;

fn read_folder(folder: &Path, module: &[String], sources: &mut BTreeMap<ItemPath, String>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        if name.ends_with("tests") || module.is_empty() && ["lib", "main"].contains(&name.as_str()) {
            continue;
        }
        let own = if name == "mod" { module.to_vec() } else { [module, &[name]].concat() };
        if path.is_dir() {
            read_folder(&path, &own, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            sources.insert(own, std::fs::read_to_string(&path).unwrap());
        }
    }
}

/// Words, `::` and other signs, without comment lines and without the tests at the end of the file.
fn tokens(source: &str) -> Vec<String> {
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut tokens = Vec::new();
    for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
        let mut rest = line.trim_start();
        while let Some(first) = rest.chars().next() {
            let length = match first {
                _ if rest.starts_with("::") => 2,
                _ if is_word(first) => rest.find(|character| !is_word(character)).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            tokens.push(rest[..length].to_owned());
            rest = rest[length..].trim_start();
        }
    }
    tokens
}

/// Reads a path, with any groups in braces, on from `path`. Gives the tokens after it.
fn read_path<'a>(mut tokens: &'a [String], mut path: ItemPath, found: &mut Vec<ItemPath>) -> &'a [String] {
    match tokens[0].as_str() {
        "{" => {
            while tokens[0] != "}" && tokens[1] != "}" {
                tokens = read_path(&tokens[1..], path.clone(), found);
                tokens = if tokens[0] == "as" { &tokens[2..] } else { tokens };
            }
            return &tokens[if tokens[0] == "}" { 1 } else { 2 }..];
        }
        "crate" => path.clear(),
        "super" => _ = path.pop(),
        "self" => {}
        word => path.push(word.to_owned()),
    }
    if tokens.get(1).is_some_and(|next| next == "::") {
        return read_path(&tokens[2..], path, found);
    }
    found.push(path);
    &tokens[1..]
}

fn imports(sources: &BTreeMap<ItemPath, String>) -> Imports {
    let mut named = Imports::new();
    for (module, source) in sources {
        let tokens = tokens(source);
        let (mut rest, found) = (&tokens[..], named.entry(module.clone()).or_default());
        while let [first, second, ..] = rest {
            let is_child = || sources.contains_key(&[&module[..], std::slice::from_ref(first)].concat());
            rest = match second == "::" && (first == "crate" || first == "super" || is_child()) {
                true => read_path(rest, module.clone(), found),
                false => &rest[1..],
            };
        }
    }
    // An item that a module takes from one of its own files, and passes on, belongs to that file.
    let origin = |path: &ItemPath| {
        let length = (1..=path.len()).take_while(|&length| sources.contains_key(&path[..length])).last()?;
        let (owner, item) = (&path[..length], path.get(length)?);
        let is_origin =
            |other: &&ItemPath| other.len() > length + 1 && other.starts_with(owner) && other.last() == Some(item);
        named[owner].iter().find(is_origin).cloned()
    };
    let resolved = |paths: &[ItemPath]| paths.iter().map(|path| origin(path).unwrap_or_else(|| path.clone())).collect();
    named.iter().map(|(module, paths)| (module.clone(), resolved(paths))).collect()
}

fn wrong_ways(imports: &Imports) -> Vec<String> {
    let layer = |path: &ItemPath| LAYERS.iter().position(|layer| layer.contains(&path[0].as_str()));
    let mut wrong = Vec::new();
    for (module, paths) in imports {
        let own = layer(module).unwrap_or_else(|| panic!("{} is in no layer", module[0]));
        // What the root of the crate passes on comes from the last layer.
        for path in paths.iter().filter(|path| layer(path).unwrap_or(LAYERS.len() - 1) > own) {
            wrong.push(format!("{} uses {}", module.join("::"), path.join("::")));
        }
    }
    wrong
}

/// Each use of a sibling that leads back. A folder counts as one sibling, with all its files.
fn circles(imports: &Imports) -> Vec<String> {
    let mut uses: BTreeMap<&[String], BTreeSet<&[String]>> = BTreeMap::new();
    for (module, paths) in imports {
        for path in paths {
            let fork = module.iter().zip(path).position(|(own, other)| own != other);
            if let Some(fork) = fork.filter(|&fork| imports.contains_key(&path[..=fork])) {
                uses.entry(&module[..=fork]).or_default().insert(&path[..=fork]);
            }
        }
    }
    let reaches = |start: &[String], goal: &[String]| {
        let (mut pending, mut seen) = (vec![start.to_vec()], BTreeSet::new());
        while let Some(module) = pending.pop() {
            let next = uses.get(&module[..]).into_iter().flatten();
            pending.extend(next.filter(|&&next| seen.insert(next)).map(|next| next.to_vec()));
        }
        seen.iter().any(|&module| module == goal)
    };
    let all = uses.iter().flat_map(|(&user, used)| used.iter().map(move |&used| (user, used)));
    all.filter(|&(user, used)| reaches(used, user))
        .map(|(user, used)| format!("{} uses {}", user.join("::"), used.join("::")))
        .collect()
}

fn imports_of_the_crate() -> Imports {
    let mut sources = BTreeMap::new();
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut sources);
    let imports = imports(&sources);
    assert!(imports.values().flatten().count() > 1000, "the imports were not found");
    imports
}

#[test]
fn no_layer_uses_a_later_one() {
    let wrong = wrong_ways(&imports_of_the_crate());
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn no_siblings_use_each_other_in_a_circle() {
    let circles = circles(&imports_of_the_crate());
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn faults_are_found_in_any_form_of_import() {
    let files = [
        ("script", "pub use a::Item;"),
        ("script::a", "use super::{b::{self, X as Y}, c,};\n// crate::cli::Z"),
        ("script::b", "fn f() { super::Item::new(); crate::report::g() }"),
        ("script::c", "use crate::support::S;\n#[cfg(test)]\nmod tests {\n use crate::cli::T; }"),
    ];
    let sources = files.map(|(module, text)| (module.split("::").map(str::to_owned).collect(), text.to_owned()));
    let imports = imports(&BTreeMap::from(sources));
    assert_eq!(wrong_ways(&imports), ["script::b uses report::g"]);
    assert_eq!(circles(&imports), ["script::a uses script::b", "script::b uses script::a"]);
}
