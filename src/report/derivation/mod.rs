//! What shows that an equation holds, and what a failed step still lacks.

pub mod axioms;
pub mod chain;
pub mod derive;
pub mod fragment;
pub mod lossy;
pub mod naming;
pub mod presentation;
pub mod remainder;
mod shortcut;
mod tidy;
mod unused;
