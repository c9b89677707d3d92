//! What every part needs. It knows no terms.

pub mod diagnostic;
pub mod limits;
pub mod memory;
pub mod progress;
pub mod stack;
pub mod stop;
pub mod sweep;
pub mod wording;
