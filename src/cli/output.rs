//! Where results go: standard output, or a file that is replaced all at once or not at all.

use crate::support::diagnostic::Diagnostic;
use crate::trusted::source::Sources;
use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

enum Sink {
    /// Standard output, a device or a pipe, which cannot be replaced.
    Stream(Box<dyn Write>),
    /// The replacement is made on the first write, so that interrupted work leaves nothing behind.
    File { target: PathBuf, replacement: Option<NamedTempFile> },
}

pub struct Output {
    /// For messages.
    name: String,
    sink: Sink,
    error: Option<io::Error>,
}

impl Output {
    /// Fails now, before any work, if the file could not be written later.
    pub fn open(path: Option<&Path>) -> Result<Output, Diagnostic> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Output {
                name: "standard output".to_owned(),
                sink: Sink::Stream(Box::new(io::stdout())),
                error: None,
            });
        };
        let (name, target) = (format!("`{}`", path.display()), resolved(path));
        let sink = match path.exists() && !path.is_file() {
            true => OpenOptions::new().write(true).open(path).map(|device| Sink::Stream(Box::new(device))),
            false => replacement_for(&target).map(|_| Sink::File { target, replacement: None }),
        };
        Ok(Output { sink: sink.map_err(|error| unwritable(&name, &error))?, name, error: None })
    }

    /// Refuses to replace a file that was read.
    pub fn spare(&self, sources: &Sources) -> Result<(), Diagnostic> {
        sources.names().try_for_each(|name| self.spare_file(Path::new(name)))
    }

    pub fn spare_file(&self, other: &Path) -> Result<(), Diagnostic> {
        match &self.sink {
            Sink::File { target, .. } if resolved(other) == *target => {
                let message = format!("`{}` is in use by this command, so it is not overwritten", other.display());
                Err(Diagnostic::error(message).help("write to another file"))
            }
            _ => Ok(()),
        }
    }

    pub fn print(&mut self, text: &str) {
        self.stream(|out| out.write_all(text.as_bytes()));
    }

    /// The first error is kept for `finish`, and nothing is written after it.
    pub fn stream(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if self.error.is_none() {
            let buffered = self.sink.writer().map(|out| BufWriter::with_capacity(1 << 16, out));
            self.error = buffered.and_then(|mut out| write(&mut out).and_then(|()| out.flush())).err();
        }
    }

    /// A file is left as it was if there was no result.
    pub fn finish(self) -> Result<(), Diagnostic> {
        let result = match (self.error, self.sink) {
            (Some(error), _) if error.kind() != ErrorKind::BrokenPipe => Err(error),
            (None, Sink::File { target, replacement: Some(file) }) => {
                file.as_file().sync_all().and_then(|()| file.persist(target).map(drop).map_err(|failure| failure.error))
            }
            _ => Ok(()),
        };
        result.map_err(|error| unwritable(&self.name, &error))
    }
}

impl Sink {
    fn writer(&mut self) -> io::Result<&mut dyn Write> {
        Ok(match self {
            Sink::Stream(stream) => stream,
            Sink::File { replacement: Some(file), .. } => file.as_file_mut(),
            Sink::File { target, replacement } => replacement.insert(replacement_for(target)?).as_file_mut(),
        })
    }
}

/// An empty file beside `target`, with its permissions if it exists.
fn replacement_for(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().filter(|folder| folder.is_dir());
    let folder = folder.ok_or_else(|| io::Error::new(ErrorKind::NotFound, "its folder does not exist"))?;
    let file = tempfile::Builder::new().prefix(".rcnt-").make_in(folder, |name| File::create_new(name))?;
    if let Ok(metadata) = target.metadata() {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    Ok(file)
}

/// Through symbolic links, also for a file that does not exist yet.
fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

fn unwritable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {name}: {error}"))
}
