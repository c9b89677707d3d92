//! `rcnt lsp`.

use super::arguments::Lsp;
use super::{Exit, Outcome};
use crate::editor::{self, Options};
use crate::support::diagnostic::Diagnostic;
use std::io::IsTerminal;

pub fn serve(options: &Lsp, has_output_file: bool) -> Outcome {
    if has_output_file {
        return Err(Diagnostic::error("`rcnt lsp` talks to an editor on standard output").help("leave out `-o`"));
    }
    if std::io::stdin().is_terminal() {
        let error = Diagnostic::error("`rcnt lsp` is started by an editor, not in a terminal");
        return Err(error.help("set your editor to run it for `.rcnt` files; `rcnt check FILE` checks a script here"));
    }
    let settings = options.size.settings(&options.memory, true);
    let was_shut_down = editor::serve(Options { settings, time_for_lemma: options.budget }, options.editor_process);
    // The protocol asks for these two statuses.
    Ok(if was_shut_down { Exit::Success } else { Exit::Failure })
}
