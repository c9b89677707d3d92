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
    pub documents: Documents,
    /// For each document, as a script of its own. Those that an edit has outdated are missing.
    analyses: BTreeMap<PathBuf, Analysis>,
    /// The documents that no other one imports. The others are read as parts of these.
    roots: BTreeSet<PathBuf>,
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
        let document = Document { uri, version, shown, decoded, has_crlf: text.contains("\r\n") };
        match self.documents.insert(path.clone(), document) {
            Some(_) => self.analyses.retain(|_, analysis| analysis.snapshot.files.number_of(&path).is_none()),
            // It may be an import that was missing.
            None => self.analyses.clear(),
        }
        Ok(())
    }

    pub fn close(&mut self, uri: &Uri) {
        self.documents.remove(&self.path_of(uri));
        self.analyses.clear();
    }

    /// Files on disk have changed. Saving a new file may also have given its path another identity.
    pub fn forget_disk(&mut self) {
        let documents = std::mem::take(&mut self.documents).into_values();
        self.documents = documents.map(|document| (uri::to_path(&document.uri), document)).collect();
        self.analyses.clear();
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
    }

    pub fn scripts(&self) -> impl Iterator<Item = &Analysis> {
        self.roots.iter().filter_map(|root| self.analyses.get(root))
    }

    /// The scripts that a file is part of, each with the file's number there. Its verdicts come from the first.
    pub fn scripts_with<'a>(&'a self, path: &Path) -> impl Iterator<Item = (&'a Analysis, u32)> {
        self.scripts().filter_map(move |script| Some((script, script.snapshot.files.number_of(path)?)))
    }

    /// Whether this file of the script is open, and gets its verdicts from that script.
    pub fn shows_verdicts(&self, script: &Analysis, file: u32) -> bool {
        let path = script.snapshot.files.path(file);
        let first = self.scripts_with(path).next();
        self.documents.contains_key(path) && first.is_some_and(|(first, _)| std::ptr::eq(first, script))
    }

    pub fn file(&self, uri: &Uri) -> Reply<(&Analysis, u32)> {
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
        let open = self.documents.iter().find(|(_, document)| document.uri == *uri);
        open.map_or_else(|| uri::to_path(uri), |(path, _)| path.clone())
    }
}
