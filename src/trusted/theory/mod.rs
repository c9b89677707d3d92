//! From source files to ground terms: names and sorts are checked once, and instances are made on demand.

mod check_data;
mod check_label;
mod check_lemma;
mod check_term;
mod code;
mod evaluate;
mod guarded;
mod load;
mod operators;
mod scope;

pub use code::{ChainStep, Hints, Lemma, LinkCode, Method, TermCode};
pub use evaluate::Program;
pub use load::{Input, may_be_script};

use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::source::Sources;
use crate::trusted::syntax::MOST_ERRORS;
use crate::trusted::syntax::ast::ItemKind;
use crate::trusted::term::{Kind, Terms};
use check_term::Checker;
use std::rc::Rc;

/// A script without errors.
pub struct Theory {
    pub program: Rc<Program>,
    pub lemmas: Vec<Lemma>,
    pub subject: Option<TermCode>,
    pub topology: Option<Vec<LinkCode>>,
    /// Every declaration and definition, those of imported files included.
    pub declarations: Vec<Span>,
}

/// Text that is given beside the script, and read in its scope.
#[derive(Clone, Copy, Default)]
pub struct Extras<'a> {
    /// A network term.
    pub subject: Option<&'a str>,
    /// A constraint.
    pub topology: Option<&'a str>,
}

/// Reads, parses and checks a script with its imports.
/// On failure, gives every error found, in the order of the text.
pub fn load(sources: &mut Sources, input: Input, extras: Extras<'_>) -> Result<(Theory, Terms), Vec<Diagnostic>> {
    let load::Loaded { mut parser, items, mut errors, is_complete } = load::read(sources, input);
    let [subject, topology] = [("<term>", extras.subject), ("<topology>", extras.topology)].map(|(name, text)| {
        let file = sources.add(name.to_owned(), text?.to_owned());
        parser.term(file, text?).map_err(|error| errors.push(error)).ok()
    });
    // With a file missing, every name from it would be reported as well.
    if !is_complete {
        return Err(errors);
    }
    let (scope, mut signature) = scope::declare(&items, &mut errors);
    let mut checker = Checker::new(&parser.tree, &scope, &mut signature, &mut errors);
    let bodies: Vec<TermCode> = (0..scope.definitions.len()).map(|index| checker.definition(index)).collect();
    let lemmas = checker.lemmas(&items);
    let subject = subject.map(|expr| checker.closed_term(expr, Kind::Network));
    let topology = topology.and_then(|expr| checker.constraint(expr, check_label::Links::Known));
    let (code, calls) = checker.finish();
    errors.extend(guarded::cycles(&scope, &calls));
    if !errors.is_empty() {
        errors.sort_by_key(Diagnostic::span);
        errors.dedup();
        errors.truncate(MOST_ERRORS);
        return Err(errors);
    }
    let program =
        Rc::new(Program::new(code, bodies, scope.definitions.iter().map(|definition| definition.name.span).collect()));
    let is_declaration = |kind: &ItemKind| !matches!(kind, ItemKind::Import(_) | ItemKind::Lemma(_));
    let declarations = items.iter().filter(|item| is_declaration(&item.kind)).map(|item| item.span).collect();
    signature.taken = scope.names(|_| true).map(Rc::from).chain(signature.variables.iter().cloned()).collect();
    let terms = Terms::new(signature, Rc::clone(&program) as _);
    Ok((Theory { program, lemmas, subject, topology, declarations }, terms))
}
