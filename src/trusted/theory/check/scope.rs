//! The names of a script: one namespace for everything but lemmas and fields.

use super::types::Type;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::wording::closest;
use crate::trusted::syntax::ast::{FunctionKind, Ident};
use crate::trusted::term::{FxIndexMap, Kind, Sort};
use crate::trusted::theory::data_code::Scalar;
use std::rc::Rc;

/// Names with a fixed meaning where a declared one could stand too.
const BUILT_IN: [&str; 18] = [
    "snd", "rcv", "nsnd", "nrcv", "tau", "τ", "ν", "sense", "local", "hide", "abstract", "encap", "if", "Msg", "Loc",
    "Bool", "true", "false",
];

#[derive(Clone)]
pub enum Meaning {
    /// An address, a constructor without fields, or a `const` without parts.
    Constant(Scalar, Type),
    /// One with fields, and its sort.
    Constructor(u32, Sort),
    Sort(Sort),
    Message(usize),
    Action(usize),
    Definition(usize, Kind),
    /// With the type of its result.
    Function(usize, FunctionKind, Type),
    /// What it will be, and the task that defines it, if another declaration can need it.
    Pending(&'static str, Option<usize>),
    /// Its declaration has an error, which has been reported.
    Broken,
}

#[derive(Default)]
pub struct Scope {
    names: FxIndexMap<Rc<str>, (Meaning, Span)>,
}

pub fn check_not_built_in(name: &Ident) -> Option<Diagnostic> {
    BUILT_IN.contains(&&*name.text).then(|| {
        Diagnostic::error(format!("`{}` is built in, so it cannot be declared", name.text))
            .at(name.span, "choose another name")
    })
}

pub fn defined_twice(name: &Ident, first: Span) -> Diagnostic {
    Diagnostic::error(format!("`{}` is defined twice", name.text))
        .at(name.span, "defined again here")
        .at(first, "first defined here")
}

impl Meaning {
    pub fn describe(&self) -> String {
        match self {
            Meaning::Constant(Scalar::Address(_), _) => "an address".to_owned(),
            Meaning::Constant(_, Type::Built(sort)) => format!("a value of sort `{}`", sort.name),
            Meaning::Constant(..) | Meaning::Function(_, FunctionKind::Const, _) => "a constant".to_owned(),
            Meaning::Constructor(_, sort) => format!("a constructor of `{}`", sort.name),
            Meaning::Sort(_) => "a sort".to_owned(),
            Meaning::Message(_) => "a message".to_owned(),
            Meaning::Action(_) => "an action".to_owned(),
            Meaning::Definition(_, kind) => format!("a `{}`", keyword(*kind)),
            Meaning::Function(_, FunctionKind::Fun, _) => "a function".to_owned(),
            Meaning::Function(_, FunctionKind::Prop, _) => "a `prop`".to_owned(),
            Meaning::Pending(what, _) => (*what).to_owned(),
            Meaning::Broken => "a name".to_owned(),
        }
    }
}

impl Scope {
    pub fn get(&self, name: &str) -> Option<&Meaning> {
        self.names.get(name).map(|(meaning, _)| meaning)
    }

    pub fn names(&self, wanted: impl Fn(&Meaning) -> bool) -> impl Iterator<Item = &str> {
        self.names.iter().filter(move |(_, (meaning, _))| wanted(meaning)).map(|(name, _)| &**name)
    }

    /// Gives the name its first meaning. It is an error if it has one.
    pub fn claim(&mut self, name: &Ident, meaning: Meaning) -> Result<(), Diagnostic> {
        let first = self.names.entry(Rc::clone(&name.text)).or_insert((meaning, name.span)).1;
        let repeated = (first != name.span).then(|| defined_twice(name, first));
        check_not_built_in(name).or(repeated).map_or(Ok(()), Err)
    }

    /// Does nothing for the second declaration of a name.
    pub fn define(&mut self, name: &Ident, meaning: Meaning) {
        if let Some(entry) = self.names.get_mut(&name.text).filter(|(_, span)| *span == name.span) {
            entry.0 = meaning;
        }
    }

    /// The error for a name that does not mean a `wanted`; `None` if an earlier error explains it.
    pub fn misused<'n>(
        &self,
        name: &Ident,
        wanted: &str,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Option<Diagnostic> {
        let article = if wanted.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" };
        match self.names.get(&name.text) {
            Some((Meaning::Broken, _)) => None,
            Some((meaning, declared)) => Some(
                Diagnostic::error(format!("`{}` is {}, not {article} {wanted}", name.text, meaning.describe()))
                    .at(name.span, format!("{article} {wanted} is expected here"))
                    .at(*declared, "declared here"),
            ),
            None => {
                let error =
                    Diagnostic::error(format!("unknown {wanted} `{}`", name.text)).at(name.span, "not declared");
                let declaration = [("address", "locations"), ("message", "messages"), ("action", "actions")];
                let error = match declaration.iter().find(|(kind, _)| *kind == wanted) {
                    Some((_, keyword)) => error.help(format!("declare it: `{keyword} {};`", name.text)),
                    None => error,
                };
                Some(error.did_you_mean(closest(&name.text, candidates)))
            }
        }
    }
}

pub fn keyword(kind: Kind) -> &'static str {
    match kind {
        Kind::Process => "proc",
        Kind::Network => "net",
        Kind::Specification => "spec",
    }
}
