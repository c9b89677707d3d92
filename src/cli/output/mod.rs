//! Where results go: a stream, or a file that is replaced all at once or not at all. No input is ever overwritten.

mod destination;
mod replacement;

use crate::script::inspection::may_be_script;
use crate::support::diagnostic::Diagnostic;
use crate::trusted::source::{Sources, display_name, read_script};

use destination::Destination;
use replacement::Replacement;
use same_file::Handle;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

const STANDARD_OUTPUT: &str = "standard output";

enum Sink {
    /// An open descriptor, a device or a pipe, which is written through.
    Stream(Box<dyn Write>),
    File(Replacement),
}

pub struct Output {
    /// For messages.
    name: String,
    sink: Sink,
    /// The regular file that the user's path leads to, if there is one yet.
    identity: Option<Handle>,
    error: Option<io::Error>,
}

impl Output {
    /// Fails now, before any work, if the file could not be written later.
    pub fn open(path: Option<&Path>) -> Result<Output, Diagnostic> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            let sink = Sink::Stream(Box::new(io::stdout()));
            return Ok(Output { name: STANDARD_OUTPUT.to_owned(), sink, identity: None, error: None });
        };
        let name = format!("`{}`", path.display());
        let sink = destination::find(path).and_then(|destination| match destination {
            Destination::Stream(stream) => Ok(Sink::Stream(stream)),
            Destination::File(target) => Replacement::new(target).map(Sink::File),
        });
        let sink = sink.map_err(|error| unwritable(&name, &error))?;
        Ok(Output { name, sink, identity: destination::identity(path), error: None })
    }

    /// Refuses to write to a file that was read, or that could not be.
    pub fn spare(&self, sources: &Sources) -> Result<(), Diagnostic> {
        sources.paths().try_for_each(|path| self.spare_file(path))?;
        // A pipe does not say which file it was filled from.
        match (sources.standard_input(), self.replaced_file()) {
            (Some(piped), Some(target)) if read_script(target).is_ok_and(|text| text == piped) => Err(self.in_use()),
            _ => Ok(()),
        }
    }

    /// A script with errors may have imports that were never reached, so any script is spared.
    pub fn spare_unloadable(&self, sources: &Sources) -> Result<(), Diagnostic> {
        self.spare(sources)?;
        if self.replaced_file().is_some_and(may_be_script) {
            let message = format!("{} may be an import of the script with errors, so it is not overwritten", self.name);
            return Err(Diagnostic::error(message).help("write to another file"));
        }
        Ok(())
    }

    /// `input` may be `-`.
    pub fn spare_file(&self, input: &Path) -> Result<(), Diagnostic> {
        if self.identity.is_none() {
            return Ok(());
        }
        let is_piped = input == Path::new("-");
        let identity = if is_piped { Handle::stdin().ok() } else { destination::identity(input) };
        if identity != self.identity {
            return Ok(());
        }
        Err(self.in_use().note(format!("it is read as `{}`", display_name(input))))
    }

    /// Refuses two outputs that would end in one file.
    pub fn keep_apart(&self, other: &Output) -> Result<(), Diagnostic> {
        let has_one_path = self.target().is_some() && self.target() == other.target();
        let has_one_file = match (&self.identity, &other.identity) {
            (Some(own), Some(others)) => own == others,
            (None, Some(others)) => self.name == STANDARD_OUTPUT && Handle::stdout().is_ok_and(|own| own == *others),
            _ => false,
        };
        if has_one_path || has_one_file {
            let message = format!("{} and {} are the same file, so it is not overwritten", self.name, other.name);
            return Err(Diagnostic::error(message).help("write the result and the certificate to different files"));
        }
        Ok(())
    }

    pub fn print(&mut self, text: &str) {
        self.stream(|out| out.write_all(text.as_bytes()));
    }

    /// The first error is kept for `finish`, and nothing is written after it.
    pub fn stream(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if self.error.is_none() {
            let sink: &mut dyn Write = match &mut self.sink {
                Sink::Stream(stream) => stream,
                Sink::File(replacement) => replacement.writer(),
            };
            let mut out = BufWriter::with_capacity(1 << 16, sink);
            self.error = write(&mut out).and_then(|()| out.flush()).err();
        }
    }

    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    /// A file is left as it was if there was no result.
    pub fn finish(self) -> Result<(), Diagnostic> {
        // Windows does not replace a file that is open.
        drop(self.identity);
        let result = match (self.error, self.sink) {
            (Some(error), _) if error.kind() != ErrorKind::BrokenPipe => Err(error),
            (None, Sink::File(replacement)) => replacement.commit(),
            _ => Ok(()),
        };
        result.map_err(|error| unwritable(&self.name, &error))
    }

    fn target(&self) -> Option<&Path> {
        match &self.sink {
            Sink::Stream(_) => None,
            Sink::File(replacement) => Some(replacement.target()),
        }
    }

    fn replaced_file(&self) -> Option<&Path> {
        self.target().filter(|target| target.is_file())
    }

    fn in_use(&self) -> Diagnostic {
        Diagnostic::error(format!("{} is in use by this command, so it is not overwritten", self.name))
            .help("write to another file")
    }
}

fn unwritable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {name}: {error}"))
}
