//! One open script with its imports, as last read.

use super::document::Documents;
use super::names::Names;
use super::snapshot::Snapshot;
use crate::editor::protocol::lines::Lines;
use crate::editor::protocol::uri;
use crate::script::inspection::Inspection;
use crate::support::diagnostic::Span;
use crate::trusted::source::{Source, read_script};
use crate::trusted::syntax::ast::ItemKind;
use crate::trusted::theory::{Input, identity};
use lsp_types::{Location, Position, Range, Uri};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Analysis {
    pub inspection: Inspection,
    pub names: Names,
    pub snapshot: Arc<Snapshot>,
    /// The path in each `import` that was found, with the number of its file.
    pub imports: Vec<(Span, u32)>,
    files: Vec<(Option<Uri>, Lines)>,
}

impl Analysis {
    pub fn new(root: &Path, documents: &Documents) -> Analysis {
        let texts = documents.iter().map(|(path, document)| (path.clone(), Arc::clone(&document.decoded)));
        let inspection = Inspection::of(Input::Unsaved(root.to_owned(), texts.collect()));
        let snapshot = Snapshot::of(&inspection);
        let mut files = Vec::new();
        for (path, text) in snapshot.files.iter() {
            files.push(match documents.get(path) {
                Some(document) => (Some(document.uri.clone()), Lines::new(Arc::clone(text), &document.shown)),
                None => (uri::from_path(path), Lines::new(Arc::clone(text), text)),
            });
        }
        let mut imports = Vec::new();
        for item in &inspection.items {
            let ItemKind::Import(target) = &item.kind else { continue };
            let path = snapshot.files.path(item.span.file).with_file_name(target.text.replace('\\', "/"));
            imports.extend(snapshot.files.number_of(&identity(&path)).map(|file| (target.span, file)));
        }
        Analysis { names: Names::of(&inspection), inspection, snapshot: Arc::new(snapshot), imports, files }
    }

    /// The texts are compared, since a checkout can keep a file's size, and its time to the clock's tick.
    pub fn has_stale_import(&self, documents: &Documents) -> bool {
        let files = &self.snapshot.files;
        let has_changed = |(source, (path, text)): (&Source, &(PathBuf, Arc<str>))| {
            let is_changed_on_disk = || read_regular(path).as_deref() != Some(text);
            identity(Path::new(&source.name)) != *path || !documents.contains_key(path) && is_changed_on_disk()
        };
        let has_come = |path: &Path| files.number_of(&identity(path)).is_none() && read_regular(path).is_some();
        let sources = &self.inspection.sources;
        sources.files().zip(files.iter()).skip(1).filter(|(_, (path, _))| !is_device(path)).any(has_changed)
            || sources.paths().any(has_come)
    }

    pub fn text(&self, span: Span) -> &str {
        self.inspection.sources.text(span)
    }

    /// The empty span at a position.
    pub fn cursor(&self, file: u32, position: Position) -> Span {
        let offset = self.files[file as usize].1.offset(position);
        Span::new(file, offset, offset)
    }

    pub fn range(&self, span: Span) -> Range {
        let lines = &self.files[span.file as usize].1;
        Range::new(lines.position(span.start), lines.position(span.end))
    }

    /// `None` for a file whose path is not Unicode.
    pub fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.files[span.file as usize].0.clone()?, self.range(span)))
    }
}

/// Reading a pipe or a device again would give something else, or wait.
fn is_device(path: &Path) -> bool {
    path.exists() && !path.is_file()
}

fn read_regular(path: &Path) -> Option<String> {
    path.is_file().then(|| read_script(path).ok()).flatten()
}
