//! From source files to ground terms: names and sorts are checked once, and instances are made on demand.

mod check;
pub mod code;
pub mod data_code;
mod errors;
mod evaluate;
mod larger;
mod lemma;
mod load;
pub mod machine;
pub mod operators;
mod receives;
mod sample;

pub use check::{Checker, Type};
pub use code::TermCode;
pub use data_code::LinkCode;
pub use evaluate::Program;
pub use larger::Further;
pub use lemma::{Assumed, ChainStep, Hints, Lemma, Method};
pub use load::{Input, Loaded, identity, read};
pub use sample::Sample;

use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::Budget;
use crate::support::stop::Result;
use crate::trusted::semantics::claim::Claim;
use crate::trusted::source::Sources;
use crate::trusted::syntax::ast::{ExprId, FunctionKind, Item, ItemKind};
use crate::trusted::syntax::{MOST_ERRORS, Parser};
use crate::trusted::term::data::tuples;
use crate::trusted::term::{Commentary, Constraint, Kind, Literal, Signature, Term, Terms, Value};
use crate::trusted::topology::Assumption;
use check::{Checked, Links, Override};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A script without errors. Threads can share it.
pub struct Theory {
    pub program: Arc<Program>,
    pub lemmas: Vec<Lemma>,
    pub subject: Option<TermCode>,
    pub topology: Option<Vec<LinkCode>>,
    pub expression: Option<data_code::DataCode>,
    /// The text of every declaration and definition, those of imported files included, in pieces.
    pub declarations: Vec<Vec<Span>>,
    /// The names that `const` declares.
    pub constants: Vec<Arc<str>>,
    pub warnings: Vec<Diagnostic>,
    pub further: Vec<Further>,
    commentary: &'static dyn Commentary,
    /// It is kept if a lemma is by induction.
    script: Option<larger::Script>,
    /// The one that this was enlarged from.
    smaller: Option<Arc<Theory>>,
}

/// Text that is given beside the script, and read in its scope.
#[derive(Clone, Copy, Default)]
pub struct Extras<'a> {
    /// A network term.
    pub subject: Option<&'a str>,
    /// A constraint.
    pub topology: Option<&'a str>,
    /// An expression, which may read nodes and links.
    pub expression: Option<&'a str>,
    /// Names of constants, each with a value that overrides the script's. Other names are ignored.
    pub constants: &'a [(String, String)],
    /// Addresses beside the declared ones, by ascending index.
    pub further: &'a [Further],
    /// Another thread sets it to end the evaluation of the constants.
    pub interrupt: Option<&'static AtomicBool>,
}

/// Reads, parses and checks a script with its imports.
/// On failure, gives every error found, in the order of the text.
pub fn load(
    sources: &mut Sources,
    parser: Parser,
    commentary: &'static dyn Commentary,
    input: Input,
    extras: Extras<'_>,
) -> std::result::Result<Theory, Vec<Diagnostic>> {
    let loaded = read(sources, parser, input);
    checked(sources, loaded, commentary, extras, None)
}

fn checked(
    sources: &mut Sources,
    Loaded { mut parser, mut items, mut errors, is_complete }: Loaded,
    commentary: &'static dyn Commentary,
    extras: Extras<'_>,
    sample: Option<&Sample>,
) -> std::result::Result<Theory, Vec<Diagnostic>> {
    let files = sources.files().count();
    larger::declare(&mut items, extras.further);
    let mut parse = |name: String, text: &str| {
        let file = sources.add(name, text.to_owned());
        parser.expression(file, text, &mut errors)
    };
    let subject = extras.subject.and_then(|text| parse("<term>".to_owned(), text));
    let topology = extras.topology.and_then(|text| parse("<topology>".to_owned(), text));
    let expression = extras.expression.and_then(|text| parse("<expression>".to_owned(), text));
    let given = |(name, text): &(String, String)| {
        Some(Override { name: name.clone(), value: parse(format!("<--set {name}>"), text)? })
    };
    let overrides: Vec<Override> = extras.constants.iter().filter_map(given).collect();
    // With a file missing, every name from it would be reported as well.
    if !is_complete {
        return Err(errors);
    }
    let mut checker = Checker::new(&parser.tree, sources, errors);
    (checker.sample, checker.interrupt) = (sample, extras.interrupt);
    checker.declare(&items, &overrides);
    let lemmas = checker.lemmas(&items);
    let subject = subject.map(|expr| {
        checker.owning("<term>", parser.tree.span(expr), |checker| checker.closed_term(expr, Kind::Network))
    });
    let topology = topology.and_then(|expr| checker.constraint(expr, Links::Known));
    let expression = expression.and_then(|expr| checker.observation(expr));
    let Checked { declarations, code, headers } = checker.finish();
    let Checker { mut errors, mut warnings, .. } = checker;
    if !errors.is_empty() {
        errors.sort_by_key(Diagnostic::span);
        errors.dedup();
        errors.truncate(MOST_ERRORS);
        return Err(errors);
    }
    warnings.sort_by_key(Diagnostic::span);
    let constant = |item: &Item| match &item.kind {
        ItemKind::Function(function) if function.kind == FunctionKind::Const => Some((*function.name.text).into()),
        _ => None,
    };
    let text_of = |item: &Item| declaration_text(item, sources, &overrides, |expr| parser.tree.span(expr));
    Ok(Theory {
        program: Arc::new(Program::new(declarations, code, headers)),
        script: lemmas.iter().any(Lemma::is_by_induction).then(|| larger::Script::new(sources, files, &items, extras)),
        smaller: None,
        further: extras.further.to_vec(),
        lemmas,
        subject,
        topology,
        expression,
        declarations: items.iter().filter_map(text_of).collect(),
        constants: items.iter().filter_map(constant).collect(),
        warnings,
        commentary,
    })
}

/// An overridden constant is declared with its new value.
fn declaration_text(
    item: &Item,
    sources: &Sources,
    overrides: &[Override],
    span_of: impl Fn(ExprId) -> Span,
) -> Option<Vec<Span>> {
    let given = match &item.kind {
        ItemKind::Import(_) | ItemKind::Lemma(_) => return None,
        ItemKind::Function(own) if own.kind == FunctionKind::Const => {
            overrides.iter().rfind(|given| given.name == *own.name.text).map(|given| (own, given))
        }
        _ => None,
    };
    let Some((constant, given)) = given else { return Some(vec![item.span]) };
    let header = Span { end: span_of(constant.body).start, ..item.span };
    let header = Span { end: header.start + sources.text(header).trim_end_matches(['(', ' ']).len() as u32, ..header };
    Some(vec![header, span_of(given.value), Span { start: item.span.end - 1, ..item.span }])
}

impl Theory {
    /// A new, empty store of terms.
    pub fn store(&self, budget: Budget) -> Terms {
        let mut terms = Terms::new(
            Signature::new(Arc::clone(&self.program.declarations)),
            Arc::clone(&self.program),
            self.commentary,
        );
        terms.budget = budget;
        terms
    }

    /// Each choice of values for the lemma's data variables.
    pub fn instances(&self, lemma: &Lemma) -> Vec<Vec<Value>> {
        tuples(lemma.parameters.iter().map(|(_, sort)| self.program.declarations.values(sort)))
    }

    /// The choice with this index.
    pub fn instance(&self, lemma: &Lemma, index: usize) -> Vec<Value> {
        self.program.declarations.choice(lemma.parameters.iter().map(|(_, sort)| sort), index)
    }

    /// Whether `values` is one of those, and `terms` a store of this script.
    pub fn has_instance(&self, terms: &Terms, lemma: &Lemma, values: &[Value]) -> bool {
        let declarations = &self.program.declarations;
        let is_own_store = Arc::ptr_eq(declarations, &terms.signature.declarations);
        let sorts = lemma.parameters.iter().map(|(_, sort)| sort);
        let is_in_sort = |(sort, value)| declarations.ranges_over(sort, value);
        is_own_store && values.len() == sorts.len() && sorts.zip(values).all(is_in_sort)
    }

    pub fn sides(&self, terms: &mut Terms, lemma: &Lemma, values: &[Value]) -> Result<[Term; 2]> {
        Ok([self.program.term(terms, lemma.sides[0], values)?, self.program.term(terms, lemma.sides[1], values)?])
    }

    /// The sides with the assumption.
    pub fn claim(&self, terms: &mut Terms, lemma: &Lemma, values: &[Value]) -> Result<Claim> {
        let [left, right] = self.sides(terms, lemma, values)?;
        let mut constraints = Vec::new();
        for assumed in &lemma.under {
            let (Assumed::Links(links) | Assumed::Only(links)) = assumed;
            let clash = || {
                Diagnostic::error("a constraint after `under` sets a link both up and down")
                    .at(lemma.claim_span, "in this claim")
            };
            let named = self.program.constraint(terms, links, values)?.ok_or_else(clash)?;
            constraints.push(named);
            if let Assumed::Only(_) = assumed {
                constraints.extend(others_down(terms, named));
            }
        }
        let assumption = Assumption { constraints, symmetric: lemma.symmetric, lossy: lemma.lossy };
        Ok(Claim { store: terms.id(), left, right, assumption })
    }
}

/// Each link between different addresses that `up` does not name is down.
fn others_down(terms: &mut Terms, up: Constraint) -> Option<Constraint> {
    let (addresses, mut down) = (terms.signature.known_addresses(), Vec::new());
    for &from in &addresses {
        for &to in addresses.iter().filter(|&&to| to != from) {
            if !terms.labels.literals(up).contains(&Literal::new(from, to, true)) {
                down.push(Literal::new(from, to, false));
            }
        }
    }
    terms.labels.constraint(down)
}
