//! The files that are open in the editor, and the scripts that they make up.

use super::analysis::Analysis;
use super::document::{Document, Documents};
use crate::editor::protocol::{Reply, refusal, uri};
use crate::support::diagnostic::Span;
use crate::support::limits::FILE_BYTES;
use crate::trusted::source::decode;
use lsp_server::ErrorCode;
use lsp_types::{TextDocumentPositionParams, Uri};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Default)]
pub struct Workspace {
    /// Each with the identity of its file. The one that was edited last comes last.
    buffers: Vec<(PathBuf, Document)>,
    /// Of several buffers of one file, the last. It is what an `import` reads.
    documents: Documents,
    /// For each document, as a script of its own. Those that an edit has outdated are missing.
    analyses: BTreeMap<PathBuf, Analysis>,
    /// The documents that no other one imports. The others are read as parts of these.
    roots: BTreeSet<PathBuf>,
    twins: Vec<Twin>,
}

/// A buffer of a file that is also open under another URI. Its text may differ, so its script is read again with it.
struct Twin {
    uri: Uri,
    script: Analysis,
    file: u32,
}

impl Workspace {
    pub fn set(&mut self, uri: Uri, version: i32, text: &str) -> Reply<()> {
        if text.len() > FILE_BYTES {
            self.close(&uri);
            return Err(refusal(ErrorCode::InvalidParams, format!("a script has at most {} MiB", FILE_BYTES >> 20)));
        }
        let mut shown = text.replace("\r\n", "\n").replace('\r', "\n");
        // Decoding would drop a byte-order mark, which takes a column here.
        if shown.starts_with('\u{feff}') {
            shown.replace_range(..'\u{feff}'.len_utf8(), " ");
        }
        let decoded = decode(shown.as_bytes()).map_or_else(|| shown.as_str().into(), Arc::from);
        let path = self.path_of(&uri);
        let document = Document { uri, version, shown: shown.into(), decoded, has_crlf: text.contains("\r\n") };
        self.buffers.retain(|(_, other)| other.uri != document.uri);
        self.buffers.push((path.clone(), document.clone()));
        match self.documents.insert(path.clone(), document) {
            Some(_) => self.analyses.retain(|_, analysis| analysis.snapshot.files.number_of(&path).is_none()),
            // It may be an import that was missing.
            None => self.analyses.clear(),
        }
        Ok(())
    }

    pub fn close(&mut self, uri: &Uri) {
        self.buffers.retain(|(_, document)| document.uri != *uri);
        self.forget_analyses();
    }

    /// Files on disk have changed. Saving a new file may also have given its path another identity.
    pub fn forget_disk(&mut self) {
        for (path, document) in &mut self.buffers {
            *path = uri::to_path(&document.uri);
        }
        self.forget_analyses();
    }

    fn forget_analyses(&mut self) {
        self.documents = self.buffers.iter().cloned().collect();
        self.analyses.clear();
        self.twins.clear();
    }

    /// Whether a file that is not open has changed, come or gone since it was read, or a link leads elsewhere.
    pub fn has_stale_import(&self) -> bool {
        let mut scripts = self.analyses.values().chain(self.twins.iter().map(|twin| &twin.script));
        self.buffers.iter().any(|(path, buffer)| uri::to_path(&buffer.uri) != *path)
            || scripts.any(Analysis::has_stale_import)
    }

    pub fn analyse(&mut self) {
        self.roots.clear();
        for path in self.documents.keys() {
            if !self.analyses.contains_key(path) {
                self.analyses.insert(path.clone(), Analysis::new(path, &self.documents));
            }
        }
        let reads = |script: &Path, file: &Path| self.analyses[script].snapshot.files.number_of(file).is_some();
        // Of the files on a cycle of imports, the first counts.
        let is_part_of = |own: &Path, other: &Path| reads(other, own) && (!reads(own, other) || other < own);
        let is_root = |own: &&PathBuf| !self.documents.keys().any(|other| is_part_of(own, other));
        self.roots = self.documents.keys().filter(is_root).cloned().collect();
        self.twins = self.buffers.iter().filter_map(|(path, buffer)| self.twin(path, buffer)).collect();
    }

    fn twin(&self, path: &Path, buffer: &Document) -> Option<Twin> {
        if self.documents[path].uri == buffer.uri {
            return None;
        }
        let mut documents = self.documents.clone();
        documents.insert(path.to_owned(), buffer.clone());
        let script = Analysis::new(self.scripts_with(path).next()?.0.snapshot.files.root(), &documents);
        let file = script.snapshot.files.number_of(path)?;
        Some(Twin { uri: buffer.uri.clone(), script, file })
    }

    pub fn buffers(&self) -> impl Iterator<Item = &Document> {
        self.buffers.iter().map(|(_, document)| document)
    }

    pub fn is_open(&self, path: &Path) -> bool {
        self.documents.contains_key(path)
    }

    pub fn scripts(&self) -> impl Iterator<Item = &Analysis> {
        self.main_scripts().chain(self.twins.iter().map(|twin| &twin.script))
    }

    fn main_scripts(&self) -> impl Iterator<Item = &Analysis> {
        self.roots.iter().filter_map(|root| self.analyses.get(root))
    }

    /// The script of a twin speaks of that buffer alone.
    pub fn speaks_of(&self, script: &Analysis, file: u32) -> bool {
        self.twin_with(script).is_none_or(|twin| twin.file == file)
    }

    fn twin_with(&self, script: &Analysis) -> Option<&Twin> {
        self.twins.iter().find(|twin| std::ptr::eq(&twin.script, script))
    }

    /// The scripts that a file is part of, each with the file's number there. Its verdicts come from the first.
    pub fn scripts_with<'a>(&'a self, path: &Path) -> impl Iterator<Item = (&'a Analysis, u32)> {
        self.main_scripts().filter_map(move |script| Some((script, script.snapshot.files.number_of(path)?)))
    }

    /// Whether this file of the script is open, and gets its verdicts from that script.
    pub fn shows_verdicts(&self, script: &Analysis, file: u32) -> bool {
        if let Some(twin) = self.twin_with(script) {
            return twin.file == file;
        }
        let path = script.snapshot.files.path(file);
        let first = self.scripts_with(path).next();
        self.documents.contains_key(path) && first.is_some_and(|(first, _)| std::ptr::eq(first, script))
    }

    pub fn file(&self, uri: &Uri) -> Reply<(&Analysis, u32)> {
        if let Some(twin) = self.twins.iter().find(|twin| twin.uri == *uri) {
            return Ok((&twin.script, twin.file));
        }
        let path = self.path_of(uri);
        let found = self.scripts_with(&path).next();
        found.ok_or_else(|| refusal(ErrorCode::InvalidParams, format!("{} is not open", uri.as_str())))
    }

    pub fn cursor(&self, place: &TextDocumentPositionParams) -> Reply<(&Analysis, Span)> {
        let (script, file) = self.file(&place.text_document.uri)?;
        Ok((script, script.cursor(file, place.position)))
    }

    /// An open file keeps its identity, even if it is deleted meanwhile.
    fn path_of(&self, uri: &Uri) -> PathBuf {
        let open = self.buffers.iter().find(|(_, document)| document.uri == *uri);
        open.map_or_else(|| uri::to_path(uri), |(path, _)| path.clone())
    }
}
