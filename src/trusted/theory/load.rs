//! Reading a script and the files that it imports.

use crate::support::diagnostic::Diagnostic;
use crate::support::stack::deep;
use crate::trusted::source::{Sources, display_name, read_script};
use crate::trusted::syntax::Parser;
use crate::trusted::syntax::ast::{Ident, Item, ItemKind};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub enum Input {
    /// `-` is standard input.
    File(PathBuf),
    /// Its imports are relative to the working directory.
    Text(String),
}

pub struct Loaded {
    pub parser: Parser,
    /// The items of an imported file come before those of the file that imports it.
    pub items: Vec<Item>,
    pub errors: Vec<Diagnostic>,
    pub is_complete: bool,
}

pub fn read(sources: &mut Sources, input: Input) -> Loaded {
    let loaded = Loaded { parser: Parser::default(), items: Vec::new(), errors: Vec::new(), is_complete: true };
    let mut reader = Reader { sources, loaded, done: FxHashSet::default(), open: Vec::new() };
    let (path, text) = match input {
        Input::File(path) => (path.clone(), read_script(&path)),
        Input::Text(text) => {
            (PathBuf::from("<text>"), Ok(crate::trusted::source::decode(text.as_bytes()).unwrap_or(text)))
        }
    };
    match text {
        Ok(text) => reader.file(&path, text),
        Err(error) => reader.fail(error),
    }
    if reader.loaded.items.is_empty() && reader.loaded.errors.is_empty() {
        let message = format!("`{}` is empty: it has no declarations and no lemmas", display_name(&path));
        reader.fail(Diagnostic::error(message).help("a script starts with declarations such as `locations A, B;`"));
    }
    reader.loaded
}

struct Reader<'a> {
    sources: &'a mut Sources,
    loaded: Loaded,
    done: FxHashSet<PathBuf>,
    /// The chain of imports in hand: each file's identity, and its name.
    open: Vec<(PathBuf, String)>,
}

impl Reader<'_> {
    fn fail(&mut self, error: Diagnostic) {
        self.loaded.errors.push(error);
        self.loaded.is_complete = false;
    }

    fn file(&mut self, path: &Path, text: String) {
        let name = display_name(path);
        let file = self.sources.add(name.clone(), text);
        let items = self.loaded.parser.script(file, &self.sources.file(file).text, &mut self.loaded.errors);
        self.open.push((identity(path), name));
        for item in &items {
            match &item.kind {
                ItemKind::Import(target) => deep(|| self.import(path, target)),
                ItemKind::Broken(_) if self.sources.text(item.span).to_lowercase().starts_with("import") => {
                    self.loaded.is_complete = false
                }
                _ => {}
            }
        }
        self.done.extend(self.open.pop().map(|(identity, _)| identity));
        self.loaded.items.extend(items);
    }

    fn import(&mut self, importer: &Path, target: &Ident) {
        // A script saved on Windows should open anywhere. A file called `-` is not standard input.
        let written = if &*target.text == "-" { "./-".to_owned() } else { target.text.replace('\\', "/") };
        let path = importer.parent().unwrap_or(Path::new("")).join(written);
        let identity = identity(&path);
        if let Some(start) = self.open.iter().position(|(open, _)| *open == identity) {
            let names: Vec<&str> =
                self.open[start..].iter().chain([&self.open[start]]).map(|(_, name)| name.as_str()).collect();
            let error = Diagnostic::error(format!("the imports form a cycle: {}", names.join(" imports ")));
            return self.fail(
                error.at(target.span, "this closes the cycle").help("move what the files share to a file of its own"),
            );
        }
        if self.done.contains(&identity) {
            return;
        }
        match read_script(&path) {
            Ok(text) => self.file(&path, text),
            Err(error) => {
                self.fail(error.at(target.span, "imported here").help("the path is relative to the importing file"))
            }
        }
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
