//! Fitting text to a width.

pub mod fit;
mod pane;

pub use pane::Pane;
