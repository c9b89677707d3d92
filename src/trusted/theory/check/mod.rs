//! Checking names, kinds and sorts, once, before anything runs. Each file adds methods to one `Checker`.

mod arguments;
mod binder;
mod built_in;
mod citations;
mod collection;
mod data;
mod declare;
mod formula;
mod guarded;
mod label;
mod lemma;
mod links;
mod positions;
mod ranging;
mod record;
mod scope;
mod slips;
mod sort;
mod term;
mod types;

pub use declare::Override;
pub use links::Links;
pub use types::Type;

use super::code::{Code, DataVariable, Owner, TermCode};
use super::data_code::DataCode;
use super::sample::Sample;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::source::Sources;
use crate::trusted::syntax::MOST_ERRORS;
use crate::trusted::syntax::ast::{Definition, Ident, Tree};
use crate::trusted::term::{Declarations, FxIndexSet, Sort};
use declare::Task;
use rustc_hash::{FxHashMap, FxHashSet};
use scope::{Meaning, Scope, check_not_built_in, defined_twice};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// The type of a variable, and a sort that holds its values.
type Typing = (Type, Sort);

/// What a name means between its binder and the end of the binder's scope.
#[derive(Clone)]
enum Local {
    /// With its slot. The type is `None` if it has an error.
    Data(usize, Option<Type>),
    /// Counted from the outermost `rec`.
    Recursion(u32),
    Variable(u32),
}

/// What the expression in hand can see. A declaration that is needed on the way starts with none of it.
#[derive(Default)]
struct Context {
    locals: FxHashMap<Rc<str>, Vec<(Local, Span)>>,
    slots: usize,
    /// The innermost data variable, as an index into `Code::variables`.
    innermost: Option<u32>,
    is_formula: bool,
}

pub struct Checker<'a> {
    tree: &'a Tree,
    sources: &'a Sources,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// If present, it is given the type of each expression and field name. The checker never reads it.
    pub types: Option<FxHashMap<Span, Type>>,
    pub sample: Option<&'a Sample>,
    /// It ends the evaluation of a constant, which is then an error.
    pub interrupt: Option<&'static AtomicBool>,
    /// The places of those errors.
    pub interrupted: Vec<Span>,
    scope: Scope,
    declarations: Declarations,
    code: Code,
    context: Context,
    tasks: Vec<Task<'a>>,
    /// The sort `Msg`, once it is defined.
    messages: Option<Sort>,
    definitions: Vec<&'a Definition>,
    /// For each definition, its calls that are behind no prefix.
    unguarded_calls: Vec<Vec<guarded::UnguardedCall>>,
    current_definition: Option<usize>,
    network_variables: FxIndexSet<Arc<str>>,
    /// The binders of the local names that were used.
    used: FxHashSet<Span>,
    /// The terms that no other term holds, and the formulas of lemmas.
    roots: Vec<TermCode>,
    formulas: Vec<DataCode>,
}

pub struct Checked {
    pub declarations: Declarations,
    pub code: Code,
    /// Where each definition is named.
    pub headers: Vec<Span>,
}

impl<'a> Checker<'a> {
    pub fn new(tree: &'a Tree, sources: &'a Sources, errors: Vec<Diagnostic>) -> Checker<'a> {
        Checker {
            tree,
            sources,
            errors,
            warnings: Vec::new(),
            types: None,
            sample: None,
            interrupt: None,
            interrupted: Vec::new(),
            scope: Scope::default(),
            declarations: Declarations::default(),
            code: Code::default(),
            context: Context::default(),
            tasks: Vec::new(),
            messages: None,
            definitions: Vec::new(),
            unguarded_calls: Vec::new(),
            current_definition: None,
            network_variables: FxIndexSet::default(),
            used: FxHashSet::default(),
            roots: Vec::new(),
            formulas: Vec::new(),
        }
    }

    /// The checks that need all the code.
    pub fn finish(&mut self) -> Checked {
        self.errors.extend(guarded::endless_cycles(&self.definitions, &self.unguarded_calls));
        self.code.cycles = guarded::cycles(&self.unguarded_calls);
        self.code.data.settle_needs();
        if self.errors.is_empty() {
            self.errors.extend(ranging::sums_too_large(&self.code, &self.roots));
            self.errors.extend(positions::misplaced_formulas(&self.code.data, &self.formulas));
        }
        let mut declarations = std::mem::take(&mut self.declarations);
        declarations.network_variables = self.network_variables.iter().cloned().collect();
        declarations.taken = self.scope.names(|_| true).map(Arc::from).collect();
        declarations.taken.extend(self.network_variables.iter().cloned());
        let headers = self.definitions.iter().map(|definition| definition.name.span).collect();
        Checked { declarations, code: std::mem::take(&mut self.code), headers }
    }

    /// Runs `check`, and notes that the templates it makes belong to the item at `span`.
    pub fn owning<T>(&mut self, name: &str, span: Span, check: impl FnOnce(&mut Self) -> T) -> T {
        let first = self.code.templates.len() as u32;
        let result = check(self);
        let templates = first..self.code.templates.len() as u32;
        self.code.owners.push(Owner { name: name.into(), templates, span, text: self.sources.text(span).into() });
        result
    }

    /// Always `None`, for the caller to return.
    fn fail<T>(&mut self, error: impl FnOnce(&Self) -> Option<Diagnostic>) -> Option<T> {
        // Looking for a near name is slow, and later errors are not shown anyway.
        if self.errors.len() < MOST_ERRORS {
            let error = error(self);
            self.errors.extend(error);
        }
        None
    }

    fn error<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.fail(|_| Some(error))
    }

    fn warn(&mut self, warning: Diagnostic) {
        if self.warnings.len() < MOST_ERRORS {
            self.warnings.push(warning);
        }
    }

    fn note_type(&mut self, span: Span, found: &Type) {
        if let Some(types) = &mut self.types {
            types.insert(span, found.clone());
        }
    }

    fn local(&self, name: &str) -> Option<&Local> {
        self.context.locals.get(name)?.last().map(|(local, _)| local)
    }

    fn bound_at(&self, name: &str) -> Option<Span> {
        self.context.locals.get(name)?.last().map(|(_, span)| *span)
    }

    fn mark_used(&mut self, name: &str) {
        self.used.extend(self.bound_at(name));
    }

    fn local_names(&self) -> Vec<&str> {
        let bound = self.context.locals.iter().filter(|(_, uses)| !uses.is_empty());
        let mut names: Vec<&str> = bound.map(|(name, _)| &**name).collect();
        names.sort_unstable();
        names
    }

    /// The name is read as the declared one here, although a local one is in scope that cannot stand here.
    fn passes_over_local(&mut self, name: &Ident) {
        let (Some(binder), Some(meaning)) = (self.bound_at(&name.text), self.scope.get(&name.text)) else { return };
        let (text, declared) = (&name.text, meaning.describe());
        if let Some(Local::Variable(_)) = self.local(text) {
            self.mark_used(text);
            let advice = match self.scope.get(text) {
                Some(Meaning::Message(_)) => "for every message, write `forall x: Msg`",
                Some(Meaning::Constant(_, Type::Loc)) => "for every address, write `forall x: Loc`",
                _ => "for every value of a sort, write `forall x: Sort`",
            };
            let error =
                Diagnostic::error(format!("`forall {text}` stands for networks, but here `{text}` is {declared}"))
                    .at(name.span, format!("this is the declared `{text}`, whatever the `forall` says"))
                    .at(binder, "a network variable");
            self.error::<()>(error.help(advice));
        } else {
            let warning = Diagnostic::warning(format!("here `{text}` is {declared}, not the variable of that name"))
                .at(name.span, format!("this is the declared `{text}`"))
                .at(binder, "this variable cannot stand there, so it hides nothing");
            self.warn(warning.help("rename the variable"));
        }
    }

    /// Runs `inside` with the names in scope.
    fn binding<T>(&mut self, names: Vec<(&Ident, Local)>, inside: impl FnOnce(&mut Self) -> T) -> T {
        let mut firsts: FxHashMap<&str, Span> = FxHashMap::default();
        for (name, local) in &names {
            let repeated = firsts.insert(&name.text, name.span).map(|first| defined_twice(name, first));
            self.fail::<()>(|_| check_not_built_in(name).or(repeated));
            self.context.locals.entry(Rc::clone(&name.text)).or_default().push((local.clone(), name.span));
        }
        let result = inside(self);
        for (name, _) in names {
            self.context.locals.get_mut(&name.text).and_then(Vec::pop);
        }
        result
    }

    /// Runs `inside` with data variables in the next slots.
    fn binding_data<T>(&mut self, variables: Vec<(&Ident, Option<Typing>)>, inside: impl FnOnce(&mut Self) -> T) -> T {
        let before = (self.context.slots, self.context.innermost);
        let mut names = Vec::new();
        for (name, typed) in variables {
            let (own_type, sort) = typed.unzip();
            let Context { slots: slot, innermost: outer, .. } = self.context;
            self.code.variables.push(DataVariable { name: (*name.text).into(), sort, slot, outer });
            (self.context.slots, self.context.innermost) = (slot + 1, Some(self.code.variables.len() as u32 - 1));
            names.push((name, Local::Data(slot, own_type)));
        }
        let result = self.binding(names, inside);
        (self.context.slots, self.context.innermost) = before;
        result
    }

    /// Runs `inside` with a variable of each sort.
    fn binding_sorts<'n, T>(
        &mut self,
        names: impl IntoIterator<Item = &'n Ident>,
        sorts: impl IntoIterator<Item = Option<Sort>>,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let typed = sorts.into_iter().map(|sort| sort.map(|sort| (Type::of(&sort), sort)));
        self.binding_data(names.into_iter().zip(typed).collect(), inside)
    }

    /// Runs `inside` with no local name in scope.
    fn apart<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.context);
        let result = inside(self);
        self.context = outer;
        result
    }
}
