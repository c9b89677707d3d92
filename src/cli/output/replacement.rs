//! Replacing a file all at once.

use crate::cli::signals;
use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Seek};
use std::path::{Path, PathBuf};

/// The result is gathered in a file without a name, so nothing is left behind however the work ends.
pub struct Replacement {
    target: PathBuf,
    draft: File,
    has_result: bool,
}

impl Replacement {
    pub fn new(target: PathBuf) -> io::Result<Replacement> {
        // Renaming would get past the file's own protection.
        match OpenOptions::new().write(true).open(&target) {
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        Ok(Replacement { draft: tempfile::tempfile_in(folder_of(&target))?, target, has_result: false })
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    pub fn writer(&mut self) -> &mut File {
        self.has_result = true;
        &mut self.draft
    }

    pub fn commit(mut self) -> io::Result<()> {
        if !self.has_result {
            return Ok(());
        }
        self.draft.rewind()?;
        signals::held_during(|| {
            let folder = folder_of(&self.target);
            let mut file = tempfile::Builder::new().prefix(".rcnt-").make_in(folder, |name| File::create_new(name))?;
            if let Ok(old) = self.target.metadata() {
                keep_owner(file.as_file(), &old);
                file.as_file().set_permissions(old.permissions())?;
            }
            io::copy(&mut self.draft, file.as_file_mut())?;
            file.as_file().sync_all()?;
            file.persist(&self.target).map(drop).map_err(|failure| failure.error)
        })
    }
}

fn folder_of(target: &Path) -> &Path {
    target.parent().unwrap_or(target)
}

/// As far as this user may.
#[cfg(unix)]
fn keep_owner(file: &File, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    _ = fchown(file, None, Some(old.gid()));
    _ = fchown(file, Some(old.uid()), None);
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) {}
