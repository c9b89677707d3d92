//! Errors that both the checker and the evaluator give.

use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::term::{Kind, Sort};

pub const WHERE_UNKNOWN_STANDS: &str =
    "`?` is the sender: a link may start from it only in a label of `nrcv(m)`, `nsnd(m, ?)` or `tau`";

pub fn unknown_address(user: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("{user} needs a known address"))
        .at(span, "this is `?`, the unknown address")
        .help("use one of the declared `locations`")
}

/// For a variable, bound at `span`, whose values would all have to be tried.
pub fn endless(name: &str, sort: &Sort, span: Span) -> Diagnostic {
    Diagnostic::error(format!("the values of `{name}` cannot be listed: the sort {} has no bound", sort.describe()))
        .at(span, "each value would have to be tried")
        .help(format!("range over a collection, as in `{name} in c`, or over a sort with bounds"))
        .beyond_evaluation()
}

pub fn misplaced(what: &str, span: Span, kind: Kind) -> Diagnostic {
    let (place, help) = match kind {
        Kind::Process => (
            "a deployed process",
            "a process holds only `0`, action prefixes, `+`, `sense`, `sum`, `if`, `let` and `proc` names",
        ),
        Kind::Network => ("a network term", "it belongs in a process; deploy that on a node: `[[P]]@A`"),
        Kind::Specification => (
            "a `spec`",
            "a spec holds only `0`, prefixes with internal actions or `tau`, `+`, `rec`, `sum`, `if` and `spec` names",
        ),
    };
    Diagnostic::error(format!("{what} cannot stand in {place}")).at(span, "not allowed here").help(help)
}
