//! The language server: a shell over `script` and `report`.
//!
//! One thread answers the editor, from an analysis that it makes anew after each edit. Lemmas are checked on other
//! threads, which share nothing with it but a snapshot of the text.
//!
//! | Part | Job |
//! |---|---|
//! | `protocol` | Messages, URIs and positions |
//! | `reading` | The open files, and what their text alone shows |
//! | `proving` | Work for the prover, off the main thread |
//! | `features` | The answer to each kind of request |
//! | `server`, `commands` | The main loop, and the requests that start work |

mod commands;
mod features;
mod protocol;
mod proving;
mod reading;
mod server;

pub use proving::Options;
pub use server::serve;
