//! What a path for output leads to, through symbolic links.

use same_file::Handle;
use std::fs::OpenOptions;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf, is_separator};

/// As on Linux.
const MOST_LINKS: usize = 40;

pub enum Destination {
    Stream(Box<dyn Write>),
    /// A regular file, or none yet. The path is absolute, and has no links and no `..`.
    File(PathBuf),
}

/// Only regular files have one: to open a named pipe would disturb it.
pub fn identity(path: &Path) -> Option<Handle> {
    if path.is_file() { Handle::from_path(path).ok() } else { None }
}

pub fn find(path: &Path) -> io::Result<Destination> {
    let mut path = path.to_owned();
    // One link at a time, since the last may dangle, and one on the way may stand for a descriptor.
    for _ in 0..MOST_LINKS {
        if path.is_dir() {
            return Err(io::Error::new(ErrorKind::IsADirectory, "it is a folder"));
        }
        let resolved = in_real_folder(&path);
        if let Some(stream) = resolved.as_deref().ok().and_then(descriptor) {
            return stream.map(Destination::Stream);
        }
        if !path.is_symlink() && path.exists() && !path.is_file() {
            return Ok(Destination::Stream(Box::new(OpenOptions::new().write(true).open(path)?)));
        }
        let resolved = resolved?;
        match resolved.read_link() {
            Ok(next) => path = resolved.with_file_name("").join(next),
            Err(_) => return Ok(standard_stream(&resolved).map_or(Destination::File(resolved), Destination::Stream)),
        }
    }
    Err(io::Error::other("its symbolic links form a cycle"))
}

fn in_real_folder(path: &Path) -> io::Result<PathBuf> {
    let missing = || io::Error::new(ErrorKind::NotFound, "its folder does not exist");
    // `Path` reads `new/` and `new/.` as `new`.
    let text = path.to_string_lossy();
    let names_folder = text.strip_suffix('.').unwrap_or(&text).ends_with(is_separator);
    let name = path.file_name().filter(|_| !names_folder).ok_or_else(missing)?;
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    match folder.canonicalize() {
        Ok(folder) if folder.is_dir() => Ok(folder.join(name)),
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => Err(missing()),
    }
}

/// To replace the file behind standard output or error would lose what is written there.
fn standard_stream(path: &Path) -> Option<Box<dyn Write>> {
    let file = identity(path)?;
    if Handle::stdout().is_ok_and(|stream| stream == file) {
        Some(Box::new(io::stdout()))
    } else if Handle::stderr().is_ok_and(|stream| stream == file) {
        Some(Box::new(io::stderr()))
    } else {
        None
    }
}

/// For `/dev/fd/N` and its like. A duplicate shares the position and the mode that the shell has set up.
#[cfg(unix)]
fn descriptor(path: &Path) -> Option<io::Result<Box<dyn Write>>> {
    let folder = path.parent()?;
    if folder != Path::new("/dev/fd") && !(folder.starts_with("/proc") && folder.ends_with("fd")) {
        return None;
    }
    let number: std::os::fd::RawFd = path.file_name()?.to_str()?.parse().ok().filter(|&number| number >= 0)?;
    let own = Path::new("/proc/self").canonicalize();
    if folder.starts_with("/proc") && !own.is_ok_and(|own| folder.starts_with(own)) {
        return Some(OpenOptions::new().append(true).open(path).map(|file| Box::new(file) as _));
    }
    let duplicate = filedescriptor::FileDescriptor::dup(&number);
    Some(duplicate.map(|file| Box::new(file) as _).map_err(|_| io::Error::other("that descriptor is not open")))
}

#[cfg(not(unix))]
fn descriptor(_: &Path) -> Option<io::Result<Box<dyn Write>>> {
    None
}
