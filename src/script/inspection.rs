//! What can be told about a script whether or not it has errors.

use super::watchdog::watched;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::source::{Sources, read_script};
use crate::trusted::syntax::ast::{ExprId, Item, ItemKind, Tree};
use crate::trusted::syntax::{MOST_ERRORS, Parser};
use crate::trusted::term::Declarations;
use crate::trusted::theory::{self, Checker, Input, Loaded, Type};
use rustc_hash::FxHashMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// An editor waits for each inspection.
const TIME_FOR_CONSTANTS: Duration = Duration::from_millis(200);

thread_local! {
    /// A budget is copied freely, so its flag is static.
    static INTERRUPT: &'static AtomicBool = Box::leak(Box::default());
}

pub struct Inspection {
    pub sources: Sources,
    pub tree: Tree,
    /// The items of an imported file come before those of the file that imports it.
    pub items: Vec<Item>,
    pub declarations: Declarations,
    /// Of the expressions and the field names that the checker reached.
    pub types: FxHashMap<Span, Type>,
    /// The errors and warnings that the text alone shows.
    pub diagnostics: Vec<Diagnostic>,
    /// A constant took too long, so nothing is known of it, nor of the errors in what uses it.
    pub is_partial: bool,
}

impl Inspection {
    pub fn of(input: Input) -> Inspection {
        let mut sources = Sources::default();
        let Loaded { parser, items, errors, is_complete } =
            theory::read(&mut sources, Parser::new(super::mend::explain), input);
        let mut checker = Checker::new(&parser.tree, &sources, errors.clone());
        checker.types = Some(FxHashMap::default());
        let interrupt = INTERRUPT.with(|flag| *flag);
        interrupt.store(false, Relaxed);
        checker.interrupt = Some(interrupt);
        let give_up = || interrupt.store(true, Relaxed);
        watched(TIME_FOR_CONSTANTS, give_up, || {
            checker.declare(&items, &[]);
            checker.lemmas(&items);
        });
        let declarations = checker.finish().declarations;
        let Checker { types, errors: all_errors, warnings, interrupted, .. } = checker;
        // With a file missing, every name from it would be reported as well.
        let mut diagnostics = if is_complete { all_errors } else { errors };
        diagnostics.sort_by_key(Diagnostic::span);
        diagnostics.dedup();
        diagnostics.truncate(MOST_ERRORS);
        // After an error, a variable may only seem to be unused.
        let error_places: Vec<Span> = diagnostics.iter().filter_map(Diagnostic::span).collect();
        let mut faulty: Vec<Span> = items.iter().map(|item| item.span).collect();
        faulty.retain(|item| error_places.iter().any(|&at| item.holds(at)));
        let is_reliable = |warning: &Diagnostic| {
            is_complete && !warning.span().is_some_and(|at| faulty.iter().any(|item| item.holds(at)))
        };
        diagnostics.extend(warnings.into_iter().filter(is_reliable));
        diagnostics.retain(|error| !error.span().is_some_and(|span| interrupted.contains(&span)));
        let (types, is_partial) = (types.unwrap_or_default(), !interrupted.is_empty());
        Inspection { sources, tree: parser.tree, items, declarations, types, diagnostics, is_partial }
    }

    pub fn type_of(&self, expr: ExprId) -> Option<&Type> {
        self.types.get(&self.tree.span(expr))
    }

    /// The last item of the file that starts at or before the place.
    pub fn item_from(&self, place: Span) -> Option<&Item> {
        self.items.iter().rfind(|item| item.span.file == place.file && item.span.start <= place.start)
    }
}

/// Whether a file is named like a script, or has an item of one.
pub fn may_be_script(path: &Path) -> bool {
    let has_item = |text: String| {
        let items = Parser::new(|_, _, _| None).script(0, &text, &mut Vec::new());
        items.iter().any(|item| !matches!(item.kind, ItemKind::Broken(_)))
    };
    path.extension().is_some_and(|extension| extension == "rcnt") || read_script(path).is_ok_and(has_item)
}
