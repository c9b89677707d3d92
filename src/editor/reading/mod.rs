//! The open files, and what their text alone shows. All of it is quick, and runs on the main thread.

pub mod analysis;
pub mod comments;
mod document;
pub mod names;
mod resolve;
pub mod snapshot;
pub mod step;
pub mod tokens;
pub mod unfinished;
pub mod workspace;
