//! One open script with its imports, as last read.

use super::document::Documents;
use super::names::Names;
use super::snapshot::Snapshot;
use crate::editor::protocol::lines::Lines;
use crate::editor::protocol::uri;
use crate::script::inspection::Inspection;
use crate::support::diagnostic::Span;
use crate::trusted::source::{display_name, read_script};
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
    /// The imports that were sought on disk, each with the number of its file if it could be read.
    from_disk: Vec<(PathBuf, Option<u32>)>,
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
        let number_of = |path: &Path| {
            let name = display_name(path);
            inspection.sources.files().position(|source| source.name == name).map(|file| file as u32)
        };
        // Reading a pipe or a device again would give something else, or wait.
        let can_be_read_again = |path: &Path| path.is_file() || path.is_dir() || !path.exists();
        let regular = inspection.sources.paths().filter(|path| can_be_read_again(path));
        let from_disk = regular.map(|path| (path.to_owned(), number_of(path))).collect();
        Analysis { names: Names::of(&inspection), inspection, snapshot: Arc::new(snapshot), imports, files, from_disk }
    }

    /// The texts are compared, since a checkout can keep a file's size, and its time to the clock's tick.
    pub fn has_stale_import(&self) -> bool {
        let files = &self.snapshot.files;
        let has_changed = |(path, file): &(PathBuf, Option<u32>)| {
            let now = path.is_file().then(|| read_script(path).ok()).flatten();
            now.as_deref() != file.map(|file| files.text(file))
        };
        let mut sources = self.inspection.sources.files().zip(files.iter());
        let has_moved = sources.any(|(source, (path, _))| identity(Path::new(&source.name)) != *path);
        has_moved || self.from_disk.iter().any(has_changed)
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
