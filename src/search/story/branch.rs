//! Which `tau` of its script a node takes. Its term does not say: evaluation has left out every `if`.

use crate::support::stack::deep;
use crate::trusted::term::{Address, Constraint, Instance, Literal, Op, Query, Term, Terms, Value};
use crate::trusted::theory::Program;
use crate::trusted::theory::code::{Template, TermCode};
use crate::trusted::theory::data_code::Ranging;
use crate::trusted::theory::machine::{Machine, Memory};
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// Pieces of script that are looked at for one step. Past that, the step is told without its condition.
const MOST_WORK: usize = 20_000;

#[derive(Clone, Copy, PartialEq)]
pub struct Branch {
    /// The definition that was called last on the way to the `tau`.
    pub process: Option<usize>,
    /// The last `if` on that way, with the value of its condition.
    pub decision: Option<Decision>,
    pub sensed: Constraint,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Decision {
    code: TermCode,
    pub value: bool,
}

struct Finder<'a> {
    terms: &'a mut Terms,
    program: &'a Program,
    address: Address,
    sensed: Constraint,
    seen: FxHashSet<(Term, Constraint)>,
    memory: Memory,
    work: usize,
}

impl Branch {
    /// The process at `address` takes a silent step to `next`, where it senses just these links.
    pub fn of(terms: &mut Terms, address: Address, process: Term, sensed: Constraint, next: Term) -> Branch {
        let Ok(program) = &Arc::clone(&terms.program).downcast::<Program>() else {
            return Branch { process: None, decision: None, sensed };
        };
        let memory = Memory { budget: terms.budget, ..Memory::default() };
        let mut finder = Finder { terms, program, address, sensed, seen: FxHashSet::default(), memory, work: 0 };
        let way = finder.way(process, Constraint::EMPTY, next).unwrap_or_default();
        let process = way.get(1).and_then(|&call| finder.instance(call)).map(|call| call.family);
        let decision = way.windows(2).map_while(|pair| finder.decision_in(pair[1], pair[0])).flatten().next();
        Branch { process, decision, sensed }
    }
}

impl Decision {
    /// The condition, as the script writes it.
    pub fn condition(self, terms: &Terms) -> Option<String> {
        let code = &terms.program.downcast_ref::<Program>()?.code;
        let Template::If(condition, _) = code.entry(self.code).template else { return None };
        let (owner, span) = (code.owner(self.code), code.data.span(condition));
        let place = |offset: u32| offset.checked_sub(owner.span.start).map(|offset| offset as usize);
        owner.text.get(place(span.start)?..place(span.end)?).map(str::to_owned)
    }
}

impl Finder<'_> {
    /// The `tau` prefix, and then the calls around it from the inside out.
    fn way(&mut self, process: Term, sensed: Constraint, next: Term) -> Option<Vec<Term>> {
        if !self.seen.insert((process, sensed)) {
            return None;
        }
        let terms = &mut *self.terms;
        let (op, mut sensed) = (terms.op(process), sensed);
        let inner = match op {
            Op::Silent => return (terms.child(process, 0) == next && sensed == self.sensed).then(|| vec![process]),
            Op::Sum => terms.children(process).to_vec(),
            Op::Sense(other) => {
                let is_up = terms.labels.sets(self.sensed, Literal::new(self.address, other, true));
                sensed = terms.labels.with(sensed, Literal::new(self.address, other, is_up))?;
                vec![terms.child(process, usize::from(!is_up))]
            }
            Op::Name(_) => vec![terms.definition(process).ok()?],
            Op::Deferred(closure) => vec![terms.definitions().summands(terms, closure, Query::Own).ok()?],
            _ => return None,
        };
        let mut way = inner.into_iter().find_map(|inner| deep(|| self.way(inner, sensed, next)))?;
        way.extend(matches!(op, Op::Name(_)).then_some(process));
        Some(way)
    }

    fn instance(&self, call: Term) -> Option<&Instance> {
        if let Op::Name(name) = self.terms.op(call) { Some(self.terms.signature.name_instance(name)) } else { None }
    }

    /// The last `if` before `wanted` in the body of the call, if it has one. `None` if `wanted` is not found there.
    fn decision_in(&mut self, call: Term, wanted: Term) -> Option<Option<Decision>> {
        let Instance { family, arguments } = self.instance(call)?.clone();
        self.memory.slots = arguments.to_vec();
        self.last_decision(self.program.code.bodies[family], wanted)
    }

    fn last_decision(&mut self, code: TermCode, wanted: Term) -> Option<Option<Decision>> {
        self.spend()?;
        let program = self.program;
        deep(|| match &program.code.entry(code).template {
            Template::Do(None, _) => (program.term(self.terms, code, &self.memory.slots) == Ok(wanted)).then_some(None),
            Template::Name(call) => {
                let header = &program.declarations.definitions[call.family].1;
                let arguments = self.machine().arguments(header, &call.arguments).ok()?;
                let wanted = self.instance(wanted)?;
                (wanted.family == call.family && *wanted.arguments == *arguments).then_some(None)
            }
            Template::If(condition, branches) => {
                let value = self.machine().holds(*condition).ok()?;
                let later = self.last_decision(branches[usize::from(!value)], wanted)?;
                Some(later.or(Some(Decision { code, value })))
            }
            Template::Sense(other, branches) => {
                let link = Literal::new(self.address, self.machine().address(*other).ok()?, true);
                let is_sensed = |literal: &Literal| self.terms.labels.sets(self.sensed, *literal);
                let side = [link, link.negated()].iter().position(is_sensed)?;
                self.last_decision(branches[side], wanted)
            }
            Template::Let(value, body) => {
                let value = self.machine().value(*value).ok()?;
                self.with(value, |finder| finder.last_decision(*body, wanted))
            }
            Template::Sum(binders, body) if !starts_without_tau(program, *body) => {
                self.in_some_summand(&binders.variables, *body, wanted)
            }
            Template::Plain(Op::Sum, summands) => summands.iter().find_map(|&own| self.last_decision(own, wanted)),
            _ => None,
        })
    }

    fn in_some_summand(&mut self, variables: &[Ranging], body: TermCode, wanted: Term) -> Option<Option<Decision>> {
        let Some((variable, later)) = variables.split_first() else { return self.last_decision(body, wanted) };
        let values = self.machine().values_of(variable).ok()?;
        for value in values {
            self.spend()?;
            if let Some(found) = self.with(value, |finder| deep(|| finder.in_some_summand(later, body, wanted))) {
                return Some(found);
            }
        }
        None
    }

    fn with<T>(&mut self, value: Value, job: impl FnOnce(&mut Self) -> T) -> T {
        self.memory.slots.push(value);
        let result = job(self);
        self.memory.slots.pop();
        result
    }

    fn machine(&mut self) -> Machine<'_> {
        Machine::new(&self.program.code.data, &self.program.declarations, &mut self.memory)
    }

    fn spend(&mut self) -> Option<()> {
        self.work += 1;
        (self.work <= MOST_WORK).then_some(())
    }
}

/// Whether the text shows that no first step is silent. So a `sum` that only receives is not gone through.
fn starts_without_tau(program: &Program, code: TermCode) -> bool {
    match &program.code.entry(code).template {
        Template::Do(None, _) | Template::Name(_) => false,
        Template::Do(..) | Template::Send(..) | Template::Receive(..) => true,
        other => other.operands().iter().all(|&operand| deep(|| starts_without_tau(program, operand))),
    }
}
