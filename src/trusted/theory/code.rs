//! Checked terms with their parameters still open. `evaluate` makes them ground.

pub use super::data_code::{Call, Selected};
use super::data_code::{DataCode, Datum, Expressions, LinkCode, Ranging};
use super::errors::endless;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::term::{Address, Declarations, Kind, Op, Sort};
use rustc_hash::FxHashSet;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TermCode(pub u32);

pub enum ActionCode {
    Tau,
    Internal(Call),
    /// The message and the sender.
    Send(DataCode, DataCode),
    Receive(DataCode),
}

pub enum Template {
    /// An operator without parameters.
    Plain(Op, Vec<TermCode>),
    Name(Call),
    Prefix(Vec<LinkCode>, ActionCode, TermCode),
    Send(DataCode, TermCode),
    Receive(DataCode, TermCode),
    /// Without a call, the action is `tau`.
    Do(Option<Call>, TermCode),
    Sense(DataCode, [TermCode; 2]),
    /// Deployment, `local` or `hide`.
    Addressed(fn(Address) -> Op, DataCode, Vec<TermCode>),
    Restrict(Vec<LinkCode>, TermCode),
    Scoped(Effect, Vec<Selected>, TermCode),
    Sum(Binders, TermCode),
    Par {
        binders: Binders,
        condition: Option<DataCode>,
        body: TermCode,
        /// What it is when no operand is left. A `par` over sorts alone, without a condition, is then `0`.
        idle: Option<TermCode>,
    },
    /// The unit of `||`, which drops every message and has no address. It stands for this `sum`, deferred:
    /// `sum m: Msg . ({}, nrcv(m)).Idle`.
    Idle(TermCode),
    If(DataCode, [TermCode; 2]),
    Let(DataCode, TermCode),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Encap,
    Abstract,
}

/// The variables of a `sum` or a `par`.
pub struct Binders {
    pub variables: Vec<Ranging>,
    /// How many copies of the body there would be if it, and all such terms around it, were written out.
    /// A collection counts as one value.
    pub copies: u128,
    pub span: Span,
}

pub struct Entry {
    pub template: Template,
    pub span: Span,
    pub kind: Kind,
    /// The innermost data variable in scope, as an index into `Code::variables`.
    pub scope: Option<u32>,
}

pub struct DataVariable {
    pub name: Arc<str>,
    /// One that holds all its values. `None` after an error in the script.
    pub sort: Option<Sort>,
    pub slot: usize,
    pub outer: Option<u32>,
}

/// A definition or a lemma, with the templates that were made for it.
pub struct Owner {
    /// A lemma's name is written `lemma name`.
    pub name: Arc<str>,
    pub templates: Range<u32>,
    pub span: Span,
    pub text: Box<str>,
}

/// Arenas, so that dropping deep code is flat. A template's operands come before it.
#[derive(Default)]
pub struct Code {
    pub templates: Vec<Entry>,
    pub data: Expressions,
    pub variables: Vec<DataVariable>,
    pub owners: Vec<Owner>,
    /// By definition.
    pub bodies: Vec<TermCode>,
    /// A constant or a bound that ranges over the addresses. It has been worked out for the declared ones.
    pub counted_addresses: Option<Span>,
    /// By definition: if it can call itself before any prefix, a number that it shares with the others on such cycles.
    pub cycles: Vec<Option<usize>>,
}

impl Binders {
    /// The sorts of those that range over a sort.
    pub fn sorts(&self) -> impl DoubleEndedIterator<Item = &Sort> {
        self.variables.iter().filter_map(Ranging::listed_sort)
    }

    /// How many choices of values those have.
    pub fn size(&self) -> u128 {
        self.sorts().map(|sort| sort.size.listed).fold(1, u128::saturating_mul)
    }

    /// The error of listing them, if one ranges over a sort without a bound.
    pub fn endless(&self) -> Option<Diagnostic> {
        let variable = self.variables.iter().find(|variable| variable.listed_sort().is_some_and(Sort::is_endless))?;
        Some(endless(&variable.name, variable.sort(), variable.span))
    }

    pub fn collections(&self) -> impl Iterator<Item = DataCode> {
        self.variables.iter().filter_map(Ranging::collection)
    }
}

impl Template {
    pub fn operands(&self) -> &[TermCode] {
        match self {
            Template::Name(_) | Template::Idle(_) => &[],
            Template::Plain(_, operands) | Template::Addressed(_, _, operands) => operands,
            Template::Sense(_, branches) | Template::If(_, branches) => branches,
            Template::Prefix(_, _, body)
            | Template::Send(_, body)
            | Template::Receive(_, body)
            | Template::Do(_, body)
            | Template::Restrict(_, body)
            | Template::Scoped(_, _, body)
            | Template::Sum(_, body)
            | Template::Par { body, .. }
            | Template::Let(_, body) => std::slice::from_ref(body),
        }
    }

    /// The expressions among its own parameters.
    fn expressions(&self) -> Vec<DataCode> {
        let ends =
            |links: &[LinkCode]| -> Vec<DataCode> { links.iter().flat_map(|link| [link.from, link.to]).collect() };
        match self {
            Template::Plain(..) | Template::Idle(_) | Template::Do(None, _) => Vec::new(),
            Template::Sum(binders, _) => binders.collections().collect(),
            Template::Par { binders, condition, .. } => binders.collections().chain(*condition).collect(),
            Template::Name(call) | Template::Do(Some(call), _) => call.arguments.clone(),
            Template::Send(only, _)
            | Template::Receive(only, _)
            | Template::Sense(only, _)
            | Template::Addressed(_, only, _)
            | Template::If(only, _)
            | Template::Let(only, _) => vec![*only],
            Template::Restrict(links, _) => ends(links),
            Template::Prefix(links, action, _) => {
                let own = match action {
                    ActionCode::Tau => Vec::new(),
                    ActionCode::Internal(call) => call.arguments.clone(),
                    ActionCode::Send(message, sender) => vec![*message, *sender],
                    ActionCode::Receive(message) => vec![*message],
                };
                [ends(links), own].concat()
            }
            Template::Scoped(_, items, _) => items.iter().flat_map(Selected::expressions).collect(),
        }
    }
}

impl Selected {
    pub fn expressions(&self) -> Vec<DataCode> {
        match self {
            Selected::Message(message) => vec![*message],
            Selected::Action(call) => call.arguments.clone(),
            _ => Vec::new(),
        }
    }
}

impl Code {
    pub fn entry(&self, code: TermCode) -> &Entry {
        &self.templates[code.0 as usize]
    }

    /// The data variables in scope at a term, innermost first.
    pub fn scope(&self, code: TermCode) -> impl Iterator<Item = &DataVariable> {
        let variable = |index: Option<u32>| Some(&self.variables[index? as usize]);
        std::iter::successors(variable(self.entry(code).scope), move |inner| variable(inner.outer))
    }

    pub fn slots_in_scope(&self, code: TermCode) -> usize {
        self.scope(code).next().map_or(0, |innermost| innermost.slot + 1)
    }

    /// The slots of the variables from outside that a term uses, ascending.
    pub fn free_slots(&self, code: TermCode) -> Vec<usize> {
        let (mut pending, mut expressions) = (vec![code], Vec::new());
        while let Some(next) = pending.pop() {
            pending.extend(self.entry(next).template.operands());
            expressions.extend(self.entry(next).template.expressions());
        }
        self.data.slots_below(expressions, self.slots_in_scope(code))
    }

    /// Whether a term uses no network variable from outside.
    pub fn is_closed(&self, code: TermCode) -> bool {
        let mut pending = vec![(code, 0)];
        while let Some((next, binders)) = pending.pop() {
            let template = &self.entry(next).template;
            let inner = match template {
                Template::Plain(Op::Variable(_), _) => return false,
                Template::Plain(Op::Bound(index), _) if *index >= binders => return false,
                Template::Plain(Op::Rec, _) => binders + 1,
                _ => binders,
            };
            pending.extend(template.operands().iter().map(|&operand| (operand, inner)));
        }
        true
    }

    /// Whether it is the `sum` that a `Template::Idle` stands for.
    pub fn is_idle(&self, sum: TermCode) -> bool {
        let first = |code: TermCode| self.entry(code).template.operands().first().copied();
        first(sum).and_then(first).is_some_and(|after| matches!(self.entry(after).template, Template::Idle(_)))
    }

    /// Whether calls lead from the term back to itself before any prefix.
    pub fn is_on_cycle(&self, code: TermCode) -> bool {
        if self.cycles.iter().all(Option::is_none) {
            return false;
        }
        let (mut pending, mut seen) = (vec![code], FxHashSet::default());
        while let Some(next) = pending.pop() {
            let first = match &self.entry(next).template {
                Template::Prefix(..) | Template::Send(..) | Template::Receive(..) | Template::Do(..) => &[],
                Template::Name(call) => std::slice::from_ref(&self.bodies[call.family]),
                // The fallback of `local` is behind a step.
                Template::Addressed(_, _, operands) => &operands[operands.len() - 1..],
                template => template.operands(),
            };
            pending.extend(first.iter().filter(|operand| seen.insert(operand.0)));
        }
        seen.contains(&code.0)
    }

    /// The terms with their operands, and the definitions that they call, however indirectly.
    pub fn templates_reached(&self, mut templates: Vec<TermCode>) -> Vec<TermCode> {
        let (mut is_called, mut index) = (vec![false; self.bodies.len()], 0);
        while let Some(&code) = templates.get(index) {
            match &self.entry(code).template {
                Template::Name(call) if !std::mem::replace(&mut is_called[call.family], true) => {
                    templates.push(self.bodies[call.family])
                }
                template => templates.extend(template.operands()),
            }
            index += 1;
        }
        templates
    }

    /// The expressions of the templates and the other one, with their operands and the functions that they call.
    pub fn expressions_reached(&self, templates: &[TermCode], other: Option<DataCode>) -> Vec<DataCode> {
        let own = templates.iter().flat_map(|&code| self.entry(code).template.expressions());
        let mut expressions: Vec<DataCode> = own.chain(other).collect();
        let (mut is_called, mut index) = (vec![false; self.data.functions.len()], 0);
        while let Some(&code) = expressions.get(index) {
            expressions.extend(self.data.datum(code).operands());
            if let Datum::Call(function, _) = self.data.datum(code)
                && !std::mem::replace(&mut is_called[*function], true)
            {
                expressions.extend(self.data.functions[*function].body);
            }
            index += 1;
        }
        expressions
    }

    /// Whether evaluating the expression may go through all addresses.
    pub fn ranges_over_addresses(&self, code: DataCode, declarations: &Declarations) -> bool {
        self.expressions_reached(&[], Some(code)).into_iter().any(|part| match self.data.datum(part) {
            Datum::Quantified { variables, .. } | Datum::Collect { variables, .. } => {
                variables.iter().filter_map(Ranging::listed_sort).any(|sort| declarations.has_addresses(sort))
            }
            other => matches!(other, Datum::Acyclic { .. }),
        })
    }

    pub fn owner(&self, code: TermCode) -> &Owner {
        &self.owners[self.owners.partition_point(|owner| owner.templates.end <= code.0)]
    }

    /// One template for each term that the owner's text holds, by where it starts, and the longer first.
    pub fn terms_of(&self, owner: &Owner) -> Vec<TermCode> {
        let mut codes: Vec<TermCode> = owner.templates.clone().rev().map(TermCode).collect();
        codes.sort_by_key(|&code| (self.entry(code).span.start, std::cmp::Reverse(self.entry(code).span.end)));
        codes.dedup_by_key(|code| self.entry(*code).span);
        codes
    }
}
