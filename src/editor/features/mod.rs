//! The answer to each kind of request, from the analysis and the outcomes that are at hand. Nothing here waits.

pub mod actions;
pub mod completion;
pub mod diagnostics;
pub mod hover;
pub mod navigation;
mod vocabulary;
