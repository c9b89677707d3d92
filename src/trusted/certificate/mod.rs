//! Certificates: the kernel's log and the witnesses of a run, in a file that `verify` replays without search.
//! `docs/certificates.md` describes the format.

pub mod envelope;
mod evidence;
pub mod format;
mod names;
mod read;
mod section;
mod tables;

pub use envelope::MOST_BYTES;
pub use read::read;
