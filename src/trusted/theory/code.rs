//! Checked terms and data with their parameters still open. `evaluate` makes them ground.

use crate::support::diagnostic::Span;
use crate::trusted::rules::RuleSet;
use crate::trusted::syntax::ast::{Arrow, Binary, Relation};
use crate::trusted::term::{Op, Sort, Value};
use std::rc::Rc;

#[derive(Clone, Copy, Debug)]
pub struct TermCode(u32);

#[derive(Clone, Copy, Debug)]
pub struct DataCode(u32);

/// A message, an action or a definition, with its arguments.
pub struct Call {
    pub family: usize,
    pub arguments: Vec<DataCode>,
}

pub struct LinkCode {
    pub from: DataCode,
    pub arrow: Arrow,
    pub to: DataCode,
}

pub enum ActionCode {
    Tau,
    Internal(Call),
    Send(Call, DataCode),
    Receive(Call),
}

pub enum MessagesCode {
    All,
    Family(usize),
    One(Call),
}

pub enum Template {
    /// An operator without parameters.
    Plain(Op, Vec<TermCode>),
    Name(Call),
    Prefix(Vec<LinkCode>, ActionCode, TermCode),
    Send(Call, TermCode),
    Receive(Call, TermCode),
    Do(Call, TermCode),
    /// `sense`, deployment, `local` or `hide`.
    Addressed(fn(crate::trusted::term::Address) -> Op, DataCode, Vec<TermCode>),
    Restrict(Vec<LinkCode>, TermCode),
    /// `abstract` or `encap`.
    Scoped(fn(crate::trusted::term::MessageSet) -> Op, Vec<MessagesCode>, TermCode),
    Sum(Sort, TermCode),
    If(DataCode, TermCode, TermCode),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Not,
    Negate,
    Min,
    Max,
    If,
    Has,
    Size,
    Get,
    /// Its operands are the members.
    Set,
    /// Its operands are keys and values in turn.
    Map,
    Plus,
    Binary(Binary),
}

pub enum Datum {
    Literal(Value),
    /// A parameter or a `sum` variable, counted from the outermost.
    Slot(usize),
    Apply(Builtin, Vec<DataCode>),
}

/// Two arenas, so that dropping deep code is flat.
#[derive(Default)]
pub struct Code {
    templates: Vec<(Template, Span)>,
    data: Vec<(Datum, Span)>,
}

impl Code {
    pub fn add_template(&mut self, template: Template, span: Span) -> TermCode {
        self.templates.push((template, span));
        TermCode(self.templates.len() as u32 - 1)
    }

    pub fn add_datum(&mut self, datum: Datum, span: Span) -> DataCode {
        self.data.push((datum, span));
        DataCode(self.data.len() as u32 - 1)
    }

    pub fn template(&self, code: TermCode) -> &(Template, Span) {
        &self.templates[code.0 as usize]
    }

    pub fn datum(&self, code: DataCode) -> &(Datum, Span) {
        &self.data[code.0 as usize]
    }
}

/// What follows `by`.
#[derive(Clone, Default)]
pub struct Hints {
    pub rules: RuleSet,
    /// Indices of earlier lemmas.
    pub lemmas: Vec<usize>,
    pub span: Span,
}

pub enum Method {
    /// One step, with its hints if it has any.
    Step(Option<Hints>),
    Chain(TermCode, Vec<ChainStep>),
}

pub struct ChainStep {
    pub rooted: bool,
    pub term: TermCode,
    pub hints: Option<Hints>,
}

pub struct Lemma {
    pub name: Rc<str>,
    pub name_span: Span,
    pub claim_span: Span,

    pub sides: [TermCode; 2],
    pub relation: Relation,
    pub negated: bool,
    pub under: Vec<Vec<LinkCode>>,
    pub symmetric: bool,
    pub method: Method,
}

impl Lemma {
    pub fn cited(&self) -> Vec<usize> {
        let hints: Vec<&Option<Hints>> = match &self.method {
            Method::Step(hints) => vec![hints],
            Method::Chain(_, steps) => steps.iter().map(|step| &step.hints).collect(),
        };
        hints.into_iter().flatten().flat_map(|hints| hints.lemmas.iter().copied()).collect()
    }
}
