//! Where results go: standard output, or a file that is replaced all at once or not at all.

use crate::diagnostic::Diagnostic;
use crate::source::Sources;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

pub struct Output {
    writer: BufWriter<Box<dyn Write>>,
    /// The file as the user named it.
    path: Option<PathBuf>,
    /// The file being written, and the one that it will replace.
    replacement: Option<(TempPath, PathBuf)>,
    is_used: bool,
    error: Option<io::Error>,
}

impl Output {
    pub fn open(path: Option<&Path>) -> Result<Output, Diagnostic> {
        let path = path.filter(|path| *path != Path::new("-"));
        let (writer, replacement) = match path {
            None => (Box::new(io::stdout()) as Box<dyn Write>, None),
            Some(path) => create(path).map_err(|error| unwritable(Some(path), &error))?,
        };
        Ok(Output {
            writer: BufWriter::with_capacity(1 << 16, writer),
            path: path.map(Path::to_owned),
            replacement,
            is_used: false,
            error: None,
        })
    }

    /// Refuses to replace a file that was read.
    pub fn spare(&self, sources: &Sources) -> Result<(), Diagnostic> {
        sources.names().try_for_each(|name| self.spare_file(Path::new(name)))
    }

    pub fn spare_file(&self, input: &Path) -> Result<(), Diagnostic> {
        match &self.replacement {
            Some((_, target)) if resolved(input) == *target => Err(Diagnostic::error(format!(
                "`{}` is in use by this command, so it is not overwritten",
                input.display()
            ))
            .help("write to another file")),
            _ => Ok(()),
        }
    }

    pub fn print(&mut self, text: &str) {
        self.stream(|out| out.write_all(text.as_bytes()));
    }

    /// The first error is kept for `finish`, and nothing is written after it.
    pub fn stream(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        self.is_used = true;
        if self.error.is_none() {
            self.error = write(&mut self.writer).and_then(|()| self.writer.flush()).err();
        }
    }

    /// A file is left as it was if there was no result.
    pub fn finish(self) -> Result<(), Diagnostic> {
        drop(self.writer);
        let result = match (self.error, self.replacement) {
            (Some(error), _) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            (Some(error), _) => Err(error),
            (None, Some((written, target))) if self.is_used => {
                let synced = std::fs::OpenOptions::new().write(true).open(&written).and_then(|file| file.sync_all());
                synced.and_then(|()| written.persist(target).map_err(|failure| failure.error))
            }
            (None, _) => Ok(()),
        };
        result.map_err(|error| unwritable(self.path.as_deref(), &error))
    }
}

type Opened = (Box<dyn Write>, Option<(TempPath, PathBuf)>);

fn create(path: &Path) -> io::Result<Opened> {
    let existing = std::fs::metadata(path).ok();
    // A device or a pipe cannot be replaced.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Ok((Box::new(std::fs::OpenOptions::new().write(true).open(path)?), None));
    }
    let target = resolved(path);
    let folder = target.parent().unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(io::Error::new(ErrorKind::NotFound, "its folder does not exist"));
    }
    let create = |name: &Path| std::fs::OpenOptions::new().write(true).create_new(true).open(name);
    let (file, written) = tempfile::Builder::new().prefix(".rcnt-").make_in(folder, create)?.into_parts();
    if let Some(metadata) = existing {
        file.set_permissions(metadata.permissions())?;
    }
    Ok((Box::new(file), Some((written, target))))
}

/// Through symbolic links, also for a file that does not exist yet.
fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

fn unwritable(path: Option<&Path>, error: &io::Error) -> Diagnostic {
    let name = path.map_or("standard output".to_owned(), |path| format!("`{}`", path.display()));
    Diagnostic::error(format!("cannot write {name}: {error}"))
}
