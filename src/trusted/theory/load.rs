//! Reading a script and the files that it imports.

use crate::support::diagnostic::Diagnostic;
use crate::support::stack::deep;
use crate::trusted::source::{Sources, decode, display_name};
use crate::trusted::syntax::Parser;
use crate::trusted::syntax::ast::{Ident, Item, ItemKind};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const NAME_OF_TEXT: &str = "<text>";

#[derive(Clone, Debug)]
pub enum Input {
    /// `-` is standard input.
    File(PathBuf),
    /// Its imports are relative to the working directory.
    Text(String),
    /// A file, with texts that are read in the place of files.
    Unsaved(PathBuf, Texts),
}

/// Decoded texts, by the `identity` of their files.
pub type Texts = FxHashMap<PathBuf, Arc<str>>;

pub struct Loaded {
    pub parser: Parser,
    /// The items of an imported file come before those of the file that imports it.
    pub items: Vec<Item>,
    pub errors: Vec<Diagnostic>,
    pub is_complete: bool,
}

pub fn read(sources: &mut Sources, parser: Parser, input: Input) -> Loaded {
    let loaded = Loaded { parser, items: Vec::new(), errors: Vec::new(), is_complete: true };
    let unsaved = if let Input::Unsaved(_, texts) = &input { texts.clone() } else { Texts::default() };
    let mut reader = Reader { sources, unsaved, loaded, done: FxHashSet::default(), open: Vec::new() };
    let name = match input {
        Input::File(path) | Input::Unsaved(path, _) => {
            match reader.read(&path) {
                Ok(file) => reader.file(Some(path.as_path()).filter(|path| *path != Path::new("-")), file),
                Err(error) => reader.fail(error),
            }
            display_name(&path)
        }
        Input::Text(text) => {
            let file = reader.sources.add(NAME_OF_TEXT.to_owned(), decode(text.as_bytes()).unwrap_or(text));
            reader.file(None, file);
            NAME_OF_TEXT.to_owned()
        }
    };
    if reader.loaded.items.is_empty() && reader.loaded.errors.is_empty() {
        let message = format!("`{name}` is empty: it has no declarations and no lemmas");
        reader.fail(Diagnostic::error(message).help("a script starts with declarations such as `locations A, B;`"));
    }
    let mut loaded = reader.loaded;
    loaded.parser.respect_declarations(&mut loaded.items, sources, &mut loaded.errors);
    loaded
}

struct Reader<'a> {
    sources: &'a mut Sources,
    unsaved: Texts,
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

    fn read(&mut self, path: &Path) -> Result<u32, Diagnostic> {
        match self.unsaved.get(&identity(path)) {
            Some(text) => Ok(self.sources.add(display_name(path), text.to_string())),
            None => self.sources.read(path),
        }
    }

    /// `path` is `None` for a script that is in no file.
    fn file(&mut self, path: Option<&Path>, file: u32) {
        let items = self.loaded.parser.script(file, &self.sources.file(file).text, &mut self.loaded.errors);
        self.open.extend(path.map(|path| (identity(path), display_name(path))));
        let folder = path.map(real_folder).unwrap_or_default();
        for item in &items {
            match &item.kind {
                ItemKind::Import(target) => deep(|| self.import(&folder, target)),
                ItemKind::Broken(_) if self.sources.text(item.span).to_lowercase().starts_with("import") => {
                    self.loaded.is_complete = false
                }
                _ => {}
            }
        }
        self.done.extend(self.open.pop().map(|(identity, _)| identity));
        self.loaded.items.extend(items);
    }

    fn import(&mut self, folder: &Path, target: &Ident) {
        // A script saved on Windows should open anywhere. A file called `-` is not standard input.
        let written = if &*target.text == "-" { "./-".to_owned() } else { target.text.replace('\\', "/") };
        let path = folder.join(written);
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
        match self.read(&path) {
            Ok(file) => self.file(Some(&path), file),
            Err(error) => {
                self.fail(error.at(target.span, "imported here").help("the path is relative to the importing file"))
            }
        }
    }
}

/// Where the imports of a script are, by whichever link it was reached. Without one, the user's spelling is kept.
fn real_folder(script: &Path) -> PathBuf {
    let real = if script.is_symlink() { identity(script) } else { script.to_owned() };
    real.parent().map(Path::to_owned).unwrap_or_default()
}

pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
