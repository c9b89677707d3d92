//! The text of the files in use, and places in it.

mod decode;

pub use decode::decode;

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits;
use std::cell::OnceCell;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

pub struct Source {
    /// The path as the user wrote it.
    pub name: String,
    /// Lines end in `\n`.
    pub text: String,
    line_starts: OnceCell<Vec<u32>>,
}

#[derive(Default)]
pub struct Sources {
    files: Vec<Source>,
    /// Every script that was asked for, also those that could not be read.
    paths: Vec<PathBuf>,
    standard_input: Option<u32>,
}

impl Sources {
    pub fn add(&mut self, name: String, text: String) -> u32 {
        self.files.push(Source { name, text, line_starts: OnceCell::new() });
        self.files.len() as u32 - 1
    }

    pub fn file(&self, file: u32) -> &Source {
        &self.files[file as usize]
    }

    pub fn files(&self) -> impl Iterator<Item = &Source> {
        self.files.iter()
    }

    /// Adds the script at `path`; `-` is standard input.
    pub fn read(&mut self, path: &Path) -> Result<u32, Diagnostic> {
        self.paths.push(path.to_owned());
        let file = self.add(display_name(path), read_script(path)?);
        if path == Path::new("-") {
            self.standard_input = Some(file);
        }
        Ok(file)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.paths.iter().map(PathBuf::as_path)
    }

    pub fn standard_input(&self) -> Option<&str> {
        self.standard_input.map(|file| self.file(file).text.as_str())
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.start as usize..span.end as usize]
    }
}

impl Source {
    /// The line of a byte offset, from 0, and the offset at which that line starts.
    pub fn line(&self, offset: u32) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(index, _)| index as u32 + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset) - 1;
        (line, starts[line] as usize)
    }

    /// Line and column, from 1. Columns count characters.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let (line, start) = self.line(offset);
        (line + 1, self.text[start..offset as usize].chars().count() + 1)
    }
}

/// Reads a file, or standard input for `-`, up to `limit` bytes.
pub fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>, Diagnostic> {
    let name = display_name(path);
    if path.is_dir() {
        return Err(Diagnostic::error(format!("`{name}` is a folder, not a file")).help("name the files in it"));
    }
    let too_large = || Diagnostic::error(format!("`{name}` is larger than the limit of {} MiB", limit >> 20));
    let unreadable = |error: std::io::Error| {
        Diagnostic::error(match error.kind() {
            ErrorKind::NotFound => format!("there is no file `{name}`"),
            _ => format!("cannot read `{name}`: {error}"),
        })
    };
    let input: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        let file = std::fs::File::open(path).map_err(unreadable)?;
        if file.metadata().is_ok_and(|metadata| metadata.len() > limit as u64) {
            return Err(too_large());
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    input.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

pub fn read_script(path: &Path) -> Result<String, Diagnostic> {
    decode(&read_bytes(path, limits::FILE_BYTES)?).ok_or_else(|| {
        Diagnostic::error(format!("`{}` is a binary file, not a script", display_name(path)))
            .help("a script is plain text, best saved as UTF-8")
    })
}

pub fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() }
}
