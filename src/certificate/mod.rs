//! Certificates: the kernel's log and the witnesses of a run, in a file that `verify` replays without search.
//! `docs/certificates.md` describes the format.

mod envelope;
mod format;
mod read;
mod tables;
#[cfg(test)]
mod tests;
mod write;

pub use envelope::MOST_BYTES;
pub use read::verify;
pub use write::Writer;
