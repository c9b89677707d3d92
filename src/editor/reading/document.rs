//! A file that is open in the editor.

use lsp_types::Uri;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    /// The editor's text, with `\n` for each of its line endings.
    pub shown: Arc<str>,
    pub decoded: Arc<str>,
    pub has_crlf: bool,
}

/// By the identities of their files.
pub type Documents = BTreeMap<PathBuf, Document>;
